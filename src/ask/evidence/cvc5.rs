//! Asks cvc5 for a proof of a script.

use std::path::Path;
use std::process::Command;

use crate::base::{Budget, Reason};
use crate::process::{self, Ending};

/// The proof that cvc5 prints for the script in a file, in its own format.
pub fn proof(script: &Path, budget: &Budget) -> Result<String, Reason> {
    let mut command = Command::new("cvc5");
    command.args(["--lang=smt2", "--dump-proofs", "--full-saturate-quant"]);
    // A relative path could be taken for an option.
    command.arg(Path::new(".").join(script));
    let run = process::run(command, budget).map_err(|cause| match cause.kind() {
        std::io::ErrorKind::NotFound => Reason::SolverFailed("cvc5 is not installed".to_owned()),
        _ => Reason::SolverFailed(format!("cvc5 cannot be started: {cause}")),
    })?;
    let (answer, proof) = run.stdout.split_once('\n').unwrap_or_default();
    // Given a `:status`, cvc5 may end with this complaint instead of an answer.
    let is_sat = answer == "sat" || run.stderr.contains("Expected result unsat but got sat");
    match (run.ending, answer) {
        _ if is_sat => Err(Reason::disagreement("cvc5 finds the script satisfiable")),
        (Ending::Stopped(limit), _) => Err(limit.into()),
        (Ending::Exited(0), "unsat") if run.truncated => {
            Err(Reason::TooLarge("the proof is too long".to_owned()))
        }
        (Ending::Exited(0), "unsat") => Ok(proof.to_owned()),
        (Ending::Exited(0), _) => Err(Reason::GaveUp(String::new())),
        (ending, _) => Err(Reason::SolverFailed(format!("cvc5 ended with {ending}"))),
    }
}
