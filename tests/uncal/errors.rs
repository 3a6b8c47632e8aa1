//! Bad input is refused with its place and cause.

use crate::support::{Run, Scratch};
use crate::{COPY, conforms, run};

fn messages(inputs: &[&str], refuse: impl Fn(&str) -> Run) -> String {
    let message = |input: &&str| {
        let run = refuse(input);
        assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{input}");
        run.stderr
    };
    inputs.iter().map(message).collect::<Vec<_>>().join("\n")
}

#[test]
fn bad_graphs() {
    let inputs = [
        "",
        "{a: {}}",
        "root {a: ann} where anna = {}",
        "root x where\nx = {}\nx = {}",
        "root {a: {} b: {}}",
        "root {a: {},}",
        "root {where: {}}",
        "root {größe: {}}",
        "root {name: \"Ann\"}",
        "root {\"a\\nb\": {}}",
        "root {a: &1}",
        "root `x` where `x` = {}",
        "root x where x = y",
        "root {} {}",
    ];
    insta::assert_snapshot!(messages(&inputs, |graph| run("$db", graph, &[])));
}

#[test]
fn bad_json() {
    let inputs = [r#"{"a": [1, 2"#, r#"{"a": nan}"#, r#"{"a": - 1}"#, r#"{"a\nb": 1}"#, "{}\n{}", "[1,]"];
    insta::assert_snapshot!(messages(&inputs, |graph| run("$db", graph, &[])));
}

#[test]
fn bad_schemas() {
    let inputs = [
        "T = {}",
        "roottype T where T = {a: data}",
        "roottype T where T = {} T = {}",
        "roottype T where T = {a: T, a: Data}",
        "roottype T where T = {*, a: T}",
        "roottype T where T = {eps: T}",
        "roottype T where T = {\"a\": T}",
        "roottype T where T = {a: {}}",
        "roottype Data where Data = {}",
    ];
    insta::assert_snapshot!(messages(&inputs, |schema| conforms("root {}", schema, &[])));
}

#[test]
fn bad_programs() {
    let inputs = [
        "$g",
        "$ db",
        "&1",
        "$db $db",
        "{$db: {}}",
        "{a: b}",
        r"rec(\($l, $l). &1 := {})($db)",
        r"rec(\($l, $if). &1 := {})($db)",
        r"rec(\($l, $g). &2 := {})($db)",
        r"rec(\($l, $g). &01 := {})($db)",
        r"rec(\($l, $g). &1 := &2)($db)",
        r"rec(\($l, $g). &1 := &99999999999)($db)",
        r"rec(\($l, $g). &1 := $db)($db)",
        r"rec(\($l, $g). &1 := $l)($db)",
        r"rec(\($l, $g). &1 := {})($g)",
        r"rec(\($l, $g). &1 := if $l = eps then {} else {})($db)",
        r"rec(\($l, $g). &1 := if $l = a then {})($db)",
        r"rec(\($l, $g). &1 := rec(\($m, $h). &1 := {$l: &1})($g))($db)",
        r"rec(\($l, $g). &1 := rec(\($m, $h). &1 := {})(&1))($db)",
        r"rec(\($l, $g). &1 := rec(\($m, $h). &1 := &2)($g), &2 := {})($db)",
    ];
    insta::assert_snapshot!(messages(&inputs, |program| run(program, "root {}", &[])));
}

#[test]
fn deep_nesting_is_refused() {
    let records = format!("{}{{}}{}", "{a:\n".repeat(5000), "}".repeat(5000));
    let tests = format!(r"rec(\($l, $g). &1 := {}", "if $l = a then\n".repeat(5000));
    let arguments = "rec(\\($l, $g). &1 := {})(\n".repeat(5000);
    let programs = [&records, &tests, &arguments].map(|program| run(program, "root {}", &[]));
    let graphs = [format!("root {records}"), "[\n".repeat(5000)].map(|graph| run(COPY, &graph, &[]));
    for run in programs.into_iter().chain(graphs) {
        assert!(run.code == 2 && run.stderr.contains("nested more than 200 levels"), "{run:?}");
    }
}

#[test]
fn standard_streams_have_one_use() {
    let scratch = Scratch::with(&[]);
    assert!(scratch.run(&["uncal", "run", "-", "-"]).stderr.contains("only one input"));
    let both = scratch.run(&[crate::VALIDATE, &["--dot", "-", "--json"]].concat());
    assert!(both.code == 2 && both.stderr.contains("cannot both"), "{both:?}");
}
