//! `tempograph check`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::Serialize;

use super::inputs::{EngineOptions, Loaded, ParameterOptions, PropertyOptions, SceneOptions};
use super::{Exit, Outcome, output, watch};
use crate::ask::Problem;
use crate::ask::check::{self, Detail};
use crate::base::{Diagnostic, files};
use crate::engine::{Engine, Stats};
use crate::report::stats::Cost;
use crate::report::text::Style;
use crate::report::{html, junit};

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
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write a web page that draws each violation
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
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
    let prints_text = arguments.check_outputs()?;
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

    watch::guard(arguments.engine.solving.limits.memory_bytes(), arguments.engine.limits().cancellation);
    let (mut results, mut printed) = (Vec::new(), Ok(()));
    check::check(&problem, &properties, detail, |outcome| {
        bar.clear();
        outcome.warnings.iter().for_each(output::report);
        if prints_text && printed.is_ok() {
            printed = output::print(style.outcome(&outcome));
        }
        results.push(outcome);
    })?;
    if let Some(path) = &arguments.junit {
        output::write_to(Some(path), |out| junit::write(&problem, &results, style, out))?;
    }
    if let Some(path) = &arguments.report {
        output::write_to(Some(path), |out| html::write(&problem, &view, &results, out))?;
    }
    printed?;

    let version = || format!("{} {}", settings.solver, settings.solver.version().unwrap_or_default());
    let cost = arguments.stats.then(|| Cost::new(&stats, version()));
    match arguments.json {
        true => output::print_json(&Document { results: &results, stats: cost })?,
        false => cost.iter().for_each(output::note),
    }
    Ok(Exit::of(results.iter().map(|outcome| outcome.verdict)))
}

impl Arguments {
    /// Fails unless all outputs can be written. Tells whether standard output is left for the text.
    fn check_outputs(&self) -> Result<bool, Diagnostic> {
        let (mut taken, mut printing) =
            (Vec::from_iter(self.scene.files().chain([&*self.properties.file])), usize::from(self.json));
        for path in self.junit.iter().chain(&self.report) {
            ensure_writable(path, &taken)?;
            taken.push(path);
            printing += usize::from(files::is_standard_stream(path));
        }
        match printing {
            0 | 1 => Ok(printing == 0),
            _ => Err(Diagnostic::error(
                "only one of `--json`, `--junit` and `--report` can use standard output",
            )),
        }
    }
}

/// Fails, before any long work, if a file cannot be written or is one of the `taken` ones. It changes nothing.
pub fn ensure_writable(path: &Path, taken: &[&Path]) -> Result<(), Diagnostic> {
    // Opening a pipe, only to close it again, would end its reader.
    if files::is_standard_stream(path)
        || fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir())
    {
        return Ok(());
    }
    let refuse = |cause: &str| Err(files::cannot("write", path, &io::Error::other(cause)));
    let resolved = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    if taken.iter().any(|other| resolved(other) == resolved(path)) {
        return refuse("this command already uses that file");
    }
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return refuse("that names a folder");
    }
    let mut is_open = false;
    let abandoned = files::write_whole(path, |_| {
        is_open = true;
        Err(io::ErrorKind::Interrupted.into())
    });
    if is_open { Ok(()) } else { abandoned }
}
