//! The answer to "does this hold?".

use std::fmt;

use serde::{Deserialize, Serialize};

/// What is known of a property. The order is from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It is false.
    Violated,
    /// It is true for some values of the unknowns and false for others.
    Depends,
    /// A limit was hit or the solver gave up.
    Unknown,
    /// The trace is unfinished, and its future decides.
    Pending,
    /// It is true.
    Holds,
}

impl Verdict {
    pub(crate) fn of(holds: bool) -> Verdict {
        if holds { Verdict::Holds } else { Verdict::Violated }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["violated", "depends", "unknown", "pending", "holds"][*self as usize])
    }
}
