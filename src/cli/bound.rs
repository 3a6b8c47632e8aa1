//! `tempograph bound`.

use super::Outcome;
use crate::base::Diagnostic;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {}

/// Runs the command.
pub fn run(_: Arguments) -> Outcome {
    Err(Diagnostic::error("this build has no `bound` command"))
}
