//! Metric Temporal Graph Logic: its checked syntax tree, and the way there from text.

mod formula;
mod specification;

pub use formula::*;
pub use specification::*;
