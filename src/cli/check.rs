//! `tempograph check`.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use serde::{Serialize, Serializer};
use serde_json::json;

use super::evidence::ProofOption;
use super::inputs::{EngineOptions, ParameterOptions, PropertyOptions, ViewOptions};
use super::results::{Format, Results};
use super::setup::Setup;
use super::{Exit, Outcome, output};
use crate::ask::check::{self, Detail, Explainer, Measured, Unabridged};
use crate::base::{Diagnostic, Exhausted, Verdict, files};
use crate::graph::History;
use crate::report::stats::Cost;
use crate::report::text::{self, Style};
use crate::report::{html, junit, table};
use crate::trace::show_time;

/// How long `--stats` waits for the solver's version, when the time for the properties may be used up.
const VERSION_TIME: Duration = Duration::from_secs(1);

/// For text and JUnit, the properties share this many measurements, but none has more than half or under the least.
const MEASURED_FOR_TEXT: usize = 40_000;
const LEAST_MEASURED: usize = 2_000;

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
    /// Have the direct evaluator replay every instance, not only a sample of a large trace
    #[arg(long)]
    audit: bool,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write a table with a row for each violation, worst first
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Also write a web page that sums up, lists and draws the violations
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Show elements by this attribute instead of their id; may be repeated, and the first that one has counts
    #[arg(long = "label", value_name = "KEY")]
    labels: Vec<String>,
    /// Exit with 1 if a property has a warning, such as that it is vacuous or names a type that never occurs
    #[arg(long)]
    deny_warnings: bool,
    /// Show the time of each stage, slices, solver calls and peak memory
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    proof: ProofOption,
    #[command(flatten)]
    view: ViewOptions,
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
    results: Vec<Unabridged<'a>>,
    /// The cost is taken last, since writing the results explains them.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "cost_by_now")]
    stats: Option<&'a dyn Fn() -> Cost>,
}

fn cost_by_now<S: Serializer>(cost: &Option<&dyn Fn() -> Cost>, serializer: S) -> Result<S::Ok, S::Error> {
    cost.map(|cost| cost()).serialize(serializer)
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let format = arguments.check_outputs()?;
    arguments.proof.prepare()?;
    let setup = Setup::new(&arguments.properties, &arguments.view, &arguments.engine)?;
    let encoding = setup.settings.encoding.map_or("auto", |encoding| encoding.name);
    let mut results =
        Results::new(&setup.watchdog, format, setup.names(), json!({"encoding": encoding, "replayed": 0}));
    let detail = Detail {
        all_instances: arguments.instances == Instances::All,
        explain_all: arguments.explain,
        audit: arguments.audit,
        explained: arguments.shown(format),
        explains_later: arguments.json,
        measured: arguments.measured(setup.names().len()),
        keeps_unlisted: arguments.report.is_some(),
    };
    setup.run(&arguments.parameters.settings, |problem, view, properties| {
        problem.ensure_labels(&arguments.labels)?;
        let problem = problem.labelled(&arguments.labels);
        let colour = output::wants_colour(&io::stdout());
        let style = Style { colour, dates: problem.history.has_dates, unabridged: detail.all_instances };
        check::check(&problem, &properties, detail, |mut outcome| {
            setup.watchdog.await_answers(0);
            setup.bar.clear();
            if outcome.reason == Some(Exhausted::Memory.into()) {
                outcome.hint = setup.watchdog.trace_hint().or(outcome.hint);
            }
            outcome.warnings.iter().for_each(output::report);
            results.push(outcome.verdict, outcome, |outcome| style.outcome(outcome));
        })?;
        let (results, printed) = results.finish();
        if arguments.view.may_end_within_a_time() && results.iter().any(|it| it.verdict == Verdict::Violated)
        {
            output::report(&last_time_warning(problem.history));
        }
        if let Some(path) = &arguments.junit {
            output::write_to(Some(path), |out| {
                junit::write(&problem, &results, style, arguments.deny_warnings, out)
            })?;
        }
        let checked: Vec<_> = properties.iter().copied().zip(&results).collect();
        if let Some(path) = &arguments.csv {
            let is_file = !files::is_standard_stream(path);
            output::write_to(Some(path), |out| table::write_csv(&problem, &checked, is_file, out))?;
        }
        if let Some(path) = &arguments.report {
            output::write_to(Some(path), |out| html::write(&problem, view, &checked, detail, out))?;
        }
        printed?;

        let solver = &setup.settings.solver;
        let version = || format!("{solver} {}", solver.version_within(VERSION_TIME).unwrap_or_default());
        let cost: &dyn Fn() -> Cost = &|| Cost::new(&setup.stats, version());
        let stats = arguments.stats.then_some(cost);
        if arguments.json {
            let explainers = properties.iter().map(|property| Explainer::new(&problem, property, detail));
            let results =
                results.iter().zip(explainers).map(|(outcome, explainer)| Unabridged { outcome, explainer });
            output::print_json(&Document { results: results.collect(), stats })?;
        } else if let Some(cost) = stats {
            output::note(cost());
        }
        let verdicts = properties.iter().copied().zip(results.iter().map(|outcome| outcome.verdict));
        if !arguments.proof.write_verdicts(&problem, verdicts, &setup.watchdog)? {
            return Ok(Exit::Unknown);
        }
        let warned = results.iter().filter(|outcome| arguments.deny_warnings && !outcome.warnings.is_empty());
        let warned: Vec<_> = warned.map(|outcome| format!("`{}`", outcome.name)).collect();
        if !warned.is_empty() {
            let message =
                format!("`--deny-warnings` fails this run, for the warnings on {}", warned.join(", "));
            output::report(&Diagnostic::error(message));
            return Ok(Exit::Violated);
        }
        Ok(Exit::of(results.iter().map(|outcome| outcome.verdict)))
    })
}

