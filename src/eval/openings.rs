//! When each edge or inner node fits its leg of a path. A search through a long stretch asks that very often.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::index::deletion;
use super::moments::Moments;
use super::{Binding, Evaluated, Evaluator, Truth};
use crate::base::sync::lock;
use crate::graph::{ElementId, Moment};
use crate::mtgl::{Leg, Variable};

/// When the elements fit that have been asked about.
pub(super) type Table = Mutex<FxHashMap<ElementId, Arc<Moments>>>;

/// One leg under one binding. Its filter has no total over the past, and so changes only at the trace's times.
pub(super) struct Openings<'e, 'a> {
    evaluator: &'e Evaluator<'a>,
    leg: &'a Leg,
    binding: &'e Binding,
    /// If the filter reads nothing but its own element, all evaluators share its table.
    shared: Option<Arc<Table>>,
    /// With the last answer, and the moments for which that holds.
    own: FxHashMap<ElementId, (Arc<Moments>, Range<u32>, bool)>,
}

impl<'e, 'a> Openings<'e, 'a> {
    pub fn new(evaluator: &'e Evaluator<'a>, leg: &'a Leg, binding: &'e Binding) -> Self {
        let is_read = |variable: Variable| leg.filter.mentions(variable);
        let is_closed = !binding.variables().any(is_read)
            && evaluator.options.parameters.is_empty()
            && !leg.filter.has_total();
        let tables = evaluator.timeline.tables().filter(|_| is_closed && !leg.takes_any());
        let shared = tables.map(|tables| tables.openings.get(format!("{:?}", leg.filter)));
        Openings { evaluator, leg, binding, shared, own: FxHashMap::default() }
    }

    /// Whether what fits is the same under every binding.
    pub fn is_same_for_all(&self) -> bool {
        self.leg.takes_any() || self.shared.is_some()
    }

    /// Whether an element that is alive at a moment fits then, and the first moment at which that changes.
    pub fn at(&mut self, element: ElementId, Moment(moment): Moment) -> Evaluated<(bool, u32)> {
        if self.leg.takes_any() {
            return Ok((true, deletion(self.evaluator.timeline.history().element(element))));
        }
        let (moments, steady, fits) = match self.own.get_mut(&element) {
            Some(known) => known,
            None => {
                let moments = self.moments(element)?;
                self.own.entry(element).or_insert((moments, 0..0, false))
            }
        };
        if !steady.contains(&moment) {
            let (now, change) = moments.at(moment);
            (*steady, *fits) = (moment..change, now);
        }
        Ok((*fits, steady.end))
    }

    /// The moments at which an element is alive and fits.
    pub fn moments(&self, element: ElementId) -> Evaluated<Arc<Moments>> {
        if self.leg.takes_any() {
            let element = self.evaluator.timeline.history().element(element);
            return Ok(Arc::new(std::iter::once(element.created.0..deletion(element)).collect()));
        }
        let Some(shared) = &self.shared else { return self.find_moments(self.evaluator, element) };
        let table = || lock(shared);
        if let Some(known) = table().get(&element) {
            return Ok(known.clone());
        }
        let moments = self.find_moments(&self.evaluator.table_builder(), element)?;
        Ok(table().entry(element).or_insert(moments).clone())
    }

    fn find_moments(&self, evaluator: &Evaluator<'a>, element: ElementId) -> Evaluated<Arc<Moments>> {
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
        Ok(Arc::new(flips.chunks(2).map(|pair| pair[0]..pair.get(1).copied().unwrap_or(u32::MAX)).collect()))
    }
}
