//! Cuts a residual that is too large for one query into stretches of time.
//!
//! A host's load may cross a limit thousands of times in its life. "At some time it is too high and does not
//! drop within a minute" is true exactly if it is true in the first or in the second half of that life. So
//! the life is halved at the times at which something changes, until little is left within reach of each
//! stretch. Those small queries look alike, so the cache answers most of them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Failure;
use super::decider::Decider;
use crate::base::{Number, Reason};
use crate::condition::Direction;
use crate::plan::{Cut, Stretch};
use crate::residual::{self, Node, Residual, Until, Value};

/// A residual with at most this many nodes is cheap to narrow, however long its signals are.
const FEW_NODES: usize = 64;

/// What the searches of one slice have found out. A nested operator is searched from many origins, and
/// this carries its state along from one to the next.
#[derive(Default)]
pub struct Searches {
    /// The disjuncts of each residual that has been searched for.
    disjuncts: FxHashMap<Residual, Rc<[Residual]>>,
    goals: FxHashMap<Residual, Rc<Goal>>,
    /// By a goal's number and a range of its regions: whether it holds somewhere in there.
    answers: FxHashMap<(usize, u32, u32), bool>,
}

/// A residual that is searched for, and the regions in which it does not change.
struct Goal {
    number: usize,
    residual: Residual,
    /// Its critical times. The odd regions are these, and the even ones the gaps around them.
    times: Vec<Number>,
}

/// Where and how to search.
#[derive(Clone, Copy)]
struct Search<'s> {
    within: &'s Stretch,
    direction: Direction,
    /// Whether the very first time is wanted, rather than any stretch that has one.
    is_exact: bool,
}

type Found = Result<Option<Stretch>, Failure>;

impl Searches {
    pub fn clear(&mut self) {
        if !self.disjuncts.is_empty() {
            *self = Searches::default();
        }
    }

    fn goal(&mut self, residual: &Residual) -> Rc<Goal> {
        let number = self.goals.len();
        let new = || {
            Rc::new(Goal { number, residual: residual.clone(), times: residual::critical_times([residual]) })
        };
        Rc::clone(self.goals.entry(residual.clone()).or_insert_with(new))
    }
}

impl Goal {
    fn regions(&self) -> u32 {
        2 * self.times.len() as u32 + 1
    }

    /// The cut just before a region.
    fn cut(&self, region: u32) -> Cut {
        match region {
            0 => Cut::MinusInfinity,
            _ if region == self.regions() => Cut::Infinity,
            _ if region % 2 == 1 => Cut::before(self.times[region as usize / 2].clone()),
            _ => Cut::after(self.times[region as usize / 2 - 1].clone()),
        }
    }
}

