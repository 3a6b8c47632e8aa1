//! The earliest solution of a growing and shrinking set of differences, or a positive cycle among them.
//!
//! `plus - minus >= bound` is an arc from `minus` to `plus`, and the solution is the longest distance from
//! the origin. New arcs are settled by Bellman-Ford from their heads, with Tarjan's subtree disassembly:
//! when a point is raised, the points that it raised before wait until the new value reaches them. That
//! keeps long chains linear in any order, and meets a cycle as soon as it closes.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::linear::{Difference, ORIGIN, Unknown, whole};
use crate::base::budget::Meter;
use crate::base::{Exhausted, Number};

/// A difference, with its owner's note of where it came from.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub difference: Difference,
    pub label: usize,
}

/// Arcs, and the longest distances along those that are settled.
#[derive(Debug)]
pub struct Distances {
    arcs: Vec<Arc>,
    settled: usize,
    outgoing: Vec<Vec<usize>>,
    distance: Vec<i128>,
    /// The arc that gave each point but the origin its distance.
    parent: Vec<usize>,
    /// Points with their earlier distances and parents.
    trail: Vec<(Unknown, i128, usize)>,
    forest: Vec<Place>,
    queue: VecDeque<Unknown>,
    round: u64,
}

/// A settled state to come back to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    arcs: usize,
    trail: usize,
}

/// A point's place among those that one round has touched. Each tree is a ring in preorder.
#[derive(Clone, Copy, Debug, Default)]
struct Place {
    round: u64,
    previous: Unknown,
    next: Unknown,
    depth: usize,
    waits: bool,
    is_queued: bool,
    is_saved: bool,
}

impl Distances {
    /// Just `x >= 0` for each unknown, with the label 0.
    pub fn new(unknowns: usize) -> Distances {
        let mut distances = Distances {
            arcs: Vec::new(),
            settled: unknowns,
            outgoing: vec![Vec::new(); unknowns],
            distance: vec![0; unknowns],
            parent: (0..unknowns).collect(),
            trail: Vec::new(),
            forest: vec![Place::default(); unknowns],
            queue: VecDeque::new(),
            round: 0,
        };
        (0..unknowns).for_each(|plus| distances.add(Difference { plus, minus: ORIGIN, bound: 0 }, 0));
        distances
    }

    /// Adds an arc. It counts from the next [`Distances::settle`] on.
    pub fn add(&mut self, difference: Difference, label: usize) {
        self.outgoing[difference.minus].push(self.arcs.len());
        self.arcs.push(Arc { difference, label });
    }

    /// Brings the distances up to date, or returns a positive cycle, after which only undoing is valid.
    pub fn settle(&mut self, meter: &mut Meter) -> Result<Option<Vec<Arc>>, Exhausted> {
        self.round += 1;
        self.queue.clear();
        for arc in std::mem::replace(&mut self.settled, self.arcs.len())..self.arcs.len() {
            if !self.relax(arc) {
                return Ok(Some(self.cycle(arc)));
            }
        }
        while let Some(point) = self.queue.pop_front() {
            self.forest[point].is_queued = false;
            for position in 0..self.outgoing[point].len() {
                meter.step()?;
                let arc = self.outgoing[point][position];
                if !self.relax(arc) {
                    return Ok(Some(self.cycle(arc)));
                }
            }
        }
        Ok(None)
    }

    /// The earliest value of an unknown.
    pub fn of(&self, unknown: Unknown) -> i128 {
        self.distance[unknown]
    }

    /// The earliest solution.
    pub fn earliest(&self) -> Vec<Number> {
        self.distance.iter().copied().map(whole).collect()
    }

    /// By how much the earliest solution exceeds what a difference asks.
    pub fn slack(&self, difference: Difference) -> i128 {
        self.distance[difference.plus] - self.distance[difference.minus] - difference.bound
    }

    /// The arcs that force an unknown to be as late as it is.
    pub fn path_to(&self, unknown: Unknown) -> impl Iterator<Item = Arc> {
        let into = |point: Unknown| (point != ORIGIN).then(|| self.arcs[self.parent[point]]);
        std::iter::successors(into(unknown), move |arc| into(arc.difference.minus))
    }

    /// The least value of `plus - minus`, which is the longest path between them, if there is a path.
    pub fn least(&self, plus: Unknown, minus: Unknown) -> Option<i128> {
        // The longest path has the least slack, and no slack is negative: Dijkstra applies.
        let mut done = vec![false; self.distance.len()];
        let mut nearest = BinaryHeap::from([Reverse((0, minus))]);
        while let Some(Reverse((slack, point))) = nearest.pop() {
            if point == plus {
                return Some(self.distance[plus] - self.distance[minus] - slack);
            }
            if !std::mem::replace(&mut done[point], true) {
                let onward = self.outgoing[point].iter().map(|arc| self.arcs[*arc].difference);
                nearest.extend(onward.map(|arc| Reverse((slack + self.slack(arc), arc.plus))));
            }
        }
        None
    }

    /// The present state.
    pub fn mark(&self) -> Mark {
        Mark { arcs: self.arcs.len(), trail: self.trail.len() }
    }

    /// How many points were raised since a mark, and by how much in all.
    pub fn raised_since(&self, mark: Mark) -> (usize, i128) {
        let rises = self.trail[mark.trail..].iter().map(|(point, before, _)| self.distance[*point] - before);
        (rises.len(), rises.fold(0, i128::saturating_add))
    }

