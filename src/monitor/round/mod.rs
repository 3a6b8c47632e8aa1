//! One look at the history: finds the new instances, has those and the due ones judged, and puts back what stays open.

mod judging;
mod raising;

use super::agenda::{Agenda, Open};
use super::ledger::Ledger;
use super::retention::Pins;
use super::rule::{Failing, Rule, Shape};
use super::{Alert, Purpose, discovery};
use crate::ask::check::Outer;
use crate::base::{Number, Verdict};
use crate::engine::{Failure, StandingEngine};
use crate::eval::Timeline;
use crate::graph::{ElementId, History, Moment, Touch};
use crate::mtgl::Specification;
use crate::plan::{Bindings, Cut, Footprint, IndexedHistory, Plan, Reading, Stretch, Surveyor};

/// The history as one round sees it.
pub struct Round<'a> {
    indexed: &'a IndexedHistory<'a>,
    history: &'a History,
    timeline: Timeline<'a>,
    last_line: Moment,
    /// Just after the history's end.
    end: Cut,
    touches: &'a [Touch],
    purpose: Purpose,
    specification: &'a Specification,
}

/// A round's work on one rule.
struct Hearing<'a, 'h> {
    round: &'a Round<'a>,
    position: usize,
    rule: &'a Rule,
    doubt: &'a Plan<'a>,
    violation: &'a Plan<'a>,
    trigger: Option<&'a Plan<'a>>,
    /// The times at which it judges anything.
    window: Stretch,
    engine: &'h mut StandingEngine,
    ledger: &'h mut Ledger,
    alerts: &'h mut Vec<Alert>,
}

impl<'a> Round<'a> {
    /// The round for a history that goes on quietly from its last line to `end`.
    pub fn new(
        indexed: &'a IndexedHistory<'a>,
        (last_line, end): (Moment, &Number),
        touches: &'a [Touch],
        purpose: Purpose,
        specification: &'a Specification,
    ) -> Round<'a> {
        let (history, end) = (indexed.index.history, Cut::after(end.clone()));
        Round {
            indexed,
            history,
            timeline: Timeline::new(history),
            last_line,
            end,
            touches,
            purpose,
            specification,
        }
    }

    /// Judges the new instances and those that are `due`, and puts the undecided ones on the agenda.
    pub fn run(
        &self,
        rules: &[Rule],
        due: Vec<Open>,
        engine: &mut StandingEngine,
        ledger: &mut Ledger,
        agenda: &mut Agenda,
    ) -> (Vec<Alert>, Pins) {
        let (mut alerts, mut pins, mut due) = (Vec::new(), Pins::default(), due.into_iter().peekable());
        for (position, rule) in rules.iter().enumerate() {
            let mut open = Vec::from_iter(std::iter::from_fn(|| due.next_if(|open| open.rule == position)));
            let may_bring = |touch: &Touch| rule.sources.may_bring_match(self.history, touch);
            if open.is_empty() && ledger.judged.is_some() && !self.touches.iter().any(may_bring) {
                continue;
            }
            let [doubt, violation] =
                [&rule.doubt, &rule.violation].map(|reduction| Plan::new(self.indexed, reduction));
            let is_tested = |(pattern, _)| doubt.search(pattern).decides_filter;
            let needs_trigger = rule.shape == Shape::Onsets
                || rule.shape == Shape::Events && !Failing::of(&rule.doubt).outer.is_some_and(is_tested);
            let trigger = rule
                .trigger
                .as_ref()
                .filter(|_| needs_trigger)
                .map(|reduction| Plan::new(self.indexed, reduction));
            let mut hearing = Hearing {
                round: self,
                position,
                rule,
                doubt: &doubt,
                violation: &violation,
                trigger: trigger.as_ref(),
                window: Stretch::ALL,
                engine,
                ledger,
                alerts: &mut alerts,
            };
            if let Err(failure) = hearing.find_window().and_then(|()| hearing.discover(&mut open, agenda)) {
                hearing.give_up_on_matches(failure);
            }
            if self.purpose != Purpose::Survey {
                open = hearing.judge(open);
            }
            hearing.adjourn(open, agenda, &mut pins);
        }
        alerts.sort_by(|a, b| a.time.cmp(&b.time));
        (alerts, pins)
    }

    fn start(&self) -> Cut {
        self.indexed.index.clock.earliest(History::START)
    }
}

