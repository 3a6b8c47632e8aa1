use std::time::Duration;

use rustc_hash::FxHashMap;

use super::*;
use crate::base::{Budget, Number};
use crate::plan::{IndexedHistory, Plan, Slices, Stop, Stretch};
use crate::reduce::{Reading, reduce};
use crate::testing::{Truths, load, random_cut, random_residual, rounds};

const USUAL: Folding = Folding::Everything { few_steps: 48 };

/// Evaluates each slice of a property's first quantifier, within an allowance.
fn evaluated(property: &str, trace: &str, folding: Folding, allowance: u64) -> Vec<Result<Residual, Stop>> {
    let (specification, history) = load(property, trace);
    let reduction = reduce(&specification, &specification.properties[0], Reading::Finished).unwrap();
    let (indexed, budget) =
        (IndexedHistory::new(&history, None, None), Budget::new(Duration::from_secs(600)));
    let (plan, root) = (Plan::new(&indexed, &reduction), reduction.condition.roots()[0]);
    let slices = Slices::of(&plan, root, false, &budget).unwrap();
    let mut evaluator = PartialEvaluator::new(&plan, folding, &budget);
    (0..slices.count()).map(|index| evaluator.evaluate(root, &slices.get(index), allowance)).collect()
}

fn residuals(formula: &str, trace: &str) -> Vec<Residual> {
    let property = format!("param d: real\nproperty p: {formula}");
    evaluated(&property, trace, USUAL, u64::MAX).into_iter().map(Result::unwrap).collect()
}

const TASK: &str = "@0 + (h:Host {load: 1})
@10 + (t:Task {limit: 5})
@20 set h {load: 9}
@30 set t {limit: 50}
@40 set h {load: 2}
@70 + (r:Result)-[:of]->(t)
@90 - r
";

#[test]
fn what_is_left_of_each_construct() {
    let table = [
        (
            "exists new (t:Task) { eventually[0, 120] exists (:Result)-[:of]->(t) }",
            "at 10: eventually[0, 120] during [70, 90)",
        ),
        ("exists new (t:Task) { eventually[0, 50] exists (:Result)-[:of]->(t) }", "false"),
        ("exists new (t:Task) { exists new[0, 60] (:Result)-[:of]->(t) }", "true"),
        ("exists new (t:Task) { exists new[0, 60) (:Result)-[:of]->(t) }", "false"),
        (
            "exists new (t:Task) { t.limit = 5 until(0, 99) t.limit = 50 }",
            "at 10: (during (-inf, 30) until(0, 99) during [30, inf))",
        ),
        ("eventually exists (h:Host) { h.load > 5 }", "at 0: eventually[0, inf) during [20, 40)"),
        ("eventually (count((:Result)) + count((:Task)) = 2)", "at 0: eventually[0, inf) during [70, 90)"),
        ("eventually (count(past(0, 5] (:Task)) = 1)", "at 0: eventually[0, inf) during (10, 15]"),
        ("exists new (t:Task) { t.limit < d }", "5 < parameter0"),
        ("exists new (t:Task) { exists new[0, d] (:Result) }", "at 10: now >= (70 - parameter0)"),
        ("exists new (t:Task) { once[0, d] t.missing > 0 }", "false"),
    ];
    for (formula, left) in table {
        assert_eq!(residuals(formula, TASK)[0].to_string(), left, "{formula}");
    }
}

#[test]
fn a_bound_that_changes_splits_the_origin() {
    let left = residuals("eventually exists (t:Task) { not eventually[0, t.limit] exists (:Result) }", TASK);
    assert_eq!(
        left[0].to_string(),
        "at 0: eventually[0, inf) (during [10, inf) and not (during [30, inf) and eventually[0, 50] during [70, 90)))"
    );
}

#[test]
fn an_export_keeps_the_constraints_that_a_check_folds() {
    let property = "property p: exists new (t:Task) { t.limit < 9 and exists new[0, 99] (:Result) }";
    let left = |folding| evaluated(property, TASK, folding, u64::MAX).remove(0).unwrap().to_string();
    assert_eq!(left(USUAL), "true");
    assert!(
        ["5 < 9", "now >= (70 + -99)"].iter().all(|constraint| left(Folding::Matching).contains(constraint)),
        "{}",
        left(Folding::Matching)
    );
}

/// Visits at each time from 1 to `count`, to one site that is down only at the start.
fn visits(count: usize) -> String {
    let visit = |time| {
        format!("@{time} + (v{time}:Visit {{user: {}}})-[:to]->(s)\nset s {{load: {time}}}\n", time % 2)
    };
    "@0 + (s:Site {load: 0})\n".to_owned() + &(1..=count).map(visit).collect::<String>()
}