impl Decider<'_, '_> {
    /// The truth at a time of a residual without unknowns.
    pub(super) fn truth(&mut self, residual: &Residual, now: &Number) -> Result<bool, Failure> {
        self.meter.step()?;
        // Searches are remembered by their goal, so they go on with the whole residual where that is cheap.
        let is_cheap = residual.facts().size <= FEW_NODES;
        // The parts of a connective are narrowed when their turn comes.
        let is_connective = matches!(residual.node(), Some(Node::Not(_) | Node::All(_) | Node::Any(_)));
        let local = match is_cheap && is_connective && !self.is_small(residual) {
            true => residual.clone(),
            false => self.evaluator.builder.narrow(residual, &Stretch::at(now.clone())),
        };
        let source = if is_cheap { residual } else { &local };
        match source.node().filter(|_| !self.is_small(&local)) {
            Some(Node::Not(inner)) => self.truth(inner, now).map(|truth| !truth),
            Some(node @ (Node::All(parts) | Node::Any(parts))) => {
                let decisive = matches!(node, Node::Any(_));
                for part in parts {
                    if self.truth(part, now)? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
            Some(Node::At(time, body)) if let Some(time) = time.number() => self.truth(body, time),
            Some(Node::Until(until)) => self.until(until, now),
            _ => {
                let closed = self.evaluator.builder.at(Value::of(now.clone()), local);
                self.solve(&closed)
            }
        }
    }

    /// The longest parts of a stretch in which a residual without unknowns holds, in order.
    pub(super) fn true_stretches(
        &mut self,
        residual: &Residual,
        within: &Stretch,
    ) -> Result<Vec<Stretch>, Failure> {
        let (opposite, direction) = (self.evaluator.builder.not(residual.clone()), Direction::Later);
        let (mut rest, mut stretches) = (within.clone(), Vec::new());
        while let Some(first) = self.find(residual, Search { within: &rest, direction, is_exact: true })? {
            rest.start_by(first.from);
            let next = self.find(&opposite, Search { within: &rest, direction, is_exact: true })?;
            let to = next.map_or_else(|| rest.to.clone(), |next| next.from);
            if to <= rest.from {
                return Err(Reason::disagreement(format!(
                    "the solver finds `{residual}` true and false at once"
                ))
                .into());
            }
            stretches.push(Stretch { from: std::mem::replace(&mut rest.from, to.clone()), to });
        }
        Ok(stretches)
    }

    fn is_small(&self, residual: &Residual) -> bool {
        residual.facts().weight <= self.worker.engine.settings.thresholds.query_weight
    }

    /// `right` must be met in the window, and no later than where `left` first fails.
    fn until(&mut self, until: &Until, now: &Number) -> Result<bool, Failure> {
        let (origin, direction) = (Stretch::at(now.clone()), until.direction);
        let mut window = origin.reach(&until.offsets);
        if !until.left.is(true) {
            let failure = self.evaluator.builder.not(until.left.clone());
            let first =
                self.find(&failure, Search { within: &origin.hull(&window), direction, is_exact: true })?;
            if let Some(time) = first.as_ref().and_then(|first| first.entry(direction).time()) {
                window = window.up_to(Stretch::at(time.clone()).exit(direction).clone(), direction);
            }
        }
        Ok(self.find(&until.right, Search { within: &window, direction, is_exact: false })?.is_some())
    }

    /// A stretch in which a residual holds at some time.
    fn find(&mut self, residual: &Residual, search: Search) -> Found {
        let (mut found, mut within) = (None, search.within.clone());
        let split = || self.evaluator.builder.disjuncts(residual).into();
        for disjunct in
            Rc::clone(self.searches.disjuncts.entry(residual.clone()).or_insert_with(split)).iter()
        {
            let possible = where_possible(disjunct, &within);
            let stretch = match possible.single() {
                _ if possible.is_empty() => None,
                Some(time) => self.truth(disjunct, time)?.then(|| possible.clone()),
                None => {
                    let goal = self.searches.goal(disjunct);
                    self.halve(&goal, disjunct, (0, goal.regions()), Search { within: &possible, ..search })?
                }
            };
            let Some(stretch) = stretch else { continue };
            within = within.up_to(stretch.entry(search.direction).clone(), search.direction);
            found = Some(stretch);
            if !search.is_exact {
                break;
            }
        }
        Ok(found)
    }

    /// Searches some regions of a goal. `narrowed` agrees with the goal wherever they are searched.
    fn halve(&mut self, goal: &Goal, narrowed: &Residual, (first, end): (u32, u32), search: Search) -> Found {
        self.meter.step()?;
        let whole = Stretch { from: goal.cut(first), to: goal.cut(end) };
        let part = whole.intersection(search.within);
        // In a single region, any time stands for all.
        let (is_single, place) = (end - first == 1, (goal.number, first, end));
        let is_whole = is_single || part == whole;
        let mut answer = self.searches.answers.get(&place).copied().filter(|holds| is_whole || !holds);
        if part.is_empty() || answer == Some(false) {
            return Ok(None);
        }
        let narrowed = self.evaluator.builder.narrow(narrowed, &part);
        if answer.is_none() && (narrowed.is(false) || self.is_small(&narrowed)) {
            answer = Some(!narrowed.is(false) && self.somewhere(&narrowed, &part)?);
        } else if answer.is_none() && is_single {
            let source = if goal.residual.facts().size <= FEW_NODES { &goal.residual } else { &narrowed };
            answer = Some(self.truth(source, &part.sample())?);
        }
        let found = match answer {
            Some(holds) if !holds || is_single || !search.is_exact => holds.then_some(part),
            _ => {
                let middle = first + (end - first) / 2;
                let mut halves = [(first, middle), (middle, end)];
                halves.rotate_left(usize::from(search.direction == Direction::Earlier));
                match self.halve(goal, &narrowed, halves[0], search)? {
                    None => self.halve(goal, &narrowed, halves[1], search)?,
                    found => found,
                }
            }
        };
        if is_whole {
            self.searches.answers.insert(place, found.is_some());
        }
        Ok(found)
    }

    /// Whether a small residual holds at some time of a stretch, as one query.
    fn somewhere(&mut self, residual: &Residual, stretch: &Stretch) -> Result<bool, Failure> {
        let (origin, direction) = match (stretch.from.time(), stretch.to.time()) {
            (None, Some(end)) => (end.clone(), Direction::Earlier),
            (start, _) => (start.cloned().unwrap_or(Number::ZERO), Direction::Later),
        };
        let offsets = stretch.reach(&Stretch::at(-&origin));
        let until =
            Until { direction, offsets, bounds: Vec::new(), left: Residual::TRUE, right: residual.clone() };
        let builder = &mut self.evaluator.builder;
        let query = builder.until(until, &Stretch::at(origin.clone()));
        let query = builder.at(Value::of(origin), query);
        self.solve(&query)
    }
}

/// The part of a stretch outside which a residual surely fails. An `until` whose window does not hold its origin
/// needs its left operand there, so in a chain of them often a single time is left.
fn where_possible(residual: &Residual, within: &Stretch) -> Stretch {
    match residual.node() {
        Some(Node::All(parts)) => parts.iter().fold(within.clone(), |rest, part| where_possible(part, &rest)),
        Some(Node::Until(until)) if until.offsets.intersection(&Stretch::at(Number::ZERO)).is_empty() => {
            where_possible(&until.left, within)
        }
        _ if within.is_empty() => Stretch::EMPTY,
        _ => residual.undecided_within(false, within),
    }
}
