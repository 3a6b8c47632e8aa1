//! What each command prints and writes, and what it does at its limits.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::{command, finish};
use crate::{ANY, COPY, VALIDATE, conforms, problem, result, run, validate};

const A_AND_B: &str = "roottype T where T = {a: End, b: End} End = {}";
const A_OR_B: &str = "roottype A | B where A = {a: End} B = {b: End} End = {}";

#[test]
fn json_is_read_as_a_tree_and_survives_printing() {
    let document = r#"{"tags": ["x", -1.50e3, true, null], "grid": [[1], []], "none": [], "k": {}, "k": "a\n\"b\"\\",
        "eps": {}, "first name": {}, "`": {}, "": {}, "é": "é"}"#;
    let printed = run("$db", document, &[]).stdout;
    insta::assert_snapshot!(printed);
    assert_eq!(run("$db", &printed, &[]).stdout, printed);
    assert_eq!(
        run("$db", r#"[{"a": 1}, 2]"#, &[]).stdout,
        "root {item: {a: {\"1\": {}}}, item: {\"2\": {}}}\n"
    );
}

#[test]
fn labels_data_and_eps_never_meet() {
    let keep = |label: &str| {
        let program = format!(r"rec(\($l, $g). &1 := if $l = {label} then {{$l: {{}}}} else {{}})($db)");
        run(&program, r#"root {"a": {}, "eps": {}, `eps`: {`a`: {}}, eps: {`a`: {}}}"#, &[]).stdout
    };
    assert_eq!(keep("a"), "root {a: {}}\n");
    assert_eq!(keep("`eps`"), "root {`eps`: {}}\n");
}

#[test]
fn a_string_may_hold_a_tab() {
    assert_eq!(run("$db", "root {\"a\tb\": {}}", &[]).stdout, "root {\"a\tb\": {}}\n");
}

#[test]
fn a_chain_of_else_if_has_no_limit_and_its_first_match_wins() {
    let cases: String =
        (0..2000).map(|n| format!("if $l = a{} then {{b{n}: &1}} else\n", n % 1000)).collect();
    let program = format!(r"rec(\($l, $g). &1 := {cases} {{}})($db)");
    assert_eq!(run(&program, "root {a999: {a0: {c: {}}}}", &[]).stdout, "root {b999: {b0: {}}}\n");
}

#[test]
fn a_long_path_is_printed_readably_and_keeps_eps_where_dropping_it_is_quadratic() {
    let chain = |edges: &str| {
        let nodes: String = (0..3000)
            .map(|n| format!("x{n} = {{{}}}\n", edges.replace('@', &format!("x{}", n + 1))))
            .collect();
        run(COPY, &format!("root x0 where {nodes} x3000 = {{}}"), &[]).stdout
    };
    assert_eq!(run("$db", &chain("a: @"), &[]).stdout.matches("a:").count(), 3000);
    assert_eq!(chain("eps: @"), "root {}\n");
    assert_eq!(chain("a: @, eps: @").matches(':').count(), 6000);
}

#[test]
fn an_offence_follows_the_alternative_that_was_meant() {
    let schema =
        "roottype Sum | Number where Sum = {left: Sum | Number, right: Sum | Number} Number = {value: Data}";
    let graph = "root x where\n x = {left: x, eps: {right: {left: {value: {\"1\": {},\n unit: {}}}}}}";
    assert_eq!(
        conforms(graph, schema, &[]).stdout,
        "conforms: violated\n  at right / left / value / unit: `Data` allows no such edge (g.graph:3:2)\n  \
         or right / left / value: `Sum` allows no such edge (g.graph:2:37)\n"
    );
    insta::assert_snapshot!(conforms("{\"value\": [1,\n {\"é\": 2}]}", schema, &["--json"]).stdout);
}

#[test]
fn a_counterexample_as_text_json_and_drawing() {
    let text = validate(COPY, A_AND_B, A_OR_B, &[]);
    let json = validate(COPY, A_AND_B, A_OR_B, &["--json"]);
    let drawing = validate(COPY, A_AND_B, A_OR_B, &["--dot", "-"]);
    assert_eq!([text.code, json.code, drawing.code], [1, 1, 1]);
    assert_eq!(drawing.stderr, text.stdout);
    insta::assert_snapshot!([text.stdout, json.stdout, drawing.stdout].join("\n"));
}

#[test]
fn only_a_violation_is_drawn_and_labels_stay_text() {
    let scratch = problem("{`\"]; \\N`: {}}", ANY, ANY);
    let arguments = [VALIDATE, &["--dot", "c.dot"]].concat();
    assert_eq!(scratch.run(&arguments).code, 0);
    assert!(!scratch.path().join("c.dot").exists());
    scratch.write("out.gs", "roottype Data");
    assert_eq!(scratch.run(&arguments).code, 1);
    assert!(scratch.read("c.dot").contains(r#"label=" `\"]; \\N`\n (not in Data)""#));
}

#[test]
fn the_traps_of_the_greatest_input() {
    let below = r"rec(\($l, $g). &1 := $g)($db)";
    let field_union = "roottype T where T = {x: A | B} A = {a: End} B = {b: End} End = {}";
    let problems = [
        (COPY, A_OR_B, A_OR_B, 0),
        (COPY, field_union, field_union, 0),
        (below, field_union, A_OR_B, 1),
        (below, "roottype Data", "roottype Data", 1),
        // The stand-in for unmentioned labels must be unmentioned.
        (COPY, ANY, "roottype T | Data where T = {other: T, other2: T}", 1),
        (r"rec(\($l, $g). &1 := if $l = other then {} else {a: {}})($db)", ANY, "roottype Data", 1),
        // Under `*`, only this one label fails.
        (COPY, ANY, "roottype T where T = {a: Data, *}", 1),
        (r"rec(\($l, $g). &1 := if $l = a then {a: {}} else {})($db)", ANY, "roottype Data", 1),
        (COPY, "roottype T where T = {a: Data, *}", "roottype T where T = {a: Data, *}", 0),
        // Even the empty input fails.
        ("{a: {}}", ANY, "roottype Data", 1),
    ];
    for (program, from, to, code) in problems {
        for encoding in ["smt", "mso"] {
            assert_eq!(
                validate(program, from, to, &["--encoding", encoding]).code,
                code,
                "{program} {from} {to}"
            );
        }
    }
}

#[test]
fn large_schemas_give_small_queries_and_minimal_counterexamples() {
    let schema = |stray: &str| {
        let field = |n: usize| {
            format!("T{n} = {{next: T{}, l: T{} | T{}}}\n", (n + 1) % 1000, n * 7 % 1000, n * 13 % 1000)
        };
        let types: String = (0..1000).map(field).collect();
        format!("roottype T0 where {}", types.replace("T5 = {", &format!("T5 = {{{stray}")))
    };
    let scratch = problem(COPY, &schema(""), &schema(""));
    assert_eq!(scratch.run(&[VALIDATE, &["--export", "queries"]].concat()).code, 0);
    assert_eq!(scratch.read("queries/0001-validate.smt2").matches("(declare-").count(), 1000);
    let found = result(&validate(COPY, &schema("stray: Data, "), &schema(""), &["--json"]));
    assert_eq!(found["offences"][0]["path"].as_array().unwrap().last().unwrap(), "stray");
    assert!(found["counterexample"].as_str().unwrap().matches(':').count() <= 6, "{found}");
}

#[test]
fn exported_queries_give_the_same_answer_elsewhere() {
    for (from, code, answer, says_mona) in
        [(A_OR_B, 0, "sat\n", "Formula is valid"), (A_AND_B, 1, "unsat\n", "A counter-example")]
    {
        let scratch = problem(COPY, from, A_OR_B);
        assert_eq!(scratch.run(&[VALIDATE, &["--solver", "cvc5", "--export", "smt"]].concat()).code, code);
        assert_eq!(scratch.run(&[VALIDATE, &["--encoding", "mso", "--export", "mso"]].concat()).code, code);
        let ask = |solver: &str, file: &str| {
            finish(Command::new(solver).arg(scratch.path().join(file)), b"").stdout
        };
        assert_eq!(ask("z3", "smt/0001-validate.smt2"), answer);
        assert!(ask("mona", "mso/0001-validate.mona").contains(says_mona));
    }
}

/// The reason for `unknown` when the PATH holds only this script as `mona`.
fn reason_with_mona(script: Option<&str>, options: &[&str]) -> String {
    let scratch = problem(COPY, A_OR_B, A_OR_B);
    if let Some(script) = script {
        scratch.write("script", format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(scratch.path().join("script"), PermissionsExt::from_mode(0o755)).unwrap();
        // Copied by another process: a file that this one has written may still be open in a forked child.
        assert_eq!(
            finish(Command::new("cp").args(["script", "mona"]).current_dir(scratch.path()), b"").code,
            0
        );
    }
    let arguments = [VALIDATE, &["--encoding", "mso", "--json"], options].concat();
    let run = finish(command(scratch.path()).env("PATH", scratch.path()).args(arguments), b"");
    assert_eq!((run.code, &result(&run)["verdict"]), (3, &"unknown".into()));
    result(&run)["reason"].as_str().unwrap().to_owned()
}

#[test]
fn trouble_with_mona_is_unknown() {
    assert!(reason_with_mona(None, &[]).contains("apt-get install mona"));
    assert_eq!(reason_with_mona(Some("exec /bin/sleep 600"), &["--timeout", "0.2"]), "timeout");
    let failing = reason_with_mona(Some("echo Formula is valid; exit 255"), &[]);
    assert_eq!(failing, "MONA failed with exit code 255: Formula is valid");
    assert_eq!(reason_with_mona(Some("echo hello"), &[]), "MONA's answer cannot be understood");
    let lying = r"printf 'A counter-example is:\nUniverse <univ>:\n()\n'";
    assert_eq!(
        reason_with_mona(Some(lying), &[]),
        "the counterexample failed its replay: its output conforms"
    );
}

#[test]
fn a_missing_solver_is_unknown() {
    let run = validate(COPY, ANY, ANY, &["--solver", "./no-such-solver"]);
    assert!(
        run.code == 3
            && run.stdout.starts_with("validate: unknown (")
            && run.stdout.contains("no-such-solver"),
        "{run:?}"
    );
}

#[test]
fn an_exploding_program_stops_at_the_limits() {
    let program = format!("{}$db{}", r"rec(\($l, $g). &1 := {a: &1, b: &1})(".repeat(60), ")".repeat(60));
    let stopped = run(&program, "root {a: {}}", &["--timeout", "0.1"]);
    assert_eq!(
        (stopped.code, stopped.stdout.as_str(), stopped.stderr.as_str()),
        (3, "", "run: unknown (timeout)\n")
    );
    for encoding in ["smt", "mso"] {
        let stopped = validate(&program, ANY, ANY, &["--encoding", encoding, "--memory", "40M"]);
        assert_eq!((stopped.code, stopped.stdout.as_str()), (3, "validate: unknown (memory limit)\n"));
    }
}
