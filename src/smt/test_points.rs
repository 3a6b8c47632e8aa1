//! Decides a formula with quantifiers over the reals, given values for its constants.
//!
//! The comparisons in a quantifier's body change their truth only at the roots of linear forms. So it is enough
//! to try those roots, and one point in each gap between them.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::forms::{Form, forms_of, normal, plus, single};
use super::{Node, Operator, Sort, Term, Terms};
use crate::base::budget::Meter;
use crate::base::{Budget, Number, Reason};

/// Of the roots that have the same value, this many are offered.
const MOST_TIES: usize = 3;

/// Evaluates formulas whose constants are real, and whose quantifiers each bind one real in linear comparisons.
struct Evaluator<'a> {
    terms: &'a Terms,
    /// Of the constants, and of the variables that are bound at present.
    values: FxHashMap<Term, Number>,
    /// For each quantifier's body, the forms with bound variables whose signs decide it.
    signs: FxHashMap<Term, Rc<BTreeSet<Form>>>,
    meter: Meter,
}

/// The values of the terms that were evaluated under the present binding. A truth is 0 or 1.
type Known = FxHashMap<Term, Number>;

/// Terms over the constants, at whose values `body` has a `truth` if they stand for `variable`. There are none if
/// it never has. They are taken at the first such value, and from a finite set that does not depend on `values`.
pub fn witnesses(
    terms: &mut Terms,
    (variable, body): (Term, Term),
    truth: bool,
    values: FxHashMap<Term, Number>,
    budget: &Budget,
) -> Result<Vec<Term>, Reason> {
    let mut evaluator = Evaluator { terms, values, signs: FxHashMap::default(), meter: budget.meter() };
    let forms = evaluator.first(variable, body, truth)?;
    let term = |form: Form| {
        let product = |(constant, factor): (Option<Term>, Number)| {
            let factor = terms.real(factor);
            constant.map_or(factor, |constant| terms.multiply(factor, constant))
        };
        let parts: Vec<Term> = form.into_iter().map(product).collect();
        terms.sum(Sort::Real, parts)
    };
    Ok(forms.into_iter().map(term).collect())
}