    /// Goes back to a mark.
    pub fn undo(&mut self, mark: Mark) {
        for arc in self.arcs.drain(mark.arcs..) {
            self.outgoing[arc.difference.minus].pop();
        }
        for (point, distance, parent) in self.trail.drain(mark.trail..).rev() {
            (self.distance[point], self.parent[point]) = (distance, parent);
        }
        self.settled = mark.arcs;
    }

    /// Raises an arc's head as far as the arc demands. Returns false if that shows a positive cycle.
    #[inline]
    fn relax(&mut self, arc: usize) -> bool {
        let Difference { plus: head, minus: tail, bound } = self.arcs[arc].difference;
        let demanded = self.distance[tail] + bound;
        if demanded <= self.distance[head] || self.place(tail).waits {
            return true;
        }
        if head == ORIGIN || !self.detach(head, tail) {
            return false;
        }
        if !self.forest[head].is_saved {
            self.trail.push((head, self.distance[head], self.parent[head]));
        }
        if !self.forest[head].is_queued {
            self.queue.push_back(head);
        }
        (self.distance[head], self.parent[head]) = (demanded, arc);
        let Place { round, next, depth, .. } = self.forest[tail];
        self.forest[head] = Place {
            round,
            previous: tail,
            next,
            depth: depth + 1,
            waits: false,
            is_queued: true,
            is_saved: true,
        };
        self.forest[tail].next = head;
        self.forest[next].previous = head;
        true
    }

    /// Takes `head` out of its tree and makes its descendants wait. Returns false if `tail` is among them.
    fn detach(&mut self, head: Unknown, tail: Unknown) -> bool {
        let Place { previous, mut next, depth, waits, .. } = self.place(head);
        if waits {
            return true;
        }
        while self.forest[next].depth > depth {
            if next == tail {
                return false;
            }
            self.forest[next].waits = true;
            next = self.forest[next].next;
        }
        self.forest[previous].next = next;
        self.forest[next].previous = previous;
        true
    }

    /// A point's place. One that this round has not touched yet becomes a root.
    fn place(&mut self, point: Unknown) -> Place {
        if self.forest[point].round != self.round {
            self.forest[point] =
                Place { round: self.round, previous: point, next: point, ..Place::default() };
        }
        self.forest[point]
    }

    /// The cycle that the parents lead to from an arc that could not be relaxed, in the arcs' direction.
    fn cycle(&mut self, closing: usize) -> Vec<Arc> {
        // Every cycle of parents is positive, and one may lie on the way back to the origin.
        self.round += 1;
        let (mut arcs, mut arc) = (Vec::new(), self.arcs[closing]);
        loop {
            self.place(arc.difference.plus);
            self.forest[arc.difference.plus].depth = arcs.len();
            arcs.push(arc);
            let tail = arc.difference.minus;
            if self.forest[tail].round == self.round {
                arcs.drain(..self.forest[tail].depth);
                arcs.reverse();
                return arcs;
            }
            arc = self.arcs[self.parent[tail]];
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::base::Budget;

    /// All longest paths by Floyd and Warshall, or `None` if a cycle is positive.
    fn longest_paths(points: usize, arcs: &[Arc]) -> Option<Vec<Vec<Option<i128>>>> {
        let mut longest = vec![vec![None; points]; points];
        (0..points).for_each(|point| longest[point][point] = Some(0));
        for Difference { plus, minus, bound } in arcs.iter().map(|arc| arc.difference) {
            longest[minus][plus] = longest[minus][plus].max(Some(bound));
        }
        for via in 0..points {
            for (from, to) in (0..points * points).map(|pair| (pair / points, pair % points)) {
                let detour = longest[from][via].zip(longest[via][to]).map(|(first, second)| first + second);
                longest[from][to] = longest[from][to].max(detour);
            }
        }
        (0..points).all(|point| longest[point][point] == Some(0)).then_some(longest)
    }

    #[test]
    fn agrees_with_all_pairs_through_batches_and_undoing() {
        let mut meter = Budget::new(Duration::MAX).meter();
        let (mut open, mut closed) = (0, 0);
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let points = random.usize(2..10);
            let (mut distances, mut marks) = (Distances::new(points), Vec::new());
            for _ in 0..20 {
                marks.push(distances.mark());
                for _ in 0..random.usize(1..6) {
                    let plus = random.usize(..points);
                    let minus = (plus + random.usize(1..points)) % points;
                    distances.add(Difference { plus, minus, bound: random.i128(-12..7) }, 0);
                }
                let expected = longest_paths(points, &distances.arcs);
                let cycle = distances.settle(&mut meter).unwrap();
                assert_eq!(cycle.is_some(), expected.is_none(), "seed {seed}");
                if let Some(cycle) = &cycle {
                    closed += 1;
                    let steps = cycle.iter().zip(cycle.iter().cycle().skip(1));
                    assert!(steps.into_iter().all(|(a, b)| a.difference.plus == b.difference.minus));
                    assert!(cycle.iter().map(|arc| arc.difference.bound).sum::<i128>() > 0, "seed {seed}");
                }
                if let Some(longest) = expected {
                    open += 1;
                    assert!((0..points).all(|point| Some(distances.of(point)) == longest[ORIGIN][point]));
                    let (plus, minus) = (random.usize(..points), random.usize(..points));
                    assert_eq!(distances.least(plus, minus), longest[minus][plus], "seed {seed}");
                }
                if cycle.is_some() || random.u8(..4) == 0 {
                    distances.undo(marks.pop().unwrap());
                }
            }
        }
        assert!(open > 1000 && closed > 1000, "{open} open, {closed} closed");
    }
}
