//! Switches that let a scope's formulas pretend to have more room, so that a solver can tell which room it lacks.

use std::collections::BTreeMap;

use super::{Dimension, ModelTypes, Scope};
use crate::condition::{self, Kind, Piece, Reduction, Variable};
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
                let of = |variable: &Variable| {
                    of_variable(types, reduction, *variable, pattern.types_of(*variable))
                };
                dimensions = pattern.fresh.iter().flat_map(of).collect()
            }
            Room::Path(path) => {
                dimensions = path
                    .legs()
                    .map(|leg| of_variable(types, reduction, leg.variable, leg.types.clone()))
                    .concat()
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

/// The types that a variable can have, of those that are `allowed`.
fn of_variable(
    types: &ModelTypes,
    reduction: &Reduction,
    variable: Variable,
    allowed: Option<Vec<String>>,
) -> Vec<Dimension> {
    let is_edge = reduction.variable(variable).kind == Kind::Edge;
    let signatures = types.signatures[usize::from(is_edge)].iter().enumerate();
    let fitting =
        signatures.filter(|(_, one)| allowed.as_ref().is_none_or(|names| names.contains(&one.name)));
    let dimension = if is_edge { Dimension::ParallelEdges } else { Dimension::Nodes };
    fitting.map(|(position, _)| dimension(position)).collect()
}
