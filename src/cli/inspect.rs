//! `tempograph inspect`: what can be asked about a trace.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;

use super::trace_options::TraceOptions;
use super::{Exit, Outcome, output};
use crate::base::{DeclaredSort, Number};
use crate::explain::in_units;
use crate::graph::{History, Tally, Time, TypeTally, Value};
use crate::mtgl::Census;
use crate::trace::{Ending, Trace, spell_name, spell_time, spell_value};

/// The room for the sample values of a key, and for a declaration on one line, in characters.
const SAMPLE_WIDTH: usize = 60;
const LINE_WIDTH: usize = 100;

/// How many of a key's most frequent values JSON has.
const JSON_SAMPLES: usize = 20;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The trace, or - for standard input. Several files are merged by time
    #[arg(value_name = "TRACE", required = true)]
    traces: Vec<PathBuf>,
    /// Print a type graph to start a property file with
    #[arg(long)]
    types: bool,
    /// Print the summary as JSON
    #[arg(long, conflicts_with = "types")]
    json: bool,
    #[command(flatten)]
    reading: TraceOptions,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let Trace { history, mut columns, .. } =
        arguments.reading.read_all(&arguments.traces, None, Ending::Complete)?;
    columns.dedup();
    let types = types_of(&history);
    if arguments.json {
        output::print_json(&as_json(&history, &columns, &types))?;
        return Ok(Exit::Success);
    }
    output::print_with(|out| match arguments.types {
        true => types.iter().try_for_each(|found| declare(found, out)),
        false => summarise(&history, &columns, &types, out),
    })?;
    Ok(Exit::Success)
}

/// A type that the trace has.
struct Type {
    name: String,
    is_edge: bool,
    /// For an edge type, the pairs of source and target types.
    shapes: Vec<(String, String)>,
    keys: Vec<Key>,
}

/// A key that has a value somewhere.
struct Key {
    name: String,
    sorts: Vec<DeclaredSort>,
    changes: bool,
}

impl Key {
    fn sort_names(&self) -> String {
        self.sorts.iter().map(|sort| sort.name()).collect::<Vec<_>>().join(" or ")
    }
}

/// Node types and then edge types, each in order of appearance.
fn types_of(history: &History) -> Vec<Type> {
    let census = Census::of(history);
    let mut types = Vec::new();
    for seen in &census.types {
        let keys = seen.keys.iter().filter_map(|key| {
            let mut sorts: Vec<_> = key.sorts().map(|(sort, _)| sort).collect();
            if sorts.contains(&DeclaredSort::Real) {
                sorts.retain(|sort| *sort != DeclaredSort::Int);
            }
            (!sorts.is_empty()).then(|| Key {
                name: key.name.clone(),
                sorts,
                changes: key.changed_line.is_some(),
            })
        });
        types.push(Type {
            name: seen.name.clone(),
            is_edge: seen.is_edge,
            shapes: Vec::new(),
            keys: keys.collect(),
        });
    }
    for join in &census.joins {
        let shape = (types[join.source].name.clone(), types[join.target].name.clone());
        types[join.edge].shapes.push(shape);
    }
    types.sort_by_key(|found| found.is_edge);
    types
}

fn declare(found: &Type, out: &mut dyn Write) -> io::Result<()> {
    let mut head = format!("{} {}", if found.is_edge { "edge" } else { "node" }, spell_name(&found.name));
    if found.is_edge {
        let (sources, targets): (Vec<_>, Vec<_>) = found.shapes.iter().map(|(from, to)| (from, to)).unzip();
        head += &format!(": {} -> {}", alternatives(sources), alternatives(targets));
    }
    let (keys, mixed): (Vec<_>, Vec<_>) = found.keys.iter().partition(|key| key.sorts.len() == 1);
    for key in mixed {
        writeln!(out, "# {} cannot be declared: it is {}.", spell_name(&key.name), key.sort_names())?;
    }
    let keys: Vec<_> =
        keys.iter().map(|key| format!("{}: {}", spell_name(&key.name), key.sort_names())).collect();
    match keys.join(", ") {
        flat if flat.is_empty() => writeln!(out, "{head}"),
        flat if head.len() + flat.len() < LINE_WIDTH => writeln!(out, "{head} {{{flat}}}"),
        _ => writeln!(out, "{head} {{\n  {}\n}}", keys.join(",\n  ")),
    }
}

