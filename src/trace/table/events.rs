//! CSV event logs: a row for each event, with its case, activity and time.

use rustc_hash::FxHashMap;

use super::columns::Column;
use super::{Table, header};
use crate::base::{Diagnostic, Number};
use crate::graph::Symbol;
use crate::trace::logs::cases::{Case, CaseLog, Event};
use crate::trace::logs::mapping::EVENT_KEYS;
use crate::trace::reading::Reading;
use crate::trace::time::Stamp;

/// Reads the rows as a log, and folds it.
pub fn read(table: &Table, reading: &mut Reading) -> Result<(), Diagnostic> {
    let (header, options) = (&table.header, reading.options);
    let case_column = header.choose("case", options.case_column.as_deref(), header::CASE, reading.name())?;
    let activity =
        header.choose("activity", options.activity_column.as_deref(), header::ACTIVITY, reading.name())?;
    let (mut used, times) = table.times(reading)?;
    check_times(table, &times, reading)?;
    used.extend([case_column, activity]);
    let [event_columns, case_columns] = attribute_columns(table, activity, used, reading)?;
    let (mut log, mut positions) = (CaseLog::default(), FxHashMap::default());
    for (row, time) in table.rows.iter().zip(times) {
        reading.folder.at_line(row.line);
        let case = Some(row.cell(case_column)).filter(|id| !id.is_empty()).map(|id| {
            *positions.entry(id).or_insert_with(|| {
                log.cases.push(Case { id: id.to_owned(), attributes: Vec::new(), line: row.line });
                log.cases.len() - 1
            })
        });
        let mut attributes = Vec::new();
        for (key, column) in &event_columns {
            attributes.extend(column.value(row, reading)?.map(|value| (*key, value)));
        }
        log.events.push(Event { id: None, time: reading.seconds(time), case, attributes, line: row.line });
        let Some(case) = case else {
            reading.count("events without a case id belong to no case");
            continue;
        };
        for (key, column) in &case_columns {
            let (known, Some(value)) = (&mut log.cases[case].attributes, column.value(row, reading)?) else {
                continue;
            };
            match known.iter().find(|(other, _)| other == key) {
                None => known.push((*key, value)),
                Some((_, first)) if *first == value => {}
                Some(_) => reading.count("values of a case that differ from its first are left out"),
            }
        }
    }
    log.fold(reading)
}

/// The keys and columns of events, and those of cases.
fn attribute_columns(
    table: &Table,
    activity: usize,
    mut used: Vec<usize>,
    reading: &mut Reading,
) -> Result<[Vec<(Symbol, Column)>; 2], Diagnostic> {
    let names = &table.header.names;
    let [resource, lifecycle] = [header::RESOURCE, header::LIFECYCLE].map(|usual| table.header.guess(usual));
    let mut of_events = Vec::new();
    for (key, position) in [("activity", Some(activity)), ("resource", resource), ("lifecycle", lifecycle)] {
        of_events.extend(position.map(|position| (reading.folder.symbol(key), Column::of_text(position))));
    }
    used.extend(resource.into_iter().chain(lifecycle));
    // Columns with the keys of XES also keep those, so that one property fits both forms of a log.
    let standard = ["concept:name", "org:resource", "lifecycle:transition"];
    used.retain(|position| !standard.contains(&names[*position].as_str()));
    let mut of_cases = Vec::new();
    for (position, name) in table.other_columns(&used, reading)? {
        let column = if standard.contains(&name.as_str()) {
            Column::of_text(position)
        } else {
            table.column(position, reading)?
        };
        match name.split_at_checked("case:".len()).filter(|(prefix, _)| prefix.eq_ignore_ascii_case("case:"))
        {
            Some((_, key)) => of_cases.push((reading.own_name(key.trim(), &["id"]), column)),
            None => of_events.push((reading.own_name(&name, &EVENT_KEYS), column)),
        }
    }
    Ok([of_events, of_cases])
}

/// Rows are sorted by time, so nothing else would show a number among dates, or dates that look like numbers.
fn check_times(table: &Table, times: &[Stamp], reading: &mut Reading) -> Result<(), Diagnostic> {
    let is_date = |time: &Stamp| matches!(time, Stamp::Date(_));
    if let Some(odd) = times.iter().position(|time| is_date(time) != is_date(&times[0])) {
        reading.folder.at_line(table.rows[odd].line);
        return Err(reading.folder.error("the times are partly dates and partly numbers"));
    }
    let all_within = |low: i64, high: i64| {
        let range = Number::from(low)..Number::from(high);
        times.iter().all(|time| matches!(time, Stamp::Plain(number) if range.contains(number)))
    };
    let formats = [
        (36_526, 55_000, "a spreadsheet's days since 1900", "excel"),
        (19_700_101, 21_000_101, "dates without separators", "%Y%m%d"),
        (19_700_101_000_000, 21_000_101_000_000, "dates without separators", "%Y%m%d%H%M%S"),
    ];
    if let Some((_, _, what, format)) = formats.into_iter().find(|(low, high, ..)| all_within(*low, *high))
        && reading.options.time_unit.is_none()
    {
        let error = Diagnostic::error(format!("the times may be seconds, or {what}"));
        let help = format!("pass `--time-format {format}`, or `--time-unit s` to keep them as they are");
        return Err(error.in_file(reading.name(), Some(table.rows[0].line)).with_help(help));
    }
    Ok(())
}
