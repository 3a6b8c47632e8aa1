//! Splits text into words, numbers, strings and symbols. `#` starts a comment.

use crate::base::{Diagnostic, Source, Span};

/// How one language's tokens differ from another's.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    /// Its punctuation. The longest match wins.
    pub symbols: &'static [&'static str],
    /// Whether numbers may have a fraction and an exponent.
    pub decimals: bool,
    /// Whether words may have letters beyond ASCII, and backticks quote any name.
    pub free_names: bool,
}

/// A token and where it stands. Its spelling is the source's text at `span`.
#[derive(Clone, Debug, PartialEq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

/// The kinds of token.
#[derive(Clone, Debug, PartialEq)]
pub enum TokenKind {
    /// A name or keyword.
    Word,
    /// A name in backticks, in which a doubled backtick stands for one. It is never a keyword.
    Quoted(String),
    /// A number without a sign.
    Number,
    /// A string as in JSON, decoded.
    Text(String),
    /// One of the dialect's symbols.
    Symbol,
    /// The end of the input.
    End,
}

/// All tokens of a source, the last being `End`.
pub fn tokenize(source: &Source, dialect: Dialect) -> Result<Vec<Token>, Diagnostic> {
    let text = source.text();
    let mut tokens: Vec<Token> = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        if first.is_whitespace() || first == '\u{feff}' {
            start += first.len_utf8();
        } else if first == '#' {
            start += rest.find('\n').unwrap_or(rest.len());
        } else {
            let (kind, length) = token(rest, first, dialect)
                .map_err(|(length, error)| error.at(source, Span { start, end: start + length }))?;
            tokens.push(Token { kind, span: Span { start, end: start + length } });
            start += length;
        }
    }
    let end = tokens.last().map_or(0, |last| last.span.end);
    tokens.push(Token { kind: TokenKind::End, span: Span { start: end, end } });
    Ok(tokens)
}

/// A token or an error, each with its length.
type Scanned = Result<(TokenKind, usize), (usize, Diagnostic)>;

fn token(rest: &str, first: char, dialect: Dialect) -> Scanned {
    let in_word =
        |c: char| c == '_' || c.is_ascii_alphanumeric() || dialect.free_names && c.is_alphanumeric();
    if first.is_ascii_digit() {
        return Ok((TokenKind::Number, number_length(rest.as_bytes(), dialect.decimals)));
    }
    if in_word(first) {
        return Ok((TokenKind::Word, rest.find(|c| !in_word(c)).unwrap_or(rest.len())));
    }
    if first == '"' {
        return string(rest);
    }
    if first == '`' && dialect.free_names {
        return quoted_name(rest);
    }
    let longest = dialect.symbols.iter().filter(|symbol| rest.starts_with(**symbol)).map(|s| s.len()).max();
    longest.map(|length| (TokenKind::Symbol, length)).ok_or_else(|| {
        let error = Diagnostic::error(format!("unexpected character `{}`", first.escape_debug()));
        let is_quote = matches!(first, '\'' | '“' | '”' | '„' | '‘' | '’');
        (
            first.len_utf8(),
            if is_quote { error.with_help("strings go in straight double quotes") } else { error },
        )
    })
}

fn number_length(bytes: &[u8], decimals: bool) -> usize {
    let digits_from = |at: usize| bytes.iter().skip(at).take_while(|byte| byte.is_ascii_digit()).count();
    let mut length = digits_from(0);
    if decimals && bytes.get(length) == Some(&b'.') && digits_from(length + 1) > 0 {
        length += 1 + digits_from(length + 1);
    }
    if decimals && matches!(bytes.get(length), Some(b'e' | b'E')) {
        let first_digit = length + 1 + usize::from(matches!(bytes.get(length + 1), Some(b'+' | b'-')));
        if digits_from(first_digit) > 0 {
            length = first_digit + digits_from(first_digit);
        }
    }
    length
}

fn string(rest: &str) -> Scanned {
    let mut escaped = false;
    for (at, byte) in rest.bytes().enumerate().skip(1).take_while(|(_, byte)| *byte != b'\n') {
        if byte == b'"' && !escaped {
            let invalid = |_| {
                let help = r#"strings are as in JSON: write \\ for a backslash"#;
                (at + 1, Diagnostic::error("invalid escape or control character in a string").with_help(help))
            };
            return Ok((
                TokenKind::Text(serde_json::from_str(&rest[..=at].replace('\t', "\\t")).map_err(invalid)?),
                at + 1,
            ));
        }
        escaped = byte == b'\\' && !escaped;
    }
    Err((1, Diagnostic::error("this string is never closed").with_help("end it with `\"` on the same line")))
}

fn quoted_name(rest: &str) -> Scanned {
    let bytes = rest.as_bytes();
    let mut at = 1;
    loop {
        match (bytes.get(at), bytes.get(at + 1)) {
            (Some(b'`'), Some(b'`')) => at += 2,
            (Some(b'`'), _) => return Ok((TokenKind::Quoted(rest[1..at].replace("``", "`")), at + 1)),
            (None | Some(b'\n'), _) => {
                let help = "end it with a backtick on the same line";
                return Err((1, Diagnostic::error("this quoted name is never closed").with_help(help)));
            }
            _ => at += 1,
        }
    }
}
