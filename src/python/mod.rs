//! `tempograph._native`, on which the Python package in `python/` is built.
//!
//! It is thin: options come as text, and results go as the JSON that the command prints. Only tables pass as they are.

mod call;
mod checked;
mod columns;
mod locality;
mod monitor;
mod pieces;
mod questions;
mod settings;
mod sources;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<checked::Checked>()?;
    module.add_class::<monitor::Monitor>()?;
    module.add_class::<pieces::Sample>()?;
    module.add_class::<settings::Settings>()?;
    module.add_class::<sources::Rules>()?;
    module.add_class::<sources::Trace>()?;
    module.add_function(wrap_pyfunction!(pieces::read_piece, module)?)?;
    module.add_function(wrap_pyfunction!(questions::bound, module)?)?;
    module.add_function(wrap_pyfunction!(questions::bound_claim, module)?)?;
    module.add_function(wrap_pyfunction!(questions::entails, module)?)?;
    module.add_function(wrap_pyfunction!(questions::export, module)?)?;
    module.add_function(wrap_pyfunction!(questions::sat, module)?)?;
    module.add_function(wrap_pyfunction!(claim_executable, module)?)?;
    module.add_function(wrap_pyfunction!(run_and_exit, module)?)
}

/// Tells where the command is installed. Solvers in other processes run under it.
#[pyfunction]
fn claim_executable(path: PathBuf) {
    crate::process::claim_executable(Some(path));
}

/// Runs a command line, and ends the process.
#[pyfunction]
fn run_and_exit(words: Vec<OsString>) {
    crate::cli::run_and_exit(words)
}
