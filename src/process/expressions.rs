//! Cuts what a solver prints into whole S-expressions.

use std::io::{self, BufRead};

/// The longest expression that a solver may print.
const MAX_BYTES: usize = 256 << 20;

/// The next S-expression as one line of printable ASCII, or `None` at the end of the stream.
///
/// Comments are dropped. An expression that the end cuts short is dropped too, so that half of `unsat` or
/// of a list never counts.
pub fn next_expression(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let (mut text, mut depth) = (String::new(), 0_usize);
    let (mut quote, mut in_comment) = (None, false);
    for byte in io::Read::bytes(input) {
        let byte = byte?;
        match (byte, quote) {
            (b'\n', _) if in_comment => in_comment = false,
            _ if in_comment => continue,
            (b';', None) => {
                in_comment = true;
                continue;
            }
            (b'"' | b'|', None) => quote = Some(byte),
            // Z3 escapes a quote with a backslash, where the standard doubles it.
            (b'"', Some(b'"')) if text.ends_with('\\') => {}
            (_, Some(closing)) if byte == closing => quote = None,
            (b'(', None) => depth += 1,
            (b')', None) if depth <= 1 => return Ok(Some(text + ")")),
            (b')', None) => depth -= 1,
            _ => {}
        }
        match byte {
            // A bare word runs to the end of its line, so that `sat is not what I found` is not `sat`.
            b'\n' if depth == 0 && !text.is_empty() => return Ok(Some(text.trim_end().to_owned())),
            _ if byte.is_ascii_whitespace() && (text.is_empty() || text.ends_with(' ')) => {}
            _ if byte.is_ascii_whitespace() => text.push(' '),
            _ => text.push(if byte.is_ascii_graphic() { byte as char } else { '?' }),
        }
        if text.len() > MAX_BYTES {
            return Err(io::Error::other("its answer does not end"));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cuts_at_the_end_of_each_expression() {
        let mut input =
            "; hello (\r\nsat\r\n((x 1)\n  (|a)| é))\n(error \"a \\\"(\\\" or \"\")\"\"\")sat or not\n(uns"
                .as_bytes();
        let all: Vec<String> = std::iter::from_fn(|| next_expression(&mut input).unwrap()).collect();
        assert_eq!(all, ["sat", "((x 1) (|a)| ??))", r#"(error "a \"(\" or "")""")"#, "sat or not"]);
    }
}
