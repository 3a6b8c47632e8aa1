//! The world of a graph with history that the solver is to find: only its size is given.

use super::vocabulary::Partial;
use super::world::{Landmark, Timeline};
use super::{Vocabulary, World};
use crate::base::{DeclaredSort, Number};
use crate::condition::{Key, Kind};
use crate::graph::ElementId;
use crate::smt::{Sort, Term};

/// A type that an element of the model may have.
#[derive(Clone, Debug)]
pub struct Signature {
    pub name: String,
    pub keys: Vec<(String, DeclaredSort)>,
    /// For an edge type, the types that its sources and its targets may have.
    pub ends: [Vec<String>; 2],
}

/// The free constants of one element of the model. Its attributes never change.
#[derive(Clone, Debug)]
pub struct Slot {
    /// Exactly one of these conditions holds.
    pub types: Vec<(Term, String)>,
    /// For an edge, exactly one of each side's conditions holds.
    pub ends: [Vec<(Term, ElementId)>; 2],
    pub created: Term,
    pub deleted: Partial,
    pub attributes: Vec<(String, DeclaredSort, Partial)>,
}

/// Some nodes and then some edges, in a trace that starts at 0.
#[derive(Debug)]
pub struct BoundedModel {
    pub slots: Vec<Slot>,
    nodes: usize,
}

impl BoundedModel {
    /// Declares `sizes[0]` nodes and `sizes[1]` edges of the given node and edge types, and assumes that
    /// they form a graph with history.
    pub fn new(vocabulary: &mut Vocabulary, types: &[Vec<Signature>; 2], sizes: [usize; 2]) -> BoundedModel {
        let mut world = BoundedModel { slots: Vec::new(), nodes: sizes[0] };
        for (types, size) in types.iter().zip(sizes) {
            for index in 0..size {
                let slot = world.slot(vocabulary, types);
                // Slots are interchangeable, so they may as well be sorted by type.
                for (rank, (has_type, _)) in slot.types.iter().enumerate().filter(|_| index > 0) {
                    let before =
                        world.slots[world.slots.len() - 1].types[..=rank].iter().map(|(has, _)| *has);
                    let is_sorted = vocabulary.terms.or(before);
                    let is_sorted = vocabulary.terms.implies(*has_type, is_sorted);
                    vocabulary.assume(is_sorted);
                }
                world.slots.push(slot);
            }
        }
        world
    }

    fn slot(&self, vocabulary: &mut Vocabulary, types: &[Signature]) -> Slot {
        let label = self.label(ElementId(self.slots.len() as u32));
        let has_types = choice(vocabulary, &format!("type_{label}"), types.len());
        let terms = &mut vocabulary.terms;
        let (zero, created) = (terms.real(0), terms.constant(&format!("cts_{label}"), Sort::Real));
        let deleted = Partial {
            present: terms.constant(&format!("deleted_{label}"), Sort::Bool),
            value: terms.constant(&format!("dts_{label}"), Sort::Real),
        };
        let life = [terms.at_most(zero, created), terms.less(created, deleted.value)];
        life.into_iter().for_each(|axiom| vocabulary.assume(axiom));
        let mut slot = Slot {
            types: has_types.into_iter().zip(types.iter().map(|one| one.name.clone())).collect(),
            ends: Default::default(),
            created,
            deleted,
            attributes: Vec::new(),
        };
        for (key, sort) in types.iter().flat_map(|one| &one.keys) {
            if !slot.attributes.iter().any(|(known, own, _)| (known, own) == (key, sort)) {
                let owners =
                    slot.types.iter().zip(types).filter(|(_, one)| one.keys.contains(&(key.clone(), *sort)));
                let may_have = vocabulary.terms.or(owners.map(|((has_type, _), _)| *has_type));
                let has = vocabulary.free(&format!("has_{key}_{label}"), DeclaredSort::Bool);
                let value = vocabulary.free(&format!("{key}_{label}"), *sort);
                slot.attributes.push((
                    key.clone(),
                    *sort,
                    Partial { present: vocabulary.terms.and([may_have, has]), value },
                ));
            }
        }
        if self.slots.len() >= self.nodes {
            slot.ends = [0, 1].map(|side| self.end(vocabulary, &slot, types, side));
        }
        slot
    }

