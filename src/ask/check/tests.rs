//! Every way to a verdict, against the direct evaluator, on seeded random input.

use std::collections::BTreeSet;
use std::time::Duration;

use clap::ValueEnum;

use super::{Detail, Instance, Measured, Outcome, Outer, When};
use crate::ask::{Problem, View};
use crate::base::{Limits, Number, Reason, Verdict};
use crate::condition::Piece;
use crate::encode::{ENCODINGS, Encoding, Rule, Rules, ground, qf, uf, uf_guards};
use crate::engine::{Counter, Engine, Settings, Stats, Thresholds};
use crate::eval::{Evaluator, Timeline};
use crate::explain::{self, Focus, Question};
use crate::graph::{History, Time};
use crate::mtgl::Specification;
use crate::reduce::{self, Reading};
use crate::testing::{self, Forms, load, random_property, random_trace, random_wide_property, rounds};

/// Settings with thresholds so low, now and then, that a small trace passes them. Each cache hit is solved again.
fn with(encoding: &'static Encoding, random: &mut fastrand::Rng) -> Settings {
    let usual = Thresholds::default();
    let mut one_of = |choices: &[usize]| choices[random.usize(..choices.len())];
    let thresholds = Thresholds {
        few_steps: one_of(&[0, 2, 6, usual.few_steps as usize]) as u64,
        cheap_steps: one_of(&[3, usual.cheap_steps as usize]) as u64,
        query_weight: one_of(&[0, 2, usual.query_weight, usual.query_weight]),
        cached_weight: one_of(&[0, usual.cached_weight]),
        small_trace: one_of(&[0, usual.small_trace]),
        ..usual
    };
    let mut rules = Rules::ALL;
    rules.hub = one_of(&[1, rules.hub]);
    Settings {
        encoding: Some(encoding),
        rules,
        threads: one_of(&[1, 1, 2]),
        solves_hits_again: true,
        thresholds,
        ..Settings::default()
    }
}

