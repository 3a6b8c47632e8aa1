//! Rules and traces, which are read once and can serve many calls.

use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::ffi_stream::RecordBatchStreamReader;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::call::{interruptibly, warnings_json};
use super::settings::Settings;
use crate::api;
use crate::base::Diagnostic;
use crate::trace::in_memory;

/// What messages call a table in memory. Its lines are its rows, counted from 1.
pub const TABLE: &str = "<table>";

/// A parsed property file.
#[pyclass(frozen, from_py_object, module = "tempograph._native")]
#[derive(Clone)]
pub struct Rules(pub Arc<api::Properties>);

/// A graph with history.
#[pyclass(frozen, from_py_object, module = "tempograph._native")]
#[derive(Clone)]
pub struct Trace(pub Arc<api::Trace>);

#[pymethods]
impl Rules {
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Rules> {
        interruptibly(py, |_| Ok(Rules(api::Properties::read(path)?.into())))
    }

    #[staticmethod]
    fn parse(py: Python, name: String, text: String) -> PyResult<Rules> {
        interruptibly(py, move |_| Ok(Rules(api::Properties::parse(&name, &text)?.into())))
    }

    /// The name and the text, from which another process can parse them again.
    fn source(&self) -> (&str, &str) {
        (self.0.0.source().name(), self.0.0.source().text())
    }
}

#[pymethods]
impl Trace {
    #[staticmethod]
    fn read(py: Python, paths: Vec<PathBuf>, settings: Settings) -> PyResult<Trace> {
        Trace::by(py, settings, |reader| reader.read(paths))
    }

    #[staticmethod]
    fn parse(py: Python, name: String, text: String, settings: Settings) -> PyResult<Trace> {
        Trace::by(py, settings, move |reader| reader.parse(&name, &text))
    }

    #[staticmethod]
    fn from_arrow(py: Python, table: &Bound<PyAny>, settings: Settings) -> PyResult<Trace> {
        let batches = batches_of(table)?;
        Trace::by(py, settings, |reader| reader.with(|options| in_memory::read(TABLE, batches, options)))
    }

    /// As JSON.
    fn warnings(&self) -> String {
        warnings_json(self.0.warnings()).to_string()
    }

    /// Whether its times are dates.
    fn has_dates(&self) -> bool {
        self.0.history.has_dates
    }
}

impl Trace {
    /// Has `read` read a trace with the reader that the settings give.
    pub fn by(
        py: Python,
        settings: Settings,
        read: impl FnOnce(api::Reader) -> Result<api::Trace, Diagnostic> + Send + 'static,
    ) -> PyResult<Trace> {
        interruptibly(py, move |cancellation| Ok(Trace(read(settings.reader(cancellation))?.into())))
    }
}

/// Takes the rows of any object that has Arrow's PyCapsule interface, without copying them.
pub fn batches_of(table: &Bound<PyAny>) -> PyResult<RecordBatchStreamReader> {
    let capsule = table.call_method0("__arrow_c_stream__")?.cast_into::<PyCapsule>()?;
    let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
    // SAFETY: a capsule of this name holds an `ArrowArrayStream`. `from_raw` moves it out, and leaves one behind
    // that is marked as released, which the capsule's destructor passes over.
    let batches = unsafe { RecordBatchStreamReader::from_raw(stream.as_ptr().cast()) };
    Ok(batches
        .map_err(|cause| Diagnostic::error(format!("cannot read the table: {cause}")).in_file(TABLE, None))?)
}
