//! The options of the questions about properties alone: `sat`, `entails`, `review`, and `bound` without a trace.

use super::evidence::ProofOption;
use super::inputs::{EngineOptions, ParameterOptions, PropertyOptions};
use super::{Exit, Outcome, output, watch};
use crate::ask::evidence;
use crate::ask::model_search::{Finding, MAX_ELEMENTS, Search};
use crate::base::{Diagnostic, Reason};
use crate::engine::{Engine, Stats};
use crate::mtgl::{ParameterSetting, Property};
use crate::report::findings::Sought;

/// The options of a question about all traces.
#[derive(clap::Args, Debug)]
pub struct SearchOptions {
    #[command(flatten)]
    properties: PropertyOptions,
    #[command(flatten)]
    parameters: ParameterOptions,
    /// Seek only traces with up to this many nodes and edges in all; proofs still cover every size
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=MAX_ELEMENTS as i64))]
    max_elements: Option<u8>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    engine: EngineOptions,
}

impl SearchOptions {
    /// Hands the search and the selected properties to `work`, as [`with_search`] does.
    pub fn with_search<T>(
        &self,
        work: impl for<'a> FnOnce(&Search<'a>, &[&'a Property]) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        with_search(&self.properties, &self.parameters.settings, self.max_elements, &self.engine, work)
    }

    /// Asks one question, prints what is found, and writes the evidence if that is wanted.
    pub fn run(
        &self,
        sought: Sought,
        proof: &ProofOption,
        ask: impl for<'a> FnOnce(&Search<'a>, &[&'a Property]) -> Result<Finding, Diagnostic>,
    ) -> Outcome {
        proof.prepare()?;
        let (finding, size, evidence) = self.with_search(|search, properties| {
            let finding = ask(search, properties)?;
            let evidence = match &finding {
                Finding::Proof(proof) => Ok(evidence::of_proof(search.specification, proof)),
                Finding::Trace(_) => Err(Reason::Unsupported("the trace is its own evidence".to_owned())),
                Finding::Unsettled(_) => Err(Reason::Unsupported("no proof was found".to_owned())),
            };
            Ok((finding, search.exhaustive_size(), evidence))
        })?;
        if self.json {
            output::print_json(&serde_json::json!({"results": [sought.as_json(&finding, size)]}))?;
        } else {
            output::print(sought.as_text(&finding))?;
        }
        let agrees = proof.write(sought.name(), evidence, &self.engine.limits())?;
        Ok(if agrees { Exit::of([sought.verdict(&finding)]) } else { Exit::Unknown })
    }
}

/// Reads the properties, and hands a search and the selected ones to `work`, which has one time-out in all
/// and which Ctrl-C cancels.
pub fn with_search<T>(
    properties: &PropertyOptions,
    parameters: &[ParameterSetting],
    max_elements: Option<u8>,
    options: &EngineOptions,
    work: impl for<'a> FnOnce(&Search<'a>, &[&'a Property]) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let (settings, stats, file) = (options.settings()?, Stats::default(), &properties.parse()?);
    let specification = &file.resolve(parameters, None)?;
    let engine = Engine { settings: &settings, stats: &stats, progress: None };
    let watchdog = options.solving.limits.watchdog();
    watchdog.await_answers(1);
    watch::cancel_on_ctrl_c(options.limits().cancellation);
    let (max_elements, budget) = (max_elements.map(usize::from), options.solving.budget());
    let search = Search { file, parameters, specification, max_elements, engine, budget };
    work(&search, &specification.select(&properties.names)?)
}
