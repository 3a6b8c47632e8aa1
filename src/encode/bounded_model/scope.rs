//! Slots of fixed types, each of which the solver may use or not. An edge's slot has fixed ends too.
//!
//! The solver is spared the many equivalent ways to hand out types and ends, so this reaches larger traces.

use super::{BoundedModel, ModelTypes, Slot};
use crate::encode::{Vocabulary, World};
use crate::graph::ElementId;
use crate::smt::{Sort, Term};

/// How much room a sought trace has.
#[derive(Clone, Debug)]
pub struct Scope {
    /// For each node type its nodes, and for each edge type its edges from one node to another.
    pub counts: [Vec<usize>; 2],
    /// How often each attribute may change.
    pub changes: usize,
}

impl Scope {
    /// How many slots it has.
    pub fn slots(&self, types: &ModelTypes) -> usize {
        let [nodes, parallel] = &self.counts;
        let edges = types.joins.iter().map(|[edge, from, to]| parallel[*edge] * nodes[*from] * nodes[*to]);
        nodes.iter().copied().chain(edges).sum()
    }
}

impl<'a> BoundedModel<'a> {
    /// Declares the slots of a scope, and assumes that those in use form a graph with history.
    pub fn of_scope(vocabulary: &mut Vocabulary, types: &'a ModelTypes, scope: &Scope) -> BoundedModel<'a> {
        let [nodes, parallel] = &scope.counts;
        let mut world = BoundedModel::empty(&mut vocabulary.terms, types, nodes.iter().sum(), scope.changes);
        // For each type, the ways in which a row of its slots can be full.
        let mut is_full = [vec![Vec::new(); nodes.len()], vec![Vec::new(); parallel.len()]];
        let mut rows = Vec::new();
        for (position, count) in nodes.iter().enumerate() {
            rows.push(world.slots.len()..world.slots.len() + count);
            is_full[0][position].push(world.add_row(vocabulary, position, *count, None));
        }
        for [edge, sources, targets] in types.joins.iter().copied() {
            for source in rows[sources].clone() {
                for target in rows[targets].clone() {
                    is_full[1][edge].push(world.add_row(
                        vocabulary,
                        edge,
                        parallel[edge],
                        Some([source, target]),
                    ));
                }
            }
        }
        // Without this, the types of a rule's trigger would be blamed whenever the rule cannot be met.
        world.is_short = is_full.map(|types| {
            let is_short = |ways: Vec<Term>| {
                let terms = &mut vocabulary.terms;
                let (is_short, is_full) = (terms.constant("short", Sort::Bool), terms.or(ways));
                let axiom = terms.implies(is_short, is_full);
                vocabulary.assume(axiom);
                is_short
            };
            types.into_iter().map(is_short).collect()
        });
        world
    }

    /// Adds slots that are alike, and so may as well be used in order of creation. Returns that all are used.
    fn add_row(
        &mut self,
        vocabulary: &mut Vocabulary,
        position: usize,
        count: usize,
        ends: Option<[usize; 2]>,
    ) -> Term {
        let mut is_used = Term::TRUE;
        for index in 0..count {
            is_used = vocabulary.terms.constant(&format!("used_{}", self.label(self.next_id())), Sort::Bool);
            let mut slot = Slot { types: vec![(is_used, position)], ..self.new_slot(vocabulary, is_used) };
            let (terms, mut facts) = (&mut vocabulary.terms, Vec::new());
            if let Some(before) = self.slots.last().filter(|_| index > 0) {
                facts.extend([before.is_used, terms.at_most(before.created, slot.created)]);
            }
            if let Some(ends) = ends {
                facts.extend(ends.map(|end| slot.lives_within(terms, &self.slots[end])));
                slot.ends = ends.map(|end| vec![(Term::TRUE, ElementId(end as u32))]);
            }
            let facts = terms.and(facts);
            let axiom = terms.implies(is_used, facts);
            vocabulary.assume(axiom);
            self.slots.push(slot);
        }
        is_used
    }
}
