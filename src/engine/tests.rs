use std::cell::RefCell;
use std::sync::Arc;

use super::cache::{Cache, Settled};
use super::decider::{Allowance, Decider};
use super::*;
use crate::base::Number;
use crate::plan::{IndexedHistory, Slices};
use crate::reduce::{Reading, reduce};
use crate::residual::{CacheKey, PartialEvaluator, Residual};
use crate::solver::Answer;
use crate::testing::{Truths, load, random_residual, rounds};

fn budget() -> Budget {
    Budget::new(Duration::from_secs(120))
}

/// Runs a test with an engine and a property that is ready for a trace.
fn with<T>(
    settings: Settings,
    formula: &str,
    trace: &str,
    test: impl for<'a> FnOnce(Engine<'a>, &'a Plan<'a>) -> T,
) -> T {
    let (specification, history) = load(&format!("property p: {formula}"), trace);
    let reduction = reduce(&specification, &specification.properties[0], Reading::Finished).unwrap();
    let (indexed, stats) = (IndexedHistory::new(&history, None, None), Stats::default());
    test(
        Engine { settings: &Settings { threads: 1, ..settings }, stats: &stats, progress: None },
        &Plan::new(&indexed, &reduction),
    )
}

fn decide<'a>(engine: Engine<'a>, plan: &'a Plan<'a>) -> Decision<'a> {
    engine.decide(plan, &ground::ENCODING, &SharedAnswers::default(), &budget())
}

/// Tasks that come 100 apart, each with its result after one of these delays.
fn tasks(delays: impl IntoIterator<Item = usize>) -> String {
    let task = |(number, delay)| {
        format!(
            "@{} + (t{number}:Task)\n@{} + (:Result)-[:of]->(t{number})\n",
            100 * number,
            100 * number + delay
        )
    };
    delays.into_iter().enumerate().map(task).collect()
}

const IN_TIME: &str = "forall new (t:Task) { eventually[0, 10] exists (:Result)-[:of]->(t) }";

#[test]
fn stretch_by_stretch_gives_the_truth_of_the_whole() {
    let mut random = fastrand::Rng::with_seed(1);
    for query_weight in [0, 3] {
        let settings = Settings {
            thresholds: Thresholds { query_weight, ..Thresholds::default() },
            ..Settings::default()
        };
        with(settings, "true", "@0", |engine, plan| {
            let (answers, budget) = (SharedAnswers::default(), budget());
            let mut decider =
                Decider::new(Worker::new(engine, &ground::ENCODING), plan, &answers, Allowance::ALL, &budget);
            for round in 0..rounds(300) {
                let residual = random_residual(&mut random, 1 + round % 4);
                let truths = Truths::of(&residual);
                for now in (-2..26).map(|halves| Number::ratio(halves, 2)) {
                    assert_eq!(decider.truth(&residual, &now), Ok(truths.at(&now)), "{residual} at {now}");
                }
            }
        });
    }
}

#[test]
fn a_long_life_takes_few_and_small_queries() {
    let changes: String =
        (1..2000).map(|step| format!("@{} set h {{load: {}}}\n", 7 * step + step % 5, step % 2)).collect();
    let formula = "always forall (h:Host) { eventually[0, 40] always[0, 2] h.load = 0 }";
    with(
        Settings::default(),
        formula,
        &format!("@0 + (h:Host {{load: 0}})\n{changes}@99999 set h {{load: 0}}"),
        |engine, plan| {
            assert_eq!(decide(engine, plan).truth.constant(), Some(false));
            let calls = engine.stats.count(Counter::SolverCalls);
            assert!(
                (1..200).contains(&calls) && engine.stats.count(Counter::FormulaSize) < 200 * calls,
                "{:?}",
                engine.stats
            );
        },
    );
}

#[test]
fn slices_with_one_key_take_one_query_unless_the_cache_is_off() {
    for (cache, calls, reused) in [(true, 2, 3), (false, 5, 0)] {
        with(
            Settings { cache, ..Settings::default() },
            IN_TIME,
            &tasks([1, 2, 50, 3, 60]),
            |engine, plan| {
                let decision = decide(engine, plan);
                assert_eq!(decision.listing.unwrap().unwrap().findings().count(), 2);
                assert_eq!(
                    [Counter::SolverCalls, Counter::Reused].map(|counter| engine.stats.count(counter)),
                    [calls, reused]
                );
            },
        );
    }
}

#[test]
fn a_wrong_answer_in_the_cache_is_a_disagreement() {
    let (settings, answers) =
        (Settings { solves_hits_again: true, ..Settings::default() }, SharedAnswers::default());
    Cache::new(&answers).insert(&CacheKey::of(&Residual::TRUE).unwrap(), false);
    with(settings, IN_TIME, &tasks([50]), |engine, plan| {
        let decision = engine.decide(plan, &ground::ENCODING, &answers, &budget());
        assert!(decision.truth.failure().is_some_and(Failure::is_disagreement), "{decision:?}");
    });
}

