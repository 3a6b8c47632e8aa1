//! Lists of elements that can be cut to a stretch without being scanned.

use std::ops::Range;
use std::sync::OnceLock;

use super::{Clock, Stretch};
use crate::base::Lists;
use crate::base::search::first_near;
use crate::graph::{ElementId, History, Moment};

/// Each summary covers this many entries of the level below it.
const FAN_OUT: usize = 16;

/// The largest summaries cover 65,536 entries.
const LEVELS: usize = 5;

/// Stands for "never deleted" among moments.
const NEVER: u32 = u32::MAX;

/// A list this short is cut by the times of its own elements.
const SHORT: usize = 16;

/// Where one thread has last cut the history. Slices come in order of time, so the next cut is mostly near.
#[derive(Debug, Default)]
pub struct LastCuts {
    first_born: u32,
    first_unborn: u32,
    first_moment: u32,
}

/// Numbered lists of elements.
#[derive(Debug, Default)]
pub struct Postings {
    lists: Lists<ElementId>,
    /// Level 0 has each entry's deletion, and each further level the latest one in each block below.
    /// What lies beyond the end of a level is never deleted. It is made when a list is first cut, as short ones never are.
    deletions: OnceLock<[Vec<u32>; LEVELS]>,
}

/// A part of one list of a [`Postings`].
#[derive(Clone, Debug)]
pub struct Run<'a> {
    postings: &'a Postings,
    range: Range<usize>,
    /// Entries that are deleted before this moment are skipped.
    deleted_from: u32,
}

impl From<Lists<ElementId>> for Postings {
    fn from(lists: Lists<ElementId>) -> Postings {
        Postings { lists, deletions: OnceLock::new() }
    }
}

impl Postings {
    /// Takes note of an element of a list that is in order of creation: it is new there, or has been deleted.
    #[inline]
    pub fn take(&mut self, history: &History, list: u32, element: ElementId) {
        let entries = self.lists.get(list);
        if entries.last().is_none_or(|last| *last < element) {
            return self.push(history, list, element);
        }
        match entries.binary_search(&element) {
            Ok(position) => self.summarize(history, self.lists.range(list).start + position),
            Err(position) => {
                self.push(history, list, element);
                self.lists.get_mut(list)[position..].rotate_right(1);
                self.lists.range(list).skip(position).for_each(|moved| self.summarize(history, moved));
            }
        }
    }

    /// Adds an element to the end of a list.
    #[inline]
    pub fn push(&mut self, history: &History, list: u32, element: ElementId) {
        let before = self.lists.range(list);
        self.lists.push(list, element);
        let after = self.lists.range(list);
        let first_new = if after.start == before.start { before.end } else { after.start };
        if self.deletions.get().is_some() {
            (first_new..after.end).for_each(|position| self.summarize(history, position));
        }
    }

    /// Brings the deletion of one entry, and the summaries above it, up to date.
    fn summarize(&mut self, history: &History, mut position: usize) {
        let mut latest = deletion(history, self.lists.storage()[position]);
        for level in self.deletions.get_mut().into_iter().flatten() {
            if level.get(position).copied().unwrap_or(NEVER) == latest {
                return;
            }
            level.resize(level.len().max((position + 1).next_multiple_of(FAN_OUT)), NEVER);
            level[position] = latest;
            position /= FAN_OUT;
            latest = latest_of(&level[position * FAN_OUT..][..FAN_OUT]);
        }
    }

    fn deletions(&self, history: &History) -> &[Vec<u32>; LEVELS] {
        self.deletions.get_or_init(|| {
            let entries = self.lists.storage();
            let end = entries
                .iter()
                .rposition(|entry| deletion(history, *entry) != NEVER)
                .map_or(0, |last| last + 1);
            let mut level: Vec<u32> = entries[..end].iter().map(|entry| deletion(history, *entry)).collect();
            std::array::from_fn(|_| {
                level.resize(level.len().next_multiple_of(FAN_OUT), NEVER);
                let above = level.chunks(FAN_OUT).map(latest_of).collect();
                std::mem::replace(&mut level, above)
            })
        })
    }

