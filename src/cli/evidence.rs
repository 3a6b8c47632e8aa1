//! `--proof DIR`: the files that let someone else check a result.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use super::output;
use super::watchdog::Watchdog;
use crate::ask::Problem;
use crate::ask::evidence::{self, Evidence, cvc5};
use crate::base::{Diagnostic, Limits, Reason, Verdict, files};
use crate::mtgl::Property;

/// The endings of the script, the core and cvc5's proof.
const ENDINGS: [&str; 3] = ["smt2", "core.txt", "cvc5.txt"];

/// The most time that cvc5 gets for one script. It answers soon or not at all.
const CVC5_TIME: Duration = Duration::from_secs(10);

/// Where to write evidence, if anywhere.
#[derive(clap::Args, Debug)]
pub struct ProofOption {
    /// Write evidence into this folder: a script that is unsatisfiable, the lines that it rests on, and cvc5's proof
    #[arg(long = "proof", value_name = "DIR")]
    folder: Option<PathBuf>,
}

impl ProofOption {
    /// Creates the folder, so that a bad one is found before any long work.
    pub fn prepare(&self) -> Result<(), Diagnostic> {
        match &self.folder {
            Some(folder) if files::is_standard_stream(folder) => {
                Err(Diagnostic::error("`--proof` needs a folder, since it writes several files"))
            }
            folder => folder.iter().try_for_each(|folder| files::create_folder(folder)),
        }
    }

    /// Writes the evidence for each verdict of `check`. False if some of it contradicts its verdict.
    pub fn write_verdicts<'a>(
        &self,
        problem: &Problem,
        verdicts: impl IntoIterator<Item = (&'a Property, Verdict)>,
        watchdog: &Watchdog,
    ) -> Result<bool, Diagnostic> {
        let mut agrees = true;
        for (property, verdict) in verdicts.into_iter().filter(|_| self.folder.is_some()) {
            watchdog.await_answers(1);
            let evidence = match verdict {
                Verdict::Holds | Verdict::Violated => {
                    evidence::of_verdict(problem, property, verdict, &problem.budget())
                }
                _ => Err(Reason::Unsupported(format!("its verdict is `{verdict}`"))),
            };
            watchdog.await_answers(0);
            agrees &= self.write(&property.name, evidence, &problem.limits)?;
        }
        Ok(agrees)
    }

    /// Replaces the files of one result, and says what is missing. False if two methods disagree about it.
    pub fn write(
        &self,
        name: &str,
        evidence: Result<Evidence, Reason>,
        limits: &Limits,
    ) -> Result<bool, Diagnostic> {
        let Some(folder) = &self.folder else { return Ok(true) };
        let paths = ENDINGS.map(|ending| folder.join(format!("{}.{ending}", file_stem(name))));
        // What an earlier run has left may be about another result.
        paths.iter().try_for_each(|path| remove(path))?;
        let [script, core, proof] = &paths;
        let (missing, reason) = match evidence {
            Ok(evidence) => {
                files::write_text(script, &evidence.script)?;
                files::write_text(core, &evidence.core)?;
                match cvc5::proof(script, &limits.budget().at_most(CVC5_TIME)) {
                    Ok(text) => return files::write_text(proof, &text).map(|()| true),
                    Err(reason) => ("no proof by cvc5", reason),
                }
            }
            Err(reason) => ("no evidence", reason),
        };
        output::report(&Diagnostic::warning(format!("{missing} was written for `{name}`: {reason}")));
        Ok(!matches!(reason, Reason::Disagreement(_)))
    }
}

/// A name in which all but letters, digits, `_` and `-` is written as in a URL, so that it stays one file's name.
fn file_stem(name: &str) -> String {
    let spell = |letter: char| match letter.is_alphanumeric() || "_-".contains(letter) {
        true => letter.to_string(),
        false => letter.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(),
    };
    name.chars().map(spell).collect()
}

fn remove(path: &Path) -> Result<(), Diagnostic> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(files::cannot("replace", path, &cause)),
        _ => Ok(()),
    }
}