fn outcome(
    specification: &Specification,
    history: &History,
    view: &View,
    settings: &Settings,
    stats: &Stats,
) -> Outcome {
    // Over sorts, what takes longer than this is unlikely to be decided at all. All else must be decided.
    let seconds = if settings.encoding.is_some_and(|one| !one.takes_residuals()) { 4 } else { 60 };
    let engine = Engine { settings, stats, progress: None };
    let problem =
        Problem::new(specification, history, view, engine, Limits::new(Duration::from_secs(seconds)))
            .unwrap();
    let (detail, mut outcome) =
        (Detail { all_instances: true, measured: Measured::All, ..Detail::default() }, None);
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
    (instance, onset): (&Instance, Option<Number>),
) -> Verdict {
    let property = &specification.properties[0];
    let elements =
        Outer::of(property).unwrap().pattern.fresh.iter().copied().zip(instance.elements.clone()).collect();
    let at = history.times[0].known().unwrap().clone();
    let focus = Focus { elements, time: onset, ..Focus::default() };
    let question = Question { at, options: testing::options(open), focus: Some(focus) };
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

/// Asserts that a check gives the oracle's verdict and instances. Only over sorts may the solver give up; then it says so.
fn agrees(properties: &str, trace: &str, view: &View, settings: &Settings, stats: &Stats) -> bool {
    let _input = Input(properties, trace, &(view, settings));
    let (specification, history) = load(properties, trace);
    let outcome = outcome(&specification, &history, view, settings, stats);
    let evaluator = Evaluator::new(&history, &specification.properties[0], testing::options(view.open));
    let at = view.at.as_ref().unwrap_or(evaluator.timeline().start());
    if outcome.reason.is_some() && settings.encoding.is_some_and(|encoding| !encoding.takes_residuals()) {
        assert!(
            [Verdict::Unknown, evaluator.verdict(at).unwrap()].contains(&outcome.verdict),
            "{outcome:#?}"
        );
        return false;
    }
    assert_eq!((outcome.verdict, &outcome.reason), (evaluator.verdict(at).unwrap(), &None), "{outcome:#?}");
    assert_eq!(outcome.checked, count_instances(&evaluator, at), "{outcome:#?}");
    assert!(outcome.listed().iter().all(|one| one.breach.is_some() == (one.verdict == Verdict::Violated)));
    let expected = evaluator.instances(at).unwrap();
    let expected = expected
        .map(|all| all.into_iter().map(|one| (When::Known(one.time), one.ids, one.verdict)).collect());
    let found: Option<Vec<_>> =
        outcome.instances.map(|all| all.into_iter().map(|one| (one.time, one.ids, one.verdict)).collect());
    assert_eq!(found, expected);
    true
}

/// How many instances the oracle finds: matches that differ in their time or in a name.
fn count_instances(evaluator: &Evaluator, at: &Number) -> Option<usize> {
    let (outer, history) = (Outer::of(evaluator.property())?, evaluator.timeline().history());
    let all = evaluator.outer_matches(at).unwrap()?;
    let key = |id| (outer.moment(history, id), outer.instance(history, id, Verdict::Holds).ids);
    Some(BTreeSet::from_iter(all.iter().map(key)).len())
}

fn random_view(random: &mut fastrand::Rng, trace: &str) -> View {
    let start = load("property p: true", trace).1.times[0].known().unwrap().clone();
    let at = (random.u8(..5) == 0).then(|| &start + &Number::ratio(random.i128(0..30), 2));
    View { at, open: random.u8(..3) == 0, skew: None }
}

/// How many of `count` random problems were decided.
fn decided(
    (seed, forms): (u64, Forms),
    count: usize,
    trace: impl Fn(&mut fastrand::Rng) -> String,
    settings: impl Fn(&mut fastrand::Rng) -> Settings,
    stats: &Stats,
) -> usize {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut round = |depth| {
        let (properties, trace) = (random_wide_property(&mut random, depth, forms), trace(&mut random));
        agrees(&properties, &trace, &random_view(&mut random, &trace), &settings(&mut random), stats)
    };
    (0..count).filter(|index| round(1 + index % 3)).count()
}

#[test]
fn residuals_agree_with_the_oracle() {
    for (seed, encoding) in [(1, &ground::ENCODING), (2, &qf::ENCODING)] {
        let settings =
            |random: &mut fastrand::Rng| Settings { cache: random.bool(), ..with(encoding, random) };
        decided(
            (seed, Forms::Core),
            rounds(400),
            |random| random_trace(random, 16),
            settings,
            &Stats::default(),
        );
    }
}

#[test]
fn paths_onsets_and_functions_agree_with_the_oracle() {
    for (seed, encoding, size, count) in
        [(5, &ground::ENCODING, 24, 300), (6, &qf::ENCODING, 16, 100), (7, &ground::ENCODING, 90, 60)]
    {
        let trace = |random: &mut fastrand::Rng| testing::random_network_trace(random, size);
        decided((seed, Forms::All), rounds(count), trace, |random| with(encoding, random), &Stats::default());
    }
}

#[test]
fn paths_and_onsets_over_sorts_agree_with_the_oracle() {
    let (count, trace) = (rounds(40), |random: &mut fastrand::Rng| testing::random_network_trace(random, 9));
    let decided =
        decided((8, Forms::All), count, trace, |random| with(&uf::ENCODING, random), &Stats::default());
    assert!(decided * 10 >= count * 8, "{decided} of {count}");
}

#[test]
fn long_lifetimes_agree_with_the_oracle() {
    let (trace, stats) =
        (|random: &mut fastrand::Rng| testing::random_long_lived_trace(random, 70), Stats::default());
    decided((3, Forms::Core), rounds(250), trace, |random| with(&ground::ENCODING, random), &stats);
    assert!(stats.count(Counter::Reused) * 4 > stats.count(Counter::Slices), "{stats:?}");
}

#[test]
fn traces_past_every_usual_threshold_agree_with_the_oracle() {
    let mut random = fastrand::Rng::with_seed(4);
    let settings = Settings { solves_hits_again: true, ..Settings::default() };
    for _ in 0..rounds(25) {
        // A pattern without types would match all the padding, again and again.
        let is_typed = |text: &String| {
            let specification = load(text, "@0").0;
            let reduction =
                reduce::reduce(&specification, &specification.properties[0], Reading::Finished).unwrap();
            !Piece::Condition(&reduction.condition).contains(|piece| {
                matches!(piece, Piece::Pattern(pattern) if pattern.fresh.iter().any(|one| pattern.types_of(*one).is_none()))
            })
        };
        let properties = std::iter::repeat_with(|| random_property(&mut random, 2)).find(is_typed).unwrap();
        let trace = testing::padded(
            &testing::random_long_lived_trace(&mut random, 200),
            settings.thresholds.small_trace / 2,
        );
        agrees(&properties, &trace, &View::default(), &settings, &Stats::default());
    }
}

#[test]
fn encodings_over_sorts_agree_with_the_oracle() {
    let count = rounds(30);
    for (seed, encoding) in (10..).zip(ENCODINGS).filter(|(_, encoding)| !encoding.takes_residuals()) {
        let decided = decided(
            (seed, Forms::Core),
            count,
            |random| random_trace(random, 7),
            |random| with(encoding, random),
            &Stats::default(),
        );
        assert!(decided * 10 >= count * 9, "{}: {decided} of {count}", encoding.name);
    }
}

#[test]
fn no_choice_of_rules_changes_a_verdict() {
    let count = rounds(100);
    for (seed, encoding) in [(20, &uf_guards::ENCODING), (21, &ground::ENCODING), (22, &uf::ENCODING)] {
        let settings = |random: &mut fastrand::Rng| {
            let off: Vec<Rule> =
                Rule::value_variants().iter().copied().filter(|_| random.u8(..5) == 0).collect();
            let settings = with(encoding, random);
            Settings { rules: settings.rules.without(&off), ..settings }
        };
        let decided = decided(
            (seed, Forms::Core),
            count,
            |random| random_trace(random, 9),
            settings,
            &Stats::default(),
        );
        assert!(decided * 10 >= count * 9, "{}: {decided} of {count}", encoding.name);
    }
}

#[test]
fn a_final_verdict_survives_every_continuation() {
    let (mut random, mut settled) = (fastrand::Rng::with_seed(40), 0);
    let open = View { open: true, ..View::default() };
    for round in 0..rounds(200) {
        let settings = with(&ground::ENCODING, &mut random);
        let (properties, trace) = (
            random_wide_property(&mut random, 1 + round % 3, [Forms::Core, Forms::All][round % 2]),
            random_trace(&mut random, 10),
        );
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
    symbolic_verdicts_agree(50, Forms::Core);
}

#[test]
fn paths_and_onsets_with_unknowns_agree_with_trying_all_values() {
    symbolic_verdicts_agree(51, Forms::Arithmetic);
}

fn symbolic_verdicts_agree(seed: u64, forms: Forms) {
    let (mut random, mut depending, mut undecided) = (fastrand::Rng::with_seed(seed), 0, 0);
    for round in 0..rounds(60) {
        let trace = testing::random_symbolic_trace(&mut random, 9);
        let valued = testing::instantiations(&load("property p: true", &trace).1);
        let concrete: Vec<&History> = valued.iter().map(|(_, history)| history).collect();
        let properties = testing::telling_property_among(&mut random, 1 + round % 2, forms, &concrete);
        let view = View { open: round % 3 == 0, ..View::default() };
        let settings = with(
            if round % 5 == 0 && forms == Forms::Core { &uf::ENCODING } else { &ground::ENCODING },
            &mut random,
        );
        let (_input, (specification, history)) =
            (Input(&properties, &trace, &(&view, &settings)), load(&properties, &trace));
        let verdicts: BTreeSet<Verdict> =
            concrete.iter().map(|one| oracle(&specification, one, view.open)).collect();
        let expected = if verdicts.len() > 1 { Verdict::Depends } else { *verdicts.first().unwrap() };
        let outcome = outcome(&specification, &history, &view, &settings, &Stats::default());
        // One formula with nested windows may run out of time.
        if outcome.encoding != ground::ENCODING.name && outcome.reason.as_ref().is_some_and(Reason::is_limit)
        {
            assert!([Verdict::Unknown, expected].contains(&outcome.verdict), "{outcome:#?}");
            undecided += 1;
            continue;
        }
        assert_eq!((outcome.verdict, &outcome.reason), (expected, &None), "{outcome:#?}");
        assert_eq!(outcome.witnesses.len(), if outcome.verdict == Verdict::Depends { 2 } else { 0 });
        depending += usize::from(outcome.verdict == Verdict::Depends);
        for instance in outcome.instances.iter().flatten() {
            let unmoved = Default::default();
            let onset =
                |values| Some(Timeline::new(&history).given(values, &unmoved)?.time(instance.onset?).clone());
            let verdicts: BTreeSet<Verdict> = valued
                .iter()
                .map(|(values, one)| {
                    oracle_on_match(&specification, one, view.open, (instance, onset(values)))
                })
                .collect();
            assert_eq!(
                instance.verdict,
                if verdicts.len() > 1 { Verdict::Depends } else { *verdicts.first().unwrap() },
                "{instance:?}"
            );
        }
    }
    assert!(depending * 6 > rounds(60) && undecided * 50 < rounds(60), "{depending} {undecided}");
}

#[test]
fn a_verdict_under_skew_holds_for_random_clocks() {
    let (mut random, mut seen) = (fastrand::Rng::with_seed(60), BTreeSet::new());
    for round in 0..rounds(130) {
        let trace = if round % 2 == 0 {
            random_trace(&mut random, 10)
        } else {
            testing::random_symbolic_trace(&mut random, 8)
        };
        let (skew, recorded) = (Number::ratio(random.i128(1..8), 4), load("property p: true", &trace).1);
        let view = View { skew: Some(skew.clone()), ..random_view(&mut random, &trace) };
        // The clocks move first, and the unknown times must then fit between the moved ones.
        let moved: Vec<History> = (0..8).map(|_| skewed(&mut random, &recorded, &skew)).collect();
        let all: Vec<History> =
            moved.iter().flat_map(testing::instantiations).map(|(_, history)| history).collect();
        let clocks: Vec<&History> = all.iter().step_by(all.len().div_ceil(24).max(1)).collect();
        let forms = if round < rounds(90) { Forms::Core } else { Forms::Arithmetic };
        let properties = testing::telling_property_among(&mut random, 1 + round % 2, forms, &clocks);
        let (_input, (specification, history)) =
            (Input(&properties, &trace, &view), load(&properties, &trace));
        // The witnesses of `depends` are replayed by `check` itself.
        let outcome = outcome(
            &specification,
            &history,
            &view,
            &with(&ground::ENCODING, &mut random),
            &Stats::default(),
        );
        assert_eq!(outcome.reason, None);
        seen.insert(outcome.verdict);
        for clock in clocks.iter().filter(|_| outcome.verdict != Verdict::Depends) {
            let evaluator = Evaluator::new(clock, &specification.properties[0], testing::options(view.open));
            let verdict = evaluator.verdict(view.at.as_ref().unwrap_or(evaluator.timeline().start()));
            assert_eq!(verdict.unwrap(), outcome.verdict, "{:?}", clock.times);
        }
    }
    assert!(
        [Verdict::Holds, Verdict::Violated, Verdict::Depends].iter().all(|verdict| seen.contains(verdict))
    );
}

/// A history whose known times are off by at most `skew`, in the same order.
fn skewed(random: &mut fastrand::Rng, history: &History, skew: &Number) -> History {
    let mut shifted = history.clone();
    let start = history.times[0].known().unwrap();
    let mut last = (start.clone(), start.clone());
    for time in &mut shifted.times {
        let Some(recorded) = time.known() else { continue };
        if *recorded != last.0 {
            let actual = recorded + &(skew * &Number::ratio(random.i128(-2..=2), 2));
            last = (
                recorded.clone(),
                if actual > last.1 { actual } else { last.1.midpoint(&(recorded + skew)) },
            );
        }
        *time = Time::Known(last.1.clone());
    }
    shifted
}
