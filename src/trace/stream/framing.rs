//! Tells where a record ends that may take several lines, without waiting for the line after it.

use crate::trace::input::is_comment;

/// How the records of a format are laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// An object ends where its braces are closed. Arrays around objects are passed over.
    Json,
    /// A statement ends with a line on which all brackets are closed, and that does not ask for more.
    Statements,
    /// A row ends with a line that leaves no quote open.
    Rows,
}

/// A quoted cell with more lines than this is taken for a quote that is never closed.
pub const MOST_LINES_OF_ROW: usize = 50;

impl Framing {
    /// Takes the next line of a record in which `open` brackets or quotes are open. Tells whether the record ends.
    pub fn ends_record(self, line: &str, open: &mut i64) -> bool {
        let (opening, closing): (&[u8], &[u8]) = match self {
            Framing::Json => (b"{", b"}"),
            Framing::Statements => (b"([{", b")]}"),
            Framing::Rows => {
                *open = (*open + memchr::memchr_iter(b'"', line.as_bytes()).count() as i64) % 2;
                return *open == 0;
            }
        };
        let code = if is_comment(line.trim_start()) { "" } else { line };
        let (mut bytes, mut quote, mut last) = (code.bytes(), None, b' ');
        while let Some(byte) = bytes.next() {
            match (quote, byte) {
                (Some(b'"'), b'\\') => _ = bytes.next(),
                (Some(mark), _) => quote = quote.filter(|_| byte != mark),
                (None, b'#') => break,
                (None, b'"' | b'`') => quote = Some(byte),
                (None, _) => *open += i64::from(opening.contains(&byte)) - i64::from(closing.contains(&byte)),
            }
            last = if byte.is_ascii_whitespace() { last } else { byte };
        }
        // No string goes on in the next line, so this record is cut off.
        quote.is_some() || *open <= 0 && !(self == Framing::Statements && b",-".contains(&last))
    }

    /// Whether a line can only be the first of a record. An unfinished one before it was cut off.
    pub fn starts_record(self, line: &str) -> bool {
        match self {
            Framing::Json => line.starts_with('{'),
            Framing::Statements => line.starts_with('@'),
            Framing::Rows => false,
        }
    }
}
