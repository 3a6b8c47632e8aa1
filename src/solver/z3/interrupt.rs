//! Stops a running check once its budget is cancelled.
//!
//! An interrupt that just misses its check can make Z3 say `sat` wrongly later on. So no answer is believed
//! from a context that has been interrupted.

use std::cell::Cell;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::base::Budget;

thread_local! {
    static WAS_INTERRUPTED: Cell<bool> = const { Cell::new(false) };
}

/// The result of a check on this thread's context, unless that has ever been interrupted.
pub fn unless_cancelled<T>(budget: &Budget, check: impl FnOnce() -> T) -> Option<T> {
    let context = z3::Context::thread_local();
    let (handle, (running, ended)) = (context.handle(), mpsc::channel::<()>());
    let result = std::thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                if budget.is_cancelled() {
                    handle.interrupt();
                }
            }
        });
        let _running = running;
        check()
    });
    WAS_INTERRUPTED.set(WAS_INTERRUPTED.get() || budget.is_cancelled());
    (!WAS_INTERRUPTED.get()).then_some(result)
}
