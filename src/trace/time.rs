//! Times as traces and flags spell them.

use super::date_pattern::DatePattern;
use super::dates::{self, DateError, Order};
use super::input::excerpt;
use crate::base::number::NumberError;
use crate::base::{Diagnostic, Number};

/// What a time that is a plain number counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum TimeUnit {
    Ns,
    Us,
    Ms,
    S,
    Min,
    H,
    D,
}

impl TimeUnit {
    /// How long it is.
    pub fn seconds(self) -> Number {
        match self {
            TimeUnit::Ns => Number::ratio(1, 1_000_000_000),
            TimeUnit::Us => Number::ratio(1, 1_000_000),
            TimeUnit::Ms => Number::ratio(1, 1000),
            TimeUnit::S => Number::ONE,
            TimeUnit::Min => 60.into(),
            TimeUnit::H => 3600.into(),
            TimeUnit::D => 86_400.into(),
        }
    }
}

/// A time as it was written.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stamp {
    /// A number, in the trace's unit until [`Spelling::in_seconds`] scales it.
    Plain(Number),
    /// In seconds since 1970.
    Date(Number),
}

impl Stamp {
    /// Its number, whatever that counts.
    pub fn number(&self) -> &Number {
        let (Stamp::Plain(number) | Stamp::Date(number)) = self;
        number
    }
}

/// How the times of a trace are spelled, as far as that is known.
#[derive(Clone, Debug, Default)]
pub struct Spelling {
    order: Option<Order>,
    pattern: Option<DatePattern>,
    /// Whether numbers count days since 1899-12-30, as in spreadsheets.
    counts_days: bool,
    /// Whether the position of each record stands in for its time.
    by_position: bool,
    unit: Option<TimeUnit>,
    /// The zone of dates that have none; empty for UTC.
    zone: String,
}

impl Spelling {
    /// What `--time-format` and `--time-unit` say.
    pub fn new(format: Option<&str>, unit: Option<TimeUnit>) -> Result<Spelling, Diagnostic> {
        let mut spelling = Spelling { unit, ..Spelling::default() };
        match format {
            None => {}
            Some("day-first") => spelling.order = Some(Order::DayFirst),
            Some("month-first") => spelling.order = Some(Order::MonthFirst),
            Some("excel") => spelling.counts_days = true,
            Some("position") => spelling.by_position = true,
            Some(text) if text.contains('%') => {
                let refuse = |fault| Diagnostic::error(format!("`{text}` is no time format: {fault}"));
                let pattern = DatePattern::new(text).map_err(refuse)?;
                (spelling.order, spelling.pattern) = (pattern.order, Some(pattern));
            }
            Some(other) => {
                let help =
                    "use day-first, month-first, excel, position, or a pattern such as '%d/%m/%Y %H:%M'";
                return Err(Diagnostic::error(format!("`{other}` is no time format")).with_help(help));
            }
        }
        Ok(spelling)
    }

