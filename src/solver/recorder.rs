//! Writes each query that a solver is asked as a script of its own.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Answer, ModelValue, Solver, SolverError};
use crate::base::{Budget, Diagnostic, files};
use crate::smt::{Script, Status, Term, Terms};

/// A folder that receives numbered scripts. Its clones share the numbering.
#[derive(Clone, Debug)]
pub struct Exporter {
    folder: PathBuf,
    written: Arc<AtomicUsize>,
}

impl Exporter {
    /// Creates the folder if it is missing.
    pub fn new(folder: &Path) -> Result<Exporter, Diagnostic> {
        files::create_folder(folder)?;
        Ok(Exporter { folder: folder.to_owned(), written: Arc::default() })
    }

    /// The path for the next file: `0001-LABEL.EXTENSION`.
    pub fn next_path(&self, label: &str, extension: &str) -> PathBuf {
        let number = self.written.fetch_add(1, Ordering::Relaxed) + 1;
        let label: String =
            label.chars().take(60).map(|c| if c.is_alphanumeric() { c } else { '_' }).collect();
        self.folder.join(format!("{number:04}-{label}.{extension}"))
    }

    /// Wraps a solver so that each check is also written here. `description` says what its answers mean.
    pub fn record(&self, inner: Box<dyn Solver>, label: &str, description: &str) -> Box<dyn Solver> {
        Box::new(Recorder {
            inner,
            exporter: self.clone(),
            label: label.to_owned(),
            description: description.to_owned(),
            assertions: Vec::new(),
            scopes: Vec::new(),
        })
    }
}

struct Recorder {
    inner: Box<dyn Solver>,
    exporter: Exporter,
    label: String,
    description: String,
    assertions: Vec<Term>,
    scopes: Vec<usize>,
}

impl Solver for Recorder {
    fn assert(&mut self, terms: &Terms, formula: Term) -> Result<(), SolverError> {
        self.assertions.push(formula);
        self.inner.assert(terms, formula)
    }

    fn push(&mut self) -> Result<(), SolverError> {
        self.scopes.push(self.assertions.len());
        self.inner.push()
    }

    fn pop(&mut self) -> Result<(), SolverError> {
        self.assertions.truncate(self.scopes.pop().unwrap_or(0));
        self.inner.pop()
    }

    fn reset(&mut self) -> Result<(), SolverError> {
        self.assertions.clear();
        self.scopes.clear();
        self.inner.reset()
    }

    fn check(&mut self, terms: &Terms, assumptions: &[Term], budget: &Budget) -> Result<Answer, SolverError> {
        let answer = self.inner.check(terms, assumptions, budget);
        let script = Script {
            terms,
            sections: vec![("", self.assertions.clone()), ("assumptions", assumptions.to_vec())],
            description: self.description.clone(),
            license: None,
            status: match answer {
                Ok(Answer::Sat) => Status::Sat,
                Ok(Answer::Unsat) => Status::Unsat,
                _ => Status::Unknown,
            },
        };
        files::write_whole(&self.exporter.next_path(&self.label, "smt2"), |file| write!(file, "{script}"))
            .map_err(|error| SolverError::Failed(error.message().to_owned()))?;
        answer
    }

    fn core(&mut self, terms: &Terms) -> Result<Vec<Term>, SolverError> {
        self.inner.core(terms)
    }

    fn values(&mut self, terms: &Terms, wanted: &[Term]) -> Result<Vec<ModelValue>, SolverError> {
        self.inner.values(terms, wanted)
    }
}
