//! Results as people and programs read them.

pub mod stats;
pub mod text;
