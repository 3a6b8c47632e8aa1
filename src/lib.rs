//! A verifier for timed graph traces.

mod base;
mod bench;
mod cli;
mod eval;
mod graph;
mod logics;
mod mtgl;
mod process;
mod smt;
mod solver;
mod syntax;
mod trace;

#[doc(hidden)]
pub use cli::main as run_command_line;
