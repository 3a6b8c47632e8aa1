//! Puts conditions to a solver: chooses the encoding, splits the work into slices and stretches, caches the
//! answers, and spreads the work over threads.

mod both_ways;
mod cache;
mod common_solver;
mod decide;
mod decider;
mod parallel;
mod part;
mod rows;
mod settings;
mod sorts;
mod standing;
mod stats;
mod stretches;
#[cfg(test)]
mod tests;
mod truth;
mod valuation;
mod worker;

use std::time::Duration;

pub use cache::SharedAnswers;
pub use decide::{Decision, Listing};
pub use parallel::Next;
pub use part::Part;
pub use settings::Settings;
#[cfg(test)]
pub use settings::Thresholds;
pub use standing::StandingEngine;
pub use stats::{Counter, Stage, Stats};
pub use truth::{Combined, Truth};
pub use valuation::Valuation;
pub use worker::Worker;

use crate::base::{Budget, Exhausted, Reason};
use crate::encode::{Encoding, Rule, ground, qf, uf, uf_guards, uf_plain};
use crate::plan::{Cost, Plan};
use crate::solver::SolverError;

/// `auto` tries `uf` on a problem within one of these pairs of a number of elements and an effort. The solver
/// makes about 25,000 instances a second. On a short trace the effort is mostly far too high, and a failure rare.
const UF_REACH: [(usize, usize); 3] = [(100, 1_000_000), (1_000, 60_000), (8_000, 20_000)];

/// And it tries for this long.
const UF_TIME: Duration = Duration::from_millis(1_500);

/// With unknowns, each of the two forms of `uf` that can have models gets this long at first.
const FIRST_TURN: Duration = Duration::from_millis(250);

/// Hears how far the work is.
pub trait Progress: Sync {
    /// A new run of `total` steps begins.
    fn start(&self, total: usize);
    /// Some steps are done.
    fn advance(&self, steps: usize);
}

/// Settings, and where to report on the work.
#[derive(Clone, Copy)]
pub struct Engine<'e> {
    pub settings: &'e Settings,
    pub stats: &'e Stats,
    pub progress: Option<&'e dyn Progress>,
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub reason: Reason,
    /// The part of the property that was the most costly, where a limit was hit.
    pub costly: Option<Cost>,
}

impl Failure {
    /// Whether time or memory ran out, or the user asked to stop.
    pub fn is_limit(&self) -> bool {
        self.reason.is_limit()
    }

    /// Whether two methods gave different answers.
    pub fn is_disagreement(&self) -> bool {
        matches!(self.reason, Reason::Disagreement(_))
    }
}

impl From<Reason> for Failure {
    fn from(reason: Reason) -> Failure {
        Failure { reason, costly: None }
    }
}

impl From<Exhausted> for Failure {
    fn from(limit: Exhausted) -> Failure {
        Reason::from(limit).into()
    }
}

impl From<SolverError> for Failure {
    fn from(error: SolverError) -> Failure {
        Reason::from(error).into()
    }
}

impl Engine<'_> {
    /// Runs `attempt` under the chosen encoding. Under `auto` that is `uf` for a short while if the problem
    /// is small, then `ground`, then `qf` if the solver gives up on quantifiers. `failure` tells why an
    /// attempt's answer is not whole. A disagreement is final: a third answer would only hide it.
    pub fn with_encoding<T>(
        &self,
        plan: &Plan,
        budget: &Budget,
        attempt: impl Fn(&'static Encoding, &Budget) -> T,
        failure: impl Fn(&T) -> Option<&Failure>,
    ) -> (&'static Encoding, T) {
        let run = |encoding: &'static Encoding, budget: &Budget| (encoding, attempt(encoding, budget));
        if let Some(encoding) = self.settings.encoding {
            if self.settings.rules.within(encoding.rules).has(Rule::Rows) && !plan.is_concrete() {
                return with_unknowns(budget, attempt, failure);
            }
            return run(encoding, budget);
        }
        let effort = std::cell::LazyCell::new(|| plan.effort());
        let is_within =
            |(elements, most): &(usize, usize)| plan.history().is_within(*elements) && *effort <= *most;
        if uf::ENCODING.writes_rows(self.settings.rules, plan) && UF_REACH.iter().any(is_within) {
            let whole = run(&uf::ENCODING, &budget.at_most(UF_TIME.min(budget.remaining() / 4)));
            if failure(&whole.1).is_none_or(Failure::is_disagreement) {
                return whole;
            }
        }
        let sliced = run(&ground::ENCODING, budget);
        if failure(&sliced.1).is_some_and(|failure| !failure.is_limit() && !failure.is_disagreement())
            && plan.is_concrete()
        {
            let free = run(&qf::ENCODING, budget);
            if failure(&free.1).is_none_or(Failure::is_disagreement) {
                return free;
            }
        }
        sliced
    }
}

/// Rows prove but have no models, which `depends` needs. Of the two forms that have, guards go much further on
/// flat properties and the literal form on nested windows. So they take growing turns, the literal form longer ones.
fn with_unknowns<T>(
    budget: &Budget,
    attempt: impl Fn(&'static Encoding, &Budget) -> T,
    failure: impl Fn(&T) -> Option<&Failure>,
) -> (&'static Encoding, T) {
    let (mut forms, mut turn) = (vec![(&uf_guards::ENCODING, 1), (&uf_plain::ENCODING, 2)], FIRST_TURN);
    loop {
        let (form, weight) = forms.remove(0);
        // A turn that leaves too little for the next round may as well take all.
        let is_last = forms.is_empty() || weight > 1 && budget.remaining() < turn * 10;
        let share = if is_last { budget.remaining() } else { (turn * weight).min(budget.remaining() / 3) };
        let outcome = attempt(form, &budget.at_most(share));
        match failure(&outcome) {
            Some(failure) if failure.reason == Exhausted::Time.into() => forms.push((form, weight)),
            Some(failure) if !failure.is_limit() && !failure.is_disagreement() => {}
            _ => return (form, outcome),
        }
        if forms.is_empty() || budget.remaining().is_zero() {
            return (form, outcome);
        }
        turn = turn.saturating_mul(if weight > 1 { 4 } else { 1 });
    }
}
