//! These need the `tempograph` program, which `cargo test` builds and `cargo test --lib` does not.

use std::io::Write;

use super::*;
use crate::base::{Exhausted, Limits, Number, Reason};
use crate::smt::{Quantifier, Sort};

fn minute() -> Budget {
    Budget::new(Duration::from_secs(60))
}

/// The real solvers, of which Yices is optional.
fn real_solvers() -> Vec<SolverChoice> {
    let mut choices = vec![SolverChoice::Z3Cli, SolverChoice::Cvc5, "z3 -in".parse().unwrap()];
    match SolverChoice::Yices.version() {
        Ok(_) => choices.push(SolverChoice::Yices),
        Err(error) => writeln!(std::io::stderr(), "skipped: {error}").unwrap(),
    }
    choices
}

/// A shell script that answers as `cases` say, and else with `success`.
fn mock(cases: &str) -> Box<dyn Solver> {
    let script = format!("while read -r line; do case $line in {cases};; *) echo success;; esac; done");
    start(&SolverChoice::Command(vec!["sh".into(), "-c".into(), script]), Tuning::Incremental).unwrap()
}

/// Checks `0 < x`, and asks for x.
fn ask(solver: &mut dyn Solver, budget: &Budget) -> Result<(Answer, Vec<ModelValue>), String> {
    let mut terms = Terms::default();
    let (x, zero) = (terms.constant("x", Sort::Real), terms.real(0));
    let positive = terms.less(zero, x);
    solver.reset().and_then(|()| solver.assert(&terms, positive)).unwrap();
    let answer = solver.check(&terms, &[], budget).map_err(|error| error.to_string())?;
    let values = if answer == Answer::Sat { solver.values(&terms, &[x]) } else { Ok(Vec::new()) };
    Ok((answer, values.map_err(|error| error.to_string())?))
}

#[test]
fn values_are_exact_and_members_comparable() {
    for choice in real_solvers() {
        let (mut terms, mut solver) = (Terms::default(), start(&choice, Tuning::Incremental).unwrap());
        let numbers: [Number; 4] =
            ["1.05", "-1/3", "3", "123456789012345678901234567890/7"].map(|n| n.parse().unwrap());
        let sort = terms.declare_sort("U");
        let [a, b, c] = ["a", "b", "c"].map(|name| terms.constant(name, sort));
        let (mut facts, mut wanted) = (vec![terms.equal(a, b), terms.distinct(&[a, c])], Vec::new());
        for number in &numbers {
            let (x, literal) = (terms.constant("x", Sort::Real), terms.real(number.clone()));
            facts.push(terms.equal(x, literal));
            wanted.push(x);
        }
        facts.iter().for_each(|fact| solver.assert(&terms, *fact).unwrap());
        assert_eq!(solver.check(&terms, &[], &minute()), Ok(Answer::Sat), "{choice}");
        // No assertion mentions it, or any integer.
        let free = terms.constant("free", Sort::Int);
        assert!(solver.values(&terms, &[free]).unwrap()[0].as_number().is_some(), "{choice}");
        assert_eq!(solver.values(&terms, &wanted).unwrap(), numbers.map(ModelValue::Number), "{choice}");
        let members = solver.values(&terms, &[a, b, c]).unwrap();
        assert!(members[0] == members[1] && members[0] != members[2], "{choice}: {members:?}");
    }
}

#[test]
fn cores_name_the_assumptions_at_fault() {
    for choice in real_solvers() {
        let (mut terms, mut solver) = (Terms::default(), start(&choice, Tuning::Incremental).unwrap());
        let [a, b, c] = ["a", "b", "c"].map(|name| terms.constant(name, Sort::Bool));
        let (rule, not_b) = (terms.implies(a, b), terms.not(b));
        solver.assert(&terms, rule).unwrap();
        assert_eq!(solver.check(&terms, &[], &minute()), Ok(Answer::Sat));
        assert_eq!(solver.check(&terms, &[c, a, not_b], &minute()), Ok(Answer::Unsat));
        assert_eq!(solver.core(&terms), Ok(vec![a, not_b]), "{choice}");
    }
}

