//! `tempograph supervise`: what rsmt2 starts in place of a solver.

use std::process::Command;

use super::{Exit, Outcome};
use crate::process::supervisor;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The solver
    program: String,
    /// Its arguments
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

/// Runs the command. Failures go to the client as SMT-LIB errors.
pub fn run(arguments: Arguments) -> Outcome {
    let mut solver = Command::new(arguments.program);
    solver.args(arguments.arguments);
    supervisor::supervise(solver);
    Ok(Exit::Success)
}
