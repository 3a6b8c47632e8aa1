//! How a definition recurses, and whether it is reachability.

use super::{Analysis, Need, Size};
use crate::logics::spatial::program::{Atom, Call, Definition, Formula, FormulaId, Variable};

/// Where the recursive calls of a definition stand, if it has any.
pub struct Shape {
    /// Each stands beside an operand that needs an edge, and so is on a smaller graph.
    pub spends_edges: bool,
    /// None is under a split or another recursion.
    pub keeps_graph: bool,
    /// Some call is under a composition of two or more operands that cannot be listed.
    pub splits_freely: bool,
    /// The positions of the parameters that some call does not pass on as they are.
    pub changing: Vec<usize>,
    pub reachability: Option<Reachability>,
}

/// A recursion whose base cases ignore the graph, and whose other cases cross one edge.
pub struct Reachability {
    /// The one parameter that changes.
    pub here: Variable,
    pub steps: Vec<Step>,
    /// The other variables that the steps depend on.
    pub step_inputs: Vec<Variable>,
    /// The other variables that the whole body depends on.
    pub inputs: Vec<Variable>,
}

/// One case `exists next, others. conditions and edge | R[next]`.
pub struct Step {
    pub next: Variable,
    pub others: Vec<Variable>,
    /// What must hold of the one edge: the operand first, and then the conditions.
    pub formulas: Vec<FormulaId>,
    /// Their free variables.
    pub free: Vec<Variable>,
    /// Whether the edge may be crossed from its source, and from its target.
    pub directions: [bool; 2],
}

impl Shape {
    pub(super) fn of(analysis: &Analysis, index: usize) -> Shape {
        let definition = &analysis.program.definitions[index];
        let walk = Walk { analysis, index, definition };
        let mut shape = Shape {
            spends_edges: true,
            keeps_graph: true,
            splits_freely: false,
            changing: Vec::new(),
            reachability: None,
        };
        walk.visit_calls(definition.body, false, false, &mut shape);
        if let [position] = shape.changing[..] {
            shape.reachability = walk.reachability(position);
        }
        shape
    }
}

struct Walk<'a> {
    analysis: &'a Analysis,
    index: usize,
    definition: &'a Definition,
}

impl Walk<'_> {
    fn visit_calls(&self, formula: FormulaId, has_spent: bool, has_moved: bool, shape: &mut Shape) {
        let program = &self.analysis.program;
        match program.formula(formula) {
            _ if !self.analysis.facts(formula).open.contains(&self.index) => {}
            Formula::Call(call) if call.definition == self.index => {
                shape.spends_edges &= has_spent;
                shape.keeps_graph &= !has_moved;
                for (position, parameter) in self.definition.parameters.iter().enumerate() {
                    if call.arguments[position] != Atom::Variable(*parameter)
                        && !shape.changing.contains(&position)
                    {
                        shape.changing.push(position);
                    }
                }
            }
            Formula::Call(call) if !call.is_recursive => {
                self.visit_calls(program.definitions[call.definition].body, has_spent, true, shape);
            }
            Formula::Compose(operands) => {
                let spends =
                    |operand: &FormulaId| usize::from(self.analysis.facts(*operand).size(true).least > 0);
                let spenders: usize = operands.iter().map(spends).sum();
                let unlisted = operands.iter().filter(|operand| !self.analysis.facts(**operand).is_listable);
                shape.splits_freely |= unlisted.count() > 1;
                for operand in operands {
                    self.visit_calls(*operand, has_spent || spenders > spends(operand), true, shape);
                }
            }
            other => other
                .operands()
                .into_iter()
                .for_each(|operand| self.visit_calls(operand, has_spent, has_moved, shape)),
        }
    }

    fn reachability(&self, position: usize) -> Option<Reachability> {
        let here = self.definition.parameters[position];
        let steps = self.steps(self.definition.body, position, &[], &[])?;
        let mut step_inputs: Vec<Variable> = Vec::new();
        for step in &steps {
            let is_own =
                |variable: &&Variable| [here, step.next].contains(variable) || step.others.contains(variable);
            step_inputs.extend(step.free.iter().filter(|variable| !is_own(variable)));
        }
        let mut inputs = self.analysis.facts(self.definition.body).free.clone();
        inputs.retain(|variable| *variable != here);
        Some(Reachability { here, steps, step_inputs, inputs })
    }

    /// The steps among the cases of a formula, or `None` if some case is neither a step nor a base case.
    fn steps(
        &self,
        formula: FormulaId,
        position: usize,
        bound: &[Variable],
        conditions: &[FormulaId],
    ) -> Option<Vec<Step>> {
        let ignores_graph = |formula: &FormulaId| self.analysis.facts(*formula).ignores_graph;
        match self.analysis.program.formula(formula) {
            _ if ignores_graph(&formula) => Some(Vec::new()),
            Formula::Or(cases) => {
                let steps = cases.iter().map(|case| self.steps(*case, position, bound, conditions));
                Some(steps.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
            }
            Formula::Exists(more, body) => self.steps(*body, position, &[bound, more].concat(), conditions),
            Formula::And(operands) => {
                let (more, rest): (Vec<_>, Vec<_>) = operands.iter().copied().partition(ignores_graph);
                let [only] = rest[..] else { return None };
                self.steps(only, position, bound, &[conditions, &more].concat())
            }
            Formula::Compose(operands) => {
                let [first, second] = operands[..] else { return None };
                let (edge, call) = self
                    .own_call(second)
                    .map(|call| (first, call))
                    .or(self.own_call(first).map(|call| (second, call)))?;
                let Atom::Variable(next) = call.arguments[position] else { return None };
                let facts = self.analysis.facts(edge);
                if !(bound.contains(&next) && facts.is_listable && facts.size(true) == Size::exactly(1)) {
                    return None;
                }
                let directions = directions(facts.need(true), self.definition.parameters[position], next)?;
                let formulas = [&[edge], conditions].concat();
                let free = formulas
                    .iter()
                    .flat_map(|formula| &self.analysis.facts(*formula).free)
                    .copied()
                    .collect();
                let others = bound.iter().copied().filter(|variable| *variable != next).collect();
                Some(vec![Step { next, others, formulas, free, directions }])
            }
            _ => None,
        }
    }

    fn own_call(&self, formula: FormulaId) -> Option<&Call> {
        match self.analysis.program.formula(formula) {
            Formula::Call(call) if call.definition == self.index => Some(call),
            _ => None,
        }
    }
}

/// Which ways round the needed edge may lie, if its ends must be `here` and `next`.
fn directions(need: &Need, here: Variable, next: Variable) -> Option<[bool; 2]> {
    match need {
        Need::Edge([_, Some(Atom::Variable(source)), Some(Atom::Variable(target))]) => {
            let ways = [(here, next), (next, here)].map(|ends| ends == (*source, *target));
            ways.contains(&true).then_some(ways)
        }
        Need::All(needs) => needs.iter().find_map(|need| directions(need, here, next)),
        Need::Any(needs) => needs.iter().try_fold([false; 2], |ways, need| {
            directions(need, here, next).map(|more| [ways[0] || more[0], ways[1] || more[1]])
        }),
        _ => None,
    }
}
