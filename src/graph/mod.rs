//! The graph with history, and plain look-ups in it. Matching happens elsewhere.

mod history;
mod matches;
mod restrict;
mod stored;
mod symbols;
mod tally;
mod unknowns;

pub use history::{Assignment, Element, ElementId, History, Moment, Rename, Time, Value};
pub use matches::{MatchId, MatchList};
pub use stored::StoredValue;
pub use symbols::{Symbol, Symbols, TextId, Texts, hash_of, spread};
pub use tally::{Tally, TypeTally};
pub use unknowns::{Assumption, Quantity, Unknown, UnknownId};