#[test]
fn one_formula_proves_any_number_of_violations_in_two_calls() {
    for (late, calls) in [(0, 1), (1, 2), (30, 2)] {
        with(
            Settings::default(),
            IN_TIME,
            &tasks((0..40).map(|task| if task < late { 11 } else { 10 })),
            |engine, plan| {
                let decision = engine.decide(plan, &uf::ENCODING, &SharedAnswers::default(), &budget());
                assert_eq!(decision.truth.constant(), Some(late == 0));
                assert_eq!(decision.listing.unwrap().unwrap().findings().count(), late);
                assert_eq!(engine.stats.count(Counter::SolverCalls), calls);
            },
        );
    }
}

#[test]
fn a_proposal_that_misses_a_violation_is_a_disagreement() {
    with(Settings::default(), IN_TIME, &tasks([50, 1, 50]), |engine, plan| {
        let (answers, root) = (SharedAnswers::default(), plan.reduction.condition.roots()[0]);
        answers
            .settle((root.canonical(&[]), true), Settled { true_slices: vec![0], first_reuses: Vec::new() });
        let decision = engine.decide(plan, &uf::ENCODING, &answers, &budget());
        assert!(decision.truth.failure().is_some_and(Failure::is_disagreement), "{decision:?}");
    });
}

#[test]
fn with_unknowns_two_forms_take_turns() {
    let settings = Settings { encoding: Some(&uf::ENCODING), ..Settings::default() };
    with(settings, IN_TIME, &format!("unknown u: real\n{}set t0 {{x: u}}", tasks([1])), |engine, plan| {
        let tried = RefCell::new(Vec::new());
        let attempt = |encoding: &'static Encoding, _: &Budget| {
            tried.borrow_mut().push(encoding.name);
            (tried.borrow().len() < 4).then(|| Failure::from(Exhausted::Time))
        };
        assert_eq!(engine.with_encoding(plan, &budget(), attempt, Option::as_ref).0.name, "uf-plain");
        assert_eq!(*tried.borrow(), ["uf-guards", "uf-plain", "uf-guards", "uf-plain"]);
    });
}

#[test]
fn a_disagreement_is_never_tried_again() {
    let (gave_up, disagreement) = (Reason::GaveUp(String::new()), Reason::disagreement("yes and no"));
    let table = [
        (vec![None], vec!["uf"]),
        (vec![Some(disagreement.clone())], vec!["uf"]),
        (vec![Some(Exhausted::Time.into()), Some(disagreement.clone())], vec!["uf", "ground"]),
        (vec![Some(gave_up.clone()), Some(Exhausted::Time.into())], vec!["uf", "ground"]),
        (vec![Some(gave_up.clone()), Some(gave_up.clone()), Some(disagreement)], vec!["uf", "ground", "qf"]),
        (vec![Some(gave_up.clone()), Some(gave_up), None], vec!["uf", "ground", "qf"]),
    ];
    for (outcomes, expected) in table {
        with(Settings::default(), IN_TIME, &tasks([1]), |engine, plan| {
            let tried = RefCell::new(Vec::new());
            let attempt = |encoding: &'static Encoding, _: &Budget| {
                tried.borrow_mut().push(encoding.name);
                outcomes[tried.borrow().len() - 1].clone().map(Failure::from)
            };
            let (last, failure) = engine.with_encoding(plan, &budget(), attempt, Option::as_ref);
            assert_eq!((&*tried.borrow(), Some(&last.name)), (&expected, expected.last()));
            assert_eq!(failure.map(|failure| failure.reason).as_ref(), outcomes.last().unwrap().as_ref());
        });
    }
}

#[test]
fn a_sample_has_cache_hits_and_spreads_over_the_matches_that_hold() {
    let delays = (0..200).map(|number| if number == 151 || number == 152 { 10 } else { 1 + number % 2 * 50 });
    with(Settings::default(), IN_TIME, &tasks(delays), |engine, plan| {
        let listing = decide(engine, plan).listing.unwrap().unwrap();
        let mut sample: Vec<u32> = listing.sample(10).iter().map(|id| id.elements[0].0 / 3).collect();
        assert!(
            sample.contains(&152) && sample.iter().all(|number| number % 2 == 0 || *number == 151),
            "{sample:?}"
        );
        sample.sort_unstable();
        sample.dedup();
        assert!(sample.len() == 10 && sample[0] < 20 && sample[9] > 160, "{sample:?}");
        assert_eq!(listing.sample(1000).count(), 101);
    });
}

