//! Dates in their usual spellings, as exact seconds since 1970. Without a zone, a date is in UTC.

use jiff::civil::Date;
use jiff::tz::{Offset, TimeZone};
use smallvec::SmallVec;

use crate::base::Number;

/// Which comes first in a date such as 03/04/2024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    DayFirst,
    MonthFirst,
}

/// Why a text gives no date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateError {
    Malformed,
    /// It is a date in either [`Order`].
    Ambiguous,
    /// It is a date with its two-digit year first, and another with it last.
    UnclearYear,
    /// It is a date, but what follows is no zone that has one meaning.
    UnclearZone,
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Abbreviations with their hours east of UTC. Those with several meanings (BST, CST, IST) are left out.
const ZONES: [(&str, i64); 22] = [
    ("z", 0),
    ("ut", 0),
    ("utc", 0),
    ("gmt", 0),
    ("wet", 0),
    ("west", 1),
    ("cet", 1),
    ("cest", 2),
    ("mez", 1),
    ("mesz", 2),
    ("eet", 2),
    ("eest", 3),
    ("jst", 9),
    ("aest", 10),
    ("aedt", 11),
    ("edt", -4),
    ("est", -5),
    ("cdt", -5),
    ("mdt", -6),
    ("mst", -7),
    ("pdt", -7),
    ("pst", -8),
];

/// Reads a date, perhaps with a time of day and a zone. Without an `order`, it must have only one reading.
pub fn parse(text: &str, order: Option<Order>) -> Result<Number, DateError> {
    parse_in(text, order, "")
}

/// The same, where a date without a zone of its own is in `usual_zone`.
pub fn parse_in(text: &str, order: Option<Order>, usual_zone: &str) -> Result<Number, DateError> {
    parse_rfc_3339(text, usual_zone).map_or_else(|| parse_any(text, order, usual_zone), Ok)
}

/// A quick way for what machines write by the million: `2024-03-14T15:09:00.123Z`, or with an offset or no zone.
fn parse_rfc_3339(text: &str, usual_zone: &str) -> Option<Number> {
    let (bytes, mut rest) = (text.as_bytes().first_chunk::<19>()?, text.get(19..)?);
    let [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b' ', _, _, b':', _, _, b':', _, _] = bytes else {
        return None;
    };
    let value = |digits: &[u8]| {
        digits
            .iter()
            .try_fold(0, |sum, digit| digit.is_ascii_digit().then(|| 10 * sum + i64::from(digit - b'0')))
    };
    let pair = |at: usize, below: i64| value(&bytes[at..at + 2]).filter(|value| *value < below);
    let date = Date::new(value(&bytes[..4])? as i16, pair(5, 13)? as i8, pair(8, 32)? as i8).ok()?;
    let local = seconds_at(date) + pair(11, 24)? * 3600 + pair(14, 60)? * 60 + pair(17, 60)?;
    let mut fraction = "";
    if let Some(after) = rest.strip_prefix('.') {
        rest = after;
        fraction =
            Some(take_while(&mut rest, u8::is_ascii_digit)).filter(|it| (1..=9).contains(&it.len()))?;
    }
    let offset = match rest.as_bytes() {
        [b'Z'] => 0,
        [] => offset(usual_zone, &local.into())?,
        [b'+' | b'-', _, _, b':', _, _] => offset(rest, &local.into())?,
        _ => return None,
    };
    let per_second = 10_i128.pow(fraction.len() as u32);
    Some(Number::ratio(
        i128::from(local - offset) * per_second + i128::from(value(fraction.as_bytes())?),
        per_second,
    ))
}

fn parse_any(text: &str, order: Option<Order>, usual_zone: &str) -> Result<Number, DateError> {
    if let Some(extended) = from_basic_format(text) {
        return parse_in(&extended, order, usual_zone);
    }
    let (day, mut rest) = split_at_clock(text);
    let clock = if rest.is_empty() { Some(Number::ZERO) } else { take_clock(&mut rest) };
    let clock = clock.ok_or(DateError::Malformed)?;
    // `date` and JavaScript put the year last: `Tue Jan 2 10:00:00 UTC 2024`.
    let (zone, year) = match rest.rsplit_once(' ') {
        Some((zone, year)) if year.len() == 4 && digits(year).is_some() => (zone, year),
        _ => (rest, ""),
    };
    let date = calendar_date(day, year, order)?;
    let local = &clock + &seconds_at(date).into();
    let zone = Some(zone.trim()).filter(|zone| !zone.is_empty()).unwrap_or(usual_zone);
    Ok(&local - &offset(zone, &local).ok_or(DateError::UnclearZone)?.into())
}

