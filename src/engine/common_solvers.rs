//! Solvers that threads take turns with.
//!
//! Often the cache answers all but a few slices, and a solver for each thread would cost more than all queries do.
//! So a thread starts its own only when it has waited for as long as that takes.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::worker::Solvers;

/// About how long a solver takes to start.
pub const STARTING: Duration = Duration::from_millis(25);

/// The solvers, unless a thread has them.
pub struct CommonSolvers {
    idle: Mutex<Option<Solvers>>,
    returned: Condvar,
}

impl CommonSolvers {
    /// Makes some solvers common.
    pub fn new(solvers: Solvers) -> CommonSolvers {
        CommonSolvers { idle: Mutex::new(Some(solvers)), returned: Condvar::new() }
    }

    /// Takes the solvers, unless `patience` runs out first. The wait is taken from that.
    pub fn take(&self, patience: &mut Duration) -> Option<Solvers> {
        let (started, idle) = (Instant::now(), self.idle.lock().unwrap_or_else(PoisonError::into_inner));
        let waited = self.returned.wait_timeout_while(idle, *patience, |idle| idle.is_none());
        *patience = patience.saturating_sub(started.elapsed());
        waited.unwrap_or_else(PoisonError::into_inner).0.take()
    }

    /// Returns what was taken.
    pub fn give_back(&self, solvers: Solvers) {
        *self.idle.lock().unwrap_or_else(PoisonError::into_inner) = Some(solvers);
        self.returned.notify_one();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_thread_has_them_at_a_time_and_patience_is_used_up() {
        let (common, mut patience) = (CommonSolvers::new(Solvers::default()), Duration::from_millis(1));
        let taken = common.take(&mut patience).unwrap();
        assert!(common.take(&mut patience).is_none() && patience.is_zero());
        std::thread::scope(|scope| {
            let waiting = scope.spawn(|| common.take(&mut Duration::from_secs(600)).is_some());
            common.give_back(taken);
            assert!(waiting.join().unwrap());
        });
    }
}
