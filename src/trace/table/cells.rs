//! A table in memory. Logs repeat themselves, so each column stores each of its different cells once.

use std::borrow::Cow;

use super::dictionary::Dictionary;
use super::header::Header;
use super::rows::Row;
use super::typed::{Numbers, Typed};
use crate::base::Diagnostic;
use crate::graph::{TextId, Texts};
use crate::trace::input::is_comment;
use crate::trace::reading::Reading;

/// The rows below a header.
pub struct Table {
    pub header: Header,
    pub columns: Vec<Cells>,
    /// The line of each row.
    pub lines: Vec<usize>,
}

/// What a file that has types says about a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stored {
    /// Nothing: it is as someone typed it.
    #[default]
    Spelled,
    /// It is a string, whatever it looks like.
    Text,
    /// It is a number, and has a decimal point whatever the locale.
    Number,
    /// It is a date, spelled as in ISO 8601 whatever `--time-format` says.
    Date,
}

/// A column with this many different cells may stop looking for repeats.
const MANY_CELLS: usize = 1 << 14;

/// The cells of a column.
#[derive(Clone)]
pub struct Cells {
    /// The different cells, of which the first is the empty one.
    distinct: Distinct,
    stored: Vec<Stored>,
    /// Each row's position among those, up to the last row that has a cell.
    rows: Vec<u32>,
}

#[derive(Clone)]
enum Distinct {
    Exactly(Dictionary),
    /// In a column such as that of times, repeats are too rare to be worth a search. So a cell may be here twice.
    Mostly(Texts),
    Numbers(Numbers),
}

impl Default for Cells {
    fn default() -> Cells {
        let mut distinct = Dictionary::default();
        distinct.code("");
        Cells { distinct: Distinct::Exactly(distinct), stored: vec![Stored::Spelled], rows: Vec::new() }
    }
}

impl Cells {
    /// Sets the cell of a row that comes after all earlier ones.
    #[inline]
    pub fn set(&mut self, row: usize, text: &str, stored: Stored) {
        if let Distinct::Exactly(dictionary) = &self.distinct
            && dictionary.count() == MANY_CELLS
            && row < MANY_CELLS + MANY_CELLS / 8
        {
            self.distinct = Distinct::Mostly(dictionary.texts.clone());
        }
        self.put(row, text, stored);
    }

    #[inline(always)]
    fn put(&mut self, row: usize, text: &str, stored: Stored) {
        if text.is_empty() {
            return;
        }
        let code = match &mut self.distinct {
            Distinct::Exactly(dictionary) => dictionary.code(text),
            Distinct::Mostly(texts) => texts.push(text).0,
            Distinct::Numbers(_) => unreachable!("all cells of a typed column have one type"),
        };
        self.give(row, code, stored);
    }

    /// The same for a column whose cells all have one type.
    #[inline]
    pub fn set_typed(&mut self, row: usize, cell: Typed) {
        let (value, stored) = match cell {
            Typed::Text(text) => return self.set(row, &text, Stored::Text),
            Typed::Spelled(text) => return self.set(row, &text, Stored::Spelled),
            Typed::Number(number) => (number, Stored::Number),
            Typed::Date(seconds) => (Some(seconds), Stored::Date),
        };
        if self.is_empty() {
            self.distinct = Distinct::Numbers(Numbers::new(stored == Stored::Date));
        }
        let Distinct::Numbers(numbers) = &mut self.distinct else {
            unreachable!("all cells of a typed column have one type")
        };
        let code = numbers.push(value);
        self.give(row, code, stored);
    }

    #[inline]
    fn give(&mut self, row: usize, code: u32, stored: Stored) {
        if code as usize == self.stored.len() {
            self.stored.push(stored);
        }
        if self.rows.len() < row {
            self.rows.resize(row, 0);
        }
        self.rows.push(code);
    }

    /// The same cells, of which equal ones surely have the same [`Cells::code`].
    pub fn without_repeats(&self) -> Cow<'_, Cells> {
        if matches!(self.distinct, Distinct::Exactly(_)) || self.numbers().is_some_and(|it| !it.may_repeat())
        {
            return Cow::Borrowed(self);
        }
        let mut cells = Cells::default();
        (0..self.rows.len()).for_each(|row| cells.put(row, self.text(row), self.stored(row)));
        Cow::Owned(cells)
    }

    #[inline]
    fn text_of(&self, code: usize) -> &str {
        match &self.distinct {
            Distinct::Exactly(dictionary) => dictionary.texts.get(TextId(code as u32)),
            Distinct::Mostly(texts) => texts.get(TextId(code as u32)),
            Distinct::Numbers(numbers) => numbers.text(code),
        }
    }

    /// Its different cells, if they came as numbers or as dates.
    pub fn numbers(&self) -> Option<&Numbers> {
        if let Distinct::Numbers(numbers) = &self.distinct { Some(numbers) } else { None }
    }

    /// The position of a row's cell among the [`Cells::distinct`] ones; 0 if it is empty.
    pub fn code(&self, row: usize) -> usize {
        self.rows.get(row).map_or(0, |code| *code as usize)
    }

    /// A row's cell.
    pub fn text(&self, row: usize) -> &str {
        self.text_of(self.code(row))
    }

    /// How a row's cell was stored.
    pub fn stored(&self, row: usize) -> Stored {
        self.stored[self.code(row)]
    }

    /// Whether some cell was stored so.
    pub fn has_stored(&self, stored: Stored) -> bool {
        self.stored.contains(&stored)
    }

    /// The different cells in order of appearance, after the empty one. Where nearly all differ, some may repeat.
    pub fn distinct(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.stored.len()).map(|code| self.text_of(code))
    }

    /// The same, each with how it was stored.
    pub fn distinct_as_stored(&self) -> impl Iterator<Item = (&str, Stored)> {
        self.distinct().zip(self.stored.iter().copied())
    }

    /// Whether no row has a cell.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Whether two columns have the same cells in all rows.
    pub fn equals(&self, other: &Cells) -> bool {
        let have_same_cells = || match self.numbers().zip(other.numbers()) {
            Some((own, other)) => (own.are_dates, &own.values) == (other.are_dates, &other.values),
            None => self.distinct().eq(other.distinct()),
        };
        std::ptr::eq(self, other) || self.rows == other.rows && have_same_cells()
    }
}

