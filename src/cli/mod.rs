//! The `tempograph` command: a file for each subcommand.

mod bench;
mod bound;
mod check;
mod completions;
mod convert;
mod encodings;
mod entails;
mod evidence;
mod exit;
mod export;
mod fold;
mod generate;
mod inputs;
mod inspect;
mod intervals;
mod maps;
mod model_search;
mod monitor;
mod options;
mod output;
mod reduce;
mod results;
mod review;
mod sat;
mod setup;
mod shrink;
mod spatial;
mod supervise;
mod trace_options;
mod uncal;
mod watch;
mod watchdog;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

use crate::base::Diagnostic;
use crate::base::limits::STACK_BYTES;
use exit::Exit;
#[cfg(feature = "python")]
pub use options::parse_seconds;

/// How a command ends: with an exit status, or on bad input.
type Outcome = Result<Exit, Diagnostic>;

/// Verify timed graph traces with an SMT solver.
#[derive(Parser, Debug)]
#[command(name = "tempograph", version, after_help = exit::HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand, Debug)]
enum Command {
    /// Check properties against a trace
    Check(check::Arguments),
    /// Watch a live stream, and report each violation as soon as it is certain
    Monitor(monitor::Arguments),
    /// Print a property and a trace as an SMT-LIB script
    Export(export::Arguments),
    /// Find the values of a parameter for which properties hold
    Bound(bound::Arguments),
    /// Find a trace that meets all properties, or prove that they conflict
    Sat(sat::Arguments),
    /// Prove that a property follows from the others, or find a counterexample
    Entails(entails::Arguments),
    /// Ask whether properties conflict, are idle, or follow from one another
    Review(review::Arguments),
    /// Cut a trace down to what a violation needs
    Shrink(shrink::Arguments),
    /// Show what a trace contains
    Inspect(inspect::Arguments),
    /// Write a trace as JSON Lines
    Convert(convert::Arguments),
    /// Print the graph with history of a trace
    Fold(fold::Arguments),
    /// Print a built-in map from JSON records to changes
    Maps(maps::Arguments),
    /// Print the graph conditions that properties reduce to
    Reduce(reduce::Arguments),
    /// List the encodings and the tuning rules
    Encodings(encodings::Arguments),
    /// Write an instance whose verdicts are known by construction
    Generate(generate::Arguments),
    /// Run an experiment: instances, encodings and solvers
    Bench(bench::Arguments),
    /// Reason about intervals and temporal metagraphs
    Intervals(intervals::Arguments),
    /// Check and query a graph in spatial logic
    Spatial(spatial::Arguments),
    /// Run and validate UnCAL transformations
    Uncal(uncal::Arguments),
    /// Print a completion script for a shell
    Completions(completions::Arguments),
    /// Run a solver under limits (internal)
    #[command(hide = true)]
    Supervise(supervise::Arguments),
}

/// Runs the command line of this process, and ends the process.
pub fn main() -> ExitCode {
    crate::process::claim_executable(std::env::current_exe().ok());
    run_and_exit(std::env::args_os())
}

/// Runs a command line, whose first word is the program, and ends the process.
pub fn run_and_exit(words: impl IntoIterator<Item = OsString>) -> ! {
    let command = Cli::parse_from(words).command;
    // The worker ends the process itself, which spares it the tidying up of its solvers.
    let work = || {
        let exit = run(command).unwrap_or_else(|error| {
            output::report(&error);
            Exit::BadInput
        });
        exit.end_process()
    };
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn::<_, ()>(work) {
        // A panic has printed its message. It is our fault, and no verdict.
        Ok(worker) => drop(worker.join()),
        Err(cause) => output::report(&Diagnostic::error(format!("cannot start a thread: {cause}"))),
    }
    Exit::Unknown.end_process()
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Check(arguments) => check::run(arguments),
        Command::Monitor(arguments) => monitor::run(arguments),
        Command::Export(arguments) => export::run(arguments),
        Command::Bound(arguments) => bound::run(arguments),
        Command::Sat(arguments) => sat::run(arguments),
        Command::Entails(arguments) => entails::run(arguments),
        Command::Review(arguments) => review::run(arguments),
        Command::Shrink(arguments) => shrink::run(arguments),
        Command::Inspect(arguments) => inspect::run(arguments),
        Command::Convert(arguments) => convert::run(arguments),
        Command::Fold(arguments) => fold::run(arguments),
        Command::Maps(arguments) => maps::run(arguments),
        Command::Reduce(arguments) => reduce::run(arguments),
        Command::Encodings(arguments) => encodings::run(arguments),
        Command::Generate(arguments) => generate::run(arguments),
        Command::Bench(arguments) => bench::run(arguments),
        Command::Intervals(arguments) => intervals::run(arguments),
        Command::Spatial(arguments) => spatial::run(arguments),
        Command::Uncal(arguments) => uncal::run(arguments),
        Command::Completions(arguments) => completions::run(arguments),
        Command::Supervise(arguments) => supervise::run(arguments),
    }
}