impl Evaluator<'_> {
    /// The forms of the first test point at which `body` has a truth.
    fn first(&mut self, variable: Term, body: Term, truth: bool) -> Result<Vec<Form>, Reason> {
        for (value, forms) in self.test_points(variable, body)? {
            self.values.insert(variable, value);
            if self.holds(body, &mut Known::default())? == truth {
                return Ok(forms);
            }
        }
        Ok(Vec::new())
    }

    /// The roots and the points between and beyond them, in rising order, each with some forms that have its value.
    fn test_points(&mut self, variable: Term, body: Term) -> Result<Vec<(Number, Vec<Form>)>, Reason> {
        let mut roots = BTreeMap::<Number, Vec<Form>>::new();
        for form in self.signs(body)?.iter() {
            let Some(scale) =
                form.get(&Some(variable)).and_then(|factor| (-&Number::ONE).checked_div(factor))
            else {
                continue;
            };
            let root = plus(&single(Some(variable), &Number::ONE), form, &scale);
            let parts =
                root.iter().map(|(one, factor)| factor * one.map_or(&Number::ONE, |one| &self.values[&one]));
            roots.entry(parts.fold(Number::ZERO, |sum, part| &sum + &part)).or_default().push(root);
        }
        // Later constants belong to edges, whose lives are the ones that decide a match.
        roots.values_mut().for_each(|ties| ties.sort_by(|a, b| b.keys().last().cmp(&a.keys().last())));
        roots.values_mut().for_each(|ties| ties.truncate(MOST_TIES));
        let mut points: Vec<(Number, Vec<Form>)> = Vec::new();
        let (one, half) = (single(None, &Number::ONE), Number::ratio(1, 2));
        for (value, ties) in roots {
            points.push(match points.last() {
                None => (&value - &Number::ONE, vec![plus(&ties[0], &one, &-&Number::ONE)]),
                Some((before, forms)) => {
                    let middle = |form| plus(&Form::new(), &plus(form, &ties[0], &Number::ONE), &half);
                    (&(before + &value) * &half, forms.iter().map(middle).collect())
                }
            });
            points.push((value, ties));
        }
        let (last, form) = points
            .last()
            .map_or((Number::ZERO, Form::new()), |(value, ties)| (value.clone(), ties[0].clone()));
        points.push((&last + &Number::ONE, vec![plus(&form, &one, &Number::ONE)]));
        Ok(points)
    }

    fn signs(&mut self, body: Term) -> Result<Rc<BTreeSet<Form>>, Reason> {
        if let Some(known) = self.signs.get(&body) {
            return Ok(Rc::clone(known));
        }
        let terms = self.terms;
        let is_variable = |term: &Term| matches!(terms.node(*term), Node::Variable(_));
        let variables = |form: &Form| form.keys().flatten().filter(|term| is_variable(term)).count();
        let (mut signs, mut moving, mut forms) = (BTreeSet::new(), BTreeSet::new(), FxHashMap::default());
        let mut waiting = vec![body];
        for term in terms.subterms(&[body], |term| matches!(terms.node(term), Node::Quantified(_))) {
            let operands = terms.children(term);
            waiting.extend(operands);
            if is_variable(&term)
                || terms.sort(term) == Sort::Real && operands.iter().any(|one| moving.contains(one))
            {
                moving.insert(term);
            } else if operands.iter().any(|side| moving.contains(side)) {
                let is_done = |one: Term| forms.contains_key(&one) || terms.sort(one) != Sort::Real;
                for part in terms.subterms(operands, is_done) {
                    forms.insert(part, forms_of(terms, part, &forms)?);
                }
                for left in &forms[&operands[0]] {
                    signs.extend(
                        forms[&operands[1]]
                            .iter()
                            .filter_map(|right| normal(plus(left, right, &-&Number::ONE))),
                    );
                }
            }
        }
        for inner in BTreeSet::from_iter(waiting) {
            let Node::Quantified(quantifier) = terms.node(inner) else { continue };
            let (key, inside) = (Some(quantifier.variables[0]), self.signs(quantifier.body)?);
            let (with, without): (Vec<&Form>, Vec<&Form>) =
                inside.iter().partition(|form| form.contains_key(&key));
            signs.extend(without.into_iter().cloned());
            for outer in with.iter().filter(|form| variables(form) > 1) {
                self.meter.step()?;
                let cancel =
                    |other: &&Form| normal(plus(outer, other, &(-&outer[&key]).checked_div(&other[&key])?));
                signs.extend(with.iter().filter_map(cancel));
            }
        }
        signs.retain(|form| variables(form) > 0);
        Ok(Rc::clone(self.signs.entry(body).or_insert(Rc::new(signs))))
    }

    fn holds(&mut self, formula: Term, known: &mut Known) -> Result<bool, Reason> {
        Ok(!self.value(formula, known)?.is_zero())
    }

    fn value(&mut self, term: Term, known: &mut Known) -> Result<Number, Reason> {
        self.meter.step()?;
        let number = |truth: bool| if truth { Number::ONE } else { Number::ZERO };
        let value = match (self.terms.node(term), known.get(&term)) {
            (_, Some(value)) | (Node::Real(value) | Node::Int(value), _) => return Ok(value.clone()),
            (Node::Bool(truth), _) => return Ok(number(*truth)),
            (Node::Variable(_) | Node::Apply(..), _) => return Ok(self.values[&term].clone()),
            (Node::Quantified(one), _) => {
                number(self.first(one.variables[0], one.body, !one.universal)?.is_empty() == one.universal)
            }
            (Node::Operation(operator @ (Operator::And | Operator::Or), parts), _) => {
                let (deciding, mut is_decided) = (*operator == Operator::Or, false);
                for part in parts {
                    is_decided = is_decided || self.holds(*part, known)? == deciding;
                }
                number(is_decided == deciding)
            }
            (Node::Operation(Operator::Ite, parts), _) => {
                let chosen = if self.holds(parts[0], known)? { 1 } else { 2 };
                self.value(parts[chosen], known)?
            }
            (Node::Operation(operator, operands), _) => {
                let values: Vec<Number> =
                    operands.iter().map(|one| self.value(*one, known)).collect::<Result<_, _>>()?;
                match operator {
                    Operator::Not => number(values[0].is_zero()),
                    Operator::Equal => number(values[0] == values[1]),
                    Operator::Distinct => number(BTreeSet::from_iter(&values).len() == values.len()),
                    Operator::Less => number(values[0] < values[1]),
                    Operator::AtMost => number(values[0] <= values[1]),
                    Operator::Subtract => &values[0] - &values[1],
                    Operator::Multiply => &values[0] * &values[1],
                    Operator::Divide => values[0].checked_div(&values[1]).unwrap_or(Number::ZERO),
                    _ => values.iter().fold(Number::ZERO, |sum, value| &sum + value),
                }
            }
        };
        known.insert(term, value.clone());
        Ok(value)
    }
}
