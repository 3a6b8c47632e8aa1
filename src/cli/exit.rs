//! Exit codes.

use crate::base::Verdict;

/// The end of `--help`.
pub const HELP: &str =
    "Exit codes: 0 all holds or is pending, 1 violated or depends, 2 bad input, 3 unknown.";

/// How the process ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    Violated = 1,
    BadInput = 2,
    Unknown = 3,
}

impl Exit {
    /// The status for a list of results: the worst one decides.
    pub fn of(verdicts: impl IntoIterator<Item = Verdict>) -> Exit {
        match verdicts.into_iter().min() {
            Some(Verdict::Violated | Verdict::Depends) => Exit::Violated,
            Some(Verdict::Unknown) => Exit::Unknown,
            _ => Exit::Success,
        }
    }
}
