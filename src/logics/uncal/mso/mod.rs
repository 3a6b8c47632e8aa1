//! The procedure of Inaba et al.: validation as a formula of monadic second-order logic, decided by MONA.
//!
//! If any input fails, then a finite tree does. Such a tree is stored in MONA's binary tree with a set of
//! positions for each label: a position in the set of `a` has an edge `a` to its left child, and its further
//! edges are those of its right child. A position in no set has no edges.

mod answer;
mod formula;

use std::io;
use std::path::Path;
use std::process::Command;

use super::conformance::Checker;
use super::graph::Graph;
use super::label::{Alphabet, Label};
use super::validate::Problem;
use crate::base::{Budget, Reason, files};
use crate::process::{self, Ending};

/// A legal input whose output is not legal, if there is one. The alphabet must have an unmentioned label.
pub fn failing_tree(
    problem: &Problem,
    alphabet: &Alphabet,
    data: Label,
    checker: &Checker,
) -> Result<Option<Graph>, Reason> {
    let labels: Vec<Label> = alphabet.names().chain([data]).collect();
    let text = formula::write(problem, &labels, alphabet, &mut checker.budget.meter())?;
    let save = |path: &Path| {
        files::write_text(path, &text).map_err(|error| Reason::SolverFailed(error.message().to_owned()))
    };
    if let Some(exporter) = &checker.exporter {
        save(&exporter.next_path("validate", "mona"))?;
    }
    let folder = tempfile::tempdir()
        .map_err(|cause| Reason::SolverFailed(format!("cannot create a folder for MONA: {cause}")))?;
    let path = folder.path().join("validate.mona");
    save(&path)?;
    answer::read(&run_mona(&path, &checker.budget)?, &labels)
}

/// What MONA prints for a program.
fn run_mona(program: &Path, budget: &Budget) -> Result<String, Reason> {
    let mut command = Command::new("mona");
    command.arg("-q").arg(program);
    let finished = process::run(command, budget).map_err(|cause| {
        Reason::SolverFailed(match cause.kind() {
            io::ErrorKind::NotFound => {
                "`mona` is not on the PATH: install it (`sudo apt-get install mona`), or use `--encoding smt`"
                    .to_owned()
            }
            _ => format!("cannot run `mona`: {cause}"),
        })
    })?;
    match finished.ending {
        Ending::Exited(0) if !finished.truncated => Ok(finished.stdout),
        Ending::Stopped(limit) => Err(limit.into()),
        ending => {
            let said = finished.stdout.split_whitespace().chain(finished.stderr.split_whitespace());
            let said = said.take(30).collect::<Vec<_>>().join(" ");
            Err(Reason::SolverFailed(
                format!("MONA failed with {ending}: {said}").trim_end_matches([':', ' ']).to_owned(),
            ))
        }
    }
}
