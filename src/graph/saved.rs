//! A concrete history as a monitor's state stores it. Unlike what `fold` prints, it may have gaps in its past.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Assignment, Element, ElementId, History, Moment, Rename, Symbols, Time, Value};
use crate::base::Number;

/// A history, ready to be written or just read.
#[derive(Serialize, Deserialize)]
pub struct SavedHistory<'a> {
    dates: bool,
    times: Vec<Number>,
    elements: Vec<SavedElement<'a>>,
}

/// A moment, and the line of what happens then.
type Place = (u32, u32);

/// Its id, type, ends, creation, deletion, assignments and renames. There may be millions, so they have no names.
#[derive(Serialize, Deserialize)]
struct SavedElement<'a>(
    Cow<'a, str>,
    Cow<'a, str>,
    Option<(ElementId, ElementId)>,
    Place,
    Option<Place>,
    Vec<(Place, Cow<'a, str>, SavedValue<'a>)>,
    Vec<(Place, Cow<'a, str>)>,
);

/// A known value or its absence, apart from any history.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SavedValue<'a> {
    Nothing,
    Number(Number),
    Text(Cow<'a, str>),
    Bool(bool),
}

impl<'a> SavedValue<'a> {
    /// A value whose string is among these symbols.
    pub fn of(value: Option<Value>, symbols: &'a Symbols) -> SavedValue<'a> {
        match value {
            None | Some(Value::Unknown(_)) => SavedValue::Nothing,
            Some(Value::Number(number)) => SavedValue::Number(number),
            Some(Value::Text(text)) => SavedValue::Text(symbols.text(text).into()),
            Some(Value::Bool(truth)) => SavedValue::Bool(truth),
        }
    }

    /// The value, with its string put among these symbols.
    pub fn restore(self, symbols: &mut Symbols) -> Option<Value> {
        match self {
            SavedValue::Nothing => None,
            SavedValue::Number(number) => Some(Value::Number(number)),
            SavedValue::Text(text) => Some(Value::Text(symbols.intern(&text))),
            SavedValue::Bool(truth) => Some(Value::Bool(truth)),
        }
    }
}

impl<'a> SavedHistory<'a> {
    /// What to write of a history.
    pub fn of(history: &'a History) -> SavedHistory<'a> {
        let element = |id: ElementId| {
            let element = history.element(id);
            let set = |set: &Assignment| {
                let value = SavedValue::of(history.value_of(set), &history.symbols);
                ((set.moment.0, set.line), history.symbols.text(set.key).into(), value)
            };
            let rename =
                |rename: &Rename| ((rename.moment.0, rename.line), history.ids.get(rename.id).into());
            SavedElement(
                history.ids.get(element.id).into(),
                history.type_of(id).into(),
                element.ends,
                (element.created.0, element.created_line),
                element.deleted.map(|deleted| (deleted.0, element.deleted_line)),
                history.assignments_of(id).iter().map(set).collect(),
                history.renames_of(id).iter().map(rename).collect(),
            )
        };
        SavedHistory {
            dates: history.has_dates,
            times: history.times.iter().filter_map(Time::known).cloned().collect(),
            elements: history.element_ids().map(element).collect(),
        }
    }

    /// The history, which messages call `source`, and whose symbols begin with the given ones.
    pub fn restore(self, source: &str, symbols: Symbols) -> History {
        let times = self.times.into_iter().map(Time::Known).collect();
        let mut history = History {
            source: source.to_owned(),
            times,
            has_dates: self.dates,
            symbols,
            ..History::default()
        };
        for (index, SavedElement(id, type_name, ends, created, deleted, sets, renames)) in
            (0..).zip(self.elements)
        {
            history.elements.push(Element {
                id: history.ids.push(&id),
                type_name: history.symbols.intern(&type_name),
                ends,
                created: Moment(created.0),
                deleted: deleted.map(|(moment, _)| Moment(moment)),
                created_line: created.1,
                deleted_line: deleted.map_or(0, |(_, line)| line),
            });
            for ((moment, line), key, value) in sets {
                let (key, value) = (history.symbols.intern(&key), value.restore(&mut history.symbols));
                let stored = history.store(value);
                history.assignments.push(index, Assignment { key, moment: Moment(moment), stored, line });
            }
            for ((moment, line), id) in renames {
                let (element, id) = (ElementId(index), history.ids.push(&id));
                history.renames.push(index, Rename { element, moment: Moment(moment), id, line });
            }
        }
        history
    }
}
