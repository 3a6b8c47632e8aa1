//! The values that one key takes on each element, without the changes that nobody can see.

use std::ops::Range;

use super::{Clock, Period};
use crate::base::ValueSort;
use crate::graph::{ElementId, History, Moment, Value};

/// From this moment on the key has this value, or none.
pub type Step = (Moment, Option<Value>);

/// The steps of one key, by element.
#[derive(Debug)]
pub struct Timelines {
    starts: Vec<u32>,
    steps: Vec<Step>,
    /// The most times that one element's value changes during its life.
    pub most_changes: usize,
    /// Whether some value is unknown.
    pub has_unknowns: bool,
}

impl Timelines {
    /// The timelines of a key's values of one sort.
    pub fn new(history: &History, key: &str, sort: ValueSort) -> Timelines {
        let key = history.symbols.find(key);
        let mut starts = Vec::with_capacity(history.elements.len() + 1);
        let mut steps: Vec<Step> = Vec::new();
        let mut most_changes = 0;
        for (id, element) in history.element_ids().zip(&history.elements) {
            let first = steps.len();
            starts.push(first as u32);
            for assignment in
                history.assignments_of(id).iter().filter(|assignment| Some(assignment.key) == key)
            {
                if assignment.moment > element.created && Some(assignment.moment) == element.deleted {
                    break;
                }
                if steps.len() == first {
                    steps.push((element.created, None));
                }
                steps.pop_if(|(moment, _)| *moment == assignment.moment);
                let value = assignment.value.as_ref().filter(|value| history.sort_of(value) == sort);
                if steps[first..].last().is_none_or(|(_, before)| before.as_ref() != value) {
                    steps.push((assignment.moment, value.cloned()));
                }
            }
            most_changes = most_changes.max(steps.len().saturating_sub(first + 1));
        }
        starts.push(steps.len() as u32);
        let has_unknowns = steps.iter().any(|(_, value)| matches!(value, Some(Value::Unknown(_))));
        Timelines { starts, steps, most_changes, has_unknowns }
    }

    /// An element's steps. The first is at its creation; there are none if it never has the key.
    #[inline]
    pub fn of(&self, element: ElementId) -> &[Step] {
        let index = element.0 as usize;
        &self.steps[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// Which of an element's steps can be in force at some time of a period.
    #[inline]
    pub fn during(
        &self,
        history: &History,
        clock: &Clock,
        element: ElementId,
        period: &Period,
    ) -> Range<usize> {
        let steps = self.of(element);
        if steps.len() <= 1 {
            return 0..steps.len();
        }
        // A step that may share its time with the creation or the deletion may count always, or never.
        let lifetime = history.element(element);
        let has_passed = |(moment, _): &Step| {
            *clock.latest(*moment) <= period.from
                && lifetime.deleted.is_none_or(|deleted| clock.surely_before(*moment, deleted))
        };
        let may_come = |(moment, _): &Step| {
            period.reaches(clock.earliest(*moment)) || !clock.surely_before(lifetime.created, *moment)
        };
        let first = steps[1..].partition_point(has_passed);
        first..first + 1 + steps[first + 1..].partition_point(may_come)
    }
}
