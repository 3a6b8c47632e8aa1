//! Reaches large totals by copying. To break "at most 500 requests a minute", no solver need place 501 requests:
//! it finds a trace that would do if its totals were larger, and one of its elements is then repeated.

use std::collections::BTreeSet;

use super::{Draft, Question};
use crate::base::{Budget, Literal, Reason};
use crate::condition::{Condition, Piece, Term};

/// The greatest total that is aimed at.
const MOST_COPIES: usize = 5_000;

/// A trace that meets the demands, and is `seed` with copies of one element.
pub fn search(seed: Option<Draft>, question: &Question, budget: &Budget) -> Result<Option<Draft>, Reason> {
    // Copies tell nothing of the other values in a parameter's range.
    let Some(seed) = seed.filter(|_| question.range.is_none()) else { return Ok(None) };
    // The seed has one match, so this many more reach a limit, or pass it.
    for copies in limits(question).into_iter().flat_map(|limit| [limit - 1, limit]) {
        for draft in seed.with_copies(copies) {
            budget.check()?;
            let fits = question.search.max_elements.is_none_or(|most| draft.size() <= most);
            if fits && draft.missed_goal(question, budget)?.is_none() {
                return Ok(Some(draft));
            }
        }
    }
    Ok(None)
}

/// The numbers in comparisons that have a total.
fn limits(question: &Question) -> BTreeSet<usize> {
    let mut limits = BTreeSet::new();
    let mut note = |piece: Piece| {
        if let Piece::Term(Term::Literal(Literal::Number(number))) = piece {
            limits.extend(number.floor().to_i128().and_then(|limit| usize::try_from(limit).ok()));
        }
    };
    for goal in question.goals() {
        Piece::Condition(&goal.reduction.condition).walk(&mut |piece| {
            let is_total = |inner: Piece| matches!(inner, Piece::Term(Term::Total { .. }));
            if matches!(piece, Piece::Condition(Condition::Compare { .. })) && piece.contains(is_total) {
                piece.walk(&mut note);
            }
        });
    }
    limits.retain(|limit| (2..=MOST_COPIES).contains(limit));
    limits
}
