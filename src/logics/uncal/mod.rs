//! Validation of UnCAL transformations against schemas, after Inaba, Hidaka, Hu, Kato and Nakano,
//! "Sound and Complete Validation of Graph Transformations".
//!
//! `validate` puts the question. Either `greatest` (with one SMT query) or `mso` (with MONA) finds a failing
//! input, `shrink` makes it minimal, and `conformance` replays it.

mod clauses;
mod conformance;
mod draw;
mod evaluate;
mod graph;
mod greatest;
mod label;
mod mso;
mod print;
mod program;
mod query;
mod read;
mod schema;
mod search;
mod shrink;
#[cfg(test)]
mod tests;
mod validate;

pub use conformance::{Checker, Offence};
pub use draw::draw;
pub use evaluate::run;
pub use label::Alphabet;
pub use read::{read_graph, read_program, read_schema};
pub use validate::{Counterexample, Encoding, Problem};
