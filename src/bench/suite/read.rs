//! Reads a suite file.

use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use toml::Spanned;

use super::{Case, Configuration, Recipe, Rung, Suite};
use crate::base::budget::parse_bytes;
use crate::base::{Diagnostic, Number, Source, Span, files};
use crate::bench::baseline::Baseline;
use crate::bench::families::{self, MAX_SIZE, Request};

/// The most runs that a suite may ask for.
const MAX_RUNS: usize = 1_000_000;

/// What stands for each of the `sizes` in the command of stored instances.
const SIZE: &str = "{size}";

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
    family: Option<Spanned<String>>,
    size: Option<Spanned<usize>>,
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
    /// Reads and checks a suite.
    pub fn read(path: &Path) -> Result<Suite, Diagnostic> {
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
            let expected = expected.transpose()?;
            let is_stored = table.families.is_empty() && table.seeds.is_empty() && table.violations.is_none();
            let has_family = table.family.is_some() || table.size.is_some();
            let listed = match &table.command {
                Some(command) if command.is_empty() => {
                    return Err(self.error(spanned.span(), "`command` is empty"));
                }
                Some(command) if is_stored => self.stored(spanned, command)?,
                _ if has_family => {
                    let message = "`family` and `size` are for stored instances, which have a `command`";
                    let help = "generated ones have `families`, `sizes`, `seeds` and `violations`";
                    return Err(self.error(spanned.span(), message).with_help(help));
                }
                _ if table.families.is_empty() || table.sizes.is_empty() => {
                    return Err(self.error(
                        spanned.span(),
                        "instances need `families` and `sizes`, or only a `command`",
                    ));
                }
                _ => self.generated(table)?,
            };
            for case in listed {
                self.claim(&mut labels, &case.label, spanned.span())?;
                cases.push(Case { expected: expected.clone(), ..case });
            }
        }
        let generated = cases.iter().filter(|case| case.recipe.is_some());
        let series: FxHashSet<&String> =
            generated.filter_map(|case| Some(&case.rung.as_ref()?.series)).collect();
        let mut families = file.instances.iter().filter_map(|table| table.get_ref().family.as_ref());
        if let Some(family) = families.find(|family| series.contains(family.get_ref())) {
            let message = format!("`{}` also names generated instances of this suite", family.get_ref());
            return Err(self.error(family.span(), message).with_help("call the stored family otherwise"));
        }
        order_by_size(&mut cases);
        Ok(cases)
    }

    /// The one instance of a command or, with `sizes`, one for each.
    fn stored(&self, spanned: &Spanned<Instances>, command: &[String]) -> Result<Vec<Case>, Diagnostic> {
        let table = spanned.get_ref();
        let case =
            |label, rung, command| Case { label, recipe: None, rung, command: Some(command), expected: None };
        let sizes: Vec<&Spanned<usize>> = table.size.iter().chain(&table.sizes).collect();
        let family = match (&table.family, sizes.first()) {
            (None, None) => {
                return Ok(vec![case(
                    table.name.clone().unwrap_or_else(|| command.join(" ")),
                    None,
                    command.to_vec(),
                )]);
            }
            (None, Some(size)) => {
                let help = "add `family = \"NAME\"` for stored instances, or `families` for generated ones";
                return Err(self.error(size.span(), "a size needs a family").with_help(help));
            }
            (Some(family), None) => {
                return Err(self.error(family.span(), "a `family` needs a `size` or `sizes`"));
            }
            (Some(family), _) if family.get_ref().trim().is_empty() => {
                return Err(self.error(family.span(), "`family` is empty"));
            }
            (Some(family), _) => family.get_ref(),
        };
        if let Some(size) = table.size.as_ref().filter(|_| !table.sizes.is_empty()) {
            return Err(self.error(size.span(), "give `size` or `sizes`, not both"));
        }
        if let Some(size) = sizes.iter().find(|size| *size.get_ref() == 0) {
            return Err(self.error(size.span(), "a size must be at least 1"));
        }
        if sizes.len() > 1 && !command.iter().any(|argument| argument.contains(SIZE)) {
            let error = self.error(sizes[1].span(), "all sizes would run the same command");
            return Err(error.with_help(format!("write `{SIZE}` where the names of the files differ")));
        }
        let of_size = |size: usize| {
            let label = match &table.name {
                Some(name) if table.size.is_some() => name.clone(),
                name => format!("{}/{size}", name.as_ref().unwrap_or(family)),
            };
            let command = command.iter().map(|argument| argument.replace(SIZE, &size.to_string()));
            case(label, Some(Rung { series: family.clone(), size }), command.collect())
        };
        Ok(sizes.iter().map(|size| of_size(*size.get_ref())).collect())
    }

    fn expectation(&self, table: &Spanned<toml::Table>) -> Result<serde_json::Value, Diagnostic> {
        let value = serde_json::to_value(table.get_ref()).ok().filter(|value| value["name"].is_string());
        value.ok_or_else(|| self.error(table.span(), "an expected result needs a `name`"))
    }

    fn generated(&self, table: &Instances) -> Result<Vec<Case>, Diagnostic> {
        let (fixed, share, suffix) =
            self.setting(&table.violations, (0, Number::from(0), String::new()), violations)?;
        if let Some(size) = table.sizes.iter().find(|size| !(1..=MAX_SIZE).contains(size.get_ref())) {
            return Err(self.error(size.span(), format!("a size must be from 1 to {MAX_SIZE}")));
        }
        let mut sizes: Vec<usize> = table.sizes.iter().map(|size| *size.get_ref()).collect();
        sizes.sort_unstable();
        let mut cases = Vec::new();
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
                let (recipe, rung) =
                    (Some(Recipe { family, request }), Some(Rung { series: series.clone(), size }));
                cases.push(Case { label, recipe, rung, command: table.command.clone(), expected: None });
            }
        }
        Ok(cases)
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

/// Sorts the stored instances of each family by size, within the places that they have in the suite.
fn order_by_size(cases: &mut [Case]) {
    let mut families: FxHashMap<String, (Vec<usize>, Vec<Case>)> = FxHashMap::default();
    for (place, case) in cases.iter().enumerate() {
        if let (None, Some(rung)) = (&case.recipe, &case.rung) {
            let (places, members) = families.entry(rung.series.clone()).or_default();
            places.push(place);
            members.push(case.clone());
        }
    }
    for (places, mut members) in families.into_values() {
        members.sort_by_key(|case| case.rung.as_ref().map(|rung| rung.size));
        places.into_iter().zip(members).for_each(|(place, case)| cases[place] = case);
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
