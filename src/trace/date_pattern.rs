//! Dates that a `strftime` pattern spells out.
//!
//! jiff parses the fields. It is lenient in ways that would move a time without a word: `%Y` takes two digits,
//! `%H%M%S` takes five, `%C%y` forgets the century, and a zone or a fraction may be parsed and then not used.
//! Each of these is applied or refused here.

use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::Offset;

use super::dates::{self, Order};
use crate::base::Number;

/// A pattern that gives a whole date.
#[derive(Clone, Debug)]
pub struct DatePattern {
    text: String,
    /// The pattern with each spelling of an offset, as `%z` takes them all in Python and C.
    variants: Vec<String>,
    /// The lengths of the runs of digits in which several fields touch, and whether a fraction may prolong each.
    runs: Vec<(usize, bool)>,
    /// The order of day and month, where the year is not before them.
    pub order: Option<Order>,
}

impl DatePattern {
    /// The pattern, or what is wrong with it.
    pub fn new(text: &str) -> Result<DatePattern, String> {
        let pattern = text.replace("%C%y", "%Y");
        let directives = directives(&pattern);
        let find = |letters: &str| directives.iter().position(|directive| letters.contains(directive.letter));
        if let Some(odd) = find("CcqrXx") {
            return Err(format!("`%{}` cannot be used to read dates", directives[odd].letter));
        }
        if find("Il").is_some() && find("pP").is_none() {
            return Err("it has hours from 1 to 12 but no `%p`; `%H` counts to 23".to_owned());
        }
        let sample =
            jiff::Timestamp::constant(1_731_596_966, 535_000_000).to_zoned_datetime(jiff::tz::TimeZone::UTC);
        let plain = pattern.replace("%Z", "UTC");
        let spelled = strtime::format(&plain, &sample).map_err(|cause| cause.to_string())?;
        let fields = strtime::parse(&plain, spelled).map_err(|cause| cause.to_string())?;
        if fields.timestamp().is_none() {
            fields.to_date().map_err(|_| "it does not give a year, a month and a day".to_owned())?;
            fields
                .to_time()
                .map_err(|_| "it has a part of the time of day without the larger ones".to_owned())?;
        }
        let mut variants: Vec<_> = ["%z", "%:z", "%:::z", "Z"].map(|zone| pattern.replace("%z", zone)).into();
        variants.dedup();
        let order = match (find("YyGgF"), find("de"), find("mD")) {
            (Some(year), Some(day), Some(month)) if year > day.max(month) => {
                Some(if day < month { Order::DayFirst } else { Order::MonthFirst })
            }
            _ => None,
        };
        Ok(DatePattern { text: text.to_owned(), variants, runs: digit_runs(&directives), order })
    }

    /// The pattern as it was given.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The seconds since 1970 of a text that fits. Without a zone of its own, it is in `usual_zone`.
    pub fn parse(&self, text: &str, usual_zone: &str) -> Option<Number> {
        let mut lengths = text.split(|c: char| !c.is_ascii_digit()).map(str::len);
        if !self.runs.iter().all(|&(run, may_go_on)| lengths.any(|it| it == run || may_go_on && it > run)) {
            return None;
        }
        self.variants.iter().find_map(|pattern| {
            if !pattern.contains("%Z") {
                return seconds(&strtime::parse(pattern, text).ok()?, usual_zone);
            }
            // jiff reads no abbreviations, so each word of the text is tried in the place of `%Z`.
            let mut words = text.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty());
            words.find_map(|zone| seconds(&strtime::parse(pattern.replace("%Z", zone), text).ok()?, zone))
        })
    }
}

fn seconds(fields: &BrokenDownTime, usual_zone: &str) -> Option<Number> {
    if let Some(stamp) = fields.timestamp() {
        let (whole, fraction) = (stamp.as_nanosecond(), i128::from(fields.subsec_nanosecond().unwrap_or(0)));
        return Some(Number::ratio(
            if whole < 0 { whole - fraction } else { whole + fraction },
            1_000_000_000,
        ));
    }
    let civil = fields.to_datetime().ok().filter(|civil| civil.year() >= 1000)?;
    let local = Number::ratio(Offset::UTC.to_timestamp(civil).ok()?.as_nanosecond(), 1_000_000_000);
    let offset = match fields.offset() {
        Some(offset) => offset.seconds().into(),
        None => dates::offset(fields.iana_time_zone().unwrap_or(usual_zone), &local)?,
    };
    Some(&local - &offset.into())
}

