//! Decides a closed condition by asking for it and for its negation in turn.
//!
//! With quantifiers, solvers find `unsat` far more easily than `sat`, and one of the two is unsatisfiable.

use std::time::Duration;

use super::Failure;
use crate::base::{Budget, Exhausted};
use crate::solver::Answer;

/// Each round gives each side this many times as long as the round before.
const GROWTH: u32 = 6;

/// The truth of a condition. `ask(truth, budget)` tells whether it can have that truth. It is first asked
/// about `first`, for `turn`, and then about the other for less; a side that gives up leaves all the time to the other.
pub fn decide(
    first: bool,
    mut turn: Duration,
    budget: &Budget,
    mut ask: impl FnMut(bool, &Budget) -> Result<Answer, Failure>,
) -> Result<bool, Failure> {
    let mut sides = vec![first, !first];
    loop {
        for side in sides.clone() {
            let share = if sides.len() == 1 {
                budget.clone()
            } else {
                budget.at_most(if side == first { turn } else { turn / 3 })
            };
            let failure = match ask(side, &share) {
                Ok(answer) => match answer.satisfiable() {
                    Ok(is_sat) => return Ok(is_sat == side),
                    Err(undecided) => undecided.into(),
                },
                Err(failure) => failure,
            };
            let is_timeout = failure.reason == Exhausted::Time.into();
            if sides.len() == 1 || failure.is_limit() && !is_timeout || budget.remaining().is_zero() {
                return Err(failure);
            }
            sides.retain(|other| is_timeout || *other != side);
        }
        turn = turn.saturating_mul(GROWTH);
    }
}
