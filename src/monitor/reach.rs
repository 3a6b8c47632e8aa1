//! How far a rule looks into the past, for each type and key that it reads.
//!
//! Windows into the past add up along the way into a formula. One into the future takes nothing off, as what a
//! future element joins may lie that far before it.

use rustc_hash::FxHashMap;

use super::rule::Failing;
use crate::base::{Literal, Number, ValueSort};
use crate::condition::{
    Anchor, Condition, Direction, Kind, Pattern, Piece, Reduction, Term, Variable, Window,
};
use crate::plan::Cut;

/// A distance into the past.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Back {
    By(Number),
    Unbounded,
}

/// What one variable needs to be kept of the elements of its types.
#[derive(Clone, Debug)]
pub struct Need {
    pub kind: Kind,
    /// `None` for any.
    pub types: Option<Vec<String>>,
    /// For how long after its deletion. The end of an edge has none, since it stays as long as the edge does.
    pub dead: Option<Back>,
    /// For how long after its last edge, where it is known to get no more.
    pub sealed: Back,
}

/// A key that is read on the elements of some types.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Read {
    pub key: String,
    pub sort: ValueSort,
    /// `None` for any.
    pub types: Option<Vec<String>>,
    pub back: Back,
}

/// What one rule reads.
#[derive(Clone, Debug)]
pub struct Reach {
    pub needs: Vec<Need>,
    pub reads: Vec<Read>,
    pub furthest: Back,
    pub has_computed_bounds: bool,
    pub has_computed_outer_window: bool,
    pub looks_ahead_for_ever: bool,
    /// The types of the variables that are bound so far.
    types: FxHashMap<Variable, Option<Vec<String>>>,
}

impl Back {
    const NOT_AT_ALL: Back = Back::By(Number::ZERO);

    /// Where the times begin that lie at most this far before one.
    pub fn before(&self, time: &Cut) -> Cut {
        match (self, time.time()) {
            (Back::By(distance), Some(time)) => Cut::before(time - distance),
            _ => Cut::MinusInfinity,
        }
    }

    fn through(&self, window: &Window) -> Back {
        match (window.direction, window.far.as_ref().and_then(|far| constant(&far.distance))) {
            (Direction::Later, _) => self.clone(),
            (_, Some(far)) => self.further(far.max(&Number::ZERO)),
            (_, None) => Back::Unbounded,
        }
    }

    fn further(&self, distance: &Number) -> Back {
        if let Back::By(so_far) = self { Back::By(so_far + distance) } else { Back::Unbounded }
    }
}

impl Reach {
    /// That of a rule with these reductions.
    pub fn of(reductions: [&Reduction; 2]) -> Reach {
        let mut reach = Reach {
            needs: Vec::new(),
            reads: Vec::new(),
            furthest: Back::NOT_AT_ALL,
            has_computed_bounds: false,
            has_computed_outer_window: false,
            looks_ahead_for_ever: false,
            types: FxHashMap::default(),
        };
        for reduction in reductions {
            let Failing { condition, outer } = Failing::of(reduction);
            // The outer window is read at the start, again and again.
            for bound in outer.into_iter().flat_map(|(_, window)| window.distances()) {
                reach.has_computed_outer_window |= constant(bound).is_none();
                reach.visit(reduction, Piece::Term(bound), &Back::Unbounded);
            }
            reach.visit(reduction, Piece::Condition(condition), &Back::NOT_AT_ALL);
        }
        reach
    }

    /// In words, what it needs without bound: "deleted `A` and old values of `x` are".
    pub fn kept_for_ever(&self) -> Option<String> {
        let listed = |mut names: Vec<String>, what: &str| {
            names.sort();
            names.dedup();
            (!names.is_empty()).then(|| format!("{what} {}", names.join(", ")))
        };
        let needs = self.needs.iter().filter(|need| need.dead == Some(Back::Unbounded));
        let types = needs.flat_map(|need| match &need.types {
            Some(types) => types.iter().map(|name| format!("`{name}`")).collect(),
            None => vec![format!("any {} type", if need.kind == Kind::Edge { "edge" } else { "node" })],
        });
        let keys = self
            .reads
            .iter()
            .filter(|read| read.back == Back::Unbounded)
            .map(|read| format!("`{}`", read.key));
        let parts = [listed(types.collect(), "all elements of"), listed(keys.collect(), "old values of")];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        (!parts.is_empty()).then(|| parts.join(" and ") + " are")
    }

