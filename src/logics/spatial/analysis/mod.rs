//! What can be told of formulas without a graph.

mod facts;
mod need;
mod recursion;
mod size;
mod transducer;

pub use facts::Facts;
pub use need::{Frontier, NOTHING, Need, Situation};
pub use recursion::{Reachability, Shape, Step};
pub use size::Size;

use super::program::{Formula, FormulaId, Program};

/// A program with the facts about each of its formulas and definitions.
pub struct Analysis {
    pub program: Program,
    facts: Vec<Facts>,
    /// By definition.
    pub shapes: Vec<Shape>,
    /// By recursion of transducers.
    accepted: Vec<transducer::Accepted>,
}

impl Analysis {
    /// Analyses a program.
    pub fn new(program: Program) -> Analysis {
        let mut analysis =
            Analysis { facts: facts::infer(&program), program, shapes: Vec::new(), accepted: Vec::new() };
        analysis.shapes =
            (0..analysis.program.definitions.len()).map(|at| Shape::of(&analysis, at)).collect();
        for recursion in &analysis.program.recursions {
            let accepted = analysis.accepted(&recursion.body);
            analysis.accepted.push(accepted);
        }
        analysis
    }

    /// The facts about a formula.
    pub fn facts(&self, formula: FormulaId) -> &Facts {
        &self.facts[formula.0]
    }

    /// The edge counts that a composition of these operands admits.
    pub fn total_size(&self, operands: &[FormulaId]) -> Size {
        Size::sum(operands.iter().map(|operand| self.facts(*operand).size(true)))
    }

    /// The position of an operand whose subgraphs can be listed, so that it needs no split.
    pub fn listable_operand(&self, operands: &[FormulaId]) -> Option<usize> {
        operands.iter().position(|operand| self.facts(*operand).is_listable)
    }

    /// The position of a `true` that adds nothing, as another operand can take its edges.
    pub fn idle_operand(&self, operands: &[FormulaId]) -> Option<usize> {
        let upward = operands.iter().filter(|operand| self.facts(**operand).is_upward).count();
        operands.iter().rposition(|operand| upward > 1 && self.is_true(*operand))
    }

    /// Whether a formula is the constant `true`.
    pub fn is_true(&self, formula: FormulaId) -> bool {
        matches!(self.program.formula(formula), Formula::Truth(true))
    }

    /// The recursions around a formula that it calls, and that may call themselves on the same graph.
    /// Its value depends on how far these have been iterated.
    pub fn unsettled(&self, formula: FormulaId) -> impl Iterator<Item = usize> {
        self.facts(formula).open.iter().copied().filter(|definition| !self.shapes[*definition].spends_edges)
    }
}