fn alternatives(mut names: Vec<&String>) -> String {
    names.sort();
    names.dedup();
    names.iter().map(|name| spell_name(name)).collect::<Vec<_>>().join(" | ")
}

fn summarise(history: &History, columns: &[String], types: &[Type], out: &mut dyn Write) -> io::Result<()> {
    let (start, end) = (history.time(History::START), history.time(history.end()));
    let length = end
        .known()
        .zip(start.known())
        .filter(|_| history.has_dates)
        .map(|(end, start)| duration(&(end - start)));
    let length = length.map_or(String::new(), |length| format!(" ({length})"));
    writeln!(out, "from {} to {}{length}", spell_time(history, start), spell_time(history, end))?;
    let edges = history.elements.iter().filter(|element| element.ends.is_some()).count();
    let nodes = history.elements.len() - edges;
    writeln!(
        out,
        "{}, {}, {}",
        counted(history.times.len(), "time"),
        counted(nodes, "node"),
        counted(edges, "edge")
    )?;
    for roles in columns {
        writeln!(out, "columns: {roles}")?;
    }
    for unknown in &history.unknowns {
        writeln!(out, "unknown {}: {}", spell_name(&unknown.name), unknown.sort.name())?;
    }
    let tally = Tally::of(history);
    for found in types {
        let tally = tally.of_type(&found.name, found.is_edge);
        let deleted = if tally.deleted == 0 { "none".to_owned() } else { tally.deleted.to_string() };
        let (kind, name) = (if found.is_edge { "edge" } else { "node" }, spell_name(&found.name));
        writeln!(out, "\n{kind} {name}: {}, {deleted} deleted", tally.elements)?;
        for (from, to) in &found.shapes {
            let count = tally.shapes[&(from.as_str(), to.as_str())];
            writeln!(out, "  (:{})-[:{name}]->(:{}): {count}", spell_name(from), spell_name(to))?;
        }
        list_keys(history, found, tally, out)?;
    }
    Ok(())
}

fn list_keys(history: &History, found: &Type, tally: &TypeTally, out: &mut dyn Write) -> io::Result<()> {
    let row = |key: &Key| {
        let counts = tally.keys.get(&history.symbols.find(&key.name)?)?;
        let share =
            if counts.elements == tally.elements { "all".to_owned() } else { counts.elements.to_string() };
        let share = format!("on {share}{}", if key.changes { ", changes" } else { "" });
        Some([spell_name(&key.name).into(), key.sort_names(), share, samples(history, &counts.values())])
    };
    let rows: Vec<[String; 4]> = found.keys.iter().filter_map(row).collect();
    let width = |column: usize| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(SAMPLE_WIDTH)
    };
    let [names, sorts, shares] = [0, 1, 2].map(width);
    for [name, sort, share, samples] in &rows {
        writeln!(out, "  {name:names$}  {sort:sorts$}  {share:shares$}  {samples}")?;
    }
    Ok(())
}

/// The range of many numbers, or else as many values as fit.
fn samples(history: &History, values: &[&Value]) -> String {
    let numbers = as_numbers(values);
    if let Some((least, greatest)) =
        numbers.iter().min().zip(numbers.iter().max()).filter(|_| numbers.len() > 3)
    {
        return format!("{least} to {greatest} ({} values)", numbers.len());
    }
    let (mut shown, mut used) = (Vec::new(), 0);
    for value in values {
        let text = spell_value(history, Some(value));
        used += text.chars().count() + 2;
        if used > SAMPLE_WIDTH && !shown.is_empty() {
            return format!("{}, ... ({} values)", shown.join(", "), values.len());
        }
        shown.push(
            text.char_indices()
                .nth(SAMPLE_WIDTH)
                .map_or_else(|| text.clone(), |(cut, _)| format!("{}...", &text[..cut])),
        );
    }
    shown.join(", ")
}

