//! `generate`, `bench`, and solvers that run as child processes.
#![allow(clippy::unwrap_used, reason = "tests may panic")]

mod bench;
mod export;
mod generate;
mod solvers;
mod suites;
#[path = "../support/mod.rs"]
mod support;

use std::os::unix::fs::PermissionsExt;

use support::Scratch;

/// Writes an executable shell script.
fn write_script(scratch: &Scratch, name: &str, body: &str) -> String {
    // Through a child, since a file that this process has open while another test forks cannot be executed.
    scratch.write("draft", format!("#!/bin/sh\n{body}\n"));
    let path = scratch.path().join(name);
    assert!(
        std::process::Command::new("cp")
            .arg(scratch.path().join("draft"))
            .arg(&path)
            .status()
            .unwrap()
            .success()
    );
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o755)).unwrap();
    path.to_str().unwrap().to_owned()
}

/// A solver that runs `on_check` at each check, and agrees to all else. It returns the script's path.
fn mock_solver(scratch: &Scratch, name: &str, on_check: &str) -> String {
    let cases = format!("*check-sat*) {on_check};; *get-*) echo unsupported;; *) echo success");
    write_script(scratch, name, &format!("while read -r line; do case $line in {cases};; esac; done"))
}
