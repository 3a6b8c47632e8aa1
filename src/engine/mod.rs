//! Puts conditions to a solver: chooses the encoding, slices, caches shapes, and spreads work over threads.

mod both_ways;
mod concrete;
mod parallel;
mod stats;
mod symbolic;
mod worker;

use std::time::Duration;

pub use concrete::{Decision, Listing};
pub use parallel::Next;
pub use stats::{Counter, Stage, Stats};
pub use symbolic::{Part, Parts, Range, Valuation};
pub use worker::Worker;

use crate::base::{Budget, Exhausted, Reason, Span};
use crate::encode::{Encoding, Rules, ground, qf, uf};
use crate::plan::Prepared;
use crate::solver::{SolverChoice, SolverError};

/// `auto` tries `uf` on a problem within one of these pairs of a number of elements and an effort. A time-out
/// alone would not do, since Z3 heeds none while it builds the instances of a quantifier.
const UF_REACH: [(usize, usize); 2] = [(64, 300_000), (4_500, 20_000)];

/// And it tries for this long.
const UF_TIME: Duration = Duration::from_millis(1_500);

/// How to solve.
#[derive(Clone, Debug)]
pub struct Settings {
    /// `None` for `auto`.
    pub encoding: Option<&'static Encoding>,
    pub rules: Rules,
    pub solver: SolverChoice,
    pub threads: usize,
    /// Whether slices of one shape share their verdict.
    pub cache: bool,
}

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
    pub costly: Option<Span>,
}

impl Default for Settings {
    fn default() -> Settings {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        Settings { encoding: None, rules: Rules::ALL, solver: SolverChoice::Z3, threads, cache: true }
    }
}

impl Failure {
    /// Whether time or memory ran out, or the user asked to stop.
    pub fn is_limit(&self) -> bool {
        self.reason.is_limit()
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
    /// attempt's answer is not whole.
    pub fn with_encoding<T>(
        &self,
        prepared: &Prepared,
        budget: &Budget,
        attempt: impl Fn(&'static Encoding, &Budget) -> T,
        failure: impl Fn(&T) -> Option<&Failure>,
    ) -> (&'static Encoding, T) {
        let run = |encoding: &'static Encoding, budget: &Budget| (encoding, attempt(encoding, budget));
        if let Some(encoding) = self.settings.encoding {
            return run(encoding, budget);
        }
        let is_within = |(elements, effort): &(usize, usize)| {
            prepared.history().elements.len() <= *elements && prepared.effort() <= *effort
        };
        if prepared.is_concrete() && UF_REACH.iter().any(is_within) {
            let whole = run(&uf::ENCODING, &budget.at_most(UF_TIME.min(budget.remaining() / 4)));
            if failure(&whole.1).is_none() {
                return whole;
            }
        }
        let sliced = run(&ground::ENCODING, budget);
        if failure(&sliced.1).is_some_and(|failure| !failure.is_limit()) && prepared.is_concrete() {
            let free = run(&qf::ENCODING, budget);
            if failure(&free.1).is_none() {
                return free;
            }
        }
        sliced
    }
}
