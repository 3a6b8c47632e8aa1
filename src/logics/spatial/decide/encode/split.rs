//! Compositions on a symbolic subgraph.

use std::collections::BTreeSet;

use super::{Encoder, Subgraph};
use crate::logics::spatial::decide::split::all_but;
use crate::logics::spatial::graph::Graph;
use crate::logics::spatial::program::FormulaId;
use crate::logics::spatial::rules::Rule;
use crate::logics::spatial::session::Attempt;
use crate::smt::Term;

impl Encoder<'_, '_, '_> {
    /// That some split satisfies the operands, or that none does.
    pub(super) fn compose(
        &mut self,
        operands: &[FormulaId],
        subgraph: Subgraph,
        truth: bool,
    ) -> Attempt<Term> {
        let analysis = self.checker.analysis;
        if analysis.total_size(operands).least > subgraph.capacity {
            return Ok(Term::truth(!truth));
        }
        if let [only] = operands {
            return self.encode(*only, subgraph, truth);
        }
        let session = &mut *self.checker.session;
        session.enter()?;
        session.work(operands.len())?;
        let term = if session.uses(Rule::SingleEdge)
            && let Some(position) = analysis.listable_operand(operands)
        {
            self.match_operand(operands[position], &all_but(operands, position), subgraph, truth)?
        } else if session.uses(Rule::UpwardClosure)
            && let Some(position) = analysis.idle_operand(operands)
        {
            self.compose(&all_but(operands, position), subgraph, truth)?
        } else {
            self.quantified(!truth, |this| Ok(this.divide(operands, subgraph, truth)?.0))?
        };
        self.checker.session.leave();
        Ok(term)
    }

    /// Deals the edges out with new bits. Returns that all operands hold of their pieces, or that one
    /// fails, and the pieces.
    ///
    /// A piece over its capacity leaves another with too few edges for its operand, which is then false.
    pub(super) fn divide(
        &mut self,
        operands: &[FormulaId],
        subgraph: Subgraph,
        truth: bool,
    ) -> Attempt<(Term, Vec<Subgraph>)> {
        let analysis = self.checker.analysis;
        let spare = subgraph.capacity - analysis.total_size(operands).least;
        let mut left = self.bits(subgraph).to_vec();
        let mut pieces = Vec::new();
        for (position, operand) in operands.iter().enumerate() {
            let is_last = position + 1 == operands.len();
            let bits = left.iter_mut().map(|left| if is_last { *left } else { self.deal(left) }).collect();
            pieces.push(self.subgraph(bits, spare + analysis.facts(*operand).size(true).least)?);
        }
        let cases = operands.iter().zip(&pieces).map(|(operand, piece)| (*operand, *piece, truth));
        Ok((self.junction(truth, cases)?, pieces))
    }

    /// Whether an edge that is `left` goes to this piece. If so it is no longer left.
    fn deal(&mut self, left: &mut Term) -> Term {
        if *left == Term::FALSE {
            return Term::FALSE;
        }
        let takes = self.new_bit("takes");
        let (taken, passes) = (self.terms.and([*left, takes]), self.terms.not(takes));
        *left = self.terms.and([*left, passes]);
        taken
    }

    /// A listable operand needs no new bits: one of its matches is present, and the rest holds without it.
    fn match_operand(
        &mut self,
        operand: FormulaId,
        rest: &[FormulaId],
        subgraph: Subgraph,
        truth: bool,
    ) -> Attempt<Term> {
        let mut matches = BTreeSet::new();
        self.checker.each_match(operand, self.part, &mut |_, edges| {
            if edges.len() <= subgraph.capacity {
                matches.insert(edges.iter().copied().collect::<Graph>());
            }
            Ok(false)
        })?;
        let mut cases = Vec::new();
        for found in matches {
            let mut bits = self.bits(subgraph).to_vec();
            let present = self.take(found.edges(), &mut bits);
            self.checker.session.work(bits.len())?;
            let remainder = match rest {
                _ if present == Term::FALSE => continue,
                [only] if self.checker.analysis.is_true(*only) => Term::truth(truth),
                _ => {
                    let remainder = self.subgraph(bits, subgraph.capacity - found.size())?;
                    self.compose(rest, remainder, truth)?
                }
            };
            let present = self.terms.signed(truth, present);
            cases.push(self.join(truth, [present, remainder]));
        }
        Ok(self.join(!truth, cases))
    }
}
