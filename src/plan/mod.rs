//! Finds the matches of a condition's patterns in a history: indexes, the search, and slices.
//!
//! Nothing here gives a verdict. It only leaves out the elements that cannot change one.

mod assumptions;
mod bindings;
mod clock;
mod effort;
mod index;
mod patterns;
mod postings;
pub mod search;
mod slices;
mod stretch;
#[cfg(test)]
mod tests;
mod timelines;
mod work;

pub use assumptions::{Assumptions, Constraint};
pub use bindings::{Bindings, Known, offsets};
pub use clock::Clock;
pub use index::{Class, Incidence, Index};
pub use patterns::{Cause, Cost, IndexedHistory, Plan};
pub use slices::{Slice, Slices};
pub use stretch::{Cut, Side, Stretch};
pub use timelines::Timelines;
pub use work::{Stop, Work};
