//! `tempograph reduce`.

use std::path::PathBuf;

use serde_json::json;

use super::inputs::{ParameterOptions, PropertyOptions};
use super::trace_options::TraceOptions;
use super::{Exit, Outcome, options, output};
use crate::reduce::{self, AdaptedGraph, Reading};

/// The version of the JSON form.
const VERSION: u32 = 1;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    #[command(flatten)]
    properties: PropertyOptions,
    /// A trace, whose adapted graph is then printed too; - for standard input
    trace: Option<PathBuf>,
    #[command(flatten)]
    parameters: ParameterOptions,
    /// Print the two conditions for an unfinished trace: surely and possibly
    #[arg(long)]
    open: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: TraceOptions,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    options::one_from_stdin(
        [arguments.properties.file.as_path()].into_iter().chain(arguments.trace.as_deref()),
    )?;
    let file = arguments.properties.parse()?;
    let history = arguments.trace.as_ref().map(|path| arguments.reading.read(path)).transpose()?;
    let specification = file.resolve(&arguments.parameters.settings, history.as_ref())?;
    let mut conditions = Vec::new();
    for property in specification.select(&arguments.properties.names)? {
        for reading in Reading::of(arguments.open) {
            conditions.push((&property.name, *reading, reduce::reduce(&specification, property, *reading)?));
        }
    }
    let graph = history
        .as_ref()
        .map(|history| AdaptedGraph::new(history, conditions.iter().map(|(.., reduction)| reduction)));
    if arguments.json {
        let entry = |(name, reading, reduction): &(_, _, _)| json!({"name": name, "reading": reading, "reduction": reduction});
        let mut document =
            json!({"version": VERSION, "results": conditions.iter().map(entry).collect::<Vec<_>>()});
        graph.inspect(|graph| document["graph"] = json!(graph));
        output::print_json(&document)?;
        return Ok(Exit::Success);
    }
    output::print_with(|out| {
        for (name, reading, reduction) in &conditions {
            let how = ["", ", surely", ", possibly"][*reading as usize];
            writeln!(out, "condition of {name}{how}:")?;
            reduction.to_string().lines().try_for_each(|line| writeln!(out, "  {line}"))?;
        }
        graph.iter().try_for_each(|graph| write!(out, "adapted graph:\n{graph}"))
    })?;
    Ok(Exit::Success)
}
