//! Lists of elements that can be cut to a period without being scanned.

use std::ops::Range;

use super::{Clock, Period};
use crate::graph::{ElementId, History, Moment};

/// Each summary covers this many entries of the level below it.
const FAN_OUT: usize = 16;

/// Stands for "never deleted" among moments.
const NEVER: u32 = u32::MAX;

/// Numbered lists of elements, stored back to back, each in order of creation.
#[derive(Debug)]
pub struct Postings {
    starts: Vec<u32>,
    elements: Vec<ElementId>,
    /// Level 0 has each entry's deletion, and each further level the latest one in each block below.
    deletions: Vec<Vec<u32>>,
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
    /// Sorts `entries`, each a list's number and an element, into `lists` lists. Each keeps their order.
    pub fn new(history: &History, lists: usize, entries: &[(u32, ElementId)]) -> Postings {
        let mut starts = vec![0u32; lists + 2];
        entries.iter().for_each(|(list, _)| starts[*list as usize + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut elements = vec![ElementId(0); entries.len()];
        let mut own = vec![0; entries.len()];
        for (list, element) in entries {
            let next = &mut starts[*list as usize + 1];
            elements[*next as usize] = *element;
            own[*next as usize] = history.element(*element).deleted.map_or(NEVER, |moment| moment.0);
            *next += 1;
        }
        let mut deletions = vec![own];
        while let Some(below) = deletions.last().filter(|below| below.len() > FAN_OUT) {
            deletions
                .push(below.chunks(FAN_OUT).map(|block| block.iter().copied().max().unwrap_or(0)).collect());
        }
        Postings { starts, elements, deletions }
    }

    /// One whole list.
    #[inline]
    pub fn list(&self, list: u32) -> Run<'_> {
        let range = self.starts[list as usize] as usize..self.starts[list as usize + 1] as usize;
        Run { postings: self, range, deleted_from: 0 }
    }

    /// The length of the longest list.
    pub fn longest(&self) -> usize {
        self.starts.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0) as usize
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
        &self.postings.elements[self.range.clone()]
    }

    /// Keeps only the entries from the first that passes `from` to just before the first that passes `to`.
    pub fn cut(&mut self, from: impl Fn(ElementId) -> bool, to: impl Fn(ElementId) -> bool) {
        self.range.end = self.range.start + self.entries().partition_point(|element| !to(*element));
        self.range.start += self.entries().partition_point(|element| !from(*element));
    }

    /// Keeps what can be alive in a period or have ended in it, or with `born` what can be created in it.
    pub fn cut_to(&mut self, history: &History, clock: &Clock, period: &Period, born: bool) {
        let created = |element| history.element(element).created;
        self.cut(
            |element| !born || *clock.latest(created(element)) >= period.from,
            |element| !period.reaches(clock.earliest(created(element))),
        );
        if !born {
            let (mut low, mut high) = (0, clock.moments());
            while low < high {
                let middle = low + (high - low) / 2;
                if *clock.latest(Moment(middle)) >= period.from { high = middle } else { low = middle + 1 }
            }
            self.deleted_from = low;
        }
    }

    /// The size of the largest block at whose edge `position` lies and in which everything is deleted.
    #[inline]
    fn dead_block(&self, position: usize, edge: usize) -> usize {
        let (mut dead, mut size) = (0, 1);
        for level in &self.postings.deletions {
            if !edge.is_multiple_of(size) || level[position / size] >= self.deleted_from {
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
            match self.dead_block(self.range.start, self.range.start) {
                0 => return self.range.next().map(|position| self.postings.elements[position]),
                dead => self.range.start = self.range.end.min(self.range.start + dead),
            }
        }
        None
    }
}

impl DoubleEndedIterator for Run<'_> {
    fn next_back(&mut self) -> Option<ElementId> {
        while !self.range.is_empty() {
            match self.dead_block(self.range.end - 1, self.range.end) {
                0 => return self.range.next_back().map(|position| self.postings.elements[position]),
                dead => self.range.end = self.range.start.max(self.range.end.saturating_sub(dead)),
            }
        }
        None
    }
}
