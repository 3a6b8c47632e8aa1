//! Experiments: generated instances, a runner, scores and plots.

pub mod families;
pub mod manifest;
