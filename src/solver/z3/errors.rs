//! Makes Z3's errors, which the `z3` crate ignores, into failures.

use std::cell::RefCell;
use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::solver::SolverError;

thread_local! {
    static FIRST_ERROR: RefCell<Option<String>> = const { RefCell::new(None) };
}

unsafe extern "C" fn remember(context: z3_sys::Z3_context, code: z3_sys::ErrorCode) {
    // SAFETY: Z3 passes its own live context, and returns a string that lasts until the next call.
    let message = unsafe { CStr::from_ptr(z3_sys::Z3_get_error_msg(context, code)) }.to_string_lossy();
    let first_line = message.lines().next().unwrap_or_default();
    FIRST_ERROR.with_borrow_mut(|first| {
        first.get_or_insert_with(|| first_line.to_owned());
    });
}

/// Runs calls on this thread's context, and fails if Z3 reported an error during any of them.
pub fn guarded<T>(calls: impl FnOnce() -> T) -> Result<T, SolverError> {
    let context = z3::Context::thread_local();
    // SAFETY: the context is alive, and the handler does not unwind.
    unsafe { z3_sys::Z3_set_error_handler(context.get_z3_context(), Some(remember)) };
    // The crate panics where Z3 returns no term, as when memory runs out.
    let outcome = catch_unwind(AssertUnwindSafe(calls));
    match (FIRST_ERROR.take(), outcome) {
        (None, Ok(result)) => Ok(result),
        (Some(message), _) => Err(SolverError::Failed(format!("Z3 failed: {message}"))),
        (None, Err(_)) => Err(SolverError::Failed("Z3 failed without a message".to_owned())),
    }
}
