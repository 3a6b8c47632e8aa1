//! Child processes under a deadline and a memory cap.

mod census;
mod group;
mod run;
#[cfg(test)]
mod tests;

pub use group::Group;
pub use run::{Ending, Finished, run};
