//! Facts about each formula, inferred from those of its operands.

use super::need::{NOTHING, Need};
use super::size::Size;
use crate::logics::spatial::program::{Atom, Formula, FormulaId, Program, Variable};

/// What is true of a formula on every graph and for all values.
#[derive(Clone, Debug, PartialEq)]
pub struct Facts {
    /// Where it is false, and where it is true.
    sizes: [Size; 2],
    needs: [Need; 2],
    /// The variables that its value depends on, also through the recursions that it calls. Sorted.
    pub free: Vec<Variable>,
    /// The recursions around it that its value depends on. Sorted.
    pub open: Vec<usize>,
    /// More edges never make it false.
    pub is_upward: bool,
    /// Fewer edges never make it false.
    is_downward: bool,
    pub ignores_graph: bool,
    /// It is built from single edges, so the subgraphs that satisfy it can be found by matching.
    pub is_listable: bool,
}

impl Facts {
    /// The edge counts of the graphs on which it has this truth value.
    pub fn size(&self, truth: bool) -> Size {
        self.sizes[usize::from(truth)]
    }

    /// What follows if it has this truth value.
    pub fn need(&self, truth: bool) -> &Need {
        &self.needs[usize::from(truth)]
    }
}

/// The facts about all formulas. A recursive call starts out as `false` does: upward closed, true of no
/// size and without captured variables. In each later round it takes these from its definition's body.
pub fn infer(program: &Program) -> Vec<Facts> {
    let mut previous = Vec::new();
    loop {
        let mut inference = Inference { program, facts: Vec::new(), previous: &previous };
        for formula in &program.formulas {
            let facts = inference.facts_of(formula);
            inference.facts.push(facts);
        }
        if inference.facts == previous {
            return previous;
        }
        previous = inference.facts;
    }
}

struct Inference<'a> {
    program: &'a Program,
    facts: Vec<Facts>,
    previous: &'a [Facts],
}

impl Inference<'_> {
    fn facts_of(&self, formula: &Formula) -> Facts {
        let operands: Vec<&Facts> = formula.operands().iter().map(|operand| self.get(*operand)).collect();
        let all = |fact: fn(&Facts) -> bool| operands.iter().all(|operand| fact(operand));
        let sizes = |truth: bool| operands.iter().map(move |operand| operand.size(truth));
        let needs = |truth: bool| operands.iter().map(move |operand| operand.need(truth).clone());
        let mut facts = Facts {
            sizes: [Size::ANY; 2],
            needs: [NOTHING.clone(), NOTHING.clone()],
            free: operands.iter().flat_map(|operand| &operand.free).copied().collect(),
            open: operands.iter().flat_map(|operand| &operand.open).copied().collect(),
            is_upward: all(|operand| operand.is_upward),
            is_downward: all(|operand| operand.is_downward),
            ignores_graph: all(|operand| operand.ignores_graph),
            is_listable: false,
        };
        match formula {
            Formula::Truth(truth) => {
                facts.sizes[usize::from(!truth)] = Size::NONE;
                facts.needs[usize::from(!truth)] = Need::any([]);
                facts.is_listable = !truth;
            }
            Formula::Nil => {
                facts.sizes = [Size::SOME, Size::exactly(0)];
                (facts.is_upward, facts.ignores_graph, facts.is_listable) = (false, false, true);
            }
            Formula::Edge(atoms) => {
                facts.sizes[1] = Size::exactly(1);
                facts.needs[1] = Need::Edge(atoms.map(Some));
                facts.free.extend(variables(atoms));
                (facts.is_upward, facts.is_downward) = (false, false);
                (facts.ignores_graph, facts.is_listable) = (false, true);
            }
            Formula::Equal(left, right) => {
                facts.needs = [false, true].map(|equal| Need::Compare(*left, *right, equal));
                facts.free.extend(variables(&[*left, *right]));
            }
            Formula::Not(_) => {
                facts.sizes = [true, false].map(|truth| operands[0].size(truth));
                facts.needs = [true, false].map(|truth| operands[0].need(truth).clone());
                (facts.is_upward, facts.is_downward) = (facts.is_downward, facts.is_upward);
            }
            Formula::And(_) => {
                facts.sizes = [Size::join(sizes(false)), Size::meet(sizes(true))];
                facts.needs = [Need::any(needs(false)), Need::all(needs(true))];
                facts.is_listable = facts.open.is_empty() && !all(|operand| !operand.is_listable);
            }
            Formula::Or(_) => {
                facts.sizes = [Size::meet(sizes(false)), Size::join(sizes(true))];
                facts.needs = [Need::all(needs(false)), Need::any(needs(true))];
                facts.is_listable = all(|operand| operand.is_listable);
            }
            Formula::Iff(..) => {
                (facts.is_upward, facts.is_downward) = (facts.ignores_graph, facts.ignores_graph)
            }
            Formula::Compose(_) => {
                facts.sizes[1] = Size::sum(sizes(true));
                facts.needs[1] = Need::all(needs(true));
                facts.is_upward = !all(|operand| !operand.is_upward);
                facts.is_listable = all(|operand| operand.is_listable);
            }
            Formula::Exists(bound, _) | Formula::Forall(bound, _) => {
                facts.sizes = operands[0].sizes;
                facts.needs = [false, true].map(|truth| operands[0].need(truth).hiding(bound));
                facts.free.retain(|variable| !bound.contains(variable));
                facts.is_listable = operands[0].is_listable && matches!(formula, Formula::Exists(..));
            }
            Formula::Call(call) => {
                let definition = &self.program.definitions[call.definition];
                if call.is_recursive {
                    (facts.is_downward, facts.ignores_graph) = (false, false);
                    facts.sizes[1] = Size::NONE;
                    if let Some(body) = self.previous.get(definition.body.0) {
                        (facts.free, facts.open) = (body.free.clone(), body.open.clone());
                        facts.is_upward = body.is_upward;
                        // An upper bound could grow for ever.
                        facts.sizes[1] = Size::sum([body.size(true), Size::ANY]);
                    }
                    facts.open.push(call.definition);
                } else {
                    facts = self.get(definition.body).clone();
                    facts.needs =
                        facts.needs.map(|need| need.called(&definition.parameters, &call.arguments));
                    facts.open.retain(|open| *open != call.definition);
                }
                facts.free.retain(|variable| !definition.parameters.contains(variable));
                facts.free.extend(variables(&call.arguments));
            }
        }
        facts.free.sort_unstable();
        facts.free.dedup();
        facts.open.sort_unstable();
        facts.open.dedup();
        facts
    }

    fn get(&self, formula: FormulaId) -> &Facts {
        &self.facts[formula.0]
    }
}

fn variables(atoms: &[Atom]) -> impl Iterator<Item = Variable> {
    atoms.iter().copied().filter_map(Atom::variable)
}
