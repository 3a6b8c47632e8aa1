//! Stops a supervisor when its client's budget is cancelled, since the client may be blocked in rsmt2.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

use crate::base::Budget;
use crate::base::sync::lock;

const TICK: Duration = Duration::from_millis(50);

/// A thread that watches a budget. Drop it before the supervisor is waited for, while its id is still its own.
pub struct Canceller {
    budget: Arc<Mutex<Budget>>,
    /// The thread, and a channel whose end tells it to stop.
    thread: Option<(JoinHandle<()>, Sender<()>)>,
}

impl Canceller {
    /// Watches `budget` for the child process `supervisor`.
    pub fn start(supervisor: libc::pid_t, budget: &Budget) -> io::Result<Canceller> {
        let (budget, (is_needed, needed)) = (Arc::new(Mutex::new(budget.clone())), mpsc::channel());
        let watched = budget.clone();
        let thread = Builder::new().spawn(move || {
            while needed.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if lock(&watched).is_cancelled() {
                    // SAFETY: `kill` touches no memory, and the process is our child, not yet waited for.
                    unsafe { libc::kill(supervisor, libc::SIGTERM) };
                    return;
                }
            }
        })?;
        Ok(Canceller { budget, thread: Some((thread, is_needed)) })
    }

    /// Watches another budget from now on.
    pub fn watch(&self, budget: &Budget) {
        *lock(&self.budget) = budget.clone();
    }
}

impl Drop for Canceller {
    fn drop(&mut self) {
        if let Some((thread, is_needed)) = self.thread.take() {
            drop(is_needed);
            let _ = thread.join();
        }
    }
}
