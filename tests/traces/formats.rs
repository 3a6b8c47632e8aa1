//! How each format maps to a trace.

use crate::support::Scratch;
use crate::{convert, database, fixture, gzip, output, run};

/// Checks the trace and the warnings that a fixture gives.
fn assert_mapping(name: &str) {
    let converted = run(&["convert", "--text", name]);
    insta::assert_snapshot!(name, converted.stderr.clone() + &output(converted));
}

#[test]
fn changes_mean_the_same_in_every_form() {
    let history = output(run(&["fold", "tasks.csv"]));
    let array = format!("[\n{}\n]", fixture("tasks.jsonl").trim().replace('\n', ",\n"));
    let laid_out = fixture("tasks.jsonl").replace(", \"", ",\n  \"");
    for trace in [fixture("tasks.csv"), fixture("tasks.jsonl"), history, array, laid_out] {
        assert_eq!(output(convert(trace, &[])), output(run(&["convert", "--text", "tasks.trace"])));
    }
}

#[test]
fn json_takes_numeric_ids_nested_values_and_exact_numbers() {
    let trace = r#"{"time": "1/3", "op": "add", "id": 7, "type": "A", "attrs": {"a": {"b": [0.1, "\u00e9"]}}}
        {"time": 9007199254740993.000000000000000001, "op": "delete", "id": 7.0}"#;
    let expected =
        "@1/3 + (`7`:A {`a.b.0`: 0.1, `a.b.1`: \"é\"})\n@9007199254740993.000000000000000001 - `7`\n";
    assert_eq!(output(convert(trace, &[])), expected);
}

#[test]
fn text_takes_paths_blanks_and_continued_lines() {
    let trace = "@2024-03-01 + (a:A)<-[:by]-(:B)\n  -[e:for]->(a),\n  (c:C)\n- e, c\n@2024-03-14 16:09+01:00 + (a)-[l:to]->(a)";
    insta::assert_snapshot!(output(convert(trace, &[])));
}

#[test]
fn snapshots() {
    assert_mapping("snapshots.jsonl");
}

#[test]
fn xes() {
    assert_mapping("orders.xes");
}

#[test]
fn csv_log() {
    assert_mapping("orders.csv");
}

#[test]
fn csv_columns_can_be_named() {
    let log = ",who,what,when,case:id\n0,p,wash,14 03 2024,x\n";
    let flags = [
        "--case-column",
        "who",
        "--activity-column",
        "What",
        "--time-column",
        "when",
        "--time-format",
        "%d %m %Y",
    ];
    let converted = convert(log, &flags);
    assert!(converted.stderr.contains("`log:id`"));
    assert!(output(converted).starts_with(
        "@2024-03-14T00:00:00Z + (p:Case {id: \"p\", `log:id`: \"x\"})\n\
         @2024-03-14T00:00:00Z + (`p#1`:Event {activity: \"wash\", index: 0})\n"
    ));
}

#[test]
fn ocel_means_the_same_in_every_form() {
    assert_mapping("orders.jsonocel");
    let sqlite = database(&fixture("orders.sql"));
    for log in [fixture("orders.xmlocel").into_bytes(), gzip(&sqlite), sqlite] {
        let converted = convert(log, &[]);
        assert!(converted.stderr.contains("not listed are left out (1 in all)"), "{}", converted.stderr);
        assert_eq!(output(converted), output(run(&["convert", "--text", "orders.jsonocel"])));
    }
}

#[test]
fn rows_in_a_write_ahead_log_are_read() {
    let scratch = Scratch::with(&[]);
    let writer = rusqlite::Connection::open(scratch.path().join("log")).unwrap();
    writer.execute_batch(&format!("PRAGMA journal_mode = WAL; {}", fixture("orders.sql"))).unwrap();
    let expected = output(run(&["convert", "orders.jsonocel"]));
    assert_eq!(output(scratch.run(&["convert", "log"])), expected);
    drop(writer);
    assert_eq!(output(scratch.run(&["convert", "log"])), expected);
}

#[test]
fn monpoly() {
    assert_mapping("access.log");
}

#[test]
fn gexf_from_networkx() {
    ["networkx_dynamic.gexf", "networkx_dates.gexf", "networkx_static.gexf"]
        .into_iter()
        .for_each(assert_mapping);
}

#[test]
fn gexf_with_timestamps() {
    assert_mapping("gephi.gexf");
}
