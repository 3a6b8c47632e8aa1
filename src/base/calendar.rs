//! Times as dates: their fields, and working hours. A time counts seconds since 1970.

use std::collections::BTreeSet;

use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use super::Number;

/// The seconds of a day on the clock.
pub const DAY: i64 = 86_400;
const WEEK: i64 = 7 * DAY;

/// A part of a date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DateField {
    Year,
    Month,
    Day,
    /// Monday is 1.
    Weekday,
    Hour,
}

/// Hours that repeat each week on the clocks of one zone, except on holidays.
#[derive(Debug)]
pub struct Calendar {
    zone: TimeZone,
    /// For each day from Monday on, the seconds after midnight at which work starts and stops in turn.
    days: [Vec<i64>; 7],
    holidays: BTreeSet<Date>,
}

/// The time of an ISO 8601 date, which is in UTC unless it has an offset or a zone.
pub fn time_of(text: &str) -> Option<Number> {
    let in_zone = || text.parse::<ZonedDateTime>().ok().map(|zoned| zoned.timestamp());
    // A zone that is not known must not be taken for UTC.
    let in_utc = || TimeZone::UTC.to_timestamp(text.parse().ok().filter(|_| !text.contains('['))?).ok();
    let instant = text.parse::<Timestamp>().ok().or_else(in_zone).or_else(in_utc)?;
    Some(Number::ratio(instant.as_nanosecond(), 1_000_000_000))
}

/// The zone with a name such as `Europe/Berlin`, or with a fixed offset such as `+02:00`.
pub fn zone(name: &str) -> Option<TimeZone> {
    match name.starts_with(['+', '-']) {
        true => jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(name).ok(),
        false => TimeZone::get(name).ok().filter(|zone| !zone.is_unknown()),
    }
}

/// The second in which a time lies, unless that is beyond the year 9999 on either side.
fn second_of(time: &Number) -> Option<Timestamp> {
    Timestamp::from_second(time.floor().to_i128()?.try_into().ok()?).ok()
}

impl DateField {
    /// Every field.
    pub const ALL: [DateField; 5] = [Self::Year, Self::Month, Self::Day, Self::Weekday, Self::Hour];

    /// The name of the function that reads it.
    pub fn name(self) -> &'static str {
        ["year", "month", "day", "weekday", "hour"][self as usize]
    }

    /// Its value at a time on the clocks of a zone.
    pub fn of(self, time: &Number, zone: &TimeZone) -> Option<Number> {
        let local = zone.to_datetime(second_of(time)?);
        Some(Number::from(match self {
            DateField::Year => i64::from(local.year()),
            DateField::Month => local.month().into(),
            DateField::Day => local.day().into(),
            DateField::Weekday => local.weekday().to_monday_one_offset().into(),
            DateField::Hour => local.hour().into(),
        }))
    }
}

impl Calendar {
    /// A calendar from shifts, which may overlap. Each is a day (0 is Monday), and the seconds after that day's
    /// midnight at which it starts and stops. One that does not stop later than it starts runs into the next day.
    pub fn new(zone: TimeZone, shifts: &[(usize, i64, i64)], holidays: Vec<Date>) -> Calendar {
        let by_day = |&(day, start, stop): &(usize, i64, i64)| match start < stop {
            true => vec![(day, start, stop)],
            false => vec![(day, start, DAY), ((day + 1) % 7, 0, stop)],
        };
        let mut shifts: Vec<_> = shifts.iter().flat_map(by_day).filter(|shift| shift.1 < shift.2).collect();
        shifts.sort_unstable();
        let mut days: [Vec<i64>; 7] = Default::default();
        for (day, start, stop) in shifts {
            match days[day].last_mut() {
                Some(last) if start <= *last => *last = stop.max(*last),
                _ => days[day].extend([start, stop]),
            }
        }
        Calendar { zone, days, holidays: holidays.into_iter().collect() }
    }

    /// Whether a time lies in its hours.
    pub fn contains(&self, time: &Number) -> Option<bool> {
        Some(self.state_at(self.zone.to_datetime(second_of(time)?)).0)
    }

    /// The least time that has to pass after `from` for `duration` of its hours to pass.
    pub fn working(&self, from: &Number, duration: &Number) -> Option<Number> {
        if *duration <= Number::ZERO {
            return Some(Number::ZERO);
        }
        let (mut now, mut left) = (second_of(from)?, duration.clone());
        if self.contains(from)? {
            left = &left + &(from - &from.floor());
        }
        let weekly: i64 = self.days.iter().flat_map(|day| day.chunks(2)).map(|it| it[1] - it[0]).sum();
        loop {
            let local = self.zone.to_datetime(now);
            let change = self.zone.following(now).next();
            let steady = change.map_or(i64::MAX, |change| change.timestamp().as_second() - now.as_second());
            let (is_working, lasts) = self.state_at(local);
            let mut step = lasts.min(steady);
            if is_working && left <= step.into() {
                return Some(&(&Number::from(now.as_second()) + &left) - from);
            }
            // Whole weeks are alike, up to the next holiday or change of the clocks.
            let usual = self.holidays.range(local.date()..).next().map_or(steady, |holiday| {
                steady.min(local.duration_until(DateTime::from(*holiday)).as_secs())
            });
            let weeks =
                (i64::try_from(left.floor().to_i128()?).ok()? - 1).checked_div(weekly)?.min(usual / WEEK);
            let mut worked = if is_working { step } else { 0 };
            if weeks > 0 {
                (step, worked) = (weeks.checked_mul(WEEK)?, weeks * weekly);
            }
            left = &left - &worked.into();
            now = Timestamp::from_second(now.as_second().checked_add(step)?).ok()?;
        }
    }

