//! Finds the clauses that matter, and why a graph does not conform.
//!
//! A clause has at most one negative literal, so no choice ever needs to be undone. Each clause relies on one
//! of its alternatives, and only that one is expanded. When it is refuted the clause moves on to the next,
//! and when none is left the clause refutes its premise. That takes linear time.

use std::collections::VecDeque;
use std::ops::Range;

use super::clauses::{Claim, ClauseId, Clauses};
use super::graph::EdgeId;
use crate::base::Exhausted;
use crate::base::budget::Meter;

/// A finished search.
pub struct Search<'a> {
    pub clauses: Clauses<'a>,
    /// The clause of a root that does not conform, if there is one.
    pub failed_root: Option<ClauseId>,
    claims: Vec<Standing>,
    reliances: Vec<Reliance>,
    /// The claims that are relied on and not yet expanded. Breadth first, so that reasons are short.
    unexpanded: VecDeque<Claim>,
}

#[derive(Clone, Copy)]
enum Standing {
    Untried,
    /// With the clause that came to rely on it last.
    ReliedOn(u32),
    /// By a clause whose alternatives were all refuted earlier, `depth` edges above the farthest forbidden one.
    Refuted {
        clause: u32,
        depth: u32,
    },
}

#[derive(Clone, Copy, Default)]
struct Reliance {
    /// The place of the claim among the clause's alternatives.
    index: u32,
    /// The clause that came to rely on the same claim before.
    earlier: Option<u32>,
}

