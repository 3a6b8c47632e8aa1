//! The world of a graph with history that the solver is to find. Each element that it may have is a *slot*.
//!
//! There are two ways to lay the slots out. One gives only the numbers of nodes and edges, and so covers all
//! traces of that size. The other gives a [`Scope`], and reaches much larger traces.

mod scope;
mod shortages;
mod size;

pub use scope::{Dimension, Scope};
pub use shortages::Shortages;

use super::vocabulary::Partial;
use super::world::{Landmark, Room, Timeline};
use super::{Vocabulary, World};
use crate::base::{DeclaredSort, Number, ValueSort};
use crate::condition::{Key, Kind, Reduction};
use crate::graph::ElementId;
use crate::smt::{Sort, Term, Terms};

/// A type that an element of the model may have.
#[derive(Clone, Debug)]
pub struct Signature {
    pub name: String,
    pub keys: Vec<(String, DeclaredSort)>,
    /// For an edge type, the types that its sources and its targets may have.
    pub ends: [Vec<String>; 2],
}

/// What a sought trace may be made of.
#[derive(Clone, Debug)]
pub struct ModelTypes {
    /// The node types, and the edge types.
    pub signatures: [Vec<Signature>; 2],
    /// The edges that some pattern can match: the positions of an edge type, a source's and a target's type.
    pub joins: Vec<[usize; 3]>,
    /// The keys that some condition reads, in order.
    pub keys: Vec<String>,
    /// Whether it matters when the trace starts. If not, it starts at 0.
    pub has_free_start: bool,
}

/// The free constants of one element of the model.
#[derive(Clone, Debug)]
pub struct Slot {
    /// Whether the trace has it. If not, its life is empty, so that no pattern matches it.
    pub is_used: Term,
    /// Positions among the signatures of its kind. If it is used, exactly one of the conditions holds.
    pub types: Vec<(Term, usize)>,
    /// For an edge, exactly one of each side's conditions holds.
    pub ends: [Vec<(Term, ElementId)>; 2],
    pub created: Term,
    pub deleted: Partial,
    /// The keys that some formula has read.
    pub attributes: Vec<(String, ValueSort, Timeline)>,
}

/// Some nodes and then some edges.
#[derive(Debug)]
pub struct BoundedModel<'a> {
    pub types: &'a ModelTypes,
    pub slots: Vec<Slot>,
    pub start: Term,
    /// Only under a scope.
    pub shortages: Option<Shortages>,
    nodes: usize,
    /// For each of the types' keys, how often it may change on one element.
    changes: Vec<usize>,
}

