//! Builds residuals: each node only once, and with all that is already decided folded away.
//!
//! A residual is built for a stretch of time, `now`, and need only be right within it. That is what keeps
//! it small: a lifetime that covers the whole stretch is just `true`.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::tree::{Interned, Shared};
use super::{Node, Residual, Signal, Until, Value};
use crate::condition::Direction;
use crate::plan::{Cut, Stretch};

/// The table of nodes is emptied when it has this many.
const MAX_NODES: usize = 1 << 16;

/// Operands of this weight are not worth cutting down.
const TINY_WEIGHT: usize = 4;

/// Makes residuals. Equal nodes become the same node, so comparing two takes one step.
#[derive(Debug)]
pub struct Builder {
    nodes: HashTable<(u64, Shared<Interned>)>,
    /// If not, signals are neither clipped nor merged, so that each constraint stays to be seen.
    folds: bool,
}

impl Builder {
    /// A builder that `folds` signals, or keeps each as it is.
    pub fn new(folds: bool) -> Builder {
        Builder { nodes: HashTable::new(), folds }
    }

    /// Forgets its nodes. Residuals that are in use stay valid.
    pub fn clear(&mut self) {
        // Clearing a table costs as much as it has ever held.
        if self.nodes.capacity() > 64 { self.nodes = HashTable::new() } else { self.nodes.clear() }
    }

    /// Whether it folds signals.
    pub fn folds(&self) -> bool {
        self.folds
    }

    /// Switches folding on or off, and tells what it was.
    pub fn set_folding(&mut self, folds: bool) -> bool {
        std::mem::replace(&mut self.folds, folds)
    }

    /// The residual of a node, as it is.
    pub fn node(&mut self, node: Node) -> Residual {
        let hash = FxBuildHasher.hash_one(&node);
        if let Some((_, known)) = self.nodes.find(hash, |(_, known)| known.node == node) {
            return Residual::Node(known.clone());
        }
        if self.nodes.len() >= MAX_NODES {
            self.clear();
        }
        let new = Shared::new(node);
        self.nodes.insert_unique(hash, (hash, new.clone()), |(hash, _)| *hash);
        Residual::Node(new)
    }

    /// A signal, within `now`.
    pub fn signal(&self, signal: &Signal, now: &Stretch) -> Residual {
        leaf(if self.folds { signal.clip(now) } else { signal.clone() })
    }

    /// That now lies in a stretch.
    #[inline]
    pub fn during(&self, stretch: &Stretch, now: &Stretch) -> Residual {
        if stretch.is_empty() || stretch.to <= now.from || stretch.from >= now.to {
            return Residual::FALSE;
        }
        let (from, to) = (|| stretch.from.clone(), || stretch.to.clone());
        Residual::During(match (stretch.from <= now.from, stretch.to >= now.to) {
            (true, true) => return Residual::TRUE,
            (true, false) => Signal::new(true, [to()]),
            (false, true) => Signal::new(false, [from()]),
            (false, false) => Signal::new(false, [from(), to()]),
        })
    }

    /// The same for a constraint of the condition, which stays as it is if signals are not folded.
    #[inline]
    pub fn constraint(&self, stretch: &Stretch, now: &Stretch) -> Residual {
        self.during(stretch, if self.folds { now } else { &Stretch::ALL })
    }

    /// The negation.
    #[inline]
    pub fn not(&mut self, residual: Residual) -> Residual {
        match (&residual, residual.node()) {
            (Residual::Constant(truth), _) => Residual::Constant(!truth),
            (Residual::During(signal), _) => Residual::During(signal.negated()),
            (_, Some(Node::Not(inner))) => inner.clone(),
            _ => self.node(Node::Not(residual)),
        }
    }

    /// The conjunction.
    #[inline]
    pub fn all(&mut self, parts: impl IntoIterator<Item = Residual>) -> Residual {
        self.junction(false, parts)
    }

    /// The conjunction of two. One is mostly a constant, and this is quicker then than [`Builder::all`].
    #[inline(always)]
    pub fn both(&mut self, first: Residual, second: Residual) -> Residual {
        match (&first, &second) {
            (Residual::Constant(true), _) | (_, Residual::Constant(false)) => second,
            (_, Residual::Constant(true)) | (Residual::Constant(false), _) => first,
            _ => self.join(false, &[first, second]),
        }
    }

    /// The disjunction.
    #[inline]
    pub fn any(&mut self, parts: impl IntoIterator<Item = Residual>) -> Residual {
        self.junction(true, parts)
    }

    /// The junction that has the value `decisive` as soon as one of its parts has.
    #[inline]
    pub fn junction(&mut self, decisive: bool, parts: impl IntoIterator<Item = Residual>) -> Residual {
        // Most junctions have at most one part that is open, and need no list.
        let (mut last, mut earlier) = (None, None::<SmallVec<[Residual; 4]>>);
        for part in parts {
            match part {
                Residual::Constant(truth) if truth == decisive => return part,
                Residual::Constant(_) => {}
                _ => {
                    if let Some(before) = last.replace(part) {
                        earlier.get_or_insert_default().push(before);
                    }
                }
            }
        }
        match (earlier, last) {
            (Some(mut open), Some(last)) => {
                open.push(last);
                self.join(decisive, &open)
            }
            (_, only) => only.unwrap_or(Residual::Constant(!decisive)),
        }
    }