impl<'a> Search<'a> {
    /// Searches until a root fails or all that is relied on is expanded.
    pub fn run(clauses: Clauses<'a>, meter: &mut Meter) -> Result<Search<'a>, Exhausted> {
        let (claims, reliances, unexpanded) = Default::default();
        let mut search = Search { clauses, failed_root: None, claims, reliances, unexpanded };
        search.settle(search.clauses.of_roots(), meter)?;
        while let (None, Some(claim)) = (search.failed_root, search.unexpanded.pop_front()) {
            search.clauses.expand(claim, meter)?;
            search.settle(search.clauses.of_claim(claim).unwrap_or_default(), meter)?;
        }
        Ok(search)
    }

    /// The clauses that decide the question.
    ///
    /// If a root fails, they are unsatisfiable. If not, they are all clauses of the roots and of some claims,
    /// and can be satisfied with all other claims false.
    pub fn deciding_clauses(&self) -> Vec<ClauseId> {
        let mut found: Vec<ClauseId> =
            self.failed_root.map_or(self.clauses.of_roots(), |root| root..root + 1).collect();
        let mut is_seen = vec![false; self.claims.len()];
        let mut done = 0;
        while let Some(&clause) = found.get(done) {
            done += 1;
            let mut is_new = |claim: &Claim| !std::mem::replace(&mut is_seen[*claim], true);
            if self.failed_root.is_some() {
                let refuted = self.clauses.alternatives(clause).iter().filter(|claim| is_new(claim));
                found.extend(refuted.filter_map(|claim| self.reason(*claim)).map(|(clause, _)| clause));
            } else if let Some(claim) = self.relied_on(clause).filter(is_new) {
                found.extend(self.clauses.of_claim(claim).unwrap_or_default());
            }
        }
        found
    }

    /// The alternative that a clause of the search relies on.
    pub fn relied_on(&self, clause: ClauseId) -> Option<Claim> {
        self.clauses.alternatives(clause).get(self.reliances[clause].index as usize).copied()
    }

    /// If a root fails, edges that suffice for that.
    pub fn failing_edges(&self) -> Option<Vec<EdgeId>> {
        self.failed_root?;
        let causes = self.deciding_clauses().into_iter().filter_map(|clause| self.clauses.cause(clause));
        Some(causes.map(|(_, edge)| edge).collect())
    }

    /// Up to `most` ways from a failed root to a forbidden edge, as claims with the edge that refutes each.
    ///
    /// At a union the first way takes the alternative that fails farthest down, which is likely the one
    /// that was meant. The others take the other alternatives of the last union on it.
    pub fn ways(&self, most: usize) -> Vec<Vec<(Claim, EdgeId)>> {
        let Some(root) = self.failed_root else { return Vec::new() };
        let first = self.descend(Vec::new(), self.deepest(root));
        let reasons = first.iter().filter_map(|(claim, _)| self.reason(*claim)).map(|(clause, _)| clause);
        let choices: Vec<&[Claim]> =
            [root].into_iter().chain(reasons).map(|c| self.clauses.alternatives(c)).collect();
        let mut ways = vec![first.clone()];
        if let Some(fork) = choices.iter().rposition(|alternatives| alternatives.len() > 1) {
            let others = choices[fork].iter().filter(|other| **other != first[fork].0).take(most - 1);
            ways.extend(others.map(|other| self.descend(first[..fork].to_vec(), Some(*other))));
        }
        ways
    }

    /// Finds new clauses something to rely on, and spreads what they refute.
    fn settle(&mut self, new: Range<ClauseId>, meter: &mut Meter) -> Result<(), Exhausted> {
        self.claims.resize(self.clauses.claims().len(), Standing::Untried);
        self.reliances.resize(self.clauses.count(), Reliance::default());
        let mut unsettled: VecDeque<ClauseId> = new.collect();
        while let Some(clause) = unsettled.pop_front() {
            meter.step()?;
            let premise = self.clauses.cause(clause).map(|(premise, _)| premise);
            if premise.is_some_and(|premise| self.reason(premise).is_some()) || self.rely(clause) {
                continue;
            }
            let Some(premise) = premise else {
                self.failed_root = Some(clause);
                break;
            };
            let depth =
                self.deepest(clause).and_then(|claim| self.reason(claim)).map_or(0, |(_, depth)| depth + 1);
            let refuted = Standing::Refuted { clause: clause as u32, depth };
            if let Standing::ReliedOn(last) = std::mem::replace(&mut self.claims[premise], refuted) {
                let reliant =
                    std::iter::successors(Some(last), |clause| self.reliances[*clause as ClauseId].earlier);
                unsettled.extend(reliant.map(|clause| clause as ClauseId));
            }
        }
        Ok(())
    }

    /// Lets a clause rely on its first alternative that is not refuted. False if there is none.
    fn rely(&mut self, clause: ClauseId) -> bool {
        while let Some(claim) = self.relied_on(clause) {
            self.reliances[clause].earlier = match self.claims[claim] {
                Standing::Refuted { .. } => {
                    self.reliances[clause].index += 1;
                    continue;
                }
                Standing::ReliedOn(last) => Some(last),
                Standing::Untried => {
                    self.unexpanded.push_back(claim);
                    None
                }
            };
            self.claims[claim] = Standing::ReliedOn(clause as u32);
            return true;
        }
        false
    }

    /// The clause that refuted a claim, and its depth.
    fn reason(&self, claim: Claim) -> Option<(ClauseId, u32)> {
        match self.claims[claim] {
            Standing::Refuted { clause, depth } => Some((clause as ClauseId, depth)),
            _ => None,
        }
    }

    fn descend(&self, mut way: Vec<(Claim, EdgeId)>, mut next: Option<Claim>) -> Vec<(Claim, EdgeId)> {
        while let Some((clause, _)) = next.and_then(|claim| self.reason(claim)) {
            way.extend(self.clauses.cause(clause));
            next = self.deepest(clause);
        }
        way
    }

    /// The alternative that fails farthest down, and among equals the one that fits the most leading edges.
    fn deepest(&self, clause: ClauseId) -> Option<Claim> {
        let alternatives = self.clauses.alternatives(clause).iter().rev().copied();
        let edge = |clause| self.clauses.cause(clause).map(|(_, edge)| edge);
        alternatives.max_by_key(|claim| self.reason(*claim).map(|(clause, depth)| (depth, edge(clause))))
    }
}
