//! The options of commands that take properties, and of those that also take a trace.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::options::{self, SolverOptions};
use super::trace_options::TraceOptions;
use crate::ask::View;
use crate::base::{Diagnostic, Limits, Number, files};
use crate::encode::{ENCODINGS, Encoding, Rule, Rules};
use crate::engine::{Settings, Stage, Stats};
use crate::graph::History;
use crate::mtgl::{self, ParameterSetting, PropertyFile, Specification};
use crate::trace::{self, Ending};

/// A property file, and which of its properties to take.
#[derive(clap::Args, Debug)]
pub struct PropertyOptions {
    /// The property file, or - for standard input
    #[arg(value_name = "PROPS")]
    pub file: PathBuf,
    /// Take only this property; may be repeated
    #[arg(long = "property", value_name = "NAME")]
    pub names: Vec<String>,
}

/// Values for parameters.
#[derive(clap::Args, Debug)]
pub struct ParameterOptions {
    /// Give a parameter a value; may be repeated
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = parse_setting)]
    pub settings: Vec<ParameterSetting>,
}

/// A trace, and how to see it.
#[derive(clap::Args, Debug)]
pub struct ViewOptions {
    /// The trace, or - for standard input. Several files are merged by time
    #[arg(value_name = "TRACE", required = true)]
    pub traces: Vec<PathBuf>,
    /// Evaluate at this time instead of the start
    #[arg(long, value_name = "TIME", value_parser = trace::parse_time, allow_hyphen_values = true)]
    at: Option<Number>,
    /// The trace is unfinished: what its future decides is pending. Changes at its last time may still come,
    /// but are taken to be complete
    #[arg(long)]
    open: bool,
    /// The observation lasted until this time
    #[arg(long, value_name = "TIME", value_parser = trace::parse_time, allow_hyphen_values = true)]
    end: Option<Number>,
    /// Each time but the start may be off by up to this much, such as 0.5 or 200ms
    #[arg(long, value_name = "DURATION", value_parser = trace::parse_duration)]
    skew: Option<Number>,
    #[command(flatten)]
    reading: TraceOptions,
}

/// How to encode and solve.
#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Solving")]
pub struct EngineOptions {
    /// How to encode; `tempograph encodings` describes each
    #[arg(long, default_value = "auto", value_parser = encoding_parser(&["auto"]))]
    encoding: std::option::Option<&'static Encoding>,
    /// Switch off a tuning rule; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    without: Vec<Rule>,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Ask the solver about every slice, even if the cache has the answer
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    pub solving: SolverOptions,
}

/// Properties that are checked against a history.
pub struct Loaded {
    pub specification: Specification,
    pub history: History,
    pub view: View,
}

impl PropertyOptions {
    /// Reads and parses the file.
    pub fn parse(&self) -> Result<PropertyFile, Diagnostic> {
        mtgl::parse(files::read_source(&self.file)?)
    }
}

impl ViewOptions {
    /// All files that are read for the trace.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.reading.flags.files(&self.traces)
    }

    /// Whether the trace is unfinished, and nothing says that its last time is complete.
    pub fn may_end_within_a_time(&self) -> bool {
        self.open && self.end.is_none()
    }

    /// Reads the properties that go with the trace.
    pub fn parse(&self, properties: &PropertyOptions) -> Result<PropertyFile, Diagnostic> {
        options::one_from_stdin(self.files().chain([&*properties.file]))?;
        properties.parse()
    }

    /// Reads the trace, up to its end as the flags state it.
    pub fn read(&self, threads: Option<usize>, stats: &Stats) -> Result<History, Diagnostic> {
        let ending =
            self.end.clone().map_or(if self.open { Ending::Open } else { Ending::Complete }, Ending::At);
        let mut history =
            stats.time(Stage::Read, || self.reading.read_all(&self.traces, threads, ending))?.history;
        self.end.iter().try_for_each(|end| crate::ask::observe_until(&mut history, end))?;
        Ok(history)
    }

    /// Checks the properties against the trace.
    pub fn resolve(
        &self,
        history: History,
        file: &PropertyFile,
        settings: &[ParameterSetting],
        stats: &Stats,
    ) -> Result<Loaded, Diagnostic> {
        let specification = stats.time(Stage::Reduce, || file.resolve(settings, Some(&history)))?;
        Ok(Loaded {
            specification,
            history,
            view: View { at: self.at.clone(), open: self.open, skew: self.skew.clone() },
        })
    }
}

impl EngineOptions {
    /// The settings. A solver that cannot be run is an error.
    pub fn settings(&self) -> Result<Settings, Diagnostic> {
        Ok(Settings {
            encoding: self.encoding,
            rules: Rules::ALL.without(&self.without),
            solver: self.solving.available_solver()?,
            threads: self.threads.map_or(Settings::default().threads, usize::from),
            cache: !self.no_cache,
            ..Settings::default()
        })
    }

    /// The time and memory for each property.
    pub fn limits(&self) -> Limits {
        self.solving.limits.limits()
    }
}

/// Takes the name of an encoding, or one of `others`, which gives `None`.
pub fn encoding_parser(
    others: &[&'static str],
) -> impl TypedValueParser<Value = Option<&'static Encoding>> + use<> {
    let names = others.iter().copied().chain(ENCODINGS.map(|encoding| encoding.name));
    PossibleValuesParser::new(names).map(|name| Encoding::named(&name))
}

fn parse_setting(text: &str) -> Result<ParameterSetting, String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok(ParameterSetting { name: name.trim().to_owned(), value: Some(value.to_owned()) })
}
