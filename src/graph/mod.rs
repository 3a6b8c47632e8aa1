//! The graph with history, and plain look-ups in it. Matching happens elsewhere.

mod forget;
mod history;
mod matches;
mod restrict;
mod saved;
mod stored;
mod symbols;
mod tally;
mod touch;
mod unknowns;

pub use forget::{Renumbering, Retention};
pub use history::{Assignment, Element, ElementId, History, Moment, Rename, Time, Value};
pub use matches::{MatchId, MatchList};
pub use saved::{SavedHistory, SavedValue};
pub use stored::StoredValue;
pub use symbols::{Symbol, Symbols, TextId, Texts, hash_of, spread};
pub use tally::{Tally, TypeTally};
pub use touch::{Touch, TouchKind};
pub use unknowns::{Assumption, Quantity, Unknown, UnknownId};