fn seconds_at(date: Date) -> i64 {
    date.duration_since(Date::constant(1970, 1, 1)).as_secs()
}

fn digits(text: &str) -> Option<i64> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse::<u32>().ok().map(i64::from)).flatten()
}

fn take_while<'a>(rest: &mut &'a str, accepts: fn(&u8) -> bool) -> &'a str {
    let (taken, remainder) = rest.split_at(rest.bytes().take_while(accepts).count());
    *rest = remainder;
    taken
}

/// `20240102T101500Z` with its separators.
fn from_basic_format(text: &str) -> Option<String> {
    let (day, rest) = (text.get(..8)?, text[8..].strip_prefix(['T', ' '])?);
    digits(day)?;
    let clock = match (rest.get(..4).and_then(digits), rest.get(4..6).and_then(digits)) {
        (Some(_), Some(_)) => format!("{}:{}:{}", &rest[..2], &rest[2..4], &rest[4..]),
        (Some(_), None) => format!("{}:{}", &rest[..2], &rest[2..]),
        _ => rest.to_owned(),
    };
    Some(format!("{}-{}-{} {clock}", &day[..4], &day[4..6], &day[6..]))
}

/// What comes before the time of day, and the rest.
fn split_at_clock(text: &str) -> (&str, &str) {
    let Some(colon) = text.find(':') else { return (text, "") };
    let day = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    // Web servers write `02/Jan/2024:10:00:00`.
    if colon - day.len() == 4 { (&text[..colon], &text[colon + 1..]) } else { text.split_at(day.len()) }
}

/// Takes `H:MM[:SS[.fraction]] [am|pm]`, and gives the seconds since midnight.
fn take_clock(rest: &mut &str) -> Option<Number> {
    let mut hour = digits(take_while(rest, u8::is_ascii_digit))?;
    let mut parts = [None; 2];
    for (index, part) in parts.iter_mut().enumerate() {
        match rest.strip_prefix(':') {
            Some(after) => *rest = after,
            None if index == 0 => return None,
            None => break,
        }
        *part = Some(Some(take_while(rest, u8::is_ascii_digit)).filter(|it| it.len() <= 2).and_then(digits)?);
    }
    let mut fraction = Number::ZERO;
    if let Some(after) = rest.strip_prefix(['.', ',']) {
        // `09:26.5` is half past a minute in ISO 8601, and minutes and seconds in a spreadsheet.
        parts[1]?;
        *rest = after;
        fraction = format!("0.{}", take_while(rest, u8::is_ascii_digit)).parse().ok()?;
    }
    for (marker, shift) in [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)] {
        if let Some((word, after)) = rest.trim_start().split_at_checked(marker.len())
            && word.eq_ignore_ascii_case(marker)
            && !after.starts_with(char::is_alphabetic)
        {
            hour = (hour <= 12).then_some(hour % 12 + shift)?;
            *rest = after;
        }
    }
    let [minute, second] = parts.map(|part| part.unwrap_or(0));
    let is_end_of_day = (hour, minute, second) == (24, 0, 0) && fraction.is_zero();
    (hour < 24 && minute < 60 && second <= 60 || is_end_of_day)
        .then(|| &Number::from(hour * 3600 + minute * 60 + second) + &fraction)
}

fn calendar_date(text: &str, late_year: &str, order: Option<Order>) -> Result<Date, DateError> {
    let (numbers, named_month) = date_fields(text, late_year).ok_or(DateError::Malformed)?;
    let date = |year: &str, month: i64, day: &str| {
        let year = match (year.len(), digits(year)?) {
            (4, year) => year,
            // As in POSIX, 69 to 99 lie in the last century.
            (2, year) => year + if year < 69 { 2000 } else { 1900 },
            _ => return None,
        };
        let day = digits(day).filter(|_| day.len() <= 2)?;
        Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
    };
    let numeric = |year, month: &str, day| date(year, digits(month).filter(|_| month.len() <= 2)?, day);
    let found = match (numbers.as_slice(), named_month) {
        (&[year, day], Some(month)) if year.len() == 4 => date(year, month, day),
        (&[day, year], Some(month)) => date(year, month, day),
        (&[year, month, day], None) if year.len() == 4 => numeric(year, month, day),
        // Without a time of day, `1.2.10` is more likely a version, and `12-03-45` a code.
        (&[_, _, year], None) if year.len() == 2 && order.is_none() && is_bare_code(text) => None,
        (&[first, second, last], None)
            if order.is_none()
                && text.contains('-')
                && last.len() == 2
                && first != last
                && first.len() == 2
                && numeric(first, second, last).is_some()
                && numeric(last, second, first).is_some() =>
        {
            return Err(DateError::UnclearYear);
        }
        (&[first, second, year], None) => {
            let (day_first, month_first) = (numeric(year, second, first), numeric(year, first, second));
            match order.or(text.contains('.').then_some(Order::DayFirst)) {
                Some(Order::DayFirst) => day_first,
                Some(Order::MonthFirst) => month_first,
                None if day_first.zip(month_first).is_some_and(|(a, b)| a != b) => {
                    return Err(DateError::Ambiguous);
                }
                None => day_first.or(month_first),
            }
        }
        _ => None,
    };
    found.ok_or(DateError::Malformed)
}

