//! The names and constants of `.trace` text, read and written.

use std::borrow::Cow;

use clap::ValueEnum;

use crate::base::{Diagnostic, Literal, Number, Span};
use crate::graph::Quantity;
use crate::syntax::{Cursor, Dialect, TokenKind};
use crate::trace::{Folder, TimeUnit};

/// The tokens of `.trace` text.
pub const DIALECT: Dialect = Dialect {
    symbols: &[
        "@", "+", "-", "*", "/", "(", ")", "[", "]", "{", "}", ",", ":", "=", "!=", "<", "<=", ">", ">=",
    ],
    decimals: true,
    free_names: true,
};

/// Words that mean something where an unknown could stand.
const RESERVED: [&str; 6] = ["true", "false", "null", "not", "and", "or"];

/// Whether the next token starts a line, or there is none.
pub fn starts_line(cursor: &Cursor) -> bool {
    let gap = Span { start: cursor.previous_span().end.min(cursor.span().start), end: cursor.span().start };
    cursor.at_end() || cursor.source().slice(gap).contains('\n')
}

/// Whether a name is next.
pub fn at_name(cursor: &Cursor) -> bool {
    !matches!(cursor.peek().kind, TokenKind::Symbol | TokenKind::End)
}

/// Takes an id, a type or a key: a word, a number, or anything in backticks or double quotes.
pub fn name(cursor: &mut Cursor, what: &str) -> Result<(String, Span), Diagnostic> {
    let start = cursor.span();
    match cursor.peek().kind.clone() {
        TokenKind::Text(text) => Ok((text, cursor.advance().span)),
        TokenKind::Number => {
            cursor.advance();
            if cursor.touches_previous() && cursor.peek().kind == TokenKind::Word {
                cursor.advance();
            }
            Ok((cursor.source().slice(cursor.since(start)).to_owned(), cursor.since(start)))
        }
        _ => cursor.name(what, &[]),
    }
}

/// Takes the name of an unknown.
pub fn unknown_name(cursor: &mut Cursor, what: &str) -> Result<(String, Span), Diagnostic> {
    cursor.name(what, &RESERVED)
}

/// Takes a number or a fraction, perhaps negative, without its unit.
pub fn signed_number(cursor: &mut Cursor) -> Result<Number, Diagnostic> {
    let (start, is_negative) = (cursor.span(), cursor.eat("-"));
    let mut number = cursor.number()?;
    if cursor.eat("/") {
        let quotient = number.checked_div(&cursor.number()?);
        number = quotient.ok_or_else(|| cursor.source().error(cursor.since(start), "division by zero"))?;
    }
    Ok(if is_negative { -&number } else { number })
}

/// Takes the unit that touches a number, if there is one.
pub fn unit(cursor: &mut Cursor) -> Result<Option<Number>, Diagnostic> {
    if !cursor.touches_previous() || cursor.peek().kind != TokenKind::Word {
        return Ok(None);
    }
    let unit = TimeUnit::from_str(cursor.spelling(), false);
    let unit = unit.map_err(|_| cursor.expected("a unit (ms, s, min, h or d)"))?;
    cursor.advance();
    Ok(Some(unit.seconds()))
}

/// Takes a constant or an unknown.
pub fn atom(cursor: &mut Cursor, folder: &Folder) -> Result<Quantity, Diagnostic> {
    let literal = if let TokenKind::Text(text) = cursor.peek().kind.clone() {
        cursor.advance();
        Literal::Text(text)
    } else if cursor.is("-") || cursor.peek().kind == TokenKind::Number {
        let number = signed_number(cursor)?;
        Literal::Number(unit(cursor)?.map_or(number.clone(), |unit| &number * &unit))
    } else if cursor.is("true") || cursor.is("false") {
        let truth = cursor.is("true");
        cursor.advance();
        Literal::Bool(truth)
    } else {
        let (name, span) = unknown_name(cursor, "a value")?;
        return folder.unknown(&name).map(Quantity::Unknown).map_err(|error| error.at(cursor.source(), span));
    };
    Ok(Quantity::Literal(literal))
}

/// A name as text must spell it.
pub fn spell_name(name: &str) -> Cow<'_, str> {
    let is_word = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|c| c == '_' || c.is_alphanumeric());
    if is_word && !RESERVED.contains(&name) {
        name.into()
    } else if name.contains(['\n', '\r', '\0']) {
        Literal::Text(name.to_owned()).to_string().into()
    } else {
        format!("`{}`", name.replace('`', "``")).into()
    }
}
