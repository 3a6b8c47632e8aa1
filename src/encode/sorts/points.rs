//! Finite sorts of points in time.

use super::Builder;
use crate::encode::Rule;
use crate::encode::regions::Numbers;
use crate::smt::{Sort, Term};

/// A sort with a constant for each of some times.
#[derive(Clone, Debug)]
pub struct PointSort(Sort, Vec<Term>);

/// A variable over a sort of points.
#[derive(Debug)]
pub struct PointVariable {
    pub variable: Term,
    pub time: Term,
    /// That it is one of the constants, where no axiom says so.
    pub is_member: Term,
    pub trigger: Vec<Term>,
}

impl Builder<'_> {
    /// A variable over these times, which is existential in effect if `positive`.
    pub fn point(&mut self, hint: &str, times: &Numbers, positive: bool) -> PointVariable {
        let PointSort(sort, constants) =
            self.sorts.point_sorts.get(times).cloned().unwrap_or_else(|| self.point_sort(times));
        let variable = self.vocabulary.terms.variable(hint, sort);
        let time = self.call("time", &[variable], Sort::Real);
        let (is_member, trigger) = match (self.sorts.rules.has(Rule::Guards), positive) {
            (false, _) => (Term::TRUE, Vec::new()),
            (true, true) => (self.one_of(variable, &constants), Vec::new()),
            (true, false) => {
                for constant in constants {
                    let fact = self.call("is_point", &[constant], Sort::Bool);
                    self.sorts.state(fact);
                }
                let guard = self.call("is_point", &[variable], Sort::Bool);
                (guard, Vec::from_iter(self.sorts.rules.has(Rule::Triggers).then_some(guard)))
            }
        };
        PointVariable { variable, time, is_member, trigger }
    }

    fn point_sort(&mut self, times: &Numbers) -> PointSort {
        let labels: Vec<String> =
            times.iter().map(|time| format!("point_{time}").replace('-', "minus")).collect();
        let (sort, constants) = self.finite_sort("Point", &labels, false);
        for (constant, time) in constants.iter().zip(times) {
            let (own, value) =
                (self.call("time", &[*constant], Sort::Real), self.vocabulary.terms.real(time.clone()));
            self.sorts.state(self.vocabulary.terms.equal(own, value));
        }
        if !self.sorts.rules.has(Rule::Guards) {
            // This follows from their times, but a finite-model finder would have to work it out.
            self.sorts.state(self.vocabulary.terms.distinct(&constants));
        }
        self.sorts.point_sorts.insert(times.clone(), PointSort(sort, constants.clone()));
        PointSort(sort, constants)
    }
}
