//! Writes a history as a trace, as a JSON document or as a drawing.

mod change;
mod dot;
mod history;
mod json;
mod jsonl;
mod text;
mod unfold;

pub use change::spell_change;
pub use dot::write_dot;
pub use history::write_history;
pub use jsonl::write_jsonl;
pub use text::{spell_time, spell_value, write_text};
pub use unfold::{Step, unfold};
