//! Open and closed times, late and bad lines, the clock, and the outputs.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use std::time::{SystemTime, UNIX_EPOCH};

use super::*;

fn scratch() -> Scratch {
    Scratch::with(&[("rules.mtgl", RULE)])
}

#[test]
fn an_alert_comes_while_the_pipe_is_open_but_not_before_its_time_is_closed() {
    let scratch = scratch();
    let mut live = Live::start(&scratch, &[]);
    live.write(&(task(0, 1) + &task(1, 2) + &task(1, 3) + &tick(11)));
    assert_eq!(live.next(), "P/0/T1");
    // The reply comes at its deadline, after another line of that time, and in two pieces.
    let line = reply(11, 2);
    live.write(&line[..20]);
    live.write(&(line[20..].to_owned() + &tick(12)));
    assert_eq!(live.next(), "P/1/T3");
    live.write(&(task(12, 4) + &tick(22)));
    assert_eq!(live.stop(libc::SIGTERM), (Some(0), Vec::new()));
}

#[test]
fn lines_within_the_lateness_are_sorted_and_later_ones_are_counted() {
    let (scratch, input) =
        (scratch(), task(0, 1) + &tick(13) + &reply(9, 1) + &task(14, 2) + &tick(40) + &reply(20, 2));
    let run = monitor(&scratch, &["--json", "--lateness", "5"], &input);
    assert_eq!((run.code, ids(&run)), (1, vec!["P/14/T2".to_owned()]));
    assert!(run.stderr.contains("<stdin>:6") && run.stderr.contains("1 late line left out"), "{run:?}");
    assert_eq!(ids(&monitor(&scratch, &["--json"], &input)), ["P/0/T1", "P/14/T2"]);
    let run = monitor(&scratch, &["--json", "--late", "fail"], &input);
    assert_eq!((run.code, ids(&run)), (2, vec!["P/0/T1".to_owned()]));
    assert!(
        run.stderr.starts_with("error: the time 9 comes too late") && run.stderr.contains("<stdin>:3"),
        "{run:?}"
    );
}

#[test]
fn bad_lines_are_reported_and_passed_over() {
    let missing = "{\"time\": 2, \"op\": \"delete\", \"id\": \"nobody\"}\n";
    let (scratch, input) =
        (scratch(), task(0, 1) + "{\"time\": 1, \"op\n" + missing + &reply(3, 1) + &task(4, 2) + &tick(20));
    let run = monitor(&scratch, &["--json"], &input);
    assert_eq!((run.code, ids(&run)), (1, vec!["P/4/T2".to_owned()]));
    for part in ["<stdin>:2", "<stdin>:3", "`nobody` is not alive", "2 bad lines left out"] {
        assert!(run.stderr.contains(part), "{part} in {run:?}");
    }
    let run = monitor(&scratch, &["--json", "--bad", "fail"], &input);
    assert_eq!((run.code, run.stdout.as_str()), (2, ""));
    assert!(run.stderr.starts_with("error:") && run.stderr.contains("<stdin>:2"), "{run:?}");
}

#[test]
fn the_wall_clock_fires_a_deadline_while_the_source_is_silent() {
    let scratch = scratch();
    // The lateness leaves a slow machine time to start, and the first line is there before the monitor looks.
    let time = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs() - 69;
    let mut live = Live::start(&scratch, &["--clock", "wall", "--lateness", "60"]);
    live.write(&task(time, 1));
    assert_eq!(live.next(), format!("P/{time}/T1"));
}

