//! The public interface, used as another crate would. What compiles here must compile for good.

use std::time::Duration;

use tempograph::{Diagnostic, Number, Options, Properties, Trace, Verdict};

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
    assert_eq!(monitor.take_warnings()[0].line(), Some(3));
}