/// Random scopes, resets and growing logics, with Z3 in this process as the oracle.
#[test]
fn any_sequence_of_calls_gives_the_answers_of_z3() {
    let tunings = [(SolverChoice::Z3Cli, Tuning::Quantified)];
    for (choice, tuning) in
        real_solvers().into_iter().map(|choice| (choice, Tuning::Incremental)).chain(tunings)
    {
        let mut random = fastrand::Rng::with_seed(7);
        let mut pair =
            [SolverChoice::Z3.start(Tuning::Incremental).unwrap(), start(&choice, tuning).unwrap()];
        let mut answers = Vec::new();
        for _ in 0..6 {
            let (mut terms, mut depth) = (Terms::default(), 0);
            // Each arena gives the same names to constants of other sorts.
            let sorts = [Sort::Bool, Sort::Int, Sort::Real, terms.declare_sort("U")];
            let pool = [0, 1]
                .map(|_| sorts[random.usize(..4)])
                .map(|sort| [0; 3].map(|_| terms.constant("x", sort)));
            pair.iter_mut().for_each(|solver| solver.reset().unwrap());
            for _ in 0..40 {
                let (group, first) = (pool[random.usize(..2)], random.usize(..3));
                let equal = terms.equal(group[first], group[(first + 1) % 3]);
                let (fact, step) = (terms.signed(random.bool(), equal), random.usize(..7));
                let [expected, found] = pair.each_mut().map(|solver| match step {
                    0 | 1 => solver.push().and_then(|()| solver.assert(&terms, fact)).map(|()| None),
                    2 | 3 if depth > 0 => solver.pop().map(|()| None),
                    4 => solver.assert(&terms, fact).map(|()| None),
                    _ => solver.check(&terms, &[], &minute()).map(Some),
                });
                depth += i32::from(step < 2) - i32::from(matches!(step, 2 | 3) && depth > 0);
                assert_eq!(found, expected, "{choice}");
                answers.extend(found.unwrap());
            }
        }
        assert!(answers.contains(&Answer::Sat) && answers.contains(&Answer::Unsat));
    }
}

#[test]
fn each_tuning_gets_the_flags_that_it_needs() {
    let mut terms = Terms::default();
    let sort = terms.declare_sort("U");
    let (good, x, a) = (
        terms.declare_function("good", &[sort], Sort::Bool),
        terms.variable("x", sort),
        terms.constant("a", sort),
    );
    let (good_x, good_a, flag) =
        (terms.apply(good, &[x]), terms.apply(good, &[a]), terms.constant("flag", Sort::Bool));
    let body = terms.implies(good_x, flag);
    let rule =
        terms.quantify(Quantifier { universal: true, variables: vec![x], trigger: vec![good_x], body });
    let check = |choice, tuning| {
        let mut solver = start(&choice, tuning).unwrap();
        [rule, good_a].into_iter().for_each(|fact| solver.assert(&terms, fact).unwrap());
        (solver.check(&terms, &[], &minute()), solver.values(&terms, &[flag]))
    };
    let flag_is_set = Ok(vec![ModelValue::Bool(true)]);
    assert_eq!(check(SolverChoice::Cvc5, Tuning::FiniteModels), (Ok(Answer::Sat), flag_is_set));
    let answer = check(SolverChoice::Z3Cli, Tuning::Triggers).0;
    assert!(
        matches!(&answer, Ok(Answer::Unknown(Reason::GaveUp(reason))) if reason.contains("incomplete")),
        "{answer:?}"
    );
}

#[test]
fn a_missing_solver_is_named_with_a_remedy() {
    let message = "no-such-solver --flag".parse::<SolverChoice>().unwrap().version().unwrap_err().to_string();
    assert!(
        message.starts_with("the solver `no-such-solver --flag` cannot be started: No such file"),
        "{message}"
    );
    assert!(message.ends_with("or a command"), "{message}");
    assert!(SolverChoice::Cvc5.version().unwrap().starts_with(|c: char| c.is_ascii_digit()));
}

#[test]
fn no_misbehaviour_becomes_an_answer() {
    for (cases, reason) in [
        // Unconfirmed, the refusal would be taken for the check's answer, and `sat` for the next one's.
        (
            r#"*assert*) echo '(error "line 3: (bad | sort")';; *check-sat*) echo sat"#,
            "reported an error: line 3: [bad / sort",
        ),
        ("*assert*) echo unsupported;; *check-sat*) echo sat", "does not support a command that is needed"),
        ("*declare*) echo success; echo unsat;; *check-sat*) echo success", "printed something unexpected"),
        ("*check-sat*) echo saturated", "printed something unexpected: saturated"),
        ("*check-sat*) echo unsat is not the answer", "printed something unexpected: unsat is not"),
        ("*check-sat*) printf 's\\303\\251\\377\\n'", "printed something unexpected: s???"),
        ("*check-sat*) echo ')'", "printed something unexpected: ]"),
        ("*check-sat*) yes", "printed something unexpected: y"),
        ("*check-sat*) printf sat; exit 0", "ended with exit code 0"),
        ("*check-sat*) echo out of luck >&2; exit 9", "ended with exit code 9: out of luck"),
        ("*check-sat*) kill -s TERM $$", "ended with signal 15"),
        ("*check-sat*) echo sat;; *get-value*) echo '((x many))'", "gave no exact value: many"),
        ("*check-sat*) echo sat;; *get-value*) echo '()'", "gave 0 values for 1 terms"),
        ("*check-sat*) echo sat;; *get-value*) echo '(1 2)'", "cannot be understood"),
        ("*check-sat*) echo sat;; *get-value*) echo '((x'; exit 1", "ended with exit code 1"),
    ] {
        let message = ask(&mut *mock(cases), &minute()).expect_err(cases);
        assert!(message.contains(&format!("` {reason}")), "{message}");
    }
}

