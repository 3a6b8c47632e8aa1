//! MXML, the format of event logs before XES.

use super::cases::{Case, CaseLog};
use super::mapping::{Attributes, EVENT_KEYS};
use super::xes::SHORT_NAMES;
use crate::base::Diagnostic;
use crate::trace::input::Input;
use crate::trace::reading::Reading;
use crate::trace::xml::{Tag, Xml};

/// The parts of an entry that stand for the keys in [`SHORT_NAMES`].
const FIELDS: [&str; 3] = ["WorkflowModelElement", "Originator", "EventType"];

/// Reads a log. What it says of itself and its source is no event data, and is passed over.
pub fn read(input: Input, reading: &mut Reading) -> Result<CaseLog, Diagnostic> {
    let (mut xml, mut log) = (Xml::open(input, "WorkflowLog")?, CaseLog::default());
    while let Some(process) = xml.next_child()? {
        while let Some(tag) = xml.next_child()? {
            if tag.name() != "ProcessInstance" {
                xml.complete(tag)?;
                continue;
            }
            let id = tag.need("id", reading.name())?.to_owned();
            let mut case = Case { id, attributes: Vec::new(), line: tag.line };
            for (key, text) in [("process", process.get("id")), ("description", tag.get("description"))] {
                case.attributes
                    .extend(text.filter(|it| !it.is_empty()).map(|it| reading.text_attribute(key, it)));
            }
            xml.each_child(|child| match child.name() {
                "AuditTrailEntry" => entry(child, &mut log, reading),
                _ => data(child, &["id", "process"], &mut case.attributes, reading),
            })?;
            log.cases.push(case);
        }
    }
    xml.finish()?;
    Ok(log)
}

fn entry(tag: &Tag, log: &mut CaseLog, reading: &mut Reading) -> Result<(), Diagnostic> {
    let (mut time, mut attributes) = (None, Vec::new());
    for child in &tag.children {
        if let Some(field) = FIELDS.iter().position(|field| *field == child.name()) {
            // A kind of event that MXML does not know stands beside the text `unknown`.
            let text = child.get("unknowntype").unwrap_or(child.text.trim());
            attributes.extend((!text.is_empty()).then(|| reading.text_attribute(SHORT_NAMES[field].1, text)));
        } else if child.name() == "Timestamp" {
            time = Some(child.text.as_str());
        } else {
            data(child, &EVENT_KEYS, &mut attributes, reading)?;
        }
    }
    reading.folder.at_line(tag.line);
    let time = reading.event_time(time, "Timestamp")?;
    log.give_all(attributes);
    log.push(None, time, Some(log.cases.len()), tag.line);
    Ok(())
}

/// Adds the attributes of a `Data` element. MXML declares no types, so each value has the one it looks like.
fn data(tag: &Tag, taken: &[&str], into: &mut Attributes, reading: &mut Reading) -> Result<(), Diagnostic> {
    if tag.name() != "Data" {
        reading.leave_out(tag);
        return Ok(());
    }
    for attribute in &tag.children {
        reading.folder.at_line(attribute.line);
        let key = reading.own_name(attribute.need("name", reading.name())?, taken);
        into.extend(reading.untyped(attribute.text.trim())?.map(|value| (key, value)));
    }
    Ok(())
}
