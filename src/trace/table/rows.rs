//! Splits CSV text into rows of cells.
//!
//! Unlike the `csv` crate, this refuses a quote that is never closed, which would swallow the rows after
//! it, and sees a quote after a space.

use std::borrow::Cow;
use std::ops::Range;

use super::cells::Stored;
use crate::base::Diagnostic;
use crate::trace::input::count_breaks;
use crate::trace::words;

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

    /// Reads the next row into `row`, whose room is used again. Tells whether there was one.
    pub fn next_into(&mut self, row: &mut Row<'a>) -> Result<bool, Diagnostic> {
        while !self.rest.is_empty() {
            row.cells.clear();
            row.line = self.line;
            loop {
                row.cells.push(self.cell()?);
                let end = self.rest.bytes().next();
                self.rest = self.rest.get(1..).unwrap_or_default();
                if end.is_none_or(|end| end == b'\n') {
                    break;
                }
            }
            self.line += 1;
            let filled = row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            row.width = if self.separator == b' ' { filled } else { row.cells.len() };
            row.cells.truncate(filled);
            if filled > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A quick way for a whole line whose cells are all plain. It appends their places in a text of `length` bytes that
    /// ends as this one does, and gives the row's width. Otherwise it takes nothing, but may have appended some.
    #[inline]
    pub fn next_plain(&mut self, length: usize, cells: &mut Vec<Range<usize>>) -> Option<usize> {
        let (bytes, offset, first) = (self.rest.as_bytes(), length - self.rest.len(), cells.len());
        let (mut start, mut filled) = (0, first);
        while self.separator != b' ' {
            let end = start + length_before([self.separator, b'\n'], &bytes[start..]);
            cells.push(offset + start..offset + end);
            if start < end {
                filled = is_plain(&bytes[start..end]).then_some(cells.len())?;
            }
            start = end + 1;
            if *bytes.get(end)? == b'\n' {
                let width = (filled > first).then_some(cells.len() - first)?;
                cells.truncate(filled);
                (self.rest, self.line) = (&self.rest[start..], self.line + 1);
                return Some(width);
            }
        }
        None
    }

    /// Takes a cell, up to the separator or line break after it.
    #[inline(always)]
    fn cell(&mut self) -> Result<Cow<'a, str>, Diagnostic> {
        let separator = self.separator;
        let other_separator = if separator == b' ' { b'\t' } else { separator };
        if separator == b' ' {
            self.rest = self.rest.trim_start_matches([' ', '\t']);
        }
        let length = |text: &str| length_before([separator, other_separator, b'\n'], text.as_bytes());
        let (plain, after_plain) = self.rest.split_at(length(self.rest));
        if is_plain(plain.as_bytes()) {
            self.rest = after_plain;
            return Ok(plain.into());
        }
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

/// Whether a cell surely has neither quotes nor spaces around it, as most do not.
#[inline(always)]
fn is_plain(cell: &[u8]) -> bool {
    matches!((cell.first(), cell.last()), (Some(b'#'..=b'<' | b'A'..=b'z'), Some(b'!'..=b'~')))
}

/// How many bytes come before the first of some.
#[inline(always)]
fn length_before<const N: usize>(ends: [u8; N], bytes: &[u8]) -> usize {
    words::find(bytes, ends, 0).unwrap_or(bytes.len())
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
        let mut row = Row::default();
        self.next_into(&mut row).map(|is_there| is_there.then_some(row)).transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_way_gives_the_same_row_or_none() {
        let (mut random, mut taken) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let text: String = (0..random.usize(..14))
                .filter_map(|_| random.choice(Vec::from_iter("aaab7,,,\n\n \"=é".chars())))
                .collect();
            let (mut quick, mut cells) = (Rows::new("", &text, b',', 1), Vec::new());
            let mut usual = quick.clone();
            if let Some(width) = quick.next_plain(text.len(), &mut cells) {
                let row = usual.next().unwrap().unwrap();
                assert_eq!(Vec::from_iter(cells.into_iter().map(|cell| &text[cell])), row.cells);
                assert_eq!((width, 1), (row.width, row.line));
                taken += 1;
            }
            assert_eq!((quick.rest, quick.line), (usual.rest, usual.line));
        }
        assert!(taken > 1000, "{taken}");
    }

    #[test]
    fn the_search_by_words_finds_the_first_end() {
        let (mut random, ends) = (fastrand::Rng::with_seed(1), *b", \n");
        for _ in 0..5000 {
            let bytes = Vec::from_iter(
                (0..random.usize(..40)).map(|_| if random.bool() { random.u8(..) } else { random.u8(8..48) }),
            );
            assert_eq!(
                length_before(ends, &bytes),
                bytes.iter().take_while(|byte| !ends.contains(byte)).count()
            );
        }
    }
}