#[test]
fn a_hanging_solver_times_out_wherever_it_hangs() {
    for cases in ["*print-success*) sleep 100", "*assert*) sleep 100", "*check-sat*) echo '(('; sleep 100"] {
        let outcome = ask(&mut *mock(cases), &Budget::new(Duration::from_millis(200)));
        assert_eq!(outcome, Ok((Exhausted::Time.into(), Vec::new())), "{cases}");
    }
}

#[test]
fn a_solver_that_stops_reading_times_out() {
    let (mut terms, mut solver) = (Terms::default(), mock("*push*) echo success; sleep 100"));
    let (x, zero) = (terms.constant("x", Sort::Real), terms.real(0));
    let long = terms.less(zero, x);
    (0..50_000).for_each(|_| solver.assert(&terms, long).unwrap());
    assert_eq!(
        solver.check(&terms, &[], &Budget::new(Duration::from_millis(300))),
        Ok(Exhausted::Time.into())
    );
}

/// Each wrapper takes the solver out of the group that it was started in. The solver hangs, and holds a FIFO
/// open for as long as it lives.
#[cfg(target_os = "linux")]
#[test]
fn a_wrapped_solver_is_killed_at_the_deadline() {
    for wrapper in ["timeout 600", "setsid", "setsid --fork", "setsid --fork timeout 600"] {
        let folder = tempfile::tempdir().unwrap();
        let fifo = folder.path().join("alive");
        assert!(std::process::Command::new("mkfifo").arg(&fifo).status().unwrap().success());
        let choice =
            format!("{wrapper} sh -c 'exec sleep 600 3> \"$0\"' {}", fifo.display()).parse().unwrap();
        let (sender, died) = std::sync::mpsc::channel();
        std::thread::spawn(move || sender.send(std::fs::read(fifo).is_ok()));
        let outcome =
            ask(&mut *start(&choice, Tuning::Incremental).unwrap(), &Budget::new(Duration::from_secs(1)));
        assert_eq!(outcome, Ok((Exhausted::Time.into(), Vec::new())), "{wrapper}");
        assert_eq!(died.recv_timeout(Duration::from_secs(60)), Ok(true), "{wrapper}");
    }
}

#[test]
fn a_solver_that_hangs_over_its_model_times_out() {
    let mut solver = mock("*check-sat*) echo sat;; *get-value*) sleep 600");
    assert_eq!(ask(&mut *solver, &Budget::new(Duration::from_secs(1))), Err("timeout".to_owned()));
}

#[test]
fn cancelling_a_check_leaves_the_next_alone() {
    let folder = tempfile::tempdir().unwrap();
    let mark = folder.path().join("asked");
    // It hangs only at the first check that any of its processes gets.
    let mut solver = mock(&format!("*check-sat*) mkdir {} && sleep 600; echo unsat", mark.display()));
    let limits = Limits::new(Duration::from_secs(600));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !mark.exists() {
                std::thread::sleep(Duration::from_millis(10));
            }
            limits.cancellation.cancel();
        });
        assert_eq!(ask(&mut *solver, &limits.budget()), Ok((Exhausted::Interrupt.into(), Vec::new())));
    });
    assert_eq!(ask(&mut *solver, &minute()), Ok((Answer::Unsat, Vec::new())));
}

#[test]
fn chatter_and_unknown_are_no_errors() {
    let mut chatty = mock("*check-sat*) head -c 1000000 /dev/zero >&2; echo '; thinking'; echo unsat");
    assert_eq!(ask(&mut *chatty, &minute()), Ok((Answer::Unsat, Vec::new())));
    let mut modest = mock("*check-sat*) echo unknown;; *get-info*) echo '(:reason-unknown incomplete)'");
    assert_eq!(ask(&mut *modest, &minute()).unwrap().0, Answer::Unknown(Reason::GaveUp("incomplete".into())));
}

#[test]
fn a_reset_keeps_the_process_and_a_death_replaces_it() {
    // It tells its process id as the value of x, and dies at its third check.
    let mut solver =
        mock(r#"*check-sat*) n=$((n+1)); [ $n = 3 ] && exit 1; echo sat;; *get-value*) echo "((x $$))""#);
    let ids = [0; 3].map(|_| ask(&mut *solver, &minute()).unwrap().1);
    assert!(ids[0] == ids[1] && ids[1] != ids[2], "{ids:?}");
}
