//! Where a comparison or another test changes its truth.
//!
//! A hub's load may be set a million times while `h.load > 90` flips only a few times, and each of a thousand instances
//! may look through all of that. So the flips of a test that reads one busy element are found once. Like an index they
//! are shared, and are not held against anyone's steps.

use std::sync::{Arc, Mutex};

use super::keyed::Keyed;
use super::{Binding, Evaluated, Evaluator, Stretch};
use crate::base::Number;
use crate::base::sync::lock;
use crate::graph::ElementId;
use crate::mtgl::Formula;

/// A table pays once a stretch has more than one in so many of an element's values.
const VALUES_PER_STEP: usize = 64;

/// The times at which a test flips, in order, once they are found.
type Flips = Mutex<Option<Arc<[Number]>>>;

/// The tables of one history, by the test, spelled out, and its element.
pub(super) type Tables = Keyed<(String, ElementId), Flips>;

impl<'a> Evaluator<'a> {
    /// A test changes only where one of its terms does.
    pub(super) fn cut_test(
        &self,
        test: &'a Formula,
        binding: &Binding,
        stretch: &Stretch,
        cuts: &mut Vec<Number>,
    ) -> Evaluated<()> {
        let Some((tables, element, values)) = self.busy_element(test, binding) else {
            return self.cut_terms(test, binding, stretch, cuts);
        };
        let (before, steps) = (cuts.len(), self.steps_before_table.max(values / VALUES_PER_STEP));
        if self.within_steps(steps as u64, || self.cut_terms(test, binding, stretch, cuts))?.is_some() {
            return Ok(());
        }
        cuts.truncate(before);
        let table = tables.get((format!("{test:?}"), element));
        let flips = match &mut *lock(&table) {
            Some(flips) => flips.clone(),
            missing => missing.insert(self.table_builder().find_flips(test, binding)?).clone(),
        };
        let later = &flips[flips.partition_point(|time| stretch.starts_after(time))..];
        later.iter().take_while(|time| !stretch.ends_before(time)).try_for_each(|time| {
            cuts.push(time.clone());
            self.step()
        })
    }

    fn cut_terms(
        &self,
        test: &'a Formula,
        binding: &Binding,
        stretch: &Stretch,
        cuts: &mut Vec<Number>,
    ) -> Evaluated<()> {
        test.expressions().into_iter().try_for_each(|term| self.cut_term(term, binding, stretch, cuts))
    }

    /// The element that a test reads, with the number of its values, if those are many and it reads nothing else.
    fn busy_element(&self, test: &Formula, binding: &Binding) -> Option<(&Tables, ElementId, usize)> {
        let values = |element| self.timeline.history().assignments_of(element).len();
        let mut busy = binding.elements().filter(|(_, element)| values(*element) > self.steps_before_table);
        let (read, element) = busy.find(|(variable, _)| test.mentions(*variable))?;
        let reads_more = binding.variables().any(|other| other != read && test.mentions(other))
            || test.has_total()
            || !self.options.parameters.is_empty();
        Some((&self.timeline.tables().filter(|_| !reads_more)?.flips, element, values(element)))
    }

    /// A value stays as it is set until it is set again, so the truth at those times is all that matters.
    fn find_flips(&self, test: &'a Formula, binding: &Binding) -> Evaluated<Arc<[Number]>> {
        let (mut times, mut flips) = (Vec::new(), Vec::new());
        self.cut_terms(test, binding, &self.timeline.lifetime([]), &mut times)?;
        times.sort();
        let mut last = self.truth(test, binding, self.timeline.start())?;
        for time in times {
            let truth = self.truth(test, binding, &time)?;
            flips.extend((std::mem::replace(&mut last, truth) != truth).then_some(time));
        }
        Ok(flips.into())
    }
}
