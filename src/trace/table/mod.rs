//! CSV as people and spreadsheets save it: changes if it has a column `op`, and otherwise an event log.

mod changes;
mod columns;
mod events;
mod header;
mod numbers;
mod rows;

pub use numbers::DecimalMark;
use rustc_hash::FxHashSet;

use super::input::{Input, is_comment};
use super::reading::Reading;
use super::{Format, ReadOptions};
use crate::base::Diagnostic;
use header::Header;
use rows::{Row, Rows};

/// The rows below a header.
struct Table<'a> {
    header: Header,
    rows: Vec<Row<'a>>,
}

/// Which of the two formats the beginning of a text has, if it is a table at all.
pub fn recognise(head: &str, options: &ReadOptions) -> Option<Format> {
    let header = Header::find(head, options)?;
    let names_log_columns = options.case_column.is_some() || options.activity_column.is_some();
    let is_log = names_log_columns || header.guess(&["op"]).and(header.guess(&["id"])).is_none();
    Some(if is_log { Format::CsvLog } else { Format::Csv })
}

/// Reads a table in one of the two formats.
pub fn read(mut input: Input, format: Format, reading: &mut Reading) -> Result<(), Diagnostic> {
    let header = Header::find(input.head(), reading.options);
    let header = header.ok_or_else(|| input.error("expected a header with several columns"))?;
    let (file, mut text) = (input.name().to_owned(), String::new());
    input.expect_whole();
    while let Some(lines) = input.next_lines()? {
        text.push_str(&lines.text);
    }
    let table = Table::new(&file, &text, header, reading)?;
    if format == Format::Csv { changes::read(&table, reading) } else { events::read(&table, reading) }
}

impl<'a> Table<'a> {
    fn new(
        file: &'a str,
        text: &'a str,
        header: Header,
        reading: &mut Reading,
    ) -> Result<Table<'a>, Diagnostic> {
        let (mut rows, width) = (Vec::<Row>::new(), header.names.len());
        for row in Rows::new(file, text, header.separator) {
            let row = row?;
            reading.folder.at_line(row.line);
            let is_header = row.cells.len() > 1
                && row.cells.iter().zip(&header.names).all(|(cell, name)| cell.trim() == name);
            if row.line == header.line || row.line == 1 && row.cell(0).starts_with("sep=") {
                continue;
            } else if row.line < header.line {
                reading.count("lines above the header are left out");
            } else if is_header {
                reading.count("rows that repeat the header are left out");
            } else if row.width == 1 && is_comment(row.cell(0)) {
                reading.count("comment lines are left out");
            } else if row.cells.len() > width {
                let error = reading
                    .folder
                    .error(format!("this row has {} cells, and the header has {width}", row.cells.len()));
                return Err(
                    error.with_help("a cell that contains the separator needs double quotes around it")
                );
            } else {
                rows.push(row);
            }
        }
        // Rows may leave out their last cells, but if only the very last one does, it was not written whole.
        let usual_width = header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        match rows.split_last() {
            None => Err(Diagnostic::error("the table has no rows").in_file(file, None)),
            Some((last, others))
                if last.width < usual_width
                    && !text.ends_with('\n')
                    && others.iter().all(|row| row.width >= usual_width) =>
            {
                let message =
                    format!("the file is cut off: its last row has {} of {usual_width} cells", last.width);
                Err(Diagnostic::error(message).in_file(file, Some(last.line)))
            }
            Some(_) => {
                reading.folder.at_line(header.line);
                Ok(Table { header, rows })
            }
        }
    }

    /// The positions and names of the columns that are not `used` and not empty. An unnamed first one only
    /// numbers the rows.
    fn other_columns(&self, used: &[usize], reading: &Reading) -> Result<Vec<(usize, String)>, Diagnostic> {
        let (mut columns, mut seen) = (Vec::new(), FxHashSet::default());
        for (position, name) in self.header.names.iter().enumerate() {
            if !name.is_empty() && !seen.insert(name) {
                return Err(reading.folder.error(format!("two columns are called `{name}`")));
            }
            let is_index = position == 0 && (name.is_empty() || name == "Unnamed: 0");
            if !is_index
                && !used.contains(&position)
                && self.rows.iter().any(|row| !row.cell(position).is_empty())
            {
                columns.push((
                    position,
                    if name.is_empty() { format!("column {}", position + 1) } else { name.clone() },
                ));
            }
        }
        Ok(columns)
    }
}
