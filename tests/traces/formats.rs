//! How each format maps to a trace.

use crate::support::Scratch;
use crate::{convert, database, fixture, gzip, output, run, transcript};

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

/// A GEXF file with one graph.
fn gexf(graph: &str, nodes: &str, edges: &str) -> String {
    format!("<graph {graph}><nodes>{nodes}</nodes><edges>{edges}</edges></graph>")
}

#[test]
fn gexf_ends_zones_weights_directions_and_slices() {
    let pair = r#"<node id="a"/><node id="b"/>"#;
    let weighted = r#"<edge source="a" target="b" weight="9">
        <attvalues><attvalue for="weight" value="2" start="1" endopen="3"/></attvalues></edge>"#;
    let slice = |time: u32, nodes| {
        gexf(&format!(r#"mode="slice" timeformat="integer" start="{time}" end="{time}""#), nodes, "")
    };
    let instant = gexf("", r#"<node id="a" start="1.5" end="1.5"/>"#, "");
    let graphs = [
        // The last day of summer time has 25 hours.
        (
            gexf(
                r#"timeformat="date" timezone="Europe/Berlin""#,
                r#"<node id="a" start="2024-10-27" end="2024-10-27"/>"#,
                "",
            ),
            &[][..],
        ),
        (
            gexf(
                r#"timeformat="date""#,
                r#"<node id="a" startopen="2024-01-01+02:00" endopen="2024-01-03Z"/>"#,
                "",
            ),
            &[],
        ),
        (gexf(r#"defaultedgetype="mutual" start="0""#, pair, weighted), &[]),
        (slice(1, pair) + &slice(2, r#"<node id="a" label="later"/>"#), &[]),
        (instant.clone(), &[]),
        (instant, &["--duration", "2"]),
        (gexf(r#"timezone="IST""#, pair, ""), &[]),
    ];
    let converted =
        graphs.map(|(graphs, flags)| transcript(convert(format!("<gexf>{graphs}</gexf>"), flags)));
    insta::assert_snapshot!(converted.join("\n"));
}

#[test]
fn graphml() {
    assert_mapping("calls.graphml");
}

#[test]
fn mxml() {
    assert_mapping("orders.mxml");
}

#[test]
fn the_first_version_of_ocel_means_the_same_in_every_form() {
    let json = r#"{"ocel:events": {"e": {"ocel:activity": "pack", "ocel:timestamp": "2024-03-14", "ocel:omap": ["o", "i'1"],
        "ocel:vmap": {"kg": 1.5}}}, "ocel:objects": {"o": {"ocel:type": "order"}, "i'1": {"ocel:type": "item", "ocel:ovmap": {"x": NaN}}}}"#;
    let xml = r#"<log><global scope="log"/><events><event><string key="id" value="e"/><string key="activity" value="pack"/>
        <date key="timestamp" value="2024-03-14"/><list key="omap"><string key="object-id" value="o"/><string key="object-id" value="i'1"/></list>
        <list key="vmap"><float key="kg" value="1.5"/></list></event></events><objects>
        <object><string key="id" value="o"/><string key="type" value="order"/></object>
        <object><string key="id" value="i'1"/><string key="type" value="item"/></object></objects></log>"#;
    let table = "ocel:eid,ocel:timestamp,ocel:activity,kg,ocel:type:order,ocel:type:item\ne,2024-03-14,pack,1.5,['o'],\"[\"\"i'1\"\"]\"\n";
    let expected = output(convert(json, &[]));
    assert_eq!([output(convert(xml, &[])), output(convert(table, &[]))], [&*expected; 2]);
    insta::assert_snapshot!(expected);
}

#[test]
fn ocel_values_on_the_first_day_are_initial_only_at_a_midnight() {
    let value =
        |time: &str, value| format!(r#"{{"name": "n", "time": "1970-01-01T{time}", "value": {value}}}"#);
    let values = [value("05:00:00Z", 3), value("00:00:00+01:00", 1), value("00:20:07Z", 2)].join(",");
    let log = format!(
        r#"{{"objectTypes": [{{"name": "T", "attributes": [{{"name": "n", "type": "string"}}]}}],
        "objects": [{{"id": "o", "type": "T", "attributes": [{values}]}}],
        "events": [{{"id": "e", "type": "use", "time": "1970-01-01T00:10:00Z", "relationships": [{{"objectId": "o"}}]}}]}}"#
    );
    let converted = output(convert(log, &[]));
    let of_object: Vec<_> =
        converted.lines().filter(|line| line.contains("n: ")).map(|line| &line[12..]).collect();
    assert_eq!(
        of_object,
        ["00:10:00Z + (o:T {id: \"o\", n: 1})", "00:20:07Z set o {n: 2}", "05:00:00Z set o {n: 3}"]
    );
}

#[test]
fn monpoly_signatures_have_comments_and_strict_types() {
    let scratch = Scratch::with(&[("a.sig", "(* p(x:text)\n *) p(n:int (* a, b *), # (*\n s:regexp)")]);
    let converted = |log: &str| {
        scratch.write("a.log", log);
        transcript(scratch.run(&["convert", "--text", "a.log"]))
    };
    assert!(converted(r#"@1 p(-3, r"\d")"#).ends_with("{n: -3, s: \"\\\\d\", tp: 0})\n"));
    assert!(converted("@1 p(1.5, x)").starts_with("error: `1.5` is declared as an int"));
}
