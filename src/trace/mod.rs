//! Reads traces in every format, folds them into graphs with history, and writes them.

mod change;
mod date_pattern;
mod dates;
mod flags;
mod folder;
mod format;
#[cfg(feature = "python")]
pub mod in_memory;
mod input;
mod json;
mod logs;
mod map;
mod merge;
mod native;
mod opened;
mod packing;
mod pipeline;
mod reading;
mod several;
pub mod stream;
mod table;
#[cfg(test)]
mod tests;
mod time;
mod words;
mod write;
mod xml;

use std::path::{Path, PathBuf};

pub use flags::ReadFlags;
pub use folder::Folder;
pub use format::Format;
pub use map::BUILT_IN as BUILT_IN_MAPS;
pub use native::tokens::spell_name;
pub use reading::{Ending, ReadOptions, Trace};
pub use table::DecimalMark;
pub use time::{TimeUnit, parse_duration, parse_time, show_time};
pub use write::{spell_time, spell_value, write_dot, write_history, write_jsonl, write_text};

use crate::base::{Diagnostic, budget, files};
use crate::graph::History;
use input::Input;
use opened::Opened;
use reading::Reading;

const MANY_ELEMENTS: usize = 1 << 20;

/// Reads one file, or several that are merged by time.
pub fn read_all(paths: &[PathBuf], options: &ReadOptions) -> Result<Trace, Diagnostic> {
    let [path] = paths else { return several::read(paths, options) };
    let input = Input::open(path, options)?;
    read_input(input, (!files::is_standard_stream(path)).then_some(path), options)
}

/// Reads a trace in any textual format. Messages call it `name`.
pub fn read_text(name: &str, text: &str) -> Result<History, Diagnostic> {
    Ok(read_text_with(name, text, &ReadOptions::default())?.history)
}

/// The same with options, and with the warnings about it.
pub fn read_text_with(name: &str, text: &str, options: &ReadOptions) -> Result<Trace, Diagnostic> {
    read_input(Input::new(name, Box::new(options.cancellation.guard(text.as_bytes())))?, None, options)
}

fn read_input(input: Input, path: Option<&Path>, options: &ReadOptions) -> Result<Trace, Diagnostic> {
    let mut reading = Reading::new(input.name(), options)?;
    let trace = Opened::new(input, &mut reading)?.read_alone(path, reading)?;
    // What a large table has left free would stay resident, since other threads allocate elsewhere.
    if trace.history.elements.len() > MANY_ELEMENTS {
        budget::release_free_memory();
    }
    Ok(trace)
}
