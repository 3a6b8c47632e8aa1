//! Metric Temporal Graph Logic: its checked syntax tree, and the way there from text.
//!
//! [`parse`] gives the file as it is written, and [`PropertyFile::resolve`] checks it into a [`Specification`].

mod census;
mod formula;
mod parser;
mod resolve;
mod schema;
mod specification;
#[cfg(test)]
mod tests;
mod type_graph;
mod walk;
mod written;

pub use census::{Census, TypeCensus};
pub use formula::*;
pub use parser::parse;
pub use resolve::{ParameterSetting, ShownSort};
pub use schema::{Schema, TypeSet};
pub use specification::*;
pub use written::PropertyFile;
