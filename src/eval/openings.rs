//! When each edge or inner node fits its leg of a path. A search through a long stretch asks that very often.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::index::deletion;
use super::{Binding, Evaluated, Evaluator, Truth};
use crate::graph::{ElementId, Moment};
use crate::mtgl::{Leg, Variable};

/// The moments at which an element starts and ceases to fit, in turn.
type Flips = Arc<[u32]>;

/// The flips of the elements that have been asked about.
pub(super) type Table = Mutex<FxHashMap<ElementId, Flips>>;

/// One leg under one binding. Its filter has no total over the past, and so changes only at the trace's times.
pub(super) struct Openings<'e, 'a> {
    evaluator: &'e Evaluator<'a>,
    leg: &'a Leg,
    binding: &'e Binding,
    /// If the filter reads nothing but its own element, all evaluators share its table.
    shared: Option<Arc<Table>>,
    /// With the last answer, and the moments for which that holds.
    own: FxHashMap<ElementId, (Flips, Range<u32>, bool)>,
}

impl<'e, 'a> Openings<'e, 'a> {
    pub fn new(evaluator: &'e Evaluator<'a>, leg: &'a Leg, binding: &'e Binding) -> Self {
        let is_read = |variable: Variable| leg.filter.mentions(variable);
        let is_closed = !binding.variables().any(is_read)
            && evaluator.options.parameters.is_empty()
            && !leg.filter.has_total();
        let shared =
            (is_closed && !leg.takes_any()).then(|| evaluator.timeline.table_of(&leg.filter)).flatten();
        Openings { evaluator, leg, binding, shared, own: FxHashMap::default() }
    }

    /// Whether an element that is alive at a moment fits then, and the first moment at which that changes.
    pub fn at(&mut self, element: ElementId, Moment(moment): Moment) -> Evaluated<(bool, u32)> {
        if self.leg.takes_any() {
            return Ok((true, deletion(self.evaluator.timeline.history().element(element))));
        }
        let (flips, steady, fits) = match self.own.get_mut(&element) {
            Some(known) => known,
            None => {
                let flips = self.flips(element)?;
                self.own.entry(element).or_insert((flips, 0..0, false))
            }
        };
        if !steady.contains(&moment) {
            let passed = flips.partition_point(|flip| *flip <= moment);
            (*steady, *fits) = (moment..flips.get(passed).copied().unwrap_or(u32::MAX), passed % 2 == 1);
        }
        Ok((*fits, steady.end))
    }

    fn flips(&self, element: ElementId) -> Evaluated<Flips> {
        let Some(shared) = &self.shared else { return self.find_flips(self.evaluator, element) };
        let table = || shared.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = table().get(&element) {
            return Ok(known.clone());
        }
        // Like an index, it is not held against the steps of whoever happens to need it first.
        let Evaluator { timeline, property, options, .. } = self.evaluator;
        let flips = self.find_flips(&Evaluator::on(timeline, property, options.clone()), element)?;
        Ok(table().entry(element).or_insert(flips).clone())
    }

    fn find_flips(&self, evaluator: &Evaluator<'a>, element: ElementId) -> Evaluated<Flips> {
        let (timeline, binding) =
            (&evaluator.timeline, self.binding.with_element(self.leg.variable, element));
        let life = timeline.lifetime([element]);
        let (mut cuts, mut flips) = (Vec::from_iter(life.end_times()), Vec::new());
        evaluator.cut_formula(&self.leg.filter, &binding, &life, &mut cuts)?;
        cuts.sort();
        for cut in cuts.iter().filter(|cut| !life.starts_after(cut) && !evaluator.is_unknown(cut)) {
            let fits =
                life.contains(cut) && evaluator.truth(&self.leg.filter, &binding, cut)? == Truth::Holds;
            if fits != (flips.len() % 2 == 1) {
                // Of several moments with one time, the first is taken, so that it never fits past its life.
                flips.push(timeline.count_while(|time| time < cut));
            }
        }
        Ok(flips.into())
    }
}
