//! Dates and times of day, as exact seconds since 1970.

use crate::base::Number;

/// Reads an ISO 8601 date, perhaps with a time of day and an offset.
pub fn parse(text: &str) -> Option<Number> {
    let stamp = text
        .parse::<jiff::Timestamp>()
        .ok()
        .or_else(|| jiff::tz::Offset::UTC.to_timestamp(text.parse::<jiff::civil::DateTime>().ok()?).ok())?;
    Some(Number::ratio(stamp.as_nanosecond(), 1_000_000_000))
}
