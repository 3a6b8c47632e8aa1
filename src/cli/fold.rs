//! `tempograph fold`.

use std::path::PathBuf;

use super::trace_options::TraceOptions;
use super::{Exit, Outcome, output};
use crate::trace;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The trace, or - for standard input
    trace: PathBuf,
    /// Print a Graphviz drawing instead of JSON
    #[arg(long)]
    dot: bool,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: TraceOptions,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let history = arguments.reading.read(&arguments.trace)?;
    let write = if arguments.dot { trace::write_dot } else { trace::write_history };
    output::write_to(arguments.output.as_deref(), |out| write(&history, out))?;
    Ok(Exit::Success)
}
