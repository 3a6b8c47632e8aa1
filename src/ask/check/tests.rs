//! Every way to a verdict, against the direct evaluator, on seeded random input.

use std::collections::BTreeSet;
use std::time::Duration;

use clap::ValueEnum;

use super::{Detail, Instance, Outcome, Outer, When};
use crate::ask::{Problem, View};
use crate::base::{Limits, Number, Reason, Verdict};
use crate::encode::{ENCODINGS, Encoding, Rule, Rules, ground, qf, uf};
use crate::engine::{Counter, Engine, Settings, Stats};
use crate::eval::{Evaluator, Timeline};
use crate::explain::{self, Focus, Question};
use crate::graph::{History, Time};
use crate::mtgl::Specification;
use crate::testing::{self, load, random_property, random_trace, rounds};

fn with(encoding: &'static Encoding) -> Settings {
    Settings { encoding: Some(encoding), threads: 1, ..Settings::default() }
}

fn outcome(
    specification: &Specification,
    history: &History,
    view: &View,
    settings: &Settings,
    stats: &Stats,
) -> Outcome {
    // A quantified formula that takes longer than this is unlikely to be decided at all.
    let seconds = if settings.encoding.is_some_and(|one| one.merging().is_none()) { 1 } else { 3 };
    let engine = Engine { settings, stats, progress: None };
    let problem =
        Problem::new(specification, history, view, engine, Limits::new(Duration::from_secs(seconds)))
            .unwrap();
    let (detail, mut outcome) = (Detail { all_instances: true, explain_all: false }, None);
    super::check(&problem, &[&specification.properties[0]], detail, |heard| outcome = Some(heard)).unwrap();
    let outcome = outcome.unwrap();
    assert!(!matches!(outcome.reason, Some(Reason::Disagreement(_))), "{outcome:#?}");
    outcome
}

fn oracle(specification: &Specification, history: &History, open: bool) -> Verdict {
    let evaluator = Evaluator::new(history, &specification.properties[0], testing::options(open));
    evaluator.verdict(evaluator.timeline().start()).unwrap()
}

/// The verdict of one match, which holds where it is none.
fn oracle_on_match(
    specification: &Specification,
    history: &History,
    open: bool,
    instance: &Instance,
) -> Verdict {
    let property = &specification.properties[0];
    let elements =
        Outer::of(property).unwrap().pattern.fresh.iter().copied().zip(instance.elements.clone()).collect();
    let at = history.times[0].known().unwrap().clone();
    let question =
        Question { at, options: testing::options(open), focus: Some(Focus { elements, time: None }) };
    explain::explain(specification, property, &Timeline::new(history), &question)
        .map_or(Verdict::Holds, |told| told.verdict)
}

/// Prints the input of a test that fails.
struct Input<'a>(&'a str, &'a str, &'a dyn std::fmt::Debug);

impl Drop for Input<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}\n{}\n{:?}", self.0, self.1, self.2);
        }
    }
}

/// Whether the check was decided. If so, its verdict and instances must be the oracle's.
fn agrees(properties: &str, trace: &str, view: &View, settings: &Settings, stats: &Stats) -> bool {
    let _input = Input(properties, trace, &(view, settings));
    let (specification, history) = load(properties, trace);
    let outcome = outcome(&specification, &history, view, settings, stats);
    let evaluator = Evaluator::new(&history, &specification.properties[0], testing::options(view.open));
    let at = view.at.as_ref().unwrap_or(evaluator.timeline().start());
    assert!([Verdict::Unknown, evaluator.verdict(at).unwrap()].contains(&outcome.verdict), "{outcome:#?}");
    if outcome.reason.is_none() {
        let expected = evaluator
            .instances(at)
            .unwrap()
            .map(|all| all.into_iter().map(|one| (When::Known(one.time), one.ids, one.verdict)).collect());
        let found: Option<Vec<_>> = outcome
            .instances
            .map(|all| all.into_iter().map(|one| (one.time, one.ids, one.verdict)).collect());
        assert_eq!(found, expected);
    }
    outcome.reason.is_none()
}

