//! Element quantifiers.

use std::rc::Rc;

use super::candidates::{Candidate, Need};
use super::{Element, Time, Translated, Translator};
use crate::base::Reason;
use crate::condition::{self, Anchor, Match, Pattern};
use crate::encode::bounds::{self, Bounds};
use crate::encode::regions::Numbers;
use crate::encode::world::Room;

impl<'t> Translator<'t> {
    pub(super) fn matched(&mut self, found: &'t Match, positive: bool) -> Translated {
        let window = found.pattern.window().map(|window| self.bounds(window)).transpose()?;
        self.some_match(&found.pattern, positive, |this| {
            let parts = [
                this.anchored(&found.pattern, window.as_ref(), &[], positive)?,
                this.condition(&found.body, positive)?,
            ];
            Ok(this.terms().and(parts))
        })
    }

    /// That some binding of a pattern has its structure and meets what `rest` builds under it.
    pub(super) fn some_match(
        &mut self,
        pattern: &'t Pattern,
        positive: bool,
        mut rest: impl FnMut(&mut Self) -> Translated,
    ) -> Translated {
        let mut cases = Vec::new();
        for candidate in self.candidates(pattern, if positive { Need::Some } else { Need::None })? {
            let rest = self.under(pattern, &candidate, &mut rest)?;
            let body = self.terms().and([candidate.structure, rest]);
            cases.push(self.vocabulary.exists(candidate.variables, candidate.trigger, body, positive));
        }
        if positive {
            cases.push(self.lacks_room(Room::Match(pattern)));
        }
        let formula = self.terms().or(cases);
        Ok(self.vocabulary.labelled(pattern.span, formula))
    }

    pub(super) fn under<T>(
        &mut self,
        pattern: &Pattern,
        candidate: &Candidate,
        inside: impl FnOnce(&mut Self) -> Result<T, Reason>,
    ) -> Result<T, Reason> {
        self.meter.step()?;
        pattern
            .fresh
            .iter()
            .zip(&candidate.elements)
            .for_each(|(variable, element)| self.elements[variable.index()] = *element);
        inside(self)
    }

    /// Binds the time of a bound match, and says that it meets its constraints on time and its filter.
    /// The elements `born` are known to be created by then.
    pub(super) fn anchored(
        &mut self,
        pattern: &'t Pattern,
        window: Option<&Bounds>,
        born: &[condition::Variable],
        positive: bool,
    ) -> Translated {
        let mut constraints = Vec::new();
        if let Some(window) = window {
            let is_end = matches!(pattern.anchor, Anchor::End(_));
            let term = if is_end {
                let end = self.first_deletion(&pattern.fresh);
                constraints.push(end.present);
                end.value
            } else {
                let creations = self.creations(&pattern.fresh);
                bounds::latest(self.terms(), creations)
            };
            constraints.push(window.contain(self.terms(), term));
            self.times[pattern.time.index()] =
                Time { term, values: Rc::new(self.anchor_values(pattern, is_end)) };
        }
        let time = self.time(pattern.time);
        let born = if matches!(pattern.anchor, Anchor::Birth(_)) { &pattern.fresh } else { born };
        constraints.push(self.alive(&pattern.alive, born, time, false));
        constraints.push(self.alive(&pattern.alive_before, &[], time, true));
        constraints.push(self.condition(&pattern.filter, positive)?);
        Ok(self.terms().and(constraints))
    }

    /// Where times are points: the times that a bound match's birth, or end, can have.
    fn anchor_values(&self, pattern: &Pattern, is_end: bool) -> Numbers {
        let (Some(regions), Some(plan)) = (&self.regions, self.claim.plan) else {
            return Numbers::new();
        };
        let known = |variable: &condition::Variable| match self.element(*variable) {
            Element::Known(element) => Some(plan.history().element(element)),
            Element::Chosen(..) => None,
        };
        let Some(lives) = pattern.fresh.iter().map(known).collect::<Option<Vec<_>>>() else {
            return regions.changes(&pattern.decisive(), is_end);
        };
        let moment = match is_end {
            true => lives.iter().filter_map(|life| life.deleted).min(),
            false => lives.iter().map(|life| life.created).max(),
        };
        moment.map(|moment| regions.time(moment)).into_iter().collect()
    }
}
