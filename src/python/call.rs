//! How a call from Python runs: without the GIL, and so that Ctrl-C ends it.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::base::limits::STACK_BYTES;
use crate::base::{Cancellation, Diagnostic};

/// How often a waiting call lets Python handle signals.
const TICK: Duration = Duration::from_millis(40);

/// How long cancelled work gets to wind down before the call returns without it.
const PARTING: Duration = Duration::from_millis(500);

pyo3::import_exception!(tempograph._errors, InputError);

impl From<Diagnostic> for PyErr {
    fn from(error: Diagnostic) -> PyErr {
        let owned = |text: Option<&str>| text.map(str::to_owned);
        InputError::new_err((
            error.to_string(),
            error.message().to_owned(),
            owned(error.file()),
            error.line(),
            owned(error.help()),
        ))
    }
}

/// Runs `work` on a thread of its own. Python handles signals only on its main thread and between calls, so this one
/// waits in short turns. If a handler raises an exception, the work is cancelled.
pub fn interruptibly<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Cancellation) -> Result<T, Diagnostic> + Send + 'static,
) -> PyResult<T> {
    let ((sender, results), cancellation) = (mpsc::channel(), Cancellation::default());
    let shared = cancellation.clone();
    let worker =
        thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(sender.send(work(&shared))))?;
    py.detach(move || {
        loop {
            match results.recv_timeout(TICK) {
                Ok(result) => return Ok(result?),
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(worker.join().expect_err("only a panic leaves no result"))
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            // An interpreter that is shutting down handles no signals.
            if let Some(Err(exception)) = Python::try_attach(|py| py.check_signals()) {
                cancellation.cancel();
                drop(results.recv_timeout(PARTING));
                return Err(exception);
            }
        }
    })
}

/// Warnings as JSON, each with the text that the command prints.
pub fn warnings_json(warnings: &[Diagnostic]) -> Value {
    warnings.iter().map(|it| json!([it.to_string(), it.message(), it.file(), it.line(), it.help()])).collect()
}