/// The values, if all are numbers.
fn as_numbers<'v>(values: &[&'v Value]) -> Vec<&'v Number> {
    let number = |value: &&'v Value| if let Value::Number(number) = value { Some(number) } else { None };
    values.iter().map(number).collect::<Option<_>>().unwrap_or_default()
}

fn as_json(history: &History, columns: &[String], types: &[Type]) -> serde_json::Value {
    let tally = Tally::of(history);
    let key = |key: &Key, tally: &TypeTally| {
        let counts = tally.keys.get(&history.symbols.find(&key.name)?)?;
        let (values, sorts) = (counts.values(), Vec::from_iter(key.sorts.iter().map(|sort| sort.name())));
        let samples =
            Vec::from_iter(values.iter().filter_map(|value| history.literal(value)).take(JSON_SAMPLES));
        let numbers = as_numbers(&values);
        Some(json!({
            "name": key.name, "sorts": sorts, "elements": counts.elements, "changes": key.changes,
            "distinct": values.len(), "samples": samples, "min": numbers.iter().min(), "max": numbers.iter().max(),
        }))
    };
    let of_type = |found: &Type| {
        let tally = tally.of_type(&found.name, found.is_edge);
        let shape = |(from, to): &(String, String)| json!({"from": from, "to": to, "elements": tally.shapes[&(from.as_str(), to.as_str())]});
        json!({
            "name": found.name, "kind": if found.is_edge { "edge" } else { "node" },
            "elements": tally.elements, "deleted": tally.deleted,
            "shapes": Vec::from_iter(found.shapes.iter().map(shape)),
            "keys": Vec::from_iter(found.keys.iter().filter_map(|one| key(one, tally))),
        })
    };
    let [start, end] = [History::START, history.end()].map(|moment| match history.time(moment) {
        Time::Known(time) => json!(time),
        Time::Unknown(unknown) => json!(history.unknowns[unknown.0 as usize].name),
    });
    let count = |is_edge| -> usize {
        let of_kind = types.iter().filter(|found| found.is_edge == is_edge);
        of_kind.map(|found| tally.of_type(&found.name, is_edge).elements).sum()
    };
    let unknowns =
        history.unknowns.iter().map(|unknown| json!({"name": unknown.name, "sort": unknown.sort.name()}));
    json!({
        "start": start, "end": end, "dates": history.has_dates, "times": history.end().0 + 1,
        "nodes": count(false), "edges": count(true), "columns": columns,
        "unknowns": Vec::from_iter(unknowns), "types": Vec::from_iter(types.iter().map(of_type)),
    })
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Seconds in the units of the property language.
fn duration(seconds: &Number) -> String {
    Vec::from_iter(in_units(seconds, true).iter().map(|(count, unit)| format!("{count}{unit}"))).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_type_graph_fits_the_trace_that_it_came_from() {
        let trace =
            "@0 + (a:`node` {`not`: 1, `a b`: true, x: 1})-[:for {w: 0.5}]->(:`1st`)-[:for {w: 1}]->(a)
                     @1 set a {x: \"mixed\", gone: null}";
        let mut declarations = Vec::new();
        for found in types_of(&crate::trace::read_text("t", trace).unwrap()) {
            declare(&found, &mut declarations).unwrap();
        }
        let properties = String::from_utf8(declarations).unwrap() + "property p: true";
        let (specification, _) = crate::testing::load(&properties, trace);
        let graph = specification.type_graph.unwrap();
        assert_eq!((graph.nodes.len(), graph.nodes[0].keys.len(), graph.edges[0].sources.len()), (2, 2, 2));
    }
}
