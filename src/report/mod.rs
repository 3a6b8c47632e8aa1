//! Results as people and programs read them.

mod breaches;
pub mod html;
pub mod junit;
pub mod stats;
pub mod table;
pub mod text;
