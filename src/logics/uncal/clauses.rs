//! Conformance as propositional clauses.
//!
//! A claim says that a node has a type. Each edge of the node gives at most one clause: if the claim is
//! true, then so is one of some claims about the edge's target. Each root gives a clause without a premise.
//! The roots all conform exactly if the clauses are satisfiable.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::graph::{EdgeId, Graph, Node};
use super::schema::{Atom, Demand, Schema};
use crate::base::Exhausted;
use crate::base::budget::Meter;

/// The number of a claim.
pub type Claim = usize;

/// The number of a clause. Those of the roots come first, in the order of the roots.
pub type ClauseId = usize;

/// The clauses that the roots lead to.
#[derive(Debug, Default)]
pub struct Clauses {
    root_count: usize,
    claims: Vec<(Node, Atom)>,
    /// Where the clauses of each claim end.
    claim_ends: Vec<ClauseId>,
    clauses: Vec<Clause>,
    alternatives: Vec<Claim>,
}

#[derive(Clone, Copy, Debug)]
struct Clause {
    edge: Option<u32>,
    alternatives_end: usize,
}

impl Clauses {
    /// The clauses which say that each of `roots` conforms to the schema.
    pub fn new(
        graph: &Graph,
        roots: &[Node],
        schema: &Schema,
        meter: &mut Meter,
    ) -> Result<Clauses, Exhausted> {
        let mut clauses = Clauses { root_count: roots.len(), ..Clauses::default() };
        let mut numbers = FxHashMap::default();
        let mut add = |clauses: &mut Clauses, edge: Option<EdgeId>, node: Node, atoms: &[Atom]| {
            for atom in atoms {
                clauses.alternatives.push(*numbers.entry((node as u32, *atom as u32)).or_insert_with(|| {
                    clauses.claims.push((node, *atom));
                    clauses.claims.len() - 1
                }));
            }
            let alternatives_end = clauses.alternatives.len();
            clauses.clauses.push(Clause { edge: edge.map(|edge| edge as u32), alternatives_end });
        };
        for root in roots {
            schema.root.iter().try_for_each(|_| meter.step())?;
            add(&mut clauses, None, *root, &schema.root);
        }
        let mut demands = Vec::new();
        while let Some(&(node, atom)) = clauses.claims.get(clauses.claim_ends.len()) {
            for id in graph.edge_ids(node) {
                meter.step()?;
                match schema.demand(atom, graph.edge(id).label) {
                    Demand::Nothing => {}
                    Demand::Absence => {
                        // This refutes the claim, so its other clauses say nothing more.
                        demands = vec![(id, Demand::Absence)];
                        break;
                    }
                    demand => demands.push((id, demand)),
                }
            }
            for (id, demand) in demands.drain(..) {
                let atoms = match demand {
                    Demand::OneOf(atoms) => atoms,
                    Demand::SameType => &[atom],
                    Demand::Nothing | Demand::Absence => &[][..],
                };
                atoms.iter().try_for_each(|_| meter.step())?;
                add(&mut clauses, Some(id), graph.edge(id).target(), atoms);
            }
            clauses.claim_ends.push(clauses.clauses.len());
        }
        Ok(clauses)
    }

    /// All claims.
    pub fn claims(&self) -> Range<Claim> {
        0..self.claims.len()
    }

    /// The node and the type that a claim is about.
    pub fn subject(&self, claim: Claim) -> (Node, Atom) {
        self.claims[claim]
    }

    /// How many clauses there are.
    pub fn count(&self) -> usize {
        self.clauses.len()
    }

    /// The clauses without a premise.
    pub fn of_roots(&self) -> Range<ClauseId> {
        0..self.root_count
    }

    /// The clauses whose premise is this claim.
    pub fn of_claim(&self, claim: Claim) -> Range<ClauseId> {
        claim.checked_sub(1).map_or(self.root_count, |before| self.claim_ends[before])..self.claim_ends[claim]
    }

    /// The edge that gave a clause, unless a root gave it.
    pub fn edge(&self, clause: ClauseId) -> Option<EdgeId> {
        self.clauses[clause].edge.map(|edge| edge as EdgeId)
    }

    /// The claims of which a clause wants one. There are none if its edge is forbidden.
    pub fn alternatives(&self, clause: ClauseId) -> &[Claim] {
        let start = clause.checked_sub(1).map_or(0, |before| self.clauses[before].alternatives_end);
        &self.alternatives[start..self.clauses[clause].alternatives_end]
    }
}
