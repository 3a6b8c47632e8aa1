//! Tables in text. One thread splits blocks of lines into cells while another puts those into columns.

use std::borrow::Cow;
use std::ops::Range;

use super::cells::{Stored, Table};
use super::header::Header;
use super::rows::{Row, Rows};
use crate::base::Diagnostic;
use crate::base::limits::MAX_LINE_BYTES;
use crate::trace::input::Input;
use crate::trace::pipeline::{self, Sink};
use crate::trace::reading::Reading;

/// Some rows, with the text that their cells are parts of.
#[derive(Default)]
struct Block {
    text: String,
    cells: Vec<Range<usize>>,
    /// Each row's line, its width, and its part of `cells`.
    rows: Vec<(usize, usize, Range<usize>)>,
}

/// Reads the rows below a header.
pub fn read(mut input: Input, header: Header, reading: &mut Reading) -> Result<Table, Diagnostic> {
    let (separator, threads) = (header.separator, reading.options.threads);
    let usual_width = header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let (mut table, mut short_rows, mut last_width) = (Table::new(header), 0, usual_width);
    let take = |block: Block| {
        let (mut admitted, first) = (Vec::with_capacity(block.rows.len()), table.lines.len());
        for (line, width, cells) in block.rows {
            let cells = &block.cells[cells];
            let is_admitted = if table.surely_admits(&block.text[cells[0].clone()], cells.len()) {
                table.lines.push(line);
                true
            } else {
                let cells = cells.iter().map(|cell| Cow::from(&block.text[cell.clone()])).collect();
                table.admit(&Row { cells, line, width, ..Row::default() }, reading)?
            };
            if is_admitted {
                (short_rows, last_width) = (short_rows + usize::from(width < usual_width), width);
                admitted.push(cells);
            }
        }
        // Column by column, so that the processor can look up several cells at once.
        for (position, column) in table.columns.iter_mut().enumerate() {
            for (row, cell) in
                (first..).zip(&admitted).filter_map(|(row, cells)| Some((row, cells.get(position)?)))
            {
                column.set(row, &block.text[cell.clone()], Stored::Spelled);
            }
        }
        Ok(())
    };
    let mut ends_in_break = true;
    input.expect_whole();
    pipeline::run(
        &mut input,
        threads,
        |input, sink| split(input, separator, &mut ends_in_break, sink),
        take,
    )?;
    // Rows may leave out their last cells, but if only the very last one does, it was not written whole.
    if last_width < usual_width && short_rows == 1 && !ends_in_break {
        let message = format!("the file is cut off: its last row has {last_width} of {usual_width} cells");
        return Err(Diagnostic::error(message).in_file(input.name(), table.lines.last().copied()));
    }
    Ok(table)
}

/// Hands on the rows before a faulty one too, so that the first error in the file is the one reported.
fn split(
    input: &mut Input,
    separator: u8,
    ends_in_break: &mut bool,
    sink: Sink<Block>,
) -> Result<(), Diagnostic> {
    // What is read and not yet split, its first line, and the length at which to try it again.
    let (mut text, mut line, mut enough) = (String::new(), 1, 0);
    loop {
        let more = input.next_lines()?;
        let is_last = more.is_none();
        if let Some(more) = more {
            if text.is_empty() {
                text = more.text
            } else {
                text.push_str(&more.text)
            }
            *ends_in_break = text.ends_with('\n');
            if text.len() < enough {
                continue;
            }
        }
        let (mut block, mut rows) = (Block::default(), Rows::new(input.name(), &text, separator, line));
        let (unquoted, outcome) = block.fill(&text, &mut rows);
        let rest = rows.rest.to_owned();
        (line, enough) = (rows.line, 2 * rest.len());
        block.text = std::mem::replace(&mut text, rest) + &unquoted;
        sink(block)?;
        // A quoted cell may go on in the lines that are still to come.
        if is_last || outcome.is_err() && text.len() > MAX_LINE_BYTES {
            return outcome;
        }
    }
}

impl Block {
    /// Takes the rows of a text, and leaves `rows` before the first that is faulty. Returns what must be
    /// appended to the text: the cells that had doubled quotes.
    fn fill<'a>(&mut self, text: &'a str, rows: &mut Rows<'a>) -> (String, Result<(), Diagnostic>) {
        let (mut unquoted, mut row) = (String::new(), Row::default());
        loop {
            let (first, line) = (self.cells.len(), rows.line);
            if let Some(width) = rows.next_plain(text.len(), &mut self.cells) {
                self.rows.push((line, width, first..self.cells.len()));
                continue;
            }
            self.cells.truncate(first);
            let before = rows.clone();
            match rows.next_into(&mut row) {
                Ok(true) => {}
                Ok(false) => return (unquoted, Ok(())),
                Err(error) => {
                    *rows = before;
                    return (unquoted, Err(error));
                }
            }
            self.cells.extend(row.cells.iter().map(|cell| {
                let start = match cell {
                    Cow::Borrowed("") => 0,
                    Cow::Borrowed(part) => part.as_ptr().addr() - text.as_ptr().addr(),
                    Cow::Owned(own) => {
                        unquoted.push_str(own);
                        text.len() + unquoted.len() - own.len()
                    }
                };
                start..start + cell.len()
            }));
            self.rows.push((row.line, row.width, first..self.cells.len()));
        }
    }
}
