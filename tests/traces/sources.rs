//! Sources that repeat themselves or are out of order: `put` and `drop`, `--sort`, several files, and maps.

use crate::support::{Scratch, root};
use crate::{convert, output, transcript};

/// JSON Lines from rows without their braces.
fn changes(rows: &[&str]) -> String {
    rows.iter().map(|row| format!("{{{row}}}\n")).collect()
}

fn mapped(map: &str, records: &str, flags: &[&str]) -> String {
    let scratch = Scratch::with(&[("map.jq", map), ("input", records)]);
    transcript(scratch.run(&[&["convert", "--text", "input", "--map", "map.jq"], flags].concat()))
}

#[test]
fn put_adds_or_sets_and_drop_deletes_what_is_alive() {
    let trace = changes(&[
        r#""time": 0, "op": "drop", "id": "a""#,
        r#""time": 1, "op": "put", "id": "a", "type": "A", "attrs": {"x": 1, "y": 2, "z": null}"#,
        r#""time": 2, "op": "put", "id": "a", "type": "A", "attrs": {"x": 1}"#,
        r#""time": 3, "op": "set", "id": "a", "attrs": {"x": 5}"#,
        r#""time": 4, "op": "put", "id": "a", "attrs": {"x": 1}, "replace": true"#,
        r#""time": 5, "op": "drop", "id": "a""#,
    ]);
    let expected = "@0\n@1 + (a:A {x: 1, y: 2})\n@2\n@3 set a {x: 5}\n@4 set a {x: 1, y: null}\n@5 - a\n";
    assert_eq!(transcript(convert(trace, &[])), expected);
}

#[test]
fn edges_wait_for_their_ends_and_follow_their_lists() {
    insta::assert_snapshot!(transcript(convert(
        changes(&[
            r#""time": 0, "edges": {"to": ["b", "c", "d"]}, "op": "put", "id": "a", "type": "A""#,
            r#""time": 0, "op": "put", "type": "via", "from": "c", "to": "b", "attrs": {"w": 1}"#,
            r#""time": 1, "op": "add", "id": "b", "type": "B""#,
            r#""time": 2, "op": "put", "id": "a", "edges": {"to": ["b", "c", "never"]}"#,
            r#""time": 3, "op": "put", "id": "c", "type": "B""#,
            r#""time": 3, "op": "put", "id": "d", "type": "B""#,
            r#""time": 4, "op": "put", "id": "a", "edges": {"to": ["c", "never"]}"#,
            r#""time": 5, "op": "put", "id": "c-via->b", "type": "via", "from": "c", "to": "d""#,
        ]),
        &[]
    )));
}

