//! Which columns of a table tell the time of a row, and what they say.
//!
//! A time stands in one column, or in two: a date and a time of day.

use super::Table;
use super::cells::Stored;
use super::columns::{is_date, is_missing};
use super::header::{Phase, simplify, time_role};
use crate::base::{Diagnostic, Number};
use crate::trace::dates;
use crate::trace::reading::Reading;
use crate::trace::time::{Spelling, Stamp, as_date, spell_clock};

/// The columns of a time.
#[derive(Clone, Copy)]
pub struct TimeColumns {
    /// The whole time, or the time of day.
    pub time: usize,
    pub date: Option<usize>,
}

impl TimeColumns {
    /// The date first.
    pub fn positions(self) -> Vec<usize> {
        self.date.into_iter().chain([self.time]).collect()
    }
}

/// The time of each row, and the columns that it came from.
pub struct Times {
    pub columns: Vec<usize>,
    pub stamps: Vec<Stamp>,
}

impl Table {
    /// The time of each row. Where the rows have a start and an end, it is the `preferred` of them.
    pub fn times(&self, preferred: Phase, reading: &mut Reading) -> Result<Times, Diagnostic> {
        if reading.spelling.is_by_position() {
            let positions = self.lines.iter().filter_map(|_| reading.next_position());
            return Ok(Times {
                columns: Vec::new(),
                stamps: positions.map(|it| Stamp::Plain(it.into())).collect(),
            });
        }
        let columns = self.choose_time(preferred, reading)?;
        let start = self.time_of(Phase::Start, reading).filter(|start| start.time != columns.time);
        let missing = |row: usize| {
            let empty = columns.date.filter(|it| self.columns[*it].code(row) == 0).unwrap_or(columns.time);
            let error = Diagnostic::error(format!("this row has no `{}`", self.header.names[empty]));
            let Some(start) = start else { return error };
            let names: Vec<_> =
                start.positions().into_iter().map(|it| self.header.names[it].as_str()).collect();
            let flag = format!("`--time-column '{}'`", names.join(","));
            error.with_help(format!("if it is unfinished, time all rows by their start with {flag}"))
        };
        let stamps = self.stamps(columns, reading)?.into_iter().enumerate();
        let stamps = stamps.map(|(row, stamp)| {
            stamp.ok_or_else(|| missing(row).in_file(reading.name(), Some(self.lines[row])))
        });
        Ok(Times { columns: columns.positions(), stamps: stamps.collect::<Result<_, _>>()? })
    }

    /// The likeliest columns for the start or the end of the rows.
    pub fn time_of(&self, phase: Phase, reading: &Reading) -> Option<TimeColumns> {
        let (best, _) = self.time_candidates().into_iter().find(|(_, other)| *other == phase)?;
        Some(self.paired(best, true, reading))
    }

    /// What some columns say in each row; `None` where they are empty.
    pub fn stamps(
        &self,
        columns: TimeColumns,
        reading: &mut Reading,
    ) -> Result<Vec<Option<Stamp>>, Diagnostic> {
        let TimeColumns { time, date } = columns;
        self.learn_order(date.unwrap_or(time), reading);
        let is_plain = date.is_none() && !reading.spelling.has_pattern();
        let cells = &self.columns[time];
        if let Some(numbers) = cells.numbers().filter(|it| is_plain || date.is_none() && it.are_dates) {
            let stamp = |row| {
                let value = numbers.values[cells.code(row)].clone()?;
                Some(if numbers.are_dates {
                    Stamp::Date(value)
                } else {
                    reading.spelling.stamp_of_number(value)
                })
            };
            return Ok((0..self.lines.len()).map(stamp).collect());
        }
        let mark = if is_plain { self.decimal_mark(time, reading)? } else { None };
        let width = date.map(|_| self.clock_width(time, reading)).transpose()?.flatten();
        let start = date.and(self.time_of(Phase::Start, reading));
        let start =
            start.filter(|it| it.date == date && it.time != time && self.phase(time) == Some(Phase::End));
        let (spelling, mut stamps) = (reading.spelling.clone(), Vec::with_capacity(self.lines.len()));
        for (row, line) in self.lines.iter().enumerate() {
            let cell = |column: usize| {
                Some(self.columns[column].text(row).trim()).filter(|it| !it.is_empty() && !is_missing(it))
            };
            let is_stored = self.columns[date.unwrap_or(time)].stored(row) == Stored::Date;
            let spelling = if is_stored { &Spelling::default() } else { &spelling };
            let stamp = match (date.map(cell), cell(time)) {
                (_, None) | (Some(None), _) => Ok(None),
                (None, Some(text)) => {
                    match mark.and_then(|mark| mark.of(self.columns[time].stored(row)).number(text)) {
                        Some(number) => Ok(Some(spelling.stamp_of_number(number))),
                        None => spelling.stamp(text).map(Some),
                    }
                }
                (Some(Some(day)), Some(clock)) => join(day, clock, width, spelling).map(|end| {
                    // One date for a start and an end is that of the start.
                    let start = start.and_then(|it| join(day, cell(it.time)?, width, spelling).ok());
                    let is_next_day = start.is_some_and(|start| end < start);
                    if is_next_day {
                        reading.folder.at_line(*line);
                        reading.count("rows that end earlier in the day than they start end on the next day");
                    }
                    Some(Stamp::Date(&end + &if is_next_day { 86_400.into() } else { Number::ZERO }))
                }),
            };
            stamps.push(stamp.map_err(|error| error.in_file(reading.name(), Some(*line)))?);
        }
        Ok(stamps)
    }

