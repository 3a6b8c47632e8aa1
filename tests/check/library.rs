//! The public interface, used as another crate would. What compiles here must compile for good.

use std::num::NonZeroUsize;
use std::time::Duration;

use serde_json::{Value, json};
use tempograph::{Cancellation, Diagnostic, Number, Options, Properties, Reader, Trace, Verdict};

use crate::{PAPER, on_paper, support};

#[test]
fn it_gives_what_the_command_gives() -> Result<(), Diagnostic> {
    let properties = Properties::read(support::root().join(PAPER[0]))?;
    let trace = Trace::read(support::root().join(PAPER[1]))?;
    assert!(trace.warnings().is_empty());
    assert_eq!(properties.export(&trace, &Options::default())?, on_paper("export", &[]).stdout);
    let outcomes = properties.check(&trace, &Options::default().encoding("qf")?)?;
    assert_eq!(
        serde_json::to_value(outcomes).unwrap(),
        on_paper("check", &["--json", "--encoding", "qf"]).json()["results"]
    );
    Ok(())
}

#[test]
fn each_option_takes_effect() -> Result<(), Diagnostic> {
    let text =
        "param d: real = 5\nproperty other: false\nproperty p: forall new (a:A) { exists new[0, d] (:B) }";
    let (properties, trace) =
        (Properties::parse("p", text)?, Trace::parse("t", "@0\n@0.1 + (x:A)\n@6 + (y:B)")?);
    let number = |text: &str| text.parse::<Number>().unwrap();
    let check = |options: Options| properties.check(&trace, &options.property("p")).unwrap().remove(0);
    let late = check(Options::default());
    let instance = late.instances().next().unwrap();
    assert_eq!((late.name(), late.reason(), late.warnings().len()), ("p", None, 0));
    assert_eq!(
        (instance.id("a"), instance.time(), instance.verdict()),
        (Some("x"), Some(&number("1/10")), Verdict::Violated)
    );
    assert_eq!(check(Options::default().parameter("d", "1min")).verdict(), Verdict::Holds);
    assert_eq!(check(Options::default().at(Number::from(1))).verdict(), Verdict::Holds);
    assert_eq!(check(Options::default().parameter("d", "6").open(true)).verdict(), Verdict::Pending);
    assert_eq!(check(Options::default().skew(number("1"))).verdict(), Verdict::Depends);
    assert_eq!(check(Options::default().timeout(Duration::ZERO)).reason(), Some("timeout"));
    Ok(())
}

#[test]
fn errors_have_their_place() {
    let error = Properties::parse("rules", "property p:\n  exists (a:A) { alive(a) }")
        .and_then(|file| file.check(&Trace::parse("t", "@0")?, &Options::default()));
    let error = error.unwrap_err();
    assert_eq!((error.file(), error.line()), (Some("rules"), Some(2)));
    assert!(error.help().is_some() && error.to_string().contains(error.message()));
    assert!(Options::default().encoding("none").is_err());
}

