//! Random residuals over whole times, and their truth by trying all times on a fine grid.

use fastrand::Rng;

use super::pick;
use crate::base::Number;
use crate::condition::Direction;
use crate::plan::{Cut, Side, Stretch};
use crate::residual::{Builder, Node, Residual, Signal, Until, Value};

/// No residual from here changes outside this many time units around zero.
const RADIUS: i64 = 32;

/// A residual with flips from 0 to 12, whose operators nest up to `depth` deep. Nothing in it is folded.
pub fn random_residual(random: &mut Rng, depth: usize) -> Residual {
    let mut builder = Builder::new(false);
    let part = |random: &mut Rng| random_residual(random, depth - 1);
    match random.u8(..8) {
        _ if depth == 0 => {
            let mut flips: Vec<Cut> = (0..random.usize(1..4)).map(|_| random_cut(random, 12)).collect();
            flips.sort();
            flips.dedup();
            Residual::During(Signal::new(random.bool(), flips))
        }
        0 => builder.not(part(random)),
        1 | 2 => builder.junction(random.bool(), [part(random), part(random)]),
        3 if random.bool() => builder.at(Value::of(random.i64(0..12).into()), part(random)),
        choice => {
            let (near, far) = (
                random_cut(random, 2),
                if random.u8(..4) == 0 { Cut::Infinity } else { random_cut(random, 5) },
            );
            let (distances, direction) =
                (Stretch { from: near, to: far }, pick(random, &[Direction::Later, Direction::Earlier]));
            let offsets = if direction == Direction::Later { distances } else { distances.mirrored() };
            let left = if choice < 6 { Residual::TRUE } else { part(random) };
            let until = builder.until(
                Until { direction, offsets, bounds: Vec::new(), left, right: part(random) },
                &Stretch::ALL,
            );
            if random.bool() { until } else { builder.not(until) }
        }
    }
}

/// A cut at a whole time from 0 to `last`.
pub fn random_cut(random: &mut Rng, last: i64) -> Cut {
    Cut::At(random.i64(0..=last).into(), pick(random, &[Side::Before, Side::After]))
}

/// The truth of a residual with whole times, at each multiple of a half.
pub struct Truths(Vec<bool>);

impl Truths {
    /// Tries every quarter for the time at which an `until` is met, and every eighth on the way there.
    pub fn of(residual: &Residual) -> Truths {
        let tabulate = |holds: &dyn Fn(i64) -> bool| {
            Truths((-2 * RADIUS..=2 * RADIUS).map(|halves| holds(4 * halves)).collect())
        };
        match (residual, residual.node()) {
            (Residual::During(signal), _) => {
                tabulate(&|now| signal.stretches().any(|stretch| has(&stretch, now)))
            }
            (_, Some(Node::Not(inner))) => {
                Truths(Truths::of(inner).0.into_iter().map(|truth| !truth).collect())
            }
            (_, Some(node @ (Node::All(parts) | Node::Any(parts)))) => {
                let (parts, decisive): (Vec<Truths>, _) =
                    (parts.iter().map(Truths::of).collect(), matches!(node, Node::Any(_)));
                tabulate(&|now| parts.iter().any(|part| part.at_eighths(now) == decisive) == decisive)
            }
            (_, Some(Node::At(time, body))) => {
                let truth = Truths::of(body).at(time.number().unwrap());
                tabulate(&|_| truth)
            }
            (_, Some(Node::Until(until))) => {
                let (left, right) = (Truths::of(&until.left), Truths::of(&until.right));
                let sign = if until.direction == Direction::Later { 1 } else { -1 };
                let offsets = (0..24 * RADIUS).map(|eighths| sign * eighths);
                let offsets: Vec<(i64, bool)> =
                    offsets.map(|offset| (offset, offset % 2 == 0 && has(&until.offsets, offset))).collect();
                tabulate(&|now| {
                    let is_met = |(offset, counts): &(i64, bool)| *counts && right.at_eighths(now + offset);
                    offsets
                        .iter()
                        .find(|one| is_met(one) || !left.at_eighths(now + one.0))
                        .is_some_and(is_met)
                })
            }
            (_, None) => tabulate(&|_| residual.is(true)),
            (_, Some(node)) => panic!("{node:?} has unknowns"),
        }
    }

    /// The truth at any time.
    pub fn at(&self, time: &Number) -> bool {
        self.at_eighths(
            8 * time.floor().to_string().parse::<i64>().unwrap() + if time.is_integer() { 0 } else { 4 },
        )
    }

    fn at_eighths(&self, eighths: i64) -> bool {
        let halves = 2 * eighths.div_euclid(8) + i64::from(eighths % 8 != 0);
        self.0[(halves + 2 * RADIUS).clamp(0, 4 * RADIUS) as usize]
    }
}

fn has(stretch: &Stretch, eighths: i64) -> bool {
    !stretch.intersection(&Stretch::at(Number::ratio(eighths.into(), 8))).is_empty()
}
