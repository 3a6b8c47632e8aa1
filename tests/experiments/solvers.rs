//! No child outlives the command, however that ends.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::mock_solver;
use crate::support::{Scratch, command};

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
