//! Edge lists: a row for each edge, with its source, target and time.

use super::Table;
use super::header::Phase;
use crate::base::{Diagnostic, Number};
use crate::graph::TextId;
use crate::trace::change::{Changes, Given, Operation, Put, When};
use crate::trace::reading::Reading;
use crate::trace::time::Stamp;

/// Reads the rows as changes, which need not be in order.
pub fn read(table: &Table, reading: &mut Reading) -> Result<(), Diagnostic> {
    let ends = table.header.ends().ok_or_else(|| {
        let error = table.header.error("cannot tell which columns have the source and the target", reading);
        error.with_help("call them `source` and `target`; for a file without a header, pass `--columns`")
    })?;
    let first_number = reading.records + 1;
    let times = table.times(Phase::Start, reading)?;
    table.check_times(&times.stamps, reading)?;
    reading.records = first_number - 1 + table.lines.len() as i64;
    let end = table
        .time_of(Phase::End, reading)
        .filter(|it| !times.columns.is_empty() && !times.columns.contains(&it.time));
    let deaths = end.map(|end| table.stamps(end, reading)).transpose()?.unwrap_or_default();
    let end = end.map(|end| end.positions()).unwrap_or_default();
    table.note_roles(
        &[("source", &ends[..1]), ("target", &ends[1..]), ("time", &times.columns), ("end", &end)],
        reading,
    );
    let attributes = table.attributes(&[&ends[..], &times.columns, &end].concat(), reading)?;
    reading.hold();
    reading.awaits_expiry = true;
    // Sorting the rows here tells which is a node's first.
    let mut rows: Vec<usize> = (0..table.lines.len()).collect();
    rows.sort_by_key(|row| times.stamps[*row].number());
    let names = ends.map(|end| table.columns[end].without_repeats());
    let mut is_born = names.each_ref().map(|names| vec![false; names.distinct().len()]);
    let mut changes = Changes::default();
    for row in rows {
        let (line, birth) = (table.lines[row], &times.stamps[row]);
        let at = |time: &Stamp| When::At(reading.spelling.in_seconds(time.clone()));
        let (now, death) = (|| at(birth), deaths.get(row).and_then(Option::as_ref));
        let [from, to] = ends.map(|end| table.columns[end].text(row));
        let fault = match death {
            _ if from.is_empty() || to.is_empty() => Some("this edge lacks its source or its target"),
            Some(death) if std::mem::discriminant(death) != std::mem::discriminant(birth) => {
                Some("the times are partly dates and partly numbers")
            }
            Some(death) if death.number() < birth.number() => Some("this edge ends before it starts"),
            _ => None,
        };
        if let Some(fault) = fault {
            return Err(Diagnostic::error(fault).in_file(reading.name(), Some(line)));
        }
        let nodes = [from, to].map(|id| changes.text(id));
        for side in 0..2 {
            if !std::mem::replace(&mut is_born[side][names[side].code(row)], true) {
                changes.give("id", Given::Text(nodes[side]));
                let node = put(nodes[side], "Node", None, None, &mut changes);
                changes.push(line, now(), node);
            }
        }
        let id = changes.text(&format!("{from}->{to}#{}", first_number + row as i64));
        attributes.iter().for_each(|(key, column)| column.give(key, row, &mut changes));
        let lifetime = reading.options.duration.clone().filter(|_| death.is_none());
        let edge = put(id, "edge", Some(nodes.into()), lifetime, &mut changes);
        changes.push(line, now(), edge);
        if let Some(death) = death {
            changes.push(line, at(death), Operation::Delete { id });
            if death == birth {
                reading.folder.at_line(line);
                reading.count("edges that end when they start are never alive");
            }
        }
        if changes.is_full() {
            reading.take(std::mem::take(&mut changes))?;
        }
    }
    reading.take(changes)
}

fn put(
    id: TextId,
    type_name: &str,
    ends: Option<(TextId, TextId)>,
    lifetime: Option<Number>,
    changes: &mut Changes,
) -> Operation {
    let type_name = changes.text(type_name);
    if ends.is_some() && lifetime.is_none() {
        return Operation::Add { id, type_name, ends };
    }
    Operation::Put(Box::new(Put {
        id,
        type_name: Some(type_name),
        ends,
        replaces: false,
        edges: Vec::new(),
        lifetime,
    }))
}
