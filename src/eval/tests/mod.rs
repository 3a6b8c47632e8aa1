//! The evaluator against the shared cases, and against laws that its answers must obey.

mod tables;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::*;
use crate::mtgl::{Direction, FormulaKind};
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

/// All that is asked of an evaluator from outside.
fn answers(evaluator: &Evaluator, at: &Number) -> impl PartialEq + std::fmt::Debug + use<> {
    let matches = evaluator.outer_matches(at).unwrap();
    let truth = |id| evaluator.truth_of_match(at, id).unwrap().unwrap();
    let truths: Vec<_> = matches.iter().flat_map(|all| all.iter()).map(truth).collect();
    (evaluator.verdict(at).unwrap(), matches, truths)
}

#[test]
fn agrees_with_the_naive_mode() {
    let (mut random, mut verdicts) = (fastrand::Rng::with_seed(4), BTreeMap::new());
    let rounds = rounds(2000);
    for round in 0..rounds {
        let size = if round % 5 == 0 { 30 } else { 12 };
        let depth = if size > 12 { 1 + round % 2 } else { 1 + round % 3 };
        let (properties, trace) = random_case(&mut random, round % 7 < 2, depth, size);
        let (specification, history) = load(&properties, &trace);
        let (property, open) = (&specification.properties[0], random.u8(..3) == 0);
        let naive = Evaluator::new(&history, property, options(open)).naive();
        let first_part = [1, 2, 32, u32::MAX][random.usize(..4)].into();
        let steps_before_arrivals = [1, 20, u64::MAX][round / 3 % 3];
        let indexed = Evaluator {
            first_part,
            steps_before_arrivals,
            steps_before_table: [0, 128][round % 2],
            ..Evaluator::new(&history, property, options(open))
        };
        for halves in [0, random.i128(1..20)] {
            let at = indexed.timeline().start() + &Number::ratio(halves, 2);
            assert_eq!(
                answers(&indexed, &at),
                answers(&naive, &at),
                "at {at}, open {open}: {properties}{trace}"
            );
            *verdicts.entry(indexed.verdict(&at).unwrap()).or_insert(0) += 1;
        }
    }
    assert!(verdicts.len() == 3 && verdicts.values().all(|count| *count > rounds / 20), "{verdicts:?}");
}

/// A verdict hides most wrong cuts, so this compares a formula and all its parts with the naive mode at all times.
fn compare<'a>([indexed, naive]: [&Evaluator<'a>; 2], formula: &'a Formula, binding: &Binding, input: &str) {
    let life = indexed.timeline().lifetime(binding.held().map(|(_, element)| element));
    let regions = |evaluator: &Evaluator<'a>| -> Vec<_> {
        evaluator
            .regions(vec![formula], binding, life.clone(), Direction::Future)
            .map(Result::unwrap)
            .collect()
    };
    let coarse = regions(indexed);
    for time in regions(naive).iter().map(Stretch::sample) {
        let region = coarse.iter().find(|region| region.contains(&time)).unwrap();
        let truths = [&time, &region.sample()].map(|time| indexed.truth(formula, binding, time));
        let expected = naive.truth(formula, binding, &time);
        assert_eq!(truths, [expected; 2], "{:?} at {time} under {binding:?}: {input}", formula.span);
    }
    let inner = match (&formula.kind, Quantifier::of(formula)) {
        (FormulaKind::Path(_), _) => None,
        (FormulaKind::Forget { released, .. }, _) => Some(binding.releasing(released)),
        (FormulaKind::Let { variable, value, .. }, _) => {
            Some(binding.with_value(*variable, naive.value(value, binding, &life.sample()).unwrap()))
        }
        (_, Some(quantifier)) => {
            let mut last = None;
            let _ = indexed.each_extension(quantifier, quantifier.search(binding, &life), &mut |found| {
                last = Some(found);
                stop_if(false)
            });
            last
        }
        _ => Some(binding.clone()),
    };
    for (inner, child) in
        inner.iter().flat_map(|inner| formula.children().into_iter().map(move |it| (inner, it)))
    {
        compare([indexed, naive], child, inner, input);
    }
}

fn compare_subformulas(random: &mut fastrand::Rng, properties: &str, trace: &str) {
    let (specification, history) = load(properties, trace);
    let (property, open) = (&specification.properties[0], random.u8(..3) == 0);
    let evaluator = || Evaluator::new(&history, property, options(open));
    let (first_part, steps_before_arrivals) =
        ([1, 32][random.usize(..2)].into(), [1, 20, u64::MAX][random.usize(..3)]);
    let indexed = Evaluator {
        first_part,
        steps_before_arrivals,
        steps_before_table: [0, 128][random.usize(..2)],
        ..evaluator()
    };
    let input = format!("open {open}: {properties}{trace}");
    compare([&indexed, &evaluator().naive()], &property.formula, &Binding::default(), &input);
}

