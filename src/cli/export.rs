//! `tempograph export`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::inputs::{Loaded, ParameterOptions, PropertyOptions, ViewOptions, encoding_parser};
use super::options::LimitOptions;
use super::{Exit, Outcome, output};
use crate::ask::Problem;
use crate::ask::export::{self, Export};
use crate::base::Verdict;
use crate::encode::{Encoding, Rule, Rules, uf};
use crate::engine::{Engine, Settings, Stats};

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    #[command(flatten)]
    properties: PropertyOptions,
    #[command(flatten)]
    parameters: ParameterOptions,
    /// How to encode; `tempograph encodings` describes each
    #[arg(long, default_value = "uf", value_parser = encoding_parser(&[]))]
    encoding: std::option::Option<&'static Encoding>,
    /// Switch off a tuning rule; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    without: Vec<Rule>,
    /// Assert the property itself, so that unsat means that it is violated
    #[arg(long)]
    refute: bool,
    /// Name the assertions by the lines of the trace, and ask for an unsat core
    #[arg(long)]
    named: bool,
    /// The verdict, if you know it: it sets the script's :status
    #[arg(long, value_parser = PossibleValuesParser::new(["holds", "violated"]).map(|word| Verdict::of(word == "holds")))]
    verdict: Option<Verdict>,
    /// The script's :license
    #[arg(long, value_name = "TEXT")]
    license: Option<String>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitOptions,
    #[command(flatten)]
    view: ViewOptions,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let (settings, stats) =
        (Settings { rules: Rules::ALL.without(&arguments.without), ..Settings::default() }, Stats::default());
    let (file, watchdog) = (arguments.view.parse(&arguments.properties)?, arguments.limits.watchdog());
    let load = || {
        arguments.view.resolve(
            arguments.view.read(None, &stats)?,
            &file,
            &arguments.parameters.settings,
            &stats,
        )
    };
    let Loaded { specification, history, view } = watchdog.reading(&arguments.view.traces, load)?;
    let engine = Engine { settings: &settings, stats: &stats, progress: None };
    let problem = Problem::new(&specification, &history, &view, engine, arguments.limits.limits())?;
    let Arguments { encoding, refute, named, verdict, license, .. } = arguments;
    let request = Export { encoding: encoding.unwrap_or(&uf::ENCODING), refute, named, verdict, license };
    watchdog.await_answers(1);
    let script = export::export(&problem, &specification.select(&arguments.properties.names)?, &request)?;
    watchdog.await_answers(0);
    output::write_to(arguments.output.as_deref(), |out| out.write_all(script.as_bytes()))?;
    Ok(Exit::Success)
}
