//! The monitor against the direct evaluator, on streams that come in random pieces.

mod oracle;
mod rules;

use std::collections::BTreeSet;
use std::time::Duration;

use fastrand::Rng;
use oracle::Oracle;

use super::*;
use crate::base::{Source, Verdict};
use crate::engine::{Counter, Thresholds};
use crate::testing;
use crate::trace::stream::{Closed, Decoder, DecoderProgress};
use crate::trace::{self, ReadOptions};

/// A monitor that is fed by hand.
struct Run {
    monitor: Monitor,
    progress: DecoderProgress,
    settings: Settings,
}

impl Run {
    fn new(rules: &str, settings: Settings) -> Run {
        let file = crate::mtgl::parse(Source::new("p.mtgl", rules)).unwrap();
        let subject = Subject { file, names: Vec::new(), parameters: Vec::new() };
        Run { monitor: start(subject, &settings, None), progress: DecoderProgress::default(), settings }
    }

    fn feed(&mut self, lines: &str) {
        let (options, wanted, mut faults) =
            (ReadOptions::default(), self.monitor.wanted().clone(), Vec::new());
        let mut decoder = Decoder::new(("t", None), &options, &wanted, self.progress.clone()).unwrap();
        let _ = self.monitor.intake.take(decoder.take(lines, &Number::ZERO).unwrap(), &mut faults);
        self.progress = decoder.progress();
        assert!(faults.is_empty(), "{faults:?}");
    }

    /// The alerts for some more lines, each as its id.
    fn alerts(&mut self, lines: &str) -> Vec<String> {
        self.feed(lines);
        self.monitor.alerts().into_iter().map(|alert| alert.id).collect()
    }

    fn restart(&mut self) {
        let (saved, progress) =
            serde_json::from_str(&serde_json::to_string(&(self.monitor.snapshot(), &self.progress)).unwrap())
                .unwrap();
        let mut restarted = start(self.monitor.subject.clone(), &self.settings, Some(saved));
        // Starting a solver takes longer than all the rest.
        std::mem::swap(&mut restarted.engine, &mut self.monitor.engine);
        (self.monitor, self.progress) = (restarted, progress);
    }

    fn forget_next_time(&mut self) {
        (self.monitor.kept, self.monitor.slack) = (0, 0);
    }
}

fn start(subject: Subject, settings: &Settings, saved: Option<Saved>) -> Monitor {
    Monitor::new(
        subject,
        ("t", Policy::default()),
        (settings.clone(), Limits::new(Duration::from_secs(600))),
        saved,
    )
    .unwrap()
}

