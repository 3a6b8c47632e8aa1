//! Sets of a history's moments.

use std::ops::Range;

/// A set of moments, as ranges in order, with a gap between any two. One that never ends has the end `u32::MAX`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Moments(Vec<Range<u32>>);

impl Moments {
    pub fn always() -> Moments {
        Moments::from_iter(std::iter::once(0..u32::MAX))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// How many ranges it has.
    pub fn size(&self) -> u64 {
        self.0.len() as u64
    }

    /// Whether it has a moment, and the first later one at which that is different.
    pub fn at(&self, moment: u32) -> (bool, u32) {
        match self.ending_after(moment).first() {
            Some(range) if range.start <= moment => (true, range.end),
            next => (false, next.map_or(u32::MAX, |range| range.start)),
        }
    }

    /// Its moments that the other has too.
    pub fn during(&self, other: &Moments) -> Moments {
        let parts = self.0.iter().flat_map(|own| {
            other.overlapping(own).map(|range| range.start.max(own.start)..range.end.min(own.end))
        });
        parts.collect()
    }

    /// Its moments that the other lacks.
    pub fn except(&self, other: &Moments) -> Moments {
        let mut parts = Moments::default();
        for own in &self.0 {
            let mut start = own.start;
            for range in other.overlapping(own) {
                parts.push(start..range.start);
                start = range.end;
            }
            parts.push(start..own.end);
        }
        parts
    }

    /// The moments that any of some sets has.
    pub fn union<'m>(sets: impl IntoIterator<Item = &'m Moments>) -> Moments {
        let mut all = Vec::from_iter(sets.into_iter().flat_map(|set| set.0.iter().cloned()));
        // This sort merges the sorted runs.
        all.sort_by_key(|range| range.start);
        all.into_iter().collect()
    }

    fn ending_after(&self, moment: u32) -> &[Range<u32>] {
        &self.0[self.0.partition_point(|range| range.end <= moment)..]
    }

    fn overlapping(&self, own: &Range<u32>) -> impl Iterator<Item = &Range<u32>> {
        self.ending_after(own.start).iter().take_while(|range| range.start < own.end)
    }

    /// Adds a range that starts no earlier than the last.
    fn push(&mut self, range: Range<u32>) {
        match self.0.last_mut() {
            _ if range.is_empty() => {}
            Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
            _ => self.0.push(range),
        }
    }
}

/// The ranges must come in order of their starts.
impl FromIterator<Range<u32>> for Moments {
    fn from_iter<I: IntoIterator<Item = Range<u32>>>(ranges: I) -> Moments {
        let mut moments = Moments::default();
        ranges.into_iter().for_each(|range| moments.push(range));
        moments
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_bits(bits: u32) -> Moments {
        (0..6).filter(|moment| bits >> moment & 1 == 1).map(|moment| moment..moment + 1).collect()
    }

    #[test]
    fn agrees_with_sets_of_bits() {
        for (one, other) in (0..64).flat_map(|one| (0..64).map(move |other| (one, other))) {
            let moments = of_bits(one);
            assert_eq!(moments.during(&of_bits(other)), of_bits(one & other));
            assert_eq!(moments.except(&of_bits(other)), of_bits(one & !other));
            let moments = Moments::union([&moments, &of_bits(other)]);
            assert_eq!(moments, of_bits(one | other));
            let (has, now) = (|moment: u32| (one | other) >> moment & 1 == 1, other % 7);
            let change = (now..8).find(|later| has(*later) != has(now));
            assert_eq!(moments.at(now), (has(now), change.unwrap_or(u32::MAX)));
        }
    }
}
