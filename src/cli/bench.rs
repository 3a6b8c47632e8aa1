//! `tempograph bench`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Exit, Outcome, output};
use crate::base::{Diagnostic, files};
use crate::bench::runner::Runner;
use crate::bench::scores::Summary;
use crate::bench::suite::Suite;
use crate::bench::{baseline, export, latex, plots, tables};
use crate::solver::SolverChoice;

/// The command's arguments.
#[derive(clap::Args, Debug)]
#[command(after_help = "Exit codes: 0 no fault, 1 a wrong answer or a disagreement, 2 bad input, 3 a crash.")]
pub struct Arguments {
    /// The suite, a TOML file
    suite: PathBuf,
    /// The folder for results; a run that finds some there resumes [default: bench-results/SUITE]
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Run nothing, but write the suite as SMT-LIB benchmarks with BenchExec definitions
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    export: Option<PathBuf>,
    /// The licence that exported `check` scripts state
    #[arg(long, value_name = "TEXT", requires = "export")]
    license: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Be the baseline `parse` on the given file (internal)
    #[arg(long, hide = true)]
    only_parse: bool,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    if arguments.only_parse {
        return baseline::only_parse(&arguments.suite).map(|()| Exit::Success);
    }
    let suite = Suite::read(&arguments.suite)?;
    match &arguments.export {
        Some(folder) => write_benchmarks(&suite, folder, &arguments),
        None => experiment(suite, &arguments),
    }
}

fn experiment(mut suite: Suite, arguments: &Arguments) -> Outcome {
    let name = arguments.suite.file_stem().unwrap_or_default();
    let folder = arguments.output.clone().unwrap_or_else(|| Path::new("bench-results").join(name));
    let notes = suite
        .find_programs(|solver| solver.parse::<SolverChoice>()?.version().map_err(|error| error.to_string()));
    show_notes(&notes);
    if suite.configurations.iter().all(|configuration| configuration.baseline.is_some()) {
        return Err(Diagnostic::error("none of the suite's solvers can be run"));
    }
    let runner = Runner::open(&suite, &folder)?;
    show_notes(&runner.notes());
    let summary = Summary::of(&suite, &runner.run()?);
    let (report, plots) = (folder.join("report.md"), plots::write_all(&summary, &folder)?);
    files::write_text(&report, &tables::report(&name.to_string_lossy(), &summary, &notes, &plots))?;
    latex::write_all(&summary, &folder)?;

    if arguments.json {
        output::print_json(&summary)?;
    } else {
        output::print_with(|out| {
            writeln!(out, "{}", tables::overview(&summary))?;
            let faults = [
                ("wrong", &summary.wrong),
                ("disagreement", &summary.disagreements),
                ("crash", &summary.crashes),
            ];
            for (kind, lines) in faults {
                lines.iter().try_for_each(|line| writeln!(out, "{kind}: {line}"))?;
            }
            writeln!(out, "times, growth and plots: {}", report.display())
        })?;
    }
    Ok(match (summary.wrong.len() + summary.disagreements.len(), summary.crashes.len()) {
        (0, 0) => Exit::Success,
        (0, _) => Exit::Unknown,
        _ => Exit::Violated,
    })
}

fn write_benchmarks(suite: &Suite, folder: &Path, arguments: &Arguments) -> Outcome {
    let exported = export::export(suite, folder, arguments.license.as_deref())?;
    show_notes(&exported.notes);
    if exported.scripts == 0 {
        return Err(Diagnostic::error("no instance of the suite gave a script"));
    }
    if arguments.json {
        output::print_json(
            &json!({"scripts": exported.scripts, "definitions": exported.definitions, "notes": exported.notes}),
        )?;
    } else {
        let definitions = exported.definitions.join(" ");
        output::print(format_args!(
            "wrote {}: {} scripts, {definitions}\n",
            folder.display(),
            exported.scripts
        ))?;
    }
    Ok(Exit::Success)
}

fn show_notes(notes: &[String]) {
    notes.iter().for_each(|note| output::note(format_args!("note: {note}")));
}
