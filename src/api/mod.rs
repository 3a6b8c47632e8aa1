//! The library's interface. It is small, and all its types are opaque, so that it can stay as it is.

mod monitor;
mod options;
mod questions;
mod reader;

use std::fmt;
use std::path::Path;

pub use monitor::{Alert, Monitor};
pub use options::Options;
pub use questions::Answer;
pub use reader::{Reader, Trace};

use crate::ask::Problem;
use crate::ask::check::{self, When};
use crate::ask::export::{self, Export};
use crate::base::limits::STACK_BYTES;
use crate::base::{Diagnostic, Number, Source, Verdict, files};
use crate::encode::uf;
use crate::engine::{Engine, Stats};
use crate::mtgl::{self, Property, PropertyFile};
use crate::report::text::Style;

/// A parsed property file.
#[derive(Debug)]
pub struct Properties(pub(crate) PropertyFile);

/// The result for one property. It displays as the text of `check`, and with serde it serialises as an entry of
/// `results` in `check --json`.
#[derive(Clone, Debug, serde::Serialize)]
#[serde(transparent)]
pub struct Outcome {
    inner: check::Outcome,
    /// The text of its reason, for [`Outcome::reason`] to lend.
    #[serde(skip)]
    reason: Option<String>,
    #[serde(skip)]
    style: Style,
}

/// A match of a property's outer pattern that does not hold.
#[derive(Clone, Copy, Debug)]
pub struct Instance<'a>(&'a check::Instance);

impl Properties {
    /// Reads a `.mtgl` file.
    pub fn read(path: impl AsRef<Path>) -> Result<Properties, Diagnostic> {
        let source = files::read_source(path.as_ref())?;
        on_large_stack(|| mtgl::parse(source)).map(Properties)
    }

    /// Parses the text of a `.mtgl` file. Messages call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Properties, Diagnostic> {
        on_large_stack(|| mtgl::parse(Source::new(name, text))).map(Properties)
    }

    /// Checks the properties against a trace, in the order of the file.
    pub fn check(&self, trace: &Trace, options: &Options) -> Result<Vec<Outcome>, Diagnostic> {
        self.ask(trace, options, |problem, properties| {
            let mut outcomes = Vec::new();
            let style = Style::plain(trace.history.has_dates);
            check::check(problem, properties, options.detail, |outcome| {
                outcomes.push(Outcome::new(outcome, style))
            })?;
            Ok(outcomes)
        })
    }

    /// An SMT-LIB script that is unsatisfiable exactly if the properties hold. Under `auto` it uses `uf`.
    pub fn export(&self, trace: &Trace, options: &Options) -> Result<String, Diagnostic> {
        let encoding = options.settings.encoding.unwrap_or(&uf::ENCODING);
        let request = Export { encoding, refute: false, named: false, verdict: None, license: None };
        self.ask(trace, options, |problem, properties| export::export(problem, properties, &request))
    }

    /// Puts a question about the chosen properties on a trace.
    pub(crate) fn ask<T: Send>(
        &self,
        trace: &Trace,
        options: &Options,
        question: impl FnOnce(&Problem, &[&Property]) -> Result<T, Diagnostic> + Send,
    ) -> Result<T, Diagnostic> {
        on_large_stack(|| {
            let specification = self.0.resolve(&options.parameters, Some(&trace.history))?;
            let engine = Engine { settings: &options.settings, stats: &Stats::default(), progress: None };
            let problem =
                Problem::new(&specification, &trace.history, &options.view, engine, options.limits())?;
            if !trace.is_piece {
                problem.ensure_labels(&options.labels)?;
            }
            let problem = problem.labelled(&options.labels);
            question(&problem, &specification.select(&options.names)?)
        })
    }
}

impl Outcome {
    fn new(inner: check::Outcome, style: Style) -> Outcome {
        Outcome { reason: inner.reason.as_ref().map(ToString::to_string), inner, style }
    }

    /// The property's name.
    pub fn name(&self) -> &str {
        &self.inner.name
    }

    /// Its verdict.
    pub fn verdict(&self) -> Verdict {
        self.inner.verdict
    }

    /// Why the verdict is unknown, or some instances are undecided.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// For `forall new`, `forall ended` and `always forall`: the matches that do not hold, by time.
    pub fn instances(&self) -> impl Iterator<Item = Instance<'_>> {
        self.inner.listed().iter().map(Instance)
    }

    /// How many instances it has, those that hold too, unless it has no outer pattern or a limit was hit first.
    pub fn checked(&self) -> Option<usize> {
        self.inner.checked
    }

    /// Signs that the property means something else than its author thinks.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.inner.warnings
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.style.outcome(&self.inner))
    }
}

impl<'a> Instance<'a> {
    /// The time of its birth, or under `ended` of its end, unless that is an unknown.
    pub fn time(&self) -> Option<&'a Number> {
        if let When::Known(time) = &self.0.time { Some(time) } else { None }
    }

    /// The id of the element that a name of the pattern stands for.
    pub fn id(&self, name: &str) -> Option<&'a str> {
        self.0.ids.iter().find(|(own, _)| own == name).map(|(_, id)| id.as_str())
    }

    /// Its verdict.
    pub fn verdict(&self) -> Verdict {
        self.0.verdict
    }
}

/// Formulas are walked recursively, and the caller's stack may be too small for the deepest legal one.
fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Diagnostic> + Send) -> Result<T, Diagnostic> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|cause| Diagnostic::error(format!("cannot start a thread: {cause}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
