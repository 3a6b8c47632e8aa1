//! The values of one real constant at which a formula of linear arithmetic can change its truth.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::forms::deciding_forms;
use super::{Node, Operator, Term, Terms};
use crate::base::{Budget, Number, Reason};

/// The values of `constant` between which the truth of `formulas` cannot change, even with their other free
/// constants quantified. Top-level equations that define a constant are used up.
pub fn roots(
    terms: &Terms,
    formulas: &[Term],
    constant: Term,
    budget: &Budget,
) -> Result<BTreeSet<Number>, Reason> {
    let mut definitions = FxHashMap::default();
    for formula in formulas {
        if let Node::Operation(Operator::Equal, sides) = terms.node(*formula)
            && matches!(terms.node(sides[0]), Node::Apply(_, arguments) if arguments.is_empty() && sides[0] != constant)
            && let Some(value) = terms.as_number(sides[1]).or(definitions.get(&sides[1]).copied())
        {
            definitions.insert(sides[0], value);
        }
    }
    let signs = deciding_forms(terms, formulas, &definitions, |one| one == constant, budget)?;
    Ok(signs.iter().map(|form| form.get(&None).map_or(Number::ZERO, |offset| -offset)).collect())
}
