//! `tempograph intervals`, through the command line.
#![allow(clippy::unwrap_used, reason = "the helpers of tests may panic")]

mod agreement;
mod bad_input;
mod known_answers;
mod output;
mod random;
#[path = "../support/mod.rs"]
mod support;

use serde_json::Value;
use support::{Run, Scratch};

const METHODS: [&str; 3] = ["smt", "tableau", "milp"];

/// Runs the command on a file with this text.
fn run(text: &str, flags: &[&str]) -> Run {
    Scratch::with(&[("plan.il", text)]).run(&[&["intervals", "plan.il"], flags].concat())
}

fn results_of(run: &Run) -> Vec<Value> {
    run.json()["results"].as_array().unwrap().clone()
}

fn results(text: &str, method: &str) -> Vec<Value> {
    let run = run(text, &["--json", "--method", method]);
    assert_eq!(run.stderr, "", "{method}:\n{text}");
    results_of(&run)
}

/// The fields of results that must be the same under every method.
fn essence(results: &[Value]) -> Vec<Value> {
    let fields = ["name", "status", "value", "values", "relations"];
    let kept =
        |result: &Value| fields.iter().filter_map(|key| Some((*key, result.get(key)?.clone()))).collect();
    results.iter().map(kept).collect()
}