#[test]
fn work_that_slices_share_is_not_done_again() {
    for body in [
        "count(past (:Visit)-[:to]->(s)) > 0",
        "count(past[0, 500] (:Visit {user: v.user})) > 0",
        "once s.load < 0",
        "forget s { eventually exists (w:Visit) { w.user > 1 } }",
    ] {
        let property = format!("property p: exists new (v:Visit)-[:to]->(s) {{ forget v {{ {body} }} }}");
        let slices = evaluated(&property, &visits(1000), USUAL, 100);
        let costly = slices.iter().filter(|slice| slice.is_err()).count();
        assert!(costly < 100, "{body}: {costly}");
    }
}

#[test]
fn a_held_element_that_cannot_match_does_not_keep_slices_from_sharing() {
    for pattern in ["(w:Visit)-[:to]->(s)", "past (w:Visit)-[:to]->(s)", "(w:Visit)"] {
        let property =
            format!("property p: exists new (v:Visit)-[:to]->(s) {{ exists {pattern} where w.user > 1 }}");
        let slices = evaluated(&property, &visits(1000), USUAL, 100);
        let costly = slices.iter().filter(|slice| slice.is_err()).count();
        assert!(costly < 100, "{pattern}: {costly}");
    }
}

#[test]
fn a_held_element_that_can_match_is_passed_over_though_others_share_a_table() {
    let trace = visits(200) + "@201 + (odd:Visit {user: 7})-[:to]->(s)\n@202 + (:Visit {user: 0})-[:to]->(s)";
    for pattern in ["(w:Visit)-[:to]->(s)", "(s)-[:to]-(w:Visit)", "(w:Visit)"] {
        let formula = format!("exists new (v:Visit)-[:to]->(s) {{ exists {pattern} where w.user > 1 }}");
        let found = residuals(&formula, &trace);
        assert_eq!(Vec::from_iter((0..202).filter(|slice| !found[*slice].is(false))), [201], "{pattern}");
    }
}

#[test]
fn an_endless_window_is_searched_only_up_to_its_answer() {
    for body in [
        "eventually[1, inf) exists (w:Visit) { w.user = 1 }",
        "s.load < created(v) + 3 until s.load < 0",
        "once s.load < created(v)",
    ] {
        let property = format!("property p: exists new (v:Visit)-[:to]->(s) {{ forget v {{ {body} }} }}");
        assert!(evaluated(&property, &visits(1000), USUAL, 200).iter().all(Result::is_ok), "{body}");
    }
}

#[test]
fn a_value_that_changes_is_still_looked_up() {
    let hosts: String =
        (0..500).map(|number| format!("+ (h{number}:Host {{address: {number}}})\n")).collect();
    let trace = format!("@0\n{hosts}@1 set h0 {{address: 7}}\n@2 set h0 {{address: 0}}");
    let left = evaluated(
        "property p: eventually exists (h:Host) { exists (:Host {address: h.address}) }",
        &trace,
        USUAL,
        20,
    );
    assert_eq!(left[0].clone().unwrap().to_string(), "at 0: eventually[0, inf) during [1, 2)");
}

#[test]
fn a_slice_stops_at_its_allowance() {
    let property = "property p: exists new (s:Site) { eventually s.load < 0 }";
    assert_eq!(evaluated(property, &visits(100), USUAL, 50), [Err(Stop::Ceiling)]);
    assert_eq!(evaluated(property, &visits(100), USUAL, 500), [Ok(Residual::FALSE)]);
}

#[test]
fn keys_keep_the_order_of_times_and_nothing_else() {
    let pair = |start: u32, delay: u32| {
        format!("@{start} + (t{start}:Task)\n@{} + (:Result)-[:of]->(t{start})\n", start + delay)
    };
    let trace = "@0\n".to_owned()
        + &[(100, 3), (200, 7), (300, 10), (400, 6)].map(|(start, delay)| pair(start, delay)).concat();
    let keys = |formula| residuals(formula, &trace).iter().map(CacheKey::of).collect::<Vec<_>>();
    let flat = keys("exists new (t:Task) { eventually[0, 10] exists (:Result)-[:of]->(t) }");
    assert!(flat[0].is_some() && flat[0] == flat[1] && flat[0] != flat[2]);
    let nested = keys(
        "exists new (t:Task) { eventually[0, 2] eventually[4, 9] not eventually[0, 1] not exists (:Result)-[:of]->(t) }",
    );
    assert!(nested[0] != nested[1]);
    assert_eq!(keys("exists new (t:Task) { eventually[0, d] exists (:Result)-[:of]->(t) }")[0], None);
}

