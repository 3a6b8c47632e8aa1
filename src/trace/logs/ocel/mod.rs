//! Object-centric event logs (OCEL 1.0 and 2.0). All their forms are read into one [`Log`], which is then folded.

mod first_version;
pub mod json;
pub mod sqlite;
pub mod xml;

use rustc_hash::{FxHashMap, FxHashSet};

use super::mapping::{Attributes, Declared, EVENT};
use crate::base::{Diagnostic, Number};
use crate::graph::{ElementId, Symbol, Value};
use crate::trace::reading::Reading;

/// The keys that the mapping gives to events and to objects.
pub const EVENT_KEYS: [&str; 3] = ["id", "activity", "index"];
const OBJECT_KEYS: [&str; 1] = ["id"];

/// Initial values are dated 1970-01-01, at midnight in the writer's zone.
const WIDEST_OFFSET_SECONDS: i64 = 14 * 3600;

/// A log, in the file's order.
#[derive(Default)]
pub struct Log {
    pub objects: Vec<Object>,
    pub events: Vec<Event>,
}

/// An object, with its values over time.
pub struct Object {
    pub id: String,
    pub type_name: String,
    pub values: Vec<TimedValue>,
    pub relations: Vec<Relation>,
    pub line: usize,
}

/// A value of an object's attribute.
pub struct TimedValue {
    /// `None` for an initial value.
    pub time: Option<Number>,
    pub key: Symbol,
    pub value: Option<Value>,
    pub line: usize,
}

/// An event.
pub struct Event {
    pub id: String,
    pub activity: String,
    pub time: Number,
    pub attributes: Attributes,
    pub relations: Vec<Relation>,
    pub line: usize,
}

/// A relation of an event or an object to an object.
pub struct Relation {
    pub object: String,
    pub qualifier: Option<String>,
    pub line: usize,
}

/// For each type, the declared sorts of its keys.
#[derive(Default)]
struct Declarations(FxHashMap<String, FxHashMap<String, Declared>>);

impl Declarations {
    fn declare(&mut self, type_name: &str, key: &str, sort: &str) {
        self.0.entry(type_name.to_owned()).or_default().insert(key.to_owned(), Declared::named(sort));
    }

    fn sort(&self, type_name: &str, key: &str) -> Option<Declared> {
        self.0.get(type_name)?.get(key).copied()
    }
}

/// The time of an object's value, if it has one.
fn change_time(text: Option<&str>, reading: &mut Reading) -> Result<Option<Number>, Diagnostic> {
    text.filter(|text| !text.trim().is_empty()).map(|text| reading.time(text)).transpose()
}

/// What happens at a time, in the order in which it is folded.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Happening {
    Birth(usize),
    /// From an object, by the position of its relation, to an object.
    Relation(usize, usize, usize),
    Change(usize, usize),
    Event(usize),
}

