//! Keyword options, which Python hands over spelled as on the command line.

use std::fmt::Display;

use pyo3::prelude::*;

use crate::api::{Options, Reader};
use crate::base::budget::{default_memory_bytes, parse_bytes, resident_bytes};
use crate::base::{Cancellation, Diagnostic};
use crate::cli::parse_seconds;
use crate::trace::{parse_duration, parse_time};

/// How to read and how to solve.
#[pyclass(frozen, from_py_object, module = "tempograph._native")]
#[derive(Clone)]
pub struct Settings {
    options: Options,
    reader: Reader,
    /// How much a call may add to the memory that the process has when it starts.
    memory_bytes: u64,
}

#[pymethods]
impl Settings {
    #[new]
    fn new(
        py: Python,
        options: Vec<(String, String)>,
        parameters: Vec<(String, String)>,
    ) -> PyResult<Settings> {
        let mut settings = Settings {
            options: Options::default(),
            reader: Reader::default(),
            memory_bytes: default_memory_bytes(),
        };
        for (name, value) in &parameters {
            settings.options = settings.options.parameter(name, value);
        }
        // Choosing a solver runs it.
        Ok(py.detach(|| {
            options.iter().try_fold(settings, |settings, (name, value)| settings.with(name, value))
        })?)
    }
}

impl Settings {
    /// The options for a call that starts now. The data that Python already holds does not count against its memory.
    pub fn options(&self, cancellation: &Cancellation) -> Options {
        self.options
            .clone()
            .memory(resident_bytes().saturating_add(self.memory_bytes))
            .cancellation(cancellation)
    }

    /// The reader for a call.
    pub fn reader(&self, cancellation: &Cancellation) -> Reader {
        self.reader.clone().cancellation(cancellation)
    }

    /// Sets one option. A switch is named only if it is on.
    fn with(self, name: &str, value: &str) -> Result<Settings, Diagnostic> {
        let Settings { mut options, mut reader, mut memory_bytes } = self;
        match name {
            "properties" => options = options.property(value),
            "labels" => options = options.label(value),
            "encoding" => options = options.encoding(value)?,
            "solver" => options = options.solver(value)?,
            "at" => options = options.at(parsed(name, value, parse_time)?),
            "skew" => options = options.skew(parsed(name, value, parse_duration)?),
            "timeout" => options = options.timeout(parsed(name, value, parse_seconds)?),
            "max_elements" => options = options.max_elements(parsed(name, value, str::parse)?)?,
            "memory" => memory_bytes = parsed(name, value, parse_bytes)?,
            "audit" => options.detail.audit = true,
            "explain" => options.detail.explain_all = true,
            "all_instances" => options.detail.all_instances = true,
            "open" => (options, reader) = (options.open(true), reader.open()),
            "end" => reader = reader.end(parsed(name, value, parse_time)?),
            "sort" => reader = reader.sort(),
            "threads" => {
                options = options.threads(parsed(name, value, str::parse)?);
                reader.threads = Some(options.settings.threads);
            }
            _ => reader = reader.option(&name.replace('_', "-"), value)?,
        }
        Ok(Settings { options, reader, memory_bytes })
    }
}

/// The value of an option.
pub fn parsed<T, E: Display>(
    name: &str,
    value: &str,
    parse: fn(&str) -> Result<T, E>,
) -> Result<T, Diagnostic> {
    parse(value).map_err(|cause| Diagnostic::error(format!("invalid value '{value}' for '{name}': {cause}")))
}