    /// Whether a reading of the clock lies in its hours, and for how many seconds that stays so at least.
    fn state_at(&self, local: DateTime) -> (bool, i64) {
        let second = local.time().duration_since(jiff::civil::Time::midnight()).as_secs();
        let changes = match self.holidays.contains(&local.date()) {
            true => &[][..],
            false => &self.days[local.weekday().to_monday_zero_offset() as usize],
        };
        let passed = changes.partition_point(|change| *change <= second);
        (passed % 2 == 1, changes.get(passed).unwrap_or(&DAY) - second)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(text: &str) -> Number {
        time_of(text).unwrap()
    }

    #[test]
    fn dates_are_in_utc_unless_they_say_otherwise() {
        let noon = ["2025-06-30T12:00", "2025-06-30 14:00:00+02:00", "2025-06-30T14:00[Europe/Berlin]"];
        assert_eq!(noon.map(at), [(); 3].map(|()| Number::from(1_751_284_800)));
        assert_eq!(["2025-02-30", "2025-06-30T14:00[Mars/Base]", "soon"].map(time_of), [None, None, None]);
    }

    #[test]
    fn fields_follow_the_zone_and_round_down() {
        let fields = |time: &Number, name| {
            DateField::ALL.map(|field| field.of(time, &zone(name).unwrap()).unwrap().to_i128().unwrap())
        };
        assert_eq!(fields(&at("2023-12-31T23:30Z"), "UTC"), [2023, 12, 31, 7, 23]);
        assert_eq!(fields(&at("2023-12-31T23:30Z"), "Europe/Berlin"), [2024, 1, 1, 1, 0]);
        assert_eq!(fields(&at("2023-12-31T23:30Z"), "-09:30"), [2023, 12, 31, 7, 14]);
        assert_eq!(fields(&Number::ratio(-1, 2), "UTC"), [1969, 12, 31, 3, 23]);
    }

    /// The definition: go through time by quarters of an hour, and count those on which the clock shows a shift.
    #[test]
    fn working_time_is_what_counting_quarters_gives() {
        const QUARTER: i64 = 900;
        let (mut random, berlin) = (fastrand::Rng::with_seed(1), zone("Europe/Berlin").unwrap());
        for _ in 0..60 {
            let mut shift =
                |_| (random.usize(..7), random.i64(0..96) * QUARTER, random.i64(1..=96) * QUARTER);
            let shifts: Vec<_> = (0..4).map(&mut shift).collect();
            let holidays = vec![jiff::civil::date(2025, 3, 31), jiff::civil::date(2025, 10, 3)];
            let calendar = Calendar::new(berlin.clone(), &shifts, holidays.clone());
            let is_working = |time: i64| {
                let local = berlin.to_datetime(Timestamp::from_second(time).unwrap());
                let clock = i64::from(local.weekday().to_monday_zero_offset()) * DAY
                    + i64::from(local.hour()) * 3600
                    + i64::from(local.minute()) * 60;
                let covers = |&(day, start, stop): &(usize, i64, i64)| {
                    (clock - day as i64 * DAY - start).rem_euclid(WEEK) <= (stop - start - 1).rem_euclid(DAY)
                };
                shifts.iter().any(covers) && !holidays.contains(&local.date())
            };
            let days = [0, 20, 200, 230][random.usize(..4)];
            let from = at("2025-03-08").to_i128().unwrap() as i64 + days * DAY + random.i64(0..300) * QUARTER;
            let quarters = random.usize(1..1500);
            let last = (from..).step_by(QUARTER as usize).filter(|it| is_working(*it)).nth(quarters - 1);
            let elapsed = Number::from(last.unwrap() + QUARTER - from);
            assert_eq!(calendar.contains(&from.into()), Some(is_working(from)));
            assert_eq!(calendar.working(&from.into(), &(quarters as i64 * QUARTER).into()), Some(elapsed));
        }
    }

    #[test]
    fn working_time_keeps_fractions_and_has_an_end() {
        let mondays = Calendar::new(TimeZone::UTC, &[(0, 0, 3600)], Vec::new());
        let working = |from, duration: &str| mondays.working(&at(from), &duration.parse().unwrap());
        assert_eq!(working("2025-06-30T00:59:59.75", "0.25"), Some(Number::ratio(1, 4)));
        assert_eq!(working("2025-06-29T23:59:59.75", "0.5"), Some(Number::ratio(3, 4)));
        assert_eq!((working("2025-06-29", "0"), working("2025-06-29", "1e12")), (Some(Number::ZERO), None));
    }
}
