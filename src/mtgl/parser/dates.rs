//! Parses dates and calendars.

use jiff::civil::Date;
use jiff::tz::TimeZone;

use super::{Parsed, Parser};
use crate::base::calendar::{self, Calendar, DAY};
use crate::base::{Diagnostic, Number, Span};
use crate::syntax::TokenKind;

const DAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// What is said of a zone that is not known.
pub const ZONE_HELP: &str =
    r#"name one of this machine's zones, such as "Europe/Berlin", or an offset such as "+02:00""#;

const CALENDAR_HELP: &str = r#"a calendar is `calendar NAME: "Europe/Berlin" Mon-Fri 09:00-17:00, Sat 09:00-12:00 except 2025-12-25`"#;

impl<'a> Parser<'a> {
    /// The time of a date, if one is next.
    pub(super) fn date(&mut self) -> Parsed<Option<Number>> {
        let Some((text, span)) = self.spelled(date_length) else { return Ok(None) };
        calendar::time_of(text).map(Some).ok_or_else(|| self.no_date(span))
    }

    /// All that follows a calendar's colon.
    pub(super) fn calendar(&mut self) -> Parsed<Calendar> {
        let zone = match self.cursor.peek().kind.clone() {
            TokenKind::Text(name) => {
                let unknown = self.error_here(&format!("unknown time zone `{name}`")).with_help(ZONE_HELP);
                self.cursor.advance();
                calendar::zone(&name).ok_or(unknown)?
            }
            _ => TimeZone::UTC,
        };
        let (mut days, mut shifts) = (Vec::new(), Vec::new());
        self.separated(",", |parser| {
            // Hours without days are further hours of the same days.
            if days.is_empty() || parser.cursor.peek().kind != TokenKind::Number {
                days = parser.separated(",", Self::days)?.concat();
            }
            let start = parser.clock(DAY - 1)?;
            parser.expect("-")?;
            let stop = parser.clock(DAY)?;
            if start == stop {
                let error = parser
                    .cursor
                    .source()
                    .error(parser.cursor.previous_span(), "these hours end as they start");
                return Err(error.with_help("a whole day is `00:00-24:00`"));
            }
            shifts.extend(days.iter().map(|day| (*day, start, stop)));
            Ok(())
        })?;
        let holidays =
            if self.cursor.eat("except") { self.separated(",", Self::holiday)? } else { Vec::new() };
        Ok(Calendar::new(zone, &shifts, holidays))
    }

    /// `Sat`, or a range such as `Sun-Thu`.
    fn days(&mut self) -> Parsed<Vec<usize>> {
        let first = self.day()?;
        let last = if self.cursor.eat("-") { self.day()? } else { first };
        Ok((0..=(7 + last - first) % 7).map(|later| (first + later) % 7).collect())
    }

    fn day(&mut self) -> Parsed<usize> {
        let day = DAYS.iter().position(|day| self.cursor.eat(day));
        day.ok_or_else(|| self.cursor.expected("a day from `Mon` to `Sun`").with_help(CALENDAR_HELP))
    }

    /// The seconds after midnight of `9:00` or `17:30`, up to the `latest`.
    fn clock(&mut self, latest: i64) -> Parsed<i64> {
        let wrong = self.cursor.expected("a time of day such as `09:00`").with_help(CALENDAR_HELP);
        let seconds = self.spelled(|text| fitting(text, &["99:99", "9:99"])).and_then(|(text, _)| {
            let (hours, minutes) = text.split_once(':')?;
            let (hours, minutes) = (hours.parse::<i64>().ok()?, minutes.parse::<i64>().ok()?);
            (minutes < 60).then_some(60 * (60 * hours + minutes))
        });
        seconds.filter(|seconds| *seconds <= latest).ok_or(wrong)
    }

    fn holiday(&mut self) -> Parsed<Date> {
        let spelled = self.spelled(|text| fitting(text, &["9999-99-99"]));
        let (text, span) = spelled.ok_or_else(|| self.cursor.expected("a date").with_help(CALENDAR_HELP))?;
        text.parse().map_err(|_| self.no_date(span))
    }

    /// Takes the tokens that make up a text of the length that `measure` finds, if there are such.
    fn spelled(&mut self, measure: impl Fn(&[u8]) -> Option<usize>) -> Option<(&'a str, Span)> {
        let (source, mark, start) = (self.cursor.source(), self.cursor.mark(), self.cursor.span().start);
        let span = Span { start, end: start + measure(&source.text().as_bytes()[start..])? };
        while !self.cursor.at_end() && self.cursor.span().start < span.end {
            self.cursor.advance();
        }
        if self.cursor.previous_span().end != span.end {
            self.cursor.rewind(mark);
            return None;
        }
        Some((source.slice(span), span))
    }

    fn no_date(&self, span: Span) -> Diagnostic {
        let source = self.cursor.source();
        source.error(span, format!("there is no date `{}`", source.slice(span))).with_help(
            "a date is `2025-06-30` or `2025-06-30T12:00:00+02:00`; for a subtraction, put spaces around each `-`",
        )
    }
}

/// The length of the date, with its time and offset if it has them, that a text starts with.
fn date_length(text: &[u8]) -> Option<usize> {
    let mut length = fitting(text, &["9999-99-99"])?;
    if let Some(clock) = fitting(&text[length..], &["T99:99:99", "T99:99"]) {
        length += clock;
        if fitting(&text[length..], &[".9"]).is_some() {
            length += 1 + text[length + 1..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        }
        let offset = fitting(&text[length..], &["Z", "+99:99", "-99:99", "+9999", "-9999", "+99", "-99"]);
        length += offset.filter(|offset| !continues(&text[length + offset..])).unwrap_or(0);
    }
    // With a unit, as in `1000-10-10ms`, it is a subtraction.
    (!continues(&text[length..])).then_some(length)
}

/// Whether a text goes on with more of a number, or with a unit.
fn continues(rest: &[u8]) -> bool {
    rest.first().is_some_and(|next| next.is_ascii_alphanumeric() || *next == b'.')
}

/// The length of the first shape that a text starts with. In a shape, `9` stands for any digit.
fn fitting(text: &[u8], shapes: &[&str]) -> Option<usize> {
    let fits =
        |(byte, wanted): (&u8, u8)| if wanted == b'9' { byte.is_ascii_digit() } else { *byte == wanted };
    let is_start = |shape: &&&str| shape.len() <= text.len() && text.iter().zip(shape.bytes()).all(fits);
    shapes.iter().find(is_start).map(|shape| shape.len())
}
