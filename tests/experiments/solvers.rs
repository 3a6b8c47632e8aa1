//! Solvers as child processes, seen from the command line.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::mock_solver;
use crate::support::{Run, Scratch, command, root, run_in};

/// Starts the command with a solver that hangs in a grandchild, and kills the command. The grandchild holds
/// a named pipe open, so the pipe ends exactly when it does.
fn kill_during_a_check(arguments: impl Fn(&Scratch, &str) -> Vec<String>) {
    let scratch = Scratch::with(&[]);
    let pipe = scratch.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let hang = format!("(echo started; sleep 120) > '{}'", pipe.display());
    let solver = mock_solver(&scratch, "hanging", &hang);
    let mut child =
        command(scratch.path()).args(arguments(&scratch, &solver)).stderr(Stdio::null()).spawn().unwrap();
    let (sender, said) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(File::open(pipe).unwrap()).lines().try_for_each(|line| sender.send(line.unwrap()))
    });
    // Shorter than the deadline, which would end the solver too.
    let patience = Duration::from_secs(50);
    let first = said.recv_timeout(patience);
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(first.as_deref(), Ok("started"));
    assert_eq!(said.recv_timeout(patience), Err(mpsc::RecvTimeoutError::Disconnected));
}

#[test]
fn a_solver_dies_with_a_killed_command() {
    kill_during_a_check(|scratch, solver| {
        let manifest = scratch.run(&["generate", "uncal-ring", "--size=2", "-o", ".", "--json"]).json();
        let arguments: Vec<String> = serde_json::from_value(manifest["command"].clone()).unwrap();
        [arguments, vec![format!("--solver={solver}")]].concat()
    });
}

#[test]
fn a_solver_dies_with_a_killed_experiment() {
    kill_during_a_check(|scratch, solver| {
        let instances = "[[instances]]\nfamilies = ['uncal-ring']\nsizes = [2]";
        scratch.write("s.toml", format!("{instances}\n[[configurations]]\nsolvers = ['{solver}']"));
        vec!["bench".to_owned(), "s.toml".to_owned()]
    });
}

/// Checks a stored instance under `qf`.
fn check(family: &str, more: &[&str]) -> Run {
    let arguments = ["check", "properties.mtgl", "trace.jsonl", "--encoding=qf", "--json"];
    run_in(&root().join("bench-traces").join(family), &[&arguments, more].concat())
}

#[test]
fn other_solvers_find_the_same_instances() {
    let instances = |solver: &str| {
        let result = check("ledger", &["--solver", solver]).json()["results"][0].take();
        let instances = result["instances"].as_array().unwrap().iter();
        instances.map(|instance| (instance["time"].clone(), instance["match"].clone())).collect::<Vec<_>>()
    };
    let expected = instances("z3");
    assert_eq!(expected.len(), 2);
    for solver in ["z3-cli", "cvc5", "z3 -in"] {
        assert_eq!(instances(solver), expected, "{solver}");
    }
}

#[test]
fn a_failing_solver_gives_unknown_with_its_cause() {
    let scratch = Scratch::with(&[]);
    let hoard = "(head -c 300000000 /dev/zero; sleep 100) | tail -c 300000000";
    let mut cases = vec![
        ("sleep 100", "--timeout=0.5", "timeout"),
        ("echo no licence >&2; exit 4", "--timeout=60", "ended with exit code 4: no licence"),
        // Long enough for its memory to be counted.
        ("sleep 0.3; echo satisfied", "--memory=250M", "printed something unexpected: satisfied"),
    ];
    cases.extend(cfg!(target_os = "linux").then_some((hoard, "--memory=250M", "memory limit")));
    for (index, (on_check, limit, cause)) in cases.into_iter().enumerate() {
        let solver = mock_solver(&scratch, &format!("solver{index}"), on_check);
        let run = check("nesting", &["--solver", &solver, limit, "--threads=1"]);
        let result = &run.json()["results"][0];
        assert_eq!((run.code, result["verdict"].as_str()), (3, Some("unknown")), "{run:?}");
        assert!(result["reason"].as_str().unwrap().contains(cause), "{result}");
    }
}
