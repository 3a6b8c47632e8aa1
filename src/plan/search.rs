//! Finds the candidates of a pattern: all its matches, and others only where something is unknown.
//!
//! The join order is chosen afresh at each step: the next variable is the one with the shortest list,
//! among those by adjacency, by value and by type, each cut to the stretch that is left. The nodes that a path
//! reaches from a bound end are one more such list.

use std::ops::ControlFlow;

use super::bindings::{Bindings, UNBOUND};
use super::class::admits;
use super::patterns::{Search, Target, TestSet, only};
use super::postings::Run;
use super::{Stop, Stretch, Work};
use crate::condition::{Anchor, Link, Pattern, Variable};
use crate::graph::{ElementId, Moment};

/// A list this short is taken as it is.
const SHORT: usize = 4;

/// Lists are counted up to this length to compare them.
const COUNTED: usize = 48;

/// What to look for.
#[derive(Clone, Copy, Debug)]
pub struct Query<'q> {
    /// The times that the pattern's anchor can have.
    pub stretch: &'q Stretch,
    /// Stop after this many candidates.
    pub limit: usize,
}

/// Appends the candidates' elements, in the order of `Pattern::fresh`, and tells how many it found.
pub fn find<'a>(
    bindings: &mut Bindings<'a>,
    work: &mut Work,
    pattern: &Pattern,
    query: Query,
    found: &mut Vec<ElementId>,
) -> Result<usize, Stop> {
    let search = bindings.plan.search(pattern);
    let mut stretch = query.stretch.clone();
    let mut outer_fits =
        search.bound_types.iter().all(|(typed, types)| admits(types, bindings.element(*typed)));
    for (variable, just_before) in &search.outer_lives {
        outer_fits &= bindings.clock.narrow_to_life(&mut stretch, bindings.element(*variable), *just_before);
    }
    if !outer_fits || stretch.is_empty() {
        return Ok(0);
    }
    pattern.fresh.iter().for_each(|variable| bindings.elements[variable.index()] = UNBOUND);
    let mut matcher = Matcher { bindings, work, search, query, pivot: None, passed: 0, found, count: 0 };
    let outcome = match pattern.anchor {
        Anchor::At => matcher.follow_links(0, &stretch),
        _ => search.decisive.iter().try_for_each(|pivot| {
            matcher.pivot = Some(*pivot);
            matcher.follow_links(0, &stretch)
        }),
    };
    outcome.break_value().flatten().map_or(Ok(matcher.count), Err)
}

/// The same for those candidates of an outermost pattern without an anchor in which a variable has a given element.
pub fn find_with<'a>(
    bindings: &mut Bindings<'a>,
    work: &mut Work,
    pattern: &Pattern,
    (variable, element): (Variable, ElementId),
    query: Query,
    found: &mut Vec<ElementId>,
) -> Result<usize, Stop> {
    let (search, history, mut stretch) =
        (bindings.plan.search(pattern), bindings.history, query.stretch.clone());
    let fits = |target: &&Target| {
        target.variable == variable && target.class.contains(history, history.element(element))
    };
    let Some(target) = search.targets.iter().find(fits) else { return Ok(0) };
    pattern.fresh.iter().for_each(|variable| bindings.elements[variable.index()] = UNBOUND);
    let mut matcher = Matcher { bindings, work, search, query, pivot: None, passed: 0, found, count: 0 };
    if !matcher.bind(target, element, &mut stretch) {
        return Ok(0);
    }
    matcher.follow_links(0, &stretch).break_value().flatten().map_or(Ok(matcher.count), Err)
}

/// The moment of a bound match's birth or end, and the first variable that has it.
#[inline]
pub fn anchor_of(bindings: &Bindings, pattern: &Pattern) -> Option<(Moment, Variable)> {
    let decisive = bindings.plan.search(pattern).decisive.iter().copied();
    match pattern.anchor {
        Anchor::At => None,
        Anchor::Birth(_) => decisive
            .max_by_key(|variable| bindings.elements[variable.index()])
            .map(|variable| (bindings.element(variable).created, variable)),
        Anchor::End(_) => {
            decisive.filter_map(|variable| Some((bindings.element(variable).deleted?, variable))).min()
        }
    }
}

/// Going on, or stopping at the query's limit or the budget's.
type Flow = ControlFlow<Option<Stop>>;

/// The elements to try for a variable, and the tests that they all pass.
struct List<'a> {
    target: &'a Target<'a>,
    run: Run<'a>,
    passed: TestSet,
}

struct Matcher<'m, 'a> {
    bindings: &'m mut Bindings<'a>,
    work: &'m mut Work,
    search: &'a Search<'a>,
    query: Query<'m>,
    /// The variable whose creation or deletion is the anchor. Each is tried in turn.
    pivot: Option<Variable>,
    /// The tests that what is bound so far is sure to pass.
    passed: TestSet,
    found: &'m mut Vec<ElementId>,
    count: usize,
}

