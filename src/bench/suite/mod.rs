//! What an experiment runs: instances, configurations and limits.

mod read;

use std::path::PathBuf;
use std::time::Duration;

use serde_json::Value;

use super::baseline::Baseline;
use super::families::Request;
use crate::base::Budget;

/// A suite file with all its lists multiplied out.
#[derive(Clone, Debug)]
pub struct Suite {
    /// Where the commands of stored instances run.
    pub folder: PathBuf,
    pub timeout: Duration,
    pub memory_bytes: u64,
    pub repetitions: usize,
    /// Whether a configuration that hits a limit is spared the larger sizes.
    pub ladder: bool,
    /// Those of one series and seed come in order of size.
    pub cases: Vec<Case>,
    pub configurations: Vec<Configuration>,
}

/// One instance of a suite.
#[derive(Clone, Debug)]
pub struct Case {
    pub label: String,
    /// Absent for an instance that is stored in files.
    pub recipe: Option<Recipe>,
    /// Absent for a stored instance without a family.
    pub rung: Option<Rung>,
    /// What replaces the family's command.
    pub command: Option<Vec<String>>,
    /// What replaces the family's expected results.
    pub expected: Option<Vec<Value>>,
}

/// How to generate an instance.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub family: &'static str,
    pub request: Request,
}

/// The place of an instance among those that differ only in size and seed.
#[derive(Clone, Debug)]
pub struct Rung {
    /// The label of them all.
    pub series: String,
    pub size: usize,
}

/// One way to run every instance.
#[derive(Clone, Debug, Default)]
pub struct Configuration {
    pub label: String,
    pub encoding: Option<String>,
    pub method: Option<String>,
    pub solver: Option<String>,
    pub flags: Vec<String>,
    /// Set if it runs something other than the instance's command.
    pub baseline: Option<Baseline>,
    /// The version of its solver or peer.
    pub version: String,
}

impl Suite {
    /// The limits of a run that starts now.
    pub fn budget(&self) -> Budget {
        Budget::new(self.timeout).with_memory(Some(self.memory_bytes))
    }

    /// The same limits as arguments of `tempograph`.
    pub fn limit_arguments(&self) -> [String; 2] {
        [
            format!("--timeout={}", self.timeout.as_secs_f64()),
            format!("--memory={}K", self.memory_bytes >> 10),
        ]
    }

    /// Notes the version of each solver and peer, and drops the configurations whose program is missing.
    /// It returns a note on each of those.
    pub fn find_programs(&mut self, solver_version: impl Fn(&str) -> Result<String, String>) -> Vec<String> {
        let mut notes = Vec::new();
        self.configurations.retain_mut(|configuration| {
            let version = match configuration.baseline {
                Some(baseline) => baseline.version(),
                None => solver_version(configuration.solver().unwrap_or_default()),
            };
            match version {
                Ok(version) => configuration.version = version,
                Err(why) => {
                    notes.push(format!("left out `{}`: {why}", configuration.label));
                    return false;
                }
            }
            true
        });
        notes
    }
}

impl Configuration {
    /// The value of `--solver` that is in force, unless it is a baseline.
    pub fn solver(&self) -> Option<&str> {
        self.solver.as_deref().or(self.baseline.is_none().then_some("z3"))
    }

    /// The arguments that choose the formula, without the solver.
    pub fn encoding_arguments(&self) -> Vec<String> {
        let choices = [("encoding", &self.encoding), ("method", &self.method)];
        let choices =
            choices.into_iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", value.as_ref()?)));
        choices.chain(self.flags.iter().cloned()).collect()
    }

    /// All its arguments.
    pub fn arguments(&self) -> Vec<String> {
        let solver = self.solver.iter().map(|solver| format!("--solver={solver}"));
        solver.chain(self.encoding_arguments()).collect()
    }
}
