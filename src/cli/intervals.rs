//! `tempograph intervals`.

use std::path::PathBuf;

use super::options::SolverOptions;
use super::{Exit, Outcome, output};
use crate::base::{Diagnostic, files};
use crate::logics::intervals::{self, MethodChoice, report};
use crate::solver::Exporter;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// Intervals, constraints and questions (.il), or - for standard input
    file: PathBuf,
    /// How to solve
    #[arg(long, value_enum, default_value_t)]
    method: MethodChoice,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// Show the closed tableau behind each `holds`, `inconsistent` and `optimal`
    #[arg(long)]
    proof: bool,
    /// Draw the schedules of the results as an SVG Gantt chart
    #[arg(long, value_name = "FILE")]
    gantt: Option<PathBuf>,
    /// Write each query to the SMT solver into this folder, as SMT-LIB
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
    #[command(flatten)]
    solving: SolverOptions,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    if arguments.gantt.as_deref().is_some_and(files::is_standard_stream) {
        return Err(Diagnostic::error("--gantt needs a file, since the results go to standard output"));
    }
    let problem = intervals::parse(&files::read_source(&arguments.file)?)?;
    let solver = arguments.solving.available_solver()?;
    let exporter = arguments.export.as_deref().map(Exporter::new).transpose()?;
    let method = arguments.method.start(solver, exporter);
    let _watchdog = arguments.solving.limits.watchdog();
    let mut answers = Vec::new();
    for answer in intervals::answers(&problem, method, arguments.proof, || arguments.solving.budget()) {
        if !arguments.json {
            output::print_with(|out| report::write_text(out, &problem, &answer))?;
        }
        answers.push(answer);
    }
    if arguments.json {
        output::print_json(&report::json(&problem, &answers))?;
    }
    if let Some(path) = &arguments.gantt {
        files::write_text(path, &report::gantt(&problem, &answers))?;
    }
    Ok(Exit::of(answers.iter().map(|answer| answer.outcome.verdict())))
}
