//! Traces that are still being written: from bytes that trickle in to a history of the times that are closed.
//!
//! A [`Source`] gives whole lines, a [`Decoder`] turns those into changes, and an [`Intake`] holds each change back
//! until its time is closed, and then folds it.

mod cases;
mod decoder;
mod framing;
mod intake;
mod queue;
mod recognition;
mod rotation;
mod source;

pub use decoder::{Decoder, DecoderProgress, SingleLines};
pub use intake::{Fault, Intake, Policy, SavedIntake};
pub use queue::Closed;
pub use rotation::Position;
pub use source::{Arrival, Source};

use super::change::Changes;
pub use super::folder::Wanted;
use crate::base::Diagnostic;

/// What some lines say.
#[derive(Default)]
pub struct Batch {
    changes: Changes,
    /// The lines that cannot be read, each with how many of the changes come before it.
    bad_lines: Vec<(usize, Diagnostic)>,
    /// What is doubtful about the others. Each is said once in a stream.
    pub warnings: Vec<Diagnostic>,
}

impl Batch {
    /// No lines, and a warning about their source.
    pub fn warning(warning: Diagnostic) -> Batch {
        Batch { warnings: vec![warning], ..Batch::default() }
    }

    /// How many changes it has.
    pub fn count(&self) -> usize {
        self.changes.count()
    }
}
