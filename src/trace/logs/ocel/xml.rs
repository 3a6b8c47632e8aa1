//! OCEL as XML. Version 2.0 lists the types first, so that values can be read as they come.

use super::{
    Declarations, EVENT_KEYS, Event, Log, OBJECT_KEYS, Object, Relation, TimedValue, change_time,
    first_version,
};
use crate::base::Diagnostic;
use crate::graph::{Symbol, Value};
use crate::trace::input::Input;
use crate::trace::logs::mapping::Declared;
use crate::trace::reading::Reading;
use crate::trace::xml::{Tag, Xml};

/// Reads a log.
pub fn read(input: Input, reading: &mut Reading) -> Result<(), Diagnostic> {
    let (mut xml, mut log) = (Xml::open(input, "log")?, Log::default());
    let (mut object_sorts, mut event_sorts) = (Declarations::default(), Declarations::default());
    while let Some(section) = xml.next_child()? {
        reading.folder.at_line(section.line);
        let too_late = |what| reading.folder.error(format!("`{}` must come before `{what}`", section.name()));
        match section.name() {
            "object-types" if !log.objects.is_empty() => return Err(too_late("objects")),
            "event-types" if !log.events.is_empty() => return Err(too_late("events")),
            "object-types" | "event-types" | "objects" | "events" | "global" => {}
            _ => reading.leave_out(&section),
        }
        xml.each_child(|tag| match section.name() {
            "object-types" => declare(tag, &mut object_sorts, reading.name()),
            "event-types" => declare(tag, &mut event_sorts, reading.name()),
            "objects" if first_version::is_xml(tag) => {
                first_version::xml_object(tag, reading).map(|it| log.objects.push(it))
            }
            "events" if first_version::is_xml(tag) => {
                first_version::xml_event(tag, reading).map(|it| log.events.push(it))
            }
            "objects" => object(tag, &object_sorts, reading).map(|it| log.objects.push(it)),
            "events" => event(tag, &event_sorts, reading).map(|it| log.events.push(it)),
            _ => Ok(()),
        })?;
    }
    xml.finish()?;
    log.fold(reading)
}

fn declare(tag: &Tag, sorts: &mut Declarations, file: &str) -> Result<(), Diagnostic> {
    for attribute in tag.within("attributes") {
        sorts.declare(tag.need("name", file)?, attribute.need("name", file)?, attribute.need("type", file)?);
    }
    Ok(())
}

fn object(tag: &Tag, sorts: &Declarations, reading: &mut Reading) -> Result<Object, Diagnostic> {
    let (id, type_name) = identify(tag, reading.name())?;
    let mut values = Vec::new();
    for given in tag.within("attributes") {
        let (key, value) = attribute(given, &type_name, sorts, &OBJECT_KEYS, reading)?;
        values.push(TimedValue {
            time: change_time(given.get("time"), reading)?,
            key,
            value,
            line: given.line,
        });
    }
    Ok(Object { id, type_name, values, relations: relations(tag, reading.name())?, line: tag.line })
}

fn event(tag: &Tag, sorts: &Declarations, reading: &mut Reading) -> Result<Event, Diagnostic> {
    let (id, activity) = identify(tag, reading.name())?;
    reading.folder.at_line(tag.line);
    let (time, mut attributes) = (reading.time(tag.need("time", reading.name())?)?, Vec::new());
    for given in tag.within("attributes") {
        let (key, value) = attribute(given, &activity, sorts, &EVENT_KEYS, reading)?;
        attributes.extend(value.map(|value| (key, value)));
    }
    Ok(Event { id, activity, time, attributes, relations: relations(tag, reading.name())?, line: tag.line })
}

/// The id and the type.
fn identify(tag: &Tag, file: &str) -> Result<(String, String), Diagnostic> {
    Ok((tag.need("id", file)?.to_owned(), tag.need("type", file)?.to_owned()))
}

fn attribute(
    tag: &Tag,
    type_name: &str,
    sorts: &Declarations,
    taken: &[&str],
    reading: &mut Reading,
) -> Result<(Symbol, Option<Value>), Diagnostic> {
    reading.folder.at_line(tag.line);
    let key = tag.need("name", reading.name())?;
    // Editors that lay XML out put long values on lines of their own.
    let text = if tag.text.starts_with('\n') { tag.text.trim() } else { &tag.text };
    let value = reading.typed(sorts.sort(type_name, key).unwrap_or(Declared::Text), text)?;
    Ok((reading.own_name(key, taken), value))
}

fn relations(owner: &Tag, file: &str) -> Result<Vec<Relation>, Diagnostic> {
    let relation = |tag: &Tag| {
        let qualifier = tag.get("qualifier").or(tag.get("relationship")).map(str::to_owned);
        Ok(Relation { object: tag.need("object-id", file)?.to_owned(), qualifier, line: tag.line })
    };
    owner.within("objects").map(relation).collect()
}
