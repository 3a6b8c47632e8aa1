//! The instances that are undecided, and what each is waiting for.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::base::Number;
use crate::graph::{ElementId, History, Renumbering, Touch};
use crate::plan::{Cut, Stretch, Watch};

/// An instance that is not decided for good.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Open {
    /// Its rule's position.
    pub rule: usize,
    /// Its match of the outer pattern, if there is one.
    pub elements: Vec<ElementId>,
    /// Just before its time. For one that lasts: where the times begin at which it is undecided.
    pub from: Cut,
    /// The stretches that have been reported, as far as they reach those times.
    pub reported: Vec<Stretch>,
    /// Whether it lasts, and has been reported as `unknown` at the last look.
    pub is_unknown: bool,
    /// What it adds to its rule's tally while it is open. A match under `becomes` has an instance for each onset.
    pub pending: u32,
    pub holding: u32,
}

/// An instance gets a new number each time that it is put on the agenda, so what it waited for before has no effect.
type Ticket = u64;

/// The open instances of all rules.
#[derive(Default)]
pub struct Agenda {
    waiting: FxHashMap<Ticket, Open>,
    due: Vec<Open>,
    watchers: FxHashMap<Watch, SmallVec<[Ticket; 2]>>,
    alarms: BinaryHeap<Reverse<(Cut, Ticket)>>,
    /// The waiting matches that last, by rule.
    lasting: FxHashSet<(usize, Vec<ElementId>)>,
    tickets: Ticket,
    /// How many tickets the watchers have between them.
    watching: usize,
}

impl Open {
    /// An instance that has not been judged yet.
    pub fn new(rule: usize, elements: Vec<ElementId>, from: Cut) -> Open {
        Open { rule, elements, from, reported: Vec::new(), is_unknown: false, pending: 1, holding: 0 }
    }

    /// The same instance after a forgetting, which has kept its elements.
    pub fn renumbered(mut self, renumbering: &Renumbering) -> Open {
        self.elements
            .iter_mut()
            .for_each(|it| *it = renumbering.element(*it).expect("an open instance pins its elements"));
        self
    }
}

impl Agenda {
    /// An agenda on which these are due.
    pub fn with(due: Vec<Open>) -> Agenda {
        Agenda { due, ..Agenda::default() }
    }

    /// Has an instance wait until something that it watches happens, or the history's end passes its alarm.
    pub fn add(&mut self, open: Open, is_lasting: bool, watches: Vec<Watch>, alarm: Option<Cut>) {
        self.tickets += 1;
        for watch in watches {
            let tickets = self.watchers.entry(watch).or_default();
            if tickets.last() != Some(&self.tickets) {
                tickets.push(self.tickets);
                self.watching += 1;
            }
        }
        self.alarms.extend(alarm.map(|alarm| Reverse((alarm, self.tickets))));
        self.lasting.extend(is_lasting.then(|| (open.rule, open.elements.clone())));
        self.waiting.insert(self.tickets, open);
    }

    /// Whether a match that lasts is waiting.
    pub fn has(&self, rule: usize, elements: &[ElementId]) -> bool {
        self.lasting.contains(&(rule, elements.to_vec()))
    }

    /// Makes those due that watch one of these.
    pub fn note_touches(&mut self, history: &History, touches: &[Touch]) {
        for touch in touches {
            if self.waiting.is_empty() {
                return;
            }
            Watch::each_hit_by(history, *touch, |watch| {
                for ticket in self.watchers.remove(&watch).into_iter().flatten() {
                    self.watching -= 1;
                    self.due.extend(self.waiting.remove(&ticket));
                }
            });
        }
    }

    /// Makes every instance due.
    pub fn make_all_due(&mut self) {
        *self = Agenda::with(self.take_all());
    }

    /// Takes off those that are due when the history ends at a time, in order of their rules.
    pub fn take_due(&mut self, end: &Number) -> Vec<Open> {
        let end = Cut::after(end.clone());
        while self.alarms.peek().is_some_and(|Reverse((alarm, _))| *alarm < end) {
            self.due.extend(self.alarms.pop().and_then(|Reverse((_, ticket))| self.waiting.remove(&ticket)));
        }
        let mut due = std::mem::take(&mut self.due);
        due.sort_unstable_by(|a, b| (a.rule, &a.from, &a.elements).cmp(&(b.rule, &b.from, &b.elements)));
        for open in &due {
            if !self.lasting.is_empty() {
                self.lasting.remove(&(open.rule, open.elements.clone()));
            }
        }
        due
    }

    /// Takes off all.
    pub fn take_all(&mut self) -> Vec<Open> {
        let Agenda { waiting, mut due, .. } = std::mem::take(self);
        due.extend(waiting.into_values());
        due
    }

    /// All, in no order.
    pub fn all(&self) -> impl Iterator<Item = &Open> {
        self.waiting.values().chain(&self.due)
    }

    /// How many things it stores, as a measure of its memory.
    pub fn size(&self) -> usize {
        self.waiting.len() + self.watching + self.alarms.len()
    }
}