    /// A junction of several parts: flat, without repeats, and with its signals merged into the first part.
    fn join(&mut self, decisive: bool, parts: &[Residual]) -> Residual {
        if let ([Residual::During(first), Residual::During(second)], true) = (parts, self.folds) {
            return leaf(first.join(second, decisive));
        }
        let flat = parts.iter().flat_map(|part| match (part.node(), decisive) {
            (Some(Node::Any(inner)), true) | (Some(Node::All(inner)), false) => &inner[..],
            _ => std::slice::from_ref(part),
        });
        let (mut deciding, mut kept, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for part in flat {
            match part {
                Residual::During(signal) if self.folds && decisive => deciding.extend(signal.stretches()),
                Residual::During(signal) if self.folds => deciding.extend(signal.negated().stretches()),
                _ => kept.extend(seen.insert(part).then(|| part.clone())),
            }
        }
        if !deciding.is_empty() {
            let merged = Signal::union(deciding);
            match leaf(if decisive { merged } else { merged.negated() }) {
                Residual::Constant(_) => return Residual::Constant(decisive),
                signal => kept.insert(0, signal),
            }
        }
        match kept.len() {
            1 => kept.remove(0),
            _ => self.node(if decisive { Node::Any(kept) } else { Node::All(kept) }),
        }
    }

    /// A residual that is read at another time.
    pub fn at(&mut self, time: Value, body: Residual) -> Residual {
        if body.facts().varies { self.node(Node::At(time, body)) } else { body }
    }

    /// An `Until` for origins in `now`. Its operands are cut down to the times that can still matter.
    pub fn until(&mut self, until: Until, now: &Stretch) -> Residual {
        self.trimmed_until(until, now, TINY_WEIGHT)
    }

    /// The same for one that may become an operand itself. Cutting nested operands down at each level would be
    /// quadratic in their depth, so more of them are left to the search through time.
    pub fn nestable_until(&mut self, until: Until, now: &Stretch) -> Residual {
        let is_nested = until.left.facts().has_until || until.right.facts().has_until;
        self.trimmed_until(until, now, if is_nested { 4 * TINY_WEIGHT } else { TINY_WEIGHT })
    }

    fn trimmed_until(&mut self, mut until: Until, now: &Stretch, tiny_weight: usize) -> Residual {
        let (reach, operands) = (now.reach(&until.offsets), [until.left.facts(), until.right.facts()]);
        let is_tiny = operands.iter().all(|it| !it.has_unknowns)
            && operands[0].weight + operands[1].weight <= tiny_weight;
        let needed = if self.folds && !is_tiny { until.needed(now, &reach) } else { reach.clone() };
        if needed.is_empty() {
            return Residual::FALSE;
        }
        if needed != reach {
            let right = self.narrow(&until.right, &needed);
            until.right = self.all([self.during(&needed, &reach), right]);
            until.left = self.narrow(&until.left, &now.hull(&needed));
        }
        if until.right.is(false) { Residual::FALSE } else { self.node(Node::Until(until)) }
    }

    /// Residuals whose disjunction is the given one. A conjunction is multiplied out over its one disjunction.
    pub fn disjuncts(&mut self, residual: &Residual) -> Vec<Residual> {
        let is_any = |part: &&Residual| matches!(part.node(), Some(Node::Any(_)));
        match residual.node() {
            Some(Node::Any(parts)) => parts.iter().flat_map(|part| self.disjuncts(part)).collect(),
            Some(Node::All(parts)) if parts.iter().filter(is_any).count() == 1 => {
                let (any, others): (Vec<&Residual>, Vec<&Residual>) = parts.iter().partition(is_any);
                let cases = self.disjuncts(any[0]).into_iter();
                cases.map(|case| self.all(others.iter().copied().cloned().chain([case]))).collect()
            }
            _ => vec![residual.clone()],
        }
    }
}

impl Until {
    /// A part of `reach` in which `right` is met if it is met at all, for each origin in `now`.
    fn needed(&self, now: &Stretch, reach: &Stretch) -> Stretch {
        let needed = self.right.undecided_within(false, reach);
        match self.sure_witness(now, &needed) {
            Some(witness) if self.left.is(true) && !self.right.is(true) => witness,
            _ => self
                .horizon(now, &Stretch::ALL, &needed)
                .map_or(needed.clone(), |cut| needed.up_to(cut, self.direction)),
        }
    }

    /// The first part of `within` in which `right` surely holds and that lies in every origin's window.
    fn sure_witness(&self, now: &Stretch, within: &Stretch) -> Option<Stretch> {
        let sure = self.right.surely(true).filter(|_| self.bounds.is_empty())?;
        sure.first_within(&now.common_reach(&self.offsets).intersection(within), self.direction)
    }

    /// A cut beyond which no time matters to an origin in `now`: there `left` has surely failed, or `right`
    /// has surely been met. Each operand is looked at only within its stretch.
    pub(super) fn horizon(&self, now: &Stretch, of_left: &Stretch, of_right: &Stretch) -> Option<Cut> {
        let direction = self.direction;
        let met = self.sure_witness(now, of_right).map(|witness| witness.exit(direction).clone());
        let failure = self
            .left
            .surely(false)
            .and_then(|fails| fails.first_within(&now.ahead(direction).intersection(of_left), direction));
        // `right` may still be met at the very time at which `left` fails.
        let failed = failure.and_then(|failure| {
            Some(Stretch::at(failure.entry(direction).time()?.clone()).exit(direction).clone())
        });
        let cuts = met.into_iter().chain(failed);
        if direction == Direction::Later { cuts.min() } else { cuts.max() }
    }
}

/// A signal as a residual: a constant if it never flips.
fn leaf(signal: Signal) -> Residual {
    if signal.flips().is_empty() { Residual::Constant(signal.initially()) } else { Residual::During(signal) }
}
