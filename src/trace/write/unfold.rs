//! The inverse of fold: changes that give a history again.
//!
//! A history does not keep the order of the changes within a moment. We add elements in their order, and
//! put renames and deletions last, except that whoever holds an id that is needed gives it up first.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Assignment, ElementId, History, Moment, Rename};

/// One change.
pub enum Step<'a> {
    Clock,
    Add { id: &'a str, type_name: &'a str, ends: Option<(&'a str, &'a str)>, attributes: &'a [Assignment] },
    Set { id: &'a str, attributes: &'a [Assignment] },
    Rename { id: &'a str, to: &'a str },
    Delete { id: &'a str },
}

/// Gives `emit` the changes of a history, in an order in which they can be folded.
pub fn unfold(history: &History, emit: &mut dyn FnMut(Moment, Step) -> io::Result<()>) -> io::Result<()> {
    let mut sets = Vec::new();
    let mut last_edge = vec![ElementId(0); history.elements.len()];
    for element in history.element_ids() {
        let later =
            assignment_runs(history, element).filter(|run| run[0].moment > history.element(element).created);
        sets.extend(later.map(|run| (element, run)));
        if let Some((from, to)) = history.element(element).ends {
            (last_edge[from.0 as usize], last_edge[to.0 as usize]) = (element, element);
        }
    }
    sets.sort_by_key(|(_, run)| run[0].moment);
    let mut renames: Vec<_> = history.element_ids().flat_map(|element| history.renames_of(element)).collect();
    renames.sort_by_key(|rename| rename.moment);
    // Edges come before nodes, so that what an edge's end takes with it is left for that to do.
    let deletions =
        history.element_ids().filter_map(|element| Some((history.element(element).deleted?, element)));
    let mut deletions: Vec<_> = deletions.collect();
    deletions.sort_by_key(|(moment, element)| (*moment, history.element(*element).ends.is_none()));

    let mut replay = Replay {
        history,
        emit,
        now: History::START,
        steps: 0,
        ids: Vec::new(),
        holders: FxHashMap::default(),
        last_edge,
        pending: FxHashMap::default(),
        renamed_edges: FxHashMap::default(),
        waiting: VecDeque::new(),
        moving: Vec::new(),
    };
    let (mut sets, mut renames) = (sets.into_iter().peekable(), renames.into_iter().peekable());
    let (mut additions, mut deletions) = (history.element_ids().peekable(), deletions.into_iter().peekable());
    for now in (0..=history.end().0).map(Moment) {
        let steps_before = replay.steps;
        replay.begin(now, std::iter::from_fn(|| renames.next_if(|rename| rename.moment == now)).collect());
        while let Some((element, run)) = sets.next_if(|(_, run)| run[0].moment == now) {
            replay.set(element, run)?;
        }
        while let Some(element) = additions.next_if(|element| history.element(*element).created <= now) {
            replay.add(element)?;
        }
        replay.finish_renames()?;
        while let Some((_, element)) = deletions.next_if(|(moment, _)| *moment == now) {
            let ends = history.element(element).ends;
            if ends.is_none_or(|(from, to)| !replay.dies_now(from) && !replay.dies_now(to)) {
                replay.delete(element)?;
            } else {
                replay.release(element);
            }
        }
        if replay.steps == steps_before {
            (replay.emit)(now, Step::Clock)?;
        }
    }
    Ok(())
}

/// An element's assignments, in runs that have one moment and no key twice.
pub fn assignment_runs(history: &History, element: ElementId) -> impl Iterator<Item = &[Assignment]> {
    let mut rest = history.assignments_of(element);
    let mut keys = FxHashSet::default();
    std::iter::from_fn(move || {
        let moment = rest.first()?.moment;
        keys.clear();
        let length = rest.iter().take_while(|next| next.moment == moment && keys.insert(next.key)).count();
        rest.split_off(..length)
    })
}

/// How many renames may wait for each other before one takes a detour.
const LONGEST_CHAIN: usize = 100;

struct Replay<'a> {
    history: &'a History,
    emit: &'a mut dyn FnMut(Moment, Step) -> io::Result<()>,
    now: Moment,
    steps: usize,
    /// The present id of each element added so far.
    ids: Vec<Cow<'a, str>>,
    holders: FxHashMap<Cow<'a, str>, ElementId>,
    last_edge: Vec<ElementId>,
    /// The ids that elements have yet to take in this moment.
    pending: FxHashMap<ElementId, VecDeque<Cow<'a, str>>>,
    /// For a node, its edges that are renamed in this moment.
    renamed_edges: FxHashMap<ElementId, Vec<ElementId>>,
    /// Whose turn it is to be renamed.
    waiting: VecDeque<ElementId>,
    /// The elements that are making room for their next id.
    moving: Vec<ElementId>,
}

