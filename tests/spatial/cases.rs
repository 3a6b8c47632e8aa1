//! The shared cases, and the generated families.

use serde_json::Value;

use crate::support::{self, Scratch};

const RULES: [&str; 8] = [
    "bounds",
    "single-edge",
    "matching-values",
    "reachability",
    "upward-closure",
    "edgewise",
    "tables",
    "narrowing",
];

/// Any valid witness will do, so only its shape is compared. The property tests check its content.
fn without_choices(mut results: Value) -> Value {
    for result in results.as_array_mut().unwrap() {
        if let Some(bindings) = result.get_mut("bindings") {
            bindings.as_object_mut().unwrap().values_mut().for_each(|value| *value = Value::Null);
        }
        if let Some(split) = result.get_mut("split") {
            let parts = split.as_array().unwrap();
            let mut edges: Vec<String> =
                parts.iter().flat_map(|part| part.as_array().unwrap()).map(Value::to_string).collect();
            edges.sort();
            *split = serde_json::json!({"parts": parts.len(), "edges": edges});
        }
    }
    results
}

fn run_shared_cases(flags: &[&str], skipped: &[&str]) {
    let Some(folder) = support::shared("cases/spatial") else { return };
    let cases: Value = serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for (name, case) in
        cases.as_object().unwrap().iter().filter(|(name, _)| !skipped.contains(&name.as_str()))
    {
        let arguments: Vec<&str> =
            case["args"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect();
        let run = support::run_in(&folder, &[&arguments, flags].concat());
        assert_eq!(case["exit"], run.code, "{name} {flags:?}: {run:#?}");
        match case.get("results") {
            Some(results) => {
                assert_eq!(
                    without_choices(run.json()["results"].take()),
                    without_choices(results.clone()),
                    "{name} {flags:?}"
                );
            }
            None => assert_eq!(run.stdout, ""),
        }
    }
}

#[test]
fn shared_cases_pass() {
    run_shared_cases(&[], &[]);
}

#[test]
fn shared_cases_pass_without_each_rule() {
    for rule in RULES {
        // Without matching, the trails of `dominators` take minutes. No rule applies to `refusals`.
        let skipped: &[&str] =
            if rule == "single-edge" { &["dominators", "refusals"] } else { &["refusals"] };
        run_shared_cases(&["--without", rule], skipped);
    }
}

#[test]
fn generated_instances_have_their_planted_verdicts() {
    for family in ["spatial-pattern", "spatial-reach", "spatial-routes", "spatial-grid"] {
        for (size, violations) in [(32, 0), (33, 1), (150, 0), (150, 2)] {
            let scratch = Scratch::with(&[]);
            let (size_text, faults) = (size.to_string(), violations.to_string());
            let made = scratch.run(&[
                "generate",
                family,
                "--size",
                &size_text,
                "--violations",
                &faults,
                "--output",
                ".",
            ]);
            assert_eq!(made.code, 0, "{made:#?}");
            assert_eq!(scratch.read("input.graph").lines().count(), size, "{family}");
            let expected: Value = serde_json::from_str(&scratch.read("expected.json")).unwrap();
            let found = scratch.run(&["spatial", "questions.sl", "--graph", "input.graph", "--json"]).json();
            let verdicts = |document: &Value| -> Vec<Value> {
                document["results"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|result| result["verdict"].clone())
                    .collect()
            };
            assert_eq!(verdicts(&found), verdicts(&expected), "{family} {size} {violations}");
        }
    }
}
