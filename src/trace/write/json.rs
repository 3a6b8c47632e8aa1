//! The pieces of JSON that JSON Lines and the graph with history share.

use std::fmt;

use crate::base::Number;
use crate::graph::{Assignment, History, Time, UnknownId, Value};
use crate::trace::native::fields::{FRACTION_KEY, UNKNOWN_KEY};

/// A string in quotes.
pub fn string(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| match text.bytes().any(|byte| byte < b' ' || byte == b'"' || byte == b'\\') {
        true => write!(f, "{}", serde_json::Value::from(text)),
        false => write!(f, "\"{text}\""),
    })
}

/// A time: a number, a fraction in a string, or an unknown.
pub fn time(history: &History, time: &Time) -> String {
    match time {
        Time::Known(number) => seconds(number),
        Time::Unknown(id) => unknown(history, *id),
    }
}

/// A known time or a duration.
pub fn seconds(number: &Number) -> String {
    number.to_decimal().unwrap_or_else(|| format!("\"{number}\""))
}

/// An object of attributes.
pub fn attributes(history: &History, assignments: &[Assignment]) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        f.write_str("{")?;
        for (index, assignment) in assignments.iter().enumerate() {
            write!(
                f,
                "{}{}: ",
                if index > 0 { ", " } else { "" },
                string(history.symbols.text(assignment.key))
            )?;
            match &history.value_of(assignment) {
                None => f.write_str("null"),
                Some(Value::Number(value)) => f.write_str(&number(value)),
                Some(Value::Text(text)) => write!(f, "{}", string(history.symbols.text(*text))),
                Some(Value::Bool(truth)) => write!(f, "{truth}"),
                Some(Value::Unknown(id)) => f.write_str(&unknown(history, *id)),
            }?;
        }
        f.write_str("}")
    })
}

/// A number as the value of an attribute.
pub fn number(number: &Number) -> String {
    number.to_decimal().unwrap_or_else(|| format!(r#"{{"{FRACTION_KEY}": "{number}"}}"#))
}

fn unknown(history: &History, id: UnknownId) -> String {
    format!(r#"{{"{UNKNOWN_KEY}": {}}}"#, string(&history.unknowns[id.0 as usize].name))
}
