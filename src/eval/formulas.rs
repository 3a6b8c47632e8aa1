//! The truth of formulas.

use super::{Binding, Evaluated, Evaluator, Quantifier, Truth};
use crate::base::Number;
use crate::mtgl::{Formula, FormulaKind};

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
