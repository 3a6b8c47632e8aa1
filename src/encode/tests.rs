use std::time::Duration;

use super::*;
use crate::base::Number;
use crate::plan::IndexedHistory;
use crate::reduce::{Reading, reduce};
use crate::residual::{Builder, Residual, Value};
use crate::solver::{Answer, SolverChoice};
use crate::testing::{Truths, load, random_residual, rounds};

fn budget() -> Budget {
    Budget::new(Duration::from_secs(120))
}

fn answer(encoder: &mut Encoder<Recorded>, formula: Term, budget: &Budget) -> Answer {
    let mut solver = SolverChoice::Z3.start(encoder.tuning(false)).unwrap();
    for assertion in [encoder.axioms(), vec![formula]].concat() {
        solver.assert(encoder.terms(), assertion).unwrap();
    }
    solver.check(encoder.terms(), &[], budget).unwrap()
}

fn is_satisfiable(encoder: &mut Encoder<Recorded>, formula: Term) -> bool {
    let answer = answer(encoder, formula, &budget());
    assert!(!matches!(answer, Answer::Unknown(_)), "{answer:?}");
    answer == Answer::Sat
}

fn closed(random: &mut fastrand::Rng, depth: usize) -> Residual {
    let residual = random_residual(random, depth);
    Builder::new(false).at(Value::of(Number::ratio(random.i128(0..24), 2)), residual)
}

#[test]
fn a_residual_can_have_exactly_its_truth() {
    let (mut random, history) = (fastrand::Rng::with_seed(1), load("property p: true", "@0").1);
    let indexed = IndexedHistory::new(&history, None, None);
    let ways =
        [(&ground::ENCODING, Rules::ALL), (&ground::ENCODING, Rules::NONE), (&qf::ENCODING, Rules::ALL)];
    let (usual_rounds, mut undecided) = (150, 0);
    for round in 0..rounds(usual_rounds) {
        let residual = closed(&mut random, 1 + round % 2);
        for ((encoding, rules), truth) in ways.into_iter().flat_map(|way| [(way, true), (way, false)]) {
            let mut encoder = Encoder::for_history(&indexed, encoding, rules);
            let formula = encoder.encode_residual(&residual, &[], truth, &budget()).unwrap();
            let expected = Truths::of(&residual).at(&Number::ZERO) == truth;
            // Without the rules, nested windows leave quantifiers on which Z3 may never end. It ends on all usual rounds.
            let may_stall = rules == Rules::NONE && round >= usual_rounds;
            let limit = if may_stall { Budget::new(Duration::from_secs(10)) } else { budget() };
            match answer(&mut encoder, formula, &limit) {
                Answer::Unknown(_) if may_stall => undecided += 1,
                found => {
                    let wanted = if expected { Answer::Sat } else { Answer::Unsat };
                    assert_eq!(found, wanted, "{residual} under {}", encoding.name);
                }
            }
        }
    }
    assert!(undecided <= rounds(usual_rounds) / 50, "{undecided}");
}

#[test]
fn only_nested_windows_need_a_universal_quantifier() {
    let (mut random, history) = (fastrand::Rng::with_seed(2), load("property p: true", "@0").1);
    let indexed = IndexedHistory::new(&history, None, None);
    let is_quantified = |residual: &Residual, encoding, rules| {
        let mut encoder = Encoder::for_history(&indexed, encoding, rules);
        for truth in [true, false] {
            encoder.encode_residual(residual, &[], truth, &budget()).unwrap();
        }
        encoder.tuning(true) == Tuning::Alternating
    };
    let flat: Vec<Residual> = (0..200)
        .map(|_| closed(&mut random, 1))
        .filter(|one| one.to_string().contains("eventually"))
        .collect();
    assert!(flat.iter().any(|one| is_quantified(one, &ground::ENCODING, Rules::NONE)));
    assert!(!flat.iter().any(|one| is_quantified(one, &ground::ENCODING, Rules::ALL)));
    assert!(!(0..200).any(|_| is_quantified(&closed(&mut random, 3), &qf::ENCODING, Rules::ALL)));
}

#[test]
fn points_in_place_of_times_keep_the_ends_of_until() {
    let trace = "@0 + (a:A {x: 1})\n@4 set a {x: 2}\n@6 - a";
    let table = [
        ("exists (a:A) { a.x = 1 until[4, 4] a.x = 2 }", true),
        ("exists (a:A) { a.x = 1 until(4, 5] a.x = 2 }", false),
        ("exists (a:A) { a.x = 2 until[0, 5] a.x = 1 }", true),
        ("exists (a:A) { eventually[5, 5] (a.x = 2 since[1, 9] a.x = 1) }", false),
        ("exists (a:A) { eventually[5, 5] (a.x = 2 since[1, 9] a.x = 2) }", true),
        ("exists (a:A) { eventually[6, 9] true }", false),
        ("once(0, 9] true", false),
    ];
    for (formula, holds) in table {
        let (specification, history) = load(&format!("property p: {formula}"), trace);
        let reduction = reduce(&specification, &specification.properties[0], Reading::Finished).unwrap();
        let (indexed, slice) =
            (IndexedHistory::new(&history, None, None), Slice::whole(&reduction.condition));
        let plan = Plan::new(&indexed, &reduction);
        for encoding in [&uf::ENCODING, &uf_guards::ENCODING, &encodings::finite::ENCODING] {
            let mut encoder = Encoder::for_history(&indexed, encoding, Rules::ALL);
            let wrong = encoder.encode(Claim::new(&plan, &slice, !holds), &budget()).unwrap();
            assert!(!is_satisfiable(&mut encoder, wrong), "{formula} under {}", encoding.name);
        }
    }
}

#[test]
fn an_unknown_time_lies_between_the_actual_times_of_its_neighbours() {
    let history = load("property p: true", "unknown u: real\n@0\n@10 + (:A)\n@u + (:B)\n@20 + (:C)").1;
    let indexed = IndexedHistory::new(&history, None, Some(&Number::from(2)));
    let can_be = |times: [i64; 3]| {
        let mut encoder = Encoder::for_history(&indexed, &ground::ENCODING, Rules::ALL);
        let pins = [1, 2, 3].map(|moment| {
            let time = encoder.world.moment(&mut encoder.vocabulary, crate::graph::Moment(moment));
            let number = encoder.terms().real(times[moment as usize - 1]);
            encoder.terms().equal(time, number)
        });
        let all = encoder.terms().and(pins);
        is_satisfiable(&mut encoder, all)
    };
    assert!(can_be([8, 8, 20]) && can_be([10, 22, 22]));
    assert!(!can_be([12, 11, 20]) && !can_be([10, 19, 18]) && !can_be([7, 8, 20]));
}
