//! Finds the matches of a pattern by backtracking, each time taking the variable with the fewest candidates.
//!
//! The indexes only narrow the search. What is found may still be dead at the time in question or fail the filter,
//! and callers test both.

use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::index::{Lifetimes, Reader, Scan, UNKNOWN_KEY, value_key};
use super::lookups::{Equality, Lookups, Slot, as_value};
use super::{Binding, Evaluated, Evaluator, Stretch};
use crate::graph::ElementId;
use crate::mtgl::{ExpressionKind, Link, Mode, Pattern, Variable};

/// With this few candidates for a variable, looking for a better one does not pay.
const FEW_CANDIDATES: usize = 2;

/// With this few edges at a bound node, a list by a constant or by type is not worth building. Such lists are mostly long.
const FEW_EDGES: usize = 64;

/// Whether to go on searching, unless the budget ran out.
pub type Flow = Evaluated<ControlFlow<()>>;

/// Which matches are sought.
#[derive(Clone, Copy)]
pub struct Search<'s, 'a> {
    pub pattern: &'a Pattern,
    /// What the matches extend.
    pub binding: &'s Binding,
    pub timing: Timing,
    pub window: &'s Stretch,
    /// The elements of some of the pattern's new variables, if only such matches are sought.
    pub given: &'s [(Variable, ElementId)],
    /// Whether the matches that cannot pass the filter are sought too.
    pub with_misses: bool,
}

/// What a match must do in the window of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    Alive,
    Born,
    Ended,
}

/// A search under way.
struct Matcher<'s, 'a> {
    evaluator: &'s Evaluator<'a>,
    search: Search<'s, 'a>,
    lookups: &'s Lookups<'a>,
    /// The moments in the window.
    moments: Range<u32>,
    /// Which of `lookups.timed` is the first to be created, or deleted, in the window. Trying each in turn finds
    /// every match that is born or ends there once, without going through those that are merely alive.
    pivot: Option<usize>,
}

/// A partial match.
#[derive(Clone)]
struct Partial {
    binding: Binding,
    /// The lifetimes that overlap the window and those of the elements so far.
    lifetimes: Lifetimes,
}

/// The candidates for a variable. One may be in several scans.
type Scans<'i> = SmallVec<[Scan<'i>; 1]>;

