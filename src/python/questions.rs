//! The questions besides `check`. Each answer is JSON: that of the command, with its verdict and its text.

use pyo3::prelude::*;
use serde_json::json;

use super::call::interruptibly;
use super::settings::Settings;
use super::sources::{Rules, Trace};
use crate::api::Answer;
use crate::report::findings::merged;

fn as_json(answer: Answer) -> String {
    merged(json!(answer), json!({"verdict": answer.verdict(), "text": answer.to_string()})).to_string()
}

/// `tempograph bound` on a trace.
#[pyfunction]
pub fn bound(
    py: Python,
    rules: Rules,
    trace: Trace,
    parameter: String,
    settings: Settings,
) -> PyResult<Vec<String>> {
    let answers =
        interruptibly(py, move |stop| rules.0.bound(&trace.0, &parameter, &settings.options(stop)))?;
    Ok(answers.into_iter().map(as_json).collect())
}

/// `tempograph bound --prove`.
#[pyfunction]
pub fn bound_claim(
    py: Python,
    rules: Rules,
    claim: String,
    parameter: String,
    settings: Settings,
) -> PyResult<String> {
    interruptibly(py, move |stop| {
        rules.0.bound_claim(&claim, &parameter, &settings.options(stop)).map(as_json)
    })
}

/// `tempograph entails`.
#[pyfunction]
pub fn entails(py: Python, rules: Rules, claim: String, settings: Settings) -> PyResult<String> {
    interruptibly(py, move |stop| rules.0.entails(&claim, &settings.options(stop)).map(as_json))
}

/// `tempograph sat`.
#[pyfunction]
pub fn sat(py: Python, rules: Rules, settings: Settings) -> PyResult<String> {
    interruptibly(py, move |stop| rules.0.sat(&settings.options(stop)).map(as_json))
}

/// `tempograph export`, whose answer is the script.
#[pyfunction]
pub fn export(py: Python, rules: Rules, trace: Trace, settings: Settings) -> PyResult<String> {
    interruptibly(py, move |stop| rules.0.export(&trace.0, &settings.options(stop)))
}