    /// All dates of a file have one order of day and month, so any column may tell it.
    pub fn learn_order(&self, first: usize, reading: &mut Reading) {
        for column in [first]
            .into_iter()
            .chain(0..self.columns.len())
            .filter(|it| self.columns[*it].numbers().is_none())
        {
            let spelling = reading.spelling.clone();
            // A date that starts with its year tells nothing, and there may be millions.
            let starts_with_year = |cell: &str| cell.bytes().take(4).all(|it| it.is_ascii_digit());
            let cells = self.columns[column].distinct().filter(|cell| !starts_with_year(cell)).map(str::trim);
            let cells = cells.filter(|cell| !starts_with_year(cell) && !is_missing(cell));
            reading.spelling.learn(cells.take_while(|cell| is_date(cell, &spelling)));
        }
    }

    /// Rows are sorted by time, so nothing else would show a number among dates, or dates that look like numbers.
    pub fn check_times(&self, times: &[Stamp], reading: &mut Reading) -> Result<(), Diagnostic> {
        let is_date = |time: &Stamp| matches!(time, Stamp::Date(_));
        if let Some(odd) = times.iter().position(|time| is_date(time) != is_date(&times[0])) {
            reading.folder.at_line(self.lines[odd]);
            return Err(reading.folder.error("the times are partly dates and partly numbers"));
        }
        let all_within = |low: i64, high: i64| {
            let range = Number::from(low)..Number::from(high);
            times.iter().all(|time| matches!(time, Stamp::Plain(number) if range.contains(number)))
        };
        let formats = [
            (36_526, 55_000, "a spreadsheet's days since 1900", "excel"),
            (19_700_101, 21_000_101, "dates without separators", "%Y%m%d"),
            (197_001_010_000, 210_001_010_000, "dates without separators", "%Y%m%d%H%M"),
            (19_700_101_000_000, 21_000_101_000_000, "dates without separators", "%Y%m%d%H%M%S"),
        ];
        if let Some((_, _, what, format)) =
            formats.into_iter().find(|(low, high, ..)| all_within(*low, *high))
            && reading.options.time_unit.is_none()
            && !reading.spelling.is_by_position()
        {
            let error = Diagnostic::error(format!("the times may be seconds, or {what}"));
            let help = format!("pass `--time-format {format}`, or `--time-unit s` to keep them as they are");
            return Err(error.in_file(reading.name(), Some(self.lines[0])).with_help(help));
        }
        Ok(())
    }

    /// The columns that the options name, or else the likeliest.
    pub fn choose_time(&self, preferred: Phase, reading: &mut Reading) -> Result<TimeColumns, Diagnostic> {
        let named = |name: &str| self.named("time", name.trim(), reading);
        let (first, second) = match reading.options.time_columns.as_slice() {
            [] => return self.guess_time(preferred, reading),
            [name] => match name.split_once(',').filter(|_| !self.header.names.contains(name)) {
                Some((first, second)) => (named(first)?, named(second)?),
                None => return Ok(self.paired(named(name)?, false, reading)),
            },
            [first, second] => (named(first)?, named(second)?),
            _ => {
                return Err(Diagnostic::error(
                    "`--time-column` takes one name, or two: a date and a time of day",
                ));
            }
        };
        let is_swapped = self.has_days(second) && !self.has_days(first);
        let (date, time) = if is_swapped { (second, first) } else { (first, second) };
        Ok(TimeColumns { time, date: Some(date) })
    }

