//! The values that one key takes on each element, without the changes that nobody can see.

use std::ops::Deref;

use super::{Clock, Side, Stretch};
use crate::base::{Lists, ValueSort};
use crate::graph::{Assignment, ElementId, History, Moment, Symbol, Value};

/// An element with at most this many assignments, all at its creation, is read from the history itself.
const FEW_ASSIGNMENTS: usize = 32;

/// From this moment on the key has this value, or none.
pub type Step = (Moment, Option<Value>);

/// The steps of one key's values of one sort, by element.
#[derive(Debug)]
pub struct Timelines {
    key: String,
    /// The key's symbol, once the history has it.
    symbol: Option<Symbol>,
    sort: ValueSort,
    /// Of the elements that are not read from the history.
    steps: Lists<Step>,
    /// The most times that one element's value has changed during its life.
    pub most_changes: usize,
    /// Whether some value is unknown.
    pub has_unknowns: bool,
}

/// Some steps of one element, in order.
pub enum Timeline<'t> {
    Stored(&'t [Step]),
    Single([Step; 1]),
}

impl Deref for Timeline<'_> {
    type Target = [Step];

    #[inline]
    fn deref(&self) -> &[Step] {
        match self {
            Timeline::Stored(steps) => steps,
            Timeline::Single(step) => step,
        }
    }
}

impl Timelines {
    /// The elements whose timelines must be taken note of, for any key.
    pub fn notable(history: &History) -> Vec<ElementId> {
        let is_notable =
            |id: &ElementId| !history.is_concrete() || !is_steady(history, *id, history.assignments_of(*id));
        history.element_ids().filter(is_notable).collect()
    }

    /// The timelines of a history as it is now, given its [`Timelines::notable`] elements.
    pub fn new(history: &History, key: &str, sort: ValueSort, notable: &[ElementId]) -> Timelines {
        let symbol = history.symbols.find(key);
        let mut timelines = Timelines {
            key: key.to_owned(),
            symbol,
            sort,
            steps: Lists::default(),
            most_changes: 0,
            has_unknowns: false,
        };
        for element in notable.iter().take_while(|_| symbol.is_some()) {
            timelines.take(history, *element, History::START);
        }
        timelines
    }

    /// Takes note of what has happened to an element from a moment on.
    pub fn take(&mut self, history: &History, id: ElementId, since: Moment) {
        self.symbol = self.symbol.or_else(|| history.symbols.find(&self.key));
        let (element, all) = (history.element(id), history.assignments_of(id));
        if is_steady(history, id, all) {
            self.has_unknowns |= matches!(&self.of(history, id)[..], [(_, Some(Value::Unknown(_)))]);
            return;
        }
        // While it had few assignments it may have been steady, and then nothing of it is stored.
        let earlier = Some(all.partition_point(|one| one.moment < since)).filter(|it| *it > FEW_ASSIGNMENTS);
        let since = if earlier.is_some() { since } else { History::START };
        while self.steps.get(id.0).last().is_some_and(|(moment, _)| *moment >= since) {
            self.steps.pop(id.0);
        }
        for assignment in all[earlier.unwrap_or(0)..].iter().filter(|one| Some(one.key) == self.symbol) {
            if assignment.moment > element.created && Some(assignment.moment) == element.deleted {
                break;
            }
            match self.steps.get(id.0).last() {
                None if assignment.moment > element.created => self.steps.push(id.0, (element.created, None)),
                Some((moment, _)) if *moment == assignment.moment => self.steps.pop(id.0),
                _ => {}
            }
            let value = self.value_of(history, assignment);
            if self.steps.get(id.0).last().is_none_or(|(_, before)| *before != value) {
                self.has_unknowns |= matches!(value, Some(Value::Unknown(_)));
                self.steps.push(id.0, (assignment.moment, value));
            }
        }
        self.most_changes = self.most_changes.max(self.steps.get(id.0).len().saturating_sub(1));
    }

    /// An element's steps. The first is at its creation; there are none if it never has the key.
    #[inline(always)]
    pub fn of(&self, history: &History, element: ElementId) -> Timeline<'_> {
        let stored = self.steps.get(element.0);
        if stored.is_empty()
            && let all = history.assignments_of(element)
            && is_steady(history, element, all)
            && let Some(last) = all.iter().rfind(|one| Some(one.key) == self.symbol)
        {
            return Timeline::Single([(last.moment, self.value_of(history, last))]);
        }
        Timeline::Stored(stored)
    }

    /// An element's value at its creation.
    #[inline(always)]
    pub fn first_value(&self, history: &History, element: ElementId) -> Option<Value> {
        match self.of(history, element) {
            Timeline::Single([(_, value)]) => value,
            Timeline::Stored(steps) => steps.first()?.1.clone(),
        }
    }

    /// Those of an element's steps that can be in force at some time of a stretch.
    #[inline]
    pub fn during(
        &self,
        history: &History,
        clock: &Clock,
        element: ElementId,
        stretch: &Stretch,
    ) -> Timeline<'_> {
        let steps = match self.of(history, element) {
            Timeline::Stored(steps) if steps.len() > 1 => steps,
            few => return few,
        };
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
        Timeline::Stored(&steps[first..first + 1 + steps[first + 1..].partition_point(may_come)])
    }

    #[inline]
    fn value_of(&self, history: &History, assignment: &Assignment) -> Option<Value> {
        history.value_of(assignment).filter(|value| history.sort_of(value) == self.sort)
    }
}

/// Whether an element's assignments are few, and all at its creation.
#[inline]
fn is_steady(history: &History, element: ElementId, all: &[Assignment]) -> bool {
    all.len() <= FEW_ASSIGNMENTS
        && all.last().is_none_or(|last| last.moment == history.element(element).created)
}
