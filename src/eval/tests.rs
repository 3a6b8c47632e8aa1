//! The evaluator against the shared cases, and against laws that its answers must obey.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::*;
use crate::mtgl::FormulaKind;
use crate::testing::*;

type Listed = BTreeSet<(Number, BTreeMap<String, String>, Verdict)>;

fn listed(expected: &[Value]) -> Listed {
    let read = |instance: &Value| {
        let time = instance["time"].to_string().trim_matches('"').parse().unwrap();
        let ids = serde_json::from_value(instance["match"].clone()).unwrap();
        (time, ids, serde_json::from_value(instance["verdict"].clone()).unwrap())
    };
    expected.iter().map(read).collect()
}

#[test]
fn gives_the_verdicts_and_instances_of_the_shared_cases() {
    let mut wrong = Vec::new();
    for case in shared_cases() {
        let histories = instantiations(&case.history);
        for property in &case.specification.properties {
            let (expected, mut verdicts) = (&case.expected[&property.name], BTreeSet::new());
            for (_, history) in &histories {
                let evaluator = Evaluator::new(history, property, options(case.open));
                let at = case.at.as_ref().unwrap_or(evaluator.timeline().start());
                verdicts.insert(evaluator.verdict(at).unwrap());
                if let Some(instances) = expected["instances"].as_array() {
                    let found = evaluator.instances(at).unwrap().unwrap().into_iter();
                    let found = found.filter(|instance| instance.verdict != Verdict::Holds);
                    let found: Listed =
                        found.map(|one| (one.time, one.ids.into_iter().collect(), one.verdict)).collect();
                    if found != listed(instances) {
                        wrong.push(format!("{} {}: {found:?}", case.place, property.name));
                    }
                }
            }
            let verdict = if verdicts.len() > 1 { Verdict::Depends } else { *verdicts.first().unwrap() };
            if expected["verdict"] != verdict.to_string() {
                wrong.push(format!("{} {}: {verdict}", case.place, property.name));
            }
        }
    }
    assert_eq!(wrong, Vec::<String>::new());
}

fn verdict(properties: &str, trace: &str, open: bool) -> Verdict {
    let (specification, history) = load(properties, trace);
    let evaluator = Evaluator::new(&history, &specification.properties[0], options(open));
    evaluator.verdict(evaluator.timeline().start()).unwrap()
}

#[test]
fn a_final_verdict_survives_every_continuation() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..1500 {
        let (properties, trace) = (random_property(&mut random, 2), random_trace(&mut random, 9));
        let early = verdict(&properties, &trace, true);
        if early != Verdict::Pending {
            let longer = trace.clone() + &random_continuation(&mut random, &trace, 5);
            for (trace, open) in [(&trace, false), (&longer, false), (&longer, true)] {
                assert_eq!(verdict(&properties, trace, open), early, "{properties}{trace}");
            }
        }
    }
}

/// Lines that only move the clock add regions. If that changed a truth value, a region was too wide.
#[test]
fn finer_regions_change_nothing() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..400 {
        let (properties, trace) = (random_property(&mut random, 2), random_trace(&mut random, 7));
        let (specification, history) = load(&properties, &trace);
        let property = &specification.properties[0];
        let evaluator = Evaluator::new(&history, property, options(false));
        let (mut finer, mut clock) = (String::new(), evaluator.timeline().start().clone());
        for line in
            trace.lines().map(str::to_owned).chain([format!("@{}", evaluator.timeline().end() + &4.into())])
        {
            while line.strip_prefix('@').is_some_and(|time| clock < time.parse().unwrap()) {
                finer += &format!("@{clock}\n");
                clock = &clock + &Number::ratio(1, 4);
            }
            finer += &format!("{line}\n");
        }
        let finer = load(&properties, &finer).1;
        let other = Evaluator::new(&finer, property, options(false));
        let last = if matches!(property.formula.kind, FormulaKind::Quantified { .. }) { 0 } else { 3 };
        for at in (0..=last).map(|thirds| evaluator.timeline().start() + &Number::ratio(4 * thirds, 3)) {
            assert_eq!(evaluator.verdict(&at), other.verdict(&at), "at {at}: {properties}{trace}");
        }
    }
}

#[test]
fn time_is_dense() {
    let trace = "@0 + (a:A {x: 2})\n@5 + (b:B)\n@6 set a {x: 1}";
    for (formula, holds) in [
        // Only strictly between 2 and 3, where no line of the trace is.
        ("eventually (eventually[0, 3) exists (:B) until[0, 0] not eventually[0, 2] exists (:B))", true),
        // Whatever time after 5 is chosen, there is an earlier one at which the left side has failed.
        ("(not once(0, inf) exists (:B)) until once(0, inf) exists (:B)", false),
        ("(not exists (:B)) until exists (:B)", true),
        (
            "eventually exists (a:A) { let k = a.x { (eventually[k, k] exists new[0, 0] (:B)) and k = 2 } }",
            true,
        ),
        ("exists (a:A) { eventually[a.y, 9] true }", false),
        ("exists (a:A) { eventually(0 - a.x, 0] true }", true),
    ] {
        assert_eq!(verdict(&format!("property P: {formula}"), trace, false), Verdict::of(holds), "{formula}");
    }
}

#[test]
fn stops_at_the_budget() {
    let trace: String = (0..40).map(|index| format!("@0 + (n{index}:A)\n")).collect();
    let (specification, history) = load("property P: count((), (), (), (), (), ()) > 0", &trace);
    let options = Options { budget: Budget::new(std::time::Duration::ZERO), ..options(false) };
    let evaluator = Evaluator::new(&history, &specification.properties[0], options);
    assert_eq!(evaluator.verdict(&Number::ZERO), Err(Exhausted::Time));
}
