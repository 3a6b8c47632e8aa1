//! Tables as people, spreadsheets and databases save them: CSV, xlsx and Parquet, and those in memory, as Arrow.
//!
//! A file is first read into a [`Table`]. The names of its columns then tell what its rows are: changes, events
//! or edges.

#[cfg(feature = "python")]
pub mod arrow;
mod cells;
mod changes;
mod choice;
mod columns;
mod dictionary;
mod edges;
pub mod events;
mod header;
mod headless;
mod layout;
mod numbers;
mod ocel;
mod parquet;
mod rows;
mod single_cells;
mod streamed;
mod text;
mod times;
mod typed;
mod workbook;

pub use cells::Table;
pub use columns::Meaning;
pub use header::Header;
pub use numbers::DecimalMark;
pub use streamed::{RowReader, TableProgress, header_of_stream};

use super::input::Input;
use super::logs::cases::CaseLog;
use super::reading::Reading;
use super::{Format, ReadOptions};
use crate::base::Diagnostic;

const PARQUET: &[u8] = b"PAR1";
/// Any other zip archive has been unpacked by now.
const WORKBOOK: &[u8] = b"PK\x03\x04";

/// Whether an input is a table in one of the binary forms.
pub fn is_binary(input: &Input) -> bool {
    input.starts_with(WORKBOOK) || input.starts_with(PARQUET) && input.head().contains('\0')
}

/// Whether the beginning of a text could be a table.
pub fn is_text(head: &str, options: &ReadOptions) -> bool {
    Header::find(head, options).is_some() || headless::first_row(head).is_some()
}

/// Reads a table in any form.
pub fn read(input: Input, reading: &mut Reading) -> Result<Table, Diagnostic> {
    let table = if input.starts_with(WORKBOOK) {
        workbook::read(&input.into_bytes()?, reading)?
    } else if is_binary(&input) {
        parquet::read(input.into_bytes()?, reading)?
    } else {
        let header =
            headless::header(input.head(), reading)?.or_else(|| Header::find(input.head(), reading.options));
        let header = header.ok_or_else(|| input.error("expected a header with several columns"))?;
        text::read(input, header, reading)?
    };
    with_rows(table, reading)
}

/// A table that is read. One without rows is an error.
fn with_rows(table: Table, reading: &mut Reading) -> Result<Table, Diagnostic> {
    if table.lines.is_empty() {
        return Err(Diagnostic::error("the table has no rows").in_file(reading.name(), None));
    }
    reading.folder.at_line(table.header.line);
    Ok(table)
}

impl Table {
    /// What the names of the columns say that the rows are.
    pub fn format(&self, options: &ReadOptions) -> Format {
        let has = |usual| self.header.guess(usual).is_some();
        if options.case_column.is_some() || options.activity_column.is_some() {
            Format::CsvLog
        } else if has(&["op"]) && has(&["id"]) {
            Format::Csv
        } else if self.header.names.iter().any(|name| ocel::object_type(name).is_some()) {
            Format::OcelCsv
        } else if self.header.ends().is_some() && !(has(header::CASE) && has(header::ACTIVITY)) {
            Format::Edges
        } else {
            Format::CsvLog
        }
    }

    /// Reads the rows as one of the formats of tables. An event log is given back, and any other is taken in.
    pub fn read_as(self, format: Format, reading: &mut Reading) -> Result<Option<CaseLog>, Diagnostic> {
        match format {
            Format::Csv => changes::read(&self, reading)?,
            Format::Edges => edges::read(&self, reading)?,
            Format::OcelCsv => ocel::read(&self, reading)?,
            _ => return events::read(&self, reading).map(|(log, ..)| Some(log)),
        }
        Ok(None)
    }
}
