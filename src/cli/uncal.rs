//! `tempograph uncal`.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::exit::Exit;
use super::options::{LimitOptions, SolverOptions, one_from_stdin};
use super::{Outcome, output};
use crate::base::{Diagnostic, Reason, Source, Span, Verdict, files};
use crate::logics::uncal::{self, Alphabet, Checker, Counterexample, Encoding, Offence, Problem};
use crate::solver::Exporter;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand, Debug)]
enum Action {
    /// Apply a program to a graph, and print the output as a graph file
    Run(Run),
    /// Check that a graph conforms to a schema
    Conforms(Conforms),
    /// Prove that every legal input gives a legal output, or show a minimal one that does not
    Validate(Validate),
}

#[derive(clap::Args, Debug)]
struct Run {
    /// The transformation (.uncal)
    program: PathBuf,
    /// A graph file or a JSON document, or - for standard input
    graph: PathBuf,
    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(clap::Args, Debug)]
struct Conforms {
    /// A graph file or a JSON document, or - for standard input
    graph: PathBuf,
    /// The schema (.gs)
    #[arg(long, value_name = "FILE")]
    schema: PathBuf,
    #[command(flatten)]
    solving: Solving,
}

#[derive(clap::Args, Debug)]
struct Validate {
    /// The transformation (.uncal)
    program: PathBuf,
    /// The schema of its inputs (.gs)
    #[arg(long, value_name = "FILE")]
    from: PathBuf,
    /// The schema of its outputs (.gs)
    #[arg(long, value_name = "FILE")]
    to: PathBuf,
    /// How to decide it
    #[arg(long, value_enum, default_value_t)]
    encoding: Encoding,
    /// Draw the counterexample and its output for Graphviz; with -, print only the drawing
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    #[command(flatten)]
    solving: Solving,
}

#[derive(clap::Args, Debug)]
struct Solving {
    #[command(flatten)]
    options: SolverOptions,
    /// Write each query into this folder, as SMT-LIB or as a MONA program
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
}

