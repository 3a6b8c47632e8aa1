//! What `check` and `shrink` hand to people and programs.
#![allow(clippy::unwrap_used, reason = "a test may panic")]

mod browser;
mod declare;
mod figures;
mod files;
mod output;
mod shrink;
#[path = "../support/mod.rs"]
mod support;
mod terminal;

use support::{Run, Scratch};

const PROPERTIES: &str = r#"# Jobs and the hosts that they run on.
property done:
  forall new (j:Job)-[:on]->(h:Host) { eventually[0, 10] exists (r:Result)-[:of]->(j) }
property light: always forall (h:Host) { h.load <= 5 }
property quiet: not eventually count((:Job)) >= 3
property started: eventually exists (:Job)
"#;

/// Job a is in time, b is late, and the trace ends before the deadline of c.
const TRACE: &str = "@0 + (H:Host {load: 1})
@1 + (a:Job)-[:on]->(H)
@4 + (ra:Result)-[:of]->(a)
@5 + (b:Job)-[:on]->(H)
@6 set H {load: 9}
@8 set H {load: 2}
@17 + (rb:Result)-[:of]->(b)
@18 + (c:Job)-[:on]->(H)
@19 set H {load: 7}
@20 - b
@21 set H {load: 0}
";

const UNSURE_TRACE: &str = "unknown x: int
unknown t: real
assume 5 <= x and x <= 6 and 11 <= t and t <= 12
@0 + (H:Host {load: x})
@1 + (a:Job)-[:on]->(H)
@t + (ra:Result)-[:of]->(a)
";

/// Text that means something in HTML, XML or a terminal, as a JSON string.
const HOSTILE: &str = r#""</script><img src=x onerror=alert(1)><!--]]>&amp;\"'\u001b[31m\u0001\uffff""#;

/// A folder with the files above. In `load.trace` each verdict has just one witness, whatever the solver.
fn scratch() -> Scratch {
    let hostile_trace = format!(
        r#"{{"time": 0, "op": "add", "id": {HOSTILE}, "type": {HOSTILE}, "attrs": {{"k": {HOSTILE}, {HOSTILE}: 1}}}}"#
    );
    Scratch::with(&[
        ("p.mtgl", PROPERTIES),
        ("t.trace", TRACE),
        ("unsure.trace", UNSURE_TRACE),
        ("load.trace", "unknown x: int\nassume 5 <= x and x <= 6\n@0 + (H:Host {load: x})"),
        (
            "hostile.mtgl",
            "property `<b>\"&]]>`: forall new (x) { x.k = \"</script><b>\" or eventually exists (`<i>`) }",
        ),
        ("hostile.jsonl", &hostile_trace),
    ])
}

/// Runs a command line whose words have no spaces, with an encoding that does not depend on the machine's load.
fn run(scratch: &Scratch, line: &str) -> Run {
    scratch.run(&line.split(' ').chain(["--encoding", "ground"]).collect::<Vec<_>>())
}

/// A run as it would look in a shell.
fn transcript(scratch: &Scratch, line: &str) -> String {
    let Run { code, stdout, stderr } = run(scratch, line);
    format!("$ {line}\n{stderr}{stdout}[exit {code}]\n\n")
}

/// A trace in which `count` jobs on one host are each late by one.
fn late_jobs(count: usize) -> String {
    let job = |job: usize| {
        let time = 20 * job;
        format!("@{time} + (j{job}:Job)-[:on]->(H)\n@{} + (r{job}:Result)-[:of]->(j{job})\n", time + 11)
    };
    "@0 + (H:Host {load: 1})\n".to_owned() + &(1..=count).map(job).collect::<String>()
}