    fn visit(&mut self, reduction: &Reduction, piece: Piece, back: &Back) {
        match piece {
            Piece::Condition(Condition::Match(found)) => {
                self.pattern(reduction, &found.pattern, Piece::Condition(&found.body), back)
            }
            Piece::Term(Term::Total { pattern, summand, .. }) => {
                self.pattern(reduction, pattern, Piece::Term(summand), back)
            }
            Piece::Condition(Condition::Path(path)) => {
                for (leg, kind, dead) in
                    [(&path.edge, Kind::Edge, Some(back.clone())), (&path.via, Kind::Node, None)]
                {
                    self.types.insert(leg.variable, leg.types.clone());
                    self.needs.push(Need { kind, types: leg.types.clone(), dead, sealed: Back::Unbounded });
                    self.visit(reduction, Piece::Condition(&leg.filter), back);
                }
            }
            // What held just before is the same throughout some short while, so any distance covers it.
            Piece::Condition(Condition::Until(until)) if let Some(operand) = until.just_before() => {
                let inside = back.further(&Number::ONE);
                self.furthest = (&self.furthest).max(&inside).clone();
                self.visit(reduction, Piece::Condition(&operand.condition), &inside);
            }
            Piece::Condition(Condition::Until(until)) => {
                let inside = self.window(reduction, &until.window, back);
                until
                    .operands()
                    .for_each(|operand| self.visit(reduction, Piece::Condition(&operand.condition), &inside));
            }
            Piece::Term(Term::Attribute { element, key, .. }) => {
                let types = self.types.get(element).cloned().flatten();
                self.reads.push(Read { key: key.name.clone(), sort: key.sort, types, back: back.clone() });
            }
            _ => piece.children().into_iter().for_each(|child| self.visit(reduction, child, back)),
        }
    }

    /// How far back the times of a window lie.
    fn window(&mut self, reduction: &Reduction, window: &Window, back: &Back) -> Back {
        for bound in window.distances() {
            self.has_computed_bounds |= constant(bound).is_none();
            self.visit(reduction, Piece::Term(bound), back);
        }
        self.looks_ahead_for_ever |= window.direction == Direction::Later && window.far.is_none();
        let inside = back.through(window);
        self.furthest = (&self.furthest).max(&inside).clone();
        inside
    }

    fn pattern(&mut self, reduction: &Reduction, pattern: &Pattern, inside: Piece, back: &Back) {
        let back =
            pattern.window().map_or_else(|| back.clone(), |window| self.window(reduction, window, back));
        let decisive = pattern.decisive();
        for variable in &pattern.fresh {
            // A match that has this node is born with the node or one of its edges, or else can be born at any time.
            let is_here = |other: &Variable| {
                other == variable
                    || pattern
                        .links
                        .iter()
                        .any(|link| link.edge == *other && [link.from, link.to].contains(variable))
            };
            let ages = matches!(pattern.anchor, Anchor::Birth(_)) && decisive.iter().all(is_here);
            self.types.insert(*variable, pattern.types_of(*variable));
            self.needs.push(Need {
                kind: reduction.variable(*variable).kind,
                types: pattern.types_of(*variable),
                dead: decisive.contains(variable).then(|| back.clone()),
                sealed: if ages { back.clone() } else { Back::Unbounded },
            });
        }
        [Piece::Condition(&pattern.filter), inside]
            .into_iter()
            .for_each(|piece| self.visit(reduction, piece, &back));
    }
}

/// Whether a type is among some, or `None` stands for any.
pub fn admits(types: &Option<Vec<String>>, name: &str) -> bool {
    types.as_ref().is_none_or(|types| types.iter().any(|own| own == name))
}

fn constant(term: &Term) -> Option<&Number> {
    if let Term::Literal(Literal::Number(number)) = term { Some(number) } else { None }
}
