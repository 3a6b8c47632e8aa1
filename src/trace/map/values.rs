//! Between our JSON and cells, and jaq's values. Numbers pass both ways as they are spelled.

use std::borrow::Cow;
use std::fmt::Write;

use jaq_json::{Map, Num, Val};

use crate::base::limits::MAX_NESTING;
use crate::base::{Diagnostic, Number};
use crate::trace::json::{Scalar, Scanner};
use crate::trace::reading::Reading;
use crate::trace::table::Meaning;

/// A decimal of at most this many digits survives the way through a float.
const SAFE_DIGITS: usize = 15;

/// Reads a JSON value.
pub fn scan(scanner: &mut Scanner) -> Result<Val, Diagnostic> {
    Ok(match scanner.peek() {
        Some(b'{') => {
            let mut members = Map::default();
            scanner.object(|scanner, key| {
                scan(scanner).map(|value| _ = members.insert(key.to_owned().into(), value))
            })?;
            Val::obj(members)
        }
        Some(b'[') => {
            let mut items = Vec::new();
            scanner.array(|scanner| scan(scanner).map(|item| items.push(item)))?;
            Val::Arr(items.into())
        }
        Some(b'N' | b'I' | b'-') if scanner.eat_not_finite() => Val::Num(Num::Float(f64::NAN)),
        _ => match scanner.scalar("a value")? {
            Scalar::Null => Val::Null,
            Scalar::Bool(truth) => Val::Bool(truth),
            Scalar::Text(text) => text.into_owned().into(),
            Scalar::Number(spelling) => {
                spelling.parse::<Number>().map_err(|cause| scanner.error(cause.to_string()))?;
                number(spelling)
            }
        },
    })
}

/// A cell of a table. A date stays as it is written.
pub fn of_cell(meaning: &Meaning, cell: &str) -> Val {
    match meaning {
        Meaning::Missing => Val::Null,
        Meaning::Text | Meaning::Date(_) => cell.to_owned().into(),
        Meaning::Bool(truth) => Val::Bool(*truth),
        Meaning::Number(value) => number(&value.to_string()),
    }
}

fn number(spelling: &str) -> Val {
    Val::Num(Num::from_str_radix(spelling, 10).unwrap_or_else(|| Num::Dec(spelling.to_owned().into())))
}

/// The text of a string.
pub fn text(value: &Val) -> Option<Cow<'_, str>> {
    if let Val::TStr(bytes) | Val::BStr(bytes) = value { Some(String::from_utf8_lossy(bytes)) } else { None }
}

/// A member of an object.
pub fn member<'a>(object: &'a Val, key: &str) -> Option<&'a Val> {
    if let Val::Obj(members) = object { members.get(&Val::from(key.to_owned())) } else { None }
}

/// The text of an output `{"warn": TEXT}`.
pub fn warning(output: &Val) -> Option<Cow<'_, str>> {
    let is_single = matches!(output, Val::Obj(members) if members.len() == 1);
    text(is_single.then(|| member(output, "warn"))??)
}

/// Appends a value as JSON, and counts in warnings the numbers that are not exact.
pub fn write(value: &Val, json: &mut String, reading: &mut Reading) -> Result<(), Diagnostic> {
    write_within(value, 0, json, reading)
}

fn write_within(
    value: &Val,
    depth: usize,
    json: &mut String,
    reading: &mut Reading,
) -> Result<(), Diagnostic> {
    if depth > MAX_NESTING {
        return Err(reading
            .folder
            .error(format!("the map gives a value nested more than {MAX_NESTING} levels deep")));
    }
    match value {
        Val::TStr(bytes) | Val::BStr(bytes) => write_text(&String::from_utf8_lossy(bytes), json),
        Val::Arr(items) => {
            json.push('[');
            for (position, item) in items.iter().enumerate() {
                json.push_str(if position > 0 { ", " } else { "" });
                write_within(item, depth + 1, json, reading)?;
            }
            json.push(']');
        }
        Val::Obj(members) => {
            json.push('{');
            for (position, (key, member)) in members.iter().enumerate() {
                json.push_str(if position > 0 { ", " } else { "" });
                write_text(&text(key).unwrap_or_else(|| key.to_string().into()), json);
                json.push_str(": ");
                write_within(member, depth + 1, json, reading)?;
            }
            json.push('}');
        }
        Val::Num(Num::Float(float)) if !float.is_finite() => {
            reading.count("values that are NaN or infinite are left out");
            json.push_str("null");
        }
        Val::Num(Num::Float(float)) => {
            let spelling = float.to_string();
            if spelling.trim_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count() > SAFE_DIGITS
            {
                reading.count("numbers that the map computed in floating point may be rounded");
            }
            json.push_str(&spelling);
        }
        Val::Num(number) => _ = write!(json, "{number}"),
        Val::Bool(truth) => json.push_str(if *truth { "true" } else { "false" }),
        Val::Null => json.push_str("null"),
    }
    Ok(())
}

fn write_text(text: &str, json: &mut String) {
    if text.bytes().any(|byte| byte == b'"' || byte == b'\\' || byte < b' ') {
        _ = write!(json, "{}", serde_json::Value::from(text));
    } else {
        json.extend(["\"", text, "\""]);
    }
}
