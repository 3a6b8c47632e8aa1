//! The library's options.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::ask::View;
use crate::ask::check::{Detail, Measured};
use crate::ask::model_search::MAX_ELEMENTS;
use crate::base::budget::default_memory_bytes;
use crate::base::{Cancellation, Diagnostic, Limits, Number};
use crate::encode::Encoding;
use crate::engine::Settings;
use crate::mtgl::ParameterSetting;
use crate::solver::SolverChoice;

/// How long a solver may take to tell its version.
const STARTING: Duration = Duration::from_secs(10);

/// How to check. The default is that of the `check` command.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) view: View,
    pub(crate) settings: Settings,
    pub(crate) detail: Detail,
    pub(super) parameters: Vec<ParameterSetting>,
    pub(super) names: Vec<String>,
    pub(crate) labels: Vec<String>,
    pub(super) max_elements: Option<usize>,
    limits: Limits,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            view: View::default(),
            settings: Settings::default(),
            parameters: Vec::new(),
            names: Vec::new(),
            detail: Detail { measured: Measured::All, ..Detail::default() },
            labels: Vec::new(),
            max_elements: None,
            limits: Limits {
                memory_bytes: Some(default_memory_bytes()),
                ..Limits::new(Duration::from_secs(60))
            },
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
    pub fn timeout(mut self, timeout: Duration) -> Options {
        self.limits.timeout = timeout;
        self
    }

    /// Caps the resident memory of the whole process, in bytes. By default that is half of the machine's.
    pub fn memory(mut self, bytes: u64) -> Options {
        self.limits.memory_bytes = Some(bytes);
        self
    }

    /// Lets another thread stop the work. What is left undecided is then unknown.
    pub fn cancellation(mut self, cancellation: &Cancellation) -> Options {
        self.limits.cancellation = cancellation.clone();
        self
    }

    /// Uses this many threads instead of one for each core.
    pub fn threads(mut self, threads: NonZeroUsize) -> Options {
        self.settings.threads = threads.get();
        self
    }

    /// Chooses a solver, written as for `--solver`. One that cannot be run is an error.
    pub fn solver(mut self, name: &str) -> Result<Options, Diagnostic> {
        self.settings.solver = name.parse::<SolverChoice>().map_err(Diagnostic::error)?;
        self.settings
            .solver
            .version_within(STARTING)
            .map_err(|error| Diagnostic::error(error.to_string()))?;
        Ok(self)
    }

    /// Shows elements by this attribute instead of their id. Of several, the first that an element has counts.
    pub fn label(mut self, key: &str) -> Options {
        self.labels.push(key.to_owned());
        self
    }

    /// Has questions about all traces seek only traces with up to this many elements. Proofs still cover every size.
    pub fn max_elements(mut self, elements: usize) -> Result<Options, Diagnostic> {
        if elements > MAX_ELEMENTS {
            return Err(Diagnostic::error(format!("a search can try at most {MAX_ELEMENTS} elements")));
        }
        self.max_elements = Some(elements);
        Ok(self)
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

    pub(super) fn limits(&self) -> Limits {
        self.limits.clone()
    }
}
