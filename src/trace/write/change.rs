//! A single change as a line of JSON Lines.

use std::fmt::{self, Write};

use super::json::{self, string};
use crate::trace::change::{Change, Given, Operation, Put, When};
use crate::trace::time::{Stamp, as_date};

/// Appends the line of a change whose time and values are known, unless JSON Lines has no word for it.
pub fn spell_change(change: Change, out: &mut String) {
    // Writing to a string cannot fail.
    let _ = write_change(change, out);
}

fn write_change(change: Change, out: &mut String) -> fmt::Result {
    let text = |id| string(change.texts.get(id));
    let (op, id, type_name, ends) = match change.operation {
        Operation::Clock => ("", None, None, None),
        Operation::Add { id, type_name, ends } => ("add", Some(*id), Some(*type_name), *ends),
        Operation::Put(put) => ("put", Some(put.id), put.type_name, put.ends),
        Operation::Set { id } => ("set", Some(*id), None, None),
        Operation::Rename { id, .. } => ("rename", Some(*id), None, None),
        Operation::Delete { id } => ("delete", Some(*id), None, None),
        Operation::Drop { id } => ("drop", Some(*id), None, None),
        Operation::Seal { .. }
        | Operation::Event { .. }
        | Operation::Declare { .. }
        | Operation::Assume { .. } => {
            return Ok(());
        }
    };
    match change.time {
        When::At(Stamp::Date(time)) if let Some(date) = as_date(time) => {
            write!(out, r#"{{"time": "{date}""#)?
        }
        When::At(stamp) => write!(out, r#"{{"time": {}"#, json::seconds(stamp.number()))?,
        When::AsBefore | When::Unknown(_) => return Ok(()),
    }
    id.map_or(Ok(()), |id| write!(out, r#", "op": "{op}", "id": {}"#, text(id)))?;
    type_name.map_or(Ok(()), |name| write!(out, r#", "type": {}"#, text(name)))?;
    ends.map_or(Ok(()), |(from, to)| write!(out, r#", "from": {}, "to": {}"#, text(from), text(to)))?;
    match change.operation {
        Operation::Rename { to, .. } => write!(out, r#", "to": {}"#, text(*to))?,
        Operation::Put(put) => write_put_fields(put, change, out)?,
        _ => {}
    }
    let attributes = if id.is_some() { change.attributes } else { &[] };
    for (position, (key, given)) in attributes.iter().enumerate() {
        write!(out, "{}{}: ", if position == 0 { r#", "attrs": {"# } else { ", " }, text(*key))?;
        match given {
            Given::Nothing | Given::Unknown(_) => out.write_str("null"),
            Given::Number(number) => out.write_str(&json::number(number)),
            Given::Text(value) => write!(out, "{}", text(*value)),
            Given::Bool(truth) => write!(out, "{truth}"),
        }?;
    }
    out.write_str(if attributes.is_empty() { "}\n" } else { "}}\n" })
}

fn write_put_fields(put: &Put, change: Change, out: &mut String) -> fmt::Result {
    let text = |id| string(change.texts.get(id));
    out.write_str(if put.replaces { r#", "replace": true"# } else { "" })?;
    put.lifetime.iter().try_for_each(|length| write!(out, r#", "for": {}"#, json::seconds(length)))?;
    for (position, (type_name, targets)) in put.edges.iter().enumerate() {
        let targets = Vec::from_iter(targets.iter().map(|target| text(*target).to_string())).join(", ");
        write!(
            out,
            "{}{}: [{targets}]",
            if position == 0 { r#", "edges": {"# } else { ", " },
            text(*type_name)
        )?;
    }
    out.write_str(if put.edges.is_empty() { "" } else { "}" })
}
