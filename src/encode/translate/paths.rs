//! Paths, unrolled: what is reached in one more step, as often as there are nodes.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::{Element, Translated, Translator};
use crate::condition::{Kind, Leg, Path};
use crate::encode::world::Room;
use crate::graph::ElementId;
use crate::smt::Term;

/// What is true of one node.
struct Stop {
    is_from: Term,
    is_to: Term,
    /// That a walk may pass it.
    is_inner: Term,
    /// That it is reached in the steps so far.
    is_reached: Term,
}

impl<'t> Translator<'t> {
    pub(super) fn path(&mut self, path: &'t Path, positive: bool) -> Translated {
        // Each is a tail, a head, and that an edge can be walked from one to the other.
        let mut arcs: Vec<(ElementId, ElementId, Term)> = Vec::new();
        for edge in self.world.members(Kind::Edge) {
            let (fits, [sources, targets]) =
                (self.fits(path, &path.edge, edge, positive)?, self.world.ends(edge));
            for (source, target) in
                sources.iter().flat_map(|source| targets.iter().map(move |target| (source, target)))
            {
                let is_open = self.terms().and([fits, source.0, target.0]);
                let ways = [(source.1, target.1, is_open), (target.1, source.1, is_open)];
                arcs.extend(
                    ways.into_iter()
                        .take(if path.directed { 1 } else { 2 })
                        .filter(|_| is_open != Term::FALSE),
                );
            }
        }
        let mut stops = BTreeMap::new();
        for node in arcs.iter().flat_map(|(tail, head, _)| [*tail, *head]) {
            if let Entry::Vacant(entry) = stops.entry(node) {
                let is_inner = self.fits(path, &path.via, node, positive)?;
                let [is_from, is_to] = [path.from, path.to].map(|end| self.same(path.via.variable, end));
                entry.insert(Stop { is_from, is_to, is_inner, is_reached: Term::FALSE });
            }
        }
        for _ in 0..stops.len().min(path.most.map_or(usize::MAX, |most| most as usize)) {
            let mut arrivals: BTreeMap<ElementId, Vec<Term>> = BTreeMap::new();
            for (tail, head, is_open) in &arcs {
                self.meter.step()?;
                let (terms, tail) = (self.terms(), &stops[tail]);
                let is_passed = terms.and([tail.is_reached, tail.is_inner]);
                let is_left = terms.or([tail.is_from, is_passed]);
                arrivals.entry(*head).or_default().push(terms.and([is_left, *is_open]));
            }
            for (node, stop) in &mut stops {
                stop.is_reached = self.terms().or(arrivals.remove(node).unwrap_or_default());
            }
        }
        let mut cases: Vec<Term> =
            stops.values().map(|stop| self.terms().and([stop.is_to, stop.is_reached])).collect();
        cases.extend(positive.then(|| self.lacks_room(Room::Path(path))));
        let formula = self.terms().or(cases);
        Ok(self.vocabulary.labelled(path.span, formula))
    }

    /// Binds a leg's variable to an element, and says that this is alive and fits.
    fn fits(&mut self, path: &Path, leg: &'t Leg, element: ElementId, positive: bool) -> Translated {
        self.elements[leg.variable.index()] = Element::Known(element);
        let has_type = leg.types.as_ref().map_or(Term::TRUE, |types| self.has_type(leg.variable, types));
        if has_type == Term::FALSE {
            return Ok(has_type);
        }
        let parts = [
            has_type,
            self.alive(&[leg.variable], &[], self.time(path.time), false),
            self.condition(&leg.filter, positive)?,
        ];
        Ok(self.terms().and(parts))
    }
}