    /// One end of an edge: a node of a type that the edge's allows, and whose life holds the edge's.
    fn end(
        &self,
        vocabulary: &mut Vocabulary,
        edge: &Slot,
        types: &[Signature],
        side: usize,
    ) -> Vec<(Term, ElementId)> {
        let choices = choice(vocabulary, ["src", "tgt"][side], self.nodes);
        for (is_end, node) in choices.iter().zip(&self.slots) {
            let terms = &mut vocabulary.terms;
            let goes_first = terms.at_most(edge.deleted.value, node.deleted.value);
            let goes_first = terms.and([edge.deleted.present, goes_first]);
            let mut fits = vec![
                terms.at_most(node.created, edge.created),
                terms.implies(node.deleted.present, goes_first),
            ];
            for ((has_type, _), signature) in edge.types.iter().zip(types) {
                let allowed = node.types.iter().filter(|(_, name)| signature.ends[side].contains(name));
                let is_allowed = terms.or(allowed.map(|(has, _)| *has));
                fits.push(terms.implies(*has_type, is_allowed));
            }
            let fits = terms.and(fits);
            let axiom = terms.implies(*is_end, fits);
            vocabulary.assume(axiom);
        }
        choices.into_iter().zip((0..).map(ElementId)).collect()
    }

    fn slot_of(&self, element: ElementId) -> &Slot {
        &self.slots[element.0 as usize]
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

impl World for BoundedModel {
    fn members(&self, kind: Kind) -> Vec<ElementId> {
        let range = if kind == Kind::Edge { self.nodes..self.slots.len() } else { 0..self.nodes };
        range.map(|index| ElementId(index as u32)).collect()
    }

    fn label(&self, element: ElementId) -> String {
        match (element.0 as usize).checked_sub(self.nodes) {
            Some(edge) => format!("e{}", edge + 1),
            None => format!("n{}", element.0 + 1),
        }
    }

    fn types(&self, element: ElementId) -> Vec<(Term, &str)> {
        self.slot_of(element).types.iter().map(|(condition, name)| (*condition, name.as_str())).collect()
    }

    fn ends(&self, edge: ElementId) -> [Vec<(Term, ElementId)>; 2] {
        self.slot_of(edge).ends.clone()
    }

    fn created(&mut self, _: &mut Vocabulary, element: ElementId) -> Term {
        self.slot_of(element).created
    }

    fn deleted(&mut self, _: &mut Vocabulary, element: ElementId) -> Partial {
        self.slot_of(element).deleted
    }

    fn timeline(&mut self, vocabulary: &mut Vocabulary, element: ElementId, key: &Key) -> Timeline {
        let terms = &mut vocabulary.terms;
        let fitting = self
            .slot_of(element)
            .attributes
            .iter()
            .filter(|(name, sort, _)| *name == key.name && sort.value_sort() == key.sort);
        let first = fitting.fold(Partial::missing(terms, key.sort), |other, (_, _, own)| {
            own.or_else(terms, own.present, other)
        });
        Timeline { first, changes: Vec::new() }
    }

    fn changes(&self, _: &Key) -> bool {
        false
    }

    /// A model's trace is finished, so no condition asks for its end.
    fn landmark(&mut self, vocabulary: &mut Vocabulary, _: Landmark) -> Term {
        vocabulary.terms.real(0)
    }

    fn time(&mut self, vocabulary: &mut Vocabulary, time: &Number) -> Term {
        vocabulary.terms.real(time.clone())
    }
}
