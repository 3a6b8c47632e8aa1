//! `tempograph bound`.

use serde_json::json;

use super::inputs::{EngineOptions, PropertyOptions, ViewOptions};
use super::model_search::with_search;
use super::results::{Format, Results};
use super::setup::Setup;
use super::{Exit, Outcome, output};
use crate::ask::bound;
use crate::base::Diagnostic;
use crate::mtgl::ParameterSetting;
use crate::report::text::Style;
use crate::report::{bounds, claim_bounds};

/// The command's arguments.
#[derive(clap::Args, Debug)]
#[command(mut_arg("traces", |traces| traces.required(false).required_unless_present("prove")))]
pub struct Arguments {
    #[command(flatten)]
    properties: PropertyOptions,
    /// The parameter to find the values of; with a value, a setting for another one
    #[arg(long = "param", value_name = "NAME[=VALUE]", required = true)]
    parameters: Vec<String>,
    /// Take no trace, and find the values for which this property follows from the others
    #[arg(long, value_name = "NAME", conflicts_with_all = ["traces", "at", "open", "end", "skew"])]
    prove: Option<String>,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    engine: EngineOptions,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let setting = |text: &String| {
        let (name, value) = text
            .split_once('=')
            .map_or((text.as_str(), None), |(name, value)| (name, Some(value.to_owned())));
        ParameterSetting { name: name.trim().to_owned(), value }
    };
    let parameters: Vec<ParameterSetting> = arguments.parameters.iter().map(setting).collect();
    let [sought] = parameters.iter().filter(|setting| setting.value.is_none()).collect::<Vec<_>>()[..] else {
        return Err(Diagnostic::error("exactly one `--param` must have no value")
            .with_help("write `--param d` to bound `d`"));
    };
    if let Some(claim) = &arguments.prove {
        return bound_claim(&arguments, &parameters, claim, &sought.name);
    }
    let setup = Setup::new(&arguments.properties, &arguments.view, &arguments.engine)?;
    let format = if arguments.json { Format::Json } else { Format::Text };
    let mut results = Results::new(&setup.watchdog, format, setup.names(), json!({"holds_for": null}));
    setup.run(&parameters, |problem, _, properties| {
        let style = Style::plain(problem.history.has_dates);
        for property in properties {
            let result = bound::bound(&problem, property, &sought.name)?;
            setup.bar.clear();
            results.push(result.verdict, result, |result| {
                bounds::as_text(result, property, &sought.name, style)
            });
        }
        Ok(())
    })?;
    let (results, printed) = results.finish();
    printed?;
    if arguments.json {
        output::print_json(&json!({"results": results}))?;
    }
    Ok(Exit::of(results.iter().map(|result| result.verdict)))
}

fn bound_claim(arguments: &Arguments, parameters: &[ParameterSetting], claim: &str, sought: &str) -> Outcome {
    let bounds =
        with_search(&arguments.properties, parameters, None, &arguments.engine, |search, selected| {
            let (premises, claim) = search.premises_and_claim(selected, claim)?;
            bound::bound_claim(search, &premises, claim, sought)
        })?;
    if arguments.json {
        output::print_json(&json!({"results": [claim_bounds::as_json(claim, &bounds)]}))?;
    } else {
        output::print(claim_bounds::as_text(claim, sought, &bounds))?;
    }
    Ok(Exit::of([bounds.verdict()]))
}