fn random_view(random: &mut fastrand::Rng, trace: &str) -> View {
    let start = load("property p: true", trace).1.times[0].known().unwrap().clone();
    let at = (random.u8(..5) == 0).then(|| &start + &Number::ratio(random.i128(0..30), 2));
    View { at, open: random.u8(..3) == 0, skew: None }
}

/// How many of `count` random problems were decided.
fn decided(seed: u64, count: usize, size: usize, settings: impl Fn(&mut fastrand::Rng) -> Settings) -> usize {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut round = |depth| {
        let (properties, trace) = (random_property(&mut random, depth), random_trace(&mut random, size));
        agrees(
            &properties,
            &trace,
            &random_view(&mut random, &trace),
            &settings(&mut random),
            &Stats::default(),
        )
    };
    (0..count).filter(|index| round(1 + index % 3)).count()
}

#[test]
fn expanded_encodings_agree_with_the_oracle() {
    let count = rounds(200);
    for (seed, encoding) in [(1, &ground::ENCODING), (2, &qf::ENCODING)] {
        let decided = decided(seed, count, 16, |random| Settings { cache: random.bool(), ..with(encoding) });
        assert!(decided * 100 >= count * 95, "{}: {decided} of {count}", encoding.name);
    }
}

#[test]
fn encodings_over_sorts_agree_with_the_oracle() {
    let count = rounds(30);
    for (seed, encoding) in (10..).zip(ENCODINGS).filter(|(_, encoding)| encoding.merging().is_none()) {
        let decided = decided(seed, count, 7, |_| with(encoding));
        assert!(decided * 2 >= count, "{}: {decided} of {count}", encoding.name);
    }
}

#[test]
fn no_choice_of_rules_changes_a_verdict() {
    let count = rounds(100);
    for (seed, encoding) in [(20, &uf::ENCODING), (21, &ground::ENCODING)] {
        let decided = decided(seed, count, 9, |random| {
            let off: Vec<Rule> =
                Rule::value_variants().iter().copied().filter(|_| random.u8(..5) == 0).collect();
            Settings { rules: Rules::ALL.without(&off), ..with(encoding) }
        });
        assert!(decided * 3 >= count * 2, "{}: {decided} of {count}", encoding.name);
    }
}

#[test]
fn slices_of_one_shape_have_one_verdict() {
    let (mut random, stats) = (fastrand::Rng::with_seed(30), Stats::default());
    for round in 0..rounds(120) {
        let (properties, trace) =
            (random_property(&mut random, 1 + round % 2), random_trace(&mut random, 50));
        let settings = Settings { threads: 1 + round % 2, ..with(&ground::ENCODING) };
        agrees(&properties, &trace, &random_view(&mut random, &trace), &settings, &stats);
    }
    assert!(stats.count(Counter::Reused) * 4 > stats.count(Counter::Slices), "{stats:?}");
}

#[test]
fn a_final_verdict_survives_every_continuation() {
    let (mut random, mut settled) = (fastrand::Rng::with_seed(40), 0);
    let (settings, open) = (with(&ground::ENCODING), View { open: true, ..View::default() });
    for round in 0..rounds(100) {
        let (properties, trace) =
            (random_property(&mut random, 1 + round % 3), random_trace(&mut random, 10));
        let (_input, (specification, history)) =
            (Input(&properties, &trace, &open), load(&properties, &trace));
        let verdict = outcome(&specification, &history, &open, &settings, &Stats::default()).verdict;
        for _ in (0..3).filter(|_| matches!(verdict, Verdict::Holds | Verdict::Violated)) {
            let longer = trace.clone() + &testing::random_continuation(&mut random, &trace, 6);
            let (specification, history) = load(&properties, &longer);
            assert_eq!(oracle(&specification, &history, false), verdict, "{properties}\n{longer}");
            settled += 1;
        }
    }
    assert!(settled > rounds(100));
}

