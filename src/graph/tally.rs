//! How often each type, edge shape and value occurs in a history.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::{ElementId, History, Symbol, Value};

/// The counts of a history, by the name of a type and whether it is an edge type.
pub struct Tally<'a>(FxHashMap<(&'a str, bool), TypeTally<'a>>);

/// The counts of one type.
#[derive(Default)]
pub struct TypeTally<'a> {
    pub elements: usize,
    pub deleted: usize,
    /// For an edge type, by the types of source and target.
    pub shapes: FxHashMap<(&'a str, &'a str), usize>,
    pub keys: FxHashMap<Symbol, KeyTally>,
}

/// The counts of one key on one type.
#[derive(Default)]
pub struct KeyTally {
    /// How many elements ever have a value for it.
    pub elements: usize,
    last_element: Option<ElementId>,
    /// For each value, how often it is given, and how many others came before it.
    values: FxHashMap<Value, (usize, usize)>,
}

impl<'a> Tally<'a> {
    /// Counts in one pass.
    pub fn of(history: &'a History) -> Tally<'a> {
        let mut types = FxHashMap::<_, TypeTally>::default();
        for id in history.element_ids() {
            let element = history.element(id);
            let tally = types.entry((history.type_of(id), element.ends.is_some())).or_default();
            tally.elements += 1;
            tally.deleted += usize::from(element.deleted.is_some());
            if let Some((from, to)) = element.ends {
                *tally.shapes.entry((history.type_of(from), history.type_of(to))).or_default() += 1;
            }
            for assignment in history.assignments_of(id) {
                let Some(value) = history.value_of(assignment) else { continue };
                let key = tally.keys.entry(assignment.key).or_default();
                key.elements += usize::from(key.last_element.replace(id) != Some(id));
                let earlier = key.values.len();
                key.values.entry(value).or_insert((0, earlier)).0 += 1;
            }
        }
        Tally(types)
    }

    /// The counts of a type that the history has.
    pub fn of_type(&self, name: &'a str, is_edge: bool) -> &TypeTally<'a> {
        &self.0[&(name, is_edge)]
    }
}

impl KeyTally {
    /// The distinct values, the most frequent first.
    pub fn values(&self) -> Vec<&Value> {
        let mut values: Vec<_> = self.values.iter().collect();
        values.sort_unstable_by_key(|(_, (count, earlier))| (Reverse(*count), *earlier));
        values.into_iter().map(|(value, _)| value).collect()
    }
}
