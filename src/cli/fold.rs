//! `tempograph fold`.

use super::Outcome;
use super::convert::Conversion;
use crate::trace;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// Print a Graphviz drawing instead of JSON
    #[arg(long)]
    dot: bool,
    #[command(flatten)]
    files: Conversion,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    arguments.files.run(if arguments.dot { trace::write_dot } else { trace::write_history })
}