/// Feeds lines in random pieces, with random restarts and forgettings, and after each compares all alerts so far with
/// the oracle's. `tick` spells a line that only has a time, if the format has those. Tells how many alerts there were.
fn compare(
    random: &mut Rng,
    rules: &str,
    lines: &[(Number, String)],
    tick: Option<fn(&Number) -> String>,
    engine: &mut StandingEngine,
) -> usize {
    let mut run = Run::new(rules, Settings::default());
    std::mem::swap(engine, &mut run.monitor.engine);
    let whole: String = lines.iter().map(|(_, line)| line.as_str()).collect();
    let specification =
        run.monitor.subject.file.resolve(&[], Some(&trace::read_text("t", &whole).unwrap())).unwrap();
    let (mut oracle, mut given) = (Oracle::default(), BTreeSet::new());
    let (longest, forgets, restarts) =
        ([1, 1, 3, 12][random.usize(..4)], [0, 0, 1, 4][random.usize(..4)], random.u8(..3));
    let (mut fed, mut is_last) = (0, false);
    while !is_last {
        let piece = &lines[fed..lines.len().min(fed + random.usize(1..=longest))];
        run.feed(&piece.iter().map(|(_, line)| line.as_str()).collect::<String>());
        fed += piece.len();
        is_last = fed == lines.len();
        let Some(mut closed) = run.monitor.intake.closed().cloned() else { continue };
        let (now, next) = (&lines[fed - 1].0, lines.get(fed).map(|(time, _)| time));
        // As a clock would, close some of the times before the next line.
        if is_last || next > Some(now) && random.u8(..3) == 0 {
            let time = next.filter(|_| random.bool()).map_or(now.clone(), |next| now.midpoint(next));
            closed = Closed { inclusive: time == *now || random.bool(), time };
            let _ = run.monitor.intake.close(closed.clone(), &mut Vec::new());
        }
        if random.u8(..4) < forgets {
            run.forget_next_time();
        }
        let context = format!("after line {fed}, with {closed:?}, of\n{whole}\n{rules}");
        let mut alerts = run.monitor.alerts();
        alerts.extend(if is_last { run.monitor.last_alerts() } else { Vec::new() });
        for alert in alerts {
            assert!(alert.verdict != Verdict::Unknown, "{alert:?} {context}");
            assert!(given.insert((alert.id.clone(), alert.verdict)), "{alert:?} again {context}");
        }
        if closed.has(&lines[0].0) {
            let mut text: String =
                lines.iter().filter(|(time, _)| closed.has(time)).map(|(_, line)| line.as_str()).collect();
            let end = if closed.inclusive { closed.time } else { &closed.time - &Number::ratio(1, 4096) };
            text.extend(tick.map(|tick| tick(&end)));
            let mut history = trace::read_text("t", &text).unwrap();
            crate::ask::observe_until(&mut history, &end).unwrap();
            oracle.look(&specification.properties[0], &history);
        }
        assert_eq!(given, oracle.alerts, "{context}");
        if let (Some(others), true) = (oracle.others, is_last) {
            let tally = run.monitor.tallies()[0].1;
            assert_eq!([tally.holds, tally.pending], others, "{context}");
        }
        if random.u8(..6) < restarts {
            run.restart();
        }
    }
    std::mem::swap(engine, &mut run.monitor.engine);
    given.len()
}

fn engine(random: &mut Rng) -> StandingEngine {
    let thresholds = Thresholds {
        few_steps: [2, 48][random.usize(..2)],
        query_weight: random.usize(3..=6),
        ..Thresholds::default()
    };
    StandingEngine::new(Settings { thresholds, ..Settings::default() }, Limits::new(Duration::from_secs(600)))
}

/// The lines of `.trace` text, each with its time.
fn timed(trace: &str) -> Vec<(Number, String)> {
    let mut time = Number::ZERO;
    let line = |line: &str| {
        line.strip_prefix('@').inspect(|new| time = new.parse().unwrap());
        (time.clone(), format!("{line}\n"))
    };
    trace.lines().map(line).collect()
}

fn compare_on_random_traces(seed: u64, rounds: usize, case: fn(&mut Rng, usize) -> (String, String)) {
    let (mut random, mut alerts) = (Rng::with_seed(seed), 0);
    let mut shared = engine(&mut random);
    for round in 0..testing::rounds(rounds) {
        if round % 100 == 99 {
            shared = engine(&mut random);
        }
        let (rules, trace) = case(&mut random, round % 3);
        alerts +=
            compare(&mut random, &rules, &timed(&trace), Some(|time| format!("@{time}\n")), &mut shared);
    }
    assert!(alerts > rounds / 3, "only {alerts} alerts");
}

#[test]
fn alerts_are_those_of_an_open_check_at_each_closed_time() {
    compare_on_random_traces(18, 150, |random, depth| testing::random_case(random, false, depth, 20));
}

#[test]
fn so_are_they_where_elements_live_long() {
    compare_on_random_traces(19, 40, |random, depth| {
        (
            testing::random_wide_property(random, depth, testing::Forms::All),
            testing::random_long_lived_trace(random, 30),
        )
    });
}

#[test]
fn so_are_they_for_rules_that_wait_for_particular_changes() {
    compare_on_random_traces(22, 150, |random, depth| {
        let trace = if random.bool() {
            testing::random_network_trace(random, 30)
        } else {
            testing::random_long_lived_trace(random, 25)
        };
        (rules::tied_property(random, depth), trace)
    });
}

