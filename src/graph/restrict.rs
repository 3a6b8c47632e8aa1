//! The part of a history that concerns some of its elements.

use super::{Assignment, Element, ElementId, History, Moment, Rename, Time, Value};

impl History {
    /// The history of the `kept` elements alone, which must be sorted and include the ends of their edges.
    /// Element `i` of the result is `kept[i]`. Symbols and moments are numbered anew; unknowns are not.
    ///
    /// The cost depends on `kept` only, unless there are unknowns: then all times are scanned, since the
    /// times around an unknown one constrain it and must stay.
    pub fn restricted_to(&self, kept: &[ElementId]) -> History {
        let moments = self.moments_that_matter(kept);
        let new_moment = |old: Moment| Moment(moments.partition_point(|moment| *moment < old) as u32);
        let new_element = |old: ElementId| {
            ElementId(kept.binary_search(&old).expect("the ends of a kept edge are kept") as u32)
        };
        let mut part = History {
            source: self.source.clone(),
            times: moments.iter().map(|moment| self.time(*moment).clone()).collect(),
            has_dates: self.has_dates,
            unknowns: self.unknowns.clone(),
            assumptions: self.assumptions.clone(),
            ..History::default()
        };
        for (index, &old) in kept.iter().enumerate() {
            let element = self.element(old);
            part.elements.push(Element {
                id: part.ids.push(self.ids.get(element.id)),
                type_name: part.symbols.intern(self.type_of(old)),
                ends: element.ends.map(|(from, to)| (new_element(from), new_element(to))),
                created: new_moment(element.created),
                deleted: element.deleted.map(new_moment),
                ..*element
            });
            for assignment in self.assignments_of(old) {
                let key = part.symbols.intern(self.symbols.text(assignment.key));
                let value = self.value_of(assignment).map(|value| match value {
                    Value::Text(text) => Value::Text(part.symbols.intern(self.symbols.text(text))),
                    other => other,
                });
                let (moment, stored) = (new_moment(assignment.moment), part.store(value));
                part.assignments
                    .push(index as u32, Assignment { key, moment, stored, line: assignment.line });
            }
            for rename in self.renames_of(old) {
                part.renames.push(
                    index as u32,
                    Rename {
                        element: ElementId(index as u32),
                        moment: new_moment(rename.moment),
                        id: part.ids.push(self.ids.get(rename.id)),
                        line: rename.line,
                    },
                );
            }
        }
        part
    }

    fn moments_that_matter(&self, kept: &[ElementId]) -> Vec<Moment> {
        let mut moments = vec![History::START, self.end()];
        for &element in kept {
            moments.push(self.element(element).created);
            moments.extend(self.element(element).deleted);
            moments.extend(self.assignments_of(element).iter().map(|assignment| assignment.moment));
            moments.extend(self.renames_of(element).iter().map(|rename| rename.moment));
        }
        if !self.is_concrete() {
            for (index, _) in (0u32..).zip(&self.times).filter(|(_, time)| matches!(time, Time::Unknown(_))) {
                moments.extend([index.saturating_sub(1), index, self.end().0.min(index + 1)].map(Moment));
            }
        }
        moments.sort_unstable();
        moments.dedup();
        moments
    }
}
