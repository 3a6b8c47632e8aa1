//! `tempograph bench --export`.

use std::process::Command;

use crate::support::{Scratch, finish};

/// Has cvc5 decide each script of a set, and compares that with its task. It returns the answers.
fn decide(scratch: &Scratch, set: &str) -> Vec<String> {
    let answer = |task: &str| {
        let script = scratch.path().join("out").join(task).with_extension("smt2");
        let answer =
            finish(Command::new("cvc5").args(["--strict-parsing", "--tlimit=60000"]).arg(script), b"").stdout;
        let verdict = format!("expected_verdict: {}\n", answer == "sat\n");
        assert!(scratch.read(&format!("out/{task}")).ends_with(&verdict), "{task}: {answer}");
        answer.trim().to_owned()
    };
    scratch.read(&format!("out/{set}.set")).lines().map(answer).collect()
}

#[test]
fn the_queries_of_other_commands_are_recorded() {
    let suite = "[[instances]]\nfamilies = ['uncal-ring']\nsizes = [2]\n[[configurations]]\nsolvers = ['my-solver -x <']";
    let scratch = Scratch::with(&[("s.toml", suite)]);
    let run = scratch.run(&["bench", "s.toml", "--export", "out", "--json"]);
    assert_eq!(run.json()["definitions"], serde_json::json!(["my-solver.xml"]));
    assert!(!decide(&scratch, "default").is_empty());
    assert!(scratch.read("out/my-solver.xml").contains(r#"<option name="&lt;"/>"#));
    assert!(scratch.read("out/toolinfo/solver_my_solver.py").contains(r#"PROGRAM = "my-solver""#));
}

#[test]
fn each_property_is_a_script_with_the_status_that_a_solver_finds() {
    let suite = "timeout = 7.5\nmemory = '1G'\n[[instances]]\nfamilies = ['ledger']\nsizes = [2]\nviolations = 1\n\
                 [[configurations]]\nencodings = ['qf']\nsolvers = ['z3', 'z3-cli', 'cvc5']\nflags = ['--threads', '1']\n\
                 [[configurations]]\nencodings = ['finite']\nsolvers = ['cvc5']";
    let scratch = Scratch::with(&[("s.toml", suite)]);
    let run = scratch.run(&["bench", "s.toml", "--export", "out", "--license", "CC0"]);
    assert_eq!((&*run.stdout, &*run.stderr), ("wrote out: 4 scripts, cvc5.xml z3.xml\n", ""));
    let mut answers = decide(&scratch, "qf-threads-1");
    answers.sort();
    assert_eq!(answers, ["sat", "unsat"]);
    assert!(scratch.read("out/finite/ledger-1-2-Fee.smt2").contains("(set-info :license \"CC0\")"));
    insta::assert_snapshot!(scratch.read("out/cvc5.xml") + &scratch.read("out/z3.xml"));
}
