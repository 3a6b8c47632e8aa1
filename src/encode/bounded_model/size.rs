//! Slots for all traces with given numbers of nodes and edges. The solver chooses their types and ends.

use super::{BoundedModel, ModelTypes, Slot};
use crate::encode::{Vocabulary, World};
use crate::graph::ElementId;
use crate::smt::{Sort, Term};

impl<'a> BoundedModel<'a> {
    /// Declares `sizes[0]` nodes and `sizes[1]` edges, each of whose attributes may change `changes` times, and
    /// assumes that they form a graph with history.
    pub fn of_size(
        vocabulary: &mut Vocabulary,
        types: &'a ModelTypes,
        sizes: [usize; 2],
        changes: usize,
    ) -> BoundedModel<'a> {
        let mut world =
            BoundedModel::empty(&mut vocabulary.terms, types, sizes[0], vec![changes; types.keys.len()]);
        for (kind, size) in sizes.into_iter().enumerate() {
            for index in 0..size {
                let hint = format!("type_{}", world.label(world.next_id()));
                let mut slot = world.new_slot(vocabulary, Term::TRUE);
                slot.types =
                    choice(vocabulary, &hint, types.signatures[kind].len()).into_iter().zip(0..).collect();
                if kind == 1 {
                    slot.ends = [0, 1].map(|side| world.chosen_end(vocabulary, &slot, side));
                }
                // Slots are interchangeable, so they may as well be sorted by type.
                for (has_type, rank) in slot.types.iter().filter(|_| index > 0) {
                    let before =
                        world.slots[world.slots.len() - 1].types[..=*rank].iter().map(|(has, _)| *has);
                    let is_sorted = vocabulary.terms.or(before);
                    let is_sorted = vocabulary.terms.implies(*has_type, is_sorted);
                    vocabulary.assume(is_sorted);
                }
                world.slots.push(slot);
            }
        }
        world
    }

    /// One end of an edge: a node of a type that the edge's allows, and whose life holds the edge's.
    fn chosen_end(&self, vocabulary: &mut Vocabulary, edge: &Slot, side: usize) -> Vec<(Term, ElementId)> {
        let [node_types, edge_types] = &self.types.signatures;
        let choices = choice(vocabulary, ["src", "tgt"][side], self.nodes);
        for (is_end, node) in choices.iter().zip(&self.slots) {
            let terms = &mut vocabulary.terms;
            let mut fits = vec![edge.lives_within(terms, node)];
            for ((has_type, _), signature) in edge.types.iter().zip(edge_types) {
                let allowed = node
                    .types
                    .iter()
                    .filter(|(_, own)| signature.ends[side].contains(&node_types[*own].name));
                let is_allowed = terms.or(allowed.map(|(has, _)| *has));
                fits.push(terms.implies(*has_type, is_allowed));
            }
            let fits = terms.and(fits);
            let axiom = terms.implies(*is_end, fits);
            vocabulary.assume(axiom);
        }
        choices.into_iter().zip((0..).map(ElementId)).collect()
    }
}

/// Conditions of which exactly one holds.
fn choice(vocabulary: &mut Vocabulary, hint: &str, count: usize) -> Vec<Term> {
    let terms = &mut vocabulary.terms;
    let options: Vec<Term> =
        (0..count).map(|_| if count == 1 { Term::TRUE } else { terms.constant(hint, Sort::Bool) }).collect();
    let mut axioms = vec![terms.or(options.iter().copied())];
    for (index, option) in options.iter().enumerate() {
        for other in &options[..index] {
            let both = terms.and([*option, *other]);
            axioms.push(terms.not(both));
        }
    }
    axioms.into_iter().for_each(|axiom| vocabulary.assume(axiom));
    options
}
