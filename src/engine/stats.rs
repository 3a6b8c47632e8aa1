//! What a run has cost.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// A stage whose time is measured. `Encode` and `Solve` lie within `Decide`, summed over all threads.
#[derive(Clone, Copy, Debug)]
pub enum Stage {
    Read,
    Reduce,
    Match,
    Decide,
    Encode,
    Solve,
    Explain,
}

/// Something that is counted.
#[derive(Clone, Copy, Debug)]
pub enum Counter {
    Slices,
    /// Slices that took the verdict of an earlier one of their shape.
    Reused,
    SolverCalls,
    /// The distinct subterms of all formulas.
    FormulaSize,
}

/// Times and counts that any thread can add to.
#[derive(Debug, Default)]
pub struct Stats {
    nanoseconds: [AtomicU64; 7],
    counts: [AtomicU64; 4],
    proposals: OnceLock<Box<Stats>>,
}

impl Stats {
    /// Does some work and adds its time to a stage.
    pub fn time<T>(&self, stage: Stage, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.nanoseconds[stage as usize].fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
        result
    }

    /// Adds to a count.
    pub fn add(&self, counter: Counter, amount: usize) {
        self.counts[counter as usize].fetch_add(amount as u64, Ordering::Relaxed);
    }

    /// The cost of proposing violations for one formula to prove. It is kept apart from that of the formula.
    pub fn of_proposals(&self) -> &Stats {
        self.proposals.get_or_init(Box::default)
    }

    /// The time of a stage so far.
    pub fn elapsed(&self, stage: Stage) -> Duration {
        Duration::from_nanos(self.nanoseconds[stage as usize].load(Ordering::Relaxed))
    }

    /// A count so far.
    pub fn count(&self, counter: Counter) -> u64 {
        self.counts[counter as usize].load(Ordering::Relaxed)
    }
}
