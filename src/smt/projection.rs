//! Model-based projection: from one solution of a formula to an interval of values of one constant, each of
//! which has a solution too.
//!
//! The model shows which comparisons make the formula true. The other constants are then eliminated from these.
//! Where that would multiply the comparisons, the bound that is tightest in the model is taken to stay so.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::forms::{Form, deciding_forms, is_constant, plus, single};
use super::{Cut, Interval, Node, Operator, Sort, Term, Terms};
use crate::base::{Budget, Number, Reason};

/// A constant with at most this many pairs of a lower and an upper bound is eliminated exactly.
const MOST_PAIRS: usize = 36;

/// How a form compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    Zero,
    NotPositive,
    Negative,
}

type Constraint = (Form, Sign);

struct Projection<'a> {
    terms: &'a Terms,
    model: &'a FxHashMap<Term, Number>,
    budget: &'a Budget,
    /// The truth of each formula in the model, unless it depends on a quantifier.
    truths: FxHashMap<Term, bool>,
    /// The form that each real term equals, given the truths of the conditions in it.
    forms: FxHashMap<Term, Form>,
    constraints: BTreeSet<Constraint>,
}

/// An interval around the model's value of `constant`, in which the formula can be met throughout. The model
/// must meet the formula, and give a value to each of its constants, which must all be real.
pub fn project(
    terms: &Terms,
    formula: Term,
    model: &FxHashMap<Term, Number>,
    constant: Term,
    budget: &Budget,
) -> Result<Interval, Reason> {
    let (truths, forms, constraints) = Default::default();
    let mut projection = Projection { terms, model, budget, truths, forms, constraints };
    terms.subterms(&[formula], |_| false).into_iter().try_for_each(|term| projection.evaluate(term))?;
    projection.keep_truth_of(formula)?;
    let others: BTreeSet<Term> = model.keys().copied().filter(|other| *other != constant).collect();
    for other in others.into_iter().rev() {
        budget.check()?;
        projection.eliminate(other);
    }
    let mut interval = Interval(Cut::Bottom, Cut::Top);
    for (form, sign) in &projection.constraints {
        let (factor, offset) = (&form[&Some(constant)], form.get(&None).unwrap_or(&Number::ZERO));
        let root = (-offset).checked_div(factor).unwrap_or(Number::ZERO);
        if factor.is_negative() || *sign == Sign::Zero {
            interval.0 = interval.0.max(Cut::Beside(root.clone(), *sign == Sign::Negative));
        }
        if !factor.is_negative() || *sign == Sign::Zero {
            interval.1 = interval.1.min(Cut::Beside(root, *sign != Sign::Negative));
        }
    }
    Ok(interval)
}

