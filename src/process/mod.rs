//! Child processes under a deadline and a memory cap.

mod census;
mod executable;
mod expressions;
mod failure;
mod group;
mod run;
pub mod supervisor;
#[cfg(test)]
mod tests;

pub use executable::{claim_executable, tempograph_executable};
pub use run::{Ending, Finished, run};
