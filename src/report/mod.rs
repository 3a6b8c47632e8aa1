//! Results as people and programs read them.

pub mod alerts;
mod breaches;
pub mod html;
pub mod junit;
pub mod metrics;
pub mod stats;
pub mod table;
pub mod text;
