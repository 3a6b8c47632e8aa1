//! Lists of a history's elements: by type, by the node that an edge is at, and by attribute value.
//!
//! Each list is built when it is first read. They speak of moments and never of times, so they stay right when
//! unknown or skewed times are given values.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::search::first_near;
use crate::base::sync::lock;
use crate::graph::{Element, ElementId, History, Symbol, Value};

/// The moment of deletion of what is never deleted.
const NEVER: u32 = u32::MAX - 1;

/// How many entries, or blocks, make a block that a scan can skip as a whole.
const BLOCK: usize = 8;

/// The lists of one history.
#[derive(Default)]
pub(super) struct Indexes(Mutex<FxHashMap<Selection, Arc<Index>>>);

/// Which elements a list has, and what it files them under.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Selection {
    pub edges: bool,
    /// `None` admits every type.
    pub types: Option<Vec<Symbol>>,
    pub filed_by: FiledBy,
}

/// What the keys of a list are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum FiledBy {
    /// There is one key, 0.
    Nothing,
    Source,
    Target,
    EitherEnd,
    /// The [`value_key`] of every value that this attribute ever has.
    Attribute(Symbol),
}

/// One list.
struct Index {
    selection: Selection,
    by_creation: OnceLock<ByCreation>,
    /// Only the elements that are deleted.
    by_deletion: OnceLock<Vec<Entry>>,
}

/// A list, and where one evaluator has last scanned it. Its next scan is mostly at the same place.
pub(super) struct Reader {
    index: Arc<Index>,
    last: Cell<(u32, u32)>,
}

/// A key, the moment of an element's creation or deletion, and the element. Lists are sorted.
type Entry = (u32, u32, ElementId);

struct ByCreation {
    entries: Vec<Entry>,
    /// At level `n`, the last deletion in each run of `BLOCK` to the power of `n` entries. Empty if there is none.
    last_deletions: Vec<Vec<u32>>,
}

/// Bounds on the moments at which an element is created and deleted.
#[derive(Clone, Debug)]
pub(super) struct Lifetimes {
    pub created: Range<u32>,
    /// If it ends at `u32::MAX`, elements that are never deleted are admitted.
    pub deleted: Range<u32>,
}

/// A run of a list, less the elements that are deleted too early.
#[derive(Clone)]
pub(super) struct Scan<'i> {
    entries: &'i [Entry],
    last_deletions: &'i [Vec<u32>],
    remaining: Range<usize>,
    deleted_from: u32,
}

/// The key of all values that are unknown.
pub(super) const UNKNOWN_KEY: u32 = 0;

/// A hash of a value. Values that share one only cost the filter some more candidates.
pub(super) fn value_key(value: &Value) -> u32 {
    if matches!(value, Value::Unknown(_)) { UNKNOWN_KEY } else { FxBuildHasher.hash_one(value) as u32 }
}

/// The moment of an element's deletion, or one that is later than any.
pub(super) fn deletion(element: &Element) -> u32 {
    element.deleted.map_or(NEVER, |moment| moment.0)
}

impl Indexes {
    /// The list for a selection. Asking for it does not build it.
    pub fn get(&self, selection: Selection) -> Reader {
        let mut all = lock(&self.0);
        let empty = |selection: &Selection| {
            let selection = selection.clone();
            Arc::new(Index { selection, by_creation: OnceLock::new(), by_deletion: OnceLock::new() })
        };
        Reader { index: all.entry(selection).or_insert_with_key(empty).clone(), last: Cell::default() }
    }
}

impl Selection {
    /// Whether an element is of the selected kind and types.
    #[inline(always)]
    pub fn admits(&self, element: &Element) -> bool {
        element.ends.is_some() == self.edges
            && self.types.as_ref().is_none_or(|types| types.contains(&element.type_name))
    }
}

impl Lifetimes {
    pub const ANY: Lifetimes = Lifetimes { created: 0..u32::MAX, deleted: 0..u32::MAX };

    /// Whether an element's lifetime is within the bounds.
    pub fn admit(&self, element: &Element) -> bool {
        self.created.contains(&element.created.0) && self.deleted.contains(&deletion(element))
    }

    /// Those of these lifetimes that overlap an element's.
    pub fn overlapping(&self, element: &Element) -> Lifetimes {
        Lifetimes {
            created: self.created.start..self.created.end.min(deletion(element)),
            deleted: self.deleted.start.max(element.created.0 + 1)..self.deleted.end,
        }
    }
}

impl Reader {
    /// The elements under a key that have one of these lifetimes, and perhaps some more.
    pub fn scan(&self, history: &History, key: u32, lifetimes: &Lifetimes) -> Scan<'_> {
        let index = &*self.index;
        let (entries, last_deletions, moments) = if lifetimes.deleted.end <= NEVER {
            let build = || index.entries(history, |element| element.deleted.map(|moment| moment.0));
            (index.by_deletion.get_or_init(build), &[][..], &lifetimes.deleted)
        } else {
            let list = index.by_creation.get_or_init(|| index.build_by_creation(history));
            (&list.entries, &list.last_deletions[..], &lifetimes.created)
        };
        let has_reached = |position: u32, moment| {
            let entry = entries[position as usize];
            (entry.0, entry.1) >= (key, moment)
        };
        let ((mut start, mut end), count) = (self.last.get(), entries.len() as u32);
        if entries.get(start as usize).is_none_or(|entry| entry.0 != key) {
            start = entries.partition_point(|entry| (entry.0, entry.1) < (key, moments.start)) as u32;
            end = start;
        }
        first_near(&mut start, count, |position| has_reached(position, moments.start));
        first_near(&mut end, count, |position| has_reached(position, moments.end));
        self.last.set((start, end));
        Scan {
            entries,
            last_deletions,
            remaining: start as usize..end as usize,
            deleted_from: lifetimes.deleted.start,
        }
    }
}

