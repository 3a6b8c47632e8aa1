//! What all readers share: the options, the folder and the warnings.

use std::path::PathBuf;

use super::change::Changes;
use super::merge::Held;
use super::time::{Spelling, Stamp};
use super::{DecimalMark, Folder, Format, TimeUnit};
use crate::base::{Cancellation, Diagnostic, Number, Source};
use crate::graph::{History, Time, UnknownId};

/// How to read a trace. By default everything is recognised from the content.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub format: Option<Format>,
    /// What times that are plain numbers count, if not seconds.
    pub time_unit: Option<TimeUnit>,
    /// How dates are spelled: `day-first`, `month-first`, `excel`, `position`, or a `strftime` pattern.
    pub time_format: Option<String>,
    pub decimal_mark: Option<DecimalMark>,
    pub case_column: Option<String>,
    pub activity_column: Option<String>,
    /// The column of times, or those of dates and of times of day.
    pub time_columns: Vec<String>,
    /// The names of the columns of a table that has no header.
    pub columns: Vec<String>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// The jq program that turns records into changes.
    pub map: Option<Source>,
    /// What a map sees as `$key`, if not `id`.
    pub key: Option<String>,
    /// Whether changes may be out of order.
    pub sorts: bool,
    /// The seconds for which an edge of an edge list, or an instant of a dynamic graph, lasts.
    pub duration: Option<Number>,
    pub ending: Ending,
    /// The signature of a MonPoly log.
    pub signature: Option<PathBuf>,
    /// The most threads to use, if not one for each core.
    pub threads: Option<usize>,
    pub cancellation: Cancellation,
}

/// What is known of the time after a trace's last line. It decides which elements still expire.
#[derive(Clone, Debug, Default)]
pub enum Ending {
    /// Nothing more happened.
    #[default]
    Complete,
    /// More may come at any time.
    Open,
    /// Nothing more happened until this time.
    At(Number),
}

/// A trace that was read.
pub struct Trace {
    pub history: History,
    pub warnings: Vec<Diagnostic>,
    /// For each table, which of its columns were taken for what.
    pub columns: Vec<String>,
}

/// One trace on its way in.
pub struct Reading<'a> {
    pub options: &'a ReadOptions,
    pub spelling: Spelling,
    pub folder: Folder,
    pub warnings: Vec<Diagnostic>,
    /// For each table, which of its columns were taken for what.
    pub columns: Vec<String>,
    /// How many records the earlier files and this one have had, so that positions and ids go on counting.
    pub records: i64,
    /// Whether a complete trace goes on until its last element has expired.
    pub awaits_expiry: bool,
    /// The changes so far, if they must be sorted before they are folded.
    pub held: Option<Held>,
    remarks: Vec<Remark>,
}

/// The most remarks that are kept. Their texts may quote the input, so there could be any number.
const MAX_REMARKS: usize = 100;
const FURTHER: &str = "further warnings are not shown";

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
            columns: Vec::new(),
            records: 0,
            awaits_expiry: false,
            held: options.sorts.then(Held::default),
            remarks: Vec::new(),
        })
    }

    /// Goes on to another file of the same trace.
    pub fn next_file(&mut self, name: &str) -> Result<(), Diagnostic> {
        self.sum_up();
        self.spelling = Spelling::new(self.options.time_format.as_deref(), self.options.time_unit)?;
        self.folder.in_file(name);
        self.folder.at_line(0);
        Ok(())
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

    /// Holds back the changes that follow, as they may be out of order.
    pub fn hold(&mut self) {
        self.held.get_or_insert_default();
    }

    /// Takes the next changes of the trace.
    pub fn take(&mut self, changes: Changes) -> Result<(), Diagnostic> {
        match &mut self.held {
            Some(held) => held.push(&self.folder.so_far().source, changes),
            None => changes.iter().try_for_each(|change| self.folder.apply(change))?,
        }
        Ok(())
    }

    /// Counts a record, and gives its position if that stands in for its time.
    pub fn next_position(&mut self) -> Option<i64> {
        self.records += 1;
        self.spelling.is_by_position().then_some(self.records - 1)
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
        let is_full = self.remarks.len() >= MAX_REMARKS;
        match self.remarks.iter_mut().find(|remark| remark.text == what) {
            Some(remark) => remark.count = remark.count.map(|count| count + 1),
            None if is_full && what != FURTHER => self.count(FURTHER),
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

    /// The warnings since the last call, for a trace that has no end at which they could be summed up.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.remarks.iter_mut().for_each(|remark| remark.count = None);
        self.sum_up();
        std::mem::take(&mut self.warnings)
    }

    /// Folds what was held back, and gives the history with the warnings.
    pub fn finish(mut self) -> Result<Trace, Diagnostic> {
        self.sum_up();
        let name = self.name().to_owned();
        self.held.take().map_or(Ok(()), |held| held.fold(&mut self.folder))?;
        self.folder.in_file(&name);
        self.await_expiry()?;
        self.warnings.extend(self.folder.waiting_edges());
        if let Some(warning) = self.doubt_about_unit() {
            self.warn(None, warning);
        }
        match self.folder.finish() {
            Ok(history) => Ok(Trace { history, warnings: self.warnings, columns: self.columns }),
            // No warning is shown after an error, and the first may tell why nothing was read.
            Err(empty) => {
                Err(self.warnings.first().map_or(empty.clone(), |first| empty.with_help(first.message())))
            }
        }
    }

    fn sum_up(&mut self) {
        for Remark { text, count, first_line } in std::mem::take(&mut self.remarks) {
            let text = count.map_or_else(|| text.clone(), |count| format!("{text} ({count} in all)"));
            self.warn(first_line, Diagnostic::warning(text));
        }
    }

    /// Moves the clock as far past the last line as elements are known to go on expiring.
    fn await_expiry(&mut self) -> Result<(), Diagnostic> {
        let Some(last) = self.folder.last_expiry() else { return Ok(()) };
        let until = match &self.options.ending {
            Ending::At(end) => end.min(last),
            Ending::Complete if self.awaits_expiry => last,
            Ending::Complete | Ending::Open => return Ok(()),
        };
        let now = self.folder.so_far().times.last().and_then(Time::known);
        if Some(until) > now { self.folder.clock(until.clone()) } else { Ok(()) }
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