struct Directive {
    letter: char,
    /// Whether it follows another with nothing between them.
    touches: bool,
    /// Whether it has a flag or a width, such as `%-d`, and so no fixed number of digits.
    is_modified: bool,
}

fn directives(pattern: &str) -> Vec<Directive> {
    let (mut directives, mut rest) = (Vec::new(), pattern);
    while let Some((before, after)) = rest.split_once('%') {
        let mut letters =
            after.trim_start_matches(|c: char| c.is_ascii_digit() || "_-^#:.".contains(c)).chars();
        let is_modified = letters.as_str().len() < after.len();
        let Some(letter) = letters.next() else { break };
        let touches = before.is_empty() && !directives.is_empty() && !after.starts_with('.');
        directives.push(Directive { letter, touches, is_modified });
        rest = letters.as_str();
    }
    directives
}

fn digit_runs(directives: &[Directive]) -> Vec<(usize, bool)> {
    let width = |directive: &Directive| match directive.letter {
        'f' | 'N' => Some(0),
        _ if directive.is_modified => None,
        'Y' | 'G' => Some(4),
        'j' => Some(3),
        'y' | 'g' | 'm' | 'd' | 'H' | 'I' | 'M' | 'S' | 'U' | 'V' | 'W' => Some(2),
        _ => None,
    };
    let runs = directives.chunk_by(|a, b| b.touches && width(a).and(width(b)).is_some());
    let length =
        |run: &[Directive]| (run.iter().filter_map(width).sum(), run.iter().any(|it| width(it) == Some(0)));
    runs.filter(|run| run.len() > 1).map(length).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(pattern: &str, text: &str) -> Option<Number> {
        DatePattern::new(pattern).unwrap().parse(text, "")
    }

    #[test]
    fn every_part_that_is_parsed_counts() {
        for (pattern, text, date) in [
            ("%Y%m%d %H%M %Q", "20240701 1200 Europe/Berlin", "2024-07-01T10:00Z"),
            ("%F %R %:Q", "2024-07-01 12:00 +05:30", "2024-07-01T06:30Z"),
            ("%d %b %Y %T %Z", "01 Jul 2024 12:00:00 CEST", "2024-07-01T10:00Z"),
            ("%FT%T%z", "2024-07-01T12:00:00+02:00", "2024-07-01T10:00Z"),
            ("%FT%T%z", "2024-07-01T12:00:00Z", "2024-07-01T12:00Z"),
            ("%s%.f", "1719828000.25", "2024-07-01T10:00:00.25Z"),
            ("%s.%f", "-1.25", "1969-12-31T23:59:58.75Z"),
            ("%C%y-%j", "1924-060", "1924-02-29"),
            ("%G-W%V-%u", "2025-W01-1", "2024-12-30"),
            ("%p %I:%M %D", "AM 12:05 7/1/24", "2024-07-01T00:05Z"),
            ("%Y%m%d%H%M%S%f", "20240701100000125", "2024-07-01T10:00:00.125Z"),
            ("%Y%m%d%H%M%S%.f", "20240701100000", "2024-07-01T10:00Z"),
        ] {
            assert_eq!(read(pattern, text), dates::parse(date, None).ok(), "{pattern}");
        }
    }

    #[test]
    fn what_nearly_fits_is_not_read() {
        for (pattern, text) in [
            ("%Y-%m-%d", "24-03-14"),
            ("%Y%m%d", "2024111"),
            ("%F %H%M%S", "2024-03-14 13000"),
            ("%F %R %Z", "2024-03-14 10:00 IST"),
            ("%F %R %Q", "2024-10-27 02:30 Europe/Berlin"),
            ("%F %R %Q", "2024-03-14 10:00 Mars/Olympus"),
            ("%a %F", "Fri 2024-03-14"),
        ] {
            assert_eq!(read(pattern, text), None, "{pattern}");
        }
    }

    #[test]
    fn patterns_that_give_no_one_instant_are_refused() {
        for pattern in ["%F %I:%M", "%m-%d %T", "%F %M:%S", "%F %R%.f", "%c", "%C %F", "%F %", "%F %K"] {
            assert!(DatePattern::new(pattern).is_err(), "{pattern}");
        }
    }
}
