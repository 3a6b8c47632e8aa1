//! `check`, `export`, `reduce` and the symbolic questions, through the command and the library.
#![allow(clippy::unwrap_used, reason = "a test may panic")]

mod cases;
mod exports;
mod library;
mod limits;
mod proofs;
mod questions;
mod real_logs;
mod replay;
mod stages;
#[path = "../support/mod.rs"]
mod support;

/// The paper's property and its trace.
const PAPER: [&str; 2] = ["bench-traces/paper/tasks.mtgl", "bench-traces/paper/tasks.trace"];

const ENCODINGS: [&str; 7] = ["uf", "uf-guards", "uf-plain", "datatype", "finite", "ground", "qf"];

/// Runs a subcommand on the paper's example.
fn on_paper(command: &str, flags: &[&str]) -> support::Run {
    support::run_in(support::root(), &[&[command], &PAPER[..], flags].concat())
}
