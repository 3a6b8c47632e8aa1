//! A solver that threads take turns with.
//!
//! Often the cache answers all but a few slices, and a solver for each thread would cost more than all queries do.
//! So a thread starts its own only when it has waited for as long as that takes.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::base::sync::lock;
use crate::solver::{Solver, Tuning};

/// About how long a solver takes to start.
pub const STARTING: Duration = Duration::from_millis(25);

/// The common solver's options: those for residuals without a universal quantifier.
pub const TUNING: Tuning = Tuning::Incremental;

/// The solver, unless a thread has it.
pub struct CommonSolver {
    idle: Mutex<Option<Box<dyn Solver>>>,
    returned: Condvar,
}

impl CommonSolver {
    /// Makes a solver common.
    pub fn new(solver: Box<dyn Solver>) -> CommonSolver {
        CommonSolver { idle: Mutex::new(Some(solver)), returned: Condvar::new() }
    }

    /// Takes the solver, unless `patience` runs out first. The wait is taken from that.
    pub fn take(&self, patience: &mut Duration) -> Option<Box<dyn Solver>> {
        let (started, idle) = (Instant::now(), lock(&self.idle));
        let waited = self.returned.wait_timeout_while(idle, *patience, |idle| idle.is_none());
        *patience = patience.saturating_sub(started.elapsed());
        waited.unwrap_or_else(PoisonError::into_inner).0.take()
    }

    /// Returns what was taken.
    pub fn give_back(&self, solver: Box<dyn Solver>) {
        *lock(&self.idle) = Some(solver);
        self.returned.notify_one();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::SolverChoice;

    #[test]
    fn one_thread_has_it_at_a_time_and_patience_is_used_up() {
        let common = CommonSolver::new(SolverChoice::Z3.start(TUNING).unwrap());
        let mut patience = Duration::from_millis(1);
        let taken = common.take(&mut patience).unwrap();
        assert!(common.take(&mut patience).is_none() && patience.is_zero());
        std::thread::scope(|scope| {
            let waiting = scope.spawn(|| common.take(&mut Duration::from_secs(600)).is_some());
            common.give_back(taken);
            assert!(waiting.join().unwrap());
        });
    }
}