impl<'a> BoundedModel<'a> {
    fn empty(
        terms: &mut Terms,
        types: &'a ModelTypes,
        nodes: usize,
        changes: Vec<usize>,
    ) -> BoundedModel<'a> {
        let start = if types.has_free_start { terms.constant("start", Sort::Real) } else { terms.real(0) };
        BoundedModel { types, slots: Vec::new(), start, shortages: None, nodes, changes }
    }

    /// The signatures from which an element takes its type.
    pub fn signatures(&self, element: ElementId) -> &'a [Signature] {
        &self.types.signatures[usize::from(element.0 as usize >= self.nodes)]
    }

    fn most_changes(&self, key: &Key) -> usize {
        self.types.keys.binary_search(&key.name).map_or(0, |position| self.changes[position])
    }

    fn next_id(&self) -> ElementId {
        ElementId(self.slots.len() as u32)
    }

    /// The next slot, with a life but without types and ends.
    fn new_slot(&self, vocabulary: &mut Vocabulary, is_used: Term) -> Slot {
        let (label, terms) = (self.label(self.next_id()), &mut vocabulary.terms);
        let created = terms.constant(&format!("cts_{label}"), Sort::Real);
        let deleted = Partial {
            present: terms.constant(&format!("deleted_{label}"), Sort::Bool),
            value: terms.constant(&format!("dts_{label}"), Sort::Real),
        };
        let lasts = terms.less(created, deleted.value);
        let (is_unused, is_empty) = (terms.not(is_used), terms.equal(created, deleted.value));
        let is_empty = terms.and([deleted.present, is_empty]);
        let life = [
            terms.at_most(self.start, created),
            terms.implies(is_used, lasts),
            terms.implies(is_unused, is_empty),
        ];
        life.into_iter().for_each(|axiom| vocabulary.assume(axiom));
        Slot {
            is_used,
            types: Vec::new(),
            ends: Default::default(),
            created,
            deleted,
            attributes: Vec::new(),
        }
    }

    fn slot_of(&self, element: ElementId) -> &Slot {
        &self.slots[element.0 as usize]
    }

    /// New constants for the values of a key, and for the times within the element's life at which it changes.
    fn new_timeline(&self, vocabulary: &mut Vocabulary, element: ElementId, key: &Key) -> Timeline {
        let (slot, hint) = (self.slot_of(element), format!("{}_{}", key.name, self.label(element)));
        let mut owners = Vec::new();
        for (has_type, position) in &slot.types {
            let keys = self.signatures(element)[*position].keys.iter();
            let fitting = keys.filter(|(name, sort)| *name == key.name && sort.value_sort() == key.sort);
            owners.extend(fitting.map(|(_, sort)| (*has_type, *sort)));
        }
        let new_value = |vocabulary: &mut Vocabulary| {
            let mut value = Partial::missing(&mut vocabulary.terms, key.sort);
            for sort in DeclaredSort::ALL {
                let may_have =
                    vocabulary.terms.or(owners.iter().filter(|one| one.1 == sort).map(|one| one.0));
                if may_have != Term::FALSE {
                    let has = vocabulary.free(&format!("has_{hint}"), DeclaredSort::Bool);
                    let own = Partial { present: has, value: vocabulary.free(&hint, sort) };
                    value = own.or_else(&mut vocabulary.terms, may_have, value);
                }
            }
            value
        };
        let (mut timeline, mut last) =
            (Timeline { first: new_value(vocabulary), changes: Vec::new() }, slot.created);
        for _ in 0..if owners.is_empty() { 0 } else { self.most_changes(key) } {
            let terms = &mut vocabulary.terms;
            let from = terms.constant(&format!("since_{hint}"), Sort::Real);
            let is_in_order = [terms.less(last, from), terms.less(from, slot.deleted.value)];
            let is_in_order = terms.and(is_in_order);
            let axiom = terms.implies(slot.is_used, is_in_order);
            vocabulary.assume(axiom);
            timeline.changes.push((from, new_value(vocabulary)));
            last = from;
        }
        timeline
    }
}

impl Slot {
    /// That its life lies within a node's.
    fn lives_within(&self, terms: &mut Terms, node: &Slot) -> Term {
        let goes_first = terms.at_most(self.deleted.value, node.deleted.value);
        let goes_first = terms.and([self.deleted.present, goes_first]);
        let facts =
            [terms.at_most(node.created, self.created), terms.implies(node.deleted.present, goes_first)];
        terms.and(facts.into_iter().chain([node.is_used]))
    }
}

impl World for BoundedModel<'_> {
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
        let named =
            |(condition, position): &(Term, usize)| (*condition, &*self.signatures(element)[*position].name);
        self.slot_of(element).types.iter().map(named).collect()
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
        let mut known = self.slot_of(element).attributes.iter();
        if let Some((.., timeline)) = known.find(|(name, sort, _)| (name, *sort) == (&key.name, key.sort)) {
            return timeline.clone();
        }
        let timeline = self.new_timeline(vocabulary, element, key);
        // A key has one value, so it cannot have one of each sort.
        let (slot, terms) = (self.slot_of(element), &mut vocabulary.terms);
        let mut has_value =
            |timeline: &Timeline| terms.or(timeline.since(slot.created).map(|(_, one)| one.present));
        let others = slot.attributes.iter().filter(|(name, ..)| *name == key.name);
        let (others, own) =
            (Vec::from_iter(others.map(|(.., other)| has_value(other))), has_value(&timeline));
        let (has_other, has_none) = (terms.or(others), terms.not(own));
        let axiom = terms.implies(has_other, has_none);
        vocabulary.assume(axiom);
        self.slots[element.0 as usize].attributes.push((key.name.clone(), key.sort, timeline.clone()));
        timeline
    }

    fn changes(&self, key: &Key) -> bool {
        self.most_changes(key) > 0
    }

    /// A model's trace is finished, so no condition asks for its end.
    fn landmark(&mut self, _: &mut Vocabulary, _: Landmark) -> Term {
        self.start
    }

    fn time(&mut self, vocabulary: &mut Vocabulary, time: &Number) -> Term {
        vocabulary.terms.real(time.clone())
    }

    fn lacks_room(&mut self, vocabulary: &mut Vocabulary, reduction: &Reduction, room: Room) -> Term {
        let shortages = self.shortages.as_ref();
        shortages.map_or(Term::FALSE, |one| one.affect(&mut vocabulary.terms, self.types, reduction, room))
    }
}