    /// One whole list.
    #[inline]
    pub fn list(&self, list: u32) -> Run<'_> {
        Run { postings: self, range: self.lists.range(list), deleted_from: 0 }
    }

    /// The length of the longest list.
    pub fn longest(&self) -> usize {
        self.lists.longest()
    }

    /// A list without entries.
    pub fn nothing(&self) -> Run<'_> {
        Run { postings: self, range: 0..0, deleted_from: 0 }
    }
}

impl<'a> Run<'a> {
    /// Its entries, the skipped ones included.
    #[inline]
    pub fn entries(&self) -> &'a [ElementId] {
        &self.postings.lists.storage()[self.range.clone()]
    }

    /// How many elements it yields at most. A number below `counted` is exact.
    #[inline]
    pub fn length(&self, counted: usize) -> usize {
        let found = if self.deleted_from > 0 { self.clone().take(counted).count() } else { counted };
        if found < counted { found } else { self.range.len() }
    }

    /// How many elements it surely yields.
    #[inline]
    pub fn least_length(&self) -> usize {
        if self.deleted_from > 0 { 0 } else { self.range.len() }
    }

    /// Keeps only the entries from the first that passes `from` to just before the first that passes `to`.
    pub fn cut(&mut self, from: impl Fn(ElementId) -> bool, to: impl Fn(ElementId) -> bool) {
        self.range.end = self.range.start + self.entries().partition_point(|element| !to(*element));
        self.range.start += self.entries().partition_point(|element| !from(*element));
    }

    /// Keeps what can be alive in a stretch or have ended in it, or with `born` what can be created in it.
    pub fn cut_to(
        &mut self,
        history: &History,
        clock: &Clock,
        stretch: &Stretch,
        born: bool,
        last: &mut LastCuts,
    ) {
        let is_after_start = |moment| clock.latest(moment) > stretch.from;
        let from = |element| !born || is_after_start(history.element(element).created);
        let to = |element| clock.earliest(history.element(element).created) >= stretch.to;
        if self.range.len() <= SHORT {
            self.cut(from, to);
        } else {
            // Elements are numbered in order of creation, so two numbers cut any list without a look at its elements.
            let count = history.elements.len() as u32;
            let first =
                if born { first_near(&mut last.first_born, count, |id| from(ElementId(id))) } else { 0 };
            let end = first_near(&mut last.first_unborn, count, |id| to(ElementId(id)));
            self.cut(|element| element.0 >= first, |element| element.0 >= end);
        }
        if !born && !self.postings.deletions(history)[0].is_empty() {
            self.deleted_from =
                first_near(&mut last.first_moment, clock.moments(), |it| is_after_start(Moment(it)));
        }
    }

    /// The size of the largest block that starts at `position` and in which everything is deleted.
    #[inline]
    fn dead_block(&self, position: usize) -> usize {
        let (mut dead, mut size) = (0, 1);
        for level in self.postings.deletions.get().filter(|_| self.deleted_from > 0).into_iter().flatten() {
            if !position.is_multiple_of(size)
                || level.get(position / size).copied().unwrap_or(NEVER) >= self.deleted_from
            {
                break;
            }
            (dead, size) = (size, size * FAN_OUT);
        }
        dead
    }
}

impl Iterator for Run<'_> {
    type Item = ElementId;

    #[inline]
    fn next(&mut self) -> Option<ElementId> {
        while !self.range.is_empty() {
            match self.dead_block(self.range.start) {
                0 => return self.range.next().map(|position| self.postings.lists.storage()[position]),
                dead => self.range.start = self.range.end.min(self.range.start + dead),
            }
        }
        None
    }
}

#[inline]
fn deletion(history: &History, element: ElementId) -> u32 {
    history.element(element).deleted.map_or(NEVER, |moment| moment.0)
}

fn latest_of(deletions: &[u32]) -> u32 {
    deletions.iter().copied().fold(0, u32::max)
}
