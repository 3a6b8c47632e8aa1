//! Traces in and out, through `fold`, `convert` and `inspect`.
#![allow(clippy::unwrap_used, reason = "tests may panic")]

mod commands;
mod errors;
mod formats;
mod real_logs;
mod saved;
mod sources;
#[path = "../support/mod.rs"]
mod support;
mod tables;

use std::path::PathBuf;

use support::{Run, Scratch};

fn fixtures() -> PathBuf {
    support::root().join("tests/traces/fixtures")
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(fixtures().join(name)).unwrap()
}

/// Runs the command among the fixtures.
fn run(arguments: &[&str]) -> Run {
    support::run_in(&fixtures(), arguments)
}

/// Converts a file to `.trace` text. Its name, `input`, gives no hint of its format.
fn convert(contents: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    let scratch = Scratch::with(&[]);
    scratch.write("input", contents);
    scratch.run(&[&["convert", "--text", "input"], flags].concat())
}

/// The output of a run that must succeed.
fn output(run: Run) -> String {
    assert_eq!(run.code, 0, "{}", run.stderr);
    run.stdout
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

/// The bytes of a database that a script builds.
fn database(script: &str) -> Vec<u8> {
    let mut connection = rusqlite::Connection::open_in_memory().unwrap();
    connection.execute_batch(script).unwrap();
    connection.serialize(rusqlite::MAIN_DB).unwrap().to_vec()
}

/// What a run said and then what it printed. Only one that printed nothing may fail, and then for bad input.
fn transcript(run: Run) -> String {
    assert_eq!(run.code, if run.stdout.is_empty() { 2 } else { 0 }, "{run:?}");
    run.stderr + &run.stdout
}
