//! `tempograph check`.

use std::io;

use serde::Serialize;

use super::inputs::{EngineOptions, Loaded, ParameterOptions, PropertyOptions, SceneOptions};
use super::{Exit, Outcome, output, watch};
use crate::ask::Problem;
use crate::ask::check::{self, Detail};
use crate::engine::{Engine, Stats};
use crate::report::stats::Cost;
use crate::report::text::Style;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    #[command(flatten)]
    properties: PropertyOptions,
    #[command(flatten)]
    parameters: ParameterOptions,
    /// Which instances to list
    #[arg(long, value_name = "WHICH", default_value = "failing")]
    instances: Instances,
    /// Explain what holds too
    #[arg(long)]
    explain: bool,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// Show the time of each stage, slices, solver calls and peak memory
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    engine: EngineOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Instances {
    /// Those that do not hold
    Failing,
    /// Those that hold too, and in text without summing up
    All,
}

#[derive(Serialize)]
struct Document<'a> {
    results: &'a [check::Outcome],
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Cost>,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let (settings, stats) = (arguments.engine.settings()?, Stats::default());
    let Loaded { specification, history, view } = arguments.scene.load(
        &arguments.properties,
        &arguments.parameters.settings,
        Some(settings.threads),
        &stats,
    )?;
    let properties = specification.select(&arguments.properties.names)?;
    let bar = watch::Bar::new();
    let engine = Engine { settings: &settings, stats: &stats, progress: Some(&bar) };
    let problem = Problem::new(&specification, &history, &view, engine, arguments.engine.limits())?;
    let detail =
        Detail { all_instances: arguments.instances == Instances::All, explain_all: arguments.explain };
    let colour = output::wants_colour(&io::stdout());
    let style = Style { colour, dates: history.has_dates, unabridged: detail.all_instances };

    watch::stop_on_interrupt();
    let (mut results, mut printed) = (Vec::new(), Ok(()));
    check::check(&problem, &properties, detail, |outcome| {
        bar.clear();
        outcome.warnings.iter().for_each(output::report);
        if !arguments.json && printed.is_ok() {
            printed = output::print(style.outcome(&outcome));
        }
        results.push(outcome);
    })?;
    printed?;

    let version = || format!("{} {}", settings.solver, settings.solver.version().unwrap_or_default());
    let cost = arguments.stats.then(|| Cost::new(&stats, version()));
    match arguments.json {
        true => output::print_json(&Document { results: &results, stats: cost })?,
        false => cost.iter().for_each(output::note),
    }
    Ok(Exit::of(results.iter().map(|outcome| outcome.verdict)))
}