/// The one entry of `results`.
#[derive(Serialize)]
struct Report {
    name: &'static str,
    verdict: Verdict,
    #[serde(flatten)]
    details: Option<Details>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Details {
    Unknown { reason: Reason },
    Output { graph: String },
    Offences { offences: Vec<PlacedOffence> },
    Counterexample { counterexample: String, output: String, offences: Vec<PlacedOffence> },
}

#[derive(Serialize)]
struct PlacedOffence {
    path: Vec<String>,
    #[serde(rename = "type")]
    type_name: String,
    #[serde(flatten)]
    place: Option<Place>,
}

#[derive(Serialize)]
struct Place {
    file: String,
    line: usize,
    column: usize,
}

/// Runs the command.
pub fn run(Arguments { action, json }: Arguments) -> Outcome {
    let draws_on_stdout = matches!(&action, Action::Validate(Validate { dot: Some(path), .. }) if files::is_standard_stream(path));
    if draws_on_stdout && json {
        return Err(Diagnostic::error("`--dot -` and `--json` cannot both have standard output"));
    }
    let _watchdog = match &action {
        Action::Run(Run { limits, .. }) => limits.watchdog(),
        Action::Conforms(Conforms { solving, .. }) | Action::Validate(Validate { solving, .. }) => {
            solving.options.limits.watchdog()
        }
    };
    let report = match action {
        Action::Run(arguments) => Report::new("run", arguments.answer()?),
        Action::Conforms(arguments) => Report::new("conforms", arguments.answer()?),
        Action::Validate(arguments) => Report::new("validate", arguments.answer()?),
    };
    // Where standard output is for a graph, a pipe must get nothing else.
    let lacks_graph = report.name == "run" && report.verdict == Verdict::Unknown;
    if json {
        output::print_json(&serde_json::json!({ "results": [report] }))?;
    } else if draws_on_stdout || lacks_graph {
        output::note(report.to_string().trim_end());
    } else {
        output::print(&report)?;
    }
    Ok(Exit::of([report.verdict]))
}

/// What there is to say beyond "holds", or why there is no verdict.
type Answer = Result<Option<Details>, Reason>;

impl Run {
    fn answer(&self) -> Result<Answer, Diagnostic> {
        one_from_stdin([&self.program, &self.graph].map(PathBuf::as_path))?;
        let alphabet = &mut Alphabet::default();
        let program = uncal::read_program(&files::read_source(&self.program)?, alphabet)?;
        let input = uncal::read_graph(&files::read_source(&self.graph)?, alphabet)?;
        let graph = uncal::run(&program, input, alphabet, &mut self.limits.budget().meter());
        Ok(graph.map(|graph| Some(Details::Output { graph })).map_err(Reason::from))
    }
}

impl Conforms {
    fn answer(&self) -> Result<Answer, Diagnostic> {
        one_from_stdin([&self.graph, &self.schema].map(PathBuf::as_path))?;
        let alphabet = &mut Alphabet::default();
        let schema = uncal::read_schema(&files::read_source(&self.schema)?, alphabet)?;
        let source = files::read_source(&self.graph)?;
        let graph = uncal::read_graph(&source, alphabet)?;
        Ok(self.solving.checker()?.conforms(&graph, &schema, alphabet).map(|offences| {
            (!offences.is_empty()).then(|| Details::Offences { offences: placed(offences, Some(&source)) })
        }))
    }
}

impl Validate {
    fn answer(&self) -> Result<Answer, Diagnostic> {
        one_from_stdin([&self.program, &self.from, &self.to].map(PathBuf::as_path))?;
        let mut alphabet = Alphabet::default();
        let program = uncal::read_program(&files::read_source(&self.program)?, &mut alphabet)?;
        let mut schema = |path: &Path| uncal::read_schema(&files::read_source(path)?, &mut alphabet);
        let (from, to) = (schema(&self.from)?, schema(&self.to)?);
        let found = Problem { program, from, to, alphabet }.validate(self.encoding, &self.solving.checker()?);
        if let (Ok(Some(counterexample)), Some(path)) = (&found, &self.dot) {
            output::write_to(Some(path), |out| uncal::draw(counterexample, out))?;
        }
        let details = |Counterexample { input_text, output_text, offences, .. }| Details::Counterexample {
            counterexample: input_text,
            output: output_text,
            offences: placed(offences, None),
        };
        Ok(found.map(|found| found.map(details)))
    }
}

impl Solving {
    fn checker(&self) -> Result<Checker, Diagnostic> {
        let exporter = self.export.as_deref().map(Exporter::new).transpose()?;
        Ok(Checker { solver: self.options.solver.clone(), exporter, budget: self.options.budget() })
    }
}

fn placed(offences: Vec<Offence>, source: Option<&Source>) -> Vec<PlacedOffence> {
    let place = |source: &Source, offset: usize| Place {
        file: source.name().to_owned(),
        line: source.line_of(Span { start: offset, end: offset }),
        column: source.text()[..offset].chars().rev().take_while(|c| *c != '\n').count() + 1,
    };
    let with_place = |Offence { path, type_name, offset, .. }| PlacedOffence {
        path,
        type_name,
        place: source.map(|source| place(source, offset)),
    };
    offences.into_iter().map(with_place).collect()
}

impl Report {
    fn new(name: &'static str, answer: Answer) -> Report {
        let details = answer.unwrap_or_else(|reason| Some(Details::Unknown { reason }));
        let verdict = match details {
            None | Some(Details::Output { .. }) => Verdict::Holds,
            Some(Details::Offences { .. } | Details::Counterexample { .. }) => Verdict::Violated,
            Some(Details::Unknown { .. }) => Verdict::Unknown,
        };
        Report { name, verdict, details }
    }
}

impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Report { name, verdict, details } = self;
        let offences = match details {
            None => return writeln!(f, "{name}: {verdict}"),
            Some(Details::Unknown { reason }) => return writeln!(f, "{name}: {verdict} ({reason})"),
            Some(Details::Output { graph }) => return f.write_str(graph),
            Some(Details::Offences { offences }) => {
                writeln!(f, "{name}: {verdict}")?;
                offences
            }
            Some(Details::Counterexample { counterexample, output, offences }) => {
                writeln!(f, "{name}: {verdict}")?;
                for (title, graph) in
                    [("this input is legal", counterexample), ("but its output is not", output)]
                {
                    writeln!(f, "  {title}:")?;
                    graph.lines().try_for_each(|line| writeln!(f, "    {line}"))?;
                }
                offences
            }
        };
        for (index, PlacedOffence { path, type_name, place }) in offences.iter().enumerate() {
            let lead = if index == 0 { "at" } else { "or" };
            write!(f, "  {lead} {}: `{type_name}` allows no such edge", path.join(" / "))?;
            match place {
                Some(Place { file, line, column }) => writeln!(f, " ({file}:{line}:{column})")?,
                None => writeln!(f)?,
            }
        }
        Ok(())
    }
}