#[test]
fn the_record_gives_check_the_same_violations_and_the_metrics_count_them() {
    let (scratch, input) = (
        scratch(),
        task(0, 1) + &task(2, 2) + &reply(1, 1) + "nonsense\n" + &task(3, 3) + &tick(30) + &task(30, 4),
    );
    let run = monitor(
        &scratch,
        &["--json", "--lateness", "2", "--record", "record.jsonl", "--metrics", "m.prom"],
        &input,
    );
    assert_eq!(ids(&run), ["P/2/T2", "P/3/T3"]);
    formats::assert_same(&run, &scratch.run(&["check", "rules.mtgl", "record.jsonl", "--open", "--json"]));
    let metrics = scratch.read("m.prom");
    for line in [
        "tempograph_changes_total 5",
        "tempograph_bad_lines_total 1",
        "tempograph_elements 5",
        "tempograph_judged_time_seconds 30",
        "tempograph_instances{property=\"P\",verdict=\"violated\"} 2",
        "tempograph_instances{property=\"P\",verdict=\"pending\"} 1",
        "tempograph_instances{property=\"P\",verdict=\"holds\"} 1",
    ] {
        assert!(metrics.lines().any(|own| own == line), "{line} in {metrics}");
    }
}

#[test]
fn rules_without_a_bound_on_memory_are_named_at_the_start() {
    let rules = "property bounded: forall new (r:Release) { exists past[0, 7d] (:Approval {v: r.v}) }
        property ever: forall new (r:Release) { exists past (:Approval {v: r.v}) }
        property whole: (forall new (:A) { false }) or (forall new (:B) { false })";
    let run = monitor(&Scratch::with(&[("rules.mtgl", rules)]), &[], "");
    let warnings = Vec::from_iter(run.stderr.lines().filter(|line| line.starts_with("warning")));
    assert_eq!(
        warnings,
        [
            "warning: `ever` looks back without bound, so all elements of `Approval` and old values of `v` are kept for ever",
            "warning: `whole` is judged as a whole, so all that it reads is kept until its verdict is final"
        ]
    );
}

#[test]
fn a_type_or_key_that_never_came_is_named_at_the_end() {
    let scratch = Scratch::with(&[("rules.mtgl", "property P: forall new (t:Tasks) { t.di = 1 }")]);
    let run = monitor(&scratch, &[], &task(0, 1));
    for part in ["no element of the type `Tasks`", "did you mean `Task`?", "no value for the key `di`"] {
        assert!(run.stderr.contains(part), "{part} in {run:?}");
    }
}

#[test]
fn what_cannot_be_monitored_is_refused() {
    let scratch = Scratch::with(&[
        ("rules.mtgl", RULE),
        ("open.mtgl", "param d: real\nproperty P: eventually[0, d] exists (:A)"),
    ]);
    for (arguments, message) in [
        (&["rules.mtgl", "--sort"][..], "`--sort` needs the whole trace"),
        (&["rules.mtgl", "--format", "xes"], "cannot be read as a stream"),
        (&["rules.mtgl", "--record", "rules.mtgl"], "already uses that file"),
        (&["rules.mtgl", "--metrics", "-"], "need a file"),
        (&["open.mtgl"], "a parameter that has no value"),
        (&["-"], "only one input"),
    ] {
        let run = scratch.run(&[&["monitor"], arguments].concat());
        assert!(run.code == 2 && run.stderr.contains(message), "{arguments:?}: {run:?}");
    }
}

#[test]
fn an_open_check_warns_that_its_last_time_may_be_incomplete() {
    let scratch =
        Scratch::with(&[("rules.mtgl", RULE), ("t.jsonl", &(task(0, 1) + &reply(0, 2) + &tick(10)))]);
    let warns = |more: &[&str]| {
        scratch.run(&[&["check", "rules.mtgl", "t.jsonl"], more].concat()).stderr.contains("may still come")
    };
    assert_eq!([warns(&["--open"]), warns(&["--open", "--end", "10"]), warns(&[])], [true, false, false]);
}

#[test]
fn alerts_do_not_depend_on_how_soon_the_input_ends() {
    let scratch = Scratch::with(&[("rules.mtgl", RULE)]);
    let input = task(1, 1) + &reply(50, 1);
    let mut command = support::command(scratch.path());
    command
        .args(["monitor", "rules.mtgl"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(input.as_bytes()).unwrap();
    // Here the input ends only once the alert is there.
    let mut first = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut first).unwrap();
    child.wait().unwrap();
    assert_eq!(first, "P: violated at 1, t = T1: never came\n");
    for _ in 0..10 {
        assert!(monitor(&scratch, &[], &input).stdout.starts_with(&first));
    }
}
