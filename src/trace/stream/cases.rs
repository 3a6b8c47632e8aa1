//! The events of a stream's cases become the nodes and edges that a whole log has.
//!
//! Their ids and `next` edges depend on their order in time, so this is done only once that is settled.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::graph::TextId;
use crate::trace::change::{Change, Changes, Given, Operation};
use crate::trace::logs::mapping::EVENT;

/// How far each case has come.
#[derive(Default, Serialize, Deserialize)]
pub struct Cases {
    /// The events so far, of all cases.
    events: i64,
    cases: FxHashMap<Box<str>, Case>,
}

#[derive(Default, Serialize, Deserialize)]
struct Case {
    events: usize,
    /// The keys that have a value. As in a whole log, the first value counts.
    keys: Vec<Box<str>>,
}

impl Cases {
    /// The changes that an event stands for.
    pub fn expand(&mut self, event: Change, case: Option<TextId>, of_case: usize) -> Changes {
        let (mut changes, index) = (Changes::default(), self.events);
        self.events += 1;
        let push = |changes: &mut Changes, operation| changes.push(event.line, event.time.clone(), operation);
        let add = |changes: &mut Changes, id: &str, type_name: &str, ends| {
            let (id, type_name) = (changes.text(id), changes.text(type_name));
            push(changes, Operation::Add { id, type_name, ends });
            id
        };
        let add_event = |changes: &mut Changes, id: &str| {
            changes.give_copies(&event.attributes[of_case..], event.texts);
            changes.give("index", Given::Number(index.into()));
            add(changes, id, EVENT, None)
        };
        let Some(name) = case.map(|case| event.texts.get(case)) else {
            let id = add_event(&mut changes, &format!("#{index}"));
            push(&mut changes, Operation::Seal { id });
            return changes;
        };
        let (case, node) = (self.cases.entry(name.into()).or_default(), changes.text(name));
        if case.events == 0 {
            changes.give("id", Given::Text(node));
        }
        for attribute in &event.attributes[..of_case] {
            let key = event.texts.get(attribute.0);
            if case.keys.iter().all(|known| **known != *key) {
                case.keys.push(key.into());
                changes.give_copies(std::slice::from_ref(attribute), event.texts);
            }
        }
        if case.events == 0 {
            add(&mut changes, name, "Case", None);
        } else if !changes.next_attributes().is_empty() {
            push(&mut changes, Operation::Set { id: node });
        }
        case.events += 1;
        let id = format!("{name}#{}", case.events);
        let new = add_event(&mut changes, &id);
        add(&mut changes, &format!("{id}:of"), "of", Some((new, node)));
        if case.events > 1 {
            let previous = changes.text(&format!("{name}#{}", case.events - 1));
            add(&mut changes, &format!("{id}:next"), "next", Some((previous, new)));
            push(&mut changes, Operation::Seal { id: previous });
        }
        changes
    }
}
