use std::time::Duration;

use super::*;
use crate::base::{Limits, Number};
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

/// Runs a job on the solver's thread as a check does.
fn run_job(
    solver: &mut InProcess,
    budget: &Budget,
    job: impl FnOnce() + Send + 'static,
) -> Result<(), SolverError> {
    let connection = solver.connect(budget)?;
    solver.run(connection, budget, || budget.remaining(), |_| job())
}

#[test]
fn an_error_is_reported_and_loses_no_assertion() {
    let bad_parameter = || {
        let (solver, mut unknown) = (z3::Solver::new(), z3::Params::new());
        unknown.set_bool("no_such_parameter", true);
        solver.set_params(&unknown);
        solver.assert(z3::ast::Bool::from_bool(false));
    };
    let unknown_symbol = || z3::Solver::new().from_string("(assert (> y 1)) (assert false)");
    for mistake in [bad_parameter, unknown_symbol] {
        let (mut terms, mut solver) = (Terms::default(), InProcess::new(Tuning::Incremental));
        let [first, second] = contradiction(&mut terms);
        solver.assert(&terms, first).unwrap();
        assert_eq!(solver.check(&terms, &[], &minute()), Ok(Answer::Sat));
        assert!(matches!(run_job(&mut solver, &minute(), mistake), Err(SolverError::Failed(_))));
        solver.assert(&terms, second).unwrap();
        assert_eq!(solver.check(&terms, &[], &minute()), Ok(Answer::Unsat));
    }
}

#[test]
fn a_thread_that_heeds_nothing_is_left_behind() {
    let (mut terms, mut solver) = (Terms::default(), InProcess::new(Tuning::Incremental));
    let (release, released) = std::sync::mpsc::channel::<()>();
    let stuck = run_job(&mut solver, &Budget::new(Duration::from_millis(50)), move || {
        released.recv().unwrap_or_default()
    });
    assert_eq!(stuck, Err(SolverError::Limit(Exhausted::Time)));
    // The same question gets no second thread while the first is at work, but a new question does.
    assert_eq!(
        solver.check(&terms, &[], &Budget::new(Duration::from_millis(200))),
        Ok(Exhausted::Time.into())
    );
    solver.reset().unwrap();
    contradiction(&mut terms).into_iter().for_each(|half| solver.assert(&terms, half).unwrap());
    assert_eq!(solver.check(&terms, &[], &minute()), Ok(Answer::Unsat));
    drop(release);
}

#[test]
fn every_limit_stops_the_search_under_every_tuning() {
    let mut terms = Terms::default();
    let hard = pigeons(&mut terms);
    for tuning in [Tuning::Incremental, Tuning::Quantified, Tuning::Alternating, Tuning::Triggers] {
        let budgets = [
            (Budget::new(Duration::from_millis(300)), Exhausted::Time),
            (minute().with_memory(Some(1)), Exhausted::Memory),
        ];
        for (budget, limit) in budgets {
            let mut solver = InProcess::new(tuning);
            solver.assert(&terms, hard).unwrap();
            assert_eq!(solver.check(&terms, &[], &budget), Ok(limit.into()), "{tuning:?}");
            assert_eq!(solver.dismissed.as_ref().unwrap().await_stop(&minute()), Ok(()), "{tuning:?}");
            assert!(solver.values(&terms, &[]).is_err());
        }
    }
}

#[test]
fn cancelling_one_check_leaves_its_neighbour_and_the_next_alone() {
    let mut terms = Terms::default();
    let (hard, easy) = (pigeons(&mut terms), contradiction(&mut terms));
    let (limits, mut solver) = (Limits::new(Duration::from_secs(600)), InProcess::new(Tuning::Incremental));
    solver.push().and_then(|()| solver.assert(&terms, hard)).unwrap();
    std::thread::scope(|scope| {
        let neighbour = scope.spawn(|| {
            let mut solver = InProcess::new(Tuning::Incremental);
            solver
                .assert(&terms, hard)
                .and_then(|()| solver.check(&terms, &[], &Budget::new(Duration::from_secs(1))))
        });
        scope.spawn(|| {
            std::thread::sleep(Duration::from_millis(200));
            limits.cancellation.cancel();
        });
        assert_eq!(solver.check(&terms, &[], &limits.budget()), Ok(Exhausted::Interrupt.into()));
        assert_eq!(neighbour.join().unwrap(), Ok(Exhausted::Time.into()));
    });
    solver.pop().unwrap();
    easy.into_iter().for_each(|half| solver.assert(&terms, half).unwrap());
    assert_eq!(solver.check(&terms, &[], &minute()), Ok(Answer::Unsat));
}

/// The deadlines fall before, into and just after the checks. Z3 says `sat` after a stray interrupt.
#[test]
fn no_deadline_makes_an_answer_wrong() {
    let (mut terms, mut random) = (Terms::default(), fastrand::Rng::with_seed(1));
    let [outer, inner] = contradiction(&mut terms);
    for tuning in [Tuning::Incremental, Tuning::Alternating] {
        let mut solver = InProcess::new(tuning);
        solver.assert(&terms, outer).unwrap();
        for _ in 0..60 {
            solver.push().and_then(|()| solver.assert(&terms, inner)).unwrap();
            let hurried =
                solver.check(&terms, &[], &Budget::new(Duration::from_micros(1 << random.u32(..12))));
            assert!([Ok(Answer::Unsat), Ok(Exhausted::Time.into())].contains(&hurried), "{hurried:?}");
            assert_eq!(solver.check(&terms, &[], &minute()), Ok(Answer::Unsat));
            solver.pop().unwrap();
            assert_eq!(solver.check(&terms, &[], &minute()), Ok(Answer::Sat));
        }
    }
}

#[test]
fn what_qsat_cannot_take_goes_to_the_other_tactic() {
    let (mut terms, mut solver) = (Terms::default(), InProcess::new(Tuning::Alternating));
    let (function, zero) = (terms.declare_function("f", &[Sort::Real], Sort::Real), terms.real(0));
    let image = terms.apply(function, &[zero]);
    let positive = terms.less(zero, image);
    solver.assert(&terms, positive).unwrap();
    assert_eq!(solver.check(&terms, &[], &minute()), Ok(Answer::Sat));
    assert_eq!(solver.values(&terms, &[positive]), Ok(vec![ModelValue::Bool(true)]));
}

#[test]
fn a_timeout_is_unknown_and_leaves_later_answers_right() {
    let mut terms = Terms::default();
    let (hard, easy) = (pigeons(&mut terms), contradiction(&mut terms));
    let mut solver = InProcess::new(Tuning::Incremental);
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
    let mut solver = InProcess::new(Tuning::Incremental);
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
        let mut solver = InProcess::new(tuning);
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
    let mut solver = InProcess::new(Tuning::Incremental);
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

#[test]
fn a_solver_inherits_no_assertion_with_a_spare_thread() {
    for answer in [Answer::Unsat, Answer::Sat, Answer::Unsat] {
        let (mut terms, mut solver) = (Terms::default(), InProcess::new(Tuning::Incremental));
        let halves = contradiction(&mut terms);
        let count = if answer == Answer::Sat { 1 } else { 2 };
        halves[..count].iter().for_each(|half| solver.assert(&terms, *half).unwrap());
        assert_eq!(solver.check(&terms, &[], &minute()), Ok(answer));
    }
}
