//! What tells the matches of a pattern apart.

use std::ops::Range;

use super::{ElementId, Moment};

/// One match of a property's outer pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MatchId<'m> {
    /// The element of each of the pattern's new variables.
    pub elements: &'m [ElementId],
    /// Under `becomes`, the moment at which they start to fit. The same elements can do so many times.
    pub onset: Option<Moment>,
}

/// Matches of one pattern, stored back to back.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MatchList {
    elements: Vec<ElementId>,
    /// Empty unless they have onsets.
    onsets: Vec<Moment>,
    count: usize,
}

impl<'m> From<&'m [ElementId]> for MatchId<'m> {
    fn from(elements: &'m [ElementId]) -> MatchId<'m> {
        MatchId { elements, onset: None }
    }
}

impl MatchList {
    /// So many matches without onsets, given all their elements.
    pub fn new(count: usize, elements: Vec<ElementId>) -> MatchList {
        MatchList { elements, onsets: Vec::new(), count }
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.count
    }

    /// One of them.
    #[inline]
    pub fn get(&self, index: usize) -> MatchId<'_> {
        MatchId { elements: self.elements(index..index + 1), onset: self.onsets.get(index).copied() }
    }

    /// The elements of some of them, back to back.
    #[inline]
    pub fn elements(&self, indices: Range<usize>) -> &[ElementId] {
        let width = self.elements.len().checked_div(self.count).unwrap_or(0);
        &self.elements[indices.start * width..indices.end * width]
    }

    /// All of them.
    pub fn iter(&self) -> impl Iterator<Item = MatchId<'_>> + Clone {
        (0..self.count).map(|index| self.get(index))
    }
}

impl<'m> FromIterator<MatchId<'m>> for MatchList {
    fn from_iter<I: IntoIterator<Item = MatchId<'m>>>(matches: I) -> MatchList {
        let mut list = MatchList::default();
        for MatchId { elements, onset } in matches {
            list.elements.extend(elements);
            list.onsets.extend(onset);
            list.count += 1;
        }
        list
    }
}
