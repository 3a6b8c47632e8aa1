//! `tempograph convert`.

use std::path::PathBuf;

use super::trace_options::TraceOptions;
use super::{Exit, Outcome, output};
use crate::trace;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The trace, or - for standard input
    trace: PathBuf,
    /// Write .trace text instead of JSON Lines
    #[arg(long)]
    text: bool,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: TraceOptions,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let history = arguments.reading.read(&arguments.trace)?;
    let write = if arguments.text { trace::write_text } else { trace::write_jsonl };
    output::write_to(arguments.output.as_deref(), |out| write(&history, out))?;
    Ok(Exit::Success)
}
