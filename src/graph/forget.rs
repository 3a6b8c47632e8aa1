//! A history without the part of its past that nobody needs any more.

use smallvec::SmallVec;

use super::{Assignment, Element, ElementId, History, Moment, Rename, Symbol, Symbols, Time, Value};

/// Which part of a concrete history to keep.
pub struct Retention<'a> {
    /// By element. The ends of a kept edge must be kept.
    pub is_kept: &'a [bool],
    /// The first moment at which the value of an element's key is needed. The value before it is kept too.
    pub values_from: &'a dyn Fn(ElementId, Symbol) -> Moment,
    /// The same for ids.
    pub ids_from: Moment,
}

/// The numbers that the kept elements and moments have afterwards.
pub struct Renumbering {
    elements: Vec<u32>,
    moments: Vec<u32>,
}

const GONE: u32 = u32::MAX;

impl Renumbering {
    /// An element's new number, if it is kept.
    pub fn element(&self, old: ElementId) -> Option<ElementId> {
        Some(self.elements[old.0 as usize]).filter(|new| *new != GONE).map(ElementId)
    }

    /// The first kept moment that is not before an old one.
    pub fn moment(&self, old: Moment) -> Moment {
        Moment(self.moments[old.0 as usize])
    }
}

impl History {
    /// The retained part, whose symbols begin with the given ones. What is kept stays at its own time, so a key
    /// has no value before the first that is kept.
    pub fn retaining(&self, retention: &Retention, symbols: Symbols) -> (History, Renumbering) {
        let mut part =
            History { source: self.source.clone(), has_dates: self.has_dates, symbols, ..History::default() };
        let (mut elements, mut is_used) = (vec![GONE; self.elements.len()], vec![false; self.times.len()]);
        let mut new_symbols = vec![None; self.symbols.count()];
        let mut symbol = |old: Symbol, symbols: &mut Symbols| {
            *new_symbols[old.0 as usize].get_or_insert_with(|| symbols.intern(self.symbols.text(old)))
        };
        let mut mark = |moment: Moment| is_used[moment.0 as usize] = true;
        [History::START, self.end()].into_iter().for_each(&mut mark);
        let mut needed = Vec::new();
        for old in self.element_ids().filter(|old| retention.is_kept[old.0 as usize]) {
            let (element, new) = (self.element(old), part.elements.len() as u32);
            elements[old.0 as usize] = new;
            let end = |end: ElementId| ElementId(elements[end.0 as usize]);
            part.elements.push(Element {
                id: part.ids.push(self.ids.get(element.id)),
                type_name: symbol(element.type_name, &mut part.symbols),
                ends: element.ends.map(|(from, to)| (end(from), end(to))),
                ..*element
            });
            [element.created].into_iter().chain(element.deleted).for_each(&mut mark);
            self.needed_assignments(old, retention, &mut needed);
            for assignment in needed.drain(..).rev() {
                let value = self.value_of(&assignment).map(|value| match value {
                    Value::Text(text) => Value::Text(symbol(text, &mut part.symbols)),
                    other => other,
                });
                let (key, stored) = (symbol(assignment.key, &mut part.symbols), part.store(value));
                part.assignments.push(new, Assignment { key, stored, ..assignment });
                mark(assignment.moment);
            }
            let renames = self.renames_of(old);
            let first = renames.partition_point(|rename| rename.moment < retention.ids_from);
            for rename in &renames[first.saturating_sub(1)..] {
                let id = part.ids.push(self.ids.get(rename.id));
                part.renames.push(new, Rename { element: ElementId(new), id, ..*rename });
                mark(rename.moment);
            }
        }
        let mut moments = Vec::with_capacity(self.times.len());
        for (time, is_used) in self.times.iter().zip(is_used) {
            moments.push(part.times.len() as u32);
            part.times.extend(is_used.then(|| Time::clone(time)));
        }
        let renumbering = Renumbering { elements, moments };
        part.renumber_moments(&renumbering);
        (part, renumbering)
    }

    /// Appends the assignments of an element that are needed, the last first.
    fn needed_assignments(&self, element: ElementId, retention: &Retention, needed: &mut Vec<Assignment>) {
        // For each key: the moment of the last one taken, and from when its values are needed, once that is asked.
        let mut keys: SmallVec<[(Symbol, Moment, Option<Moment>); 8]> = SmallVec::new();
        let deleted = self.element(element).deleted;
        for assignment in self.assignments_of(element).iter().rev() {
            let Some((key, next, from)) = keys.iter_mut().find(|(key, ..)| *key == assignment.key) else {
                keys.push((assignment.key, assignment.moment, None));
                needed.push(*assignment);
                continue;
            };
            // What is dead keeps the values that it had just before its deletion.
            let ask = || (retention.values_from)(element, *key).min(deleted.unwrap_or(Moment(GONE)));
            if *next >= *from.get_or_insert_with(ask) {
                *next = assignment.moment;
                needed.push(*assignment);
            }
        }
    }

    fn renumber_moments(&mut self, renumbering: &Renumbering) {
        let renumber = |moment: &mut Moment| *moment = renumbering.moment(*moment);
        for (index, element) in (0..).zip(&mut self.elements) {
            [&mut element.created].into_iter().chain(&mut element.deleted).for_each(renumber);
            self.assignments.get_mut(index).iter_mut().for_each(|set| renumber(&mut set.moment));
            self.renames.get_mut(index).iter_mut().for_each(|rename| renumber(&mut rename.moment));
        }
    }

    /// Takes back all that has happened at the last moment.
    pub fn undo_last_moment(&mut self) {
        let last = self.end();
        for (index, element) in (0..).zip(&mut self.elements) {
            element.deleted = element.deleted.filter(|deleted| *deleted < last);
            while self.assignments.get(index).last().is_some_and(|set| set.moment == last) {
                self.assignments.pop(index);
            }
            while self.renames.get(index).last().is_some_and(|rename| rename.moment == last) {
                self.renames.pop(index);
            }
        }
        self.elements.truncate(self.elements.partition_point(|element| element.created < last));
        self.times.pop();
    }

    /// How many things it stores, as a measure of its memory.
    pub fn size(&self) -> usize {
        let changes = self.assignments.storage().len() + self.renames.storage().len();
        self.elements.len() + self.times.len() + self.symbols.count() + changes
    }
}
