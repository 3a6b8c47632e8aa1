//! Times as traces and flags spell them.

use super::dates;
use crate::base::Number;
use crate::base::number::NumberError;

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
#[derive(Clone, Debug, PartialEq)]
pub enum Stamp {
    /// In the trace's unit.
    Plain(Number),
    /// In seconds since 1970.
    Date(Number),
}

impl Stamp {
    /// Reads a number, a fraction or a date.
    pub fn parse(text: &str) -> Result<Stamp, String> {
        match text.trim().parse() {
            Ok(number) => Ok(Stamp::Plain(number)),
            Err(NumberError::Malformed) => dates::parse(text.trim()).map(Stamp::Date).ok_or_else(|| {
                format!("`{text}` is not a time: expected a number, a fraction or an ISO 8601 date")
            }),
            Err(cause) => Err(cause.to_string()),
        }
    }
}

/// Reads a number, a fraction, or an ISO 8601 date as seconds since 1970.
pub fn parse_time(text: &str) -> Result<Number, String> {
    Stamp::parse(text).map(|(Stamp::Plain(time) | Stamp::Date(time))| time)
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
