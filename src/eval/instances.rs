//! Properties that are judged match by match: their outer matches, and the truth of each.

use super::matcher::{Flow, stop_if};
use super::{Binding, Evaluated, Evaluator, Occurrence, Quantifier, Search, Stretch, Truth, Until};
use crate::base::{Number, Span};
use crate::graph::{ElementId, MatchId, MatchList};
use crate::mtgl::{Direction, Mode, Property, Variable};

/// The quantifier that a property begins with, if that is under `new`, `ended` or `becomes`, or is an `always forall`.
#[derive(Clone, Copy)]
pub struct OuterQuantifier<'a> {
    pub quantifier: Quantifier<'a>,
    /// Where the quantifier is written.
    pub span: Span,
    /// The `always` of an `always forall`.
    pub always: Option<Until<'a>>,
}

impl<'a> OuterQuantifier<'a> {
    /// A property's outer quantifier, if it has one.
    pub fn of(property: &'a Property) -> Option<OuterQuantifier<'a>> {
        let always =
            Until::of(&property.formula).filter(|until| until.dual && until.direction == Direction::Future);
        let formula = always.map_or(&property.formula, |always| always.right);
        let quantifier = Quantifier::of(formula)?;
        let fits = match quantifier.mode {
            Mode::Now => always.is_some() && quantifier.universal,
            Mode::New(_) | Mode::Ended(_) | Mode::Becomes(_) => always.is_none(),
            Mode::Past(_) => false,
        };
        fits.then_some(OuterQuantifier { quantifier, span: formula.span, always })
    }
}

impl<'a> Evaluator<'a> {
    /// Every outer match that the property at `at` judges, sorted. `None` if it has no [`OuterQuantifier`].
    pub fn outer_matches(&self, at: &Number) -> Evaluated<Option<MatchList>> {
        let Some(outer) = OuterQuantifier::of(self.property) else { return Ok(None) };
        let (Quantifier { mode, pattern, .. }, mut all) = (outer.quantifier, Vec::new());
        if let Some(window) = self.outer_window(outer, at)? {
            self.each_outer_match(outer, &window, &[], &mut |found| {
                let onset = matches!(mode, Mode::Becomes(_)).then(|| self.timeline.moment_at(&found.time));
                all.push((
                    Vec::from_iter(pattern.fresh.iter().map(|fresh| found.binding.element(*fresh))),
                    onset,
                ));
                stop_if(false)
            })?;
        }
        all.sort_unstable();
        Ok(Some(all.iter().map(|(elements, onset)| MatchId { elements, onset: *onset }).collect()))
    }

    /// The truth of the body for one outer match: at its birth, end or onset, or under `always forall` the worst over
    /// its lifetime. `None` if the property at `at` does not judge it, as it is no match, lies outside the window or does
    /// not pass the filter.
    pub fn truth_of_match(&self, at: &Number, id: MatchId) -> Evaluated<Option<Truth>> {
        Ok(self
            .judged_match(at, id.elements, id.onset.map(|onset| self.timeline.time(onset)))?
            .map(|(truth, _)| truth))
    }