    fn guess_time(&self, preferred: Phase, reading: &mut Reading) -> Result<TimeColumns, Diagnostic> {
        let mut candidates = self.time_candidates();
        if preferred == Phase::Start {
            // Such rows live from their start, and their end has its own meaning.
            candidates.retain(|(_, phase)| *phase != Phase::End);
            candidates.sort_by_key(|(_, phase)| *phase != Phase::Start);
        }
        let (best, _) = *candidates.first().ok_or_else(|| self.no_column("time", None, reading))?;
        let chosen = self.paired(best, true, reading);
        // In a list of changes, `time` is the name of a field.
        if self.header.names[best] != "time" || self.header.guess(&["op"]).is_none() {
            self.mention_choice("time", &chosen.positions(), candidates.into_iter().map(|it| it.0), reading);
        }
        Ok(chosen)
    }

    /// The columns that are named like a time, the likeliest first. Flags such as `completed` are none.
    fn time_candidates(&self) -> Vec<(usize, Phase)> {
        let roles =
            self.header.names.iter().enumerate().filter_map(|(it, name)| Some((time_role(name)?, it)));
        let mut roles: Vec<_> = roles.collect();
        let is_flag = |column: usize| {
            let name = simplify(&self.header.names[column]);
            let may_be_bit = name.ends_with("ed") || name.ends_with("complete");
            let is_no_time =
                |cell: &str| may_be_bit && matches!(cell, "0" | "1") || !cell.contains(char::is_numeric);
            !name.contains("time")
                && !name.contains("date")
                && self.cells(column).next().is_some()
                && self.cells(column).all(is_no_time)
        };
        roles.retain(|(_, column)| !is_flag(*column));
        roles.sort_by_key(|((rank, _), _)| *rank);
        roles.into_iter().map(|((_, phase), column)| (column, phase)).collect()
    }

    fn phase(&self, column: usize) -> Option<Phase> {
        time_role(&self.header.names[column]).map(|(_, phase)| phase)
    }

    /// A column with the one that completes it: the date for a time of day and, if it `may_refine`, the reverse.
    fn paired(&self, column: usize, may_refine: bool, reading: &Reading) -> TimeColumns {
        let phase = self.phase(column).unwrap_or(Phase::Any);
        let mut others = self.time_candidates();
        others.retain(|(other, _)| *other != column && !self.columns[*other].is_empty());
        others.sort_by_key(|(_, other)| (*other != phase, *other != Phase::Any));
        let is_date = |other: usize| {
            self.has_days(other) || ["date", "day"].contains(&simplify(&self.header.names[other]).as_str())
        };
        let is_whole = |cell| reading.spelling.has_pattern() && reading.spelling.stamp(cell).is_ok();
        if self.cells(column).next().is_some_and(is_whole) {
        } else if self.has_clocks(column, reading) {
            return TimeColumns { time: column, date: others.iter().map(|it| it.0).find(|it| is_date(*it)) };
        } else if may_refine
            && self.has_days(column)
            && let Some((time, _)) = others.iter().find(|it| it.1 == phase && self.has_clocks(it.0, reading))
        {
            return TimeColumns { time: *time, date: Some(column) };
        }
        TimeColumns { time: column, date: None }
    }

    /// Whether a column has dates without a time of day.
    fn has_days(&self, column: usize) -> bool {
        let name = simplify(&self.header.names[column]);
        let is_day = |cell: &str| {
            let day = day_text(cell);
            !day.contains(':') && (name.contains("date") || is_date(&day, &Spelling::default()))
        };
        self.cells(column).next().is_some() && self.cells(column).all(is_day)
    }

    /// Whether a column may have times of day. Numbers that `--time-unit` speaks of are none.
    fn has_clocks(&self, column: usize, reading: &Reading) -> bool {
        let is_clock = |cell: &str| {
            let rest = cell.trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = cell.len() - rest.len();
            let is_number = rest
                .bytes()
                .enumerate()
                .all(|(at, it)| it.is_ascii_digit() || at == 0 && b".,".contains(&it));
            match is_number {
                true if reading.spelling.counts_days() => cell.starts_with('0'),
                true => (1..=6).contains(&digits) && reading.options.time_unit.is_none(),
                false => (1..=2).contains(&digits) && rest.starts_with(':') || is_dotted_clock(cell),
            }
        };
        !simplify(&self.header.names[column]).contains("date") && self.cells(column).all(is_clock)
    }

