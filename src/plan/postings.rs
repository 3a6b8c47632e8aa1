//! Lists of elements that can be cut to a stretch without being scanned.

use std::ops::Range;

use super::{Clock, Stretch};
use crate::base::Lists;
use crate::graph::{ElementId, History};

/// Each summary covers this many entries of the level below it.
const FAN_OUT: usize = 16;

/// The largest summaries cover 65,536 entries.
const LEVELS: usize = 5;

/// Stands for "never deleted" among moments.
const NEVER: u32 = u32::MAX;

/// Numbered lists of elements.
#[derive(Debug, Default)]
pub struct Postings {
    lists: Lists<ElementId>,
    /// Level 0 has each entry's deletion, and each further level the latest one in each block below.
    deletions: [Vec<u32>; LEVELS],
}

/// A part of one list of a [`Postings`].
#[derive(Clone, Debug)]
pub struct Run<'a> {
    postings: &'a Postings,
    range: Range<usize>,
    /// Entries that are deleted before this moment are skipped.
    deleted_from: u32,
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
        (first_new..after.end).for_each(|position| self.summarize(history, position));
    }

    /// Brings the deletion of one entry, and the summaries above it, up to date.
    #[inline]
    fn summarize(&mut self, history: &History, mut position: usize) {
        let mut latest =
            history.element(self.lists.storage()[position]).deleted.map_or(NEVER, |moment| moment.0);
        for level in &mut self.deletions {
            if position >= level.len() {
                level.resize((position + 1).next_multiple_of(FAN_OUT), 0);
            }
            let before = std::mem::replace(&mut level[position], latest);
            if before == latest {
                return;
            }
            position /= FAN_OUT;
            latest = level[position * FAN_OUT..][..FAN_OUT].iter().copied().max().unwrap_or(0);
        }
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

    /// Keeps only the entries from the first that passes `from` to just before the first that passes `to`.
    pub fn cut(&mut self, from: impl Fn(ElementId) -> bool, to: impl Fn(ElementId) -> bool) {
        self.range.end = self.range.start + self.entries().partition_point(|element| !to(*element));
        self.range.start += self.entries().partition_point(|element| !from(*element));
    }

    /// Keeps what can be alive in a stretch or have ended in it, or with `born` what can be created in it.
    pub fn cut_to(&mut self, history: &History, clock: &Clock, stretch: &Stretch, born: bool) {
        let created = |element| history.element(element).created;
        self.cut(
            |element| !born || clock.latest(created(element)) > stretch.from,
            |element| clock.earliest(created(element)) >= stretch.to,
        );
        if !born {
            self.deleted_from = clock.first_moment(|moment| clock.latest(moment) > stretch.from);
        }
    }

    /// The size of the largest block that starts at `position` and in which everything is deleted.
    #[inline]
    fn dead_block(&self, position: usize) -> usize {
        let (mut dead, mut size) = (0, 1);
        for level in &self.postings.deletions {
            if !position.is_multiple_of(size)
                || level.get(position / size).copied().unwrap_or(0) >= self.deleted_from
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
