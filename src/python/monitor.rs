//! The library's monitor, for Python.

use std::sync::{Arc, Mutex, TryLockError};

use pyo3::prelude::*;
use serde_json::{Value, json};

use super::call::{interruptibly, warnings_json};
use super::settings::{Settings, parsed};
use super::sources::Rules;
use crate::api::{self, Alert};
use crate::base::sync::lock;
use crate::base::{Cancellation, Diagnostic};
use crate::report::findings::merged;
use crate::trace::parse_time;

/// Ctrl-C ends only the wait for its judging, since a round that is cancelled would give up on instances for good.
#[pyclass(frozen, module = "tempograph._native")]
pub struct Monitor(Arc<Mutex<State>>);

struct State {
    monitor: api::Monitor,
    /// The alerts that Python may not have got yet, and how many came before those.
    untaken: Vec<Alert>,
    taken: usize,
}

#[pymethods]
impl Monitor {
    #[new]
    fn new(py: Python, rules: Rules, settings: Settings) -> PyResult<Monitor> {
        let monitor =
            interruptibly(py, move |_| rules.0.monitor(&settings.options(&Cancellation::default())))?;
        Ok(Monitor(Mutex::new(State { monitor, untaken: Vec::new(), taken: 0 }).into()))
    }

    fn push(&self, py: Python, line: String) -> PyResult<()> {
        self.briefly(py, move |state| state.monitor.push(&line))
    }

    fn advance(&self, py: Python, time: &str) -> PyResult<()> {
        let time = parsed("time", time, parse_time)?;
        self.briefly(py, |state| {
            state.monitor.advance(time);
            Ok(())
        })
    }

    /// Judges what has closed, and keeps the alerts for `alerts_after`.
    fn judge(&self, py: Python) -> PyResult<()> {
        self.at_length(py, |state| state.monitor.take_alerts().map(|alerts| state.untaken.extend(alerts)))
    }

    /// Forgets the first alerts of the stream, which Python has `taken`. Tells whether the times of the others are dates,
    /// and gives them as the command's JSON, each with its text. So Ctrl-C loses none while Python converts them.
    fn alerts_after(&self, py: Python, taken: usize) -> PyResult<(bool, String)> {
        let fields = |alert: &Alert| merged(json!(alert), json!({"text": alert.to_string()}));
        self.briefly(py, |State { untaken, taken: forgotten, .. }| {
            let count = taken.saturating_sub(*forgotten).min(untaken.len());
            *forgotten += untaken.drain(..count).count();
            Ok((
                untaken.iter().any(|alert| alert.1.dates),
                Value::from_iter(untaken.iter().map(fields)).to_string(),
            ))
        })
    }

    /// As JSON.
    fn take_warnings(&self, py: Python) -> PyResult<String> {
        self.briefly(py, |state| Ok(warnings_json(&state.monitor.take_warnings()).to_string()))
    }
}

impl Monitor {
    /// Does a short step on the caller's thread, once no round is being judged.
    fn briefly<T>(&self, py: Python, step: impl FnOnce(&mut State) -> Result<T, Diagnostic>) -> PyResult<T> {
        loop {
            match self.0.try_lock() {
                Ok(mut state) => return Ok(step(&mut state)?),
                Err(TryLockError::Poisoned(state)) => return Ok(step(&mut state.into_inner())?),
                Err(TryLockError::WouldBlock) => self.at_length(py, |_| Ok(()))?,
            }
        }
    }

    fn at_length(&self, py: Python, work: fn(&mut State) -> Result<(), Diagnostic>) -> PyResult<()> {
        let state = self.0.clone();
        interruptibly(py, move |_| work(&mut lock(&state)))
    }
}
