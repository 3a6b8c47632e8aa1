//! Whether values are possible for the unknowns of a history.

use crate::base::{DeclaredSort, Literal};
use crate::graph::{Assumption, History, Quantity};

/// Whether there is a value of the right sort for each unknown, and they meet the assumptions.
pub(super) fn are_admissible(history: &History, values: &[Literal]) -> bool {
    values.len() == history.unknowns.len()
        && history.unknowns.iter().zip(values).all(|(unknown, value)| match (unknown.sort, value) {
            (DeclaredSort::Int, Literal::Number(number)) => number.is_integer(),
            (sort, value) => sort.value_sort() == value.sort(),
        })
        && history.assumptions.iter().all(|assumption| is_met(assumption, values) == Some(true))
}

/// Whether values meet an assumption; `None` if it needs more values than are given.
pub fn is_met(assumption: &Assumption, values: &[Literal]) -> Option<bool> {
    let each =
        |parts: &[Assumption]| parts.iter().map(|part| is_met(part, values)).collect::<Option<Vec<_>>>();
    Some(match assumption {
        Assumption::Compare(left, comparison, right) => {
            comparison.accepts(value(left, values)?.cmp(&value(right, values)?))
        }
        Assumption::Not(inner) => !is_met(inner, values)?,
        Assumption::All(parts) => !each(parts)?.contains(&false),
        Assumption::Any(parts) => each(parts)?.contains(&true),
    })
}

fn value(quantity: &Quantity, values: &[Literal]) -> Option<Literal> {
    let operand = |quantity| value(quantity, values)?.into_number();
    Some(match quantity {
        Quantity::Literal(literal) => literal.clone(),
        Quantity::Unknown(unknown) => values.get(unknown.0 as usize)?.clone(),
        Quantity::Add(left, right) => Literal::Number(&operand(left)? + &operand(right)?),
        Quantity::Subtract(left, right) => Literal::Number(&operand(left)? - &operand(right)?),
        Quantity::Multiply(left, right) => Literal::Number(&operand(left)? * &operand(right)?),
    })
}
