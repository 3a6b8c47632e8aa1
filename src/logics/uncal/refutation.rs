//! Finds out why a graph does not conform.
//!
//! A clause has at most one negative literal, so spreading "false" from the forbidden edges finds every
//! claim that cannot hold, in linear time, each with a reason.

use std::collections::VecDeque;

use super::clauses::{Claim, ClauseId, Clauses};
use super::graph::EdgeId;
use crate::base::Exhausted;
use crate::base::budget::Meter;

/// The claims that cannot hold.
pub struct Refutation<'a> {
    clauses: &'a Clauses,
    reasons: Vec<Option<Reason>>,
}

#[derive(Clone, Copy)]
struct Reason {
    /// A clause of the claim whose alternatives were all refuted earlier.
    clause: ClauseId,
    /// The most edges from here to a forbidden one. The search is breadth first, so no reason has fewer.
    depth: u32,
}

impl<'a> Refutation<'a> {
    /// Refutes all that can be refuted.
    pub fn new(clauses: &'a Clauses, meter: &mut Meter) -> Result<Refutation<'a>, Exhausted> {
        // For each claim, a linked list of the clauses that have it as an alternative, with their premises.
        const END: usize = usize::MAX;
        let mut last_use = vec![END; clauses.claims().len()];
        let mut uses: Vec<(Claim, ClauseId, usize)> = Vec::new();
        let mut unrefuted = vec![0_u32; clauses.count()];
        let mut reasons = vec![None; clauses.claims().len()];
        let mut waiting = VecDeque::new();
        for premise in clauses.claims() {
            for clause in clauses.of_claim(premise) {
                for alternative in clauses.alternatives(clause) {
                    meter.step()?;
                    uses.push((premise, clause, last_use[*alternative]));
                    last_use[*alternative] = uses.len() - 1;
                    unrefuted[clause] += 1;
                }
                if unrefuted[clause] == 0 {
                    reasons[premise] = Some(Reason { clause, depth: 0 });
                    waiting.push_back((premise, 0));
                }
            }
        }
        while let Some((refuted, depth)) = waiting.pop_front() {
            let mut next = last_use[refuted];
            while let Some(&(premise, clause, earlier)) = uses.get(next) {
                meter.step()?;
                next = earlier;
                unrefuted[clause] -= 1;
                if unrefuted[clause] == 0 && reasons[premise].is_none() {
                    reasons[premise] = Some(Reason { clause, depth: depth + 1 });
                    waiting.push_back((premise, depth + 1));
                }
            }
        }
        Ok(Refutation { clauses, reasons })
    }

    /// The clause of the first root that does not conform.
    pub fn failed_root(&self) -> Option<ClauseId> {
        let is_refuted = |claim: &Claim| self.reasons[*claim].is_some();
        self.clauses.of_roots().find(|root| self.clauses.alternatives(*root).iter().all(is_refuted))
    }

    /// Edges that suffice to make a failed clause fail.
    pub fn edges(&self, failed: ClauseId) -> Vec<EdgeId> {
        let mut is_seen = vec![false; self.reasons.len()];
        let (mut edges, mut waiting) = (Vec::new(), vec![failed]);
        while let Some(clause) = waiting.pop() {
            edges.extend(self.clauses.edge(clause));
            for claim in self.clauses.alternatives(clause) {
                if !std::mem::replace(&mut is_seen[*claim], true) {
                    waiting.extend(self.reasons[*claim].map(|reason| reason.clause));
                }
            }
        }
        edges
    }

    /// Up to `most` ways from a failed root to a forbidden edge, as claims with the edge that refutes each.
    ///
    /// At a union the first way takes the alternative that fails farthest down, which is likely the one
    /// that was meant. The others take the other alternatives of the last union on it.
    pub fn ways(&self, failed: ClauseId, most: usize) -> Vec<Vec<(Claim, EdgeId)>> {
        let first = self.descend(Vec::new(), self.deepest(failed));
        let reason_of = |(claim, _): &(Claim, EdgeId)| self.reasons[*claim].map(|reason| reason.clause);
        let taken: Vec<ClauseId> =
            std::iter::once(failed).chain(first.iter().filter_map(reason_of)).collect();
        let mut ways = vec![first.clone()];
        if let Some(fork) = taken.iter().rposition(|clause| self.clauses.alternatives(*clause).len() > 1) {
            let others =
                self.clauses.alternatives(taken[fork]).iter().filter(|other| **other != first[fork].0);
            ways.extend(
                others.take(most - 1).map(|other| self.descend(first[..fork].to_vec(), Some(*other))),
            );
        }
        ways
    }

    fn descend(&self, mut way: Vec<(Claim, EdgeId)>, mut next: Option<Claim>) -> Vec<(Claim, EdgeId)> {
        while let Some((claim, reason)) = next.and_then(|claim| Some((claim, self.reasons[claim]?))) {
            way.extend(self.clauses.edge(reason.clause).map(|edge| (claim, edge)));
            next = self.deepest(reason.clause);
        }
        way
    }

    fn deepest(&self, clause: ClauseId) -> Option<Claim> {
        let alternatives = self.clauses.alternatives(clause).iter().rev().copied();
        alternatives.max_by_key(|claim| self.reasons[*claim].map(|reason| reason.depth))
    }
}
