//! Compositions on a concrete graph: operands of single edges are matched, and the solver places the rest.

use super::{Checker, MAX_CACHED, encode};
use crate::logics::spatial::analysis::Size;
use crate::logics::spatial::graph::Edge;
use crate::logics::spatial::index::Part;
use crate::logics::spatial::program::{Formula, FormulaId};
use crate::logics::spatial::rules::Rule;
use crate::logics::spatial::session::Attempt;
use crate::logics::spatial::subgraphs::subgraphs;

/// Looks at a match, and says whether the search is over.
type Visitor<'v, C> = &'v mut dyn FnMut(&mut C, &[Edge]) -> Attempt<bool>;

impl Checker<'_, '_> {
    /// A part for each operand that satisfies it, such that they add up to `part`.
    pub(super) fn split(&mut self, operands: &[FormulaId], part: &Part) -> Attempt<Option<Vec<Part>>> {
        let (size, total) = (self.index.size(part), self.analysis.total_size(operands));
        // Recursion ends by the lower bound, so that one holds under any rules.
        if size < total.least || size > total.most && self.session.uses(Rule::Bounds) {
            return Ok(None);
        }
        if size == 0 || operands.len() == 1 {
            return Ok(self.all_are(true, operands, part)?.then(|| vec![part.clone(); operands.len()]));
        }
        self.session.enter()?;
        self.session.work(operands.len())?;
        let mut parts = None;
        if self.session.uses(Rule::SingleEdge)
            && let Some(position) = self.analysis.listable_operand(operands)
        {
            let rest = all_but(operands, position);
            self.each_match(operands[position], part, &mut |this, edges| {
                parts = this.split(&rest, &part.minus(edges))?;
                parts.iter_mut().for_each(|parts| parts.insert(position, Part::only(edges)));
                Ok(parts.is_some())
            })?;
        } else if self.session.uses(Rule::UpwardClosure)
            && let Some(position) = self.analysis.idle_operand(operands)
        {
            parts = self.split(&all_but(operands, position), part)?;
            parts.iter_mut().for_each(|parts| parts.insert(position, Part::nil()));
        } else if self.tabulates(size)
            && operands.iter().any(|operand| !self.analysis.facts(*operand).open.is_empty())
        {
            parts = self.try_subgraphs(operands, part)?;
        } else {
            parts = self.ask_solver(operands, part)?;
        }
        self.session.leave();
        Ok(parts)
    }

    /// Shows `visit` the subgraphs of `part` that satisfy a listable formula, some perhaps twice.
    pub(super) fn each_match(
        &mut self,
        formula: FormulaId,
        part: &Part,
        visit: Visitor<Self>,
    ) -> Attempt<bool> {
        self.session.enter()?;
        let is_over = match self.analysis.program.formula(formula) {
            Formula::Truth(false) => false,
            Formula::Nil => visit(self, &[])?,
            Formula::Edge(atoms) => {
                let edge = atoms.map(|atom| self.environment.value(atom));
                self.index.contains(part, edge) && visit(self, &[edge])?
            }
            Formula::Or(cases) => cases.iter().try_fold(false, |is_over, case| match is_over {
                true => Ok(true),
                false => self.each_match(*case, part, visit),
            })?,
            Formula::And(operands) => {
                let position = self.analysis.listable_operand(operands).expect("one operand is listable");
                let conditions = all_but(operands, position);
                self.each_match(operands[position], part, &mut |this, edges| {
                    Ok(this.all_are(true, &conditions, &Part::only(edges))? && visit(this, edges)?)
                })?
            }
            Formula::Compose(operands) => self.each_joint_match(operands, part, &[], visit)?,
            Formula::Exists(variables, body) => {
                self.try_values(variables, *body, true, part, |this| this.each_match(*body, part, visit))?
            }
            Formula::Call(call) => {
                let body = self.analysis.program.definitions[call.definition].body;
                self.with_arguments(call, |this| this.each_match(body, part, visit))?
            }
            other => unreachable!("{other:?} is not listable"),
        };
        self.session.leave();
        Ok(is_over)
    }

    fn each_joint_match(
        &mut self,
        operands: &[FormulaId],
        part: &Part,
        taken: &[Edge],
        visit: Visitor<Self>,
    ) -> Attempt<bool> {
        let Some((first, rest)) = operands.split_first() else { return visit(self, taken) };
        self.session.work(taken.len())?;
        self.each_match(*first, part, &mut |this, edges| {
            this.each_joint_match(rest, &part.minus(edges), &[taken, edges].concat(), visit)
        })
    }

    /// Tries each split in turn, so that the operands can read the table of a recursion around them.
    fn try_subgraphs(&mut self, operands: &[FormulaId], part: &Part) -> Attempt<Option<Vec<Part>>> {
        let most = self.index.size(part) - self.analysis.total_size(&operands[1..]).least;
        let size = Size::meet([self.analysis.facts(operands[0]).size(true), Size { least: 0, most }]);
        for subgraph in subgraphs(&self.index.extract(part), size) {
            let first = Part::only(subgraph.edges());
            if self.holds(operands[0], &first)?
                && let Some(rest) = self.split(&operands[1..], &part.minus(subgraph.edges()))?
            {
                return Ok(Some([vec![first], rest].concat()));
            }
        }
        Ok(None)
    }

    fn ask_solver(&mut self, operands: &[FormulaId], part: &Part) -> Attempt<Option<Vec<Part>>> {
        let values =
            operands.iter().flat_map(|operand| self.environment.values(&self.analysis.facts(*operand).free));
        let key = (operands.to_vec(), values.collect(), part.clone());
        if let Some(parts) = self.splits.get(&key) {
            return Ok(parts.clone());
        }
        let parts = encode::solve(self, operands, part)?;
        if self.splits.len() * self.index.graph().size() >= MAX_CACHED {
            self.splits.clear();
        }
        self.splits.insert(key, parts.clone());
        Ok(parts)
    }
}

/// The operands without the one at `position`.
pub fn all_but(operands: &[FormulaId], position: usize) -> Vec<FormulaId> {
    [&operands[..position], &operands[position + 1..]].concat()
}
