//! Tables that are event logs: a row for each event, with its case, activity and time.

use super::columns::Column;
use super::header::Phase;
use super::layout::Attribute;
use super::{Table, header};
use crate::base::Diagnostic;
use crate::graph::Symbol;
use crate::trace::logs::cases::{Case, CaseLog};
use crate::trace::logs::mapping::EVENT_KEYS;
use crate::trace::reading::Reading;

/// Reads the rows as a log. Also gives the positions of the column of cases, and of those of times.
pub fn read(table: &Table, reading: &mut Reading) -> Result<(CaseLog, usize, Vec<usize>), Diagnostic> {
    let options = reading.options;
    let case_column = table.choose("case", options.case_column.as_deref(), header::CASE, reading)?;
    let activity = table.choose("activity", options.activity_column.as_deref(), header::ACTIVITY, reading)?;
    let times = table.times(Phase::End, reading)?;
    table.check_times(&times.stamps, reading)?;
    table.note_roles(
        &[("case", &[case_column]), ("activity", &[activity]), ("time", &times.columns)],
        reading,
    );
    let used = [&times.columns[..], &[case_column, activity]].concat();
    let [event_columns, case_columns] = attribute_columns(table, activity, used, reading)?;
    let (mut log, ids) = (CaseLog::default(), table.columns[case_column].without_repeats());
    // For each different cell of each column, what the log has stored for it.
    let mut stored: Vec<_> =
        event_columns.iter().map(|(_, it)| vec![None; it.cells.distinct().len()]).collect();
    // For each column of cases, the cell that each case had first. Its rows mostly repeat that.
    let mut firsts = vec![vec![0; ids.distinct().len()]; case_columns.len()];
    for (row, (time, &line)) in times.stamps.into_iter().zip(&table.lines).enumerate() {
        reading.folder.at_line(line);
        // Cells are numbered in order of appearance, as cases are.
        let case = ids.code(row).checked_sub(1);
        if case == Some(log.cases.len()) {
            log.cases.push(Case { id: ids.text(row).to_owned(), attributes: Vec::new(), line });
        }
        for ((key, column), stored) in event_columns.iter().zip(&mut stored) {
            let stored = &mut stored[column.cells.code(row)];
            *stored = stored.or_else(|| Some(log.store(*key, column.value(row, &mut reading.folder)?)));
            stored.iter().for_each(|attribute| log.give(*attribute));
        }
        log.push(None, reading.seconds(time), case, line);
        let Some(case) = case else {
            reading.count("events without a case id belong to no case");
            continue;
        };
        for ((key, column), firsts) in case_columns.iter().zip(&mut firsts) {
            let code = column.cells.code(row) as u32;
            if code != firsts[case]
                && let Some(value) = column.value(row, &mut reading.folder)
            {
                if firsts[case] == 0 {
                    firsts[case] = code;
                }
                log.cases[case].learn(*key, value, reading);
            }
        }
    }
    Ok((log, case_column, times.columns))
}

/// The keys and columns of events, and those of cases.
fn attribute_columns<'a>(
    table: &'a Table,
    activity: usize,
    used: Vec<usize>,
    reading: &mut Reading,
) -> Result<[Vec<(Symbol, Column<'a>)>; 2], Diagnostic> {
    let mut both = [Vec::new(), Vec::new()];
    for (attributes, columns) in attributes(table, activity, used, reading)?.into_iter().zip(&mut both) {
        for Attribute { position, key, is_text } in attributes {
            let column =
                if is_text { table.text_column(position) } else { table.column(position, None, reading)? };
            columns.push((reading.folder.symbol(&key), column));
        }
    }
    Ok(both)
}

/// The columns that are attributes of events, and those that are attributes of cases.
pub fn attributes(
    table: &Table,
    activity: usize,
    mut used: Vec<usize>,
    reading: &mut Reading,
) -> Result<[Vec<Attribute>; 2], Diagnostic> {
    let names = &table.header.names;
    let [resource, lifecycle] = [header::RESOURCE, header::LIFECYCLE].map(|usual| table.header.guess(usual));
    let mut of_events = Vec::new();
    for (key, position) in [("activity", Some(activity)), ("resource", resource), ("lifecycle", lifecycle)] {
        of_events.extend(position.map(|position| Attribute { position, key: key.to_owned(), is_text: true }));
    }
    used.extend(resource.into_iter().chain(lifecycle));
    // Columns with the keys of XES also keep those, so that one property fits both forms of a log.
    let standard = ["concept:name", "org:resource", "lifecycle:transition"];
    used.retain(|position| !standard.contains(&names[*position].as_str()));
    let mut of_cases = Vec::new();
    reading.folder.at_line(table.header.line);
    for (position, name) in table.other_columns(&used, reading)? {
        let is_of_case = |(prefix, _): &(&str, &str)| prefix.eq_ignore_ascii_case("case:");
        let (key, owner) = match name.split_at_checked("case:".len()).filter(is_of_case) {
            Some((_, key)) => (reading.own_name(key.trim(), &["id"]), &mut of_cases),
            None => (reading.own_name(&name, &EVENT_KEYS), &mut of_events),
        };
        let key = reading.folder.so_far().symbols.text(key).to_owned();
        owner.push(Attribute { position, key, is_text: standard.contains(&name.as_str()) });
    }
    Ok([of_events, of_cases])
}
