//! Finds the elements that can matter to a condition: indexes, matching, slices and their shapes.
//!
//! Nothing here gives a verdict. It only leaves out what cannot change one.

mod assumptions;
mod bindings;
mod clock;
mod effort;
mod expand;
mod expansion;
mod index;
mod postings;
mod prepared;
mod search;
mod shape;
mod slices;
mod timelines;

pub use assumptions::Assumptions;
pub use clock::{Clock, Period, Point};
pub use expand::{Expander, Merging};
pub use expansion::{Expansion, Scope, Steps};
pub use index::{Class, Index, Side};
pub use prepared::{Prepared, Scene};
pub use shape::Shape;
pub use slices::{Slice, Slices};
pub use timelines::Timelines;
