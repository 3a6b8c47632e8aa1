//! Edge lists: a row for each edge, with its source, target and time.

use super::Table;
use super::header::Phase;
use crate::base::{Diagnostic, Number};
use crate::graph::TextId;
use crate::trace::change::{Changes, Given, Operation, Put, When};
use crate::trace::reading::Reading;
use crate::trace::time::Stamp;

/// A row of an edge list.
pub struct Edge<'a> {
    pub ends: [&'a str; 2],
    pub birth: &'a Stamp,
    pub death: Option<&'a Stamp>,
    pub line: usize,
}

impl Table {
    /// The columns of an edge's source and target.
    pub fn ends(&self, reading: &Reading) -> Result<[usize; 2], Diagnostic> {
        self.header.ends().ok_or_else(|| {
            let error =
                self.header.error("cannot tell which columns have the source and the target", reading);
            error.with_help("call them `source` and `target`; for a file without a header, pass `--columns`")
        })
    }
}

impl Edge<'_> {
    fn check(&self, reading: &Reading) -> Result<(), Diagnostic> {
        let fault = match self.death {
            _ if self.ends.contains(&"") => "this edge lacks its source or its target",
            Some(death) if std::mem::discriminant(death) != std::mem::discriminant(self.birth) => {
                "the times are partly dates and partly numbers"
            }
            Some(death) if death.number() < self.birth.number() => "this edge ends before it starts",
            _ => return Ok(()),
        };
        Err(Diagnostic::error(fault).in_file(reading.name(), Some(self.line)))
    }

    /// Appends the changes of a stream's latest row, whose times are in seconds. They all have the time of its
    /// birth, since a later one would close the times between.
    pub fn push(
        &self,
        reading: &Reading,
        changes: &mut Changes,
        give_attributes: impl FnOnce(&Reading, &mut Changes) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.check(reading)?;
        let push = |changes: &mut Changes, operation| {
            changes.push(self.line, When::At(self.birth.clone()), operation)
        };
        let nodes = self.ends.map(|id| changes.text(id));
        for id in nodes {
            changes.give("id", Given::Text(id));
            let node = put(id, "Node", None, None, changes);
            push(changes, node);
        }
        let id = changes.text(&format!("{}->{}#{}", self.ends[0], self.ends[1], reading.records));
        let lifetime =
            self.death.map(|death| death.number() - self.birth.number()).or(reading.options.duration.clone());
        give_attributes(reading, changes)?;
        let edge = put(id, "edge", Some(nodes.into()), lifetime.clone().filter(|it| !it.is_zero()), changes);
        push(changes, edge);
        match lifetime {
            None => push(changes, Operation::Seal { id }),
            Some(lifetime) if lifetime.is_zero() => push(changes, Operation::Delete { id }),
            Some(_) => {}
        }
        Ok(())
    }
}

/// Reads the rows as changes, which need not be in order.
pub fn read(table: &Table, reading: &mut Reading) -> Result<(), Diagnostic> {
    let ends = table.ends(reading)?;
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
        Edge { ends: [from, to], birth, death, line }.check(reading)?;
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
