//! `tempograph bound`.

use serde_json::json;

use super::inputs::{EngineOptions, Loaded, PropertyOptions, SceneOptions};
use super::{Exit, Outcome, output, watch};
use crate::ask::check::{Form, Outer};
use crate::ask::{Problem, bound};
use crate::base::Diagnostic;
use crate::engine::{Engine, Stats};
use crate::mtgl::ParameterSetting;
use crate::report::text::Style;

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    #[command(flatten)]
    properties: PropertyOptions,
    /// The parameter to find the values of; with a value, a setting for another one
    #[arg(long = "param", value_name = "NAME[=VALUE]", required = true)]
    parameters: Vec<String>,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneOptions,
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
    let (settings, stats) = (arguments.engine.settings()?, Stats::default());
    let Loaded { specification, history, view } =
        arguments.scene.load(&arguments.properties, &parameters, Some(settings.threads), &stats)?;
    let bar = watch::Bar::new();
    let engine = Engine { settings: &settings, stats: &stats, progress: Some(&bar) };
    let problem = Problem::new(&specification, &history, &view, engine, arguments.engine.limits())?;
    let properties = specification.select(&arguments.properties.names)?;
    watch::guard(arguments.engine.solving.limits.memory_bytes(), arguments.engine.limits().cancellation);
    let results = properties.iter().map(|property| bound::bound(&problem, property, &sought.name));
    let results = results.collect::<Result<Vec<_>, _>>()?;
    bar.clear();
    if arguments.json {
        output::print_json(&json!({"results": results}))?;
    } else {
        let (style, parameter) =
            (Style { colour: false, dates: history.has_dates, unabridged: false }, &sought.name);
        output::print_with(|out| {
            for (result, property) in results.iter().zip(&properties) {
                match (result.holds_for.as_deref(), &result.name) {
                    (Some("none"), name) => writeln!(out, "{name}: holds for no {parameter}")?,
                    (Some(values), name) => writeln!(out, "{name}: holds for {parameter} in {values}")?,
                    (None, name) => writeln!(
                        out,
                        "{name}: unknown ({})",
                        result.reason.as_ref().map(ToString::to_string).unwrap_or_default()
                    )?,
                }
                let is_lasting = Outer::of(property).is_some_and(|outer| outer.form == Form::Always);
                for tightest in &result.tightest {
                    let instance =
                        style.heading(&tightest.instance, is_lasting).replace(char::is_control, "\u{fffd}");
                    writeln!(out, "  tightest for {}: {instance}", tightest.value)?;
                }
            }
            Ok(())
        })?;
    }
    Ok(Exit::of(results.iter().map(|result| result.verdict)))
}