#[test]
fn so_are_they_with_paths_onsets_and_functions() {
    compare_on_random_traces(21, 100, |random, depth| testing::random_case(random, true, depth, 14));
}

#[test]
fn so_are_they_for_the_events_of_cases_which_are_forgotten_while_they_live() {
    let rules = [
        r#"forall new (x:Event {activity: "a"})-[:of]->(c) { exists new[0, 4] (:Event {activity: "b"})-[:of]->(c) }"#,
        r#"forall new (x:Event {activity: "a"})-[:of]->(c) { exists (:Event {activity: "b"})-[:of]->(c) }"#,
        r#"forall new (x:Event) { exists past[1, 5] (:Event {resource: x.resource}) }"#,
        r#"forall new (x:Event)-[:next]->(y:Event) { created(y) - created(x) <= 3 }"#,
        r#"forall new (x:Event)-[:next]->(y:Event)-[:next]->(z:Event) { x.activity != z.activity }"#,
        r#"forall new (x:Event)-[:of]->(c)<-[:of]-(y:Event) { x.resource != y.resource }"#,
        r#"always forall (c:Case) { exists past[0, 4] (:Event)-[:of]->(c) }"#,
        r#"always count(past[0, 3] (:Event)) <= 3"#,
    ];
    let mut random = Rng::with_seed(20);
    let mut shared = engine(&mut random);
    for round in 0..testing::rounds(40) {
        let (mut time, mut lines) = (0, Vec::new());
        for index in 0..25 {
            time += random.i64(0..3);
            let (case, activity, resource) = (random.u8(..4), random.char('a'..='c'), random.char('p'..='s'));
            let header = if index == 0 { "case,activity,time,resource\n" } else { "" };
            lines.push((time.into(), format!("{header}c{case},{activity},{time},{resource}\n")));
        }
        compare(
            &mut random,
            &format!("property P: {}", rules[round % rules.len()]),
            &lines,
            None,
            &mut shared,
        );
    }
}

#[test]
fn a_change_wakes_an_instance_that_it_is_tied_to_only_by_a_value() {
    let others = "(b:B {x: 0}), (c:B {x: 0}), (d:B {x: 0})";
    for (pattern, change) in [
        ("(:B {x: a.x})", "+ (new:B {x: 1})"),
        ("(:B {x: a.x})", "set b {x: 1}"),
        // The key has never changed, so at first the constant counts as part of the type.
        ("(:B {x: 1})", "set b {x: 1}"),
        ("(n:B) where n.x > 0", "set b {x: 1}"),
        ("(n:A|B) where n.x > 0", "set b {x: 1}"),
    ] {
        let mut run = Run::new(
            &format!("property P: forall new (a:A) {{ always[0, 9] not exists {pattern} }}"),
            Settings::default(),
        );
        assert!(run.alerts(&format!("@0 + (a:A {{x: 1}}), {others}\n@1\n")).is_empty());
        assert_eq!(run.alerts(&format!("@2 {change}\n@3\n")), ["P/0/a"], "{pattern} after {change}");
    }
}

#[test]
fn only_the_instances_that_a_change_or_a_deadline_concerns_are_judged_again() {
    let mut run = Run::new(testing::TASK_PROPERTY, Settings::default());
    let task = |id| {
        format!(
            "@{id} + (T{id}:Task {{id: {id}}})-[t{id}:on]->(S), (H{id}:Handler {{t_id: {id}}})-[h{id}:on]->(S)\n"
        )
    };
    run.alerts(&format!("@0 + (S:System)\n{}@51\n", (1..=50).map(task).collect::<String>()));
    let mut looks = |lines: &str| {
        let before = run.monitor.engine.stats.count(Counter::Slices);
        (run.alerts(lines), run.monitor.engine.stats.count(Counter::Slices) - before)
    };
    assert_eq!(looks("@60 + (X:Other), (R:Result)\n@61\n"), (vec![], 0));
    assert_eq!(
        looks("@70 + (H7)<-[b:by]-(R7:Result {value: \"success\"})-[f:for]->(T7)\n@71\n"),
        (vec![], 1)
    );
    assert_eq!(looks("@121\n"), (vec![], 0));
    assert_eq!(looks("@122\n"), (vec!["P/1/T1/S".to_owned()], 2));
}

