//! Our own formats, which list changes, snapshots or elements just as a history has them.

pub mod assumptions;
pub mod fields;
pub mod history;
pub mod jsonl;
pub mod snapshots;
pub mod text;
pub mod tokens;
mod usual_line;
