//! Results as people and programs read them.

pub mod alerts;
pub mod bounds;
mod breaches;
pub mod claim_bounds;
pub mod findings;
pub mod html;
pub mod junit;
pub mod metrics;
pub mod stats;
pub mod table;
pub mod text;
