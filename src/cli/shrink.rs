//! `tempograph shrink`.

use std::path::PathBuf;
use std::time::Duration;

use super::check::ensure_writable;
use super::inputs::{EngineOptions, ParameterOptions, PropertyOptions, ViewOptions};
use super::setup::Setup;
use super::{Exit, Outcome, output};
use crate::ask::check::{self, Outer};
use crate::ask::shrink::{self, Search, Violation, Wanted};
use crate::ask::{Problem, View};
use crate::base::{Diagnostic, Limits, Verdict};
use crate::engine::Engine;
use crate::mtgl::{self, Property};
use crate::report::text::{self, Style};
use crate::trace::{self, spell_name};

/// The time for shrinking and confirming a violation, even if finding it has used up the time-out.
const LEAST_TIME: Duration = Duration::from_millis(750);

/// The command's arguments.
#[derive(clap::Args, Debug)]
#[command(
    mut_arg("skew", |skew| skew.hide(true)),
    after_help = "Exit codes: 0 a trace was written, 2 bad input or no violation, 3 unknown."
)]
pub struct Arguments {
    #[command(flatten)]
    properties: PropertyOptions,
    #[command(flatten)]
    parameters: ParameterOptions,
    /// Take the first violation in which a name of the outer pattern has this id; may be repeated
    #[arg(long = "match", value_name = "NAME=ID", value_parser = parse_pair)]
    wanted: Vec<(String, String)>,
    /// Write .trace text instead of JSON Lines
    #[arg(long)]
    text: bool,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    engine: EngineOptions,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let inputs = Vec::from_iter(arguments.view.files().chain([&*arguments.properties.file]));
    arguments.output.iter().try_for_each(|path| ensure_writable(path, &inputs))?;
    let setup = Setup::new(&arguments.properties, &arguments.view, &arguments.engine)?;
    setup.run(&arguments.parameters.settings, |problem, view, properties| {
        ensure_concrete(&problem, view)?;
        let properties = with_names(properties, &arguments.wanted)?;
        let timeout = problem.limits.timeout.saturating_mul(properties.len() as u32);
        let whole = Limits { timeout, ..problem.limits.clone() }.budget();

        let search = shrink::find(&problem, &properties, &arguments.wanted)?;
        setup.bar.clear();
        let style = Style::plain(problem.history.has_dates);
        let violation = match search {
            Search::Found(violation) => violation,
            Search::Nothing(outcomes) => return nothing_found(&outcomes, &arguments.wanted, style),
        };
        let limits = whole.at_most(problem.limits.timeout).at_least(LEAST_TIME).rest();
        let problem = Problem { engine: Engine { progress: None, ..problem.engine }, limits, ..problem };
        let result = shrunk(&arguments, &problem, view, &violation, style);
        setup.watchdog.await_answers(0);
        match result {
            Ok((trace, note)) => {
                output::write_to(arguments.output.as_deref(), |out| out.write_all(trace.as_bytes()))?;
                output::note(note);
                Ok(Exit::Success)
            }
            Err(reason) => Ok(undecided(format!("cannot shrink the trace: {reason}"))),
        }
    })
}

