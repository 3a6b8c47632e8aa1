//! Which solver to run, and how to set it up.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use super::{Solver, SolverError, external, z3};

/// The time for a solver to start and tell its version.
const GREETING: Duration = Duration::from_secs(10);

/// A solver, as `--solver` names it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum SolverChoice {
    /// Z3 in this process.
    #[default]
    Z3,
    /// The `z3` program.
    Z3Cli,
    Cvc5,
    Yices,
    /// Any program that speaks SMT-LIB on its standard streams, with its arguments.
    Command(Vec<String>),
}

/// What a solver should expect, so that it can start with the right options.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Tuning {
    /// Many small queries, or a few large ones, in one incremental solver.
    #[default]
    Incremental,
    /// As `Incremental`, where every atom is a Boolean or compares a difference of two integers with a literal.
    Differences,
    /// One query with quantifiers over numbers or Booleans, which gains from preprocessing.
    Quantified,
    /// One small query with quantifiers over the reals and no functions. It gives no cores.
    Alternating,
    /// Quantifiers over uninterpreted sorts with finitely many members.
    FiniteModels,
    /// Quantifiers over uninterpreted sorts of any size, where only `Unsat` is of use.
    Open,
    /// Quantifiers that are instantiated by their triggers alone. `Sat` shows as `Unknown`.
    Triggers,
    /// The same, where many instances are ruled out by bounds on numbers.
    TriggersAndBounds,
    /// Recursive definitions, each call of which is unfolded at once, however deep. `Sat` shows as `Unknown`.
    Definitions,
}

impl Tuning {
    /// The options for a version of Z3, in this process or as a program.
    pub(super) fn z3_options(self, version: &str) -> &'static [(&'static str, &'static str)] {
        // All but the first speed up Z3 4.8 and slow down its successors.
        const TRIGGERS: &[(&str, &str)] = &[
            ("smt.mbqi", "false"),
            ("auto_config", "false"),
            ("smt.case_split", "3"),
            ("smt.arith.solver", "2"),
            ("smt.arith.propagation_mode", "0"),
        ];
        match self {
            // Cached phases with Luby restarts shorten the hardest job shops. Caching alone can get stuck.
            Tuning::Differences => &[
                ("auto_config", "false"),
                ("smt.arith.solver", "1"),
                ("smt.relevancy", "0"),
                ("smt.phase_selection", "2"),
                ("smt.restart_strategy", "2"),
            ],
            // By default Z3 puts off an instance that stems from ten others in a row, and drops it at twenty.
            Tuning::Definitions => &[
                ("auto_config", "false"),
                ("smt.mbqi", "false"),
                ("smt.relevancy", "0"),
                ("smt.qi.eager_threshold", "1000000.0"),
                ("smt.arith.solver", "2"),
            ],
            Tuning::Triggers | Tuning::TriggersAndBounds if !version.starts_with("4.8.") => &TRIGGERS[..1],
            Tuning::TriggersAndBounds => &TRIGGERS[..4],
            Tuning::Triggers => TRIGGERS,
            _ => &[],
        }
    }

    /// Whether one solver takes many queries, so that its assertions stand in an outer scope.
    pub(super) fn is_incremental(self) -> bool {
        matches!(
            self,
            Tuning::Incremental
                | Tuning::Differences
                | Tuning::Triggers
                | Tuning::TriggersAndBounds
                | Tuning::Definitions
        )
    }
}

impl SolverChoice {
    /// Starts a solver for the calling thread.
    pub fn start(&self, tuning: Tuning) -> Result<Box<dyn Solver>, SolverError> {
        match self {
            SolverChoice::Z3 => Ok(Box::new(z3::InProcess::new(tuning))),
            _ => external::start(self, tuning),
        }
    }

    /// A solver that gets ready while the calling thread does other work, if it is one that can. Once it is dropped,
    /// that thread's next solver starts quickly too.
    pub fn start_ahead(&self, tuning: Tuning) -> Option<Box<dyn Solver>> {
        matches!(self, SolverChoice::Z3).then(|| Box::new(z3::InProcess::connected(tuning)) as _)
    }

    /// The solver's version. It fails, saying how to install it, if the solver cannot be run.
    pub fn version(&self) -> Result<String, SolverError> {
        self.version_within(GREETING)
    }

    /// As [`SolverChoice::version`], where the solver has no more than `time` to answer.
    pub fn version_within(&self, time: Duration) -> Result<String, SolverError> {
        match self {
            SolverChoice::Z3 => Ok(z3::version()),
            _ => external::version(self, time.min(GREETING)),
        }
    }
}

impl FromStr for SolverChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<SolverChoice, String> {
        Ok(match text {
            "z3" => SolverChoice::Z3,
            "z3-cli" => SolverChoice::Z3Cli,
            "cvc5" => SolverChoice::Cvc5,
            "yices" => SolverChoice::Yices,
            _ => SolverChoice::Command(
                shlex::split(text)
                    .filter(|words| !words.is_empty())
                    .ok_or("expected z3, z3-cli, cvc5, yices or a command with balanced quotes")?,
            ),
        })
    }
}

impl fmt::Display for SolverChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            SolverChoice::Z3 => f.pad("z3"),
            SolverChoice::Z3Cli => f.pad("z3-cli"),
            SolverChoice::Cvc5 => f.pad("cvc5"),
            SolverChoice::Yices => f.pad("yices"),
            SolverChoice::Command(words) => {
                f.pad(&shlex::try_join(words.iter().map(String::as_str)).unwrap_or_else(|_| words.join(" ")))
            }
        }
    }
}
