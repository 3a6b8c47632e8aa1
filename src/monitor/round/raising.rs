//! Turns a settled instance into an alert.

use super::{Hearing, Round};
use crate::ask::check::Outer;
use crate::base::Verdict;
use crate::eval::Timeline;
use crate::graph::ElementId;
use crate::monitor::Alert;
use crate::monitor::agenda::Open;
use crate::monitor::explanation::{self, Violation};
use crate::monitor::rule::Shape;
use crate::plan::{Cut, Stretch, Surveyor};

/// Where the history has more elements than this, a violation is explained on its footprint alone. The evaluator's
/// indexes would take a pass over all of them in each round.
const MANY_ELEMENTS: usize = if cfg!(test) { 12 } else { 50_000 };

impl Hearing<'_, '_> {
    /// An alert without details on an instance, from a cut on.
    pub(super) fn alert(&self, open: &Open, verdict: Verdict, from: &Cut) -> Alert {
        let (history, property) = (self.round.history, &self.rule.property);
        let Some(outer) = Outer::of(property) else {
            // A whole property has one alert, whichever time turns out to decide.
            let alert = Alert::new(&property.name, verdict, from, Vec::new());
            return Alert {
                id: Alert::new(&property.name, verdict, &self.round.start(), Vec::new()).id,
                ..alert
            };
        };
        let (mut seen_at, mut born) = (outer.seen_at(history, open.elements[..].into()), None);
        if self.rule.is_lasting() {
            born = history.time(seen_at).known().filter(|_| self.rule.shape == Shape::Lives);
            seen_at = from.time().and_then(|time| history.moment_at(time)).unwrap_or(seen_at);
        }
        let names = outer.variable_names().zip(&open.elements);
        let ids = names.filter_map(|(name, element)| {
            Some((name?.to_owned(), history.id_at(*element, seen_at).to_owned()))
        });
        born.into_iter().fold(Alert::new(&property.name, verdict, from, ids.collect()), Alert::born_at)
    }

    pub(super) fn raise_violation(&mut self, open: &Open, during: Option<&Stretch>) {
        let from = during.map_or(&open.from, |stretch| &stretch.from);
        let alert = self.alert(open, Verdict::Violated, from);
        let has_twins =
            Outer::of(&self.rule.property).is_some_and(|outer| outer.names().count() < open.elements.len());
        if has_twins && !self.ledger.gives_first(&alert.id, self.position, from.clone()) {
            return;
        }
        let (Round { history, timeline, specification, .. }, budget) =
            (self.round, self.engine.limits.budget());
        let violation = Violation { rule: self.rule, elements: &open.elements, during };
        let alert = match self.surroundings(&Open::new(open.rule, open.elements.clone(), from.clone())) {
            None => explanation::explained(alert, violation, specification, timeline, budget),
            Some(kept) => {
                let place =
                    |element: &ElementId| ElementId(kept.partition_point(|other| other < element) as u32);
                let (part, elements) =
                    (history.restricted_to(&kept), Vec::from_iter(open.elements.iter().map(place)));
                let violation = Violation { elements: &elements, ..violation };
                explanation::explained(alert, violation, specification, &Timeline::new(&part), budget)
            }
        };
        self.raise(alert);
    }

    /// In a large history, all elements that an instance can read, if those are known.
    fn surroundings(&self, open: &Open) -> Option<Vec<ElementId>> {
        let history = self.round.history;
        if history.elements.len() <= MANY_ELEMENTS || self.rule.reach.has_computed_outer_window {
            return None;
        }
        let mut kept = Vec::new();
        for plan in [self.doubt, self.violation] {
            let footprint = self.footprint(&mut Surveyor::new(plan, self.round.last_line), plan, open);
            kept.extend(footprint.unlisted_types.is_empty().then_some(footprint.elements)?);
        }
        let ends: Vec<_> = kept.iter().filter_map(|element| history.element(*element).ends).collect();
        kept.extend(ends.into_iter().flat_map(<[_; 2]>::from));
        kept.sort_unstable();
        kept.dedup();
        Some(kept)
    }

    pub(super) fn raise(&mut self, alert: Alert) {
        self.ledger.count(self.position, alert.verdict);
        self.alerts.push(alert);
    }
}
