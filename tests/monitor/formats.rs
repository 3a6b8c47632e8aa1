//! In every format that comes line by line, the alerts are the violations of `check --open`.

use std::collections::BTreeSet;

use super::*;

/// Compares a monitor's alerts with the results of a check, and tells how many violations those have.
pub fn assert_same(monitored: &Run, checked: &Run) -> usize {
    let (results, mut due) = (checked.json(), BTreeSet::new());
    for result in results["results"].as_array().unwrap() {
        match result["instances"].as_array().or(result["matches"].as_array()) {
            Some(listed) => {
                let violated = listed.iter().filter(|instance| instance["verdict"] == "violated");
                due.extend(violated.map(|it| format!("{} {} {}", result["name"], it["time"], it["match"])));
            }
            None => due.extend(
                (result["verdict"] != "pending").then(|| format!("{} {}", result["name"], result["verdict"])),
            ),
        }
    }
    let given =
        alerts(monitored).into_iter().map(|alert| match alert["match"].as_object().unwrap().is_empty() {
            true => format!("{} {}", alert["property"], alert["verdict"]),
            false => format!(
                "{} {} {}",
                alert["property"],
                alert.get("born").unwrap_or(&alert["time"]),
                alert["match"]
            ),
        });
    assert_eq!(
        (BTreeSet::from_iter(given), monitored.code),
        (due.clone(), checked.code),
        "{}",
        monitored.stderr
    );
    due.len()
}

fn compare(rules: &str, log: &str, options: &[&str]) -> usize {
    let scratch = Scratch::with(&[
        ("rules.mtgl", rules),
        ("log", log),
        ("m.sig", "publish(x:int)\napprove(x:int)\n"),
        ("m.jq", r#"{time: .at, op: "put", id: .host, type: "Host", attrs: {load: .load}}"#),
    ]);
    let checked = scratch.run(&[&["check", "rules.mtgl", "log", "--open", "--json"], options].concat());
    assert_same(&monitor(&scratch, &[&["--json"], options].concat(), log), &checked)
}

#[test]
fn each_format_gives_the_violations_of_an_open_check() {
    let busy = "property P: always forall (h:Host) where h.load > 5 { eventually[0, 3] h.load <= 5 }";
    let pod = |time, name: &str, phase: &str| {
        let metadata = serde_json::json!({"name": name, "uid": name});
        let object = serde_json::json!({"apiVersion": "v1", "kind": "Pod", "metadata": metadata, "status": {"phase": phase}});
        format!("{:#}\n", serde_json::json!({"type": "MODIFIED", "time": time, "object": object}))
    };
    let pods =
        pod(0, "a", "Pending") + &pod(1, "b", "Pending") + &pod(3, "a", "Running") + &pod(20, "b", "Running");
    for (rules, log, options) in [
        (
            busy,
            "@0 + (a:Host {load: 9}),\n  (b:Host {load: 9})\n# a comment\n@2 set a {load: 1}\n@9\n",
            &[][..],
        ),
        (busy, "time,op,id,type,load\r\n0,add,a,Host,9\r\n0,add,b,Host,9\r\n2,set,a,,1\r\n9,set,b,,1", &[]),
        (
            busy,
            "{\"at\": 0, \"host\": \"a\", \"load\": 9}\n{\"at\": 9,\n \"host\": \"a\", \"load\": 1}\n",
            &["--map", "m.jq"],
        ),
        (busy, "at;host;load\n0;a;9,5\n9;a;1,5\n", &["--map", "m.jq"]),
        (
            r#"property P: forall new (:Event {activity: "Order"})-[:of]->(c) { exists new[0, 1d] (:Event {activity: "Ship"})-[:of]->(c) }"#,
            "case,activity,timestamp\nc1,Order,2025-03-01T10:00:00Z\nc2,Order,2025-03-01T11:00:00Z\nc1,Ship,2025-03-02T09:00:00Z\nc2,Ship,2025-03-04T09:00:00Z\n",
            &[],
        ),
        (
            "property P: forall new (p:publish) { exists past[0, 7] (:approve {x: p.x}) }",
            "@0 approve(1)(2)\n@5 publish(1)\n@9\n publish(2)\n",
            &["--signature", "m.sig"],
        ),
        (
            "property P: forall new (a)-[:edge]->(b) { eventually[0, 5] exists (b)-[:edge]->(a) }",
            "Source,Target,Timestamp\nu,v,1\nv,u,3\nu,w,4\nx,x,20\n",
            &["--duration", "8"],
        ),
        (
            "property P: forall new (a)-[:edge]->(b) { not exists (b)-[:edge]->(a) }",
            "1 2 10\n2 3 11\n2 1 12\n",
            &[],
        ),
        (r#"property P: forall new (p:Pod) { eventually[0, 5] p.`status.phase` = "Running" }"#, &pods, &[]),
    ] {
        assert!(compare(rules, log, options) > 0, "{log}");
    }
}

#[test]
fn generated_families_give_the_violations_of_an_open_check() {
    for family in ["tasks", "hospital", "ledger", "churn", "quota", "approvals", "locks", "accounts"] {
        let scratch = Scratch::with(&[]);
        let generated =
            scratch.run(&["generate", family, "--size", "60", "--violations", "5", "--output", "."]);
        assert_eq!(generated.code, 0, "{generated:?}");
        assert!(compare(&scratch.read("properties.mtgl"), &scratch.read("trace.jsonl"), &[]) > 0, "{family}");
    }
}

#[test]
fn a_watch_event_without_a_time_gets_that_of_its_arrival() {
    let rule = r#"property P: forall new (p:Pod) { eventually[0, 100ms] p.`status.phase` = "Running" }"#;
    let scratch = Scratch::with(&[("rules.mtgl", rule)]);
    let mut live = Live::start(&scratch, &["--record", "record"]);
    live.write("{\n  \"type\": \"ADDED\",\n  \"object\": {\"apiVersion\": \"v1\", \"kind\": \"Pod\", \"metadata\": {\"name\": \"web\", \"uid\": \"u1\"}}\n}\n");
    assert!(live.next().ends_with("/u1"));
    assert_eq!(live.stop(libc::SIGTERM).0, Some(0));
    assert_eq!(scratch.run(&["check", "rules.mtgl", "record", "--open"]).code, 1);
}
