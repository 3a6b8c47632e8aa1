//! A pattern passes over the elements that are held. That makes its result differ from slice to slice, unless it could
//! not have matched them anyway.

use crate::condition::{Condition, Kind, Pattern, Piece, Reduction, Variable};
use crate::graph::ElementId;
use crate::plan::{Bindings, Stretch};

/// That a pattern must not match an element that is bound outside.
#[derive(Debug)]
pub struct Exclusion<'a> {
    pub element: Variable,
    pattern: &'a Pattern,
    /// The parts of the filter that read one fresh variable and nothing else.
    own_tests: Vec<(Variable, &'a Condition)>,
}

impl<'a> Exclusion<'a> {
    /// The exclusion of what `element` stands for from a pattern.
    pub fn new(reduction: &Reduction, element: Variable, pattern: &'a Pattern) -> Exclusion<'a> {
        let own_test = |test: &'a Condition| {
            let mut read = Piece::Condition(test).free_variables();
            read.retain(|variable| reduction.variable(*variable).kind != Kind::Time);
            matches!(read[..], [only] if pattern.fresh.contains(&only)).then(|| (read[0], test))
        };
        Exclusion {
            element,
            pattern,
            own_tests: pattern.filter.conjuncts().into_iter().filter_map(own_test).collect(),
        }
    }

    /// Whether the pattern could match the element at all. If not, all such elements can share a table.
    pub fn matters(&self, bindings: &mut Bindings<'a>) -> bool {
        let (id, life) = (bindings.elements[self.element.index()], bindings.element(self.element));
        let (targets, history) = (&bindings.plan.search(self.pattern).targets, bindings.history);
        targets.iter().filter(|target| target.class.contains(history, life)).any(|target| {
            let mut links = self.pattern.links.iter().filter(|link| link.edge == target.variable);
            // An edge brings its ends along.
            self.may_pass(bindings, target.variable, id)
                && life.ends.is_none_or(|(source, target)| {
                    links.all(|link| {
                        let mut may_lead = |from, to| {
                            self.may_pass(bindings, link.from, from) && self.may_pass(bindings, link.to, to)
                        };
                        may_lead(source, target) || !link.directed && may_lead(target, source)
                    })
                })
        })
    }

    /// Whether an element in the place of a variable might pass that one's own tests at some time.
    fn may_pass(&self, bindings: &mut Bindings<'a>, variable: Variable, element: ElementId) -> bool {
        let before = std::mem::replace(&mut bindings.elements[variable.index()], element);
        let mut tests = self.own_tests.iter().filter(|(read, _)| *read == variable);
        let may_pass = tests.all(|(_, test)| bindings.truth(test, &Stretch::ALL) != Some(false));
        bindings.elements[variable.index()] = before;
        may_pass
    }
}