impl<'s, 'a> Search<'s, 'a> {
    /// The search for the matches that a quantifier ranges over in a window, and that may pass its filter.
    pub fn new(mode: &Mode, pattern: &'a Pattern, binding: &'s Binding, window: &'s Stretch) -> Self {
        let timing = match mode {
            Mode::Now | Mode::Becomes(_) => Timing::Alive,
            Mode::New(_) | Mode::Past(_) => Timing::Born,
            Mode::Ended(_) => Timing::Ended,
        };
        Search { pattern, binding, timing, window, given: &[], with_misses: false }
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn lookups(&self, pattern: &'a Pattern) -> Rc<Lookups<'a>> {
        let new = || Rc::new(Lookups::new(pattern, &self.timeline));
        self.lookups.borrow_mut().entry(std::ptr::from_ref(pattern)).or_insert_with(new).clone()
    }

    /// Visits, once each, extensions of a binding that fit a pattern's types and edges and are injective within it.
    /// Among them are all that the search describes, and whose elements are alive together at some time.
    pub(super) fn each_match(&self, search: Search<'_, 'a>, visit: &mut dyn FnMut(Binding) -> Flow) -> Flow {
        if search.window.is_empty() {
            return Ok(ControlFlow::Continue(()));
        }
        let (pattern, timeline) = (search.pattern, &self.timeline);
        let lookups = self.lookups(pattern);
        let mut matcher = Matcher {
            evaluator: self,
            search,
            lookups: &lookups,
            moments: timeline.moments_near(search.window, &self.last_moment),
            pivot: None,
        };
        #[cfg(test)]
        if self.naive.is_some() {
            let all = self.matches_at_any_time(pattern, search.binding)?.into_iter();
            let mut given =
                all.filter(|found| search.given.iter().all(|(own, it)| found.get(*own) == Some(*it)));
            return until_break(&mut given, |found| visit(matcher.in_order(&found)));
        }
        let Some(start) = matcher.start() else { return Ok(ControlFlow::Continue(())) };
        if search.timing == Timing::Alive {
            return matcher.extend(&start, &pattern.links, visit);
        }
        until_break(0..lookups.timed.len(), |pivot| {
            matcher.pivot = Some(pivot);
            matcher.extend(&start, &pattern.links, visit)
        })
    }
}

impl<'s, 'a> Matcher<'s, 'a> {
    /// The match of nothing new yet, unless the variables that are already bound do not fit the pattern.
    fn start(&self) -> Option<Partial> {
        let (Search { pattern, binding, .. }, history) = (self.search, self.evaluator.timeline.history());
        // What is alive in the window is deleted at a moment in it at the earliest, or else at the first after it.
        let mut lifetimes = Lifetimes { created: 0..self.moments.end, deleted: self.moments.start..u32::MAX };
        for &variable in &pattern.bound {
            let element = binding.element(variable);
            self.fits(binding, variable, element).then_some(())?;
            lifetimes = lifetimes.overlapping(history.element(element));
        }
        Some(Partial { binding: binding.clone(), lifetimes })
    }

    /// Completes a match in every way. The ends of `links` are not tested yet.
    fn extend(&self, partial: &Partial, links: &[Link], visit: &mut dyn FnMut(Binding) -> Flow) -> Flow {
        self.evaluator.step()?;
        let binding = &partial.binding;
        if let Some(next) = links.iter().position(|link| binding.get(link.edge).is_some()) {
            let mut rest = SmallVec::<[Link; 4]>::from_slice(links);
            let link = rest.remove(next);
            let edge = self.evaluator.timeline.history().element(binding.element(link.edge));
            let reversed = edge.ends.filter(|(source, target)| !link.directed && source != target);
            let orientations = edge.ends.into_iter().chain(reversed.map(|(source, target)| (target, source)));
            return until_break(orientations, |(from, to)| {
                self.extend_by(partial, &[(link.from, from), (link.to, to)], &rest, visit)
            });
        }
        if let Some(given) = self.search.given.iter().find(|(variable, _)| binding.get(*variable).is_none()) {
            return self.extend_by(partial, &[*given], links, visit);
        }
        let Some((size, (variable, scans))) = self.fewest_candidates(partial)? else {
            self.evaluator.record(binding.elements().map(|(_, element)| element));
            return visit(self.in_order(binding));
        };
        if let Some((end, nodes)) = self.by_path(binding, size)? {
            return until_break(nodes, |node| self.extend_by(partial, &[(end, node)], links, visit));
        }
        let (may_repeat, mut seen) = (scans.len() > 1, FxHashSet::default());
        let candidates = scans.into_iter().flatten().filter(|element| !may_repeat || seen.insert(*element));
        let link =
            links.iter().find(|link| link.edge == variable && link.directed && !self.search.with_misses);
        let ends = link.map(|link| [link.from, link.to].map(|end| self.lookups.slot(end)));
        until_break(candidates, |element| {
            // Most edges at a node lead to elements that a constant rules out. This finds that sooner than binding them.
            let history = self.evaluator.timeline.history();
            if let Some(([from, to], (source, target))) = ends.zip(history.element(element).ends)
                && [(from, source), (to, target)].iter().any(|(slot, node)| {
                    binding.get(slot.variable).is_none() && !slot.may_pass(history, *node)
                })
            {
                return self.evaluator.step().map(ControlFlow::Continue);
            }
            self.extend_by(partial, &[(variable, element)], links, visit)
        })
    }

    /// The unbound end of a path and the nodes that it can be, if those cost less to find than `rivals` cost to try.
    fn by_path(&self, binding: &Binding, rivals: usize) -> Evaluated<Option<(Variable, Vec<ElementId>)>> {
        for path in self.lookups.paths.iter().filter(|_| rivals > FEW_CANDIDATES && !self.search.with_misses)
        {
            let (origin, end) = match (binding.get(path.from), binding.get(path.to)) {
                (Some(node), None) => ((node, true), path.to),
                (None, Some(node)) => ((node, false), path.from),
                _ => continue,
            };
            if let Some(nodes) =
                self.evaluator.perhaps_reached(path, origin, self.search.window, 4 * rivals)?
            {
                return Ok(Some((end, nodes)));
            }
        }
        Ok(None)
    }

    /// Completes a match in every way in which some variables have these elements.
    fn extend_by(
        &self,
        partial: &Partial,
        pairs: &[(Variable, ElementId)],
        links: &[Link],
        visit: &mut dyn FnMut(Binding) -> Flow,
    ) -> Flow {
        self.evaluator.step()?;
        let mut extended = partial.clone();
        if pairs.iter().all(|(variable, element)| self.assign(&mut extended, *variable, *element)) {
            self.extend(&extended, links, visit)
        } else {
            Ok(ControlFlow::Continue(()))
        }
    }

    /// Makes `variable` stand for `element`, and says whether that is possible.
    fn assign(&self, partial: &mut Partial, variable: Variable, element: ElementId) -> bool {
        if let Some(bound) = partial.binding.get(variable) {
            return bound == element;
        }
        let history = self.evaluator.timeline.history();
        let life = history.element(element);
        let is_possible = self.lifetimes(partial, variable).admit(life)
            && (self.search.with_misses || self.lookups.slot(variable).may_pass(history, element))
            && self.fits(&partial.binding, variable, element)
            && self.search.given.iter().all(|given| given.0 != variable || given.1 == element);
        partial.binding.push(variable, element);
        partial.lifetimes = partial.lifetimes.overlapping(life);
        is_possible
    }

    /// Whether an element has the kind and types of a variable, and no other variable of the pattern has it.
    fn fits(&self, binding: &Binding, variable: Variable, element: ElementId) -> bool {
        self.lookups.slot(variable).selection.admits(self.evaluator.timeline.history().element(element))
            && self
                .search
                .pattern
                .variables()
                .all(|other| other == variable || binding.get(other) != Some(element))
    }

    /// The lifetimes that a variable's element can have.
    fn lifetimes(&self, partial: &Partial, variable: Variable) -> Lifetimes {
        let (mut lifetimes, Range { start, end }) = (partial.lifetimes.clone(), self.moments.clone());
        let place = self.lookups.timed.iter().position(|timed| *timed == variable);
        let Some((place, pivot)) = place.zip(self.pivot).filter(|(place, pivot)| place <= pivot) else {
            return lifetimes;
        };
        match (self.search.timing == Timing::Born, place == pivot) {
            (true, true) => lifetimes.created.start = start,
            (true, false) => lifetimes.created.end = lifetimes.created.end.min(start),
            (false, true) => lifetimes.deleted.end = end,
            (false, false) => lifetimes.deleted.start = lifetimes.deleted.start.max(end),
        }
        lifetimes
    }

    /// The number of candidates, and the variable to bind next with those; `None` if all are bound. Any choice gives the same matches.
    fn fewest_candidates(&self, partial: &Partial) -> Evaluated<Option<(usize, (Variable, Scans<'s>))>> {
        let (history, binding) = (self.evaluator.timeline.history(), &partial.binding);
        let unbound = || self.lookups.slots.iter().filter(|slot| binding.get(slot.variable).is_none());
        // The tests that can be made now: those against a constant, or the others.
        let tests = |of_constant: bool| {
            let all = unbound().flat_map(|slot| slot.by_value.iter().map(move |test| (slot, test)));
            all.filter(move |(_, test)| {
                !self.search.with_misses
                    && matches!(test.term.kind, ExpressionKind::Literal(_)) == of_constant
                    && test.needs.iter().all(|needed| binding.get(*needed).is_some())
            })
        };
        let mut best: Option<(usize, (Variable, Scans<'s>))> = None;
        // Tells how many candidates it has.
        let mut consider = |slot: &Slot, index: &'s Reader, keys: &[u32]| {
            let lifetimes = self.lifetimes(partial, slot.variable);
            let mut scans = Scans::new();
            keys.iter().for_each(|key| scans.push(index.scan(history, *key, &lifetimes)));
            let size = scans.iter().map(Scan::size).sum();
            if best.as_ref().is_none_or(|(fewest, _)| size < *fewest) {
                best = Some((size, (slot.variable, scans)));
            }
            size
        };
        'choice: {
            // A test against a bound element mostly leaves few, and spares counting the edges at a hub.
            for (slot, test) in tests(false) {
                if consider(slot, &test.index, &self.keys(test, partial)?) <= FEW_CANDIDATES {
                    break 'choice;
                }
            }
            let mut fewest_edges = None;
            for slot in unbound() {
                for (node, index) in
                    slot.by_end.iter().filter_map(|(end, index)| Some((binding.get(*end)?, index)))
                {
                    let size = consider(slot, index, &[node.0]);
                    if size <= FEW_CANDIDATES {
                        break 'choice;
                    }
                    fewest_edges = Some(size.min(fewest_edges.unwrap_or(size)));
                }
            }
            let has_few_edges = fewest_edges.is_some_and(|edges| edges <= FEW_EDGES);
            for (slot, test) in tests(true).filter(|_| !has_few_edges) {
                if consider(slot, &test.index, &self.keys(test, partial)?) <= FEW_CANDIDATES {
                    break 'choice;
                }
            }
            // Going by type alone multiplies the candidates, unless the window keeps them few.
            let pivot = self.pivot.map(|pivot| self.lookups.timed[pivot]).filter(|_| !has_few_edges);
            for slot in unbound().filter(|slot| fewest_edges.is_none() || pivot == Some(slot.variable)) {
                if consider(slot, &slot.by_type, &[0]) <= FEW_CANDIDATES {
                    break 'choice;
                }
            }
        }
        Ok(best)
    }

    /// The keys under which an index has the elements that can pass a test at some time in the window.
    fn keys(&self, test: &Equality<'a>, partial: &Partial) -> Evaluated<SmallVec<[u32; 2]>> {
        let history = self.evaluator.timeline.history();
        let mut keys = if history.is_concrete() { smallvec![] } else { smallvec![UNKNOWN_KEY] };
        for literal in self.evaluator.values(test.term, &partial.binding, self.search.window)? {
            keys.extend(as_value(history, literal).as_ref().map(value_key));
        }
        keys.sort_unstable();
        keys.dedup();
        Ok(keys)
    }

    /// A whole match as it is handed out, which does not show in which order it was found.
    fn in_order(&self, found: &Binding) -> Binding {
        let mut binding = self.search.binding.clone();
        self.lookups.order.iter().for_each(|variable| binding.push(*variable, found.element(*variable)));
        binding
    }
}

fn until_break<T>(items: impl IntoIterator<Item = T>, mut visit: impl FnMut(T) -> Flow) -> Flow {
    for item in items {
        if visit(item)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    Ok(ControlFlow::Continue(()))
}

/// Ends a search if `is_done`.
pub fn stop_if(is_done: bool) -> Flow {
    Ok(if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
}
