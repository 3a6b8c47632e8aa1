//! A history as `.trace` text.

use std::io::{self, Write};

use super::json::string;
use super::unfold::{Step, unfold};
use crate::graph::{Assignment, History, Time, Value};
use crate::trace::native::assumptions;
use crate::trace::native::tokens::spell_name;
use crate::trace::show_time;

/// Writes `.trace` text, one change a line, that reads back to the same history, but for its source lines.
pub fn write_text(history: &History, out: &mut dyn Write) -> io::Result<()> {
    for unknown in &history.unknowns {
        writeln!(out, "unknown {}: {}", spell_name(&unknown.name), unknown.sort.name())?;
    }
    for assumption in &history.assumptions {
        writeln!(out, "assume {}", assumptions::spell(assumption, history))?;
    }
    unfold(history, &mut |moment, step| {
        write!(out, "@{}", spell_time(history, history.time(moment)))?;
        match step {
            Step::Clock => writeln!(out),
            Step::Add { id, type_name, ends, attributes } => {
                let inside = format!(
                    "{}:{}{}",
                    spell_name(id),
                    spell_name(type_name),
                    spell_attributes(history, attributes)
                );
                match ends {
                    None => writeln!(out, " + ({inside})"),
                    Some((from, to)) => {
                        writeln!(out, " + ({})-[{inside}]->({})", spell_name(from), spell_name(to))
                    }
                }
            }
            Step::Set { id, attributes } => {
                writeln!(out, " set {}{}", spell_name(id), spell_attributes(history, attributes))
            }
            Step::Rename { id, to } => writeln!(out, " rename {} {}", spell_name(id), spell_name(to)),
            Step::Delete { id } => writeln!(out, " - {}", spell_name(id)),
        }
    })
}

/// A time as `.trace` text has it.
pub fn spell_time(history: &History, time: &Time) -> String {
    match time {
        Time::Known(number) => show_time(number, history.has_dates),
        Time::Unknown(unknown) => spell_value(history, Some(&Value::Unknown(*unknown))),
    }
}

/// A value as `.trace` text has it.
pub fn spell_value(history: &History, value: Option<&Value>) -> String {
    match value {
        None => "null".to_owned(),
        Some(Value::Number(number)) => number.to_string(),
        Some(Value::Text(text)) => string(history.symbols.text(*text)).to_string(),
        Some(Value::Bool(truth)) => truth.to_string(),
        Some(Value::Unknown(unknown)) => spell_name(&history.unknowns[unknown.0 as usize].name).into(),
    }
}

fn spell_attributes(history: &History, assignments: &[Assignment]) -> String {
    let spell = |assignment: &Assignment| {
        let key = spell_name(history.symbols.text(assignment.key));
        format!("{key}: {}", spell_value(history, history.value_of(assignment).as_ref()))
    };
    let pairs: Vec<_> = assignments.iter().map(spell).collect();
    if pairs.is_empty() { String::new() } else { format!(" {{{}}}", pairs.join(", ")) }
}
