//! Unfinished traces, unknowns, skew, `bound`, `sat` and `entails`, as JSON and exit codes.

use serde_json::{Value, json};

use crate::support::Scratch;

const ANSWERED: &str =
    "param d: real = 10\nproperty answered: forall new (a:A) { exists new[0, d] (:B {k: a.k}) }\n";

/// The exit code and the first result.
fn ask(properties: &str, trace: &str, command: &str) -> (i32, Value) {
    let run = Scratch::with(&[("p", properties), ("t", trace)])
        .run(&command.split(' ').chain(["--json"]).collect::<Vec<_>>());
    (run.code, run.json()["results"][0].clone())
}

fn verdicts(result: &Value) -> Vec<&str> {
    result["instances"].as_array().unwrap().iter().map(|one| one["verdict"].as_str().unwrap()).collect()
}

#[test]
fn the_end_of_the_observation_settles_what_is_pending() {
    let trace = "@0 + (a:A {k: 1}), (b:B {k: 2})\n";
    let (code, result) = ask(ANSWERED, trace, "check p t --open --end 9.5");
    assert_eq!((code, verdicts(&result)), (0, vec!["pending"]));
    assert_eq!(result["instances"][0]["explanation"]["children"][0]["reason"], "waiting");
    assert_eq!(verdicts(&ask(ANSWERED, trace, "check p t --open --end 10").1), ["violated"]);
    assert!(ask(ANSWERED, trace, "check p t").1.to_string().contains(r#""beyond_end":true"#));
}

#[test]
fn instances_that_share_an_unknown_are_judged_together() {
    let trace = "unknown u: int\n@0 + (a:A {x: u, y: 0}), (b:A {x: 0, y: u})\n";
    for encoding in ["ground", "uf", "datatype"] {
        let (code, result) = ask(
            "property p: forall new (a:A) { a.x < a.y }",
            trace,
            &format!("check p t --encoding {encoding}"),
        );
        assert_eq!(
            (code, &result["verdict"], verdicts(&result)),
            (1, &json!("violated"), vec!["depends"; 2])
        );
    }
    let (code, result) = ask("property p: exists (a:A) where a.x = 1", trace, "check p t --encoding finite");
    assert!(code == 3 && result["reason"].as_str().unwrap().contains("`ground`"), "{result}");
}

#[test]
fn witnesses_give_strings_and_parameters() {
    let properties = "param limit: int\nproperty p: exists (a:A) where a.owner = \"ann\" and limit = 3";
    let (_, result) = ask(properties, "unknown who: string\n@0 + (a:A {owner: who})", "check p t");
    assert_eq!(result["witnesses"][0], json!({"verdict": "holds", "values": {"who": "ann", "limit": 3}}));
    assert_eq!(result["witnesses"][1]["verdict"], "violated");
}

#[test]
fn skew_is_judged_for_each_instance() {
    let trace = "@0\n@5 + (a:A {k: 1}), (b:A {k: 2}), (c:A {k: 3})\n@13 + (x:B {k: 1})\n@14.5 + (y:B {k: 2})\n@17.5 + (z:B {k: 3})";
    let (_, result) = ask(ANSWERED, trace, "check p t --skew 1 --instances all");
    assert_eq!(verdicts(&result), ["holds", "depends", "violated"]);
    assert!(result["instances"][2]["explanation"].is_object());
    assert_eq!(verdicts(&ask(ANSWERED, trace, "check p t --skew 250ms").1), ["violated"]);
}

#[test]
fn bound_names_the_tightest_instance() {
    let trace = "@0 + (a:A {k: 1}), (b:A {k: 2})\n@3 + (x:B {k: 1})\n@97.5 + (y:B {k: 2})";
    for encoding in ["auto", "uf"] {
        let (code, result) = ask(ANSWERED, trace, &format!("bound p t --param d --encoding {encoding}"));
        assert_eq!((code, &result["holds_for"]), (0, &json!("[97.5, inf)")));
        assert_eq!(result["tightest"][0]["instance"]["match"], json!({"a": "b"}));
    }
    assert_eq!(ask(ANSWERED, trace, "bound p t --param d --skew 1").1["holds_for"], "[98.5, inf)");
    assert_eq!(
        ask(ANSWERED, "@0 + (a:A {k: 1})", "bound p t --param d"),
        (1, json!({"name": "answered", "holds_for": "none"}))
    );
}

#[test]
fn a_counterexample_goes_straight_to_check() {
    let properties = format!("{ANSWERED}property quick: forall new (a:A) {{ exists new[0, 5] (:B) }}");
    let folder = Scratch::with(&[("p", &properties)]);
    let found = folder.run(&["entails", "p", "--prove", "quick"]);
    assert!(
        found.code == 1 && found.stdout.contains("2 elements") && found.stdout.contains("never change"),
        "{found:?}"
    );
    folder.write("t", found.stdout);
    let results = folder.run(&["check", "p", "t", "--json"]).json()["results"].clone();
    assert_eq!([&results[0]["verdict"], &results[1]["verdict"]], ["holds", "violated"]);
}

#[test]
fn finding_no_trace_is_no_proof() {
    let properties = format!("{ANSWERED}property few: always count((:B)) < 3");
    let (code, result) = ask(&properties, "", "entails p --prove few --max-elements 2 --timeout 3");
    assert_eq!((code, &result["verdict"], &result["status"]), (3, &json!("unknown"), &json!("none")));
    let (code, result) =
        ask(&format!("{ANSWERED}property c: not exists (:C)"), "", "sat p --max-elements 1 --timeout 3");
    assert_eq!((code, &result["conflict"]), (3, &json!(["answered"])));
}

/// With Z3's tactic `qe`, the first property leaves the context in a state that makes the second go wrong.
#[test]
fn nested_quantifiers_are_decided_rightly_after_others() {
    let goal = "not (forget { once[0, 1] (always[0, 3] (alive(v))) })";
    let properties = format!(
        "property p: forall ended (v:B|C) {{ {goal} }}\nproperty q: forall ended (v:B|C) {{ false until[0, 4.5] {goal} }}"
    );
    let trace = "@0\n@4 + (n1:C)\n@5 + (n2:B), (n3:C)\n@8 - n1";
    let folder = Scratch::with(&[("p", &properties), ("t", trace)]);
    let output = folder.run(&["check", "p", "t", "--open", "--encoding", "ground", "--json"]).json();
    for result in output["results"].as_array().unwrap() {
        assert_eq!((&result["verdict"], verdicts(result)), (&json!("pending"), vec![]), "{result}");
    }
}

#[test]
fn unfinished_traces_with_unknowns_are_judged_for_each_instance() {
    let trace = "unknown u: int\nassume 1 <= u and u <= 2\n@0 + (a:A {k: u})\n@15 + (b:A {k: u}), (c:A {k: 1}), (x:B {k: 1})\n@16 + (d:A {k: u})";
    assert_eq!(verdicts(&ask(ANSWERED, trace, "check p t --open").1), ["violated", "depends", "pending"]);
}
