//! Splits CSV text into rows of cells.
//!
//! Unlike the `csv` crate, this refuses a quote that is never closed, which would swallow the rows after
//! it, and sees a quote after a space.

use std::borrow::Cow;

use super::cells::Stored;
use crate::base::Diagnostic;
use crate::trace::input::count_breaks;

/// The cells of a row, without the spaces around them, and without empty ones at its end.
#[derive(Default)]
pub struct Row<'a> {
    pub cells: Vec<Cow<'a, str>>,
    /// How each cell was stored, if the file has types.
    pub stored: Vec<Stored>,
    /// How many cells it had, with the empty ones.
    pub width: usize,
    pub line: usize,
}

impl Row<'_> {
    /// A cell, which is empty if the row ends before it.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }
}

/// The rows of a text that are not empty.
#[derive(Clone)]
pub struct Rows<'a> {
    file: &'a str,
    separator: u8,
    /// The text that is left, and its first line.
    pub rest: &'a str,
    pub line: usize,
}

impl<'a> Rows<'a> {
    /// The rows of a text that starts on `line`. The ASCII `separator`, if a space, stands for any blanks.
    pub fn new(file: &'a str, text: &'a str, separator: u8, line: usize) -> Rows<'a> {
        Rows { file, rest: text, separator, line }
    }

    fn row(&mut self) -> Result<Row<'a>, Diagnostic> {
        let (mut cells, line) = (Vec::new(), self.line);
        loop {
            cells.push(self.cell()?);
            let end = self.rest.bytes().next();
            self.rest = self.rest.get(1..).unwrap_or_default();
            if end.is_none_or(|end| end == b'\n') {
                self.line += 1;
                let width = cells.len();
                cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
                return Ok(Row {
                    width: if self.separator == b' ' { cells.len() } else { width },
                    cells,
                    stored: Vec::new(),
                    line,
                });
            }
        }
    }

    /// Takes a cell, up to the separator or line break after it.
    fn cell(&mut self) -> Result<Cow<'a, str>, Diagnostic> {
        let separator = self.separator;
        let other_separator = if separator == b' ' { b'\t' } else { separator };
        if separator == b' ' {
            self.rest = self.rest.trim_start_matches([' ', '\t']);
        }
        let length = |text: &str| {
            text.bytes()
                .position(|byte| byte == separator || byte == other_separator || byte == b'\n')
                .unwrap_or(text.len())
        };
        let (plain, after_plain) = self.rest.split_at(length(self.rest));
        // Spreadsheets keep the zeros of `="007"`.
        let opened = self.rest.trim_start_matches(' ');
        if let Some(inside) = opened.strip_prefix('"').or_else(|| opened.strip_prefix("=\"")) {
            let closed = closing_quote(inside).map(|end| (&inside[..end], &inside[end + 1..]));
            match closed.map(|(text, after)| (text, after.split_at(length(after)))) {
                Some((text, (gap, after))) if gap.trim().is_empty() => {
                    (self.rest, self.line) = (after, self.line + count_breaks(text));
                    return Ok(if text.contains('"') {
                        text.replace("\"\"", "\"").into()
                    } else {
                        text.into()
                    });
                }
                // In `"Best" practice`, the quotes are part of the text.
                Some((text, _)) if text.len() < plain.len() => {}
                _ => {
                    self.rest = "";
                    let error = Diagnostic::error("a quote on this line is never closed")
                        .in_file(self.file, Some(self.line));
                    return Err(
                        error.with_help("the file may be cut off; within a quoted cell, write a quote twice")
                    );
                }
            }
        }
        self.rest = after_plain;
        Ok(plain.trim().trim_start_matches('\u{feff}').into())
    }
}

fn closing_quote(inside: &str) -> Option<usize> {
    let mut quotes = memchr::memchr_iter(b'"', inside.as_bytes());
    loop {
        let quote = quotes.next()?;
        if !inside[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        quotes.next();
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut rows = std::iter::from_fn(|| (!self.rest.is_empty()).then(|| self.row()));
        rows.find(|row| !row.as_ref().is_ok_and(|row| row.cells.is_empty()))
    }
}
