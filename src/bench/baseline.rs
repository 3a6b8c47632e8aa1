//! What `check` is compared with: a peer, the mere reading of its trace, and its own output as text.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::judge::{Judgement, Status};
use super::workspace::{Workspace, complaint};
use crate::base::{Budget, Diagnostic, files};
use crate::process::{self, Ending, Finished};

/// A program that runs in place of an instance's command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Baseline {
    /// Checks the JSON syntax of each line on one thread, and keeps nothing.
    Parse,
    /// `tempograph inspect`, which reads and folds the trace.
    Inspect,
    /// The `monpoly` on the PATH, for families that write its input.
    Monpoly,
    /// The instance's command as a person runs it. Text explains ten violations, where JSON explains all.
    Text,
}

impl Baseline {
    /// Its label.
    pub fn name(self) -> &'static str {
        ["parse", "inspect", "monpoly", "text"][self as usize]
    }

    /// The version of the peer, or why it cannot be run.
    pub fn version(self) -> Result<String, String> {
        if self != Baseline::Monpoly {
            return Ok(String::new());
        }
        let mut command = Command::new("monpoly");
        command.arg("-version");
        let finished = process::run(command, &Budget::new(Duration::from_secs(10)));
        Ok(finished.map_err(|_| "there is no `monpoly` on the PATH")?.stdout.trim().to_owned())
    }

    /// Its command for an instance, if it applies to it.
    pub(super) fn command(self, workspace: &Workspace) -> Option<Command> {
        let trace = workspace.command.get(2).filter(|_| workspace.is_check())?;
        let mut command = workspace.tempograph();
        match self {
            Baseline::Parse if trace.ends_with(".jsonl") => {
                command.args(["bench", "--only-parse", "--", trace])
            }
            Baseline::Inspect => command.args(["inspect", "--", trace]),
            Baseline::Text => command.args(&workspace.command),
            Baseline::Monpoly if workspace.folder.join("monpoly.expected").is_file() => {
                command = Command::new("monpoly");
                command.args(["-sig", "monpoly.sig", "-formula", "monpoly.mfotl", "-log", "monpoly.log"]);
                // Dropping empty time points makes its `UNTIL` fail an assertion. These logs have hardly any.
                command.arg("-nofilteremptytp").current_dir(&workspace.folder)
            }
            _ => return None,
        };
        Some(command)
    }

    /// Judges a run that ended within the limits.
    pub(super) fn judge(self, workspace: &Workspace, finished: &Finished) -> Result<Judgement, Diagnostic> {
        let has_found_violations = self == Baseline::Text && finished.ending == Ending::Exited(1);
        if finished.ending != Ending::Exited(0) && !has_found_violations {
            return Ok(Judgement::of(Status::Crash, complaint(finished)));
        }
        if self != Baseline::Monpoly {
            return Ok(Judgement::of(Status::Unchecked, ""));
        }
        let expected = files::read_source(&workspace.folder.join("monpoly.expected"))?;
        let (expected, found) = (reports(expected.text()), reports(&finished.stdout));
        Ok(match expected == found {
            true => Judgement::of(Status::Right, ""),
            false => Judgement::of(
                Status::Wrong,
                format!("its {} violations are not the {} that were planted", found.len(), expected.len()),
            ),
        })
    }
}

/// The times and tuples in lines such as `@12 (time point 4): (4,0,4) (5,0,5)`, sorted.
fn reports(text: &str) -> Vec<(&str, &str)> {
    let mut found = Vec::new();
    for (time, rest) in text.lines().filter_map(|line| line.strip_prefix('@')?.split_once(' ')) {
        let tuples = rest.split_once("):").map_or(rest, |(_, tuples)| tuples);
        found.extend(tuples.split_whitespace().map(|tuple| (time.trim_end_matches('.'), tuple)));
    }
    found.sort_unstable();
    found
}

/// The baseline `parse`.
pub fn only_parse(path: &Path) -> Result<(), Diagnostic> {
    let (mut input, mut line) = (BufReader::with_capacity(1 << 16, files::open(path)?), String::new());
    for number in 1.. {
        line.clear();
        if input.read_line(&mut line).map_err(|cause| files::cannot("read", path, &cause))? == 0 {
            break;
        }
        if let Err(cause) = serde_json::from_str::<IgnoredAny>(line.trim_start_matches('\u{feff}'))
            && !line.trim().is_empty()
        {
            return Err(Diagnostic::error(cause.to_string()).in_file(files::display_name(path), Some(number)));
        }
    }
    Ok(())
}
