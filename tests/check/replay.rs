//! The direct evaluator replays the solver's verdicts, and what is shown gets explained.

use std::os::unix::fs::PermissionsExt;

use serde_json::Value;

use crate::support::Scratch;

const RULE: &str = "property p: forall new (t:Task) { eventually[0, 10] exists (:Result)-[:of]->(t) }\n";

/// Tasks of three elements each, of which every `nth` is late.
fn tasks(count: usize, nth: usize) -> Scratch {
    let task = |number: usize| {
        let delay = if number % nth == nth - 1 { 11 } else { 1 + number % 10 };
        format!(
            "@{} + (t{number}:Task)\n@{} + (:Result)-[:of]->(t{number})\n",
            20 * number,
            20 * number + delay
        )
    };
    Scratch::with(&[("p.mtgl", RULE), ("t.trace", &(0..count).map(task).collect::<String>())])
}

fn result(folder: &Scratch, flags: &[&str]) -> Value {
    folder.run(&[&["check", "p.mtgl", "t.trace", "--json"], flags].concat()).json()["results"][0].take()
}

#[test]
fn a_small_trace_is_replayed_whole_and_a_large_one_by_a_sample() {
    assert_eq!(result(&tasks(50, 999), &[])["replayed"], 50);
    let large = tasks(2000, 10);
    assert_eq!(result(&large, &[])["replayed"], 200 + 64);
    assert_eq!(result(&large, &["--audit"])["replayed"], 2000);
}

#[test]
fn a_solver_that_lies_is_caught_at_every_size() {
    for (count, nth, lie) in [
        (5, 2, "s/^sat/unsat/"),
        (5, 999, "s/^unsat/sat/"),
        (2000, 2, "s/^sat/unsat/"),
        (2000, 9999, "s/^unsat/sat/"),
    ] {
        let folder = tasks(count, nth);
        folder.write("liar", format!("#!/bin/sh\nz3 -in -smt2 | sed -u '{lie}'\n"));
        std::fs::set_permissions(folder.path().join("liar"), std::fs::Permissions::from_mode(0o755)).unwrap();
        let result = result(&folder, &["--solver", "./liar", "--encoding", "ground"]);
        let reason = result["reason"].as_str().unwrap_or_default();
        assert_eq!(result["verdict"], "unknown", "{count} {lie}");
        assert!(reason.contains("`holds`") && reason.contains("`violated`"), "{reason}");
    }
}

#[test]
fn each_output_explains_what_it_shows() {
    let folder = tasks(2400, 2);
    let text = folder.run(&["check", "p.mtgl", "t.trace", "--report", "page.html"]).stdout;
    assert_eq!(text.matches("the deadline passed").count(), 10);
    assert!(text.contains("1200 instances violated") && text.contains("and 1190 more"), "{text}");
    assert!(folder.read("page.html").contains("lists all 1200, and draws the worst 1000"));
    let result = result(&folder, &[]);
    let explained =
        result["instances"].as_array().unwrap().iter().filter(|one| one["explanation"].is_object());
    assert_eq!(explained.count(), 1200);
}

#[test]
fn of_several_ways_to_fail_or_to_succeed_the_earliest_counts() {
    let rules = "define beats(v): eventually[0, 3] v = 1
        define rests(v): always[0, 3] v = 0
        property fails_xy: forall new (a:A) { not (rests(a.x) or rests(a.y)) until beats(a.z) }
        property fails_yx: forall new (a:A) { not (rests(a.y) or rests(a.x)) until beats(a.z) }
        property holds_xy: forall new (a:A) { rests(a.z) until (rests(a.x) or rests(a.y)) }
        property holds_yx: forall new (a:A) { rests(a.z) until (rests(a.y) or rests(a.x)) }";
    // y stops beating at 20, z starts at 30, and x stops at 40.
    let line = |time: u32| {
        let [x, y, z] = [time < 40, time < 20, time > 30].map(|is_on| u32::from(is_on) * (time % 2));
        format!("@{time} set a {{x: {x}, y: {y}, z: {z}}}\n")
    };
    let trace: String = ["@0 + (a:A)\n".to_owned()].into_iter().chain((0..60).map(line)).collect();
    let scratch = Scratch::with(&[("p.mtgl", rules), ("t", &trace)]);
    let output = scratch.run(&["check", "p.mtgl", "t", "--json", "--encoding", "ground"]).json();
    let verdicts = [0, 1, 2, 3].map(|rule| &output["results"][rule]["verdict"]);
    assert_eq!(verdicts, ["violated", "violated", "holds", "holds"]);
}
