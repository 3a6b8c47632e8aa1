//! `tempograph spatial` as its users run it.
#![allow(clippy::unwrap_used, reason = "tests may panic")]

mod answers;
mod cases;
mod command;
mod errors;
#[path = "../support/mod.rs"]
mod support;

use support::{Run, Scratch};

const REACH: &str = "define reach[x, y]: x = y or exists z, label a. a(x, z) | reach[z, y]\n";

/// Runs the command on a file with this text.
fn run(text: &str, flags: &[&str]) -> Run {
    Scratch::with(&[("q.sl", text)]).run(&[&["spatial", "q.sl"], flags].concat())
}
