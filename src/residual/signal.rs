//! Truth values that change over time, at known times.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use crate::condition::Direction;
use crate::plan::{Cut, Stretch};

/// A truth value that flips at each of some cuts. Clones and clips share the cuts.
#[derive(Clone, Debug)]
pub struct Signal {
    initially: bool,
    shared: Rc<[Cut]>,
    range: Range<u32>,
}

impl Signal {
    /// The signal that starts as `initially` and flips at these cuts, which are finite and rise strictly.
    pub fn new(initially: bool, flips: impl Into<Rc<[Cut]>>) -> Signal {
        let shared = flips.into();
        debug_assert!(shared.is_sorted_by(|a, b| a < b) && shared.iter().all(|cut| cut.time().is_some()));
        Signal { initially, range: 0..shared.len() as u32, shared }
    }

    /// The signal that is true in some stretches, which may overlap, and false outside them.
    pub fn union(mut stretches: Vec<Stretch>) -> Signal {
        stretches.retain(|stretch| !stretch.is_empty());
        stretches.sort_by(|a, b| a.from.cmp(&b.from));
        let mut cuts: Vec<Cut> = Vec::new();
        for Stretch { from, to } in stretches {
            match cuts.last_mut() {
                Some(end) if from <= *end => *end = to.max(end.clone()),
                _ => cuts.extend([from, to]),
            }
        }
        let initially = cuts.first() == Some(&Cut::MinusInfinity);
        cuts.retain(|cut| cut.time().is_some());
        Signal::new(initially, cuts)
    }

    /// The signal that is `decisive` wherever this one or the other is.
    pub fn join(&self, other: &Signal, decisive: bool) -> Signal {
        let (mut values, mut waiting) = ([self.initially, other.initially], [self.flips(), other.flips()]);
        let (initially, mut flips) = (values.contains(&decisive) == decisive, SmallVec::<[Cut; 4]>::new());
        while let Some(cut) = waiting.iter().filter_map(|flips| flips.first()).min() {
            let before = values.contains(&decisive);
            for (value, flips) in
                values.iter_mut().zip(&mut waiting).filter(|(_, flips)| flips.first() == Some(cut))
            {
                (*value, *flips) = (!*value, &flips[1..]);
            }
            flips.extend((values.contains(&decisive) != before).then(|| cut.clone()));
        }
        Signal::new(initially, &flips[..])
    }

    /// Its value before the first flip.
    pub fn initially(&self) -> bool {
        self.initially
    }

    /// The cuts at which it flips.
    #[inline]
    pub fn flips(&self) -> &[Cut] {
        &self.shared[self.range.start as usize..self.range.end as usize]
    }

    /// Its opposite.
    pub fn negated(&self) -> Signal {
        Signal { initially: !self.initially, ..self.clone() }
    }

    /// The signal with the fewest flips that agrees with it within a stretch.
    pub fn clip(&self, stretch: &Stretch) -> Signal {
        let (inside, offset) = (self.flips_inside(stretch), self.range.start);
        Signal {
            initially: self.after(inside.start),
            shared: Rc::clone(&self.shared),
            range: offset + inside.start as u32..offset + inside.end as u32,
        }
    }

    /// The positions of the flips that cut a stretch in two.
    #[inline]
    fn flips_inside(&self, stretch: &Stretch) -> Range<usize> {
        let first = self.flips().partition_point(|cut| *cut <= stretch.from);
        first..first + self.flips()[first..].partition_point(|cut| *cut < stretch.to)
    }

    /// Its value after some flips.
    fn after(&self, flips: usize) -> bool {
        self.initially != (flips % 2 == 1)
    }

    /// The longest stretches in which it is true, in order.
    pub fn stretches(&self) -> impl DoubleEndedIterator<Item = Stretch> {
        let flips = self.flips();
        (usize::from(!self.initially)..flips.len() + 1).step_by(2).map(move |index| Stretch {
            from: index.checked_sub(1).map_or(Cut::MinusInfinity, |last| flips[last].clone()),
            to: flips.get(index).cloned().unwrap_or(Cut::Infinity),
        })
    }

    /// The first part of a stretch in which it is true, for someone who moves in a direction.
    pub fn first_within(&self, stretch: &Stretch, direction: Direction) -> Option<Stretch> {
        let clipped = self.clip(stretch);
        let mut stretches = clipped.stretches();
        let first = if direction == Direction::Later { stretches.next() } else { stretches.next_back() };
        first.map(|first| first.intersection(stretch)).filter(|first| !first.is_empty())
    }

    /// The least part of a stretch outside which it has a truth value throughout the stretch.
    pub fn hull_of_opposite(&self, truth: bool, stretch: &Stretch) -> Stretch {
        let (flips, inside) = (self.flips(), self.flips_inside(stretch));
        let [starts_so, ends_so] = [inside.start, inside.end].map(|passed| self.after(passed) == truth);
        if starts_so && inside.is_empty() {
            return Stretch::EMPTY;
        }
        Stretch {
            from: if starts_so { &flips[inside.start] } else { &stretch.from }.clone(),
            to: if ends_so { &flips[inside.end - 1] } else { &stretch.to }.clone(),
        }
    }
}

impl PartialEq for Signal {
    fn eq(&self, other: &Signal) -> bool {
        self.initially == other.initially
            && (std::ptr::eq(self.flips(), other.flips()) || self.flips() == other.flips())
    }
}

impl Eq for Signal {}

impl Hash for Signal {
    /// Only the ends are hashed, so that a clip of a long signal stays cheap.
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.initially, self.flips().len(), self.flips().first(), self.flips().last()).hash(state);
    }
}