impl<'a> Matcher<'_, 'a> {
    fn element_of(&self, variable: Variable) -> ElementId {
        self.bindings.elements[variable.index()]
    }

    /// Binds or checks the ends of every bound edge among the links from `first` on, and goes on.
    fn follow_links(&mut self, first: usize, stretch: &Stretch) -> Flow {
        let links = &self.search.pattern.links;
        for (index, link) in links.iter().enumerate().skip(first) {
            let edge = self.element_of(link.edge);
            if edge == UNBOUND {
                continue;
            }
            let Some((source, target)) = self.bindings.history.element(edge).ends else { continue };
            let ends = (self.element_of(link.from), self.element_of(link.to));
            if ends == (source, target) || !link.directed && ends == (target, source) {
                continue;
            }
            self.attach(index, link, [source, target], stretch)?;
            if !link.directed && source != target {
                self.attach(index, link, [target, source], stretch)?;
            }
            return Flow::Continue(());
        }
        self.extend(stretch)
    }

    fn attach(&mut self, index: usize, link: &Link, nodes: [ElementId; 2], stretch: &Stretch) -> Flow {
        let before = [link.from, link.to].map(|end| (end, self.element_of(end)));
        let mut stretch = stretch.clone();
        let fits =
            [link.from, link.to].into_iter().zip(nodes).all(|(end, node)| match self.element_of(end) {
                UNBOUND => {
                    let target = self.search.targets.iter().find(|target| target.variable == end);
                    // An edge lives within the lives of its ends, so after a fresh one these narrow nothing.
                    target.is_some_and(|target| match self.search.decisive.contains(&end) {
                        true => self.bind(target, node, &mut stretch),
                        false => self.bind_at_any_time(target, node),
                    })
                }
                bound => bound == node,
            });
        let flow = if fits { self.follow_links(index + 1, &stretch) } else { Flow::Continue(()) };
        before.into_iter().for_each(|(end, element)| self.bindings.elements[end.index()] = element);
        flow
    }

    /// Binds a variable if the element can be its match, and cuts the stretch to the element's life.
    fn bind(&mut self, target: &Target, id: ElementId, stretch: &mut Stretch) -> bool {
        let (pattern, clock) = (self.search.pattern, self.bindings.clock);
        let element = self.bindings.history.element(id);
        let is_end = matches!(pattern.anchor, Anchor::End(_));
        if self.pivot == Some(target.variable) {
            let Some(moment) = (if is_end { element.deleted } else { Some(element.created) }) else {
                return false;
            };
            stretch.start_by(clock.earliest(moment));
            stretch.end_by(clock.latest(moment));
        }
        clock.narrow_to_life(stretch, element, is_end) && self.bind_at_any_time(target, id)
    }

    /// Binds a variable if the element has its types, and no other variable has the element.
    #[inline]
    fn bind_at_any_time(&mut self, target: &Target, id: ElementId) -> bool {
        let fits = (target.class.types.is_none()
            || admits(&target.class.types, self.bindings.history.element(id)))
            && !self.search.distinct.iter().any(|other| self.element_of(*other) == id);
        if fits {
            self.bindings.elements[target.variable.index()] = id;
        }
        fits
    }

    /// Binds the variable with the shortest list to each of its entries, or reports a whole match.
    fn extend(&mut self, stretch: &Stretch) -> Flow {
        let mut passed = self.passed;
        for (position, test) in self.search.tests.iter().enumerate() {
            if passed & only(position) == 0
                && test.needs.iter().all(|needed| self.element_of(*needed) != UNBOUND)
            {
                match self.bindings.truth(test.condition, stretch) {
                    Some(true) => passed |= only(position),
                    Some(false) => return Flow::Continue(()),
                    None => {}
                }
            }
        }
        let Some(list) = self.shortest_list(stretch) else { return self.report() };
        let reached = if self.search.paths.is_empty() { None } else { self.by_path(&list, stretch)? };
        let before =
            std::mem::replace(&mut self.passed, passed | if reached.is_some() { 0 } else { list.passed });
        let flow = match reached {
            Some((target, nodes)) => self.try_each(target, nodes.len(), nodes.into_iter(), stretch),
            None => self.try_each(list.target, list.run.least_length(), list.run, stretch),
        };
        self.passed = before;
        flow
    }

    /// The unbound end of a path and the nodes that it can be, if finding those costs less than trying the `rival`.
    fn by_path(
        &mut self,
        rival: &List,
        stretch: &Stretch,
    ) -> ControlFlow<Option<Stop>, Option<(&'a Target<'a>, Vec<ElementId>)>> {
        let (search, index, length) =
            (self.search, &self.bindings.plan.indexed.index, rival.run.length(COUNTED));
        for &path in search.paths.iter().filter(|_| length > 1) {
            let is_bound = [path.from, path.to].map(|end| self.element_of(end) != UNBOUND);
            let far_end = if is_bound[0] { path.to } else { path.from };
            let target = search.targets.iter().find(|target| target.variable == far_end);
            let Some(target) = target.filter(|_| is_bound[0] != is_bound[1]) else { continue };
            match self.bindings.reachable(self.work, (path, is_bound[0]), stretch, 4 * length) {
                Err(stop) => return ControlFlow::Break(Some(stop)),
                Ok(None) => {}
                Ok(Some(mut nodes)) => {
                    // The tests that its class settles are not made again.
                    let members = target.members(index).all().entries();
                    nodes.retain(|node| members.binary_search(node).is_ok());
                    return ControlFlow::Continue(Some((target, nodes)));
                }
            }
        }
        ControlFlow::Continue(None)
    }

    /// Binds a variable to each of some elements, of which there are at `least` so many.
    fn try_each(
        &mut self,
        target: &Target,
        least: usize,
        elements: impl Iterator<Item = ElementId>,
        stretch: &Stretch,
    ) -> Flow {
        if self.query.limit == usize::MAX && !self.work.may_afford(least) {
            return Flow::Break(Some(Stop::Ceiling));
        }
        for id in elements {
            if let Err(limit) = self.work.step() {
                return Flow::Break(Some(limit));
            }
            let mut narrowed = stretch.clone();
            if self.bind(target, id, &mut narrowed) {
                let flow = self.follow_links(0, &narrowed);
                self.bindings.elements[target.variable.index()] = UNBOUND;
                flow?;
            }
        }
        Flow::Continue(())
    }

    fn report(&mut self) -> Flow {
        let pattern = self.search.pattern;
        if anchor_of(self.bindings, pattern).map(|(_, variable)| variable) != self.pivot {
            return Flow::Continue(());
        }
        self.found.extend(pattern.fresh.iter().map(|variable| self.bindings.elements[variable.index()]));
        self.count += 1;
        if self.count < self.query.limit { Flow::Continue(()) } else { Flow::Break(None) }
    }

    fn shortest_list(&mut self, stretch: &Stretch) -> Option<List<'a>> {
        let (history, index) = (self.bindings.history, &self.bindings.plan.indexed.index);
        let unbound =
            || self.search.targets.iter().filter(|target| self.element_of(target.variable) == UNBOUND);
        unbound().next()?;
        let mut lists: smallvec::SmallVec<[List; 4]> = smallvec::SmallVec::new();
        macro_rules! offer {
            ($list:expr) => {
                let list = $list;
                if list.run.entries().len() <= SHORT {
                    return Some(list);
                }
                lists.push(list);
            };
        }
        for target in unbound() {
            for by_value in &target.by_value {
                let (equality, passed) = by_value.purpose;
                if let Some(value) = self.bindings.value(equality.other, stretch) {
                    let values = by_value.get(|| index.values(&target.class, equality.key));
                    offer!(List { target, run: values.with(value.to_value(history).as_ref()), passed });
                }
            }
        }
        for target in unbound() {
            for by_end in target.by_end.iter().filter(|by_end| self.element_of(by_end.purpose.0) != UNBOUND) {
                let (end, side) = by_end.purpose;
                let run = by_end.get(|| index.adjacency(&target.class, side)).at(self.element_of(end));
                offer!(List { target, run, passed: 0 });
            }
        }
        let joined = lists.len();
        for target in unbound() {
            let is_decisive = self.search.decisive.contains(&target.variable);
            if !is_decisive && target.class.types.is_none() && target.class.demands.is_empty() {
                continue;
            }
            let list = List { target, run: target.members(index).all(), passed: 0 };
            if list.run.entries().len() <= 1 {
                return Some(list);
            }
            // A short list of nodes can hide long lists of their edges, and would make a product with those.
            if is_decisive {
                lists.push(list);
            }
        }
        let best = self.shortest_in(stretch, &mut lists, joined)?;
        Some(lists.swap_remove(best))
    }

    /// Cuts lists to the stretch, and tells which is then the shortest. Of equals the first wins, and the first
    /// `joined` lists, which follow from what is bound, count half.
    fn shortest_in(&mut self, stretch: &Stretch, lists: &mut [List<'a>], joined: usize) -> Option<usize> {
        let (history, clock) = (self.bindings.history, self.bindings.clock);
        let is_end = matches!(self.search.pattern.anchor, Anchor::End(_));
        let mut best: Option<(usize, usize)> = None;
        for (position, List { target, run, .. }) in lists.iter_mut().enumerate() {
            if position >= joined && best.is_some_and(|(least, _)| least < COUNTED / 2) {
                break;
            }
            let is_pivot = self.pivot == Some(target.variable);
            if is_pivot && is_end && position >= joined {
                let deleted = |member| history.element(member).deleted.unwrap_or(history.end());
                *run = target.members(&self.bindings.plan.indexed.index).deleted(history);
                run.cut(
                    |member| clock.latest(deleted(member)) > stretch.from,
                    |member| clock.earliest(deleted(member)) >= stretch.to,
                );
            } else {
                run.cut_to(history, clock, stretch, is_pivot && !is_end, &mut self.bindings.last_cuts);
            }
            let length = run.length(COUNTED);
            if length == 0 || position < joined && length <= SHORT {
                return Some(position);
            }
            let cost = if position < joined { length } else { 2 * length };
            best = best.into_iter().chain([(cost, position)]).min();
        }
        best.map(|(_, position)| position)
    }
}
