//! The questions that users ask, a module for each.

pub mod bound;
pub mod check;
mod citations;
pub mod evidence;
pub mod export;
pub mod model_search;
mod problem;
pub mod review;
pub mod shrink;

pub use problem::{Problem, View, observe_until};