#[test]
fn symbolic_verdicts_agree_with_trying_all_values() {
    let (mut random, mut depending) = (fastrand::Rng::with_seed(50), 0);
    for round in 0..rounds(60) {
        let trace = testing::random_symbolic_trace(&mut random, 9);
        let concrete = testing::instantiations(&load("property p: true", &trace).1);
        let concrete: Vec<&History> = concrete.iter().map(|(_, history)| history).collect();
        let properties = testing::telling_property(&mut random, 1 + round % 2, &concrete);
        let view = View { open: round % 3 == 0, ..View::default() };
        let settings = with(if round % 5 == 0 { &uf::ENCODING } else { &ground::ENCODING });
        let (_input, (specification, history)) =
            (Input(&properties, &trace, &(&view, &settings)), load(&properties, &trace));
        let verdicts: BTreeSet<Verdict> =
            concrete.iter().map(|one| oracle(&specification, one, view.open)).collect();
        let expected = if verdicts.len() > 1 { Verdict::Depends } else { *verdicts.first().unwrap() };
        let outcome = outcome(&specification, &history, &view, &settings, &Stats::default());
        assert!([expected, Verdict::Unknown].contains(&outcome.verdict), "{outcome:#?}");
        assert_eq!(outcome.witnesses.len(), if outcome.verdict == Verdict::Depends { 2 } else { 0 });
        depending += usize::from(outcome.verdict == Verdict::Depends);
        for instance in
            outcome.instances.iter().flatten().filter(|instance| instance.verdict != Verdict::Unknown)
        {
            let verdicts: BTreeSet<Verdict> = concrete
                .iter()
                .map(|one| oracle_on_match(&specification, one, view.open, instance))
                .collect();
            assert_eq!(
                instance.verdict,
                if verdicts.len() > 1 { Verdict::Depends } else { *verdicts.first().unwrap() },
                "{instance:?}"
            );
        }
    }
    assert!(depending * 6 > rounds(60), "{depending}");
}

#[test]
fn a_verdict_under_skew_holds_for_random_clocks() {
    let (mut random, mut seen) = (fastrand::Rng::with_seed(60), BTreeSet::new());
    for round in 0..rounds(40) {
        let trace = random_trace(&mut random, 10);
        let view = View { skew: Some(Number::ratio(random.i128(1..8), 4)), ..View::default() };
        let recorded = load("property p: true", &trace).1;
        let clocks: Vec<History> =
            (0..8).map(|_| skewed(&mut random, &recorded, view.skew.as_ref().unwrap())).collect();
        let properties =
            testing::telling_property(&mut random, 1 + round % 2, &clocks.iter().collect::<Vec<_>>());
        let (_input, (specification, history)) =
            (Input(&properties, &trace, &view), load(&properties, &trace));
        // The witnesses of `depends` are replayed by `check` itself.
        let verdict =
            outcome(&specification, &history, &view, &with(&ground::ENCODING), &Stats::default()).verdict;
        seen.insert(verdict);
        for clock in clocks.iter().filter(|_| matches!(verdict, Verdict::Holds | Verdict::Violated)) {
            assert_eq!(oracle(&specification, clock, false), verdict, "{:?}", clock.times);
        }
    }
    assert!(
        [Verdict::Holds, Verdict::Violated, Verdict::Depends].iter().all(|verdict| seen.contains(verdict))
    );
}

/// A history whose times are off by at most `skew`, in the same order.
fn skewed(random: &mut fastrand::Rng, history: &History, skew: &Number) -> History {
    let mut shifted = history.clone();
    for index in 1..shifted.times.len() {
        let (recorded, before) =
            (history.times[index].known().unwrap(), shifted.times[index - 1].known().unwrap());
        let actual = recorded + &(skew * &Number::ratio(random.i128(-2..=2), 2));
        shifted.times[index] =
            Time::Known(if actual > *before { actual } else { before.midpoint(&(recorded + skew)) });
    }
    shifted
}
