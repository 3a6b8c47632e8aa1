//! Reads traces in every format, folds them into graphs with history, and writes them.

mod dates;
mod folder;
mod format;
mod input;
mod json;
mod native;
mod reading;
#[cfg(test)]
mod tests;
mod time;
mod write;

use std::path::Path;

pub use folder::Folder;
pub use format::Format;
pub use reading::ReadOptions;
pub use time::{TimeUnit, parse_time, show_time};
pub use write::{write_dot, write_history, write_jsonl, write_text};

use crate::base::{Diagnostic, files};
use crate::graph::History;
use input::Input;
use reading::Reading;

/// Reads a file, or standard input for `-`, and gives its history with the warnings about it.
pub fn read(path: &Path, options: &ReadOptions) -> Result<(History, Vec<Diagnostic>), Diagnostic> {
    read_input(Input::new(&files::display_name(path), files::open(path)?)?, options)
}

/// Reads a trace in any textual format. Messages call it `name`.
pub fn read_text(name: &str, text: &str) -> Result<History, Diagnostic> {
    Ok(read_input(Input::new(name, Box::new(text.as_bytes()))?, &ReadOptions::default())?.0)
}

fn read_input(input: Input, options: &ReadOptions) -> Result<(History, Vec<Diagnostic>), Diagnostic> {
    let mut reading = Reading::new(input.name(), options)?;
    match options.format.map_or_else(|| format::recognise(&input), Ok)? {
        Format::Jsonl => native::jsonl::read(input, &mut reading)?,
        Format::History => return native::history::read(&input.into_text()?, reading),
        Format::Trace => native::text::read(input, &mut reading)?,
    }
    reading.finish()
}
