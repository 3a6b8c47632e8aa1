//! What `sat` and `entails` share: their options, and how they print a trace or that there is none.

use serde_json::{Map, json};

use super::inputs::{EngineOptions, ParameterOptions, PropertyOptions};
use super::{Exit, Outcome, output, watch};
use crate::ask::model_search::{Finding, MAX_ELEMENTS, Search};
use crate::base::{Diagnostic, Verdict};
use crate::engine::{Engine, Stats};
use crate::mtgl::Property;

const CONSTANT_ATTRIBUTES: &str = "Only traces whose attributes never change were tried.";

/// The options of a search for a trace.
#[derive(clap::Args, Debug)]
pub struct SearchOptions {
    #[command(flatten)]
    properties: PropertyOptions,
    #[command(flatten)]
    parameters: ParameterOptions,
    /// Try traces with up to this many nodes and edges in all
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u8).range(..=MAX_ELEMENTS as i64))]
    max_elements: u8,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    engine: EngineOptions,
}

/// What is sought.
pub struct Sought {
    /// The result's name.
    pub name: String,
    /// What the trace does, such as "meets all properties".
    pub what: String,
    /// The verdict if there is such a trace.
    pub if_found: Verdict,
}

impl SearchOptions {
    /// Runs a search over the selected properties, and prints what it finds.
    pub fn run(
        &self,
        sought: Sought,
        search: impl FnOnce(&Search, &[&Property]) -> Result<Finding, Diagnostic>,
    ) -> Outcome {
        let (settings, stats) = (self.engine.settings()?, Stats::default());
        let (file, parameters) = (&self.properties.parse()?, &self.parameters.settings);
        let specification = &file.resolve(parameters, None)?;
        let (engine, max_elements) =
            (Engine { settings: &settings, stats: &stats, progress: None }, self.max_elements.into());
        let watchdog = self.engine.solving.limits.watchdog();
        watchdog.await_answers(1);
        watch::cancel_on_ctrl_c(self.engine.limits().cancellation);
        let setup = Search {
            file,
            parameters,
            specification,
            max_elements,
            engine,
            budget: self.engine.solving.budget(),
        };
        let finding = search(&setup, &specification.select(&self.properties.names)?)?;
        watchdog.await_answers(0);
        let verdict =
            if matches!(finding, Finding::Trace { .. }) { sought.if_found } else { Verdict::Unknown };
        if self.json {
            output::print_json(&json!({"results": [as_json(&sought, &finding, verdict, max_elements)]}))?;
        } else {
            output::print(as_text(&sought, &finding, max_elements))?;
        }
        Ok(Exit::of([verdict]))
    }
}

fn none_found(sought: &Sought, max_elements: usize) -> String {
    format!(
        "no trace of up to {max_elements} elements {}; that is no proof, since a larger one may",
        sought.what
    )
}

fn as_json(sought: &Sought, finding: &Finding, verdict: Verdict, max_elements: usize) -> serde_json::Value {
    let details = match finding {
        Finding::Trace { text, elements, parameters } => {
            let parameters: Map<_, _> =
                parameters.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
            json!({"status": "found", "elements": elements, "trace": text, "parameters": parameters})
        }
        Finding::Nothing { conflict, .. } if conflict.is_empty() => {
            json!({"status": "none", "reason": none_found(sought, max_elements)})
        }
        Finding::Nothing { conflict, is_minimal } => {
            json!({"status": "none", "reason": none_found(sought, max_elements), "conflict": conflict, "conflict_is_minimal": is_minimal})
        }
        Finding::Unknown(reason) => json!({"status": "unknown", "reason": reason}),
    };
    let common = json!({"name": sought.name, "verdict": verdict, "max_elements": max_elements, "note": CONSTANT_ATTRIBUTES});
    [common, details]
        .iter()
        .filter_map(|part| part.as_object())
        .flatten()
        .map(|(key, value)| (key.clone(), value.clone()))
        .collect::<Map<_, _>>()
        .into()
}

/// A trace comes with comments only, so that the output can go straight to `check`.
fn as_text(sought: &Sought, finding: &Finding, max_elements: usize) -> String {
    match finding {
        Finding::Trace { text, elements, parameters } => {
            let settings: String =
                parameters.iter().map(|(name, value)| format!("# With --param {name}={value}\n")).collect();
            let plural = if *elements == 1 { "" } else { "s" };
            format!(
                "# A smallest trace that {}: {elements} element{plural}.\n# {CONSTANT_ATTRIBUTES}\n{settings}{text}",
                sought.what
            )
        }
        Finding::Nothing { conflict, is_minimal } => {
            let minimal = if *is_minimal { "A minimal set" } else { "A set, perhaps not minimal," };
            let conflict = (!conflict.is_empty())
                .then(|| format!("{minimal} that conflicts at this size: {}\n", conflict.join(", ")));
            format!(
                "unknown: {}\n{}{CONSTANT_ATTRIBUTES}\n",
                none_found(sought, max_elements),
                conflict.unwrap_or_default()
            )
        }
        Finding::Unknown(reason) => format!("unknown: {reason}\n"),
    }
}