#[test]
fn slices_that_are_put_off_are_decided_later() {
    let settings = Settings {
        thresholds: Thresholds { cheap_steps: 1, ..Thresholds::default() },
        ..Settings::default()
    };
    with(settings, IN_TIME, &tasks([50, 1, 60]), |engine, plan| {
        let listing = decide(engine, plan).listing.unwrap().unwrap();
        let found: Vec<_> = listing
            .findings()
            .map(|(found, truth)| (found.elements[0].0 / 3, matches!(truth, Truth::Always)))
            .collect();
        assert_eq!(found, [(0, true), (2, true)]);
    });
}

#[test]
fn a_limit_loses_only_the_costly_slices() {
    let spokes: String = (0..3000).map(|_| "+ (:Spoke)-[:to]->(hub)\n").collect();
    let formula =
        "forall new (c:Centre) { exists (a)-[:to]->(c), (b)-[:to]->(c), (d)-[:to]->(c) { a.x > b.x + d.x } }";
    with(
        Settings::default(),
        formula,
        &format!("@0 + (hub:Centre)\n{spokes}@1 + (:Centre), (:Centre)"),
        |engine, plan| {
            let decision = engine.decide(
                plan,
                &ground::ENCODING,
                &SharedAnswers::default(),
                &Budget::new(Duration::from_secs(3)),
            );
            let listing = decision.listing.unwrap().unwrap();
            let causes: Vec<_> = listing
                .findings()
                .map(|(_, truth)| truth.failure().map(|failure| failure.costly.unwrap().cause))
                .collect();
            assert_eq!(
                (decision.truth.constant(), causes),
                (Some(false), vec![Some(crate::plan::Cause::Matches), None, None])
            );
        },
    );
}

#[test]
fn slices_that_share_an_unknown_are_not_independent() {
    let trace = "unknown u: real\n@0 + (:A {x: u, y: 1}), (:A {x: u, y: 2})";
    for (formula, can_hold, can_fail) in
        [("a.x = a.y", false, true), ("a.x >= a.y", true, true), ("a.x = a.x", true, false)]
    {
        with(Settings::default(), &format!("forall new (a:A) {{ {formula} }}"), trace, |engine, plan| {
            let (decision, mut worker) = (decide(engine, plan), Worker::new(engine, &ground::ENCODING));
            let can = [true, false]
                .map(|truth| worker.example(&decision.truth, truth, &budget()).unwrap().is_some());
            assert_eq!(can, [can_hold, can_fail], "{formula}");
        });
    }
}

#[test]
fn an_undecided_slice_matters_only_if_no_other_settles_it() {
    let undecided = || Combined::Slice(Truth::Undecided(Arc::new(Exhausted::Time.into())));
    assert_eq!(Combined::any([undecided(), Combined::Slice(Truth::Always)]).constant(), Some(true));
    with(Settings::default(), "true", "@0", |engine, _| {
        let open = Combined::any([Combined::Slice(Truth::Never), undecided(), undecided()]).negated();
        let mut worker = Worker::new(engine, &ground::ENCODING);
        assert!([true, false].into_iter().all(|truth| worker.example(&open, truth, &budget()).is_err()));
    });
}

#[test]
fn either_side_can_settle_a_closed_condition() {
    let (timeout, gave_up) =
        (Answer::Unknown(Exhausted::Time.into()), Answer::Unknown(Reason::GaveUp(String::new())));
    let table = [
        (vec![Answer::Sat], Some(true), vec![true]),
        (vec![Answer::Unsat], Some(false), vec![true]),
        (vec![timeout.clone(), Answer::Unsat], Some(true), vec![true, false]),
        (vec![timeout.clone(), timeout.clone(), Answer::Unsat], Some(false), vec![true, false, true]),
        (vec![gave_up.clone(), gave_up], None, vec![true, false]),
        (vec![Answer::Unknown(Exhausted::Memory.into())], None, vec![true]),
    ];
    for (answers, truth, sides) in table {
        let mut asked = Vec::new();
        let found = both_ways::decide(true, Duration::from_secs(1), &budget(), |side, _| {
            asked.push(side);
            Ok(answers[asked.len() - 1].clone())
        });
        assert_eq!((found.ok(), asked), (truth, sides));
    }
}