#[test]
fn an_element_expires_after_its_last_put() {
    let beat =
        |time: u32| format!(r#""time": {time}, "op": "put", "id": "h", "type": "Host", "for": "1min""#);
    let trace = changes(&[&beat(0), &beat(60), &beat(200)]);
    assert_eq!(output(convert(&trace, &[])), "@0 + (h:Host)\n@60\n@120 - h\n@200 + (h:Host)\n");
    let scratch =
        Scratch::with(&[("t", &trace), ("p", "property p: eventually[200, 300] not exists (:Host)")]);
    let verdict = |end| scratch.run(&["check", "p", "t", "--end", end]).code;
    assert_eq!([verdict("259"), verdict("260"), verdict("1000")], [1, 0, 0]);
}

#[test]
fn faulty_puts_are_refused() {
    let node = r#""time": 0, "op": "put", "id": "a", "type": "A""#;
    let faults = [
        r#""time": 1, "op": "put", "id": "b""#,
        r#""time": 1, "op": "put", "id": "a", "type": "B""#,
        r#""time": 1, "op": "put", "id": "a", "for": 0"#,
        r#""time": 1, "op": "put", "id": "a", "replace": "yes""#,
        r#""time": 1, "op": "put", "type": "e", "from": "a", "to": "a", "edges": {"e": []}"#,
    ];
    insta::assert_snapshot!(faults.map(|fault| transcript(convert(changes(&[node, fault]), &[]))).join("\n"));
}

#[test]
fn sorting_is_stable_and_files_are_merged_by_time() {
    let nodes = changes(&[
        r#""time": 5, "op": "delete", "id": "a""#,
        r#""time": 1, "op": "add", "id": "a", "type": "A""#,
    ]);
    assert_eq!(convert(&nodes, &[]).code, 2);
    assert_eq!(output(convert(&nodes, &["--sort"])), "@1 + (a:A)\n@5 - a\n");
    let scratch = Scratch::with(&[
        ("nodes", &nodes),
        ("sets", "time,op,id,x\n1,set,a,1\n1,set,a,2\n"),
        ("empty", ""),
        ("late", "time,op,id,x\n6,set,a,1\n"),
        ("own", "unknown u: int\n@2 + (b:B {y: u})\n@7 - b"),
        ("march", "case,activity,time,case:size\nk,ask,3,1\n"),
        ("april", "case,activity,time,case:size\nj,ask,4,2\nk,reply,4,1\n"),
    ]);
    let merged = |files: &[&str]| transcript(scratch.run(&[&["convert", "--text"], files].concat()));
    insta::assert_snapshot!(
        merged(&["nodes", "sets", "own", "empty", "april", "march"]) + &merged(&["nodes", "late"])
    );
}

#[test]
fn a_map_takes_records_in_any_layout_and_keeps_numbers_exact() {
    let map = r#"{time: .ns, op: "put", id: .who, type: "T", attrs: {n}}"#;
    let [late, early] = [
        r#"{"ns": 1700000000123456789, "who": "b", "n": 0.10000000000000000001}"#,
        r#"{"ns": 5, "who": "a", "n": 1}"#,
    ];
    let table = "who;ns;n\nb;1700000000123456789;0,10000000000000000001\na;5;1\n".to_owned();
    let expected = "@0.000000005 + (a:T {n: 1})\n@1700000000.123456789 + (b:T {n: 0.10000000000000000001})\n";
    for records in [
        format!("{late}\n{early}\n"),
        format!("[{late},{early}]"),
        format!("{late}{early}").replace(',', ",\n"),
        table,
    ] {
        assert_eq!(mapped(map, &records, &["--time-unit", "ns"]), expected, "{records}");
    }
    assert!(
        mapped(map, &format!("{late}\n{early}"), &["--time-format", "position"]).starts_with("@0 + (b:T")
    );
}

#[test]
fn the_filters_that_we_replace_mean_what_they_do_in_jq() {
    let map = r#"{time: 0, op: "put", id: "a", type: "T", attrs: {
        types: map(type) | join(" "), nots: map(not | tostring) | join(""), joined: .[:4] | join("-"),
        kept: del(.[] | select(type != "number")) | tostring, paths: [path(.[] | select(. == false))] | tostring,
        strings: [.[] | strings, (arrays | "[]")] | join("")}}"#;
    let expected = r#"@0 + (a:T {types: "null boolean number string array object", nots: "truetruefalsefalsefalsefalse", joined: "-false-1.5-x", kept: "[1.5]", paths: "[[1]]", strings: "x[]"})"#;
    assert_eq!(mapped(map, r#"[[null, false, 1.5, "x", [], {}]]"#, &[]).trim_end(), expected);
}

#[test]
fn faults_of_a_map_name_its_line_and_the_record() {
    let records = "{\"t\": 1, \"tags\": [1]}\n{\"t\": 2, \"tags\": 7}\n";
    let maps = [
        "def first_tag:\n  .tags[0];\n\n{time: .t,\n op: \"put\", id: first_tag, type: \"T\"}",
        "(try error(\"x\") catch {time: 0, op: \"drop\", id: .}),\n(del(.t)\n | .tags + 1)",
        "{time: .t}\n| {time, op: \"add\", id: 1}",
        "{time: .t,\n op: frist}",
        "{time: .t",
        "halt",
        "{warn: \"odd records are left out\"}",
        "{time: (.t / 3)}, {time: 0, colour: 1}",
    ];
    insta::assert_snapshot!(maps.map(|map| mapped(map, records, &[])).join("\n"));
}

#[test]
fn a_printed_map_gives_what_its_format_gives() {
    let scratch = Scratch::with(&[]);
    for (name, file) in [
        ("kubernetes", "pods"),
        ("otlp", "spans"),
        ("jaeger", "trace"),
        ("cloudtrail", "log"),
        ("debezium", "changes"),
    ] {
        let path = root().join(format!("examples/{name}/{file}.json")).display().to_string();
        scratch.write("map.jq", output(scratch.run(&["maps", name])));
        let recognised = output(scratch.run(&["convert", "--text", &path]));
        assert_eq!(output(scratch.run(&["convert", "--text", &path, "--map", "map.jq"])), recognised);
        assert_eq!(output(scratch.run(&["convert", "--text", &path, "--format", name])), recognised);
        insta::assert_snapshot!(name, recognised);
    }
}

#[test]
fn a_whole_time_stamp_may_have_a_decimal_point() {
    let scratch = Scratch::with(&[]);
    for (example, stamp) in [("jaeger/trace", "1746522000010000"), ("debezium/changes", "1746522120000")] {
        let text = std::fs::read_to_string(root().join(format!("examples/{example}.json"))).unwrap();
        assert!(text.contains(stamp));
        let [plain, pointed] = [text.clone(), text.replace(stamp, &format!("{stamp}.0"))].map(|text| {
            scratch.write("records.json", text);
            output(scratch.run(&["convert", "records.json"]))
        });
        assert_eq!(plain, pointed);
    }
}

#[test]
fn an_audit_log_changes_only_the_objects_that_were_written() {
    let event = |second: u32, verb: &str, rest: &str| {
        format!(
            r#""auditID": "r{second}", "stage": "ResponseComplete", "stageTimestamp": {second}, "verb": "{verb}", {rest}"#
        )
    };
    let pod =
        |rest: &str| format!(r#""responseObject": {{"kind": "Pod", "metadata": {{"uid": "u"{rest}}}}}"#);
    let log = changes(&[
        &event(1, "create", &format!(r#""requestURI": "/pods?dryRun=All", {}"#, pod(""))),
        &event(2, "create", &pod("")),
        &event(3, "get", &pod(r#", "name": "read""#)),
        &event(4, "patch", r#""level": "Metadata""#),
        &event(5, "delete", &pod(r#", "deletionGracePeriodSeconds": 30"#)),
        &event(6, "delete", &pod(r#", "deletionGracePeriodSeconds": 0"#)),
    ]);
    let converted = transcript(convert(log, &[]));
    assert_eq!(converted.matches(":Request").count(), 6);
    insta::assert_snapshot!(
        converted.lines().filter(|it| !it.contains(":Request")).collect::<Vec<_>>().join("\n")
    );
}

#[test]
fn records_that_a_built_in_map_cannot_place_are_refused() {
    let row = r#""after": {"no": 7, "line": 2}, "op": "c", "source": {"table": "items", "ts_ms": 1500}"#;
    let wrapped = changes(&[&format!(r#""schema": {{}}, "payload": {{{row}}}"#)]);
    let keyed = output(convert(&wrapped, &["--key", "items.no", "--key", "items.line,other"]));
    assert_eq!(keyed, "@1970-01-01T00:00:01.5Z + (`items:7,2`:items {no: 7, line: 2})\n");
    let watched = changes(&[r#""type": "ADDED", "object": {"apiVersion": "v1"}"#]);
    let truncated = changes(&[&row.replace("\"c\"", "\"t\"")]);
    for (records, cause) in
        [(wrapped, "--key items.COLUMN"), (watched, "has no time"), (truncated, "is truncated")]
    {
        let refused = convert(records, &[]);
        assert!(refused.code == 2 && refused.stderr.contains(cause), "{refused:?}");
    }
}

#[test]
fn the_shared_cases_on_inputs_are_right() {
    let Some(runner) = crate::support::shared("cases/faults/run.py") else { return };
    let Some(_) = crate::support::shared("cases/faults/cases.jsonl") else { return };
    let mut python = std::process::Command::new("python3");
    let run =
        crate::support::finish(python.arg(runner).args([env!("CARGO_BIN_EXE_tempograph"), "inputs"]), b"");
    assert_eq!(run.code, 0, "{}{}", run.stdout, run.stderr);
}