#[test]
fn every_subformula_is_constant_on_its_regions() {
    let mut random = fastrand::Rng::with_seed(8);
    for round in 0..rounds(600) {
        let (properties, trace) = random_case(&mut random, round % 3 == 0, 1 + round % 2, 12);
        compare_subformulas(&mut random, &properties, &trace);
    }
}

/// Each formula needs a rule of the shortcuts that random properties seldom depend on.
#[test]
fn rare_forms_are_constant_on_their_regions() {
    let mut random = fastrand::Rng::with_seed(10);
    for _ in 0..rounds(40) {
        let (mut trace, mut living) = (
            "@0 + (a:A {x: 0}), (b:B {x: 1}), (:B), (:B), (:B), (:B)\n".to_owned(),
            vec!["a".to_owned(), "b".to_owned()],
        );
        for time in (3..30).step_by(3) {
            let (id, x) = (living[random.usize(..living.len())].clone(), random.u8(..3));
            trace += &match random.u8(..6) {
                0 | 1 => {
                    living.push(format!("n{time}"));
                    format!("@{time} + (n{time}:B {{x: {x}}})\n")
                }
                2 if living.len() > 1 => {
                    living.retain(|other| *other != id);
                    format!("@{time} - {id}\n")
                }
                _ => format!("@{time} set {id} {{x: {x}}}\n"),
            };
        }
        for body in [
            "a.x < 2 until[2, 4] exists (:B {x: 1})",
            "eventually[a.x - 5, 1] exists new[0, 0] (:B)",
            "exists new (:B {x: a.x})",
            "count((:B {x: a.x})) = 1",
            "forget a { eventually[4, 5] exists (b:B) where b.x = 1 }",
            "once(0, inf) exists new[0, 0] (:B {x: 2})",
            "eventually (a.x = 1 and always a.x >= 0)",
            "(a.x = 1 or always a.x >= 0) until a.x = 2",
        ] {
            compare_subformulas(&mut random, &format!("property P: forall new (a:A) {{ {body} }}\n"), &trace);
        }
    }
}

