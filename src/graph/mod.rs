//! The graph with history, and plain look-ups in it. Matching happens elsewhere.

mod history;
mod restrict;
mod symbols;
mod tally;
mod unknowns;

pub use history::{Assignment, Element, ElementId, History, Moment, Rename, Time, Value};
pub use symbols::{Symbol, Symbols, TextId, Texts};
pub use tally::{Tally, TypeTally};
pub use unknowns::{Assumption, Quantity, Unknown, UnknownId};