    /// Takes the order of day and month, unless it is known, from the first date that has only one.
    pub fn learn<'a>(&mut self, texts: impl IntoIterator<Item = &'a str>) {
        let shown_order = |text: &str| {
            let fits = |order| dates::parse(text, Some(order)).is_ok();
            // Only a date that starts with a day or a month can tell.
            let may_tell = text.bytes().take(3).any(|byte| matches!(byte, b'/' | b'-' | b'.'));
            let may_tell = may_tell && dates::parse(text, None) != Err(DateError::UnclearYear);
            match may_tell.then(|| (fits(Order::DayFirst), fits(Order::MonthFirst)))? {
                (true, false) => Some(Order::DayFirst),
                (false, true) => Some(Order::MonthFirst),
                _ => None,
            }
        };
        self.order = self.order.or_else(|| texts.into_iter().find_map(shown_order));
    }

    /// Whether a pattern is given, so that digits alone are a date too.
    pub fn has_pattern(&self) -> bool {
        self.pattern.is_some()
    }

    /// Whether numbers count a spreadsheet's days.
    pub fn counts_days(&self) -> bool {
        self.counts_days
    }

    /// Whether the position of each record stands in for its time.
    pub fn is_by_position(&self) -> bool {
        self.by_position
    }

    /// Puts dates without a zone into this one. Tells whether it is a zone.
    pub fn use_zone(&mut self, zone: &str) -> bool {
        zone.clone_into(&mut self.zone);
        dates::offset(zone, &Number::ZERO).is_some()
    }

    /// Reads how long an element lives: a number in the trace's unit, or one with a unit of its own.
    pub fn lifetime(&self, text: &str) -> Result<Number, Diagnostic> {
        let scaled = |number: Number| self.unit.map_or(number.clone(), |unit| &number * &unit.seconds());
        let seconds = text.trim().parse().map(scaled).or_else(|_| parse_duration(text)).ok();
        seconds.filter(|seconds| *seconds > Number::ZERO).ok_or_else(|| {
            Diagnostic::error(format!(
                "`{}` is no duration above zero, such as 600 or \"10min\"",
                excerpt(text)
            ))
        })
    }

    /// Reads a number, a fraction or a date. Where there is a pattern, nothing else is tried.
    #[inline]
    pub fn stamp(&self, text: &str) -> Result<Stamp, Diagnostic> {
        let text = text.trim();
        if let Some(pattern) = &self.pattern {
            let date = pattern.parse(text, &self.zone);
            return date.map(Stamp::Date).ok_or_else(|| self.explain(text, DateError::Malformed));
        }
        let starts_as_date = matches!(text.as_bytes(), [_, _, _, _, b'-', b'0'..=b'9', _, b'-', ..]);
        match if starts_as_date { Err(NumberError::Malformed) } else { text.parse() } {
            Ok(number) => Ok(self.stamp_of_number(number)),
            Err(cause @ NumberError::TooLong) => Err(Diagnostic::error(cause.to_string())),
            _ => self.date(text).map(Stamp::Date).map_err(|cause| self.explain(text, cause)),
        }
    }

    /// The same time, with a plain number scaled from the trace's unit to seconds.
    #[inline]
    pub fn in_seconds(&self, stamp: Stamp) -> Stamp {
        match (stamp, self.unit) {
            (Stamp::Plain(time), Some(unit)) => Stamp::Plain(&time * &unit.seconds()),
            (stamp, _) => stamp,
        }
    }

    /// Fails if times are scaled, which one that is unknown cannot be.
    pub fn allow_unknown(&self) -> Result<(), Diagnostic> {
        match self.unit {
            None | Some(TimeUnit::S) => Ok(()),
            Some(_) => Err(Diagnostic::error("`--time-unit` cannot scale a time that is unknown")),
        }
    }

    /// What a number stands for.
    #[inline]
    pub fn stamp_of_number(&self, number: Number) -> Stamp {
        if !self.counts_days {
            return Stamp::Plain(number);
        }
        // Spreadsheets round the fraction of a day, and resolve no more than milliseconds.
        let milliseconds = &(&number - &25_569.into()) * &86_400_000.into();
        Stamp::Date(&(&milliseconds + &Number::ratio(1, 2)).floor() * &Number::ratio(1, 1000))
    }

    /// Reads the date in an attribute, which may be spelled otherwise than the trace's times.
    pub fn date(&self, text: &str) -> Result<Number, DateError> {
        if let Some(pattern) = &self.pattern {
            let has_whole_year = || text.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() >= 4);
            match pattern.parse(text, &self.zone) {
                Some(date) => return Ok(date),
                // Which of its numbers is the year would be a guess.
                None if !has_whole_year() => return Err(DateError::Malformed),
                None => {}
            }
        }
        dates::parse_in(text, self.order, &self.zone)
    }

    /// The error for a text that gave no date.
    #[cold]
    pub fn explain(&self, text: &str, cause: DateError) -> Diagnostic {
        let fits_other_order =
            [Order::DayFirst, Order::MonthFirst].iter().any(|it| dates::parse(text, Some(*it)).is_ok());
        let (fault, help) = match (cause, &self.pattern, self.order) {
            (_, Some(pattern), _) => (
                format!("does not fit the pattern `{}`", pattern.text()),
                "every time must fit `--time-format`; `%.f` is a fraction that may be missing",
            ),
            (DateError::UnclearYear, ..) => (
                "may have the year first or last".to_owned(),
                "pass `--time-format day-first`, or a pattern such as `--time-format '%y-%m-%d %H:%M:%S'`",
            ),
            (DateError::Ambiguous, ..) => (
                "may have the day or the month first".to_owned(),
                "pass `--time-format day-first` or `--time-format month-first`",
            ),
            (DateError::UnclearZone, ..) => (
                "has an unknown or ambiguous time zone".to_owned(),
                "write the zone as an offset, such as +01:00",
            ),
            (_, _, Some(order)) if fits_other_order => (
                format!(
                    "is no date with the {} first",
                    if order == Order::DayFirst { "day" } else { "month" }
                ),
                "all dates must have one order, which `--time-format` or the first clear date sets",
            ),
            _ => (
                "is not a time".to_owned(),
                "expected a number, a fraction or a date such as 2024-03-14T15:09:00Z; `--time-format` takes other spellings",
            ),
        };
        Diagnostic::error(format!("`{}` {fault}", excerpt(text))).with_help(help)
    }
}