impl<'a> Hearing<'a, '_> {
    fn find_window(&mut self) -> Result<(), Failure> {
        if let Shape::Sweep { offsets, .. } = &self.rule.shape {
            self.window = self.round.indexed.origin().reach(offsets);
        } else if let Some((_, window)) = Failing::of(&self.rule.doubt).outer {
            if !self.rule.reach.has_computed_outer_window {
                self.window = Bindings::new(self.doubt).reach(window, &self.round.indexed.origin());
                return Ok(());
            }
            let found = self.engine.each(self.doubt, &[window], |examiner, window| examiner.times_of(window));
            self.window = found.into_iter().next().unwrap_or(Ok(Stretch::EMPTY))?;
        }
        Ok(())
    }

    /// The times that no round has seen yet.
    fn unseen(&self) -> Stretch {
        let from = self.ledger.judged.clone().map_or_else(|| self.round.start(), Cut::after);
        Stretch { from, to: self.round.end.clone() }
    }

    /// Adds the new instances to those that are due.
    fn discover(&mut self, open: &mut Vec<Open>, agenda: &Agenda) -> Result<(), Failure> {
        let (Round { history, touches, indexed, .. }, unseen) = (self.round, self.unseen());
        let (is_first, from) = (self.ledger.judged.is_none(), (&unseen.from).max(&self.window.from));
        let (Some((pattern, _)), Some(outer)) =
            (Failing::of(&self.rule.doubt).outer, Outer::of(&self.rule.property))
        else {
            open.extend(is_first.then(|| Open::new(self.position, Vec::new(), from.clone())));
            return Ok(());
        };
        if *from >= self.window.to || touches.is_empty() {
            return Ok(());
        }
        let budget = self.engine.limits.budget();
        if self.rule.shape == Shape::Events {
            for elements in discovery::all(self.doubt, pattern, &unseen.intersection(&self.window), &budget)?
            {
                let time = indexed.index.clock.earliest(outer.moment(history, elements[..].into()));
                open.push(Open::new(self.position, elements, time));
            }
            return Ok(());
        }
        let mut found = discovery::touched(self.doubt, pattern, touches, &unseen, &budget)?;
        let due: rustc_hash::FxHashSet<&[ElementId]> = open.iter().map(|open| &open.elements[..]).collect();
        found.retain(|elements| !due.contains(&elements[..]) && !agenda.has(self.position, elements));
        for elements in found {
            let newest =
                elements.iter().max().map_or(History::START, |newest| history.element(*newest).created);
            open.push(Open::new(
                self.position,
                elements,
                indexed.index.clock.earliest(newest).max(from.clone()),
            ));
        }
        Ok(())
    }

    /// Reports that the instances of the unseen times are not all known.
    fn give_up_on_matches(&mut self, failure: Failure) {
        let alert = Alert::new(&self.rule.property.name, Verdict::Unknown, &self.unseen().from, Vec::new());
        self.raise(alert.unknown(failure.reason));
    }

    fn footprint(&self, surveyor: &mut Surveyor<'a>, plan: &'a Plan<'a>, open: &Open) -> Footprint {
        let Failing { condition, outer } = Failing::of(plan.reduction);
        let reading = match open.from.time() {
            Some(time) if !self.rule.is_lasting() => Reading::At(time),
            _ => Reading::During(&self.window),
        };
        surveyor.survey(
            condition,
            outer.map(|_| &open.elements[..]),
            reading,
            self.rule.reach.furthest.before(&open.from),
        )
    }

    /// Puts the instances that stay open on the agenda. Before a forgetting, their footprints are pinned instead.
    fn adjourn(&self, open: Vec<Open>, agenda: &mut Agenda, pins: &mut Pins) {
        let [mut doubts, mut violations] =
            [self.doubt, self.violation].map(|plan| Surveyor::new(plan, self.round.last_line));
        for open in open {
            let mut footprint = self.footprint(&mut violations, self.violation, &open);
            if self.round.purpose == Purpose::Forgetting {
                let first = self.rule.reach.furthest.before(&open.from);
                for footprint in
                    [std::mem::take(&mut footprint), self.footprint(&mut doubts, self.doubt, &open)]
                {
                    pins.add(self.round.history, &footprint, &first);
                }
            }
            agenda.add(open, self.rule.is_lasting(), footprint.watches, footprint.alarm);
        }
    }
}
