//! A sheet of an xlsx workbook as a table. Its row numbers serve as lines.

use std::borrow::Cow;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::cells::{Stored, Table};
use super::header::{Header, ROWS_SEARCHED};
use super::rows::Row;
use crate::base::{Diagnostic, Number};
use crate::trace::reading::Reading;
use crate::trace::time::{as_date, spell_clock};

/// The most columns that a sheet can have.
const MAX_COLUMNS: usize = 1 << 14;
const DAY_MILLISECONDS: i128 = 86_400_000;

struct Workbook<'a> {
    xlsx: Xlsx<Cursor<&'a [u8]>>,
    file: String,
    /// The lines of formulas that were saved without their results.
    uncomputed: Vec<usize>,
}

/// Reads the sheet that `--sheet` names, or else the first of those whose header has most of the usual names.
pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Table, Diagnostic> {
    let file = reading.name().to_owned();
    let xlsx = Xlsx::new(Cursor::new(bytes)).map_err(|cause| damaged(&file, &cause))?;
    let sheets = xlsx.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let all: Vec<_> = sheets.clone().map(|sheet| format!("`{}`", sheet.name)).collect();
    let wanted = reading.options.sheet.as_ref();
    let sheets =
        sheets.filter(|it| wanted.map_or(it.visible == SheetVisible::Visible, |name| *name == it.name));
    let names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
    if let Some(name) = wanted.filter(|_| names.is_empty()) {
        let error = Diagnostic::error(format!("there is no sheet `{name}`")).in_file(&file, None);
        return Err(error.with_help(format!("the sheets are {}", all.join(", "))));
    }
    let (mut workbook, mut tables) = (Workbook { xlsx, file, uncomputed: Vec::new() }, Vec::new());
    for name in names {
        let mut rows = Vec::new();
        workbook.each_row(&name, |row| {
            rows.push(row);
            Ok(rows.len() < ROWS_SEARCHED)
        })?;
        tables.extend(Header::among(&rows, reading.options).map(|(known, header)| (known, header, name)));
    }
    let count = tables.len();
    let Some((_, header, name)) = tables.into_iter().rev().max_by_key(|(known, ..)| *known) else {
        return Err(
            Diagnostic::error("no sheet has a header with several columns").in_file(&workbook.file, None)
        );
    };
    if count > 1 {
        let help = format!("`--sheet` names another of {}", all.join(", "));
        reading.warn(None, Diagnostic::warning(format!("only the sheet `{name}` is read")).with_help(help));
    }
    let mut table = Table::new(header);
    workbook.uncomputed.clear();
    workbook.each_row(&name, |row| {
        // A sheet has no separators that could be misplaced, so a cell beyond the header is just in a column.
        let width = table.header.names.len().max(row.cells.len());
        table.header.names.resize(width, String::new());
        table.columns.resize_with(width, Default::default);
        table.push(&row, reading).map(|_| true)
    })?;
    for line in workbook.uncomputed {
        reading.folder.at_line(line);
        reading.count("formulas that were saved without a result are read as empty cells");
    }
    Ok(table)
}

impl Workbook<'_> {
    /// Gives `visit` each row that is not empty, for as long as it asks for more.
    fn each_row(
        &mut self,
        sheet: &str,
        mut visit: impl FnMut(Row<'static>) -> Result<bool, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let first_day = if self.xlsx.has_1904_epoch() { -24_107 } else { -25_569 };
        let mut cells =
            self.xlsx.worksheet_cells_reader(sheet).map_err(|cause| damaged(&self.file, &cause))?;
        let mut row = Row::default();
        while let Some(cell) = cells.next_cell_with_formula().map_err(|cause| damaged(&self.file, &cause))? {
            let (line, column) = (cell.pos.0 as usize + 1, cell.pos.1 as usize);
            if column >= MAX_COLUMNS {
                return Err(damaged(&self.file, &"a cell lies beyond the last column"));
            }
            if cell.value == DataRef::Empty && cell.formula.is_some() {
                self.uncomputed.push(line);
            }
            let (text, stored) = spell(cell.value, first_day);
            if text.is_empty() {
                continue;
            }
            if line != row.line && !row.cells.is_empty() && !visit(std::mem::take(&mut row))? {
                return Ok(());
            }
            (row.line, row.width) = (line, row.width.max(column + 1));
            row.cells.resize(row.width, Cow::default());
            row.stored.resize(row.width, Stored::Spelled);
            (row.cells[column], row.stored[column]) = (text.into(), stored);
        }
        if row.cells.is_empty() { Ok(()) } else { visit(row).map(drop) }
    }
}

/// A cell as text. A float becomes the shortest decimal that gives the same float.
fn spell(cell: DataRef, first_day: i128) -> (String, Stored) {
    let typed = |text: &str| (text.trim().to_owned(), Stored::Spelled);
    match cell {
        DataRef::Int(number) => (number.to_string(), Stored::Number),
        DataRef::Float(number) => (number.to_string(), Stored::Number),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => typed(&text),
        DataRef::SharedString(text) => typed(text),
        DataRef::Bool(truth) => typed(&truth.to_string()),
        DataRef::Error(error) => typed(&error.to_string()),
        DataRef::Empty => typed(""),
        DataRef::DateTime(days) => {
            // Spreadsheets store a rounded fraction of a day, and resolve no more than milliseconds.
            let milliseconds = i128::from((days.as_f64() * DAY_MILLISECONDS as f64).round() as i64);
            if milliseconds >= 0 && (days.is_duration() || milliseconds < DAY_MILLISECONDS) {
                return typed(&spell_clock(milliseconds, 1000));
            }
            let seconds = Number::ratio(milliseconds + first_day * DAY_MILLISECONDS, 1000);
            as_date(&seconds)
                .map_or_else(|| (days.as_f64().to_string(), Stored::Number), |it| (it, Stored::Date))
        }
    }
}

fn damaged(file: &str, cause: &dyn std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("the workbook is damaged: {cause}")).in_file(file, None)
}
