//! The questions that users ask, a module for each.

pub mod check;
mod problem;
pub mod shrink;

pub use problem::{Problem, View, observe_until};
