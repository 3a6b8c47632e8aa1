//! The library's questions besides `check`: bounds, and those about all traces.

use std::fmt;

use serde_json::{Value, json};

use super::{Options, Properties, Trace, on_large_stack};
use crate::ask::bound;
use crate::ask::model_search::{Finding, Search};
use crate::base::{Diagnostic, Verdict};
use crate::engine::{Engine, Stats};
use crate::mtgl::{ParameterSetting, Property};
use crate::report::findings::Sought;
use crate::report::text::Style;
use crate::report::{bounds, claim_bounds};

/// The answer to a question. It displays as its command's text, and with serde it serialises as an entry of `results`
/// in that command's JSON.
///
/// ```
/// use tempograph::{Options, Properties, Verdict};
///
/// let rules = Properties::parse(
///     "rules",
///     "param limit: real = 10
///      property quick: forall new (t:Task) { eventually[0, limit] t.done = true }
///      property done:  forall new (t:Task) { eventually[0, 20] t.done = true }",
/// )?;
/// assert_eq!(rules.entails("done", &Options::default())?.verdict(), Verdict::Holds);
/// # Ok::<(), tempograph::Diagnostic>(())
/// ```
#[derive(Clone, Debug, serde::Serialize)]
#[serde(transparent)]
pub struct Answer {
    fields: Value,
    #[serde(skip)]
    verdict: Verdict,
    #[serde(skip)]
    text: String,
}

impl Properties {
    /// For each property, the values of a parameter for which it holds on a trace.
    pub fn bound(
        &self,
        trace: &Trace,
        parameter: &str,
        options: &Options,
    ) -> Result<Vec<Answer>, Diagnostic> {
        self.ask(trace, &options.leaving_open(parameter), |problem, properties| {
            let answer = |property: &&Property| {
                let result = bound::bound(problem, property, parameter)?;
                let text =
                    bounds::as_text(&result, property, parameter, Style::plain(trace.history.has_dates));
                Ok(Answer { fields: json!(result), verdict: result.verdict, text })
            };
            properties.iter().map(answer).collect()
        })
    }

    /// The values of a parameter for which the property `claim` follows from the others, on all traces.
    pub fn bound_claim(&self, claim: &str, parameter: &str, options: &Options) -> Result<Answer, Diagnostic> {
        self.search(&options.leaving_open(parameter), |search, selected| {
            let (premises, property) = search.premises_and_claim(selected, claim)?;
            let bounds = bound::bound_claim(search, &premises, property, parameter)?;
            Ok(Answer {
                fields: claim_bounds::as_json(claim, &bounds),
                verdict: bounds.verdict(),
                text: claim_bounds::as_text(claim, parameter, &bounds),
            })
        })
    }

    /// Whether the property `claim` follows from the others, on all traces.
    pub fn entails(&self, claim: &str, options: &Options) -> Result<Answer, Diagnostic> {
        self.search(options, |search, selected| {
            let (premises, property) = search.premises_and_claim(selected, claim)?;
            let finding = search.entails(&premises, property)?;
            Ok(Answer::of(&Sought::Counterexample(claim.to_owned()), &finding, search))
        })
    }

    /// Whether some trace meets all the properties, and has a match for each of their outer patterns.
    pub fn sat(&self, options: &Options) -> Result<Answer, Diagnostic> {
        self.search(options, |search, selected| {
            Ok(Answer::of(&Sought::Model, &search.sat(selected)?, search))
        })
    }

    fn search(
        &self,
        options: &Options,
        question: impl for<'a> FnOnce(&Search<'a>, &[&'a Property]) -> Result<Answer, Diagnostic> + Send,
    ) -> Result<Answer, Diagnostic> {
        on_large_stack(|| {
            let search = Search {
                file: &self.0,
                parameters: &options.parameters,
                specification: &self.0.resolve(&options.parameters, None)?,
                max_elements: options.max_elements,
                engine: Engine { settings: &options.settings, stats: &Stats::default(), progress: None },
                budget: options.limits().budget(),
            };
            question(&search, &search.specification.select(&options.names)?)
        })
    }
}

impl Options {
    fn leaving_open(&self, parameter: &str) -> Options {
        let mut options = self.clone();
        options.parameters.retain(|setting| setting.name != parameter);
        options.parameters.push(ParameterSetting { name: parameter.to_owned(), value: None });
        options
    }
}

impl Answer {
    fn of(sought: &Sought, finding: &Finding, search: &Search) -> Answer {
        Answer {
            fields: sought.as_json(finding, search.exhaustive_size()),
            verdict: sought.verdict(finding),
            text: sought.as_text(finding),
        }
    }

    /// The name of the property or claim, or `sat`.
    pub fn name(&self) -> &str {
        self.fields["name"].as_str().unwrap_or_default()
    }

    /// `Holds` for yes and `Violated` for no. A bound holds if it has some value.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Why the verdict is unknown.
    pub fn reason(&self) -> Option<&str> {
        self.fields["reason"].as_str()
    }

    /// For a bound: intervals such as `[121, inf)`, joined by ` or `, or else `none`.
    pub fn holds_for(&self) -> Option<&str> {
        self.fields["holds_for"].as_str()
    }

    /// The trace that `sat` or `entails` has found, as `.trace` text.
    pub fn trace(&self) -> Option<&str> {
        self.fields["trace"].as_str()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
