//! A history as JSON Lines of changes.

use std::io::{self, Write};

use super::json::{self, string};
use super::unfold::{Step, unfold};
use crate::graph::History;
use crate::trace::native::assumptions;
use crate::trace::time::as_date;

/// Writes JSON Lines that read back to the same history, but for its source lines.
pub fn write_jsonl(history: &History, out: &mut dyn Write) -> io::Result<()> {
    for unknown in &history.unknowns {
        writeln!(out, r#"{{"unknown": {}, "sort": "{}"}}"#, string(&unknown.name), unknown.sort.name())?;
    }
    for assumption in &history.assumptions {
        writeln!(out, r#"{{"assume": {}}}"#, string(&assumptions::spell(assumption, history)))?;
    }
    let (mut spelled_moment, mut spelling) = (None, String::new());
    unfold(history, &mut |moment, step| {
        if spelled_moment.replace(moment) != Some(moment) {
            let time = history.time(moment);
            let date = time.known().filter(|_| history.has_dates).and_then(as_date);
            spelling = date.map_or_else(|| json::time(history, time), |date| format!("\"{date}\""));
        }
        write!(out, r#"{{"time": {spelling}"#)?;
        match step {
            Step::Clock => {}
            Step::Add { id, type_name, ends, .. } => {
                write!(out, r#", "op": "add", "id": {}, "type": {}"#, string(id), string(type_name))?;
                if let Some((from, to)) = ends {
                    write!(out, r#", "from": {}, "to": {}"#, string(from), string(to))?;
                }
            }
            Step::Set { id, .. } => write!(out, r#", "op": "set", "id": {}"#, string(id))?,
            Step::Rename { id, to } => {
                write!(out, r#", "op": "rename", "id": {}, "to": {}"#, string(id), string(to))?
            }
            Step::Delete { id } => write!(out, r#", "op": "delete", "id": {}"#, string(id))?,
        }
        if let Step::Add { attributes, .. } | Step::Set { attributes, .. } = step
            && !attributes.is_empty()
        {
            write!(out, r#", "attrs": {}"#, json::attributes(history, attributes))?;
        }
        writeln!(out, "}}")
    })
}