fn is_bare_code(text: &str) -> bool {
    !text.contains('/')
        && text.ends_with(|last: char| last.is_ascii_digit())
        && text.len() != "02.01.24".len()
}

/// The numbers in a date, and the month if it is named.
fn date_fields<'a>(mut rest: &'a str, late_year: &'a str) -> Option<(SmallVec<[&'a str; 4]>, Option<i64>)> {
    let (mut numbers, mut month) = (SmallVec::new(), None);
    let is_separator = |c: char| c.is_whitespace() || matches!(c, '-' | '/' | '.' | ',');
    if rest.starts_with(is_separator) {
        return None;
    }
    while !rest.is_empty() && numbers.len() <= 3 {
        if rest.starts_with(|c: char| c.is_ascii_digit()) {
            numbers.push(take_while(&mut rest, u8::is_ascii_digit));
        } else {
            let word = take_while(&mut rest, u8::is_ascii_alphabetic);
            let begins = |name: &str| {
                word.len() >= 3 && name.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word))
            };
            let is_filler =
                ["t", "at", "of", "st", "nd", "rd", "th"].iter().any(|it| it.eq_ignore_ascii_case(word));
            match MONTHS.into_iter().position(begins) {
                Some(index) if month.is_none() => month = Some(index as i64 + 1),
                None if is_filler || WEEKDAYS.into_iter().any(begins) => {}
                _ => return None,
            }
        }
        rest = rest.trim_start_matches(is_separator);
    }
    numbers.extend((!late_year.is_empty()).then_some(late_year));
    Some((numbers, month))
}

/// The seconds by which a zone is ahead of UTC at a `local` time.
pub fn offset(zone: &str, local: &Number) -> Option<i64> {
    if zone.is_empty() {
        return Some(0);
    }
    let mut rest = zone;
    let word = take_while(&mut rest, u8::is_ascii_alphabetic);
    let named = ZONES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, hours)| hours * 3600);
    let Some(mut unsigned) = rest.trim_start().strip_prefix(['+', '-', '−']) else {
        return named
            .filter(|_| is_remark(rest))
            .or_else(|| region_offset(zone.trim_matches(['[', ']']), local));
    };
    let amount = take_while(&mut unsigned, |byte| byte.is_ascii_digit() || *byte == b':');
    let without_colon = || if amount.len() > 2 { amount.split_at(amount.len() - 2) } else { (amount, "0") };
    let (hours, minutes) = amount.split_once(':').unwrap_or_else(without_colon);
    let (hours, minutes) = (digits(hours).filter(|it| *it < 24)?, digits(minutes).filter(|it| *it < 60)?);
    let sign = if rest.trim_start().starts_with('+') { 1 } else { -1 };
    ((word.is_empty() || named == Some(0)) && is_remark(unsigned))
        .then_some(sign * (hours * 3600 + minutes * 60))
}

/// Whether what follows an offset only names it: `[Europe/Berlin]`, `(CET)` or ` CET`.
fn is_remark(text: &str) -> bool {
    let is_word =
        text.strip_prefix(' ').is_some_and(|word| word.bytes().all(|byte| byte.is_ascii_uppercase()));
    text.is_empty() || is_word || text.trim_start().starts_with(['[', '(']) && text.ends_with([']', ')'])
}

