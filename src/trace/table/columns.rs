//! Gives each column one sort, by what all its cells have in common.

use super::Table;
use super::cells::{Cells, Stored};
use super::numbers::{DecimalMark, Evidence, evidence};
use crate::base::{Diagnostic, Number};
use crate::graph::Value;
use crate::trace::Folder;
use crate::trace::change::{Changes, Given};
use crate::trace::dates::{self, DateError, Order};
use crate::trace::input::excerpt;
use crate::trace::logs::mapping::{is_not_finite, truth};
use crate::trace::reading::Reading;
use crate::trace::time::Spelling;

/// A column whose cells have been given their meaning.
pub struct Column<'a> {
    pub cells: &'a Cells,
    /// The meaning of each different cell.
    meanings: Vec<Meaning>,
}

/// What a cell stands for.
pub enum Meaning {
    Missing,
    Text,
    Bool(bool),
    Number(Number),
    /// In seconds since 1970.
    Date(Number),
}

enum Sort {
    Text,
    Bool,
    Number(DecimalMark),
    Date(Spelling),
}

/// Whether a cell is what R, pandas, SQL or a spreadsheet writes for a missing value.
#[inline]
pub fn is_missing(cell: &str) -> bool {
    if cell.starts_with(|first: char| first.is_ascii_digit()) {
        return false;
    }
    ["na", "n/a", "#n/a", "<na>", "nat", "null", "none", "\\n", "-"]
        .iter()
        .any(|it| it.eq_ignore_ascii_case(cell))
        || is_not_finite(cell)
        || ["#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"].contains(&cell)
}

impl Column<'_> {
    /// What a row's cell stands for.
    pub fn meaning(&self, row: usize) -> &Meaning {
        &self.meanings[self.cells.code(row)]
    }

    /// A row's cell as a value of the history.
    pub fn value(&self, row: usize, folder: &mut Folder) -> Option<Value> {
        Some(match self.meaning(row) {
            Meaning::Missing => return None,
            Meaning::Text => Value::Text(folder.symbol(self.cells.text(row))),
            Meaning::Bool(truth) => Value::Bool(*truth),
            Meaning::Number(number) | Meaning::Date(number) => Value::Number(number.clone()),
        })
    }

    /// Gives a row's cell to the next change, unless it is missing.
    pub fn give(&self, key: &str, row: usize, changes: &mut Changes) {
        self.meaning(row).give(key, self.cells.text(row), changes);
    }
}

impl Meaning {
    /// Gives a cell that has this meaning to the next change, unless it is missing.
    pub fn give(&self, key: &str, cell: &str, changes: &mut Changes) {
        let given = match self {
            Meaning::Missing => return,
            Meaning::Text => Given::Text(changes.text(cell)),
            Meaning::Bool(truth) => Given::Bool(*truth),
            Meaning::Number(number) | Meaning::Date(number) => Given::Number(number.clone()),
        };
        changes.give(key, given);
    }
}