    /// How many digits the times of day have, if they are only digits. Spreadsheets drop their leading zeros.
    fn clock_width(&self, column: usize, reading: &Reading) -> Result<Option<usize>, Diagnostic> {
        let lengths = self.cells(column).map(|cell| cell.bytes().take_while(u8::is_ascii_digit).count());
        let is_spelled = |cell: &str| cell.contains(':') || is_dotted_clock(cell);
        let is_named =
            reading.options.time_columns.concat().contains(',') || reading.options.time_columns.len() == 2;
        let spelling = &reading.spelling;
        if spelling.has_pattern() || spelling.counts_days() || self.cells(column).all(is_spelled) {
            return Ok(None);
        }
        match (lengths.clone().min(), lengths.max()) {
            (_, Some(5..)) => Ok(Some(6)),
            (Some(4), _) => Ok(Some(4)),
            (_, Some(3..)) if is_named => Ok(Some(4)),
            _ => {
                let name = &self.header.names[column];
                let error = self.header.error(format!("`{name}` may have times of day, or seconds"), reading);
                Err(error.with_help(
                    "pass `--time-unit s` for seconds, `--time-column DATE,TIME` for 930 as 9:30, or a `--time-format` \
                     for the date, a space and the time",
                ))
            }
        }
    }
}

/// The seconds since 1970 of a date and a time of day, which has `width` digits if it has only digits.
fn join(day: &str, clock: &str, width: Option<usize>, spelling: &Spelling) -> Result<Number, Diagnostic> {
    let stamp = if spelling.has_pattern() {
        spelling
            .stamp(&format!("{day} {clock}"))
            .or_else(|error| spelling.stamp(&format!("{day}{clock}")).or(Err(error)))
    } else {
        let in_days =
            |text: &str| text.replace(',', ".").parse::<Number>().ok().filter(|_| spelling.counts_days());
        let counted_day = in_days(day).and_then(|days| as_date(spelling.stamp_of_number(days).number()));
        let clock = match in_days(clock) {
            Some(fraction) => {
                let milliseconds = (&(&fraction * &86_400_000.into()) + &Number::ratio(1, 2)).floor();
                spell_clock(milliseconds.to_i128().unwrap_or(-1), 1000)
            }
            None => clock_text(clock, width),
        };
        let text = format!("{} {clock}", day_text(counted_day.as_deref().unwrap_or(day)));
        spelling.date(&text).map(Stamp::Date).map_err(|cause| spelling.explain(&text, cause))
    };
    Ok(stamp?.number().clone())
}

/// A date without the midnight that programs append, and with separators if it had none.
fn day_text(cell: &str) -> String {
    let midnight = ["T00:00:00Z", "T00:00:00", " 00:00:00", " 00:00", " 0:00"];
    let day = midnight.iter().find_map(|suffix| cell.strip_suffix(suffix)).unwrap_or(cell);
    let is_packed =
        day.len() == 8 && day.bytes().all(|it| it.is_ascii_digit()) && ("19".."22").contains(&day);
    let spaced = is_packed.then(|| format!("{}-{}-{}", &day[..4], &day[4..6], &day[6..]));
    spaced.filter(|date| dates::parse(date, None).is_ok()).unwrap_or_else(|| day.to_owned())
}

/// A time of day with colons.
fn clock_text(cell: &str, width: Option<usize>) -> String {
    if is_dotted_clock(cell) {
        return cell.replacen('.', ":", 2);
    }
    let (digits, rest) = cell.split_at(cell.bytes().take_while(u8::is_ascii_digit).count());
    let Some(width) = width.filter(|width| (1..=*width).contains(&digits.len()) && !rest.starts_with(':'))
    else {
        return cell.to_owned();
    };
    let digits = format!("{digits:0>width$}");
    let parts: Vec<_> = (0..width).step_by(2).map(|at| &digits[at..at + 2]).collect();
    parts.join(":") + rest.strip_suffix(".0").unwrap_or(rest)
}

/// Whether a cell is like `09.26.30`.
fn is_dotted_clock(cell: &str) -> bool {
    let is_part = |part: &str| (1..=2).contains(&part.len()) && part.bytes().all(|it| it.is_ascii_digit());
    cell.split('.').count() >= 3 && cell.split('.').take(3).all(is_part)
}
