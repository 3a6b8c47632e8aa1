//! Switches that let a scope's formulas pretend to have more room, so that a solver can tell which room it lacks.

use std::collections::BTreeMap;

use super::{Dimension, ModelTypes, Scope};
use crate::condition::{self, Kind, Pattern, Piece, Reduction};
use crate::encode::world::Room;
use crate::smt::{Sort, Term, Terms};

/// Boolean constants. A model is a trace only if it is short of nothing.
#[derive(Clone, Debug)]
pub struct Shortages {
    /// That the trace goes beyond the scope in a dimension. What it has there does whatever a condition needs.
    pub is_short: BTreeMap<Dimension, Term>,
    /// That it does so only to add to totals that have a match already.
    pub only_in_totals: Term,
}

impl Shortages {
    pub(super) fn new(terms: &mut Terms, scope: &Scope) -> Shortages {
        Shortages {
            is_short: scope
                .keys()
                .map(|dimension| (*dimension, terms.constant("short", Sort::Bool)))
                .collect(),
            only_in_totals: terms.constant("only_in_totals", Sort::Bool),
        }
    }

    /// That some shortage bears on a part of a condition.
    pub(super) fn affect(
        &self,
        terms: &mut Terms,
        types: &ModelTypes,
        reduction: &Reduction,
        room: Room,
    ) -> Term {
        let mut dimensions = Vec::new();
        match room {
            Room::Match(pattern) | Room::Total(pattern, _) => {
                dimensions = of_pattern(types, reduction, pattern)
            }
            Room::Comparison(comparison) => Piece::Condition(comparison).walk(&mut |piece| {
                if let Piece::Term(condition::Term::Attribute { key, .. }) = piece {
                    dimensions.extend(types.keys.binary_search(&key.name).map(Dimension::Changes));
                }
            }),
        }
        let is_short =
            terms.or(dimensions.iter().filter_map(|dimension| self.is_short.get(dimension).copied()));
        let adds_to_total = if let Room::Total(_, has_match) = room { has_match } else { Term::FALSE };
        let counts = terms.implies(self.only_in_totals, adds_to_total);
        terms.and([is_short, counts])
    }
}

/// The types that a pattern's fresh variables can have.
fn of_pattern(types: &ModelTypes, reduction: &Reduction, pattern: &Pattern) -> Vec<Dimension> {
    let mut dimensions = Vec::new();
    for variable in &pattern.fresh {
        let (is_edge, allowed) =
            (reduction.variable(*variable).kind == Kind::Edge, pattern.types_of(*variable));
        let signatures = types.signatures[usize::from(is_edge)].iter().enumerate();
        let fitting =
            signatures.filter(|(_, one)| allowed.as_ref().is_none_or(|names| names.contains(&one.name)));
        let dimension = if is_edge { Dimension::ParallelEdges } else { Dimension::Nodes };
        dimensions.extend(fitting.map(|(position, _)| dimension(position)));
    }
    dimensions
}