/// Reads a number, a fraction, or an ISO 8601 date as seconds since 1970.
pub fn parse_time(text: &str) -> Result<Number, String> {
    match Spelling::default().stamp(text) {
        Ok(Stamp::Plain(time) | Stamp::Date(time)) => Ok(time),
        Err(error) => Err(format!("{}: expected a number, a fraction or an ISO 8601 date", error.message())),
    }
}

/// Reads a number of seconds that is not negative, or a number with a unit.
pub fn parse_duration(text: &str) -> Result<Number, String> {
    let (digits, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let unit = if unit.is_empty() { Some(TimeUnit::S) } else { clap::ValueEnum::from_str(unit, false).ok() };
    let duration =
        unit.zip(digits.trim().parse::<Number>().ok()).map(|(unit, number)| &unit.seconds() * &number);
    duration
        .filter(|duration| !duration.is_negative())
        .ok_or("expected a duration such as 0.5, 200ms or 2min".to_owned())
}

/// A time as people read it: a date in UTC if the trace has dates and one is exact, else a number.
pub fn show_time(time: &Number, has_dates: bool) -> String {
    has_dates.then(|| as_date(time)).flatten().unwrap_or_else(|| time.to_string())
}

/// The ISO 8601 spelling of seconds since 1970, if there is an exact one.
pub fn as_date(time: &Number) -> Option<String> {
    const YEAR_ONE: i128 = -62_135_596_800;
    let whole = time.floor();
    let seconds = i64::try_from(whole.to_i128().filter(|seconds| *seconds >= YEAR_ONE)?).ok()?;
    let date = jiff::Timestamp::from_second(seconds).ok()?.to_string();
    let fraction = (time - &whole).to_decimal()?;
    Some(format!("{}{}Z", date.trim_end_matches('Z'), &fraction[1..]))
}

/// A time of day such as `09:26:30.5`, from the ticks since midnight. There are a power of ten to the second.
pub fn spell_clock(ticks: i128, per_second: i128) -> String {
    let (seconds, fraction) =
        (ticks / per_second, Number::ratio((ticks % per_second).abs(), per_second).to_string());
    format!("{:02}:{:02}:{:02}{}", seconds / 3600, seconds / 60 % 60, seconds % 60, &fraction[1..])
}
