//! `shrink` writes a valid trace with the same violation, and nothing that could be dropped.

use serde_json::Value;

use crate::support::Scratch;
use crate::{late_jobs, run, scratch, transcript};

/// The kind, place, truth and decisive time of each claim, down the first branch and as far as there is an event.
fn reason(claim: &Value) -> Vec<String> {
    let own = ["reason", "line", "truth"].map(|field| claim[field].to_string()).join(" ");
    let below = claim["children"].get(0).filter(|_| claim["reason"] != "absent").map(reason);
    [format!("{own} {}", claim["event"]["time"])].into_iter().chain(below.unwrap_or_default()).collect()
}

/// The reason for which a property is violated, at the match where `name` is `id`.
fn violation(scratch: &Scratch, trace: &str, options: &str, (name, id): (&str, &str)) -> Option<Vec<String>> {
    let document = run(scratch, &format!("check p.mtgl {trace} {options} --json")).json();
    let result = &document["results"][0];
    let found = match result.get("instances").or(result.get("matches")) {
        Some(list) => list.as_array().unwrap().iter().find(|one| one["match"][name] == id)?,
        None => result,
    };
    (found["verdict"] == "violated").then(|| reason(&found["explanation"]))
}

#[test]
fn the_reason_stays_and_no_element_is_spare() {
    let scratch = scratch();
    // This one is large enough to be explained on a part of its history.
    scratch.write("late.trace", late_jobs(60));
    for (trace, options, wanted, size) in [
        ("t.trace", "--property done", ("j", "b"), 5),
        ("t.trace", "--property done --open", ("j", "b"), 5),
        ("t.trace", "--property done --at 6", ("j", "c"), 3),
        ("t.trace", "--property light", ("h", "H"), 1),
        ("t.trace", "--property quiet", ("", ""), 3),
        ("late.trace", "--property done", ("j", "j47"), 5),
    ] {
        let choice =
            if wanted.0.is_empty() { String::new() } else { format!(" --match {}={}", wanted.0, wanted.1) };
        let shrunk = run(&scratch, &format!("shrink p.mtgl {trace} {options}{choice} -o small"));
        assert_eq!((shrunk.code, shrunk.stdout.as_str()), (0, ""), "{shrunk:?}");
        let reason = violation(&scratch, trace, options, wanted);
        assert!(reason.is_some());
        assert_eq!(violation(&scratch, "small", options, wanted), reason, "{trace} {options}");

        let changes: Vec<Value> =
            scratch.read("small").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let added: Vec<&Value> = changes.iter().filter(|change| change["op"] == "add").collect();
        assert_eq!(added.len(), size, "{trace} {options}");
        for element in &added {
            let is_at =
                |other: &&&Value| ["id", "from", "to"].iter().any(|field| other[field] == element["id"]);
            let gone: Vec<&Value> = added.iter().filter(is_at).map(|other| &other["id"]).collect();
            let line = |change: &Value| match gone.contains(&&change["id"]) {
                true => format!("{{\"time\": {}}}\n", change["time"]),
                false => format!("{change}\n"),
            };
            scratch.write("smaller", changes.iter().map(line).collect::<String>());
            assert_ne!(violation(&scratch, "smaller", options, wanted), reason, "{element} is spare");
        }
    }
}

#[test]
fn messages() {
    let scratch = scratch();
    scratch.write("open.mtgl", "param most: int\nproperty light: always forall (h:Host) { h.load <= most }");
    scratch.write("dates.trace", "@2025-03-03T10:00:00Z + (H:Host {load: 6}), (G:Host {load: 1})");
    let lines = [
        "shrink p.mtgl t.trace",
        "shrink p.mtgl t.trace --text --match j=c --end 40",
        "shrink open.mtgl dates.trace --param most=5",
        "shrink p.mtgl t.trace --property started",
        "shrink p.mtgl t.trace --match j=a",
        "shrink p.mtgl t.trace --match k=a",
        "shrink p.mtgl t.trace --timeout 0.000000001",
        "shrink p.mtgl t.trace --skew 1",
        "shrink p.mtgl unsure.trace",
        "shrink open.mtgl t.trace",
    ];
    insta::assert_snapshot!(lines.map(|line| transcript(&scratch, line)).concat());
}
