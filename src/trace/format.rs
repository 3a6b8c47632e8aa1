//! The formats of traces, and how their first bytes tell them apart.

use super::input::Input;
use crate::base::Diagnostic;

/// A format that traces are read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// JSON Lines of changes
    Jsonl,
    /// The text that people write
    Trace,
    /// The graph with history that `fold` prints
    History,
}

/// The format that the content gives away.
pub fn recognise(input: &Input) -> Result<Format, Diagnostic> {
    if input.head().contains(super::native::history::FORMAT) {
        return Ok(Format::History);
    }
    Ok(if input.head().trim_start().starts_with(['{', '[']) { Format::Jsonl } else { Format::Trace })
}