impl Log {
    /// Sorts what happens by time, and folds it.
    pub fn fold(mut self, reading: &mut Reading) -> Result<(), Diagnostic> {
        self.find_initial_values(reading.folder.so_far().has_dates);
        let positions = self.object_positions(reading)?;
        let mut nodes = vec![ElementId(0); self.objects.len()];
        let mut index = 0;
        for (time, happening) in self.schedule(&positions, reading)? {
            reading.folder.clock(time.clone())?;
            match happening {
                Happening::Birth(object) => nodes[object] = self.objects[object].add(reading)?,
                Happening::Relation(from, relation, to) => {
                    let source = &self.objects[from];
                    source.relations[relation].add(
                        &source.id,
                        "related",
                        (nodes[from], nodes[to]),
                        reading,
                    )?;
                }
                Happening::Change(object, value) => {
                    self.objects[object].values[value].assign(nodes[object], reading)
                }
                Happening::Event(event) => {
                    let event = &self.events[event];
                    let node = event.add(index, positions.contains_key(event.id.as_str()), reading)?;
                    index += 1;
                    for relation in &event.relations {
                        if let Some(object) = positions.get(relation.object.as_str()) {
                            relation.add(&event.id, "of", (node, nodes[*object]), reading)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Takes the time off the values that are dated at the first midnight of 1970 in some zone.
    ///
    /// Simulated logs start on that day. So such a value is a real change if it follows both an event and another
    /// value of its attribute.
    fn find_initial_values(&mut self, has_dates: bool) {
        let slack = i128::from(if has_dates { WIDEST_OFFSET_SECONDS } else { 0 });
        let is_midnight = |time: &Number| time.to_i128().is_some_and(|it| it.abs() <= slack && it % 900 == 0);
        let first_event = self.events.iter().map(|event| &event.time).min();
        for object in &mut self.objects {
            object.values.sort_by(|a, b| a.time.cmp(&b.time));
            let mut earliest = FxHashMap::default();
            for value in &mut object.values {
                let is_first = *earliest.entry(value.key).or_insert_with(|| value.time.clone()) == value.time;
                value.time.take_if(|time| {
                    is_midnight(time) && (is_first || first_event.is_none_or(|it| *time <= *it))
                });
            }
        }
    }

    /// Where each object is listed. No id may be listed twice.
    fn object_positions(&self, reading: &mut Reading) -> Result<FxHashMap<&str, usize>, Diagnostic> {
        let (mut positions, mut event_ids) = (FxHashMap::default(), FxHashSet::default());
        let mut objects = self.objects.iter().enumerate();
        let object =
            objects.find(|(position, object)| positions.insert(object.id.as_str(), *position).is_some());
        let event = self.events.iter().find(|event| !event_ids.insert(event.id.as_str()));
        let repeated =
            object.map(|(_, it)| ("object", &it.id, it.line)).or(event.map(|it| ("event", &it.id, it.line)));
        let Some((what, id, line)) = repeated else { return Ok(positions) };
        reading.folder.at_line(line);
        Err(reading.folder.error(format!("the {what} `{id}` is listed twice")))
    }

    fn schedule(
        &self,
        positions: &FxHashMap<&str, usize>,
        reading: &mut Reading,
    ) -> Result<Vec<(&Number, Happening)>, Diagnostic> {
        let mut find = |relation: &Relation, loss: &str| {
            let position = positions.get(relation.object.as_str()).copied();
            if position.is_none() {
                reading.folder.at_line(relation.line);
                reading.count(loss);
            }
            position
        };
        let (mut schedule, mut mentions) = (Vec::new(), Vec::new());
        for (position, event) in self.events.iter().enumerate() {
            schedule.push((&event.time, Happening::Event(position)));
            let loss = "relations of events to objects that are not listed are left out";
            mentions.extend(event.relations.iter().filter_map(|it| Some((find(it, loss)?, &event.time))));
        }
        for (position, object) in self.objects.iter().enumerate() {
            for (index, value) in object.values.iter().enumerate() {
                schedule.extend(value.time.as_ref().map(|time| (time, Happening::Change(position, index))));
                mentions.extend(value.time.as_ref().map(|time| (position, time)));
            }
        }
        let Some(start) = schedule.iter().map(|(time, _)| *time).min() else {
            return Err(Diagnostic::error("the log has no events").in_file(reading.name(), None));
        };
        let mut births: Vec<Option<&Number>> = vec![None; self.objects.len()];
        for (object, time) in mentions {
            births[object] = Some(births[object].map_or(time, |earlier| earlier.min(time)));
        }
        let birth = |object: usize| births[object].unwrap_or(start);
        for (from, object) in self.objects.iter().enumerate() {
            schedule.push((birth(from), Happening::Birth(from)));
            for (index, relation) in object.relations.iter().enumerate() {
                let to = find(relation, "relations of objects to objects that are not listed are left out");
                schedule
                    .extend(to.map(|to| (birth(from).max(birth(to)), Happening::Relation(from, index, to))));
            }
        }
        schedule.sort_unstable();
        Ok(schedule)
    }
}

impl Object {
    fn add(&self, reading: &mut Reading) -> Result<ElementId, Diagnostic> {
        reading.folder.at_line(self.line);
        let type_name = reading.own_name(&self.type_name, &[EVENT, "of", "related"]);
        let type_name = reading.folder.so_far().symbols.text(type_name).to_owned();
        let id = reading.text_attribute("id", &self.id);
        let node = reading.add_uniquely(&self.id, &type_name, None, [id])?;
        for initial in self.values.iter().filter(|it| it.time.is_none() && it.value.is_some()) {
            reading.folder.assign(node, initial.key, initial.value.clone());
        }
        Ok(node)
    }
}

impl TimedValue {
    fn assign(&self, node: ElementId, reading: &mut Reading) {
        reading.folder.at_line(self.line);
        reading.folder.assign(node, self.key, self.value.clone());
    }
}

impl Event {
    fn add(
        &self,
        index: i64,
        shares_id_with_object: bool,
        reading: &mut Reading,
    ) -> Result<ElementId, Diagnostic> {
        reading.folder.at_line(self.line);
        let mapped = [
            reading.text_attribute("id", &self.id),
            reading.text_attribute("activity", &self.activity),
            (reading.folder.symbol("index"), Value::Number(index.into())),
        ];
        let id = format!("{}{}", if shares_id_with_object { "event:" } else { "" }, self.id);
        reading.add_uniquely(&id, EVENT, None, mapped.into_iter().chain(self.attributes.iter().cloned()))
    }
}

impl Relation {
    fn add(
        &self,
        from: &str,
        type_name: &str,
        ends: (ElementId, ElementId),
        reading: &mut Reading,
    ) -> Result<(), Diagnostic> {
        reading.folder.at_line(self.line);
        let qualifier =
            self.qualifier.as_ref().map(|qualifier| reading.text_attribute("qualifier", qualifier));
        reading.add_uniquely(&format!("{from}->{}", self.object), type_name, Some(ends), qualifier).map(drop)
    }
}
