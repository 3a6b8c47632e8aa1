//! Solvers that run as child processes.

use super::{Solver, SolverChoice, SolverError, Tuning};

pub fn start(choice: &SolverChoice, _tuning: Tuning) -> Result<Box<dyn Solver>, SolverError> {
    Err(SolverError(format!("this build cannot run `{choice}`")))
}

pub fn version(choice: &SolverChoice) -> Result<String, SolverError> {
    Err(SolverError(format!("this build cannot run `{choice}`")))
}
