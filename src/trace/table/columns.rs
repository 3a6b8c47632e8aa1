//! Gives each CSV column one sort, by what all its cells have in common.

use super::Table;
use super::numbers::{DecimalMark, Evidence, evidence};
use super::rows::Row;
use crate::base::Diagnostic;
use crate::graph::Value;
use crate::trace::dates::{self, DateError, Order};
use crate::trace::input::excerpt;
use crate::trace::logs::mapping::{is_not_finite, truth};
use crate::trace::reading::Reading;
use crate::trace::time::{Spelling, Stamp};

/// How a column's cells are read.
pub struct Column {
    pub position: usize,
    sort: Sort,
}

enum Sort {
    Text,
    Bool,
    Number(DecimalMark),
    Date(Spelling),
}

/// Whether a cell is what R, pandas, SQL or a spreadsheet writes for a missing value.
pub fn is_missing(cell: &str) -> bool {
    ["na", "n/a", "#n/a", "<na>", "nat", "null", "none", "\\n", "-"]
        .iter()
        .any(|it| it.eq_ignore_ascii_case(cell))
        || is_not_finite(cell)
        || ["#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"].contains(&cell)
}

impl Column {
    /// A column of strings, whatever they look like.
    pub fn of_text(position: usize) -> Column {
        Column { position, sort: Sort::Text }
    }

    /// The value of a row's cell; `None` if it is empty or missing.
    pub fn value(&self, row: &Row, reading: &mut Reading) -> Result<Option<Value>, Diagnostic> {
        let cell = row.cell(self.position);
        Ok(match &self.sort {
            _ if cell.is_empty() => None,
            Sort::Text => Some(Value::Text(reading.folder.symbol(cell))),
            _ if is_missing(cell.trim()) => {
                reading.count("cells such as NA among numbers, dates or Booleans are read as missing");
                None
            }
            Sort::Bool => truth(cell.trim()).map(Value::Bool),
            Sort::Number(mark) => mark.number(cell.trim()).map(Value::Number),
            Sort::Date(spelling) => {
                let unclear = |cause| reading.folder.place(spelling.explain(cell, cause));
                Some(Value::Number(spelling.date(cell.trim()).map_err(unclear)?))
            }
        })
    }
}

