//! `tempograph uncal`, through its command line.
#![allow(clippy::unwrap_used, reason = "tests may panic")]

mod cases;
mod commands;
mod errors;
mod oracle;
mod random;
#[path = "../support/mod.rs"]
mod support;

use support::{Run, Scratch};

const COPY: &str = r"rec(\($l, $g). &1 := {$l: &1})($db)";
const ANY: &str = "roottype Any where Any = {*}";

fn run(program: &str, graph: &str, options: &[&str]) -> Run {
    Scratch::with(&[("p.uncal", program), ("g.graph", graph)])
        .run(&[&["uncal", "run", "p.uncal", "g.graph"], options].concat())
}

fn conforms(graph: &str, schema: &str, options: &[&str]) -> Run {
    Scratch::with(&[("g.graph", graph), ("s.gs", schema)])
        .run(&[&["uncal", "conforms", "g.graph", "--schema", "s.gs"], options].concat())
}

const VALIDATE: &[&str] = &["uncal", "validate", "p.uncal", "--from", "in.gs", "--to", "out.gs"];

fn problem(program: &str, from: &str, to: &str) -> Scratch {
    Scratch::with(&[("p.uncal", program), ("in.gs", from), ("out.gs", to)])
}

fn validate(program: &str, from: &str, to: &str, options: &[&str]) -> Run {
    problem(program, from, to).run(&[VALIDATE, options].concat())
}

/// The one entry of `results`.
fn result(run: &Run) -> serde_json::Value {
    let document = run.json();
    assert_eq!(document["results"].as_array().unwrap().len(), 1);
    document["results"][0].clone()
}
