//! Finds the matches of a condition's patterns in a history: indexes, the search, and slices.
//!
//! Nothing here gives a verdict. It only leaves out the elements that cannot change one.

mod adjacency;
mod assumptions;
mod bindings;
mod class;
mod clock;
mod cycles;
mod effort;
mod footprint;
mod growth;
mod index;
mod indexed;
mod paths;
mod patterns;
mod postings;
pub mod search;
mod shared;
mod slices;
mod stretch;
mod sweep;
#[cfg(test)]
mod tests;
mod timelines;
mod watch;
mod work;

pub use adjacency::Incidence;
pub use assumptions::{Assumptions, Constraint};
pub use bindings::{Bindings, Input, Known, offsets};
pub use class::Class;
pub use clock::Clock;
pub use footprint::{Footprint, Reading, Surveyor};
pub use index::{Index, Indexes};
pub use indexed::{Cause, Cost, IndexedHistory, Plan};
pub use paths::{Origin, Walks};
pub use slices::{Slice, Slices};
pub use stretch::{Cut, Side, Stretch};
pub use sweep::{Flips, Ground, Sweep};
pub use timelines::Timelines;
pub use watch::Watch;
pub use work::{Stop, Work};
