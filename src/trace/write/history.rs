//! A history as the JSON document that `fold` prints, with a line for each element.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::json::{self, string};
use super::unfold::assignment_runs;
use crate::graph::{ElementId, History, Moment};
use crate::trace::native::assumptions;
use crate::trace::native::history::{FORMAT, MOMENT_KEY, VERSION};

/// Writes the document. It reads back to the same history, with its source and lines.
pub fn write_history(history: &History, out: &mut dyn Write) -> io::Result<()> {
    let times: Vec<_> = history.times.iter().map(|time| json::time(history, time)).collect();
    writeln!(out, "{{\n  \"format\": \"{FORMAT}\",\n  \"version\": {VERSION},")?;
    writeln!(out, "  \"source\": {},\n  \"dates\": {},", string(&history.source), history.has_dates)?;
    if !history.is_concrete() || !history.assumptions.is_empty() {
        let unknowns = history.unknowns.iter();
        let unknowns =
            unknowns.map(|it| format!(r#"{{"name": {}, "sort": "{}"}}"#, string(&it.name), it.sort.name()));
        writeln!(out, "  \"unknowns\": {},", array(unknowns))?;
        let conditions =
            history.assumptions.iter().map(|it| string(&assumptions::spell(it, history)).to_string());
        writeln!(out, "  \"assumptions\": {},", array(conditions))?;
    }
    writeln!(out, "  \"start\": {},\n  \"end\": {},", times[0], times[times.len() - 1])?;
    writeln!(out, "  \"times\": [{}],", times.join(", "))?;
    let times = without_repeats(history, times);
    write!(out, "  \"elements\": [")?;
    for element in history.element_ids() {
        write!(out, "{}\n    ", if element.0 > 0 { "," } else { "" })?;
        write_element(history, element, &times, out)?;
    }
    writeln!(out, "\n  ]\n}}")
}

/// Around an unknown time, one time may be listed twice. Its second moment is then given by position.
fn without_repeats(history: &History, mut times: Vec<String>) -> Vec<String> {
    if !history.is_concrete() {
        let mut seen = FxHashSet::default();
        for (index, _) in history.times.iter().enumerate().filter(|(_, time)| !seen.insert(*time)) {
            times[index] = format!(r#"{{"{MOMENT_KEY}": {index}}}"#);
        }
    }
    times
}

fn write_element(history: &History, id: ElementId, times: &[String], out: &mut dyn Write) -> io::Result<()> {
    let element = history.element(id);
    let time = |moment: Moment| times[moment.0 as usize].as_str();
    let line = |key: &str, line: u32| if line > 0 { format!(r#", "{key}": {line}"#) } else { String::new() };
    let (first_id, type_name) = (string(history.ids.get(element.id)), string(history.type_of(id)));
    write!(out, r#"{{"index": {}, "id": {first_id}, "type": {type_name}"#, id.0)?;
    if let Some((from, to)) = element.ends {
        write!(out, r#", "from": {}, "to": {}"#, from.0, to.0)?;
    }
    write!(out, r#", "cts": {}, "dts": {}"#, time(element.created), element.deleted.map_or("null", time))?;
    write!(out, "{}{}", line("line", element.created_line), line("deleted_line", element.deleted_line))?;
    let mut runs =
        assignment_runs(history, id).flat_map(|run| run.chunk_by(|a, b| a.line == b.line)).peekable();
    let initial = runs.next_if(|run| (run[0].moment, run[0].line) == (element.created, element.created_line));
    write!(out, r#", "attrs": {}"#, json::attributes(history, initial.unwrap_or_default()))?;
    if runs.peek().is_some() {
        let sets = runs.map(|run| {
            let attributes = json::attributes(history, run);
            format!(
                r#"{{"time": {}{}, "attrs": {attributes}}}"#,
                time(run[0].moment),
                line("line", run[0].line)
            )
        });
        write!(out, r#", "sets": {}"#, array(sets))?;
    }
    if !history.renames_of(id).is_empty() {
        let renames = history.renames_of(id).iter().map(|rename| {
            let to = string(history.ids.get(rename.id));
            format!(r#"{{"time": {}{}, "to": {to}}}"#, time(rename.moment), line("line", rename.line))
        });
        write!(out, r#", "renames": {}"#, array(renames))?;
    }
    write!(out, "}}")
}

fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}