#[test]
fn a_match_that_lasts_is_left_alone_while_nothing_that_it_reads_changes() {
    let rules = "property calm: always forall (h:Host) { h.load <= 5 }\nproperty named: always forall (h:Host) { h.name != \"\" }";
    let mut run = Run::new(rules, Settings::default());
    run.alerts("@0 + (a:Host {load: 1, name: \"a\"}), (b:Host {load: 1, name: \"b\"})\n@1\n");
    let before = run.monitor.engine.stats.count(Counter::Slices);
    assert!(run.alerts("@2 set a {load: 1}\n@3\n").is_empty());
    assert_eq!(run.alerts("@4 set b {load: 9}\n@5\n"), ["calm/4/b/0"]);
    assert_eq!(run.monitor.engine.stats.count(Counter::Slices) - before, 2);
}

#[test]
fn memory_stays_the_same_while_one_instance_waits_for_ever() {
    let rules = "property answered: forall new (q:Request) { exists new (:Reply {id: q.id}) }
        property rate: forall new (q:Request) { count(past[0, 5] (:Request {id: q.id})) <= 1 }
        property calm: always forall (h:Host) where h.load > 5 { eventually[0, 3] h.load <= 5 }
        property few: always count((:Request)) <= 3";
    let mut run = Run::new(rules, Settings::default());
    run.alerts("@0 + (h:Host), (lost:Request {id: \"none\"})\n");
    let mut size_after = |times: std::ops::Range<u32>| {
        for time in times {
            let lines = format!(
                "@{time} + (q{time}:Request {{id: \"{time}\"}}), (r{time}:Reply {{id: \"{time}\"}})\nset h {{load: {}}}\n@{time}.5 - q{time}, r{time}\n",
                time % 8
            );
            if time % 10 == 9 {
                run.forget_next_time();
            }
            assert_eq!(run.alerts(&lines), Vec::<String>::new());
        }
        run.monitor.kept
    };
    assert_eq!(size_after(1..40), size_after(40..200));
}

#[test]
fn an_instance_that_hits_a_limit_is_unknown_and_the_stream_goes_on() {
    let mut run =
        Run::new("property P: forall new (t:Task) { eventually[0, 5] t.done = true }", Settings::default());
    run.monitor.engine.limits.timeout = Duration::ZERO;
    assert_eq!(run.alerts("@0 + (a:Task)\n@2 set a {done: true}\n@3\n"), ["P/0/a/unknown"]);
    run.monitor.engine.limits.timeout = Duration::from_secs(600);
    assert_eq!(run.alerts("@4 + (b:Task)\n@10\n"), ["P/4/b"]);
}

#[test]
fn keys_that_no_use_gives_a_sort_take_the_first_that_they_show() {
    let mut run = Run::new(
        "property P: forall new (q:Request) { exists new[0, 5] (:Reply {id: q.id}) }",
        Settings::default(),
    );
    assert!(run.alerts("@0 + (q:Request {id: \"x\"})\n@1\n").is_empty());
    assert!(run.alerts("@2 + (r:Reply {id: \"x\"})\n@9\n").is_empty());
    assert_eq!(
        run.alerts("@10 + (p:Request {id: 7}), (o:Request {id: 8}), (s:Reply {id: 7})\n@20\n"),
        ["P/10/p", "P/10/o"]
    );
    let warnings = Vec::from_iter(run.monitor.warnings.iter().map(Diagnostic::message));
    assert_eq!(warnings.len(), 2, "{warnings:?}");
    assert!(warnings[0].starts_with("`id` of `Request` is a number here, but a rule reads it as a string"));
}