/// The offset of a region such as `Europe/Berlin`, unless its clocks were being changed.
fn region_offset(name: &str, local: &Number) -> Option<i64> {
    let zone = TimeZone::get(name).ok().filter(|_| name.contains('/'))?;
    let as_if_utc = jiff::Timestamp::from_second(local.floor().to_i128()?.try_into().ok()?).ok()?;
    let stamp = zone.to_ambiguous_timestamp(Offset::UTC.to_datetime(as_if_utc)).unambiguous().ok()?;
    Some(as_if_utc.as_second() - stamp.as_second())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_give_one_instant() {
        for text in [
            "2024-03-14T15:09:00Z",
            "2024-03-14t15:09z",
            "2024-03-14 15:09",
            "2024/03/14 15:09:00.000",
            "2024-03-14T16:09:00+01:00",
            "2024-03-14T09:39:00-0530",
            "2024-03-14 16:09:00+01",
            "2024-03-14 16:09:00 +0100 CET",
            "2024-03-14 16:09:00 CET",
            "2024-03-14 16:09:00 UTC+1",
            "2024-03-14T16:09:00+01:00[Europe/Berlin]",
            "20240314T150900Z",
            "14.03.2024 15:09",
            "14/03/24 15:09",
            "3/14/2024 3:09 PM",
            "March 14th, 2024 at 3:09\u{202f}pm",
            "14-Mar-24 15:09:00",
            "Thu, 14 Mar 2024 15:09:00 GMT",
            "Thu Mar 14 15:09:00 UTC 2024",
            "Thu Mar 14 2024 16:09:00 GMT+0100 (Central European Standard Time)",
            "14/Mar/2024:15:09:00 +0000",
        ] {
            assert_eq!(parse(text, None), Ok(1_710_428_940.into()), "{text}");
        }
    }

    #[test]
    fn the_quick_way_agrees_with_the_general_one() {
        let (mut random, mut taken) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..5000 {
            let [month, day, hour, minute, second] = [14, 33, 26, 62, 62].map(|below| random.u8(..below));
            let year = random.u16(..3000);
            let mut pick = |choices: &[&'static str]| *random.choice(choices).unwrap();
            let (gap, fraction) =
                (pick(&["T", " "]), pick(&["", ".", ".5", ".250", ".123456789", ".1234567891"]));
            let zone = pick(&["", "Z", "+01:00", "-05:30", "+25:00", " pm", "é"]);
            let text = format!(
                "{year:04}-{month:02}-{day:02}{gap}{hour:02}:{minute:02}:{second:02}{fraction}{zone}"
            );
            let usual_zone = pick(&["", "+02:00", "Europe/Berlin"]);
            if let Some(quick) = parse_rfc_3339(&text, usual_zone) {
                assert_eq!(Ok(quick), parse_any(&text, None, usual_zone), "{text}");
                taken += 1;
            }
        }
        assert!(taken > 1000, "{taken}");
    }

    #[test]
    fn fractions_and_far_years_are_exact() {
        let seconds = |text| parse(text, None).unwrap().to_string();
        assert_eq!(seconds("1970-01-01T00:00:01.123456789012Z"), "1.123456789012");
        assert_eq!(seconds("1969-12-31 23:59:59,5"), "-0.5");
        assert_eq!(seconds("2184-01-01"), "6753196800");
        assert_eq!(seconds("1970-01-01 12:00 am"), "0");
        assert_eq!(seconds("1970-01-01T24:00:00"), "86400");
    }

    #[test]
    fn what_is_unclear_is_not_guessed() {
        assert_eq!(parse("03/04/2024", None), Err(DateError::Ambiguous));
        assert_eq!(parse("03/04/2024", Some(Order::DayFirst)), parse("2024-04-03", None));
        assert_eq!(parse("03/04/2024", Some(Order::MonthFirst)), parse("2024-03-04", None));
        assert_eq!(parse("24-03-14 10:00", None), Err(DateError::UnclearYear));
        assert_eq!(parse("24-03-14 10:00", Some(Order::DayFirst)), parse("2014-03-24 10:00", None));
        assert_eq!(parse("2024-03-14 09:26.5", None), Err(DateError::Malformed));
        assert_eq!(parse("2024-03-14 15:09 IST", None), Err(DateError::UnclearZone));
        assert_eq!(parse("2024-03-14 15:09+25:00", None), Err(DateError::UnclearZone));
        for text in
            ["", "2023-02-29", "2024-03-14 25:00", "2024-03-14 13:00 pm", "15:09", "1.2.10", "May 5", "é:é"]
        {
            assert_eq!(parse(text, None), Err(DateError::Malformed), "{text}");
        }
    }
}