#[test]
fn a_monitor_takes_changes_and_gives_alerts() {
    let rules = "property P: forall new (t:Task) { eventually[0, 5] t.done = true }";
    let mut monitor = Properties::parse("rules", rules).unwrap().monitor(&Options::default()).unwrap();
    monitor.push("@1 + (a:Task), (b:Task)").unwrap();
    monitor.push(r#"{"time": 6, "op": "set", "id": "a", "attrs": {"done": true}}"#).unwrap();
    monitor.push("@6 - nobody").unwrap();
    assert!(monitor.take_alerts().unwrap().is_empty());
    assert!(monitor.push("@2 - a").unwrap_err().message().contains("too late"));
    assert!(monitor.push("{").is_err());
    let mut monitor = std::thread::spawn(move || monitor).join().unwrap();
    monitor.advance(6.into());
    let [alert] = &monitor.take_alerts().unwrap()[..] else { panic!("expected one alert") };
    assert_eq!((alert.id(), alert.property(), alert.verdict()), ("P/1/b", "P", Verdict::Violated));
    assert_eq!((alert.time(), alert.element("t")), (&1.into(), Some("b")));
    assert_eq!(serde_json::to_value(alert).unwrap()["match"]["t"], "b");
    assert!(alert.to_string().starts_with("P: violated at 1, t = b"));
    assert_eq!(monitor.take_warnings()[0].line(), Some(3));
}

#[test]
fn a_reader_takes_the_commands_options_and_changes() -> Result<(), Diagnostic> {
    let rules = Properties::parse("p", "property p: forall new (a:A) { exists new[0, 2] (:B) }")?;
    let changes = [
        json!({"time": 2500, "op": "add", "id": "y", "type": "B"}),
        json!({"time": 1000, "op": "add", "id": "x", "type": "A", "attrs": {"name": "first"}}),
    ];
    let check = |reader: Reader, changes: &[Value], options: Options| {
        Ok::<_, Diagnostic>(rules.check(&reader.changes("c", changes)?, &options)?.remove(0))
    };
    let unsorted = check(Reader::default(), &changes, Options::default()).unwrap_err();
    assert_eq!((unsorted.file(), unsorted.line()), (Some("c"), Some(2)));
    let late = check(Reader::default().sort(), &changes, Options::default().label("name"))?;
    assert!(late.checked() == Some(1) && late.to_string().contains("a = first: violated"), "{late}");
    let in_milliseconds = Reader::default().sort().option("time-unit", "ms")?;
    assert_eq!(check(in_milliseconds, &changes, Options::default())?.verdict(), Verdict::Holds);
    for (end, verdict) in [(1001, Verdict::Pending), (1002, Verdict::Violated)] {
        let reader = Reader::default().end(end.into()).open();
        assert_eq!(check(reader, &changes[1..], Options::default().open(true))?.verdict(), verdict);
    }
    let refusal = Reader::default().option("time-unit", "years").unwrap_err();
    assert!(refusal.message().contains("possible values: ns"), "{refusal}");
    assert!(Reader::default().option("colour", "red").is_err());
    assert!(Reader::default().read(Vec::<&str>::new()).is_err());
    Ok(())
}

#[test]
fn the_other_questions_answer_as_their_commands_do() -> Result<(), Diagnostic> {
    let files = ["bench-traces/tasks/deadline.mtgl", "bench-traces/tasks/trace.jsonl"]
        .map(|it| support::root().join(it));
    let bounds = Properties::read(&files[0])?.bound(
        &Reader::default().read(&files[1..])?,
        "deadline",
        &Options::default(),
    )?;
    let command = |flags: &[&str]| {
        support::finish(
            support::command(support::root()).args(["bound", "--param", "deadline"]).args(&files).args(flags),
            b"",
        )
    };
    assert_eq!(json!(bounds), command(&["--json"]).json()["results"]);
    assert_eq!(bounds[0].to_string(), command(&[]).stdout);

    let text = "param d: real = 30
        property quick: forall new (t:Task) { exists new[0, d] (:Result) }
        property done: forall new (t:Task) { exists new[0, 20] (:Result) }";
    let (rules, options) = (Properties::parse("p", text)?, Options::default().max_elements(4)?);
    let refuted = rules.entails("done", &options)?;
    assert_eq!((refuted.name(), refuted.verdict(), refuted.reason()), ("done", Verdict::Violated, None));
    let outcomes = rules.check(&Trace::parse("found", refuted.trace().unwrap())?, &options)?;
    assert_eq!(Vec::from_iter(outcomes.iter().map(|it| it.verdict())), [Verdict::Holds, Verdict::Violated]);
    assert_eq!(rules.bound_claim("done", "d", &options)?.holds_for(), Some("(-inf, 20]"));
    assert_eq!(rules.sat(&options.threads(NonZeroUsize::MIN).solver("z3")?)?.verdict(), Verdict::Holds);
    assert!(
        Options::default().max_elements(41).is_err() && Options::default().solver("no-such-solver").is_err()
    );
    Ok(())
}

#[test]
fn a_cancellation_or_a_limit_stops_only_its_own_work() -> Result<(), Diagnostic> {
    let (rules, cancellation) = (Properties::read(support::root().join(PAPER[0]))?, Cancellation::default());
    cancellation.cancel();
    let refusal = Reader::default().cancellation(&cancellation).parse("t", "@0").unwrap_err();
    assert!(cancellation.is_cancelled() && refusal.message().contains("interrupted"));
    let trace = Trace::read(support::root().join(PAPER[1]))?;
    let check = |options: Options| rules.check(&trace, &options).unwrap().remove(0);
    assert_eq!(check(Options::default().cancellation(&cancellation)).reason(), Some("interrupted"));
    // Memory is looked at only now and then, and a small check may be over by then. This one has 10^12 matches.
    let endless = "property p: forall new (a:A), (b:A), (c:A), (d:A) { a.x + b.x + c.x + d.x >= 0 }";
    let crowd: String = (0..1_000).map(|index| format!("@{index} + (:A {{x: {index}}})\n")).collect();
    let stopped =
        Properties::parse("p", endless)?.check(&Trace::parse("t", &crowd)?, &Options::default().memory(1))?;
    assert_eq!(stopped[0].reason(), Some("memory limit"));
    assert_eq!(check(Options::default()).reason(), None);
    Ok(())
}
