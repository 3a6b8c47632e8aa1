//! The results of `check`, with what it takes to say more about them later.
//!
//! Only the violations that the text shows are explained at once. Rows, further explanations and the report are made
//! when Python asks for them.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use serde_json::{Value, json};

use super::call::{interruptibly, warnings_json};
use super::columns;
use super::settings::Settings;
use super::sources::{Rules, Trace};
use crate::api::Options;
use crate::ask::Problem;
use crate::ask::check::{self, Detail, Explained, Explainer, Instance, Outcome, Witness};
use crate::base::{Diagnostic, files};
use crate::mtgl::Property;
use crate::report::html;
use crate::report::table::{self, Table};
use crate::report::text::{self, Style};

/// Rules that are checked on a trace.
#[pyclass(frozen, module = "tempograph._native")]
#[derive(Clone)]
pub struct Checked {
    rules: Rules,
    trace: Trace,
    settings: Settings,
    outcomes: Arc<Vec<Outcome>>,
}

#[pymethods]
impl Checked {
    #[new]
    fn new(py: Python, rules: Rules, trace: Trace, settings: Settings) -> PyResult<Checked> {
        interruptibly(py, move |cancellation| {
            let (options, mut outcomes) = (settings.options(cancellation), Vec::new());
            rules.0.ask(&trace.0, &options, |problem, properties| {
                check::check(problem, properties, detail(&options), |outcome| outcomes.push(outcome))
            })?;
            Ok(Checked { rules, trace, settings, outcomes: outcomes.into() })
        })
    }

    /// For each property, all but its instances, as JSON.
    fn summaries(&self) -> String {
        let style = Style::plain(self.trace.0.history.has_dates);
        let summary = |outcome: &Outcome| {
            let mut counts = std::collections::BTreeMap::new();
            outcome.listed().iter().for_each(|instance| *counts.entry(instance.verdict).or_insert(0) += 1);
            json!({
                "name": outcome.name,
                "verdict": outcome.verdict,
                "encoding": outcome.encoding,
                "reason": outcome.reason,
                "hint": outcome.hint,
                "checked": outcome.checked,
                "counts": counts,
                "replayed": outcome.replayed,
                "witnesses": outcome.witnesses,
                "explanation": explanation_json(&outcome.explained),
                "warnings": warnings_json(&outcome.warnings),
                "text": style.outcome(outcome),
            })
        };
        Value::from_iter(self.outcomes.iter().map(summary)).to_string()
    }

    /// The rows of `--csv`, for one property or for all: each column's name with its values.
    fn table<'py>(
        &self,
        py: Python<'py>,
        property: Option<usize>,
    ) -> PyResult<Vec<(String, Vec<Bound<'py, PyAny>>)>> {
        let (names, rows) = self.revisit(py, move |problem, results, _| {
            let results = property.map_or(results, |property| &results[property..=property]);
            let (table, mut rows) =
                (Table::new(problem, results.iter().map(|(property, _)| *property)), Vec::new());
            for (property, outcome) in results {
                rows.extend(table::rows_of(outcome).map(|instance| table.cells(property, outcome, instance)));
            }
            Ok((table.column_names(), rows))
        })?;
        columns::of_rows(py, names, rows)
    }

    /// For each of a property's rows, what no cell has, as JSON: its match, its labels, and the JSON of its
    /// witnesses if it has any.
    fn matches(&self, py: Python, property: usize) -> String {
        let outcome = &self.outcomes[property];
        let witnesses = |all: &[Witness]| (!all.is_empty()).then(|| json!(all).to_string());
        let fields = |instance: Option<&Instance>| match instance {
            Some(instance) => {
                json!([instance.ids, instance.labels, witnesses(&instance.witnesses)]).to_string()
            }
            None => json!([[], [], witnesses(&outcome.witnesses)]).to_string(),
        };
        py.detach(|| format!("[{}]", Vec::from_iter(table::rows_of(outcome).map(fields)).join(",")))
    }

    /// The explanations for some of a property's rows, as JSON.
    fn explain(&self, py: Python, property: usize, first: usize, count: usize) -> PyResult<String> {
        self.revisit(py, move |problem, results, options| {
            let ((property, outcome), budget) = (results[property], problem.budget());
            let explainer = Explainer::new(problem, property, detail(options));
            let rows = table::rows_of(outcome).skip(first).take(count);
            let explanations = rows.map(|instance| match instance {
                None => explanation_json(&outcome.explained),
                Some(instance) if instance.explained.explanation.is_some() => {
                    explanation_json(&instance.explained)
                }
                Some(instance) => explanation_json(&explainer.of_one(instance, None, &budget)),
            });
            Ok(Value::from_iter(explanations).to_string())
        })
    }

    /// The page of `--report`.
    fn report(&self, py: Python) -> PyResult<String> {
        self.revisit(py, |problem, results, options| {
            let mut page = Vec::new();
            html::write(problem, &options.view, results, detail(options), &mut page)
                .and_then(|()| String::from_utf8(page).map_err(io::Error::other))
                .map_err(|cause| Diagnostic::error(format!("cannot make the report: {cause}")))
        })
    }

    /// Writes the file of `--report`.
    fn write_report(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let page = self.report(py)?;
        Ok(py.detach(|| files::write_whole(&path, |out| out.write_all(page.as_bytes())))?)
    }

    /// Writes the file of `--csv`.
    fn write_csv(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.revisit(py, move |problem, results, _| {
            files::write_whole(&path, |out| table::write_csv(problem, results, true, out))
        })
    }
}

impl Checked {
    /// Sets the problem up again, with new limits, and hands it to `work` with each property and its outcome.
    fn revisit<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Problem, &[(&Property, &Outcome)], &Options) -> Result<T, Diagnostic> + Send + 'static,
    ) -> PyResult<T> {
        let Checked { rules, trace, settings, outcomes } = self.clone();
        interruptibly(py, move |cancellation| {
            let options = &settings.options(cancellation);
            rules.0.ask(&trace.0, options, |problem, properties| {
                work(problem, &Vec::from_iter(properties.iter().copied().zip(&*outcomes)), options)
            })
        })
    }
}

fn detail(options: &Options) -> Detail {
    Detail { explained: Some(text::SHOWN), keeps_unlisted: true, ..options.detail }
}

/// An explanation's text with its tree, or the text that says why one is missing.
fn explanation_json(explained: &Explained) -> Value {
    if explained.is_empty() {
        Value::Null
    } else {
        json!([text::explanation(explained).join("\n"), explained.explanation])
    }
}