impl<'a> Replay<'a> {
    fn begin(&mut self, now: Moment, mut renames: Vec<&Rename>) {
        self.now = now;
        self.pending.clear();
        self.renamed_edges.clear();
        for rename in &renames {
            self.pending.entry(rename.element).or_default().push_back(self.history.ids.get(rename.id).into());
            for end in self.history.element(rename.element).ends.into_iter().flat_map(<[_; 2]>::from) {
                self.renamed_edges.entry(end).or_default().push(rename.element);
            }
        }
        renames.sort_by_key(|rename| rename.line);
        self.waiting.extend(renames.iter().map(|rename| rename.element));
    }

    fn add(&mut self, element: ElementId) -> io::Result<()> {
        let (history, now) = (self.history, self.now);
        let id = history.ids.get(history.element(element).id);
        self.vacate(id)?;
        let mut runs = assignment_runs(history, element).take_while(|run| run[0].moment <= now);
        let id_of = |end: ElementId| &*self.ids[end.0 as usize];
        let ends = history.element(element).ends.map(|(from, to)| (id_of(from), id_of(to)));
        let attributes = runs.next().unwrap_or_default();
        (self.emit)(now, Step::Add { id, type_name: history.type_of(element), ends, attributes })?;
        self.steps += 1;
        self.ids.push(id.into());
        self.holders.insert(id.into(), element);
        runs.try_for_each(|run| self.set(element, run))
    }

    fn set(&mut self, element: ElementId, attributes: &[Assignment]) -> io::Result<()> {
        self.steps += 1;
        (self.emit)(self.now, Step::Set { id: &self.ids[element.0 as usize], attributes })
    }

    fn delete(&mut self, element: ElementId) -> io::Result<()> {
        if self.is_alive(element) {
            self.steps += 1;
            (self.emit)(self.now, Step::Delete { id: &self.ids[element.0 as usize] })?;
        }
        self.release(element);
        Ok(())
    }

    fn release(&mut self, element: ElementId) {
        if self.holds_id(element) {
            self.holders.remove(&self.ids[element.0 as usize]);
        }
    }

    fn holds_id(&self, element: ElementId) -> bool {
        self.ids.get(element.0 as usize).is_some_and(|id| self.holders.get(id) == Some(&element))
    }

    fn is_alive(&self, element: ElementId) -> bool {
        let ends = self.history.element(element).ends;
        self.holds_id(element) && ends.is_none_or(|(from, to)| self.holds_id(from) && self.holds_id(to))
    }

    fn dies_now(&self, element: ElementId) -> bool {
        self.history.element(element).deleted == Some(self.now)
    }

    fn finish_renames(&mut self) -> io::Result<()> {
        while let Some(element) = self.waiting.pop_front() {
            self.rename_once(element)?;
        }
        Ok(())
    }

    /// Makes an element's next rename, and tells whether it had one.
    fn rename_once(&mut self, element: ElementId) -> io::Result<bool> {
        if self.moving.contains(&element) || self.moving.len() > LONGEST_CHAIN {
            return Ok(false);
        }
        let Some(to) = self.pending.get(&element).and_then(VecDeque::front).cloned() else {
            return Ok(false);
        };
        self.moving.push(element);
        self.vacate(&to)?;
        self.moving.pop();
        self.pending.entry(element).or_default().pop_front();
        self.rename(element, to).map(|()| true)
    }

    fn rename(&mut self, element: ElementId, to: Cow<'a, str>) -> io::Result<()> {
        if self.is_alive(element) {
            self.steps += 1;
            (self.emit)(self.now, Step::Rename { id: &self.ids[element.0 as usize], to: &to })?;
            self.release(element);
            self.holders.insert(to.clone(), element);
            self.ids[element.0 as usize] = to;
        }
        Ok(())
    }

    /// Frees an id.
    fn vacate(&mut self, id: &str) -> io::Result<()> {
        while let Some(&holder) = self.holders.get(id) {
            if !self.is_alive(holder) {
                self.release(holder);
            } else if self.rename_once(holder)? {
            } else if self.can_go(holder) {
                for edge in self.renamed_edges.remove(&holder).unwrap_or_default() {
                    self.rename_once(edge)?;
                }
                self.delete(holder)?;
            } else {
                self.step_aside(holder)?;
            }
        }
        Ok(())
    }

    fn can_go(&self, element: ElementId) -> bool {
        self.dies_now(element)
            && self.pending.get(&element).is_none_or(VecDeque::is_empty)
            && (self.last_edge[element.0 as usize].0 as usize) < self.ids.len()
    }

    /// Breaks a circle of renames with a passing id. Nothing sees it, as only a moment's outcome counts.
    fn step_aside(&mut self, element: ElementId) -> io::Result<()> {
        let id = self.ids[element.0 as usize].clone();
        let mut passing = format!("{id}~");
        while self.holders.contains_key(passing.as_str()) {
            passing.push('~');
        }
        if !self.dies_now(element) && self.pending.entry(element).or_default().is_empty() {
            self.pending.entry(element).or_default().push_back(id);
            self.waiting.push_back(element);
        }
        self.rename(element, passing.into())
    }
}