#[test]
fn equal_keys_have_equal_truth() {
    let (mut random, mut builder) = (fastrand::Rng::with_seed(1), Builder::new(true));
    let (mut seen, mut hits): (FxHashMap<CacheKey, (bool, String)>, usize) = Default::default();
    for round in 0..rounds(3000) {
        let residual = random_residual(&mut random, 1 + round % 2);
        let truths = Truths::of(&residual);
        for now in (-4..28).map(|halves| Number::ratio(halves, 2)) {
            for open in [residual.clone(), builder.narrow(&residual, &Stretch::at(now.clone()))] {
                let closed = builder.at(Value::of(now.clone()), open);
                let (truth, first) = seen
                    .entry(CacheKey::of(&closed).unwrap())
                    .or_insert_with(|| (truths.at(&now), closed.to_string()));
                assert_eq!(*truth, truths.at(&now), "{first}\n{closed}");
                hits += usize::from(closed.facts().has_until && *first != closed.to_string());
            }
        }
    }
    assert!(hits > rounds(3000), "{hits}");
}

#[test]
fn narrowing_keeps_the_truth_within_its_stretch() {
    let (mut random, mut builder, mut weights) = (fastrand::Rng::with_seed(2), Builder::new(true), [0, 0]);
    for round in 0..rounds(1500) {
        let residual = random_residual(&mut random, 1 + round % 3);
        let stretch = Stretch { from: random_cut(&mut random, 6), to: random_cut(&mut random, 12) };
        let narrowed = builder.narrow(&residual, &stretch);
        let (before, after) = (Truths::of(&residual), Truths::of(&narrowed));
        for region in regions(&stretch, &Vec::from_iter((0..12).map(Number::from))) {
            assert_eq!(
                before.at(&region.sample()),
                after.at(&region.sample()),
                "{residual}\n{narrowed}\n{region}"
            );
        }
        weights = [weights[0] + residual.facts().weight, weights[1] + narrowed.facts().weight];
    }
    assert!(weights[1] * 2 < weights[0], "{weights:?}");
}

#[test]
fn truth_changes_only_at_critical_times() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..rounds(600) {
        let residual = random_residual(&mut random, 1 + round % 3);
        let (truths, critical) = (Truths::of(&residual), critical_times([&residual]));
        for time in (-20..30).map(Number::from).filter(|time| !critical.contains(time)) {
            let around = [-1, 1].map(|side| truths.at(&(&time + &Number::ratio(side, 2))));
            assert_eq!(around, [truths.at(&time); 2], "{residual} at {time}");
        }
    }
}

#[test]
fn equal_nodes_are_one_node() {
    let (mut builder, residual) = (Builder::new(true), random_residual(&mut fastrand::Rng::with_seed(4), 0));
    let [first, second, other] = [1, 1, 2].map(|time| builder.at(Value::of(time.into()), residual.clone()));
    assert!(first == second && first != other);
    assert_eq!(builder.any([first.clone(), second]), first);
}

#[test]
fn the_two_copies_in_an_iff_are_evaluated_once() {
    let steps_for = |body: &str| {
        let property = format!("property p: exists new (s:Site) {{ {body} }}");
        let is_enough = |allowance: &u64| {
            evaluated(&property, &visits(200), Folding::Everything { few_steps: u64::MAX }, *allowance)[0]
                .is_ok()
        };
        [100, 300, 500, 700, 900].into_iter().find(is_enough)
    };
    let (rare, other) = ("(eventually s.load = 150)", "(eventually s.load = 160)");
    assert_eq!(
        ["and", "iff"].map(|connective| steps_for(&format!("{rare} {connective} {other}"))),
        [Some(500); 2]
    );
}

#[test]
fn twins_are_told_apart_by_their_elements_and_values() {
    let trace = "@0 + (a:A {x: 1})\n+ (b:A {x: 2})\n+ (:B {x: 1})\n+ (:C)";
    for (formula, truth) in [
        ("exists (a:A) { not ((exists (:B {x: a.x})) iff true) }", true),
        ("exists (:C) { exists (a:A) { not ((exists (:B {x: a.x})) iff a.x = 1) } }", false),
        ("exists (:C) { exists (a:A) { let v = a.x { not ((exists (:B {x: v})) iff v = 1) } } }", false),
    ] {
        assert_eq!(residuals(formula, trace).contains(&Residual::TRUE), truth, "{formula}");
    }
}

#[test]
fn a_window_with_many_witnesses_keeps_one() {
    let flips: String = (1..50).map(|time| format!("@{time} set s {{load: {}}}\n", time % 2)).collect();
    let left = residuals(
        "exists new (s:Site) { eventually[4, 40] s.load = 1 }",
        &format!("@0 + (s:Site {{load: 0}})\n{flips}"),
    );
    assert_eq!(left[0].to_string(), "at 0: eventually[4, 40] during [5, 6)");
}
