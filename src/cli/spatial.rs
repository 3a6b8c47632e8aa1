//! `tempograph spatial`.

use std::path::{Path, PathBuf};

use super::exit::Exit;
use super::options::{SolverOptions, one_from_stdin};
use super::trace_options::TraceOptions;
use super::{Outcome, output};
use crate::base::{Diagnostic, Number, files};
use crate::logics::spatial::{self, Input, Problem, Rule, Settings};
use crate::solver::Exporter;
use crate::trace::{parse_time, show_time};

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The declarations and questions (.sl)
    file: PathBuf,
    /// Take the input graph from a file of edges
    #[arg(long, value_name = "FILE", conflicts_with_all = ["trace", "at", "ReadFlags"])]
    graph: Option<PathBuf>,
    /// Take the input graph from a trace: the edges that are alive at the time of --at
    #[arg(long, value_name = "FILE", requires = "at")]
    trace: Option<PathBuf>,
    /// The time in the trace: a number or an ISO 8601 date
    #[arg(long, value_name = "TIME", requires = "trace", value_parser = parse_time, allow_hyphen_values = true)]
    at: Option<Number>,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// Draw each witness split for Graphviz, with a colour for each part; `-` prints it instead of the results
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Write each query to the solver into this folder as SMT-LIB
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
    /// Switch a rule off, to measure what it gains
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    without: Vec<Rule>,
    #[command(flatten)]
    solving: SolverOptions,
    #[command(flatten)]
    reading: TraceOptions,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let inputs = [Some(&arguments.file), arguments.graph.as_ref(), arguments.trace.as_ref()];
    one_from_stdin(inputs.into_iter().flatten().map(PathBuf::as_path))?;
    let prints_drawing = arguments.dot.as_deref().is_some_and(files::is_standard_stream);
    if prints_drawing && arguments.json {
        return Err(Diagnostic::error("`--dot -` and `--json` cannot both use standard output"));
    }
    let solver = arguments.solving.available_solver()?;
    let source = files::read_source(&arguments.file)?;
    let watchdog = arguments.solving.limits.watchdog();
    let input = match (&arguments.graph, arguments.trace.as_ref().zip(arguments.at.as_ref())) {
        (Some(path), _) => Some(Input::parse(&files::read_source(path)?)?),
        (None, Some((path, time))) => {
            Some(watchdog.reading(std::slice::from_ref(path), || snapshot(path, time, &arguments.reading))?)
        }
        (None, None) => None,
    };
    let problem = Problem::parse(&source, input)?;
    let exporter = arguments.export.as_deref().map(Exporter::new).transpose()?;
    let settings = Settings { solver, exporter, without: arguments.without };
    let report = problem.answer(&settings, || arguments.solving.budget());
    if report.results.is_empty() {
        let warning = Diagnostic::warning("the file has no `check`, `find`, `query` or `congruent`");
        output::report(&warning.in_file(source.name(), None));
    }
    if let Some(path) = &arguments.dot {
        output::write_to(Some(path), |out| spatial::draw(&report, out))?;
    }
    if arguments.json {
        output::print_json(&report)?;
    } else if !prints_drawing {
        output::print(&report)?;
    }
    Ok(Exit::of(report.results.iter().filter_map(|answer| answer.verdict())))
}

fn snapshot(path: &Path, time: &Number, reading: &TraceOptions) -> Result<Input, Diagnostic> {
    let history = reading.read(path)?;
    let error = |message: String| Diagnostic::error(message).in_file(&history.source, None);
    let Some(times) = history.times.iter().map(|time| time.known()).collect::<Option<Vec<_>>>() else {
        return Err(error("the trace has unknown times, so it has no single graph at a time".to_owned()));
    };
    let moment = history.moment_at(time).ok_or_else(|| {
        let [time, start] = [time, times[0]].map(|time| show_time(time, history.has_dates));
        error(format!("--at {time} is before the start of the trace, which is {start}"))
    })?;
    Ok(Input::snapshot(&history, moment))
}
