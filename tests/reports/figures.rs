//! What `check` counts, measures and ranks, and the table that it writes of that.

use serde_json::{Value, json};

use crate::support::{self, Scratch};
use crate::{HOSTILE, late_jobs, run, scratch, transcript};

/// Request a is in time, b and d are late, c is never answered, and e was answered before it was made.
const REQUESTS: &str = "@0 + (a:Request {id: 1, user: \"ana\"}), (early:Reply {id: 5})
@5 + (:Reply {id: 1})
@10 + (b:Request {id: 2, user: \"=cmd()\"})
@20 + (c:Request {id: 3, user: \"ben, \\\"B\\\"\"})
@21.5 + (:Reply {id: 2})
@30 + (d:Request {id: 4, user: \"007\"})
@40 + (e:Request {id: 5})
@92920 + (:Reply {id: 4})
";

const ANSWERED: &str = "param limit: real = 10
property answered: forall new (q:Request) { exists new[0, limit] (:Reply {id: q.id}) }
property named: forall new (time:Request) { time.id > 0 }
";

fn requests() -> Scratch {
    Scratch::with(&[("p.mtgl", ANSWERED), ("t.trace", REQUESTS)])
}

fn result(formula: &str, trace: &str, flags: &str) -> Value {
    let scratch = Scratch::with(&[("p.mtgl", &format!("property p: {formula}")), ("t.trace", trace)]);
    run(&scratch, &format!("check p.mtgl t.trace --json{flags}")).json()["results"][0].take()
}

#[test]
fn violations_are_counted_by_kind_and_the_worst_come_first() {
    let lines = ["check p.mtgl t.trace", "check p.mtgl t.trace --csv - --label user"];
    insta::assert_snapshot!(lines.map(|line| transcript(&requests(), line)).concat().replace("\r\n", "\n"));
}

#[test]
fn each_kind_of_rule_has_its_figures() {
    let trace = r#"@0 + (h:Host {up: true, cpu: 1}), (j:Job {state: "new"}), (p:Pod {size: 2})-[:on]->(h)
        @3 + (:Beat)-[:of]->(h), (q:Pod {size: 9})-[:on]->(h)
        @4 - p
        @12 set j {state: "done"}
        @30 + (:Beat)-[:of]->(h)
        @50 set h {up: false, cpu: 7}
        @61 set h {up: true, cpu: 1}
        @100 set h {up: false, cpu: 6}
        @105 set h {cpu: 8}
        @114 set h {up: true, cpu: 1}
        @200"#;
    let late = |deadline, met_at| json!({"breach": "late", "deadline": deadline, "met_at": met_at, "late_by": met_at - deadline});
    for (formula, expected) in [
        (r#"forall new (j:Job) { j.state = "new" until[0, 10] j.state = "done" }"#, late(10, 12)),
        (r#"forall new (j:Job) { j.state = "x" or eventually[0, 12) j.state = "done" }"#, late(12, 12)),
        (r#"forall new (h:Host) { (exists new[0, 1] (:Beat)) and exists new[4, 5] (:Beat) }"#, late(5, 30)),
        (r#"forall new (h:Host) { (exists new[0, 1] (:Beat)) or exists new[4, 5] (:Beat) }"#, late(1, 3)),
        ("always forall (h:Host) { eventually[0, 10] h.up = true }", late(110, 114)),
        ("always[0, 30] forall (h:Host) { exists new[0, 20] (:Beat)-[:of]->(h) }", late(23, 30)),
        ("always forall (h:Host) { h.cpu <= 5 }", json!({"value": 8, "bound": 5, "failed_at": 105})),
        (
            "always forall (h:Host) { 10 >= sum(p.size for (p)-[:on]->(h)) }",
            json!({"value": 11, "bound": 10}),
        ),
        ("always count((:Pod)) <= 1", json!({"breach": "bound", "value": 2, "failed_at": 3})),
        (
            "forall new (p:Pod {size: 2}) { eventually[0, 10] p.size = 3 }",
            json!({"breach": "gone", "deadline": 10}),
        ),
        ("forall new (j:Job) { exists new[40, 50] (:Beat) }", json!({"breach": "never", "last_met_at": 30})),
        (
            "forall new (q:Pod {size: 9}) { exists new[0, 5] (:Pod) }",
            json!({"breach": "never", "last_met_at": 0}),
        ),
        ("forall new (j:Job) { exists new[0, 5] (:Job) }", json!({"breach": "never", "last_met_at": null})),
        ("forall new (j:Job) { not exists (:Host) }", json!({"breach": "unwanted", "deadline": null})),
    ] {
        let result = result(formula, trace, "");
        let first =
            [&result["instances"][0], &result["matches"][0], &result].into_iter().find(|it| it.is_object());
        for (field, value) in expected.as_object().unwrap() {
            assert_eq!(&first.unwrap()[field], value, "{formula}: {field}");
        }
    }
    let outage = result("always[90, inf) forall (h:Host) { eventually[0, 10] h.up = true }", trace, "");
    let told = &outage["matches"][0]["explanation"];
    assert_eq!(
        told["text"],
        "the match h = h fails in [100, 104), since `h.up = true` is false in [100, 114)"
    );
    assert_eq!(told["outages"][0]["to"], json!({"time": 114, "closed": false}));
    let until = result(
        r#"forall new (j:Job) { j.state = "new" until j.state = "done" }"#,
        trace,
        " --explain --instances all",
    );
    let sides = &until["instances"][0]["explanation"]["children"][0]["children"];
    assert_eq!([&sides[0]["formula"], &sides[1]["formula"]], [r#"j.state = "done""#, r#"j.state = "new""#]);
}

#[test]
fn the_count_leaves_out_what_never_passes_the_filter_and_merges_twins() {
    let trace = "@0 + (a:A {x: 1}), (b:A {x: 1}), (c:A {x: 1})\n@1 + (:B)-[:to]->(a), (:B)-[:to]->(a)\n@2 set a {x: 9}\nset b {x: 2}";
    for (formula, checked) in [
        ("always forall (a:A) where a.x > 5 { a.x < 10 }", json!(1)),
        ("forall new (:B)-[:to]->(a) { a.x = 1 }", json!(1)),
        ("forall new (b:B)-[:to]->(a) { a.x = 1 }", json!(2)),
        ("eventually exists (:B)", json!(null)),
    ] {
        assert_eq!(result(formula, trace, "")["checked"], checked, "{formula}");
    }
}

#[test]
fn text_says_how_many_it_has_ranked_and_a_table_ranks_all() {
    let scratch = scratch();
    let rules: String = (0..20).map(|rule| format!("property idle{rule}: true\n")).collect();
    scratch.write(
        "p.mtgl",
        rules + "property done: forall new (j:Job) { exists new[0, 10] (:Result)-[:of]->(j) }",
    );
    scratch.write("late.trace", late_jobs(2100) + "@50000 + (last:Job)\n@50099 + (:Result)-[:of]->(last)");
    let text = run(&scratch, "check p.mtgl late.trace").stdout;
    assert!(
        text.contains("2101 instances violated, 2101 checked\n  of the 2000 that were measured"),
        "{text}"
    );
    let text = run(&scratch, "check p.mtgl late.trace --csv all.csv").stdout;
    assert!(text.contains("\n  2101 late, the worst by 1 min 29 s\n  at 50000, j = last"), "{text}");
    let table = scratch.read("all.csv");
    assert!(table.starts_with("\u{feff}property,verdict,time,j,deadline,met_at,late_by,"));
    assert_eq!(table.lines().count(), 2102);
    assert!(table.lines().nth(1).unwrap().starts_with("done,violated,50000,last,50010,50099,89,"));
}

#[test]
fn violations_that_are_all_costly_still_get_measured() {
    let changes = |host| {
        (1..=1500)
            .map(move |time| format!("@{} set h{host} {{cpu: {}}}\n", 2000 * host + time, time % 7 + host))
    };
    let trace: String = (0..3)
        .flat_map(|host| [format!("@{} + (h{host}:Host)\n", 2000 * host)].into_iter().chain(changes(host)))
        .collect();
    let scratch = Scratch::with(&[
        ("p.mtgl", "property p: always forall (h:Host) { not h.cpu > 5 }"),
        ("t.trace", &trace),
    ]);
    let text = run(&scratch, "check p.mtgl t.trace").stdout;
    assert!(
        text.contains("3 out of bounds, the worst by 3\n  born at 4000, h = h2: violated, 8 is not <= 5"),
        "{text}"
    );
}

#[test]
fn any_text_is_one_cell() {
    let table = run(&scratch(), "check hostile.mtgl hostile.jsonl --csv -").stdout;
    let rows: Vec<_> = csv::Reader::from_reader(table.as_bytes()).records().map(Result::unwrap).collect();
    assert_eq!((rows.len(), &rows[0][3]), (1, &*serde_json::from_str::<String>(HOSTILE).unwrap()));
}

#[test]
fn labels_replace_ids_for_people_and_join_them_in_json() {
    let scratch = requests();
    let text = run(&scratch, "check p.mtgl t.trace --label user --label id").stdout;
    assert!(text.contains("at 30, q = 007: violated") && text.contains("Request 007 appeared"), "{text}");
    assert!(text.contains("at 40, q = 5: violated"), "{text}");
    let result = run(&scratch, "check p.mtgl t.trace --label user --json").json();
    let first = &result["results"][0]["instances"][0];
    assert_eq!([&first["match"], &first["labels"]], [&json!({"q": "b"}), &json!({"q": "=cmd()"})]);
    assert_eq!(result["results"][0]["parameters"], json!({"limit": 10}));
    let refused = run(&scratch, "check p.mtgl t.trace --label usr");
    assert!(refused.code == 2 && refused.stderr.contains("did you mean `user`?"), "{refused:?}");
}

#[test]
fn warnings_can_fail_a_run() {
    let scratch = requests();
    for (formula, code) in [
        ("forall new (q:Request) { q.id > 0 }", 0),
        ("forall new (q:Request {id: 9}) { false }", 1),
        ("always forall (q:Request) where count((:Reply)) > 9 { false }", 1),
        ("forall new (q:Request) { not exists (:Refusal) }", 1),
    ] {
        scratch.write("p.mtgl", format!("property p: {formula}"));
        assert_eq!(run(&scratch, "check p.mtgl t.trace").code, 0, "{formula}");
        let denied = run(&scratch, "check p.mtgl t.trace --deny-warnings --junit -");
        assert_eq!(denied.code, code, "{formula}");
        assert!(denied.stdout.contains(&format!("failures=\"{code}\"")), "{formula}");
    }
}

#[test]
fn a_witness_moves_only_the_clocks_that_matter_and_no_further_than_it_must() {
    let trace = |reply| {
        format!("@0\n@10 + (q:Request)\n@11 + (:Noise)\n@19 + (:Noise)\n@{reply} + (r:Reply)-[:to]->(q)")
    };
    let formula = "forall new (q:Request) { eventually[0, 10] exists (:Reply)-[:to]->(q) }";
    for (reply, skew, verdict, margin, clocks) in
        [(23, 5, "holds", 3, 1), (23, 2, "holds", 3, 2), (20, 5, "violated", 0, 1)]
    {
        let result = result(formula, &trace(reply), &format!(" --skew {skew}"));
        for witness in result["instances"][0]["witnesses"].as_array().unwrap() {
            if witness["verdict"] != verdict {
                assert_eq!(witness["times"], json!(null), "{witness}");
                continue;
            }
            let events: Vec<_> =
                witness["clocks"].as_array().unwrap().iter().map(|it| &it["event"]).collect();
            assert!(events.iter().all(|it| *it == "Request q had appeared" || *it == "Reply r had appeared"));
            assert_eq!((&witness["margin"], events.len()), (&json!(margin), clocks), "{witness}");
        }
    }
}

#[test]
fn inspect_gives_its_summary_as_json() {
    let summary = requests().run(&["inspect", "t.trace", "--json"]).json();
    assert_eq!([&summary["start"], &summary["end"], &summary["nodes"]], [0, 92920, 9]);
    let key = &summary["types"][0]["keys"][0];
    assert_eq!((&key["name"], &key["sorts"], &key["max"]), (&json!("id"), &json!(["int"]), &json!(5)));
}

#[test]
fn the_figures_of_the_sepsis_log() {
    let Some(log) = support::shared("data/sepsis.csv") else { return };
    let rule = r#"property p: forall new (:Event {activity: "ER Sepsis Triage"})-[:of]->(c) {
        exists new[0, 1h] (:Event {activity: "IV Antibiotics"})-[:of]->(c) }"#;
    let text = Scratch::with(&[("p.mtgl", rule)]).run(&["check", "p.mtgl", log.to_str().unwrap()]).stdout;
    let figures = "707 instances violated, 1049 checked\n  481 late, the worst by 25 h 48 min";
    assert!(text.contains(figures) && text.contains("; 226 never came"), "{text}");
}
