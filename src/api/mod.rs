//! The library's interface. It is small, and all its types are opaque, so that it can stay as it is.

mod monitor;

use std::path::Path;
use std::time::Duration;

pub use monitor::{Alert, Monitor};

use crate::ask::check::{self, Detail, Measured, When};
use crate::ask::export::{self, Export};
use crate::ask::{Problem, View};
use crate::base::budget::default_memory_bytes;
use crate::base::limits::STACK_BYTES;
use crate::base::{Diagnostic, Limits, Number, Source, Verdict, files};
use crate::encode::{Encoding, uf};
use crate::engine::{Engine, Settings, Stats};
use crate::graph::History;
use crate::mtgl::{self, ParameterSetting, Property, PropertyFile};
use crate::trace::{self, ReadOptions};

/// A trace, folded into its graph with history.
#[derive(Clone, Debug)]
pub struct Trace {
    history: History,
    warnings: Vec<Diagnostic>,
}

/// A parsed property file.
#[derive(Debug)]
pub struct Properties(PropertyFile);

/// How to check. The default is that of the `check` command.
#[derive(Clone, Debug)]
pub struct Options {
    view: View,
    settings: Settings,
    parameters: Vec<ParameterSetting>,
    names: Vec<String>,
    timeout: Duration,
}

/// The result for one property. With serde it serialises as an entry of `results` in `check --json`.
#[derive(Clone, Debug, serde::Serialize)]
#[serde(transparent)]
pub struct Outcome {
    inner: check::Outcome,
    /// The text of its reason, for [`Outcome::reason`] to lend.
    #[serde(skip)]
    reason: Option<String>,
}

/// A match of a property's outer pattern that does not hold.
#[derive(Clone, Copy, Debug)]
pub struct Instance<'a>(&'a check::Instance);

impl Trace {
    /// Reads a file in any format that the command recognises.
    pub fn read(path: impl AsRef<Path>) -> Result<Trace, Diagnostic> {
        let path = path.as_ref();
        let (history, warnings) = on_large_stack(|| trace::read(path, &ReadOptions::default()))?;
        Ok(Trace { history, warnings })
    }

    /// Reads a trace in any textual format. Messages call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Trace, Diagnostic> {
        let (history, warnings) = on_large_stack(|| trace::read_text_and_warnings(name, text))?;
        Ok(Trace { history, warnings })
    }

    /// What was doubtful about the input, or left out of it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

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
            let detail = Detail { measured: Measured::All, ..Detail::default() };
            check::check(problem, properties, detail, |outcome| outcomes.push(Outcome::new(outcome)))?;
            Ok(outcomes)
        })
    }

    /// An SMT-LIB script that is unsatisfiable exactly if the properties hold. Under `auto` it uses `uf`.
    pub fn export(&self, trace: &Trace, options: &Options) -> Result<String, Diagnostic> {
        let encoding = options.settings.encoding.unwrap_or(&uf::ENCODING);
        let request = Export { encoding, refute: false, named: false, verdict: None, license: None };
        self.ask(trace, options, |problem, properties| export::export(problem, properties, &request))
    }

    fn ask<T: Send>(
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
            question(&problem, &specification.select(&options.names)?)
        })
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            view: View::default(),
            settings: Settings::default(),
            parameters: Vec::new(),
            names: Vec::new(),
            timeout: Duration::from_secs(60),
        }
    }
}

impl Options {
    /// Takes only this property, and others that are named likewise.
    pub fn property(mut self, name: &str) -> Options {
        self.names.push(name.to_owned());
        self
    }

    /// Gives a parameter a value, written as for `--param`.
    pub fn parameter(mut self, name: &str, value: &str) -> Options {
        self.parameters.push(ParameterSetting { name: name.to_owned(), value: Some(value.to_owned()) });
        self
    }

    /// Chooses `auto`, or one of the encodings that `tempograph encodings` lists.
    pub fn encoding(mut self, name: &str) -> Result<Options, Diagnostic> {
        self.settings.encoding = Encoding::named(name);
        if self.settings.encoding.is_none() && name != "auto" {
            return Err(Diagnostic::error(format!("there is no encoding `{name}`")));
        }
        Ok(self)
    }

    /// Sets the time for each property.
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout, ..self }
    }

    /// Evaluates at this time instead of the trace's start.
    pub fn at(mut self, time: Number) -> Options {
        self.view.at = Some(time);
        self
    }

    /// Says whether the trace is unfinished, so that what its future decides is pending.
    pub fn open(mut self, open: bool) -> Options {
        self.view.open = open;
        self
    }

    /// Lets each time but the start be off by up to this much.
    pub fn skew(mut self, skew: Number) -> Options {
        self.view.skew = Some(skew);
        self
    }

    fn limits(&self) -> Limits {
        Limits { memory_bytes: Some(default_memory_bytes()), ..Limits::new(self.timeout) }
    }
}

impl Outcome {
    fn new(inner: check::Outcome) -> Outcome {
        Outcome { reason: inner.reason.as_ref().map(ToString::to_string), inner }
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

    /// Signs that the property means something else than its author thinks.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.inner.warnings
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
