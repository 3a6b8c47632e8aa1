//! Reads traces in every format, folds them into graphs with history, and writes them.

mod change;
mod dates;
mod folder;
mod format;
mod input;
mod json;
mod logs;
mod native;
mod reading;
mod table;
#[cfg(test)]
mod tests;
mod time;
mod write;
mod xml;

use std::path::Path;

pub use folder::Folder;
pub use format::Format;
pub use native::tokens::spell_name;
pub use reading::ReadOptions;
pub use table::DecimalMark;
pub use time::{TimeUnit, parse_time, show_time};
pub use write::{spell_time, spell_value, write_dot, write_history, write_jsonl, write_text};

use crate::base::{Diagnostic, files};
use crate::graph::History;
use input::Input;
use reading::Reading;

/// Reads a file, or standard input for `-`, and gives its history with the warnings about it.
pub fn read(path: &Path, options: &ReadOptions) -> Result<(History, Vec<Diagnostic>), Diagnostic> {
    let input = Input::new(&files::display_name(path), files::open(path)?)?;
    read_input(input, (!files::is_standard_stream(path)).then_some(path), options)
}

/// Reads a trace in any textual format. Messages call it `name`.
pub fn read_text(name: &str, text: &str) -> Result<History, Diagnostic> {
    Ok(read_text_and_warnings(name, text)?.0)
}

/// The same, with the warnings about it.
pub fn read_text_and_warnings(name: &str, text: &str) -> Result<(History, Vec<Diagnostic>), Diagnostic> {
    read_input(Input::new(name, Box::new(text.as_bytes()))?, None, &ReadOptions::default())
}

/// Some formats have further files beside their `path`.
fn read_input(
    input: Input,
    path: Option<&Path>,
    options: &ReadOptions,
) -> Result<(History, Vec<Diagnostic>), Diagnostic> {
    let mut reading = Reading::new(input.name(), options)?;
    match options.format.map_or_else(|| format::recognise(&input, options), Ok)? {
        Format::Jsonl => native::jsonl::read(input, &mut reading),
        Format::Trace => native::text::read(input, &mut reading),
        Format::Snapshots => native::snapshots::read(input, &mut reading),
        Format::History => return native::history::read(&input.into_text()?, reading),
        format @ (Format::Csv | Format::CsvLog) => table::read(input, format, &mut reading),
        Format::Xes => logs::xes::read(input, &mut reading),
        Format::OcelJson => logs::ocel::json::read(&input.into_text()?, &mut reading),
        Format::OcelXml => logs::ocel::xml::read(input, &mut reading),
        Format::OcelSqlite => logs::ocel::sqlite::read(input, path, &mut reading),
        Format::Monpoly => logs::monpoly::read(&input.into_text()?, path, &mut reading),
        Format::Gexf => logs::gexf::read(input, &mut reading),
    }?;
    reading.finish()
}
