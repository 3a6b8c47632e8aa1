//! Failure rates by the attributes of a match: a chart for each key of each element, and for its id and type.

use std::cmp::Reverse;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::overview::{Chart, Group, Instances, Kind};
use super::{keys_of, shortened};
use crate::base::{Literal, Number};
use crate::graph::{ElementId, Moment, Value};
use crate::trace::spell_value;

/// With more values than this, those with the fewest failures are one group.
const MOST_VALUES: usize = 30;
/// With more numbers than this, they are grouped in at most so many ranges.
const MOST_RANGES: usize = 10;

/// A value, and how many instances have it: all, and those that fail.
type Count<T> = (T, [usize; 2]);

impl<'a> Instances<'a> {
    /// The charts, each made when it is asked for. One that would not tell instances apart is left out.
    pub fn by_attributes(self) -> impl Iterator<Item = Chart> + 'a {
        let (history, timeline) = (self.problem.history, &self.problem.timeline);
        self.outer.pattern.fresh.iter().enumerate().flat_map(move |(place, variable)| {
            let variable = self.property.variable(*variable);
            let written = || self.problem.specification.source.excerpt(variable.span, 40);
            let name = variable.name.clone().unwrap_or_else(written);
            let types: FxHashSet<_> =
                self.each().map(|(id, _)| history.element(id.elements[place]).type_name).collect();
            let by_type = (types.len() > 1).then(|| {
                let counts = self.count(place, |element, _| history.type_of(element));
                self.by_value(
                    format!("type of {name}"),
                    place,
                    counts,
                    |element, _| history.type_of(element),
                    |it| it.to_string(),
                )
            });
            let label = move |element, moment| timeline.label_at(element, moment);
            let by_label = variable.name.as_ref().and_then(|name| {
                self.by_value(name.clone(), place, self.count(place, label), label, |label| label.to_string())
            });
            let keys = keys_of(self.problem, |kind| {
                history.symbols.find(kind).is_some_and(|it| types.contains(&it))
            });
            let by_key = keys.into_iter().filter_map(move |key| {
                let value =
                    move |element, moment| history.value_of(timeline.assignment_at(element, key, moment)?);
                let (title, counts) =
                    (format!("{name}.{}", history.symbols.text(key)), self.count(place, value));
                let spell = |value: &Option<Value>| match value.as_ref().map(|value| history.literal(value)) {
                    Some(Some(Literal::Text(text))) if !text.is_empty() => text,
                    Some(_) => spell_value(history, value.as_ref()),
                    None => "(no value)".to_owned(),
                };
                let is_numeric =
                    counts.iter().all(|(value, _)| matches!(value, None | Some(Value::Number(_))));
                match is_numeric && counts.len() > MOST_RANGES {
                    true => Some(self.by_range(title, place, counts, value)),
                    false => self.by_value(title, place, counts, value, spell),
                }
            });
            by_type.flatten().into_iter().chain(by_key).chain(by_label)
        })
    }

    /// Counts the instances by a value of the element in one place of the match, in order of appearance.
    fn count<T: Hash + Eq + Clone>(
        &self,
        place: usize,
        value: impl Fn(ElementId, Moment) -> T,
    ) -> Vec<Count<T>> {
        let (mut positions, mut counts) = (FxHashMap::default(), Vec::<Count<T>>::new());
        for (id, fails) in self.each() {
            let value = value(id.elements[place], self.outer.seen_at(self.problem.history, id));
            let position = *positions.entry(value).or_insert_with_key(|value| {
                counts.push((value.clone(), [0, 0]));
                counts.len() - 1
            });
            counts[position].1[0] += 1;
            counts[position].1[1] += usize::from(fails);
        }
        counts
    }

    fn row_values<T>(&self, place: usize, value: impl Fn(ElementId, Moment) -> T) -> impl Iterator<Item = T> {
        self.rows
            .iter()
            .map(move |row| value(row.elements[place], self.outer.seen_at(self.problem.history, row.id())))
    }

    /// A group for each of the values with the most failures, and one for the rest.
    fn by_value<T: Hash + Eq>(
        &self,
        title: String,
        place: usize,
        mut counts: Vec<Count<T>>,
        value: impl Fn(ElementId, Moment) -> T,
        spell: impl Fn(&T) -> String,
    ) -> Option<Chart> {
        if counts.len() < 2 || counts.iter().all(|(_, [all, _])| *all == 1) {
            return None;
        }
        counts.sort_by_key(|(_, [all, failing])| (Reverse(*failing), *all));
        let rest = counts.split_off(counts.len().min(MOST_VALUES));
        let mut groups: Vec<Group> = counts
            .iter()
            .map(|count| joined(shortened(spell(&count.0)), std::slice::from_ref(count)))
            .collect();
        groups.extend((!rest.is_empty()).then(|| joined(format!("({} other values)", rest.len()), &rest)));
        let positions: FxHashMap<&T, usize> = counts.iter().map(|(value, _)| value).zip(0..).collect();
        let rows =
            self.row_values(place, value).map(|value| Some(*positions.get(&value).unwrap_or(&counts.len())));
        Some(Chart::new(Kind::Attribute, title, groups, rows))
    }

    /// Ranges of numbers with about as many instances in each, and a group for those without a value.
    fn by_range(
        &self,
        title: String,
        place: usize,
        counts: Vec<Count<Option<Value>>>,
        value: impl Fn(ElementId, Moment) -> Option<Value>,
    ) -> Chart {
        let counts = counts.into_iter().map(|(value, counts)| (as_number(value), counts));
        let (mut numbers, missing): (Vec<_>, Vec<_>) = counts.partition(|(number, _)| number.is_some());
        numbers.sort_unstable();
        let share = numbers.iter().map(|(_, [all, _])| all).sum::<usize>().div_ceil(MOST_RANGES);
        let (mut groups, mut highs, mut rest) = (Vec::new(), Vec::new(), &numbers[..]);
        while !rest.is_empty() {
            let mut taken = 0;
            let is_full = |(_, [all, _]): &Count<_>| {
                taken += all;
                taken >= share
            };
            let range = rest
                .split_off(..=rest.iter().position(is_full).unwrap_or(rest.len() - 1))
                .unwrap_or_default();
            let mut ends = Vec::from_iter([&range[0].0, &range[range.len() - 1].0].into_iter().flatten());
            ends.dedup();
            highs.push(ends.last().copied().cloned());
            groups.push(joined(
                shortened(Vec::from_iter(ends.iter().map(|end| end.to_string())).join(" to ")),
                range,
            ));
        }
        groups.extend((!missing.is_empty()).then(|| joined("(no value)".to_owned(), &missing)));
        let group = |value| match as_number(value) {
            None => highs.len(),
            number => highs.partition_point(|high| *high < number),
        };
        Chart::new(Kind::Attribute, title, groups, self.row_values(place, value).map(group).map(Some))
    }
}

fn as_number(value: Option<Value>) -> Option<Number> {
    if let Value::Number(number) = value? { Some(number) } else { None }
}

fn joined<T>(label: String, counts: &[Count<T>]) -> Group {
    let [all, failing] = [0, 1].map(|which| counts.iter().map(|(_, counts)| counts[which]).sum());
    Group { label, all, failing }
}
