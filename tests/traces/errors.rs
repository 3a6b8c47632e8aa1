//! Bad input ends with status 2, no output, and a message that names the place and the cause.

use crate::support::Run;
use crate::{convert, database, fixture, fixtures, gzip, output, run};

fn message(run: Run) -> String {
    assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{}", run.stderr);
    run.stderr
}

fn messages(inputs: &[&str]) -> String {
    inputs.iter().map(|input| message(convert(input, &[]))).collect::<Vec<_>>().join("\n")
}

#[test]
fn in_text() {
    insta::assert_snapshot!(messages(&[
        "@5\n@4",
        "+ (a:A)",
        "@0 + (a:A)\n@1 + (a:B)",
        "@0 + (a:A)-[e:to]->(b:B)\n@1 - a\n@2 - e",
        "@0 + (a:A)\nrename a b\nset a {x: 1}",
        "@0 + (a:A)-[e:to]->(a), (a)-[:to]->(e)",
        "@0 + (a:A)-[:to]-(a)",
        "@0 + (a:A), (a {x: 1})",
        "@0 + (a:A {state: open})",
        "@0 + (a:A) (b:B)",
        "unknown reply: real\n@replay",
        "unknown s: string\n@s",
        "unknown u: int\nassume 1 < u < 3",
        "unknown s: string\nassume s = 1",
        "unknown u: int\n@5\n@u\n@4",
    ]));
}

#[test]
fn in_json() {
    insta::assert_snapshot!(messages(&[
        "",
        "{\"time\": 0}\n{\"time\": 1, \"op\": \"add\", \"id\": \"a",
        "{\"time\": 0}\n{\"op\": \"delete\", \"id\": 1}",
        r#"{"time": 0, "id": "a", "type": "A"}"#,
        r#"{"time": 0, "op": "insert", "id": "a"}"#,
        r#"{"time": 0, "op": "add", "id": "e", "type": "to", "from": "a"}"#,
        r#"{"time": 0, "op": "add", "id": "a", "type": "A", "attrs": {"x": NaN}}"#,
        r#"{"time": "03/04/2024"}"#,
        r#"{"time": 0, "nodes": [{"id": 1, "type": "A"}, {"id": 1, "type": "A"}]}"#,
        r#"{"time": 0, "nodes": [], "edges": [{"type": "to", "from": 1, "to": 1}]}"#,
        "{\"time\": 0, \"nodes\": [{\"id\": 1, \"type\": \"A\"}]}\n{\"time\": 1, \"nodes\": [{\"id\": 1, \"type\": \"B\"}]}",
    ]));
}

#[test]
fn in_a_graph_with_history() {
    let good = output(run(&["fold", "tasks.trace"]));
    let edits = [
        ("\"version\": 1", "\"version\": 2"),
        ("\"end\": 20", "\"end\": 21"),
        ("\"dts\": 15", "\"dts\": null"),
        ("\"dts\": 15", "\"dts\": 5"),
        ("\"dts\": 15", "\"dts\": 16"),
        ("\"from\": 1", "\"from\": 2"),
        ("\"time\": 12", "\"time\": 5"),
        ("\"to\": \"T2\"", "\"to\": \"S\""),
    ];
    insta::assert_snapshot!(edits.map(|(old, new)| message(convert(good.replace(old, new), &[]))).join("\n"));
}

#[test]
fn in_tables() {
    insta::assert_snapshot!(messages(&[
        "who,activity,time\n1,a,0\n",
        "case,activity,time\n1,a,03/04/2024\n",
        "case,activity,time\n1,a,13/04/2024\n1,a,04/14/2024\n",
        "case,activity,time\n1,a,2024-03-14 10:00 IST\n",
        "case,activity,time\n1,a,2024-03-14\n1,a,7\n",
        "case,activity,time\n1,a,45385.5\n",
        "case,activity,time\n1,a,\n",
        "case;activity;time;cost\n1;a;0;1.250\n",
        "case,activity,time\n1,a,b,0\n",
        "case,activity,time\n1,\"a,0\n1,\"b\",1\n",
        "case,time,activity,cost\n1,0,Pay,5\n1,1,Sh",
        "case,activity,time,x,x\n1,a,0,1,2\n",
        "just some words",
        "PK\u{3}\u{4}",
    ]));
}

#[test]
fn in_logs() {
    let signature = fixtures().join("access.sig");
    let monpoly = ["@1 reed(a, b)", "@1\nread(a)", "@1 size(x, 1)", "@1 read(a, "];
    let monpoly = monpoly.map(|log| message(convert(log, &["--signature", signature.to_str().unwrap()])));
    let timeless = fixture("orders.sql") + "DELETE FROM event_Order;";
    let databases =
        ["CREATE TABLE other (x);", &timeless].map(|script| message(convert(database(script), &[])));
    let others = messages(&[
        "@1 read(a, b)",
        "<log><global><date key='time:timestamp' value='1970-01-01'/></global>\n<trace>\n<event/></trace></log>",
        "<log><event>\n<int key='n' value='many'/></event></log>",
        "<log><trace></log>",
        r#"{"ocel:global-event": {}, "ocel:events": {}}"#,
        "<log><global scope='event'/><events/></log>",
        &fixture("orders.jsonocel").replace("\"idle\"", "\"p1\""),
        "<gexf><graph><edges><edge source='a' target='b'/></edges></graph></gexf>",
        "<gexf><graph><nodes><node id='a' start='2' end='1'/></nodes></graph></gexf>",
    ]);
    insta::assert_snapshot!([monpoly.join("\n"), databases.join("\n"), others].join("\n"));
}

#[test]
fn a_file_that_is_cut_off_is_refused() {
    let texts = ["orders.xes", "orders.xmlocel", "orders.jsonocel", "gephi.gexf"]
        .map(|name| fixture(name).into_bytes());
    for whole in
        texts.into_iter().chain([gzip(fixture("tasks.jsonl").as_bytes()), database(&fixture("orders.sql"))])
    {
        for length in [whole.len() / 2, whole.len() * 3 / 4] {
            let said = message(convert(&whole[..length], &[]));
            assert!(said.contains("cut off"), "{said}");
        }
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    let set = |value: String| format!(r#"{{"time": 0, "op": "set", "id": 1, "attrs": {{"x": {value}}}}}"#);
    for (input, limit) in [
        (set("[".repeat(100_000)), "nested more than 200"),
        (format!("<log>{}", "<list>".repeat(100_000)), "nested more than 200"),
        (format!("assume {}", "(".repeat(1000)), "nested more than 200"),
        (format!("assume 0 < 1{}", " + 1".repeat(1000)), "nested more than 200"),
        (set("1e1001".to_owned()), "at most 1000 digits"),
        (format!("@{}", "9".repeat(1001)), "at most 1000 digits"),
        (set(format!(r#"{{"{}": 1}}"#, "k".repeat(5000))), "limit of 4096 bytes"),
        (set(" ".repeat(64 << 20)), "limit of 64 MiB"),
    ] {
        let said = message(convert(input, &[]));
        assert!(said.contains(limit), "{said}");
    }
}
