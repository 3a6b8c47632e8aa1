//! `tempograph monitor`, through the command.
#![allow(clippy::unwrap_used, reason = "a test may panic")]

mod formats;
mod lines;
mod stops;
#[path = "../support/mod.rs"]
mod support;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use serde_json::Value;
use support::{Run, Scratch};

/// Only a test that is about to fail waits for this long.
const PATIENCE: Duration = Duration::from_secs(120);

const RULE: &str = "property P: forall new (t:Task) { exists new[0, 10] (:Reply {to: t.id}) }";

/// A line of JSON Lines that adds a task.
fn task(time: impl std::fmt::Display, id: u32) -> String {
    format!(
        "{{\"time\": {time}, \"op\": \"add\", \"id\": \"T{id}\", \"type\": \"Task\", \"attrs\": {{\"id\": {id}}}}}\n"
    )
}

/// A line that adds its reply.
fn reply(time: impl std::fmt::Display, id: u32) -> String {
    format!(
        "{{\"time\": {time}, \"op\": \"add\", \"id\": \"R{id}\", \"type\": \"Reply\", \"attrs\": {{\"to\": {id}}}}}\n"
    )
}

fn tick(time: u32) -> String {
    format!("{{\"time\": {time}}}\n")
}

/// Runs the monitor of `rules.mtgl` to the end of some input.
fn monitor(scratch: &Scratch, arguments: &[&str], input: &str) -> Run {
    support::finish(
        support::command(scratch.path()).args(["monitor", "rules.mtgl"]).args(arguments),
        input.as_bytes(),
    )
}

fn alerts(run: &Run) -> Vec<Value> {
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn ids(run: &Run) -> Vec<String> {
    alerts(run).iter().map(|alert| alert["id"].as_str().unwrap().to_owned()).collect()
}

/// Waits until something is so.
fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(started.elapsed() < PATIENCE, "still waiting until {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// A monitor of `rules.mtgl` that is running, with the ids of its alerts as they come.
struct Live {
    child: Child,
    ids: Receiver<String>,
}

impl Live {
    fn start(scratch: &Scratch, arguments: &[&str]) -> Live {
        let mut command = support::command(scratch.path());
        command.args(["monitor", "rules.mtgl", "--json"]).args(arguments);
        let errors =
            std::fs::File::options().append(true).create(true).open(scratch.path().join("errors")).unwrap();
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(errors).spawn().unwrap();
        let (lines, (sender, ids)) = (BufReader::new(child.stdout.take().unwrap()).lines(), mpsc::channel());
        std::thread::spawn(move || {
            // A kill may cut the last line short.
            for alert in lines.filter_map(|line| serde_json::from_str::<Value>(&line.unwrap()).ok()) {
                let _ = sender.send(alert["id"].as_str().unwrap().to_owned());
            }
        });
        Live { child, ids }
    }

    fn write(&mut self, text: &str) {
        self.child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    fn next(&self) -> String {
        self.ids.recv_timeout(PATIENCE).unwrap()
    }

    /// Sends a signal, and gives the exit code with the alerts that nobody has taken.
    fn stop(mut self, signal: i32) -> (Option<i32>, Vec<String>) {
        // SAFETY: the id is that of our own child, which has not been waited for.
        unsafe { libc::kill(self.child.id() as i32, signal) };
        // Waiting would close its input first, and so end the stream.
        let _input = self.child.stdin.take();
        (self.child.wait().unwrap().code(), self.ids.iter().collect())
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// Z3 4.8.12 never answers one of these queries while it has quantifiers.
#[test]
fn a_solver_that_stalls_on_quantifiers_is_asked_without_them() {
    let rule = "property P: always forall (a) {
        always[0, 5) ((not let v = a.x { eventually[0, 6] a.x != v }) since[2, 9] (not exists ({x: a.x})))
    }";
    let trace = "@0\n@1 + (n1:C {x: 1.5})\n@7 + (n2:C {x: 1})\n@9 - n2\n@13 + (n3:A)\n@15.5\n";
    let run = monitor(&Scratch::with(&[("rules.mtgl", rule)]), &["--json"], trace);
    let verdicts: Vec<Value> = alerts(&run).iter().map(|alert| alert["verdict"].clone()).collect();
    assert_eq!(verdicts, ["violated"; 3], "{run:?}");
}