impl Projection<'_> {
    /// Notes the truth or form of a term whose operands have been evaluated.
    fn evaluate(&mut self, term: Term) -> Result<(), Reason> {
        if self.terms.sort(term) == Sort::Bool {
            self.truths.extend(self.truth(term).map(|truth| (term, truth)));
        } else if let Some(form) = self.form(term).transpose()? {
            self.forms.insert(term, form);
        }
        Ok(())
    }

    fn truth(&self, term: Term) -> Option<bool> {
        let (operator, operands) = match self.terms.node(term) {
            Node::Bool(truth) => return Some(*truth),
            Node::Operation(operator, operands) => (*operator, operands),
            _ => return None,
        };
        let truth = |operand: &Term| self.truths.get(operand).copied();
        match operator {
            Operator::Not => Some(!truth(&operands[0])?),
            Operator::And | Operator::Or => {
                let deciding = operator == Operator::Or;
                let is_decided = operands.iter().any(|operand| truth(operand) == Some(deciding));
                let is_known = is_decided || operands.iter().all(|operand| truth(operand).is_some());
                is_known.then_some(is_decided == deciding)
            }
            Operator::Ite => truth(&operands[if truth(&operands[0])? { 1 } else { 2 }]),
            _ if self.terms.sort(operands[0]) == Sort::Bool => {
                Some(truth(&operands[0])? == truth(&operands[1])?)
            }
            _ => {
                let order = self.value(&self.difference(operands)?).cmp(&Number::ZERO);
                Some(match operator {
                    Operator::Less => order.is_lt(),
                    Operator::AtMost => order.is_le(),
                    _ => order.is_eq(),
                })
            }
        }
    }

    fn form(&self, term: Term) -> Option<Result<Form, Reason>> {
        Some(Ok(match self.terms.node(term) {
            Node::Real(value) => single(None, value),
            Node::Apply(..) => single(Some(term), &Number::ONE),
            Node::Operation(Operator::Ite, operands) => {
                self.forms.get(&operands[if *self.truths.get(&operands[0])? { 1 } else { 2 }])?.clone()
            }
            Node::Operation(Operator::Add, operands) => {
                let add = |sum: Form, operand| Some(plus(&sum, self.forms.get(operand)?, &Number::ONE));
                operands.iter().try_fold(Form::new(), add)?
            }
            Node::Operation(Operator::Subtract, operands) => self.difference(operands)?,
            Node::Operation(Operator::Divide, _) => {
                return Some(Err(Reason::Unsupported("a division by an unknown".to_owned())));
            }
            Node::Operation(Operator::Multiply, operands) => match self.terms.as_number(operands[0]) {
                Some(factor) => plus(&Form::new(), self.forms.get(&operands[1])?, factor),
                None => return Some(Err(Reason::Unsupported("a product of two unknowns".to_owned()))),
            },
            _ => return None,
        }))
    }

    fn difference(&self, sides: &[Term]) -> Option<Form> {
        Some(plus(self.forms.get(&sides[0])?, self.forms.get(&sides[1])?, &-&Number::ONE))
    }

    fn value(&self, form: &Form) -> Number {
        form.iter().fold(Number::ZERO, |sum, (variable, factor)| {
            &sum + &(factor * variable.map_or(&Number::ONE, |variable| &self.model[&variable]))
        })
    }

    /// Adds constraints that the model meets, and under which a formula has the truth that it has in the model.
    fn keep_truth_of(&mut self, formula: Term) -> Result<(), Reason> {
        let (mut waiting, mut seen) = (vec![formula], FxHashSet::default());
        while let Some(term) = waiting.pop() {
            let (operands, truth) = (self.terms.children(term), self.truths.get(&term).copied());
            match self.terms.node(term) {
                _ if !seen.insert(term) => {}
                Node::Operation(operator @ (Operator::And | Operator::Or), _)
                    if truth == Some(*operator == Operator::Or) =>
                {
                    waiting
                        .extend(operands.iter().find(|operand| self.truths.get(operand) == truth.as_ref()));
                }
                Node::Operation(Operator::Ite, _) if self.truths.contains_key(&operands[0]) => {
                    waiting.extend([operands[0], operands[if self.truths[&operands[0]] { 1 } else { 2 }]]);
                }
                Node::Operation(operator @ (Operator::Less | Operator::AtMost | Operator::Equal), _) => {
                    if let Some(form) = self.difference(operands) {
                        match (operator, truth) {
                            (Operator::AtMost, Some(true)) => self.add(form, Sign::NotPositive),
                            (Operator::Less, Some(false)) => self.add(negated(&form), Sign::NotPositive),
                            _ => self.keep_sign_of(form),
                        }
                    }
                    waiting.extend(operands);
                }
                Node::Quantified(_) => {
                    let is_free = |one: Term| self.model.contains_key(&one);
                    for form in
                        deciding_forms(self.terms, &[term], &FxHashMap::default(), is_free, self.budget)?
                    {
                        self.keep_sign_of(form);
                    }
                }
                _ => waiting.extend(operands),
            }
        }
        Ok(())
    }

    fn keep_sign_of(&mut self, form: Form) {
        match self.value(&form).cmp(&Number::ZERO) {
            Ordering::Less => self.add(form, Sign::Negative),
            Ordering::Equal => self.add(form, Sign::Zero),
            Ordering::Greater => self.add(negated(&form), Sign::Negative),
        }
    }

    /// One without a variable is true, since the model meets it.
    fn add(&mut self, form: Form, sign: Sign) {
        if !is_constant(&form) {
            self.constraints.insert((form, sign));
        }
    }

    fn eliminate(&mut self, variable: Term) {
        let key = Some(variable);
        // Scaled so that the variable's factor is 1 in an upper bound, and -1 in a lower one.
        let scaled = |(form, sign): Constraint| {
            let size = form[&key].clone().max(-&form[&key]);
            (plus(&Form::new(), &form, &Number::ONE.checked_div(&size).unwrap_or(Number::ONE)), sign)
        };
        let with: Vec<Constraint> =
            self.constraints.extract_if(.., |(form, _)| form.contains_key(&key)).map(scaled).collect();
        if let Some((equation, _)) = with.iter().find(|(_, sign)| *sign == Sign::Zero) {
            for (form, sign) in &with {
                self.add(plus(form, equation, &-&(&form[&key] * &equation[&key])), *sign);
            }
            return;
        }
        let (mut lower, upper): (Vec<_>, Vec<_>) =
            with.into_iter().partition(|(form, _)| form[&key].is_negative());
        if lower.len() * upper.len() > MOST_PAIRS {
            lower.sort_by_cached_key(|(form, sign)| (self.value(form), *sign));
            let looser: Vec<Constraint> = lower.drain(..lower.len() - 1).collect();
            for (form, sign) in looser {
                let is_strict = sign > lower[0].1;
                let sign = if is_strict { Sign::Negative } else { Sign::NotPositive };
                self.add(plus(&form, &lower[0].0, &-&Number::ONE), sign);
            }
        }
        for (low, high) in lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high))) {
            self.add(plus(&low.0, &high.0, &Number::ONE), low.1.max(high.1));
        }
    }
}

fn negated(form: &Form) -> Form {
    plus(&Form::new(), form, &-&Number::ONE)
}