impl Table<'_> {
    /// The cells of a column that have a value.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows
            .iter()
            .map(move |row| row.cell(column).trim())
            .filter(|cell| !cell.is_empty() && !is_missing(cell))
    }

    /// Finds the sort of a column.
    pub fn column(&self, position: usize, reading: &mut Reading) -> Result<Column, Diagnostic> {
        let cells = self.cells(position);
        let sort = if cells.clone().next().is_none() {
            Sort::Text
        } else if cells.clone().all(|cell| truth(cell).is_some()) {
            Sort::Bool
        } else if let Some(mark) = self.decimal_mark(position, reading)? {
            Sort::Number(mark)
        } else if cells.clone().all(|cell| is_date(cell, &reading.spelling)) {
            let mut spelling = reading.spelling.clone();
            spelling.learn(cells);
            Sort::Date(spelling)
        } else {
            self.explain_text(position, reading);
            Sort::Text
        };
        Ok(Column { position, sort })
    }

    /// Warns if a column that is read as text looks mostly like numbers or dates.
    fn explain_text(&self, column: usize, reading: &mut Reading) {
        let is_number = |cell: &str| {
            [DecimalMark::Point, DecimalMark::Comma].iter().any(|mark| mark.number(cell).is_some())
        };
        let is_clean = |cell: &str| is_number(cell) || is_date(cell, &reading.spelling);
        let is_close =
            |cell: &&str| is_clean(cell.trim_matches(|c: char| c.is_whitespace() || "$€£¥%".contains(c)));
        let cells = self.cells(column);
        // Codes such as 007 stand among plain numbers for good reason.
        let is_code = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
        if 2 * cells.clone().filter(is_close).count() < cells.clone().count() || cells.clone().all(is_code) {
            return;
        }
        let name = &self.header.names[column];
        let cause = match cells.clone().find(|cell| !is_clean(cell)) {
            Some(cell) => format!("`{}` is no number and no date", excerpt(cell)),
            None => "its numbers or dates are not all spelled in one way".to_owned(),
        };
        reading.warn_once(&format!("the column `{name}` is read as text, because {cause}"));
    }

    /// The time of each row. A column of times of day is joined with the one of dates.
    pub fn times(&self, reading: &mut Reading) -> Result<(Vec<usize>, Vec<Stamp>), Diagnostic> {
        let given = reading.options.time_column.as_deref();
        let time = self.header.choose("time", given, super::header::TIME, reading.name())?;
        let is_time_of_day =
            |cell: &str| cell.contains(':') && dates::parse(&format!("2000-01-01 {cell}"), None).is_ok();
        let date = self
            .header
            .guess(&["date", "day"])
            .filter(|date| *date != time && self.cells(time).all(is_time_of_day));
        let mark = self.decimal_mark(time, reading)?.filter(|_| !reading.spelling.has_pattern());
        // All dates of a file have one order, so any column may tell it.
        for column in [date.unwrap_or(time)].into_iter().chain(0..self.header.names.len()) {
            let spelling = reading.spelling.clone();
            reading.spelling.learn(self.cells(column).take_while(|cell| is_date(cell, &spelling)));
        }
        let stamp = |row: &Row| {
            let (cell, spelling) = (row.cell(time).trim(), &reading.spelling);
            let stamp = match (mark.and_then(|mark| mark.number(cell)), date) {
                _ if cell.is_empty() => {
                    Err(Diagnostic::error(format!("this row has no `{}`", self.header.names[time])))
                }
                (Some(number), _) => Ok(spelling.stamp_of_number(number)),
                (None, Some(date)) => spelling.stamp(&format!("{} {cell}", row.cell(date))),
                (None, None) => spelling.stamp(cell),
            };
            stamp.map_err(|error| error.in_file(reading.name(), Some(row.line)))
        };
        let stamps: Vec<_> = self.rows.iter().map(stamp).collect::<Result<_, _>>()?;
        Ok((date.into_iter().chain([time]).collect(), stamps))
    }

    /// The decimal mark of a column, if it has only numbers.
    fn decimal_mark(&self, column: usize, reading: &mut Reading) -> Result<Option<DecimalMark>, Diagnostic> {
        let of = |column| evidence(self.cells(column));
        let has_commas = self.header.separator == b',';
        let name = &self.header.names[column];
        Ok(match (of(column), reading.options.decimal_mark) {
            (Evidence::NoNumbers, _) => None,
            (Evidence::Only(only), Some(given)) => (only == given).then_some(given),
            (_, Some(given)) => Some(given),
            (Evidence::Indifferent, None) => Some(DecimalMark::Point),
            (Evidence::Only(only), None) => {
                if only == DecimalMark::Comma && has_commas {
                    reading.warn_once(&format!(
                        "`{name}` is read with decimal commas; `--decimal-mark point` keeps it as text"
                    ));
                }
                Some(only)
            }
            (Evidence::Ambiguous(cell), None) if has_commas && !cell.contains(',') => {
                Some(DecimalMark::Point)
            }
            (Evidence::Ambiguous(cell), None) => {
                let shown: Vec<_> = (0..self.header.names.len()).map(of).collect();
                match [DecimalMark::Point, DecimalMark::Comma]
                    .map(|mark| shown.contains(&Evidence::Only(mark)))
                {
                    [true, false] => Some(DecimalMark::Point),
                    [false, true] => Some(DecimalMark::Comma),
                    _ if self.header.separator == b';' && cell.contains(',') => Some(DecimalMark::Comma),
                    _ => {
                        let line =
                            self.rows.iter().find(|row| row.cell(column).trim() == cell).map(|row| row.line);
                        let error = Diagnostic::error(format!(
                            "`{cell}` in `{name}` may have a fraction or grouped thousands"
                        ));
                        let help = "pass `--decimal-mark point` or `--decimal-mark comma`";
                        return Err(error.in_file(reading.name(), line).with_help(help));
                    }
                }
            }
        })
    }
}

/// Whether a cell is a date in some order.
fn is_date(cell: &str, spelling: &Spelling) -> bool {
    spelling.date(cell) != Err(DateError::Malformed)
        || cell.contains('/')
            && [Order::DayFirst, Order::MonthFirst].iter().any(|it| dates::parse(cell, Some(*it)).is_ok())
}
