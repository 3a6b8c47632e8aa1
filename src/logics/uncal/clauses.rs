//! Conformance as propositional clauses, which are made on demand.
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

/// The clauses of the roots, and of the claims that have been expanded.
pub struct Clauses<'a> {
    graph: &'a Graph,
    schema: &'a Schema,
    likely: &'a [Atom],
    root_count: usize,
    numbers: FxHashMap<(u32, u32), u32>,
    claims: Vec<Subject>,
    clauses: Vec<Clause>,
    alternatives: Vec<Claim>,
}

struct Subject {
    node: u32,
    atom: u32,
    clauses: Option<Range<u32>>,
}

struct Clause {
    cause: Option<(u32, u32)>,
    alternatives_end: u32,
}

impl<'a> Clauses<'a> {
    /// The clauses which say that each of `roots` has the schema's root type.
    ///
    /// Where a union has the atom `likely[n]`, it is the first alternative for the node `n` and its copies.
    pub fn new(
        graph: &'a Graph,
        roots: &[Node],
        schema: &'a Schema,
        likely: &'a [Atom],
        meter: &mut Meter,
    ) -> Result<Clauses<'a>, Exhausted> {
        let (numbers, claims, clauses, alternatives) = Default::default();
        let mut this = Clauses {
            graph,
            schema,
            likely,
            root_count: roots.len(),
            numbers,
            claims,
            clauses,
            alternatives,
        };
        roots.iter().try_for_each(|root| this.add(None, *root, &schema.root, meter))?;
        Ok(this)
    }

    /// Makes the clauses whose premise is this claim, unless they are there.
    pub fn expand(&mut self, claim: Claim, meter: &mut Meter) -> Result<(), Exhausted> {
        if self.of_claim(claim).is_some() {
            return Ok(());
        }
        let Subject { node, atom, .. } = self.claims[claim];
        let same_type = [atom as Atom];
        let mut demands: Vec<(EdgeId, &[Atom])> = Vec::new();
        for id in self.graph.edge_ids(node as Node) {
            meter.step()?;
            match self.schema.demand(atom as Atom, self.graph.edge(id).label) {
                Demand::Nothing => {}
                Demand::SameType => demands.push((id, &same_type)),
                Demand::OneOf(atoms) => demands.push((id, atoms)),
                Demand::Absence => {
                    // This refutes the claim, so its other clauses say nothing more.
                    demands = vec![(id, &[])];
                    break;
                }
            }
        }
        let start = self.clauses.len() as u32;
        for (id, atoms) in demands {
            self.add(Some((claim as u32, id as u32)), self.graph.edge(id).target(), atoms, meter)?;
        }
        self.claims[claim].clauses = Some(start..self.clauses.len() as u32);
        Ok(())
    }

    /// The claims that the clauses so far mention.
    pub fn claims(&self) -> Range<Claim> {
        0..self.claims.len()
    }

    /// The node that a claim is about, and the name of the type.
    pub fn subject(&self, claim: Claim) -> (Node, &'a str) {
        let Subject { node, atom, .. } = self.claims[claim];
        (node as Node, &self.schema.atoms[atom as Atom].name)
    }

    /// How many clauses there are so far.
    pub fn count(&self) -> usize {
        self.clauses.len()
    }

    /// The clauses without a premise.
    pub fn of_roots(&self) -> Range<ClauseId> {
        0..self.root_count
    }

    /// The clauses whose premise is this claim, if it has been expanded.
    pub fn of_claim(&self, claim: Claim) -> Option<Range<ClauseId>> {
        self.claims[claim].clauses.as_ref().map(|ids| ids.start as ClauseId..ids.end as ClauseId)
    }

    /// The premise of a clause and the edge that gave it, unless a root gave it.
    pub fn cause(&self, clause: ClauseId) -> Option<(Claim, EdgeId)> {
        self.clauses[clause].cause.map(|(claim, edge)| (claim as Claim, edge as EdgeId))
    }

    /// The claims of which a clause wants one. There are none if its edge is forbidden.
    pub fn alternatives(&self, clause: ClauseId) -> &[Claim] {
        let start = clause.checked_sub(1).map_or(0, |before| self.clauses[before].alternatives_end);
        &self.alternatives[start as usize..self.clauses[clause].alternatives_end as usize]
    }

    fn add(
        &mut self,
        cause: Option<(u32, u32)>,
        node: Node,
        atoms: &[Atom],
        meter: &mut Meter,
    ) -> Result<(), Exhausted> {
        if self.clauses.len() + self.alternatives.len() + atoms.len() > Graph::MAX_SIZE {
            return Err(Exhausted::Memory);
        }
        let likely = self.likely.get(self.graph.original(node));
        let (before, from) = atoms.split_at(atoms.iter().position(|atom| Some(atom) == likely).unwrap_or(0));
        for atom in from.iter().chain(before) {
            meter.step()?;
            let (node, atom) = (node as u32, *atom as u32);
            let claim = self.numbers.entry((node, atom)).or_insert_with(|| {
                self.claims.push(Subject { node, atom, clauses: None });
                self.claims.len() as u32 - 1
            });
            self.alternatives.push(*claim as Claim);
        }
        self.clauses.push(Clause { cause, alternatives_end: self.alternatives.len() as u32 });
        Ok(())
    }
}
