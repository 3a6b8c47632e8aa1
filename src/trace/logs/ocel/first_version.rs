//! OCEL 1.0 as JSON and as XML. Its objects never change, and its relations have no qualifiers.

use super::{EVENT_KEYS, Event, Log, OBJECT_KEYS, Object, Relation, TimedValue};
use crate::base::Diagnostic;
use crate::trace::change::Changes;
use crate::trace::input::LineCounter;
use crate::trace::json::{Members, Scanner};
use crate::trace::logs::mapping::Attributes;
use crate::trace::logs::xes;
use crate::trace::reading::Reading;
use crate::trace::xml::Tag;

/// Reads the `document` that `text` is.
pub fn read_json(text: &str, document: &Members, reading: &mut Reading) -> Result<(), Diagnostic> {
    let (mut log, mut lines) = (Log::default(), LineCounter::new(text, 1));
    document.need("ocel:events")?.object(|event, id| {
        let line = lines.line_at(event.position());
        let (event, mut relations) = (event.members()?, Vec::new());
        reading.folder.at_line(line);
        event.each("ocel:omap", |object| {
            relations.push(Relation { object: object.name("an id")?.into(), qualifier: None, line });
            Ok(())
        })?;
        log.events.push(Event {
            id: id.to_owned(),
            activity: event.text("ocel:activity")?.into(),
            time: reading.event_time(event.optional_text("ocel:timestamp")?.as_deref(), "ocel:timestamp")?,
            attributes: json_values(event.get("ocel:vmap"), &EVENT_KEYS, reading)?,
            relations,
            line,
        });
        Ok(())
    })?;
    document.need("ocel:objects")?.object(|object, id| {
        let (line, object) = (lines.line_at(object.position()), object.members()?);
        reading.folder.at_line(line);
        let values = json_values(object.get("ocel:ovmap"), &OBJECT_KEYS, reading)?;
        log.objects.push(unchanging(id, &object.text("ocel:type")?, values, line));
        Ok(())
    })?;
    log.fold(reading)
}

fn json_values(
    map: Option<Scanner>,
    taken: &[&str],
    reading: &mut Reading,
) -> Result<Attributes, Diagnostic> {
    let (mut flat, mut values) = (Changes::default(), Vec::new());
    if let Some(mut map) = map {
        map.object(|value, key| {
            // pm4py writes a missing number as Python does, though that is no JSON.
            if value.eat_not_finite() {
                reading.count("values that are NaN or infinite are left out");
                return Ok(());
            }
            flat.scan_attribute(value, key)
        })?;
    }
    for (key, given) in &flat.attributes {
        let key = reading.own_name(flat.texts.get(*key), taken);
        values.extend(reading.folder.given(given, &flat.texts)?.map(|value| (key, value)));
    }
    Ok(values)
}

/// Whether an event or an object in XML is of this version, which has its id in a child as XES would.
pub fn is_xml(tag: &Tag) -> bool {
    tag.get("id").is_none() && child(tag, "id").is_some()
}

/// Reads an event in XML.
pub fn xml_event(tag: &Tag, reading: &mut Reading) -> Result<Event, Diagnostic> {
    let mut relations = Vec::new();
    for item in child(tag, "omap").into_iter().flat_map(items) {
        let object = item.need("value", reading.name())?.to_owned();
        relations.push(Relation { object, qualifier: None, line: item.line });
    }
    reading.folder.at_line(tag.line);
    Ok(Event {
        id: field(tag, "id", reading)?.to_owned(),
        activity: field(tag, "activity", reading)?.to_owned(),
        time: reading.event_time(child(tag, "timestamp").and_then(|time| time.get("value")), "timestamp")?,
        attributes: xml_values(child(tag, "vmap"), &EVENT_KEYS, reading)?,
        relations,
        line: tag.line,
    })
}

/// Reads an object in XML.
pub fn xml_object(tag: &Tag, reading: &mut Reading) -> Result<Object, Diagnostic> {
    reading.folder.at_line(tag.line);
    let (id, type_name) = (field(tag, "id", reading)?, field(tag, "type", reading)?);
    Ok(unchanging(id, type_name, xml_values(child(tag, "ovmap"), &OBJECT_KEYS, reading)?, tag.line))
}

fn child<'a>(tag: &'a Tag, key: &str) -> Option<&'a Tag> {
    tag.children.iter().find(|child| child.get("key").is_some_and(|it| it.trim_start_matches("ocel:") == key))
}

fn field<'a>(tag: &'a Tag, key: &str, reading: &Reading) -> Result<&'a str, Diagnostic> {
    let missing = || reading.folder.error(format!("this `{}` has no `{key}`", tag.name()));
    child(tag, key).and_then(|child| child.get("value")).ok_or_else(missing)
}

fn items(list: &Tag) -> impl Iterator<Item = &Tag> {
    list.children.iter().filter(|child| child.name() != "values").chain(list.within("values"))
}

fn xml_values(list: Option<&Tag>, taken: &[&str], reading: &mut Reading) -> Result<Attributes, Diagnostic> {
    let mut values = Vec::new();
    for item in list.into_iter().flat_map(items) {
        xes::attribute(item, item.need("key", reading.name())?, taken, &mut values, reading)?;
    }
    Ok(values)
}

fn unchanging(id: &str, type_name: &str, values: Attributes, line: usize) -> Object {
    let values =
        values.into_iter().map(|(key, value)| TimedValue { time: None, key, value: Some(value), line });
    Object {
        id: id.to_owned(),
        type_name: type_name.to_owned(),
        values: values.collect(),
        relations: Vec::new(),
        line,
    }
}
