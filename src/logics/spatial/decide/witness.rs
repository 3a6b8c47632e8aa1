//! Deciding a `check`, with the values and the split that show why.

use super::Checker;
use crate::base::Reason;
use crate::logics::spatial::environment::Values;
use crate::logics::spatial::graph::{Graph, Value};
use crate::logics::spatial::index::{Index, Part};
use crate::logics::spatial::program::{Formula, FormulaId, Variable};
use crate::logics::spatial::session::Attempt;

/// The verdict on a closed formula, and its evidence.
#[derive(Debug, Default)]
pub struct Witness {
    pub holds: bool,
    /// Values for the leading `exists` if it holds, or for the leading `forall` if not.
    pub bindings: Vec<(Variable, Value)>,
    /// If it holds and is a composition, a part for each operand.
    pub split: Vec<Graph>,
}

impl Checker<'_, '_> {
    /// Decides a closed formula on the whole graph.
    pub fn check(&mut self, formula: FormulaId) -> Attempt<Witness> {
        let (variables, body, truth) = match self.analysis.program.formula(formula) {
            Formula::Exists(variables, body) => (&variables[..], *body, true),
            Formula::Forall(variables, body) => (&variables[..], *body, false),
            _ => (&[][..], formula, true),
        };
        let (mut values, mut split) = (Values::new(), Vec::new());
        let found = self.try_values(variables, body, truth, &Part::all(), |this| {
            let found = match this.analysis.program.formula(body) {
                Formula::Compose(operands) if truth => {
                    this.replayed_split(operands)?.map(|parts| split = parts).is_some()
                }
                _ => this.holds(body, &Part::all())? == truth,
            };
            if found {
                values = this.environment.values(variables);
            }
            Ok(found)
        })?;
        Ok(Witness {
            holds: found == truth,
            bindings: variables.iter().copied().zip(values).collect(),
            split,
        })
    }

    fn replayed_split(&mut self, operands: &[FormulaId]) -> Attempt<Option<Vec<Graph>>> {
        let program = &self.analysis.program;
        let flat = program.flatten(operands);
        let Some(mut parts) = self.split(&flat, &Part::all())? else { return Ok(None) };
        self.trim_routes(&flat, &mut parts)?;
        let mut parts = parts.iter().map(|part| self.index.extract(part));
        let mut gather = |operand: &FormulaId| {
            sum(&parts.by_ref().take(program.flatten(&[*operand]).len()).collect::<Vec<_>>())
        };
        let graphs: Vec<Graph> = operands.iter().map(&mut gather).collect();
        if self.replays(operands, &graphs)? {
            Ok(Some(graphs))
        } else {
            Err(Reason::Disagreement("the split that was found fails its replay".to_owned()))
        }
    }

    /// The solver puts the edges that no route uses anywhere. This moves them to one operand that can take them.
    fn trim_routes(&mut self, operands: &[FormulaId], parts: &mut [Part]) -> Attempt<()> {
        let takers =
            (0..operands.len()).filter(|position| self.analysis.facts(operands[*position]).is_upward);
        let Some(taker) = takers.max_by_key(|position| self.analysis.is_true(operands[*position])) else {
            return Ok(());
        };
        let mut kept = Vec::new();
        for position in (0..operands.len()).filter(|position| *position != taker) {
            if let Some(route) = self.route(operands[position], &parts[position])? {
                parts[position] = Part::only(&route);
            }
            kept.extend(self.index.extract(&parts[position]).edges());
        }
        parts[taker] = Part::all().minus(&kept);
        Ok(())
    }

    /// Whether the graphs add up to the whole, and each satisfies its operand when it is checked on its own.
    fn replays(&mut self, operands: &[FormulaId], graphs: &[Graph]) -> Attempt<bool> {
        for (operand, graph) in operands.iter().zip(graphs) {
            let index = Index::new(graph.clone());
            if !Checker::new(self.analysis, &index, self.environment, self.session)
                .holds(*operand, &Part::all())?
            {
                return Ok(false);
            }
        }
        Ok(sum(graphs) == *self.index.graph())
    }
}

fn sum(graphs: &[Graph]) -> Graph {
    graphs.iter().flat_map(Graph::edges).copied().collect()
}
