//! The values that one key takes on each element, without the changes that nobody can see.

use std::ops::Range;

use super::{Clock, Side, Stretch};
use crate::base::{Lists, ValueSort};
use crate::graph::{ElementId, History, Moment, Symbol, Value};

/// From this moment on the key has this value, or none.
pub type Step = (Moment, Option<Value>);

/// The steps of one key's values of one sort, by element.
#[derive(Debug)]
pub struct Timelines {
    key: String,
    /// The key's symbol, once the history has it.
    symbol: Option<Symbol>,
    sort: ValueSort,
    steps: Lists<Step>,
    /// The most times that one element's value has changed during its life.
    pub most_changes: usize,
    /// Whether some value is unknown.
    pub has_unknowns: bool,
}

impl Timelines {
    /// The timelines of a history as it is now.
    pub fn new(history: &History, key: &str, sort: ValueSort) -> Timelines {
        let mut timelines = Timelines {
            key: key.to_owned(),
            symbol: None,
            sort,
            steps: Lists::default(),
            most_changes: 0,
            has_unknowns: false,
        };
        if history.symbols.find(key).is_some() {
            history.element_ids().for_each(|element| timelines.take(history, element, History::START));
        }
        timelines
    }

    /// Takes note of what has happened to an element from a moment on.
    #[inline]
    pub fn take(&mut self, history: &History, id: ElementId, since: Moment) {
        self.symbol = self.symbol.or_else(|| history.symbols.find(&self.key));
        while self.of(id).last().is_some_and(|(moment, _)| *moment >= since) {
            self.steps.pop(id.0);
        }
        let (element, all) = (history.element(id), history.assignments_of(id));
        let recent =
            &all[if since == History::START { 0 } else { all.partition_point(|one| one.moment < since) }..];
        for assignment in recent.iter().filter(|assignment| Some(assignment.key) == self.symbol) {
            if assignment.moment > element.created && Some(assignment.moment) == element.deleted {
                break;
            }
            match self.steps.get(id.0).last() {
                None if assignment.moment > element.created => self.steps.push(id.0, (element.created, None)),
                Some((moment, _)) if *moment == assignment.moment => self.steps.pop(id.0),
                _ => {}
            }
            let value = assignment.value.as_ref().filter(|value| history.sort_of(value) == self.sort);
            if self.steps.get(id.0).last().is_none_or(|(_, before)| before.as_ref() != value) {
                self.steps.push(id.0, (assignment.moment, value.cloned()));
                self.has_unknowns |= matches!(value, Some(Value::Unknown(_)));
            }
        }
        self.most_changes = self.most_changes.max(self.of(id).len().saturating_sub(1));
    }

    /// An element's steps. The first is at its creation; there are none if it never has the key.
    #[inline]
    pub fn of(&self, element: ElementId) -> &[Step] {
        self.steps.get(element.0)
    }

    /// Which of an element's steps can be in force at some time of a stretch.
    #[inline]
    pub fn during(
        &self,
        history: &History,
        clock: &Clock,
        element: ElementId,
        stretch: &Stretch,
    ) -> Range<usize> {
        let steps = self.of(element);
        if steps.len() <= 1 {
            return 0..steps.len();
        }
        // A step that may share its time with the creation or the deletion may count always, or never.
        let lifetime = history.element(element);
        let has_passed = |(moment, _): &Step| {
            clock.latest(*moment).on(Side::Before) <= stretch.from
                && lifetime.deleted.is_none_or(|deleted| clock.surely_before(*moment, deleted))
        };
        let may_come = |(moment, _): &Step| {
            clock.earliest(*moment) < stretch.to || !clock.surely_before(lifetime.created, *moment)
        };
        let first = steps[1..].partition_point(has_passed);
        first..first + 1 + steps[first + 1..].partition_point(may_come)
    }
}
