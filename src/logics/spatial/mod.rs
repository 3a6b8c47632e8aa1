//! The spatial logic of Cardelli, Gardner and Ghelli, in which `F | G` splits a graph in two.
//!
//! `parse` builds a `Program`, and `analysis` finds what holds of its formulas on every graph. `decide`
//! evaluates a formula for as long as the graph is concrete, and hands each real split to the solver
//! through its `encode`. `query` enumerates transducers around it, and `answer` drives them item by item.

mod analysis;
mod answer;
mod assignments;
mod congruence;
mod decide;
mod drawing;
mod environment;
mod graph;
mod index;
mod input;
mod parse;
mod program;
mod query;
mod report;
mod rules;
mod session;
mod subgraphs;
#[cfg(test)]
mod tests;

pub use answer::Problem;
pub use drawing::draw;
pub use input::Input;
pub use rules::Rule;
pub use session::Settings;
