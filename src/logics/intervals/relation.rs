//! Allen's thirteen relations, and the two unions of them that have names.

use super::linear::Unknown;
use crate::base::Comparison;

/// The two endpoints of an interval or a hull.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Interval {
    pub start: Unknown,
    pub end: Unknown,
}

/// How one interval lies to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relation {
    Before,
    Meets,
    Overlaps,
    Starts,
    During,
    Finishes,
    Equals,
    FinishedBy,
    Contains,
    StartedBy,
    OverlappedBy,
    MetBy,
    After,
    Precedes,
    Within,
}

use Relation::*;

impl Relation {
    /// The relations of which any two intervals stand in exactly one, in the order of the output.
    pub const ALLEN: [Relation; 13] = [
        Before,
        Meets,
        Overlaps,
        Starts,
        During,
        Finishes,
        Equals,
        FinishedBy,
        Contains,
        StartedBy,
        OverlappedBy,
        MetBy,
        After,
    ];

    /// Every relation that a file can name.
    pub fn all() -> impl Iterator<Item = Relation> {
        Relation::ALLEN.into_iter().chain([Precedes, Within])
    }

    /// Its keyword.
    pub fn name(self) -> &'static str {
        [
            "before",
            "meets",
            "overlaps",
            "starts",
            "during",
            "finishes",
            "equals",
            "finished_by",
            "contains",
            "started_by",
            "overlapped_by",
            "met_by",
            "after",
            "precedes",
            "within",
        ][self as usize]
    }

    /// Those of Allen's relations that it is the union of.
    pub fn members(self) -> &'static [Relation] {
        match self {
            Precedes => &[Before, Meets],
            Within => &[Starts, During, Finishes, Equals],
            _ => std::slice::from_ref(&Relation::ALLEN[self as usize]),
        }
    }

    /// The four endpoints in the ascending order that `x self y` gives them. The gaps lie between these.
    pub fn ascending(self, x: Interval, y: Interval) -> [Unknown; 4] {
        match self {
            Before | Meets | Precedes => [x.start, x.end, y.start, y.end],
            Overlaps => [x.start, y.start, x.end, y.end],
            Starts | During | Finishes | Equals | Within => [y.start, x.start, x.end, y.end],
            _ => self.converse().ascending(y, x),
        }
    }

    /// The comparisons of endpoints that together mean `x self y`.
    pub fn definition(self, x: Interval, y: Interval) -> Vec<(Unknown, Comparison, Unknown)> {
        use Comparison::{AtMost, Equal, Less};
        match self {
            Before => vec![(x.end, Less, y.start)],
            Meets => vec![(x.end, Equal, y.start)],
            Overlaps => vec![(x.start, Less, y.start), (y.start, Less, x.end), (x.end, Less, y.end)],
            Starts => vec![(x.start, Equal, y.start), (x.end, Less, y.end)],
            During => vec![(y.start, Less, x.start), (x.end, Less, y.end)],
            Finishes => vec![(y.start, Less, x.start), (x.end, Equal, y.end)],
            Equals => vec![(x.start, Equal, y.start), (x.end, Equal, y.end)],
            Precedes => vec![(x.end, AtMost, y.start)],
            Within => vec![(y.start, AtMost, x.start), (x.end, AtMost, y.end)],
            _ => self.converse().definition(y, x),
        }
    }

    /// The converse of one of Allen's relations.
    fn converse(self) -> Relation {
        Relation::ALLEN[12 - self as usize]
    }

    /// Where one of Allen's relations puts the start and the end of `x`: before `y` (0), at its start (1),
    /// inside it (2), at its end (3) or after it (4).
    fn zones(self) -> [u8; 2] {
        [
            [0, 0],
            [0, 1],
            [0, 2],
            [1, 2],
            [2, 2],
            [2, 3],
            [1, 3],
            [0, 3],
            [0, 4],
            [1, 4],
            [2, 4],
            [3, 4],
            [4, 4],
        ][self as usize]
    }
}

/// A union of Allen's relations that is a conjunction of inequalities: a range of zones for each endpoint.
#[derive(Clone, Copy, Debug)]
pub struct Convex {
    pub lowest: [u8; 2],
    pub highest: [u8; 2],
}

impl Convex {
    /// Few convex unions that together allow just `relations`, so that `before|meets` needs no split.
    pub fn cover(relations: &[Relation]) -> Vec<Convex> {
        let allowed = |relation: &Relation| relations.iter().any(|r| r.members().contains(relation));
        let (mut open, barred): (Vec<_>, Vec<_>) = Relation::ALLEN.into_iter().partition(allowed);
        let corners = open.iter().flat_map(|low| open.iter().map(|high| (low.zones(), high.zones())));
        let candidates: Vec<Convex> = corners
            .map(|(lowest, highest)| Convex { lowest, highest })
            .filter(|convex| !barred.iter().any(|relation| convex.allows(*relation)))
            .collect();
        let mut cover = Vec::new();
        while !open.is_empty() {
            let gain = |convex: &&Convex| open.iter().filter(|relation| convex.allows(**relation)).count();
            let best = *candidates.iter().max_by_key(gain).expect("each relation is a candidate");
            open.retain(|relation| !best.allows(*relation));
            cover.push(best);
        }
        cover
    }

    /// The least convex union that contains all of `cover`.
    pub fn around(cover: &[Convex]) -> Convex {
        let lowest = [0, 1].map(|side| cover.iter().map(|convex| convex.lowest[side]).min().unwrap_or(0));
        let highest = [0, 1].map(|side| cover.iter().map(|convex| convex.highest[side]).max().unwrap_or(4));
        Convex { lowest, highest }
    }

    /// The comparisons of endpoints that together mean it.
    pub fn definition(self, x: Interval, y: Interval) -> Vec<(Unknown, Comparison, Unknown)> {
        use Comparison::{AtLeast, AtMost, Greater, Less};
        let from = [(AtLeast, y.start), (Greater, y.start), (AtLeast, y.end), (Greater, y.end)];
        let to = [(Less, y.start), (AtMost, y.start), (Less, y.end), (AtMost, y.end)];
        let mut comparisons = Vec::new();
        for (side, point) in [x.start, x.end].into_iter().enumerate() {
            let lower = usize::from(self.lowest[side]).checked_sub(1).map(|zone| &from[zone]);
            let bounds = lower.into_iter().chain(to.get(usize::from(self.highest[side])));
            comparisons.extend(bounds.map(|(comparison, other)| (point, *comparison, *other)));
        }
        comparisons
    }

    fn allows(self, relation: Relation) -> bool {
        (0..2).all(|side| (self.lowest[side]..=self.highest[side]).contains(&relation.zones()[side]))
    }
}
