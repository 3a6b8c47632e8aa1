//! Options that several commands share.

use std::path::Path;
use std::time::Duration;

use super::watchdog::Watchdog;
use crate::base::budget::parse_bytes;
use crate::base::{Budget, Cancellation, Diagnostic, Limits, files};
use crate::solver::SolverChoice;

/// What a solver gets beyond `--timeout` to tell its version, so that a short time-out does not condemn it.
const STARTING: Duration = Duration::from_millis(1_500);

/// Which solver answers, and under which limits.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Solving")]
pub struct SolverOptions {
    /// z3 (in this process), z3-cli, cvc5, yices, or a command that speaks SMT-LIB
    #[arg(long, default_value_t, value_name = "SOLVER")]
    pub solver: SolverChoice,
    #[command(flatten)]
    pub limits: LimitOptions,
}

/// The limits on time and memory.
#[derive(clap::Args, Clone, Debug)]
pub struct LimitOptions {
    /// The time for each property or question
    #[arg(long, default_value = "60", value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Duration,
    /// The memory to use at most, such as 512M or 4G [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    memory: Option<u64>,
    /// What Ctrl-C cancels: every budget of this run.
    #[arg(skip)]
    cancellation: Cancellation,
}

impl SolverOptions {
    /// The chosen solver. One that cannot be run is an error that says how to get it.
    pub fn available_solver(&self) -> Result<SolverChoice, Diagnostic> {
        self.solver
            .version_within(self.limits.timeout.saturating_add(STARTING))
            .map_err(|error| Diagnostic::error(error.to_string()))?;
        Ok(self.solver.clone())
    }

    /// The budget of one property or question, starting now.
    pub fn budget(&self) -> Budget {
        self.limits.budget()
    }
}

impl LimitOptions {
    /// The time and the memory.
    pub fn limits(&self) -> Limits {
        Limits {
            timeout: self.timeout,
            memory_bytes: Some(self.memory_bytes()),
            cancellation: self.cancellation.clone(),
        }
    }

    /// Starts to enforce the limits where no budget is polled.
    pub fn watchdog(&self) -> Watchdog {
        Watchdog::start(self.timeout, self.memory_bytes())
    }

    /// The cap on memory, in bytes.
    fn memory_bytes(&self) -> u64 {
        self.memory.unwrap_or_else(crate::base::budget::default_memory_bytes)
    }

    /// The budget of one property or question, starting now.
    pub fn budget(&self) -> Budget {
        self.limits().budget()
    }
}

/// A positive number of seconds.
pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("expected a positive number of seconds".to_owned())
}

/// Fails if more than one of the inputs is standard input.
pub fn one_from_stdin<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), Diagnostic> {
    if inputs.into_iter().filter(|path| files::is_standard_stream(path)).count() > 1 {
        return Err(Diagnostic::error("only one input can come from standard input"));
    }
    Ok(())
}