impl Table {
    /// The different cells of a column that have a value.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.columns[column].distinct().map(str::trim).filter(|cell| !cell.is_empty() && !is_missing(cell))
    }

    /// The columns that are not `used`, each with its name and its sort.
    pub fn attributes(
        &self,
        used: &[usize],
        reading: &mut Reading,
    ) -> Result<Vec<(String, Column<'_>)>, Diagnostic> {
        let columns = self.other_columns(used, reading)?.into_iter();
        columns.map(|(position, name)| Ok((name, self.column(position, None, reading)?))).collect()
    }

    /// A column of strings, whatever they look like.
    pub fn text_column(&self, position: usize) -> Column<'_> {
        let cells = &self.columns[position];
        let meanings =
            cells.distinct().map(|cell| if cell.is_empty() { Meaning::Missing } else { Meaning::Text });
        Column { cells, meanings: meanings.collect() }
    }

    /// A column by the sort that fits it. Missing values are counted in a warning, except the `expected` one.
    pub fn column(
        &self,
        position: usize,
        expected: Option<&str>,
        reading: &mut Reading,
    ) -> Result<Column<'_>, Diagnostic> {
        let cells = &self.columns[position];
        let meanings = match cells.numbers() {
            Some(numbers) => {
                let meaning = if numbers.are_dates { Meaning::Date } else { Meaning::Number };
                numbers.values.iter().map(|value| value.clone().map_or(Meaning::Missing, meaning)).collect()
            }
            None => self.meanings_of_texts(position, reading)?,
        };
        let column = Column { cells, meanings };
        let has_gaps = column.meanings[1..].iter().any(|meaning| matches!(meaning, Meaning::Missing));
        for (row, line) in
            self.lines.iter().enumerate().take_while(|_| has_gaps).filter(|(row, _)| cells.code(*row) > 0)
        {
            if matches!(column.meaning(row), Meaning::Missing) && Some(cells.text(row)) != expected {
                reading.folder.at_line(*line);
                reading.count("cells such as NA among numbers, dates or Booleans are read as missing");
            }
        }
        reading.folder.at_line(self.header.line);
        Ok(column)
    }

    fn meanings_of_texts(&self, position: usize, reading: &mut Reading) -> Result<Vec<Meaning>, Diagnostic> {
        let sort = self.sort(position, reading)?;
        let meaning = |(cell, stored): (&str, Stored)| {
            Ok(match &sort {
                _ if cell.is_empty() => Meaning::Missing,
                Sort::Text => Meaning::Text,
                _ if cell.trim().is_empty() || is_missing(cell.trim()) => Meaning::Missing,
                Sort::Bool => truth(cell.trim()).map_or(Meaning::Missing, Meaning::Bool),
                Sort::Number(mark) => {
                    mark.of(stored).number(cell.trim()).map_or(Meaning::Missing, Meaning::Number)
                }
                Sort::Date(spelling) => Meaning::Date(spelling.date(cell.trim()).map_err(|cause| {
                    spelling
                        .explain(cell, cause)
                        .in_file(reading.name(), self.first_line(position, cell.trim()))
                })?),
            })
        };
        self.columns[position].distinct_as_stored().map(meaning).collect()
    }

    fn sort(&self, position: usize, reading: &mut Reading) -> Result<Sort, Diagnostic> {
        let cells = self.cells(position);
        reading.folder.at_line(self.header.line);
        let is_blank = cells.clone().next().is_none();
        let sort = if self.columns[position].has_stored(Stored::Text)
            || is_blank && !self.columns[position].has_stored(Stored::Number)
        {
            Sort::Text
        } else if !is_blank && cells.clone().all(|cell| truth(cell).is_some()) {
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
        Ok(sort)
    }

    /// Warns if a column that is read as text looks mostly like numbers or dates.
    fn explain_text(&self, column: usize, reading: &mut Reading) {
        let is_number = |cell: &str| {
            [DecimalMark::Point, DecimalMark::Comma].iter().any(|mark| mark.number(cell).is_some())
        };
        let is_clean = |cell: &str| is_number(cell) || is_date(cell, &reading.spelling);
        let is_close =
            |cell: &&str| is_clean(cell.trim_matches(|c: char| c.is_whitespace() || "$€£¥%".contains(c)));
        let cells = (0..self.lines.len()).map(|row| self.columns[column].text(row).trim());
        // The first rows are enough to tell.
        let cells = cells.filter(|cell| !cell.is_empty() && !is_missing(cell)).take(10_000);
        // Codes such as 007 stand among plain numbers for good reason.
        let is_code = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
        if 2 * cells.clone().filter(is_close).count() < cells.clone().count()
            || self.cells(column).all(is_code)
        {
            return;
        }
        let name = &self.header.names[column];
        let cause = match self.cells(column).find(|cell| !is_clean(cell)) {
            Some(cell) => format!("`{}` is no number and no date", excerpt(cell)),
            None => "its numbers or dates are not all spelled in one way".to_owned(),
        };
        reading.warn_once(&format!("the column `{name}` is read as text, because {cause}"));
    }

    /// The decimal mark of a column, if it has only numbers.
    pub fn decimal_mark(
        &self,
        column: usize,
        reading: &mut Reading,
    ) -> Result<Option<DecimalMark>, Diagnostic> {
        let of = |column: usize| {
            let typed =
                self.columns[column].distinct_as_stored().filter(|(_, stored)| *stored != Stored::Number);
            evidence(typed.map(|(cell, _)| cell.trim()).filter(|cell| !cell.is_empty() && !is_missing(cell)))
        };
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
                        let line = self.first_line(column, cell);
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
pub fn is_date(cell: &str, spelling: &Spelling) -> bool {
    spelling.date(cell) != Err(DateError::Malformed)
        || cell.contains('/')
            && [Order::DayFirst, Order::MonthFirst].iter().any(|it| dates::parse(cell, Some(*it)).is_ok())
}
