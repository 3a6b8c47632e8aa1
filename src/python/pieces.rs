//! An event log that is checked in pieces, each of which has some whole cases.

use pyo3::prelude::*;

use super::call::interruptibly;
use super::locality;
use super::settings::{Settings, parsed};
use super::sources::{Rules, TABLE, Trace, batches_of};
use crate::base::Cancellation;
use crate::graph::History;
use crate::trace::in_memory::{self, Surroundings};
use crate::trace::parse_time;

/// What a few rows tell about a log, given that they have all its columns, and its first and last time.
#[pyclass(frozen, get_all, module = "tempograph._native")]
pub struct Sample {
    trace: Trace,
    case_column: String,
    time_columns: Vec<String>,
    /// In seconds.
    start: String,
    end: String,
    /// Whether the pieces need each event's `index` in the whole log.
    reads_index: bool,
}

#[pymethods]
impl Sample {
    /// Fails if some chosen rule cannot be checked case by case.
    #[new]
    fn new(py: Python, rules: Rules, table: &Bound<PyAny>, settings: Settings) -> PyResult<Sample> {
        let batches = batches_of(table)?;
        interruptibly(py, move |cancellation| {
            let (mut case_column, mut time_columns) = (String::new(), Vec::new());
            let read = settings.reader(cancellation).with(|options| {
                let log;
                (log, case_column, time_columns) = in_memory::read_events(TABLE, batches, options)?;
                Ok(log)
            })?;
            let trace = Trace(read.into());
            let options = &settings.options(cancellation);
            let reads_index = rules.0.ask(&trace.0, options, |problem, properties| {
                properties.iter().try_for_each(|it| locality::ensure_local(problem.specification, it))?;
                Ok(properties.iter().copied().any(locality::reads_index)
                    || options.labels.iter().any(|key| key == "index"))
            })?;
            let history = &trace.0.history;
            let [start, end] = [History::START, history.end()]
                .map(|moment| history.time(moment).known().map(ToString::to_string).unwrap_or_default());
            Ok(Sample { trace, case_column, time_columns, start, end, reads_index })
        })
    }
}

/// Reads a piece of a log that starts at `start`. The settings have its end.
#[pyfunction]
pub fn read_piece(
    py: Python,
    table: &Bound<PyAny>,
    start: &str,
    index_column: Option<String>,
    settings: Settings,
) -> PyResult<Trace> {
    let (batches, surroundings) =
        (batches_of(table)?, Surroundings { start: parsed("start", start, parse_time)?, index_column });
    let labels = settings.options(&Cancellation::default()).labels;
    Trace::by(py, settings, move |reader| {
        let mut trace =
            reader.with(|options| in_memory::read_piece(TABLE, batches, &surroundings, options))?;
        trace.is_piece = true;
        // So its rows have the columns for labels, even if none of its elements has one.
        labels.iter().for_each(|key| _ = trace.history.symbols.intern(key));
        Ok(trace)
    })
}
