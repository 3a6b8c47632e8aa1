//! Functions in formulas. A solver can work out arithmetic, and has to look the others up in tables.

use std::collections::{BTreeMap, BTreeSet};

use super::Vocabulary;
use super::vocabulary::Partial;
use crate::base::{Function, Literal, Number, Reason, ValueSort};
use crate::smt::{Node, Operator, Term, Terms};

/// No more choices of arguments than this are listed for one call.
pub const MOST_CHOICES: usize = 100_000;

/// A divisor that can take more values than this is left to non-linear arithmetic.
const MOST_DIVISORS: usize = 200;

/// How many of a divisor's subterms are looked at.
const MOST_PARTS: usize = 20_000;

/// The arguments that a call can have and for which it has a result, each with that result.
pub type Table = Vec<(Vec<Literal>, Literal)>;

impl Vocabulary {
    /// The result that a table has for some arguments.
    pub fn look_up(&mut self, table: &Table, sort: ValueSort, arguments: &[Term]) -> Partial {
        let mut by_result: BTreeMap<&Literal, Vec<Term>> = BTreeMap::new();
        for (literals, result) in table {
            let literals = Vec::from_iter(literals.iter().map(|literal| self.literal(literal)));
            let equalities = Vec::from_iter(
                arguments.iter().zip(literals).map(|(one, other)| self.terms.equal(*one, other)),
            );
            by_result.entry(result).or_default().push(self.terms.and(equalities));
        }
        let (mut value, mut cases) = (Partial::missing(&mut self.terms, sort).value, Vec::new());
        for (result, rows) in by_result {
            let (applies, result) = (self.terms.or(rows), self.literal(result));
            value = self.terms.ite(applies, result, value);
            cases.push(applies);
        }
        Partial { present: self.terms.or(cases), value }
    }

    /// The result of `abs` or of a division. Any other function is refused.
    pub fn function(&mut self, function: &Function, arguments: &[Term]) -> Result<Partial, Reason> {
        let terms = &mut self.terms;
        let zero = terms.real(0);
        match (function, arguments) {
            (Function::Abs, &[number]) => {
                let (is_negative, opposite) = (terms.less(number, zero), terms.subtract(zero, number));
                Ok(Partial::of(terms.ite(is_negative, opposite, number)))
            }
            (Function::Divide, &[dividend, divisor]) => {
                let is_zero = terms.equal(divisor, zero);
                Ok(Partial { present: terms.not(is_zero), value: quotient(terms, dividend, divisor) })
            }
            _ => Err(Reason::Unsupported(format!(
                "`{}` needs known arguments, but here one may be unknown, skewed or yet to be found",
                function.name()
            ))),
        }
    }
}

/// A count, as in an average, takes few values. Case by case the quotient is then linear.
fn quotient(terms: &mut Terms, dividend: Term, divisor: Term) -> Term {
    let Some(divisors) = possible_values(terms, divisor, &mut { MOST_PARTS }) else {
        return terms.divide(dividend, divisor);
    };
    divisors.into_iter().fold(terms.real(0), |otherwise, value| {
        let value = terms.real(value);
        let (applies, then) = (terms.equal(divisor, value), terms.divide(dividend, value));
        terms.ite(applies, then, otherwise)
    })
}

/// A superset of the values of a term that only adds up and chooses among numbers.
fn possible_values(terms: &Terms, term: Term, parts_left: &mut usize) -> Option<BTreeSet<Number>> {
    *parts_left = parts_left.checked_sub(1)?;
    let values = match terms.node(term) {
        Node::Real(number) => BTreeSet::from([number.clone()]),
        Node::Operation(Operator::Ite, parts) => {
            &possible_values(terms, parts[1], parts_left)? | &possible_values(terms, parts[2], parts_left)?
        }
        Node::Operation(Operator::Add, parts) => {
            parts.iter().try_fold(BTreeSet::from([Number::ZERO]), |sums, part| {
                let values = possible_values(terms, *part, parts_left)?;
                let sums: BTreeSet<_> =
                    sums.iter().flat_map(|sum| values.iter().map(move |value| sum + value)).collect();
                (sums.len() <= MOST_DIVISORS).then_some(sums)
            })?
        }
        _ => return None,
    };
    (values.len() <= MOST_DIVISORS).then_some(values)
}

/// Each choice of some arguments, followed by each value of the next one.
pub fn extended(choices: &[Vec<Literal>], values: &BTreeSet<Literal>) -> Vec<Vec<Literal>> {
    let pairs = choices.iter().flat_map(|choice| values.iter().map(move |value| (choice, value)));
    pairs.map(|(choice, value)| [choice, std::slice::from_ref(value)].concat()).collect()
}
