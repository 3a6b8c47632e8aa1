//! The cache key of a residual: its tree, with each time replaced by its rank.
//!
//! `at 10: eventually[0, 120] during [70, inf)` and `at 500: eventually[0, 120] during [530, inf)` have the
//! same truth for the same reason: the signal starts inside the window. Only the order of the times counts.
//! Under a nested window, a flip is compared with outer times after it has been moved back by that window's
//! ends. So each flip is ranked once for every sum of ends on the way down to it.

use smallvec::SmallVec;

use super::{Node, Residual};
use crate::base::Number;
use crate::plan::Cut;

/// With more shifts than this for one signal, ranking costs more than solving.
const MAX_SHIFTS: usize = 81;

const NO_SHIFT: &[Number] = &[Number::ZERO];

/// All that the truth of a residual depends on. Residuals with equal keys have equal truth.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct CacheKey(SmallVec<[u32; 24]>);

/// What the next numbers of a key describe.
enum Tag {
    Constant,
    During,
    Not,
    All,
    Any,
    Until,
    At,
}

/// The times that are ranked together, because they are compared with the same fixed time.
type Group = SmallVec<[Number; 6]>;

/// How now relates to the fixed time of its group.
#[derive(Clone, Copy)]
enum Now<'a> {
    Fixed(&'a Number),
    /// It is chosen by quantifiers, whose windows' ends add up to these distances.
    Chosen(&'a [Number]),
}

impl CacheKey {
    /// The key of a residual that does not depend on now. One that has unknowns has no key.
    pub fn of(residual: &Residual) -> Option<CacheKey> {
        let mut key = CacheKey::default();
        key.add(residual, Now::Chosen(&[]), &mut Group::new()).filter(|()| !residual.facts().varies)?;
        Some(key)
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        size_of::<CacheKey>() + size_of_val(&self.0[..])
    }

    fn add(&mut self, residual: &Residual, now: Now, group: &mut Group) -> Option<()> {
        match (residual, residual.node()) {
            (Residual::Constant(truth), _) => self.0.extend([Tag::Constant as u32, u32::from(*truth)]),
            (Residual::During(signal), _) => {
                let shifts = if let Now::Chosen(shifts) = now { shifts } else { NO_SHIFT };
                self.0.extend([Tag::During as u32, signal.initially().into(), signal.flips().len() as u32]);
                for flip in signal.flips() {
                    self.0.push(kind(flip));
                    if let Some(time) = flip.time() {
                        shifts.iter().for_each(|shift| group.push(time - shift));
                    }
                }
            }
            (_, Some(Node::Not(inner))) => {
                self.0.push(Tag::Not as u32);
                self.add(inner, now, group)?;
            }
            (_, Some(node @ (Node::All(parts) | Node::Any(parts)))) => {
                let tag = if matches!(node, Node::All(_)) { Tag::All } else { Tag::Any };
                self.0.extend([tag as u32, parts.len() as u32]);
                parts.iter().try_for_each(|part| self.add(part, now, group))?;
            }
            (_, Some(Node::At(time, body))) => {
                let mut own = Group::from_elem(time.number()?.clone(), 1);
                self.0.push(Tag::At as u32);
                self.add(body, Now::Fixed(time.number()?), &mut own)?;
                self.add_ranks(&own);
            }
            (_, Some(Node::Until(until))) if until.bounds.is_empty() => {
                let ends = [&until.offsets.from, &until.offsets.to];
                self.0.extend([Tag::Until as u32, until.direction as u32, kind(ends[0]), kind(ends[1])]);
                // Its origin and the ends of its window, as distances or as times.
                let origin = if let Now::Fixed(origin) = now { origin } else { &Number::ZERO };
                let mut own = Group::new();
                ends.into_iter().filter_map(Cut::time).for_each(|end| own.push(origin + end));
                own.push(origin.clone());
                let sums: Group;
                let (shifts, group) = match now {
                    Now::Fixed(_) => (NO_SHIFT, &mut own),
                    Now::Chosen(outer) => {
                        sums = until
                            .shifts()
                            .flat_map(|shift| outer.iter().map(move |outer| outer + &shift))
                            .collect();
                        (Some(&sums[..]).filter(|sums| sums.len() <= MAX_SHIFTS)?, group)
                    }
                };
                self.add(&until.left, Now::Chosen(shifts), group)?;
                self.add(&until.right, Now::Chosen(shifts), group)?;
                self.add_ranks(&own);
            }
            _ => return None,
        }
        Some(())
    }

    /// Adds for each time of a group how many different ones lie before it.
    fn add_ranks(&mut self, times: &[Number]) {
        if times.len() < 2 {
            return;
        }
        let mut order: SmallVec<[u32; 16]> = (0..times.len() as u32).collect();
        order.sort_unstable_by_key(|position| &times[*position as usize]);
        let (first, mut rank) = (self.0.len(), 0);
        self.0.resize(first + times.len(), 0);
        for pair in order.windows(2) {
            rank += u32::from(times[pair[0] as usize] != times[pair[1] as usize]);
            self.0[first + pair[1] as usize] = rank;
        }
    }
}

/// All of a cut but its time.
fn kind(cut: &Cut) -> u32 {
    match cut {
        Cut::At(_, side) => *side as u32,
        Cut::MinusInfinity => 2,
        Cut::Infinity => 3,
    }
}
