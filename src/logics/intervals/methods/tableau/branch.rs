//! One branch of the tableau: its formulas, why each is there, and the rules that do not split.

use crate::base::budget::Meter;
use crate::base::{Exhausted, Number};
use crate::logics::intervals::distances::{self, Distances};
use crate::logics::intervals::linear::{Difference, Linear, whole};
use crate::logics::intervals::reduction::Reduction;
use crate::logics::intervals::schedule::Schedule;
use crate::logics::intervals::signed::{Formulas, Shape, Signed, Valuation};

/// The number of a [`Cause`] on its branch. Later causes have greater numbers.
pub type CauseId = usize;

/// The cause of what needs none: built-in facts and a task's own formulas.
pub const GIVEN: CauseId = 0;

/// Why a formula is on a branch.
#[derive(Clone, Debug)]
pub enum Cause {
    Constraint(usize),
    /// It was chosen at a split.
    Choice,
    /// It follows from earlier causes.
    Because(Vec<CauseId>),
}

/// Causes that cannot hold together.
pub type Closure = Vec<CauseId>;

/// A branch. Its earliest schedule, with unset Booleans false, is its [`Valuation`].
#[derive(Debug)]
pub struct Branch {
    pub distances: Distances,
    /// The disjunctions on it.
    pub splits: Vec<Signed>,
    /// The inequalities on it that are not differences.
    pub sums: Vec<Signed>,
    pub booleans: Vec<bool>,
    formulas: Vec<Signed>,
    cause_of: Vec<Option<CauseId>>,
    causes: Vec<Cause>,
}

/// An open state of a branch to come back to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub distances: distances::Mark,
    formulas: usize,
    causes: usize,
}

impl Branch {
    /// The empty branch.
    pub fn new(reduction: &Reduction) -> Branch {
        Branch {
            distances: Distances::new(reduction.unknowns),
            splits: Vec::new(),
            sums: Vec::new(),
            booleans: vec![false; reduction.booleans],
            formulas: Vec::new(),
            cause_of: Vec::new(),
            causes: vec![Cause::Because(Vec::new())],
        }
    }

    /// Notes a cause.
    pub fn cause(&mut self, cause: Cause) -> CauseId {
        self.causes.push(cause);
        self.causes.len() - 1
    }

    /// Why a formula is on the branch, if it is.
    pub fn cause_of(&self, formula: Signed) -> Option<CauseId> {
        self.cause_of[formula.index()]
    }

    /// Adds formulas and all that follows without a split. If the branch closes, only undoing is valid.
    pub fn extend(
        &mut self,
        formulas: &Formulas,
        mut waiting: Vec<(Signed, CauseId)>,
        meter: &mut Meter,
    ) -> Result<Option<Closure>, Exhausted> {
        self.cause_of.resize(formulas.count(), None);
        // The first formula goes first, so that what is both a fact and a constraint counts as a fact.
        waiting.reverse();
        while let Some((formula, cause)) = waiting.pop() {
            meter.step()?;
            match (self.cause_of(formula), self.cause_of(!formula)) {
                _ if formula == Signed::FALSE => return Ok(Some(vec![cause])),
                (Some(_), _) => continue,
                (_, Some(contrary)) => return Ok(Some(vec![cause, contrary])),
                _ => {}
            }
            self.cause_of[formula.index()] = Some(cause);
            self.formulas.push(formula);
            match formulas.shape(formula) {
                Shape::All(parts) => waiting.extend(parts.map(|part| (part, cause))),
                Shape::Any(_) => self.splits.push(formula),
                Shape::Bool(index, value) => self.booleans[index] = value,
                Shape::Difference(difference) => self.distances.add(difference, cause),
                Shape::Sum(_) => self.sums.push(formula),
            }
        }
        let cycle = self.distances.settle(meter)?;
        Ok(cycle.map(|arcs| arcs.iter().map(|arc| arc.label).collect()).or_else(|| self.overrun(formulas)))
    }

    /// The constraints and choices that a closure rests on, in ascending order.
    pub fn grounds(&self, mut closure: Closure) -> Closure {
        let (mut seen, mut grounds) = (rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(cause) = closure.pop() {
            match &self.causes[cause] {
                _ if !seen.insert(cause) => {}
                Cause::Because(earlier) => closure.extend(earlier),
                _ => grounds.push(cause),
            }
        }
        grounds.sort_unstable();
        grounds
    }

    /// The constraints that a closure rests on, in ascending order.
    pub fn core(&self, closure: Closure) -> Vec<usize> {
        let constraint = |cause: CauseId| match self.causes[cause] {
            Cause::Constraint(index) => Some(index),
            _ => None,
        };
        self.grounds(closure).into_iter().filter_map(constraint).collect()
    }

    /// The inequalities that were on the branch at a mark.
    pub fn inequalities(&self, formulas: &Formulas, mark: Mark) -> Vec<Signed> {
        let is_inequality =
            |formula: &Signed| matches!(formulas.shape(*formula), Shape::Difference(_) | Shape::Sum(_));
        self.formulas[..mark.formulas].iter().copied().filter(is_inequality).collect()
    }

    /// The earliest schedule that its differences allow.
    pub fn earliest(&self) -> Schedule {
        Schedule { numbers: self.distances.earliest(), booleans: self.booleans.clone() }
    }

    /// The present state.
    pub fn mark(&self) -> Mark {
        Mark { distances: self.distances.mark(), formulas: self.formulas.len(), causes: self.causes.len() }
    }

    /// Goes back to a mark.
    pub fn undo(&mut self, formulas: &Formulas, mark: Mark) {
        for formula in self.formulas.drain(mark.formulas..) {
            self.cause_of[formula.index()] = None;
            match formulas.shape(formula) {
                Shape::Any(_) => _ = self.splits.pop(),
                Shape::Sum(_) => _ = self.sums.pop(),
                Shape::Bool(index, _) => self.booleans[index] = false,
                _ => {}
            }
        }
        self.causes.truncate(mark.causes);
        self.distances.undo(mark.distances);
    }

    /// A cap on a weighted sum of times that even the earliest times exceed.
    fn overrun(&self, formulas: &Formulas) -> Option<Closure> {
        self.sums.iter().find_map(|formula| {
            let Shape::Sum(term) = formulas.shape(*formula) else { return None };
            let is_cap = term.parts().iter().all(|(_, factor)| *factor < 0);
            (is_cap && self.sum(term).is_negative()).then(|| {
                let paths = term.parts().iter().flat_map(|(unknown, _)| self.distances.path_to(*unknown));
                paths.map(|arc| arc.label).chain(self.cause_of(*formula)).collect()
            })
        })
    }
}

impl Valuation for Branch {
    fn boolean(&self, index: usize) -> bool {
        self.booleans[index]
    }

    fn meets(&self, difference: Difference) -> bool {
        self.distances.slack(difference) >= 0
    }

    fn sum(&self, term: &Linear) -> Number {
        term.value(|unknown| whole(self.distances.of(unknown)))
    }
}
