//! The truth of formulas.

use super::{Binding, Evaluated, Evaluator, Quantifier, Truth};
use crate::base::{Literal, Number};
use crate::mtgl::{Expression, Formula, FormulaKind, Test};

impl<'a> Evaluator<'a> {
    /// The truth of a part of the property, at a time not before the start at which the held elements are alive.
    pub fn truth(&self, formula: &'a Formula, binding: &Binding, at: &Number) -> Evaluated<Truth> {
        self.step()?;
        let truth = |part| self.truth(part, binding, at);
        Ok(match &formula.kind {
            FormulaKind::Constant(holds) => Truth::from(*holds),
            FormulaKind::Not(inner) => !truth(inner)?,
            FormulaKind::And(parts) => !greatest(parts.iter().map(|part| Ok(!truth(part)?)))?,
            FormulaKind::Or(parts) => greatest(parts.iter().map(truth))?,
            FormulaKind::Implies(left, right) => match truth(left)? {
                Truth::Violated => Truth::Holds,
                left => truth(right)?.max(!left),
            },
            FormulaKind::Iff(left, right) => {
                let (left, right) = (truth(left)?, truth(right)?);
                left.min(right).max((!left).min(!right))
            }
            _ if self.is_unknown(at) => Truth::Pending,
            FormulaKind::Compare { left, comparison, right } => {
                let sides = self.value(left, binding, at)?.zip(self.value(right, binding, at)?);
                sides.is_some_and(|(left, right)| comparison.accepts(left.cmp(&right))).into()
            }
            FormulaKind::Test { test, arguments } => self.test(test, arguments, binding, at)?.into(),
            #[cfg(test)]
            FormulaKind::Path(path) if self.is_naive() => self.has_any_walk(path, binding, at)?.into(),
            FormulaKind::Path(path) => self.walk_of(path, binding, at)?.is_some().into(),
            FormulaKind::Same { left, right, equal } => {
                ((binding.element(*left) == binding.element(*right)) == *equal).into()
            }
            FormulaKind::Alive(variable) => self.timeline.is_alive(binding.element(*variable), at).into(),
            FormulaKind::Forget { released, body } => self.truth(body, &binding.releasing(released), at)?,
            FormulaKind::Let { variable, value, body } => {
                self.truth(body, &binding.with_value(*variable, self.value(value, binding, at)?), at)?
            }
            FormulaKind::Quantified { universal, mode, pattern, body } => {
                self.quantified(Quantifier { universal: *universal, mode, pattern, body }, binding, at)?
            }
            FormulaKind::Until { .. } | FormulaKind::Eventually { .. } | FormulaKind::Always { .. } => {
                self.temporal(formula, binding, at)?
            }
        })
    }

    fn test(
        &self,
        test: &Test,
        arguments: &'a [Expression],
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<bool> {
        let values = self.arguments(arguments, binding, at)?;
        Ok(match test {
            Test::Null(is_null) => values[0].is_none() == *is_null,
            Test::Among => values[0].is_some() && values[1..].contains(&values[0]),
            Test::Holds(function) => super::terms::apply(function, values) == Some(Literal::Bool(true)),
        })
    }
}

/// "There is": the greatest truth, without looking past the first that holds.
fn greatest(truths: impl Iterator<Item = Evaluated<Truth>>) -> Evaluated<Truth> {
    let mut best = Truth::Violated;
    for truth in truths {
        best = best.max(truth?);
        if best == Truth::Holds {
            break;
        }
    }
    Ok(best)
}