#[test]
fn rules_share_a_quantifier_only_if_it_is_the_same() {
    let rule = |name: &str, limit| {
        format!("forall new ({name}:Task) {{ eventually[0, {limit}] exists (:Result)-[:of]->({name}) }}")
    };
    let rules = [
        rule("t", 10),
        rule("other", 10),
        rule("t", 55),
        "forall new[0, 250] (t:Task) { false }".to_owned(),
        "forall new (t:Task) { false }".to_owned(),
    ];
    let text: String =
        (0..).zip(&rules).map(|(number, rule)| format!("property p{number}: {rule}\n")).collect();
    let (specification, history) = load(&text, &tasks([1, 2, 50, 3, 60]));
    let reductions: Vec<_> = specification
        .properties
        .iter()
        .map(|it| reduce(&specification, it, Reading::Finished).unwrap())
        .collect();
    let (indexed, answers, settings) =
        (IndexedHistory::new(&history, None, None), SharedAnswers::default(), Settings::default());
    let results = reductions.iter().map(|reduction| {
        let (plan, stats) = (Plan::new(&indexed, reduction), Stats::default());
        let engine = Engine { settings: &settings, stats: &stats, progress: None };
        let listing = engine.decide(&plan, &ground::ENCODING, &answers, &budget()).listing.unwrap().unwrap();
        listing
            .findings()
            .map(|(found, _)| history.id_at(found.elements[0], history.end()).to_owned())
            .collect::<Vec<_>>()
            .join(" ")
    });
    assert_eq!(results.collect::<Vec<_>>(), ["t2 t4", "t2 t4", "t4", "t0 t1 t2", "t0 t1 t2 t3 t4"]);
    let canonical = |number: usize| reductions[number].condition.roots()[0].canonical(&[]);
    assert!(canonical(0) == canonical(1) && canonical(0) != canonical(2));
    assert_eq!(answers.settled(&(canonical(1), true)).unwrap().true_slices, [2, 4]);
}

#[test]
fn nested_windows_that_are_alike_are_cut_into_stretches_once() {
    let job = |number: usize| {
        let step = |stage: usize| format!("@{} set j{number} {{stage: {stage}}}\n", 100 * number + 3 * stage);
        format!("@{} + (j{number}:Job {{stage: 0}})\n{}", 100 * number, (1..5).map(step).collect::<String>())
    };
    let formula = "forall new (j:Job) { j.stage = 0 until[1, 9] (j.stage = 1 until[1, 9] (j.stage = 2 until[1, 9] j.stage = 3)) }";
    with(Settings::default(), formula, &(0..2).map(job).collect::<String>(), |engine, plan| {
        let (answers, budget, root) =
            (SharedAnswers::default(), budget(), plan.reduction.condition.roots()[0]);
        assert_eq!(engine.decide(plan, &ground::ENCODING, &answers, &budget).truth.constant(), Some(true));
        let slices = Slices::of(plan, root, false, &budget).unwrap();
        let mut evaluator = PartialEvaluator::new(plan, Thresholds::default().folding(), &budget);
        let [first, second] =
            [0, 1].map(|index| evaluator.evaluate(root, &slices.get(index), u64::MAX).unwrap());
        assert!(
            first.facts().weight > Thresholds::default().query_weight
                && CacheKey::of(&first) == CacheKey::of(&second)
        );
        assert!(Cache::new(&answers).get(&CacheKey::of(&first).unwrap()).is_some_and(|hit| !hit.truth));
    });
}

#[test]
fn auto_begins_with_one_formula_only_on_small_traces_without_unknowns() {
    let with_unknown = format!("unknown u: real\n{}set t0 {{x: u}}", tasks([1]));
    for (trace, first) in [(tasks([1]), "uf"), (with_unknown, "ground"), (tasks([1; 3000]), "ground")] {
        with(Settings::default(), IN_TIME, &trace, |engine, plan| {
            assert_eq!(engine.with_encoding(plan, &budget(), |_, _| (), |()| None).0.name, first);
        });
    }
}

#[test]
fn a_quantifier_that_lists_nothing_stops_at_its_first_true_slice() {
    with(Settings::default(), "exists new (t:Task) { true }", &tasks([1; 9]), |engine, plan| {
        assert_eq!(decide(engine, plan).truth.constant(), Some(true));
        assert_eq!(
            [Counter::SolverCalls, Counter::Reused].map(|counter| engine.stats.count(counter)),
            [1, 0]
        );
    });
}

#[test]
fn a_solver_over_sorts_keeps_no_claim_for_the_next_question() {
    with(Settings::default(), "(exists (:Task)) or (exists (:Result))", &tasks([1]), |engine, plan| {
        let (mut worker, roots) =
            (Worker::new(engine, &uf_guards::ENCODING), plan.reduction.condition.roots());
        for (root, expected) in [(1, false), (0, false), (0, true), (1, true)] {
            let truth = worker.over_sorts(Part::whole(plan, roots[root], true), expected, &budget()).unwrap();
            assert_eq!(Combined::Slice(truth).constant(), Some(root == 0));
        }
    });
}
