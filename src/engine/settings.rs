//! How to solve.

use crate::encode::{Encoding, Rules};
use crate::residual::Folding;
use crate::solver::SolverChoice;

/// How to solve. No setting changes a verdict.
#[derive(Clone, Debug)]
pub struct Settings {
    /// `None` for `auto`.
    pub encoding: Option<&'static Encoding>,
    pub rules: Rules,
    pub solver: SolverChoice,
    pub threads: usize,
    /// Whether residuals with one key share the solver's answer.
    pub cache: bool,
    /// Whether each answer from the cache is checked by asking the solver again.
    pub solves_hits_again: bool,
    pub thresholds: Thresholds,
}

/// The sizes at which one method gives way to another. Tests lower them, so that small traces take every path.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// After this many steps, the partial evaluator looks for a shortcut: a sure witness, or a table.
    pub few_steps: u64,
    /// A slice that takes more steps than this waits until the cheaper ones are decided.
    pub cheap_steps: u64,
    /// A residual with more flips and quantifiers than this is cut into stretches.
    pub query_weight: usize,
    /// Up to this weight, what its stretches show is kept in the cache too.
    pub cached_weight: usize,
    /// A trace within this many elements is replayed whole.
    pub small_trace: usize,
    /// Of a larger one, this many instances that hold are replayed, and as many that do not.
    pub replay_sample: usize,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            encoding: None,
            rules: Rules::ALL,
            solver: SolverChoice::Z3,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            cache: true,
            solves_hits_again: false,
            thresholds: Thresholds::default(),
        }
    }
}

impl Default for Thresholds {
    fn default() -> Thresholds {
        Thresholds {
            few_steps: 48,
            cheap_steps: 50_000,
            query_weight: 6,
            cached_weight: 32,
            small_trace: 5_000,
            replay_sample: 64,
        }
    }
}

impl Thresholds {
    /// How a partial evaluator folds under them.
    pub fn folding(&self) -> Folding {
        Folding::Everything { few_steps: self.few_steps }
    }
}
