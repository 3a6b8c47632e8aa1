//! The shared cases. Where only a sample of a file runs, `TEMPOGRAPH_ALL_CASES=1` runs it all.

use serde_json::Value;

use crate::ENCODINGS;
use crate::support::{self, Scratch};

const FIRST: [&str; 4] = ["paper", "core", "more", "decimal"];
const LATER: [&str; 7] = ["long", "language", "open", "aggregate", "history", "symbolic", "monpoly"];

const ADDITIONS: [&str; 4] = ["paths", "becomes", "folds", "wider-open"];

/// A case, written out as `p.mtgl` and `trace`.
pub struct Case {
    pub place: String,
    pub folder: Scratch,
    pub flags: Vec<String>,
    pub expected: serde_json::Map<String, Value>,
}

impl Case {
    /// Runs a subcommand on the case.
    pub fn run(&self, command: &str, flags: &[&str]) -> support::Run {
        let own = self.flags.iter().map(String::as_str);
        self.folder.run(
            &[command, "p.mtgl", "trace"]
                .into_iter()
                .chain(own)
                .chain(flags.iter().copied())
                .collect::<Vec<_>>(),
        )
    }
}

/// Every `step`th case of some files; none where they are absent.
pub fn cases(files: &[&str], step: usize) -> Vec<Case> {
    cases_in("mtgl", files, step)
}

fn cases_in(folder: &str, files: &[&str], step: usize) -> Vec<Case> {
    let step = if std::env::var_os("TEMPOGRAPH_ALL_CASES").is_some() { 1 } else { step };
    let mut cases = Vec::new();
    for (file, path) in files
        .iter()
        .filter_map(|file| Some((file, support::shared(&format!("cases/{folder}/{file}.jsonl"))?)))
    {
        for (index, line) in std::fs::read_to_string(path).unwrap().lines().enumerate().step_by(step) {
            let case: Value = serde_json::from_str(line).unwrap();
            let trace = match &case["trace"] {
                Value::Array(rows) => rows.iter().map(|row| format!("{row}\n")).collect(),
                text => text.as_str().unwrap().to_owned(),
            };
            cases.push(Case {
                place: format!("{file}:{}", index + 1),
                folder: Scratch::with(&[("p.mtgl", case["properties"].as_str().unwrap()), ("trace", &trace)]),
                flags: serde_json::from_value(case["flags"].clone()).unwrap(),
                expected: case["expected"].as_object().unwrap().clone(),
            });
        }
    }
    cases
}

/// The instances of a result in a fixed order and spelling.
fn instances(result: &Value) -> Vec<String> {
    let describe = |instance: &Value| {
        let mut ids: Vec<_> = instance["match"].as_object().unwrap().iter().collect();
        ids.sort_by_key(|(name, _)| *name);
        let time = instance["time"].to_string();
        format!("{} {ids:?} {}", time.trim_end_matches(".0"), instance["verdict"])
    };
    let mut all: Vec<String> = result["instances"].as_array().into_iter().flatten().map(describe).collect();
    all.sort();
    all
}

/// No verdict or instance may be wrong, and at least `percent` of the properties must be decided.
fn expect(cases: &[Case], flags: &[&str], percent: usize) {
    let (mut total, mut undecided) = (0, Vec::new());
    for case in cases {
        let output = case.run("check", &[&["--json"], flags].concat()).json();
        for (name, expected) in &case.expected {
            let result =
                output["results"].as_array().unwrap().iter().find(|result| result["name"] == **name).unwrap();
            let place = format!("{} {name} {flags:?}: {}", case.place, result["reason"]);
            assert!(result["verdict"] == "unknown" || result["verdict"] == expected["verdict"], "{place}");
            assert!(!place.contains("please report"), "{place}");
            total += 1;
            if !result["reason"].is_null() {
                undecided.push(place);
            } else if !expected["instances"].is_null() {
                assert_eq!(instances(result), instances(expected), "{place}");
            }
        }
    }
    println!("{flags:?}: {} of {total} decided", total - undecided.len());
    assert!(undecided.len() * 100 <= total * (100 - percent), "{undecided:#?}");
}

#[test]
fn auto_decides_all() {
    expect(&cases(&[&FIRST[..], &LATER].concat(), 1), &[], 100);
}

#[test]
fn ground_decides_all() {
    expect(&cases(&[&FIRST[..], &LATER].concat(), 1), &["--encoding", "ground"], 100);
}

#[test]
fn uf_decides_all_that_is_concrete() {
    let files: Vec<&str> = FIRST.into_iter().chain(LATER).filter(|file| *file != "symbolic").collect();
    let mut concrete = cases(&files, 4);
    concrete.retain(|case| !case.flags.iter().any(|flag| flag == "--skew"));
    expect(&concrete, &["--encoding", "uf"], 100);
}

#[test]
fn uf_guards_decides_nearly_all() {
    expect(&cases(&FIRST, 3), &["--encoding", "uf-guards", "--timeout", "10"], 98);
}

#[test]
fn paths_onsets_and_folds_are_decided() {
    let cases = cases_in("language", &ADDITIONS, 1);
    for (encoding, percent) in [("auto", 100), ("ground", 100), ("uf", 100)] {
        expect(&cases, &["--encoding", encoding, "--timeout", "10"], percent);
    }
}

#[test]
fn cvc5_decides_what_it_should() {
    for (encoding, step, percent) in [("qf", 1, 100), ("ground", 2, 95), ("finite", 4, 90)] {
        expect(
            &cases(&FIRST, step),
            &["--encoding", encoding, "--solver", "cvc5", "--timeout", "10"],
            percent,
        );
    }
}

#[test]
fn crowds_are_decided() {
    expect(&cases_in("crowds", &["crowd"], 1), &[], 100);
}

#[test]
fn known_faults_of_the_engine_stay_mended() {
    let (Some(runner), Some(_)) =
        (support::shared("cases/faults/run.py"), support::shared("cases/faults/cases.jsonl"))
    else {
        return;
    };
    let mut python = std::process::Command::new("python3");
    let run = support::finish(
        python.arg(runner).args([env!("CARGO_BIN_EXE_tempograph"), "engine", "scale", "language", "uf"]),
        b"",
    );
    assert_eq!(run.code, 0, "{}{}", run.stdout, run.stderr);
}

#[test]
fn no_encoding_is_wrong_under_any_solver() {
    for (encoding, solver) in
        ENCODINGS.into_iter().flat_map(|one| ["z3", "z3-cli", "cvc5"].map(|solver| (one, solver)))
    {
        expect(&cases(&FIRST, 30), &["--encoding", encoding, "--solver", solver, "--timeout", "2"], 60);
    }
}
