//! XES event logs (IEEE 1849).

use rustc_hash::FxHashSet;

use super::cases::{Case, CaseLog};
use super::mapping::{Attributes, Declared, EVENT_KEYS};
use crate::base::Diagnostic;
use crate::trace::input::Input;
use crate::trace::native::fields::join_keys;
use crate::trace::reading::Reading;
use crate::trace::xml::{Tag, Xml};

/// The standard keys that also get a short name.
pub const SHORT_NAMES: [(&str, &str); 3] =
    [("concept:name", "activity"), ("org:resource", "resource"), ("lifecycle:transition", "lifecycle")];

/// Reads a log. Its own attributes, globals and classifiers are no event data, and are passed over.
pub fn read(input: Input, reading: &mut Reading) -> Result<CaseLog, Diagnostic> {
    let (mut xml, mut log, mut case_ids) =
        (Xml::open(input, "log")?, CaseLog::default(), FxHashSet::default());
    while let Some(tag) = xml.next_child()? {
        match tag.name() {
            "trace" => {
                let case = trace(&mut xml, tag.line, &mut log, reading)?;
                if !case_ids.insert(case.id.clone()) {
                    reading.folder.at_line(case.line);
                    reading.count("traces that repeat an earlier one's name are separate cases");
                }
                log.cases.push(case);
            }
            "event" => event(&xml.complete(tag)?, None, &mut log, reading)?,
            _ => xml.each_child(|_| Ok(()))?,
        }
    }
    xml.finish()?;
    Ok(log)
}

fn trace(xml: &mut Xml, line: usize, log: &mut CaseLog, reading: &mut Reading) -> Result<Case, Diagnostic> {
    let index = log.cases.len();
    let mut case = Case { id: format!("trace {}", index + 1), attributes: Vec::new(), line };
    xml.each_child(|child| {
        if child.name() == "event" {
            return event(child, Some(index), log, reading);
        }
        let key = child.need("key", reading.name())?;
        if key == "concept:name" {
            case.id = child.need("value", reading.name())?.to_owned();
        }
        attribute(child, key, &["id"], &mut case.attributes, reading)
    })?;
    Ok(case)
}

fn event(tag: &Tag, case: Option<usize>, log: &mut CaseLog, reading: &mut Reading) -> Result<(), Diagnostic> {
    let (mut id, mut time, mut attributes) = (None, None, Vec::with_capacity(tag.children.len() + 3));
    for child in &tag.children {
        let (key, before) = (child.need("key", reading.name())?, attributes.len());
        reading.folder.at_line(child.line);
        match key {
            "time:timestamp" => time = Some((child.need("value", reading.name())?, child.line)),
            "identity:id" => id = child.get("value"),
            _ => {}
        }
        attribute(child, key, &EVENT_KEYS, &mut attributes, reading)?;
        if let Some((_, short)) = SHORT_NAMES.iter().find(|(standard, _)| *standard == key)
            && let Some((_, value)) = attributes.get(before).filter(|_| child.get("value").is_some())
        {
            attributes.insert(before, (reading.folder.symbol(short), value.clone()));
        }
    }
    reading.folder.at_line(time.map_or(tag.line, |(_, line)| line));
    let time = reading.event_time(time.map(|(text, _)| text), "time:timestamp")?;
    log.give_all(attributes);
    log.push(id, time, case, tag.line);
    Ok(())
}

/// Adds an attribute under `key`, and those within it under `key.inner` or `key.0`.
pub fn attribute(
    tag: &Tag,
    key: &str,
    taken: &[&str],
    into: &mut Attributes,
    reading: &mut Reading,
) -> Result<(), Diagnostic> {
    reading.folder.at_line(tag.line);
    let is_list = tag.name() == "list";
    if !is_list && tag.name() != "container" {
        let value = reading.typed(Declared::named(tag.name()), tag.need("value", reading.name())?)?;
        into.extend(value.map(|value| (reading.own_name(key, taken), value)));
    }
    let mut nested = |child: &Tag, position: Option<usize>| {
        let inner = position
            .map_or_else(|| child.need("key", reading.name()).map(str::to_owned), |it| Ok(it.to_string()))?;
        let key = join_keys(key, &inner).map_err(|cause| reading.folder.error(cause))?;
        attribute(child, &key, &[], into, reading)
    };
    // Beside a `values` wrapper, a list's children describe it; without one, they are its items.
    let are_items = is_list && tag.children.iter().all(|child| child.name() != "values");
    for (position, child) in tag.children.iter().filter(|child| child.name() != "values").enumerate() {
        nested(child, are_items.then_some(position))?;
    }
    tag.within("values").enumerate().try_for_each(|(position, item)| nested(item, Some(position)))
}
