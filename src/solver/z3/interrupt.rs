//! Stops the checks that are running, once the user has asked to stop.
//!
//! An interrupt that just misses its check can make Z3 say `sat` wrongly later on. So this is only for
//! after `budget::interrupt`, from when on no answer is believed.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::base::budget;

/// A context that is in a check.
struct Running(z3_sys::Z3_context);

// SAFETY: other threads only pass it to `Z3_interrupt`, which Z3 allows from any thread.
unsafe impl Send for Running {}

static RUNNING: Mutex<Vec<Running>> = Mutex::new(Vec::new());

fn running() -> MutexGuard<'static, Vec<Running>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps this thread's context open to [`interrupt_all`] while it lives.
pub struct Interruptible(z3::Context);

impl Interruptible {
    /// Registers this thread's context.
    pub fn new() -> Interruptible {
        let context = z3::Context::thread_local();
        running().push(Running(context.get_z3_context()));
        Interruptible(context)
    }
}

impl Drop for Interruptible {
    fn drop(&mut self) {
        running().retain(|other| other.0 != self.0.get_z3_context());
    }
}

/// Ends every running check in this process, provided that all budgets have been ended.
pub fn interrupt_all() {
    for context in running().iter().filter(|_| budget::is_interrupted()) {
        // SAFETY: a registered context is alive, and stays so while the lock is held.
        unsafe { z3_sys::Z3_interrupt(context.0) };
    }
}
