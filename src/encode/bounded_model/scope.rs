//! Slots of fixed types, each of which the solver may use or not. An edge's slot has fixed ends too.
//!
//! The solver is spared the many equivalent ways to hand out types and ends, so this reaches larger traces.

use std::collections::BTreeMap;

use super::{BoundedModel, ModelTypes, Shortages, Slot};
use crate::encode::{Vocabulary, World};
use crate::graph::ElementId;
use crate::smt::{Sort, Term};

/// How much room a sought trace has in each dimension. It has none in those that are not listed, and gets none.
pub type Scope = BTreeMap<Dimension, usize>;

/// Something of which a trace can have more or less. The numbers are positions among the [`ModelTypes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dimension {
    /// The nodes of a type.
    Nodes(usize),
    /// The edges of a type from one node to another.
    ParallelEdges(usize),
    /// The changes of a key on one element.
    Changes(usize),
}

impl ModelTypes {
    /// How many slots a scope has.
    pub fn slots(&self, scope: &Scope) -> usize {
        let nodes = |position: usize| scope[&Dimension::Nodes(position)];
        let edges = |[edge, from, to]: &[usize; 3]| {
            scope[&Dimension::ParallelEdges(*edge)] * nodes(*from) * nodes(*to)
        };
        (0..self.signatures[0].len()).map(nodes).chain(self.joins.iter().map(edges)).sum()
    }
}

impl<'a> BoundedModel<'a> {
    /// Declares the slots of a scope that lists all types, and assumes that those in use form a graph with history.
    pub fn of_scope(vocabulary: &mut Vocabulary, types: &'a ModelTypes, scope: &Scope) -> BoundedModel<'a> {
        let nodes: Vec<usize> =
            (0..types.signatures[0].len()).map(|one| scope[&Dimension::Nodes(one)]).collect();
        let changes =
            (0..types.keys.len()).map(|key| scope.get(&Dimension::Changes(key)).copied().unwrap_or(0));
        let mut world =
            BoundedModel::empty(&mut vocabulary.terms, types, nodes.iter().sum(), changes.collect());
        // For each type, the ways in which a row of its slots can be full.
        let (mut is_full, mut rows) = (BTreeMap::<Dimension, Vec<Term>>::new(), Vec::new());
        for (position, count) in nodes.into_iter().enumerate() {
            rows.push(world.slots.len()..world.slots.len() + count);
            is_full
                .insert(Dimension::Nodes(position), vec![world.add_row(vocabulary, position, count, None)]);
        }
        for [edge, sources, targets] in types.joins.iter().copied() {
            let dimension = Dimension::ParallelEdges(edge);
            let ways = is_full.entry(dimension).or_default();
            for source in rows[sources].clone() {
                for target in rows[targets].clone() {
                    ways.push(world.add_row(vocabulary, edge, scope[&dimension], Some([source, target])));
                }
            }
        }
        let shortages = Shortages::new(&mut vocabulary.terms, scope);
        // Without this, the types of a rule's trigger would be blamed whenever the rule cannot be met.
        for (dimension, ways) in is_full {
            let is_full = vocabulary.terms.or(ways);
            let axiom = vocabulary.terms.implies(shortages.is_short[&dimension], is_full);
            vocabulary.assume(axiom);
        }
        BoundedModel { shortages: Some(shortages), ..world }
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
