//! What all readers share: the options, the folder and the warnings.

use std::path::PathBuf;

use super::change::Changes;
use super::time::{Spelling, Stamp};
use super::{DecimalMark, Folder, Format, TimeUnit};
use crate::base::{Diagnostic, Number};
use crate::graph::{History, Time, UnknownId};

/// How to read a trace. By default everything is recognised from the content.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub format: Option<Format>,
    /// What times that are plain numbers count, if not seconds.
    pub time_unit: Option<TimeUnit>,
    /// How dates are spelled: `day-first`, `month-first`, `excel`, or a `strftime` pattern.
    pub time_format: Option<String>,
    pub decimal_mark: Option<DecimalMark>,
    pub case_column: Option<String>,
    pub activity_column: Option<String>,
    pub time_column: Option<String>,
    /// The signature of a MonPoly log.
    pub signature: Option<PathBuf>,
    /// The most threads to use, if not one for each core.
    pub threads: Option<usize>,
}

/// One trace on its way in.
pub struct Reading<'a> {
    pub options: &'a ReadOptions,
    pub spelling: Spelling,
    pub folder: Folder,
    warnings: Vec<Diagnostic>,
    remarks: Vec<Remark>,
}

/// The most remarks that are kept. Their texts may quote the input, so there could be any number.
const MAX_REMARKS: usize = 100;

/// Something that is said once, however often it happens.
struct Remark {
    text: String,
    /// How often it happened, if that is worth saying.
    count: Option<usize>,
    first_line: Option<usize>,
}

impl<'a> Reading<'a> {
    /// The start of a trace that messages call `name`.
    pub fn new(name: &str, options: &'a ReadOptions) -> Result<Reading<'a>, Diagnostic> {
        let spelling = Spelling::new(options.time_format.as_deref(), options.time_unit)?;
        Ok(Reading {
            options,
            spelling,
            folder: Folder::new(name),
            warnings: Vec::new(),
            remarks: Vec::new(),
        })
    }

    /// What messages call the trace.
    pub fn name(&self) -> &str {
        &self.folder.so_far().source
    }

    /// A time in seconds.
    pub fn seconds(&mut self, stamp: Stamp) -> Number {
        match self.spelling.in_seconds(stamp) {
            Stamp::Plain(time) => time,
            Stamp::Date(time) => {
                self.folder.use_dates();
                time
            }
        }
    }

    /// Takes the next changes of the trace.
    pub fn take(&mut self, changes: Changes) -> Result<(), Diagnostic> {
        changes.iter().try_for_each(|change| self.folder.apply(change))
    }

    /// Moves the clock.
    pub fn clock(&mut self, stamp: Stamp) -> Result<(), Diagnostic> {
        let time = self.seconds(stamp);
        self.folder.clock(time)
    }

    /// Moves the clock to the unknown of this name.
    pub fn clock_to_unknown(&mut self, name: &str) -> Result<(), Diagnostic> {
        self.folder.clock_to(Time::Unknown(self.unknown_time(name)?))
    }

    /// The unknown of this name, as a time.
    pub fn unknown_time(&self, name: &str) -> Result<UnknownId, Diagnostic> {
        self.spelling.allow_unknown().map_err(|error| self.folder.place(error))?;
        self.folder.unknown(name)
    }

    /// Adds a warning about the trace, or one of its lines.
    pub fn warn(&mut self, line: Option<usize>, warning: Diagnostic) {
        self.warnings.push(warning.in_file(self.name(), line));
    }

    /// Counts one more of what a warning will sum up. It names the folder's line at the first.
    pub fn count(&mut self, what: &str) {
        match self.remarks.iter_mut().find(|remark| remark.text == what) {
            Some(remark) => remark.count = remark.count.map(|count| count + 1),
            None => self.remarks.push(Remark {
                text: what.to_owned(),
                count: Some(1),
                first_line: self.folder.line(),
            }),
        }
    }

    /// Warns at the folder's line, unless the same was said before.
    pub fn warn_once(&mut self, text: &str) {
        if self.remarks.len() < MAX_REMARKS && self.remarks.iter().all(|remark| remark.text != text) {
            self.remarks.push(Remark { text: text.to_owned(), count: None, first_line: self.folder.line() });
        }
    }

    /// The history and the warnings.
    pub fn finish(mut self) -> Result<(History, Vec<Diagnostic>), Diagnostic> {
        for Remark { text, count, first_line } in std::mem::take(&mut self.remarks) {
            let text = count.map_or_else(|| text.clone(), |count| format!("{text} ({count} in all)"));
            self.warn(first_line, Diagnostic::warning(text));
        }
        if let Some(warning) = self.doubt_about_unit() {
            self.warn(None, warning);
        }
        Ok((self.folder.finish()?, self.warnings))
    }

    fn doubt_about_unit(&self) -> Option<Diagnostic> {
        /// From 1980 to 2128.
        const PLAUSIBLE_SECONDS: std::ops::Range<i128> = 315_532_800..5_000_000_000;
        let history = self.folder.so_far();
        if history.has_dates || self.options.time_unit.is_some() {
            return None;
        }
        let end = history.times.last()?.known()?.floor().to_i128()?;
        let units = [("milli", "ms", 1000), ("micro", "us", 1_000_000), ("nano", "ns", 1_000_000_000)];
        let (prefix, flag, _) = units.iter().find(|unit| PLAUSIBLE_SECONDS.contains(&(end / unit.2)))?;
        let message =
            format!("times such as {end} look like {prefix}seconds since 1970, but are read as seconds");
        let help = format!("pass `--time-unit {flag}`, or `--time-unit s` to keep them as they are");
        Some(Diagnostic::warning(message).with_help(help))
    }
}
