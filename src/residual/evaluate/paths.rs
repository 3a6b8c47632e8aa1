//! A path becomes a signal, read off a sweep from one of its ends.
//!
//! Either end may be the one from which little is reached, so both are swept in turn until one has the answer.
//! A thousand hosts that each ask for a route to the gateway would each sweep the whole network. So an end that
//! keeps turning up in costly questions gets a table: one sweep through its whole life, which all threads share.
//! Each such question drives that on by a few times its own cost, until the table answers.

use smallvec::smallvec;

use super::{Evaluated, PartialEvaluator};
use crate::base::sync::lock;
use crate::condition::{Condition, Path, Variable};
use crate::graph::ElementId;
use crate::plan::{Flips, Ground, Input, Origin, Side, Stop, Stretch, Sweep};
use crate::residual::{Residual, Signal};

/// The end that is bound first gets this many steps for each of the other's.
const HEAD_START: u64 = 4;

/// For each step that a question has cost, a table gets two for each costly question that there has been, up to this many.
const MOST_INVESTED: usize = 64;

/// Why a search cannot go on.
pub(super) enum Halt {
    Stop(Stop),
    /// A filter depends on an unknown.
    NoSignal,
}

/// One way to answer: from an origin, looking for the other end.
struct Way {
    origin: Origin,
    goal: ElementId,
    sweep: Option<Sweep>,
    /// What this question has spent on it.
    spent: u64,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

impl<'a> PartialEvaluator<'a> {
    pub(super) fn path(&mut self, path: &'a Path, now: &Stretch) -> Evaluated {
        if path.from == path.to
            && !self.bindings.plan.walks(path).may_be_on_cycle(self.bindings.elements[path.from.index()])
        {
            return Ok(Residual::FALSE);
        }
        let Some(inputs) = self.inputs(path.site) else {
            return self.some_walk(path, now);
        };
        let (folds, mut lives) = (self.builder.set_folding(true), now.clone());
        let alive = self.alive(&[path.from, path.to], Side::Before, &mut lives);
        let way = |ends: [Variable; 2], is_first_end: bool| {
            let [node, goal] = ends.map(|end| self.bindings.elements[end.index()]);
            let origin = Origin {
                node,
                is_forward: is_first_end || !path.directed,
                inputs: inputs.iter().map(Input::owned).collect(),
            };
            Way { origin, goal, sweep: None, spent: 0 }
        };
        let mut ways = [way([path.from, path.to], true), way([path.to, path.from], false)];
        ways.rotate_left(usize::from(path.to < path.from));
        let swept = if lives.is_empty() { Ok(Residual::FALSE) } else { self.swept(path, ways, &lives) };
        let swept = swept.map(|reaches| self.builder.all([alive, reaches]));
        self.builder.set_folding(folds);
        match swept {
            Ok(signal) => Ok(signal),
            Err(Halt::Stop(stop)) => Err(stop),
            Err(Halt::NoSignal) => self.some_walk(path, now),
        }
    }

    /// The answer from a table, or else from sweeps of its own.
    fn swept(&mut self, path: &'a Path, mut ways: [Way; 2], now: &Stretch) -> Result<Residual, Halt> {
        let walks = self.bindings.plan.walks(path);
        for (way, table) in ways.iter().filter_map(|way| Some((way, walks.known_table(&way.origin)?))) {
            let (_, sweep) = &*lock(&table);
            if let Some(known) = sweep.as_ref().and_then(|sweep| self.signal_of(sweep, way.goal, now)) {
                return Ok(known);
            }
        }
        if let Some((origin, sweep)) = self.last_sweeps[path.site.0 as usize].take()
            && let Some(way) = ways.iter_mut().find(|way| way.origin == origin && sweep.covers(now))
        {
            way.sweep = Some(sweep);
        }
        let before = self.work.done;
        // A slice that asks about one end again, as a total does, is better served by a sweep from there.
        let ends = [ways[0].origin.node, ways[0].goal];
        let is_asked_again = self.last_ends[path.site.0 as usize]
            .replace(ends)
            .is_some_and(|last| last[0] == ends[0] || last[1] == ends[1]);
        let answer = match now.single().is_some() && !is_asked_again {
            true => self.meet(path, now).map(Residual::Constant),
            false => self.race(path, &mut ways, now),
        };
        let (spent, plan) = (self.work.done - before, self.bindings.plan);
        if path.from == path.to {
            walks.sought_cycle(&plan.indexed.index, plan.history(), path, spent);
        }
        if spent > self.few_steps.saturating_mul(4)
            && matches!(answer, Ok(_) | Err(Halt::Stop(Stop::Ceiling)))
        {
            self.invest(path, &ways, spent)?;
        }
        answer
    }

