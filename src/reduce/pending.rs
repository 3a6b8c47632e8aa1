//! What formulas say of the times after the end of an unfinished trace.

use super::Reading;
use crate::mtgl::{Formula, FormulaKind};

/// Whether a formula is pending after the end, as all are but what connectives make of `true` and `false`.
pub fn is_pending_after_the_end(formula: &Formula) -> bool {
    Reading::Possibly.holds_after_the_end(formula) && !Reading::Surely.holds_after_the_end(formula)
}

impl Reading {
    /// Whether a formula counts as true after the end. Everything but `true` and `false` is pending there,
    /// so it possibly holds and does not surely hold.
    pub(super) fn holds_after_the_end(self, formula: &Formula) -> bool {
        let holds = |part: &Formula| self.holds_after_the_end(part);
        let fails = |part: &Formula| !self.opposite().holds_after_the_end(part);
        match &formula.kind {
            FormulaKind::Constant(truth) => *truth,
            FormulaKind::Not(inner) => fails(inner),
            FormulaKind::And(parts) => parts.iter().all(holds),
            FormulaKind::Or(parts) => parts.iter().any(holds),
            FormulaKind::Implies(premise, conclusion) => fails(premise) || holds(conclusion),
            FormulaKind::Iff(left, right) => holds(left) && holds(right) || fails(left) && fails(right),
            _ => self == Reading::Possibly,
        }
    }
}
