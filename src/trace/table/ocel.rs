//! OCEL 1.0 as a table: a row for each event, and for each object type a column with a list of ids.

use rustc_hash::FxHashMap;

use super::Table;
use super::header::{self, Phase};
use crate::base::Diagnostic;
use crate::trace::logs::ocel::{EVENT_KEYS, Event, Log, Object, Relation};
use crate::trace::reading::Reading;

/// The type of the objects that a column of this name lists, if it lists any.
pub fn object_type(name: &str) -> Option<&str> {
    const PREFIX: &str = "ocel:type:";
    let (prefix, type_name) = name.split_at_checked(PREFIX.len())?;
    prefix.eq_ignore_ascii_case(PREFIX).then_some(type_name)
}

/// Reads a log.
pub fn read(table: &Table, reading: &mut Reading) -> Result<(), Diagnostic> {
    let activity =
        table.choose("activity", reading.options.activity_column.as_deref(), header::ACTIVITY, reading)?;
    let (id, times) = (table.header.guess(&["oceleid", "ocelid"]), table.times(Phase::End, reading)?);
    table.check_times(&times.stamps, reading)?;
    table.note_roles(&[("activity", &[activity]), ("time", &times.columns)], reading);
    let names = table.header.names.iter().enumerate();
    let types: Vec<_> = names.filter_map(|(position, name)| Some((position, object_type(name)?))).collect();
    let mut used = times.columns;
    used.extend(types.iter().map(|(position, _)| *position).chain(id).chain([activity]));
    let mut attributes = Vec::new();
    for (name, column) in table.attributes(&used, reading)? {
        attributes.push((reading.own_name(&name, &EVENT_KEYS), column));
    }
    let (mut log, mut known) = (Log::default(), FxHashMap::default());
    for (row, (time, &line)) in times.stamps.into_iter().zip(&table.lines).enumerate() {
        reading.folder.at_line(line);
        if table.columns[activity].text(row).is_empty() {
            return Err(reading.folder.error("this event has no activity"));
        }
        let mut relations = Vec::new();
        for &(position, type_name) in &types {
            let cell = table.columns[position].text(row);
            let unreadable = || reading.folder.error(format!("the list of `{type_name}` is not closed"));
            for object in items(cell).ok_or_else(unreadable)? {
                let object = match known.get(&object) {
                    Some(other) if *other != type_name => {
                        reading.warn_once("an object whose id one of another type has is called `TYPE:ID`");
                        format!("{type_name}:{object}")
                    }
                    _ => object,
                };
                if known.insert(object.clone(), type_name).is_none() {
                    let (id, type_name) = (object.clone(), type_name.to_owned());
                    log.objects.push(Object {
                        id,
                        type_name,
                        values: Vec::new(),
                        relations: Vec::new(),
                        line,
                    });
                }
                relations.push(Relation { object, qualifier: None, line });
            }
        }
        let values =
            attributes.iter().filter_map(|(key, it)| Some((*key, it.value(row, &mut reading.folder)?)));
        let attributes = values.collect();
        let id = id.map(|id| table.columns[id].text(row)).filter(|id| !id.is_empty());
        log.events.push(Event {
            id: id.map_or_else(|| format!("#{row}"), str::to_owned),
            activity: table.columns[activity].text(row).to_owned(),
            time: reading.seconds(time),
            attributes,
            relations,
            line,
        });
    }
    log.fold(reading)
}

/// The ids in `['a', 'b']`, `["a"]`, `{a, b}` or `a`; `None` if a bracket or a quote is not closed.
fn items(cell: &str) -> Option<Vec<String>> {
    let mut rest = match cell.trim() {
        "set()" | "nan" | "NaN" => "",
        list if list.starts_with(['[', '{']) => list[1..].strip_suffix([']', '}'])?,
        other => other,
    };
    let mut items = Vec::new();
    loop {
        rest = rest.trim_start_matches([' ', ',']);
        let mut characters = rest.chars();
        match characters.next() {
            None => return Some(items),
            Some(quote @ ('\'' | '"')) => {
                let mut item = String::new();
                loop {
                    match characters.next()? {
                        '\\' => item.push(characters.next()?),
                        other if other != quote => item.push(other),
                        _ => break,
                    }
                }
                items.push(item);
                rest = characters.as_str();
            }
            Some(_) => {
                let (item, after) = rest.split_once(',').unwrap_or((rest, ""));
                items.push(item.trim().to_owned());
                rest = after;
            }
        }
    }
}
