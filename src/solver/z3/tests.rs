use std::time::Duration;

use super::*;
use crate::base::Number;
use crate::smt::Sort;

fn minute() -> Budget {
    Budget::new(Duration::from_secs(60))
}

/// `x > 1` and `x < 0`.
fn contradiction(terms: &mut Terms) -> [Term; 2] {
    let (x, zero, one) = (terms.constant("x", Sort::Real), terms.real(0), terms.real(1));
    [terms.less(one, x), terms.less(x, zero)]
}

/// One pigeon too many: unsatisfiable, and far too hard to finish.
fn pigeons(terms: &mut Terms) -> Term {
    let holes: Vec<Vec<Term>> =
        (0..20).map(|_| (0..21).map(|_| terms.constant("p", Sort::Bool)).collect()).collect();
    let mut rules: Vec<Term> =
        (0..21).map(|pigeon| terms.or(holes.iter().map(|hole| hole[pigeon]))).collect();
    for hole in &holes {
        for (index, first) in hole.iter().enumerate() {
            for second in &hole[..index] {
                let both = terms.and([*first, *second]);
                rules.push(terms.not(both));
            }
        }
    }
    terms.and(rules)
}

#[test]
fn a_bad_parameter_fails_every_later_call() {
    let mut terms = Terms::default();
    let mut solver = InProcess::start(Tuning::Incremental).unwrap();
    let set = solver.call(|this| {
        let mut unknown = Params::new();
        unknown.set_bool("no_such_parameter", true);
        this.solver.set_params(&unknown);
    });
    let asserted = contradiction(&mut terms).map(|half| solver.assert(&terms, half));
    assert!(set.is_err() || asserted[0].is_err());
    assert!(solver.check(&terms, &[], &minute()).is_err());
    solver.reset().unwrap();
    contradiction(&mut terms).into_iter().for_each(|half| solver.assert(&terms, half).unwrap());
    assert_eq!(solver.check(&terms, &[], &minute()), Ok(Answer::Unsat));
}

#[test]
fn an_unknown_symbol_is_an_error_and_not_sat() {
    let mut solver = InProcess::start(Tuning::Incremental).unwrap();
    assert!(solver.call(|this| this.solver.from_string("(assert (> y 1)) (assert false)")).is_err());
    assert!(solver.check(&Terms::default(), &[], &minute()).is_err());
}

#[test]
fn a_timeout_is_unknown_and_leaves_later_answers_right() {
    let mut terms = Terms::default();
    let (hard, easy) = (pigeons(&mut terms), contradiction(&mut terms));
    let mut solver = InProcess::start(Tuning::Incremental).unwrap();
    for milliseconds in [0, 1, 2, 5, 20] {
        solver.push().unwrap();
        solver.assert(&terms, hard).unwrap();
        let budget = Budget::new(Duration::from_millis(milliseconds));
        assert_eq!(solver.check(&terms, &[], &budget), Ok(Exhausted::Time.into()));
        solver.pop().unwrap();
        solver.push().unwrap();
        easy.into_iter().for_each(|half| solver.assert(&terms, half).unwrap());
        assert_eq!(solver.check(&terms, &[], &minute()), Ok(Answer::Unsat));
        solver.pop().unwrap();
    }
}

#[test]
fn values_are_exact_beyond_machine_integers() {
    let mut terms = Terms::default();
    let huge: Number = "-123456789012345678901234567890/7000000000000000000001".parse().unwrap();
    let (x, literal) = (terms.constant("x", Sort::Real), terms.real(huge.clone()));
    let fixed = terms.equal(x, literal);
    let mut solver = InProcess::start(Tuning::Incremental).unwrap();
    solver.assert(&terms, fixed).unwrap();
    assert_eq!(solver.check(&terms, &[], &minute()), Ok(Answer::Sat));
    assert_eq!(
        solver.values(&terms, &[x, fixed]),
        Ok(vec![ModelValue::Number(huge), ModelValue::Bool(true)])
    );
}

#[test]
fn cores_name_the_assumptions_at_fault_under_every_tuning() {
    for tuning in [Tuning::Incremental, Tuning::Quantified, Tuning::FiniteModels, Tuning::Triggers] {
        let mut terms = Terms::default();
        let switches = ["a", "b", "c"].map(|name| terms.constant(name, Sort::Bool));
        let mut solver = InProcess::start(tuning).unwrap();
        for (switch, half) in switches.into_iter().zip(contradiction(&mut terms)) {
            let guarded = terms.implies(switch, half);
            solver.assert(&terms, guarded).unwrap();
        }
        assert_eq!(solver.check(&terms, &switches, &minute()), Ok(Answer::Unsat));
        assert_eq!(solver.core(&terms).unwrap(), switches[..2]);
    }
}

#[test]
fn a_reset_forgets_enumerations_of_the_same_name() {
    let mut solver = InProcess::start(Tuning::Incremental).unwrap();
    for (size, answer) in [(2, Answer::Unsat), (3, Answer::Sat), (2, Answer::Unsat)] {
        let mut terms = Terms::default();
        let (colour, _) = terms.declare_enumeration("Colour", &vec!["c".to_owned(); size]);
        let three = ["x", "y", "z"].map(|name| terms.constant(name, colour));
        let differ = terms.distinct(&three);
        solver.reset().unwrap();
        solver.assert(&terms, differ).unwrap();
        assert_eq!(solver.check(&terms, &[], &minute()), Ok(answer));
    }
}
