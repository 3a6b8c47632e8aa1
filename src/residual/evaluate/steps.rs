//! Values that change over time, at known times.

use crate::plan::{Cut, Stretch};

/// A step function: one value at first, and another from each of some rising cuts on.
#[derive(Clone, Debug)]
pub struct Steps<T> {
    pub first: T,
    pub later: Vec<(Cut, T)>,
}

impl<T> Steps<T> {
    /// The same value at all times.
    #[inline]
    pub fn constant(first: T) -> Steps<T> {
        Steps { first, later: Vec::new() }
    }

    /// The parts into which it cuts `now`, which holds all its cuts, each with its value.
    pub fn pieces(&self, now: &Stretch) -> impl Iterator<Item = (Stretch, &T)> {
        (0..=self.later.len()).map(move |index| {
            let (from, value) = match index.checked_sub(1) {
                None => (&now.from, &self.first),
                Some(last) => (&self.later[last].0, &self.later[last].1),
            };
            let to = self.later.get(index).map_or(&now.to, |(cut, _)| cut);
            (Stretch { from: from.clone(), to: to.clone() }, value)
        })
    }

    /// Combines its value with another's at each time.
    pub fn zip<U, R: PartialEq>(&self, other: &Steps<U>, mut combine: impl FnMut(&T, &U) -> R) -> Steps<R> {
        let (mut left, mut right) = (&self.first, &other.first);
        let mut combined = Steps::constant(combine(left, right));
        let (mut lefts, mut rights) = (self.later.iter().peekable(), other.later.iter().peekable());
        loop {
            let next = [lefts.peek().map(|(cut, _)| cut), rights.peek().map(|(cut, _)| cut)];
            let Some(cut) = next.into_iter().flatten().min() else { return combined };
            left = lefts.next_if(|(own, _)| own == cut).map_or(left, |(_, value)| value);
            right = rights.next_if(|(own, _)| own == cut).map_or(right, |(_, value)| value);
            combined.push(cut.clone(), combine(left, right));
        }
    }

    /// Adds a last step, unless it changes nothing.
    pub fn push(&mut self, cut: Cut, value: T)
    where
        T: PartialEq,
    {
        if self.later.last().map_or(&self.first, |(_, last)| last) != &value {
            self.later.push((cut, value));
        }
    }

    /// The function with the fewest steps that agrees with it within a stretch.
    pub fn clip(&self, now: &Stretch) -> Steps<T>
    where
        T: Clone,
    {
        let passed = self.later.partition_point(|(cut, _)| *cut <= now.from);
        let inside = self.later[passed..].iter().take_while(|(cut, _)| *cut < now.to);
        let first = passed.checked_sub(1).map_or(&self.first, |last| &self.later[last].1);
        Steps { first: first.clone(), later: inside.cloned().collect() }
    }
}