/// A trace that is cut off between two changes of one time can show a violation that the rest of them undoes.
fn last_time_warning(history: &History) -> Diagnostic {
    let end =
        history.time(history.end()).known().map(|end| format!(", {}", show_time(end, history.has_dates)));
    let message = format!(
        "more changes may still come at the trace's last time{}, and undo a violation that rests on it",
        end.unwrap_or_default()
    );
    Diagnostic::warning(message)
        .in_file(&history.source, None)
        .with_help("`--end` says that none will; `tempograph monitor` waits until that is so")
}

impl Arguments {
    /// How many instances of each property the text and JUnit show at most.
    fn shown(&self, format: Format) -> Option<usize> {
        let is_unabridged =
            self.instances == Instances::All && (format == Format::Text || self.junit.is_some());
        (!is_unabridged).then_some(text::SHOWN)
    }

    /// Which violations the outputs need measured. Text shows only a few, so it must not pay for very many.
    fn measured(&self, properties: usize) -> Measured {
        match self.json || self.csv.is_some() || self.report.is_some() || self.instances == Instances::All {
            true => Measured::All,
            false => Measured::Some((MEASURED_FOR_TEXT / properties.max(2)).max(LEAST_MEASURED)),
        }
    }

    /// Fails unless all outputs can be written. Tells what standard output is for.
    fn check_outputs(&self) -> Result<Format, Diagnostic> {
        let (mut taken, mut printing) =
            (Vec::from_iter(self.view.files().chain([&*self.properties.file])), usize::from(self.json));
        for path in self.junit.iter().chain(&self.csv).chain(&self.report) {
            ensure_writable(path, &taken)?;
            taken.push(path);
            printing += usize::from(files::is_standard_stream(path));
        }
        match printing {
            0 => Ok(Format::Text),
            1 => Ok(if self.json { Format::Json } else { Format::Other }),
            _ => Err(Diagnostic::error(
                "only one of `--json`, `--junit`, `--csv` and `--report` can use standard output",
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