    fn race(&mut self, path: &'a Path, ways: &mut [Way; 2], now: &Stretch) -> Result<Residual, Halt> {
        let mut turn = usize::from(ways[1].sweep.is_some());
        loop {
            let Way { origin, goal, sweep, spent } = &mut ways[turn];
            let own = sweep.get_or_insert_with(|| Sweep::new(origin.node, path.most, now.clone()));
            if let Some(answer) = self.signal_of(own, *goal, now) {
                self.last_sweeps[path.site.0 as usize] = sweep.take().map(|sweep| (origin.clone(), sweep));
                return Ok(answer);
            }
            *spent += self.advance(path, origin, own)?;
            turn = usize::from(ways[0].spent > (HEAD_START * ways[1].spent).saturating_add(self.few_steps));
        }
    }

    /// Notes that a question was costly, and drives on the table of the end that has been in more such questions.
    fn invest(&mut self, path: &'a Path, ways: &[Way; 2], spent: u64) -> Result<(), Stop> {
        let walks = self.bindings.plan.walks(path);
        let asked = |way: &Way| {
            let table = walks.table(&way.origin);
            let (count, _) = &mut *lock(&table);
            *count += 1;
            *count
        };
        let counts = [asked(&ways[0]), asked(&ways[1])];
        let origin = &ways[usize::from(counts[1] > counts[0])].origin;
        let rate = counts[0].max(counts[1]).min(MOST_INVESTED) as u64;
        if rate == 1 {
            return Ok(());
        }
        let (table, mut life) = (walks.table(origin), Stretch::ALL);
        self.bindings.clock.narrow_to_life(&mut life, self.bindings.history.element(origin.node), false);
        let (_, kept) = &mut *lock(&table);
        let mut sweep = kept.take().unwrap_or_else(|| Sweep::new(origin.node, path.most, life));
        // The table serves later slices too, so its steps are not held against this one.
        let (before, bytes, mut outcome) =
            ((self.work.done, self.work.ceiling, self.charged), sweep.bytes(), Ok(0));
        self.work.ceiling = u64::MAX;
        while outcome.is_ok() && !sweep.is_finished() && self.work.done - before.0 < 2 * rate * spent {
            outcome = self.advance(path, origin, &mut sweep);
        }
        (self.work.done, self.work.ceiling, self.charged) = before;
        match outcome {
            Ok(_) => {
                walks.grown(origin, sweep.bytes() - bytes);
                *kept = Some(sweep);
                Ok(())
            }
            Err(Halt::NoSignal) => Ok(()),
            Err(Halt::Stop(stop)) => Err(stop),
        }
    }

    /// Takes a step of a sweep, and tells what that has cost.
    fn advance(&mut self, path: &'a Path, origin: &Origin, sweep: &mut Sweep) -> Result<u64, Halt> {
        let (plan, before) = (self.bindings.plan, (self.work.done, sweep.cost()));
        let edges = plan.walks(path).leaving(&plan.indexed.index, path, origin.is_forward);
        let ground = Ground { history: self.bindings.history, clock: self.bindings.clock, edges };
        sweep.step(ground, &mut |edge, inner, life: &Stretch| self.openings(path, edge, inner, life))?;
        (before.1..sweep.cost()).try_for_each(|_| self.work.step())?;
        Ok(self.work.done - before.0)
    }

    /// When, in a part of its life, an edge can be walked from an inner node or from the origin.
    fn openings(
        &mut self,
        path: &'a Path,
        edge: ElementId,
        inner: Option<ElementId>,
        life: &Stretch,
    ) -> Result<Flips, Halt> {
        let mut is_open = Residual::TRUE;
        if inner
            .is_some_and(|node| !self.bindings.plan.walks(path).may_pass(self.bindings.history.element(node)))
        {
            return Ok(Flips::new());
        }
        for (leg, element) in [(&path.edge, Some(edge)), (&path.via, inner)] {
            if let Some(element) = element.filter(|_| !matches!(leg.filter, Condition::Constant(true))) {
                self.bindings.elements[leg.variable.index()] = element;
                let fits = self.condition(&leg.filter, life)?;
                is_open = self.builder.all([is_open, fits]);
            }
        }
        match is_open {
            Residual::Constant(false) => Ok(Flips::new()),
            Residual::Constant(true) => Ok(smallvec![life.from.clone(), life.to.clone()]),
            Residual::During(signal) => {
                let stretches =
                    signal.stretches().map(|stretch| stretch.intersection(life)).filter(|it| !it.is_empty());
                Ok(stretches.flat_map(|Stretch { from, to }| [from, to]).collect())
            }
            Residual::Node(_) => Err(Halt::NoSignal),
        }
    }

    /// When a sweep reaches a node, if it has come far enough to tell.
    fn signal_of(&self, sweep: &Sweep, node: ElementId, now: &Stretch) -> Option<Residual> {
        Some(match sweep.reaches(node, now)? {
            (is_reached, []) => Residual::Constant(is_reached),
            (initially, flips) => Residual::During(Signal::new(initially, flips)),
        })
    }
}
