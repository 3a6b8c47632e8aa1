//! A verifier for timed graph traces.

mod ask;
mod base;
mod bench;
mod cli;
mod condition;
mod encode;
mod engine;
mod eval;
mod explain;
mod graph;
mod lint;
mod logics;
mod mtgl;
mod plan;
mod process;
mod reduce;
mod report;
mod smt;
mod solver;
mod syntax;
#[cfg(test)]
mod testing;
mod trace;

#[doc(hidden)]
pub use cli::main as run_command_line;