impl Index {
    fn build_by_creation(&self, history: &History) -> ByCreation {
        let mut is_any_deleted = false;
        let entries = self.entries(history, |element| {
            is_any_deleted |= element.deleted.is_some();
            Some(element.created.0)
        });
        if !is_any_deleted {
            return ByCreation { entries, last_deletions: Vec::new() };
        }
        let mut level: Vec<u32> = entries.iter().map(|entry| deletion(history.element(entry.2))).collect();
        let mut last_deletions = Vec::new();
        while level.len() > 1 {
            let above = level.chunks(BLOCK).map(|block| block.iter().copied().fold(0, u32::max)).collect();
            last_deletions.push(std::mem::replace(&mut level, above));
        }
        last_deletions.push(level);
        ByCreation { entries, last_deletions }
    }

    fn entries(&self, history: &History, mut moment_of: impl FnMut(&Element) -> Option<u32>) -> Vec<Entry> {
        let mut entries = Vec::new();
        let all = history.element_ids().map(|id| (id, history.element(id)));
        for (id, element) in all.filter(|(_, element)| self.selection.admits(element)) {
            let Some(moment) = moment_of(element) else { continue };
            let mut file = |key| entries.push((key, moment, id));
            match (self.selection.filed_by, element.ends) {
                (FiledBy::Source, Some((source, _))) => file(source.0),
                (FiledBy::Target, Some((_, target))) => file(target.0),
                (FiledBy::EitherEnd, Some((source, target))) => {
                    [source.0, target.0].into_iter().for_each(file)
                }
                (FiledBy::Attribute(key), _) => {
                    let assignments = history.assignments_of(id).iter().filter(|set| set.key == key);
                    assignments
                        .filter_map(|set| history.value_of(set))
                        .for_each(|value| file(value_key(&value)));
                }
                _ => file(0),
            }
        }
        // Elements come in order of creation, which makes these two stable sorts much faster than one of all fields.
        entries.sort_by_key(|entry| entry.1);
        entries.sort_by_key(|entry| entry.0);
        entries.dedup();
        entries
    }
}

impl Scan<'_> {
    /// How many elements it yields at most. A small number is exact.
    pub fn size(&self) -> usize {
        const COUNTED: usize = 16;
        if self.last_deletions.is_empty() {
            return self.remaining.len();
        }
        let counted = self.clone().take(COUNTED).count();
        if counted < COUNTED { counted } else { self.remaining.len() }
    }
}

impl Iterator for Scan<'_> {
    type Item = ElementId;

    fn next(&mut self) -> Option<ElementId> {
        while !self.remaining.is_empty() {
            // The widest block around the next entry in which everything is deleted too early.
            let (position, mut skipped_to) = (self.remaining.start, None);
            let (mut block, mut width) = (position, 1);
            for level in self.last_deletions {
                if level[block] >= self.deleted_from {
                    break;
                }
                skipped_to = Some((block + 1) * width);
                (block, width) = (block / BLOCK, width * BLOCK);
            }
            self.remaining.start = skipped_to.unwrap_or(position + 1);
            if skipped_to.is_none() {
                return Some(self.entries[position].2);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{load, random_trace, rounds};

    #[test]
    fn a_scan_has_every_element_with_the_key_and_a_fitting_lifetime_once() {
        let (mut random, mut found) = (fastrand::Rng::with_seed(7), 0);
        for _ in 0..rounds(10) {
            let history = load("property P: true", &random_trace(&mut random, 400)).1;
            let (indexes, moments) = (Indexes::default(), history.times.len() as u32);
            for _ in 0..200 {
                let (from, to) = (random.u32(..moments), random.u32(..=moments));
                let deleted =
                    random.u32(..moments)..if random.bool() { u32::MAX } else { random.u32(..=moments) };
                let lifetimes = Lifetimes { created: from.min(to) / 2..from.max(to), deleted };
                let edge =
                    random.choice(history.elements.iter().filter_map(|it| it.ends).collect::<Vec<_>>());
                let node = edge.filter(|_| random.bool()).map(|(source, _)| source);
                let filed_by = if node.is_some() { FiledBy::EitherEnd } else { FiledBy::Nothing };
                let index = indexes.get(Selection { edges: node.is_some(), types: None, filed_by });
                let fits = |id: &ElementId| lifetimes.admit(history.element(*id));
                let is_filed = |id: &ElementId| match history.element(*id).ends {
                    Some((source, target)) => node == Some(source) || node == Some(target),
                    None => node.is_none(),
                };
                let scan = index.scan(&history, node.map_or(0, |node| node.0), &lifetimes);
                assert!(scan.size() >= scan.clone().count());
                assert!(scan.clone().all(|id| lifetimes.deleted.contains(&deletion(history.element(id)))));
                let mut scanned: Vec<_> = scan.filter(fits).collect();
                scanned.sort();
                assert_eq!(scanned, history.element_ids().filter(is_filed).filter(fits).collect::<Vec<_>>());
                found += scanned.len();
            }
        }
        assert!(found > 1000, "{found}");
    }
}
