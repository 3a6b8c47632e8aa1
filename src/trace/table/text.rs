//! Tables in text, which are read as a stream.

use super::cells::Table;
use super::header::Header;
use super::rows::Rows;
use crate::base::Diagnostic;
use crate::base::limits::MAX_LINE_BYTES;
use crate::trace::input::Input;
use crate::trace::reading::Reading;

/// Reads the rows below a header.
pub fn read(mut input: Input, header: Header, reading: &mut Reading) -> Result<Table, Diagnostic> {
    let (file, separator) = (input.name().to_owned(), header.separator);
    let usual_width = header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let (mut table, mut short_rows, mut last_width) = (Table::new(header), 0, usual_width);
    // What is read and not yet taken, its first line, and the length at which to try it again.
    let (mut text, mut line, mut enough, mut ends_in_break) = (String::new(), 1, 0, true);
    input.expect_whole();
    loop {
        let more = input.next_lines()?;
        if let Some(more) = &more {
            text.push_str(&more.text);
            ends_in_break = text.ends_with('\n');
            if text.len() < enough {
                continue;
            }
        }
        let mut rows = Rows::new(&file, &text, separator, line);
        let mut untaken = rows.clone();
        while let Some(row) = rows.next() {
            let row = match row {
                // A quoted cell may go on in the lines that are still to come.
                Err(_) if more.is_some() && untaken.rest.len() <= MAX_LINE_BYTES => break,
                row => row?,
            };
            if table.push(&row, reading)? {
                (short_rows, last_width) = (short_rows + usize::from(row.width < usual_width), row.width);
            }
            untaken = rows.clone();
        }
        (line, enough) = (untaken.line, 2 * untaken.rest.len());
        text = untaken.rest.to_owned();
        if more.is_none() {
            break;
        }
    }
    // Rows may leave out their last cells, but if only the very last one does, it was not written whole.
    if last_width < usual_width && short_rows == 1 && !ends_in_break {
        let message = format!("the file is cut off: its last row has {last_width} of {usual_width} cells");
        return Err(Diagnostic::error(message).in_file(file, table.lines.last().copied()));
    }
    Ok(table)
}