/// The text of the small trace, which has been read back and checked, and what to say about it.
fn shrunk(
    arguments: &Arguments,
    problem: &Problem,
    view: &View,
    violation: &Violation,
    style: Style,
) -> Result<(String, String), String> {
    let budget = problem.budget();
    let (write, mut bytes) =
        (if arguments.text { trace::write_text } else { trace::write_jsonl }, Vec::new());
    write(&violation.shrink(problem)?, &mut bytes).map_err(|cause| cause.to_string())?;
    let written = String::from_utf8_lossy(&bytes).into_owned();

    let reason = |error: Diagnostic| error.message().to_owned();
    let history = trace::read_text(&problem.history.source, &written).map_err(reason)?;
    let file = mtgl::parse(problem.specification.source.clone()).map_err(reason)?;
    let specification = file.resolve(&arguments.parameters.settings, Some(&history)).map_err(reason)?;
    let small =
        Problem::new(&specification, &history, view, problem.engine, budget.rest()).map_err(reason)?;
    let confirmed = violation.confirm(&small)?;

    let is_lasting = Outer::of(confirmed.property).is_some_and(|outer| outer.form == check::Form::Always);
    let place =
        confirmed.instance.iter().map(|instance| format!(" ({})", style.heading(instance, is_lasting)));
    let mut note = format!(
        "kept {} of {} elements; {} is still violated{}",
        history.elements.len(),
        problem.history.elements.len(),
        spell_name(&confirmed.property.name),
        place.collect::<String>()
    );
    note.extend(
        text::explanation(&confirmed.explained).into_iter().flat_map(|line| ["\n  ".to_owned(), line]),
    );
    Ok((written, note))
}

fn ensure_concrete(problem: &Problem, view: &View) -> Result<(), Diagnostic> {
    let refusal = "`shrink` needs all times and values to be known";
    if let Some(parameter) = problem.specification.open_parameters.first() {
        let help = format!("give it a value with `--param {}=VALUE`", parameter.name);
        return Err(problem.specification.source.error(parameter.span, refusal).with_help(help));
    }
    if !problem.history.is_concrete() || view.skew.as_ref().is_some_and(|skew| !skew.is_zero()) {
        let help = "`check` prints values that violate a property; put those into the trace";
        return Err(Diagnostic::error(refusal).in_file(&problem.history.source, None).with_help(help));
    }
    Ok(())
}

/// The properties whose outer patterns have all the wanted names.
fn with_names<'a>(
    mut properties: Vec<&'a Property>,
    wanted: &Wanted,
) -> Result<Vec<&'a Property>, Diagnostic> {
    for (name, _) in wanted {
        properties.retain(|property| {
            let mut variables = Outer::of(property).into_iter().flat_map(|outer| &outer.pattern.fresh);
            variables.any(|variable| property.variable(*variable).name.as_ref() == Some(name))
        });
        if properties.is_empty() {
            let help = "`--match` takes the names that `check` shows for a violation, as in `t=T1`";
            return Err(Diagnostic::error(format!("no outer pattern has the name `{name}`")).with_help(help));
        }
    }
    Ok(properties)
}

fn nothing_found(outcomes: &[check::Outcome], wanted: &Wanted, style: Style) -> Outcome {
    outcomes.iter().flat_map(|outcome| &outcome.warnings).for_each(output::report);
    if let Some((name, reason)) = outcomes.iter().find_map(|one| Some((&one.name, one.reason.as_ref()?))) {
        return Ok(undecided(format!("no violation was found, but `{name}` is not fully decided: {reason}")));
    }
    let pairs: Vec<_> = wanted.iter().map(|(name, id)| format!("{name} = {id}")).collect();
    let violated = outcomes.iter().flat_map(|outcome| outcome.listed().iter().map(move |one| (outcome, one)));
    Err(match violated.into_iter().find(|(_, instance)| instance.verdict == Verdict::Violated) {
        Some((outcome, first)) => Diagnostic::error(format!("no violation has {}", pairs.join(", ")))
            .with_help(format!("the first one is {}", style.heading(first, outcome.matches.is_some()))),
        None => Diagnostic::error("no property is violated, so there is nothing to shrink"),
    })
}

fn undecided(message: String) -> Exit {
    output::report(&Diagnostic::error(message));
    Exit::Unknown
}

fn parse_pair(text: &str) -> Result<(String, String), String> {
    let (name, id) = text.split_once('=').ok_or("expected NAME=ID")?;
    // Spaces around the sign, as `check` prints them, belong to neither side.
    let id = if name.ends_with(' ') { id.strip_prefix(' ').unwrap_or(id) } else { id };
    Ok((name.trim().to_owned(), id.to_owned()))
}