impl Table {
    /// A table without rows.
    pub fn new(header: Header) -> Table {
        Table { columns: header.names.iter().map(|_| Cells::default()).collect(), header, lines: Vec::new() }
    }

    /// Takes the next row of the file, unless it is none of the data. Tells whether it took it.
    pub fn push(&mut self, row: &Row, reading: &mut Reading) -> Result<bool, Diagnostic> {
        let number = self.lines.len();
        if !self.admit(row, reading)? {
            return Ok(false);
        }
        for (position, (cell, column)) in row.cells.iter().zip(&mut self.columns).enumerate() {
            column.set(number, cell, row.stored.get(position).copied().unwrap_or_default());
        }
        Ok(true)
    }

    /// The same, but leaves it to the caller to set the row's cells.
    #[inline]
    pub fn admit(&mut self, row: &Row, reading: &mut Reading) -> Result<bool, Diagnostic> {
        let line = self.header.line;
        reading.folder.at_line(row.line);
        let is_preamble = row.line == 1 && row.cell(0).starts_with("sep=")
            || self.lines.is_empty() && self.is_bare() && self.is_remark(row);
        if row.line == line || is_preamble {
        } else if row.line < line {
            reading.count("lines above the header are left out");
        } else if self.is_data(row, reading)? {
            self.lines.push(row.line);
            return Ok(true);
        }
        Ok(false)
    }

    /// Whether a row would be admitted, as far as its first cell and the number of its cells show that.
    #[inline]
    pub fn surely_admits(&self, first: &str, cells: usize) -> bool {
        let names = &self.header.names;
        !self.lines.is_empty()
            && (2..=names.len()).contains(&cells)
            && first.trim() != names[0]
            && !first.starts_with(['#', '%'])
    }

    /// Whether it is laid out as edge lists are, whose comments may have separators in them.
    fn is_bare(&self) -> bool {
        self.header.line == 0 || self.header.separator == b' '
    }

    fn is_remark(&self, row: &Row) -> bool {
        row.width == 1 && is_comment(row.cell(0)) || self.is_bare() && row.cell(0).starts_with(['#', '%'])
    }

    /// Whether a row below the header is one of the data. One with too many cells is an error.
    #[inline]
    pub fn is_data(&self, row: &Row, reading: &mut Reading) -> Result<bool, Diagnostic> {
        let Header { names, line, .. } = &self.header;
        if row.cells.len() > 1 && row.cells.iter().zip(names).all(|(cell, name)| cell.trim() == name) {
            reading.count("rows that repeat the header are left out");
        } else if self.is_remark(row) {
            reading.count("comment lines are left out");
        } else if row.cells.len() > names.len() {
            let (found, width) = (row.cells.len(), names.len());
            let (error, help) = match line {
                0 => (
                    format!("this row has {found} cells, and {width} are expected"),
                    "name them all with `--columns`",
                ),
                _ => (
                    format!("this row has {found} cells, and the header has {width}"),
                    "a cell that contains the separator needs double quotes around it",
                ),
            };
            return Err(reading.folder.error(error).with_help(help));
        } else {
            return Ok(true);
        }
        Ok(false)
    }

    /// The line on which a column first has this cell.
    pub fn first_line(&self, column: usize, cell: &str) -> Option<usize> {
        (0..self.lines.len())
            .find(|row| self.columns[column].text(*row).trim() == cell)
            .map(|row| self.lines[row])
    }

    /// The positions and names of the columns that are not `used` and not empty. An unnamed first one only
    /// numbers the rows.
    pub fn other_columns(
        &self,
        used: &[usize],
        reading: &Reading,
    ) -> Result<Vec<(usize, String)>, Diagnostic> {
        let (mut columns, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        for (position, name) in self.header.names.iter().enumerate() {
            if !name.is_empty() && !seen.insert(name) {
                return Err(self.header.error(format!("two columns are called `{name}`"), reading));
            }
            let is_index =
                position == 0 && (name.is_empty() || name == "Unnamed: 0") || name == "__index_level_0__";
            if !is_index && !used.contains(&position) && !self.columns[position].is_empty() {
                let name = if name.is_empty() { format!("column {}", position + 1) } else { name.clone() };
                columns.push((position, name));
            }
        }
        Ok(columns)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_that_stops_looking_for_repeats_can_still_number_them() {
        let (mut cells, text) = (Cells::default(), |row: usize| (row % (2 * MANY_CELLS)).to_string());
        (0..3 * MANY_CELLS).for_each(|row| cells.set(row, &text(row), Stored::Spelled));
        assert!((0..3 * MANY_CELLS).all(|row| cells.text(row) == text(row)));
        assert_ne!(cells.code(5), cells.code(5 + 2 * MANY_CELLS));
        let exact = cells.without_repeats();
        assert!((0..3 * MANY_CELLS).all(|row| exact.code(row) == 1 + row % (2 * MANY_CELLS)));
    }
}
