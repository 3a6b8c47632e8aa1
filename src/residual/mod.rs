//! Partial evaluation: what is left of a slice once the graph has been looked at.
//!
//! The [`PartialEvaluator`] finds the matches of every pattern and reads their lifetimes and attributes.
//! What remains is a [`Residual`], a temporal formula that no longer speaks of a graph. For a task that
//! appears at 10 and has a result from 70 on, `eventually[0, 120] exists (:Result)-[:of]->(task)` leaves
//!
//! ```text
//! at 10: eventually[0, 120] during [70, inf)
//! ```
//!
//! The partial evaluator never decides that a time quantifier is met: that is left to the solver. (Only
//! what held just before now, which is how `becomes` is reduced, is read off a signal, as a birth is.) The
//! residual is the encoder's only input, and with its times replaced by their ranks it is also the [`CacheKey`]
//! under which the solver's answer is cached. So two slices share an answer only if they are the same formula.

mod build;
mod critical;
mod evaluate;
mod key;
mod narrow;
mod print;
mod signal;
#[cfg(test)]
mod tests;
mod tree;

pub use build::Builder;
pub use critical::{critical_times, regions};
pub use evaluate::{Folding, PartialEvaluator};
pub use key::CacheKey;
pub use signal::Signal;
pub use tree::{Assigned, Bound, Node, Operation, Residual, Until, Value};
