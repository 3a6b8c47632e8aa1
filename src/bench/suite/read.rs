//! Reads a suite file.

use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use toml::Spanned;

use super::{Case, Configuration, Recipe, Suite};
use crate::base::{Diagnostic, Number, Source, Span, files};
use crate::bench::baseline::Baseline;
use crate::bench::families::{self, MAX_SIZE, Request};

/// The most runs that a suite may ask for.
const MAX_RUNS: usize = 1_000_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SuiteFile {
    timeout: Option<Spanned<f64>>,
    memory: Option<Spanned<String>>,
    repetitions: Option<Spanned<usize>>,
    #[serde(default)]
    ladder: bool,
    #[serde(default)]
    baselines: Vec<Spanned<Baseline>>,
    #[serde(default)]
    instances: Vec<Spanned<Instances>>,
    #[serde(default)]
    configurations: Vec<Spanned<Configurations>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct Instances {
    name: Option<String>,
    families: Vec<Spanned<String>>,
    sizes: Vec<Spanned<usize>>,
    seeds: Vec<u64>,
    violations: Option<Spanned<toml::Value>>,
    command: Option<Vec<String>>,
    expected: Option<Vec<Spanned<toml::Table>>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct Configurations {
    name: Option<String>,
    encodings: Vec<String>,
    methods: Vec<String>,
    solvers: Vec<String>,
    flags: Vec<String>,
}

struct Reader(Source);

impl Suite {
    /// Reads and checks a suite. `parse_bytes` reads a size as the command line does.
    pub fn read(path: &Path, parse_bytes: fn(&str) -> Result<u64, String>) -> Result<Suite, Diagnostic> {
        let reader = Reader(files::read_source(path)?);
        let whole = |message: &str| Diagnostic::error(message).in_file(reader.0.name(), None);
        let file: SuiteFile = toml::from_str(reader.0.text()).map_err(|cause| match cause.span() {
            Some(span) => reader.error(span, cause.message()),
            None => whole(cause.message()),
        })?;
        if file.instances.is_empty() {
            return Err(whole("the suite has no instances").with_help("add a table `[[instances]]`"));
        }
        let repetitions = reader.setting(&file.repetitions, 1, |count| {
            Some(*count).filter(|count| *count > 0).ok_or("expected at least one repetition".to_owned())
        })?;
        if file.runs().saturating_mul(repetitions) > MAX_RUNS {
            return Err(whole(&format!("the suite has more than the limit of {MAX_RUNS} runs")));
        }
        let timeout = reader.setting(&file.timeout, Duration::from_secs(60), |seconds| {
            let time = Duration::try_from_secs_f64(*seconds).ok().filter(|time| !time.is_zero());
            time.ok_or("expected a positive number of seconds".to_owned())
        })?;
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        Ok(Suite {
            folder: folder.unwrap_or(Path::new(".")).to_owned(),
            timeout,
            memory_bytes: reader.setting(&file.memory, 4 << 30, |text| parse_bytes(text))?,
            repetitions,
            ladder: file.ladder,
            cases: reader.cases(&file)?,
            configurations: reader.configurations(&file)?,
        })
    }
}

impl SuiteFile {
    fn runs(&self) -> usize {
        let product = |lengths: [usize; 3]| {
            lengths.into_iter().fold(1, |all, length| length.max(1).saturating_mul(all))
        };
        let instances = self.instances.iter().map(Spanned::get_ref);
        let instances =
            instances.map(|table| product([table.families.len(), table.sizes.len(), table.seeds.len()]));
        let configurations = self.configurations.iter().map(Spanned::get_ref);
        let configurations = configurations
            .map(|table| product([table.encodings.len(), table.methods.len(), table.solvers.len()]));
        let configurations = configurations.fold(self.baselines.len(), usize::saturating_add).max(1);
        instances.fold(0, usize::saturating_add).saturating_mul(configurations)
    }
}

impl Reader {
    fn error(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        self.0.error(Span { start: span.start, end: span.end }, message)
    }

    fn setting<Raw, T>(
        &self,
        raw: &Option<Spanned<Raw>>,
        default: T,
        convert: impl Fn(&Raw) -> Result<T, String>,
    ) -> Result<T, Diagnostic> {
        raw.as_ref()
            .map_or(Ok(default), |raw| convert(raw.get_ref()).map_err(|why| self.error(raw.span(), why)))
    }

    /// Results are told apart by their labels.
    fn claim(
        &self,
        taken: &mut FxHashSet<String>,
        label: &str,
        span: Range<usize>,
    ) -> Result<(), Diagnostic> {
        if taken.insert(label.to_owned()) {
            return Ok(());
        }
        Err(self.error(span, format!("`{label}` occurs twice")).with_help("drop one, or give it a `name`"))
    }

    fn cases(&self, file: &SuiteFile) -> Result<Vec<Case>, Diagnostic> {
        let (mut cases, mut labels) = (Vec::new(), FxHashSet::default());
        for spanned in &file.instances {
            let table = spanned.get_ref();
            let expected =
                table.expected.as_ref().map(|all| all.iter().map(|one| self.expectation(one)).collect());
            let (command, expected) = (table.command.clone(), expected.transpose()?);
            let is_stored = table.families.is_empty() && table.sizes.is_empty();
            let labelled = match &command {
                Some(command) if command.is_empty() => {
                    return Err(self.error(spanned.span(), "`command` is empty"));
                }
                Some(command) if is_stored && table.seeds.is_empty() && table.violations.is_none() => {
                    vec![(table.name.clone().unwrap_or_else(|| command.join(" ")), None)]
                }
                _ if table.families.is_empty() || table.sizes.is_empty() => {
                    return Err(self.error(
                        spanned.span(),
                        "instances need `families` and `sizes`, or only a `command`",
                    ));
                }
                _ => self.recipes(table)?,
            };
            for (label, recipe) in labelled {
                self.claim(&mut labels, &label, spanned.span())?;
                cases.push(Case { label, recipe, command: command.clone(), expected: expected.clone() });
            }
        }
        Ok(cases)
    }

    fn expectation(&self, table: &Spanned<toml::Table>) -> Result<serde_json::Value, Diagnostic> {
        let value = serde_json::to_value(table.get_ref()).ok().filter(|value| value["name"].is_string());
        value.ok_or_else(|| self.error(table.span(), "an expected result needs a `name`"))
    }

    fn recipes(&self, table: &Instances) -> Result<Vec<(String, Option<Recipe>)>, Diagnostic> {
        let (fixed, share, suffix) =
            self.setting(&table.violations, (0, Number::from(0), String::new()), violations)?;
        if let Some(size) = table.sizes.iter().find(|size| !(1..=MAX_SIZE).contains(size.get_ref())) {
            return Err(self.error(size.span(), format!("a size must be from 1 to {MAX_SIZE}")));
        }
        let mut sizes: Vec<usize> = table.sizes.iter().map(|size| *size.get_ref()).collect();
        sizes.sort_unstable();
        let mut recipes = Vec::new();
        for name in &table.families {
            let span = Span { start: name.span().start, end: name.span().end };
            let family = families::named(name.get_ref()).map_err(|error| error.at(&self.0, span))?.name;
            let series = format!(
                "{family}{suffix}{}",
                table.name.as_ref().map_or(String::new(), |name| format!(" {name}"))
            );
            for (size, seed) in
                sizes.iter().flat_map(|size| or_default(&table.seeds).map(move |seed| (*size, seed)))
            {
                let rounded_up = -&(&share * &Number::from(-(size as i64))).floor();
                let violations = fixed + rounded_up.to_i128().unwrap_or(0) as usize;
                let request = Request { size, seed: seed.unwrap_or(1), violations };
                let label =
                    format!("{series}/{size}{}", seed.map_or(String::new(), |seed| format!("#{seed}")));
                recipes.push((label, Some(Recipe { family, series: series.clone(), request })));
            }
        }
        Ok(recipes)
    }

    fn configurations(&self, file: &SuiteFile) -> Result<Vec<Configuration>, Diagnostic> {
        let (mut all, mut labels) = (Vec::new(), FxHashSet::default());
        let default = [Spanned::new(0..0, Configurations::default())];
        for spanned in if file.configurations.is_empty() { &default } else { &file.configurations[..] } {
            let table = spanned.get_ref();
            let name = table.name.clone().or((!table.flags.is_empty()).then(|| table.flags.join(" ")));
            for encoding in or_default(&table.encodings) {
                for method in or_default(&table.methods) {
                    for solver in or_default(&table.solvers) {
                        let words: Vec<&str> = [&encoding, &method, &solver, &name]
                            .into_iter()
                            .flatten()
                            .map(String::as_str)
                            .collect();
                        let label = if words.is_empty() { "default".to_owned() } else { words.join(" ") };
                        self.claim(&mut labels, &label, spanned.span())?;
                        let (encoding, method, flags) =
                            (encoding.clone(), method.clone(), table.flags.clone());
                        all.push(Configuration {
                            label,
                            encoding,
                            method,
                            solver,
                            flags,
                            ..Configuration::default()
                        });
                    }
                }
            }
        }
        for baseline in &file.baselines {
            let label = baseline.get_ref().name().to_owned();
            self.claim(&mut labels, &label, baseline.span())?;
            all.push(Configuration {
                label,
                baseline: Some(*baseline.get_ref()),
                ..Configuration::default()
            });
        }
        Ok(all)
    }
}

/// A fixed number of faults, a share of the size, and how a label shows them.
fn violations(value: &toml::Value) -> Result<(usize, Number, String), String> {
    let percent = value.as_str().and_then(|text| text.strip_suffix('%')?.trim().parse::<Number>().ok());
    match (value.as_integer().map(usize::try_from), percent) {
        (Some(Ok(0)), _) => Ok((0, Number::from(0), String::new())),
        (Some(Ok(count)), _) => Ok((count, Number::from(0), format!("+{count}"))),
        (_, Some(percent)) if !percent.is_negative() && percent <= Number::from(100) => {
            Ok((0, &percent * &Number::ratio(1, 100), format!("+{percent}%")))
        }
        _ => Err("expected a number of faults, or a share such as \"1%\"".to_owned()),
    }
}

/// Each of the values, or `None` once if there are none.
fn or_default<T: Clone>(values: &[T]) -> impl Iterator<Item = Option<T>> {
    values.iter().cloned().map(Some).chain(values.is_empty().then_some(None))
}