#[test]
fn giving_values_is_as_good_as_copying_the_history() {
    let (mut random, mut compared) = (fastrand::Rng::with_seed(9), 0);
    for _ in 0..rounds(100) {
        let (properties, trace) = (random_property(&mut random, 2), random_symbolic_trace(&mut random, 10));
        let (specification, history) = load(&properties, &trace);
        let (property, open, unmoved) = (&specification.properties[0], random.u8(..3) == 0, BTreeMap::new());
        let timeline = Timeline::new(&history);
        for (values, copy) in random.choose_multiple(instantiations(&history), 6) {
            let given = Evaluator::on(&timeline.given(&values, &unmoved).unwrap(), property, options(open));
            let (copied, at) =
                (Evaluator::new(&copy, property, options(open)).naive(), given.timeline().start());
            assert_eq!(answers(&given, at), answers(&copied, at), "{values:?}: {properties}{trace}");
            compared += 1;
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn judges_one_outer_match() {
    let trace = "@0 + (a:A {x: 1}), (b:B)\n@2 set a {x: 5}\n@3 set a {x: 1}\n@4 + (c:A {x: 9})\n@6 - a";
    let truth = |formula: &str, element, time: Option<i64>| {
        let (specification, history) = load(&format!("property P: {formula}"), trace);
        let evaluator = Evaluator::new(&history, &specification.properties[0], options(false));
        let (at, elements) = (Number::ZERO, [ElementId(element)]);
        let truth = match time {
            Some(time) => evaluator.truth_of_match_at(&at, &elements, &time.into()),
            None => evaluator.truth_of_match(&at, elements[..].into()),
        };
        truth.unwrap().map(|truth| truth == Truth::Holds)
    };
    let invariant = "always forall (a:A) where a.x < 9 { a.x < 3 }";
    let over_time = [None, Some(1), Some(2), Some(6)].map(|time| truth(invariant, 0, time));
    assert_eq!(over_time, [Some(false), Some(true), Some(false), None]);
    assert_eq!([1, 2].map(|element| truth(invariant, element, None)), [None, None]);
    assert_eq!([0, 2].map(|it| truth("exists new (a:A) { a.x < 3 }", it, None)), [Some(true), Some(false)]);
    assert_eq!([0, 2].map(|it| truth("forall new[1, 9] (a:A) { true }", it, None)), [None, Some(true)]);
    assert_eq!([5, 6].map(|time| truth("forall ended (a:A) { a.x = 1 }", 0, Some(time))), [None, Some(true)]);
}

/// A hub whose load changes at every time, and at which a short-lived job and a lasting event arrive.
fn busy_hub(times: usize) -> String {
    let lines = (1..times).map(|time| {
        let (load, gone) = (time % 7, if time > 3 { format!("- j{}\n", time - 3) } else { String::new() });
        format!(
            "@{time} set h {{load: {load}}}\n+ (j{time}:Job {{id: {time}}})-[:on]->(h), \
             (:Event {{id: {time}}})-[:at]->(h)\n{gone}"
        )
    });
    "@0 + (h:Hub {load: 0, limit: 9})\n".to_owned() + &lines.collect::<String>()
}

/// The steps that the middle one of a property's outer matches takes.
fn steps_of_middle_match(formula: &str, times: usize) -> u64 {
    let (specification, history) = load(&format!("property P: {formula}"), &busy_hub(times));
    let evaluator = || Evaluator::new(&history, &specification.properties[0], options(false));
    let (matches, evaluator) = (evaluator().outer_matches(&Number::ZERO).unwrap().unwrap(), evaluator());
    let truth = evaluator.truth_of_match(&Number::ZERO, matches.get(matches.count() / 2));
    assert_eq!(truth, Ok(Some(Truth::Holds)), "{formula}");
    evaluator.steps()
}

#[test]
fn an_instance_costs_what_is_near_it() {
    for body in [
        "exists (e:Event)-[:at]->(h) where e.id = j.id",
        "exists (h) where count((:Job)-[:on]->(h)) <= h.limit",
        "count(past[0, 5] (:Event)-[:at]->(h)) = 6",
        "forget j { always[0, 9] exists (:Event)-[:at]->(h) }",
        "forget j { h.load < 9 since h.load = 0 }",
        "forget j { once[2, 20] eventually[0, 1] h.load = 3 }",
        "forget j { exists ended[0, 2] (:Job)-[:on]->(h) }",
        "exists past (:Event {id: j.id - 5})",
    ] {
        let formula = format!("forall new (j:Job)-[:on]->(h) {{ {body} }}");
        let [short, long] = [140, 1400].map(|times| steps_of_middle_match(&formula, times));
        assert!(long <= short + short / 4, "{body}: {short} and {long} steps");
    }
}

#[test]
fn a_hubs_values_are_not_gone_through_for_each_instance() {
    for body in ["forget j { not once h.load > 9 }", "forget j { not eventually (h.load + 1 > h.limit) }"] {
        let formula = format!("forall new (j:Job)-[:on]->(h) {{ {body} }}");
        let [short, long] = [500, 5000].map(|times| steps_of_middle_match(&formula, times));
        assert!(long <= 2 * short, "{body}: {short} and {long} steps");
    }
}

#[test]
fn a_lifetime_costs_in_proportion_to_its_changes() {
    for body in [
        "eventually[0, 7] h.load < 9",
        "sum(e.id for (e:Event)-[:at]->(h)) >= 0",
        "count(past (:Event)-[:at]->(h)) >= 0",
        "historically h.load < 9",
        "not eventually h.load > 9",
        "not exists (e:Event)-[:at]->(h) where e.id < 0",
    ] {
        let formula = format!("always forall (h:Hub) {{ {body} }}");
        let [short, long] = [200, 1600].map(|times| steps_of_middle_match(&formula, times));
        assert!(long <= 12 * short, "{body}: {short} and {long} steps");
    }
}

#[test]
fn gives_up_after_the_same_steps_each_time() {
    let (specification, history) = load("property P: always forall (h:Hub) { h.load < 9 }", &busy_hub(50));
    let timeline = Timeline::new(&history);
    let attempt = |limit| {
        let evaluator = Evaluator::on(&timeline, &specification.properties[0], options(false));
        let verdict = evaluator.within_steps(limit, || evaluator.verdict(&Number::ZERO)).unwrap();
        let steps = evaluator.steps();
        assert_eq!(evaluator.verdict(&Number::ZERO), Ok(Verdict::Holds));
        (verdict, steps)
    };
    let (_, needed) = attempt(u64::MAX);
    assert_eq!(
        std::thread::scope(|scope| scope.spawn(|| attempt(needed)).join().unwrap()).0,
        Some(Verdict::Holds)
    );
    assert_eq!(attempt(needed - 1).0, None);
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