    /// Whether the property at `at` judges some elements that fit the types and edges of its outer pattern.
    /// That costs only their filter.
    pub fn judges(&self, at: &Number, MatchId { elements, onset }: MatchId) -> Evaluated<bool> {
        let Some(outer) = OuterQuantifier::of(self.property) else { return Ok(false) };
        let Some(window) = self.outer_window(outer, at)? else { return Ok(false) };
        let window = onset.iter().fold(window, |window, onset| {
            window.intersection(&Stretch::point(self.timeline.time(*onset).clone()))
        });
        let pattern = outer.quantifier.pattern;
        let given = pattern.fresh.iter().copied().zip(elements.iter().copied());
        if outer.always.is_none() || pattern.filter.has_total() || pattern.paths().next().is_some() {
            let mut is_found = false;
            self.each_outer_match(outer, &window, &Vec::from_iter(given), &mut |_| {
                is_found = true;
                stop_if(true)
            })?;
            return Ok(is_found);
        }
        // Such a filter can turn true only where an attribute of the match is set.
        let (timeline, mut binding) = (&self.timeline, Binding::default());
        given.for_each(|(variable, element)| binding.push(variable, element));
        let life = window.intersection(&timeline.lifetime(elements.iter().copied()));
        let first = timeline.nearest_time(&life, Direction::Future);
        let sets = elements.iter().flat_map(|element| timeline.history().assignments_of(*element));
        let later = sets.map(|set| timeline.time(set.moment)).filter(|time| **time > first);
        for time in std::iter::once(&first).chain(later).filter(|time| life.contains(time)) {
            if self.truth(&pattern.filter, &binding, time)? == Truth::Holds {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// As [`Evaluator::truth_of_match`], but `None` unless the match is judged at `time`, and the truth is that then.
    #[cfg(test)]
    pub fn truth_of_match_at(
        &self,
        at: &Number,
        elements: &[ElementId],
        time: &Number,
    ) -> Evaluated<Option<Truth>> {
        Ok(self.judged_match(at, elements, Some(time))?.map(|(truth, _)| truth))
    }

    /// As [`Evaluator::truth_of_match`], with the first occurrence that has this truth. With `time`, only then.
    pub fn judged_match(
        &self,
        at: &Number,
        elements: &[ElementId],
        time: Option<&Number>,
    ) -> Evaluated<Option<(Truth, Occurrence)>> {
        let outer = OuterQuantifier::of(self.property);
        let Some(outer) = outer.filter(|outer| outer.quantifier.pattern.fresh.len() == elements.len()) else {
            return Ok(None);
        };
        let Some(window) = self.outer_window(outer, at)? else { return Ok(None) };
        let window = time.map_or(window.clone(), |time| window.intersection(&Stretch::point(time.clone())));
        let given: Vec<_> =
            outer.quantifier.pattern.fresh.iter().copied().zip(elements.iter().copied()).collect();
        self.worst_match(outer, &window, &given)
    }

    /// The times at which a property at `at` judges outer matches, unless a bound is missing.
    pub fn outer_window(&self, outer: OuterQuantifier<'a>, at: &Number) -> Evaluated<Option<Stretch>> {
        let unbound = Binding::default();
        let window = match outer.always {
            // In the unknown future no match is judged, and no bound has a value.
            _ if self.is_unknown(at) => None,
            Some(always) => self.window(always.window, Direction::Future, &unbound, at)?,
            None => self.reach(outer.quantifier.mode, &unbound, at)?,
        };
        Ok(window.map(|window| window.intersection(&self.judgeable(&unbound))))
    }

    /// Of the outer matches with the `given` elements, at all times in a window at which they are judged: the worst
    /// truth of the body, and the first that has it.
    pub fn worst_match(
        &self,
        outer: OuterQuantifier<'a>,
        window: &Stretch,
        given: &[(Variable, ElementId)],
    ) -> Evaluated<Option<(Truth, Occurrence)>> {
        let (quantifier, mut worst) = (outer.quantifier, None::<(Truth, Stretch, Binding)>);
        // Nothing is judged before the given elements are there, or after one of them has gone.
        let mut life = self.timeline.lifetime(given.iter().map(|(_, element)| *element));
        life.to.iter_mut().for_each(|to| to.closed = true);
        for part in
            self.timeline.growing_parts(window.intersection(&life), Direction::Future, self.first_part.get())
        {
            self.each_outer_match(outer, &part, given, &mut |Occurrence { time, binding }| {
                let truths = match outer.always {
                    Some(_) => self.truth_over_time(quantifier, &binding, &part)?,
                    None => {
                        vec![(Stretch::point(time.clone()), self.truth(quantifier.body, &binding, &time)?)]
                    }
                };
                for (stretch, truth) in truths {
                    let judged = (truth, stretch, binding.clone());
                    if worst.as_ref().is_none_or(|worst| rank(&judged) < rank(worst)) {
                        worst = Some(judged);
                    }
                }
                stop_if(false)
            })?;
            let is_only_one = matches!(quantifier.mode, Mode::New(_) | Mode::Ended(_))
                && given.len() == quantifier.pattern.fresh.len();
            if worst.as_ref().is_some_and(|worst| worst.0 == Truth::Violated || is_only_one) {
                break;
            }
        }
        Ok(worst.map(|(truth, stretch, binding)| {
            (truth, Occurrence { time: self.timeline.nearest_time(&stretch, Direction::Future), binding })
        }))
    }

    /// Visits the outer matches that pass the filter in a window, each with a time at which it does.
    fn each_outer_match(
        &self,
        OuterQuantifier { quantifier, always, .. }: OuterQuantifier<'a>,
        window: &Stretch,
        given: &[(Variable, ElementId)],
        visit: &mut dyn FnMut(Occurrence) -> Flow,
    ) -> Evaluated<()> {
        let (pattern, unbound) = (quantifier.pattern, Binding::default());
        let search = Search { given, ..quantifier.search(&unbound, window) };
        let search = match always {
            None => self.each_occurrence(quantifier, search, &mut |found| {
                if self.passes(pattern, &found)? { visit(found) } else { stop_if(false) }
            }),
            Some(_) => self.each_extension(quantifier, search, &mut |binding| {
                let life = window.intersection(&self.judgeable(&binding));
                for region in self.regions(vec![&pattern.filter], &binding, life, Direction::Future) {
                    let found = Occurrence { time: region?.sample(), binding: binding.clone() };
                    if self.passes(pattern, &found)? {
                        return visit(found);
                    }
                }
                stop_if(false)
            }),
        };
        search.map(drop)
    }
}

/// Worse comes first, then earlier, then the order of the elements.
fn rank((truth, stretch, binding): &(Truth, Stretch, Binding)) -> impl Ord {
    let begin = stretch.from.as_ref().map(|from| (&from.time, !from.closed));
    (truth, begin, binding.elements().collect::<Vec<_>>())
}
