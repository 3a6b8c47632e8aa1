//! `tempograph convert`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::trace_options::TraceOptions;
use super::{Exit, Outcome, output};
use crate::graph::History;
use crate::trace::{self, Ending};

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// Write .trace text instead of JSON Lines
    #[arg(long)]
    text: bool,
    #[command(flatten)]
    files: Conversion,
}

/// A trace to read, and where to write it in another form.
#[derive(clap::Args, Debug)]
pub struct Conversion {
    /// The trace, or - for standard input. Several files are merged by time
    #[arg(value_name = "TRACE", required = true)]
    traces: Vec<PathBuf>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: TraceOptions,
}

impl Conversion {
    /// Reads the whole trace, and only then writes it.
    pub fn run(&self, write: fn(&History, &mut dyn Write) -> io::Result<()>) -> Outcome {
        let history = self.reading.read_all(&self.traces, None, Ending::Complete)?.history;
        output::write_to(self.output.as_deref(), |out| write(&history, out))?;
        Ok(Exit::Success)
    }
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    arguments.files.run(if arguments.text { trace::write_text } else { trace::write_jsonl })
}
