//! What `fold`, `convert` and `inspect` print.

use crate::support::{Scratch, command, finish};
use crate::{convert, fixture, fixtures, gzip, output, run};

#[test]
fn fold_prints_the_graph_with_history() {
    insta::assert_snapshot!(output(run(&["fold", "tasks.trace"])));
}

#[test]
fn fold_keeps_unknowns() {
    let trace = "unknown u: real\nassume 1 <= u and u < 9/4\n@1 + (a:A {x: u, y: 1/3})\n@u - a\n@1 + (:B)\n";
    insta::assert_snapshot!(output(Scratch::with(&[("t", trace)]).run(&["fold", "t"])));
}

#[test]
fn fold_draws_and_keeps_text_as_text() {
    let trace = fixture("tasks.trace") + r#"+ (`"]; x -> y [`:T {note: "a\\n & <b>"})"#;
    insta::assert_snapshot!(output(Scratch::with(&[("t", &trace)]).run(&["fold", "t", "--dot"])));
}

#[test]
fn inspect_shows_what_can_be_asked() {
    let shown = ["tasks.trace", "orders.csv"].map(|name| output(run(&["inspect", name])));
    insta::assert_snapshot!(shown.join("\n"));
}

#[test]
fn inspect_prints_a_type_graph() {
    let mixed = Scratch::with(&[("t", "@0 + (:A {x: 1, y: 1}), (:A {x: \"one\", y: 0.5})")]);
    let graphs = [run(&["inspect", "--types", "orders.jsonocel"]), mixed.run(&["inspect", "--types", "t"])];
    insta::assert_snapshot!(graphs.map(output).join("\n"));
}

#[test]
fn standard_input_may_be_compressed() {
    let piped = finish(command(&fixtures()).args(["convert", "-"]), &gzip(fixture("tasks.trace").as_bytes()));
    assert_eq!(output(piped), fixture("tasks.jsonl"));
}

#[test]
fn a_failure_leaves_the_output_file_as_it_was() {
    let scratch = Scratch::with(&[("bad", "@1\n@0"), ("good", "@1"), ("out", "before")]);
    assert_eq!(scratch.run(&["convert", "bad", "-o", "out"]).code, 2);
    assert_eq!(scratch.read("out"), "before");
    output(scratch.run(&["convert", "good", "-o", "out"]));
    assert_eq!(scratch.read("out"), "{\"time\": 1}\n");
}

#[test]
fn a_time_unit_scales_numbers_but_no_dates() {
    let trace = "{\"time\": 1700000000123}\n";
    assert!(convert(trace, &[]).stderr.contains("pass `--time-unit ms`"));
    assert_eq!(convert(trace, &["--time-unit", "s"]).stderr, "");
    assert_eq!(output(convert(trace, &["--time-unit", "ms"])), "@1700000000.123\n");
    assert_eq!(output(convert("@1\n@90min\n@3", &["--time-unit", "h"])), "@3600\n@5400\n@10800\n");
    assert_eq!(output(convert("@2024-03-14", &["--time-unit", "ms"])), "@2024-03-14T00:00:00Z\n");
}

#[test]
fn the_format_can_be_named() {
    let log = "case,activity,time,op,id\nc,a,1,cut,7\n";
    assert_eq!(convert(log, &[]).code, 2);
    assert!(output(convert(log, &["--format", "csv-log"])).contains(r#"op: "cut", id: 7"#));
}
