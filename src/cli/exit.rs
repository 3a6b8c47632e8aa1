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

    /// Ends the process at once. The usual exit would destroy Z3's globals under a thread that is still in Z3.
    pub fn end_process(self) -> ! {
        // SAFETY: `_exit` is safe at any time. It flushes nothing, but `output` has flushed all that it printed.
        unsafe { libc::_exit(self as i32) }
    }
}
