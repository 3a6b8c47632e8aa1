//! What a residual keeps for those who read it as an exported formula: every candidate, with a label.

use super::PartialEvaluator;
use crate::base::Span;
use crate::condition::Pattern;
use crate::residual::{Node, Residual};

impl PartialEvaluator<'_> {
    /// A junction in which a constant does not swallow the other parts.
    pub(super) fn keeping(&mut self, decisive: bool, mut parts: Vec<Residual>) -> Residual {
        if parts.iter().any(|part| !matches!(part, Residual::Constant(_))) {
            for part in parts.iter_mut().filter(|part| part.is(decisive)) {
                let remark = self.builder.node(Node::Remark(None, "settled by matching alone".to_owned()));
                *part = if decisive { remark } else { self.builder.not(remark) };
            }
        }
        self.builder.junction(decisive, parts)
    }

    /// A residual, with the part of the property that it stems from.
    pub(super) fn labelled(&mut self, span: Span, residual: Residual) -> Residual {
        let remark = self.builder.node(Node::Remark(Some(span), String::new()));
        self.builder.all([remark, residual])
    }

    /// That the bound candidate of a pattern `matches`, with the pattern and the candidate's elements.
    pub(super) fn labelled_candidate(&mut self, pattern: &Pattern, matches: Residual) -> Residual {
        let (history, reduction) = (self.bindings.history, self.bindings.plan.reduction);
        let bound = pattern.fresh.iter().map(|variable| {
            let id = history.ids.get(self.bindings.element(*variable).id);
            format!("{} = {id}", reduction.variable(*variable).name)
        });
        let bound = bound.collect::<Vec<_>>().join(", ");
        let words = if bound.is_empty() { bound } else { format!(" with {bound}") };
        let remark = self.builder.node(Node::Remark(Some(pattern.span), words));
        self.builder.all([remark, matches])
    }
}
