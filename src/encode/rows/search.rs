//! A search in progress: the steps that lead to a place in a formula, and what is known there.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::tables::Class;
use super::time::{Point, Range};
use super::walk::{Fold, Walk};
use super::{Rows, Translated};
use crate::condition::{self, Variable};
use crate::encode::Rule;
use crate::encode::vocabulary::Partial;
use crate::smt::{Node, Sort, Term};

/// What a bound element is, as variables of the row that it came from.
#[derive(Clone, Debug)]
pub struct Element {
    pub member: Term,
    /// Its place in the order of creation. Unlike constants, two numerals are seen to differ at once.
    pub number: Term,
    pub life: Range,
    /// The values of those of its keys that never change, by slot.
    pub steady: Vec<(usize, Partial)>,
    pub class: Class,
    /// For an edge, the variables of the link that has bound it.
    pub ends: Option<[Variable; 2]>,
    /// How many elements were bound before it.
    pub rank: usize,
}

/// The value of a `let`, with where it came from.
#[derive(Clone, Debug)]
pub struct Frozen<'t> {
    pub value: Partial,
    pub source: &'t condition::Term,
    pub scope: Rc<Scope<'t>>,
}

/// What the variables of a condition stand for. Times need no entry: a condition reads only its present one.
#[derive(Clone, Debug, Default)]
pub struct Scope<'t> {
    pub elements: FxHashMap<Variable, Rc<Element>>,
    pub values: FxHashMap<Variable, Frozen<'t>>,
}

/// One step towards a place in a formula.
#[derive(Clone)]
pub enum Step {
    /// Go on only if this is true.
    Test(Term),
    /// Go on with each row of a list.
    Walk(Box<Walk>),
    /// Go on with each number of a set, which becomes this variable.
    Each(Term, Term, Fold),
    /// Go on with the result of a total, whose parts become these variables.
    Total(Term, Partial),
}

/// Steps that are still open, and the times to which they have confined the search.
#[derive(Clone)]
pub struct Search {
    pub steps: Vec<Step>,
    /// It has a point wherever the steps lead.
    pub times: Range,
    pub is_at_point: bool,
    /// The changing keys that have one value throughout those times, by element and slot.
    pub versions: Vec<((Term, usize), Partial)>,
    /// Whether the solver gets here for one choice of arguments only.
    pub runs_once: bool,
}

impl Search {
    /// A search at a point, of which nothing else is known.
    pub fn at(point: Point) -> Search {
        let times = Range::only(point);
        Search { steps: Vec::new(), times, is_at_point: true, versions: Vec::new(), runs_once: false }
    }

    /// A search that starts where this one is.
    pub fn branch(&self) -> Search {
        Search { steps: Vec::new(), versions: self.versions.clone(), ..*self }
    }

    /// A search at one of its points.
    pub fn branch_at(&self, point: Point) -> Search {
        Search { versions: self.versions.clone(), ..Search::at(point) }
    }

    /// A search over other times.
    pub fn branch_over(&self, times: Range) -> Search {
        Search { steps: Vec::new(), times, is_at_point: false, versions: Vec::new(), ..*self }
    }

    pub fn test(&mut self, condition: Term) {
        self.steps.extend((condition != Term::TRUE).then_some(Step::Test(condition)));
    }
}

impl<'t> Scope<'t> {
    pub fn element(&self, variable: Variable) -> &Element {
        &self.elements[&variable]
    }

    /// This scope with one more element.
    pub fn with_element(&self, variable: Variable, element: Element) -> Rc<Self> {
        let mut inner = self.clone();
        inner.elements.insert(variable, Rc::new(Element { rank: self.elements.len(), ..element }));
        Rc::new(inner)
    }

    /// This scope inside a `let`.
    pub fn with_value(
        self: &Rc<Self>,
        name: Variable,
        source: &'t condition::Term,
        value: Partial,
    ) -> Rc<Self> {
        let mut inner = Scope::clone(self);
        inner.values.insert(name, Frozen { value, source, scope: Rc::clone(self) });
        Rc::new(inner)
    }
}

impl Rows<'_> {
    /// Leaves a search only those of its times that lie in a range, which must have a point.
    pub(super) fn confine(&mut self, search: &mut Search, range: Range) {
        search.test(search.times.overlaps(self.terms(), range));
        if !search.is_at_point {
            search.times = search.times.intersection(self.terms(), range);
            self.name_ends(search.times);
        }
    }

    /// Those of some elements that decide when all are alive: an edge lives within the lives of its ends.
    pub(super) fn decisive(&self, variables: &[Variable], scope: &Scope) -> Vec<Variable> {
        let ends: Vec<Variable> =
            variables.iter().filter_map(|one| scope.element(*one).ends).flatten().collect();
        variables.iter().copied().filter(|one| !(self.rules.has(Rule::Lean) && ends.contains(one))).collect()
    }

    /// The times at which all of some elements are alive, unless there is no element. It may have no point.
    pub(super) fn common_life(&mut self, variables: &[Variable], scope: &Scope) -> Option<Range> {
        let lives = self.decisive(variables, scope).into_iter().map(|one| scope.element(one).life);
        lives.reduce(|common, life| {
            let common = common.intersection(self.terms(), life);
            self.name_ends(common);
            common
        })
    }

    /// Whether `body` is true in some place that the steps lead to, or its total over those places.
    pub(super) fn close(&mut self, steps: Vec<Step>, body: Term) -> Translated {
        steps.into_iter().try_rfold(body, |body, step| match step {
            _ if body == Term::FALSE => Ok(body),
            Step::Test(condition) => self.provided(condition, body),
            Step::Walk(walk) => self.walk(*walk, body),
            Step::Each(set, number, fold) => self.through_set("each_reached", (set, number), fold, body),
            Step::Total(total, parts) => {
                let form = self.amount_form(parts);
                self.once_known("with_total", total, form, body)
            }
        })
    }

    /// `body` if a condition holds, and otherwise the result for no row.
    pub(super) fn provided(&mut self, condition: Term, body: Term) -> Translated {
        let result = self.terms().sort(body);
        if result != Sort::Bool {
            let nothing = self.nothing(result);
            return Ok(self.terms().ite(condition, body, nothing));
        }
        // A condition without calls is decided as soon as it is instantiated, and takes a false body with it.
        let waits = self.rules.has(Rule::Lazy) && self.has_calls(condition) && self.has_calls(body);
        let body = if waits { self.once_known("then", condition, Term::TRUE, body)? } else { body };
        Ok(self.terms().and([condition, body]))
    }

    fn has_calls(&self, term: Term) -> bool {
        let terms = &self.vocabulary.terms;
        terms.subterms(&[term], |_| false).into_iter().any(|part| {
            matches!(terms.node(part), Node::Apply(function, arguments)
                if !arguments.is_empty() && Some(*function) != self.listed)
        })
    }
}
