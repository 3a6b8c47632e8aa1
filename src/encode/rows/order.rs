//! The order in which the elements of a pattern are looked for.

use super::Rows;
use super::facts::Argument;
use super::paths::Route;
use super::search::Scope;
use super::tables::{Class, Entry, common};
use crate::condition::{self, Equality, Kind, Link, Pattern, Piece, Variable};
use crate::encode::Rule;

/// Another way is taken in place of the usual one only if its lists are shorter by this factor.
const MARGIN: usize = 4;

/// A way to find a node, or the edge of a link with its ends.
#[derive(Clone, Copy)]
pub struct Way<'t> {
    pub variable: Variable,
    pub link: Option<&'t Link>,
    pub lead: Lead<'t>,
}

/// What leads to an element.
#[derive(Clone, Copy)]
pub enum Lead<'t> {
    /// It is bound already, or the claim names it.
    Known,
    /// The node at this end of its link. The other one may be bound too.
    End(usize),
    Value(Equality<'t>),
    /// A path from or to a bound node.
    Path(Route<'t>),
    Nothing,
}

/// What is left to find of a pattern.
pub struct Open<'o, 't> {
    pub pattern: &'t Pattern,
    pub links: &'o [&'t Link],
    pub scope: &'o Scope<'t>,
}

impl<'t> Rows<'t> {
    /// The best way to go on, if something is left to find.
    pub(super) fn next_way(&self, open: &Open<'_, 't>) -> Option<Way<'t>> {
        let mut ways = self.ways(open);
        ways.sort_by_key(|(rank, _)| *rank);
        let (rank, usual) = *ways.first()?;
        if ways.len() == 1 || rank.0 < 2 || !self.rules.has(Rule::Hubs) {
            return Some(usual);
        }
        let length = self.usual_length(open, usual);
        // That a type has few nodes says nothing of how many edges they have.
        let is_telling = |way: &Way| way.link.is_some() || matches!(way.lead, Lead::Value(_));
        let others = ways[1..].iter().filter(|(_, way)| length > self.rules.hub && is_telling(way));
        let shortest =
            others.map(|(_, way)| (self.usual_length(open, *way), *way)).min_by_key(|(own, _)| *own);
        Some(shortest.filter(|(own, _)| own * MARGIN < length).map_or(usual, |(_, way)| way))
    }

    /// All ways, each with a rank that is low if such ways tend to have short lists.
    fn ways(&self, open: &Open<'_, 't>) -> Vec<((u8, i64), Way<'t>)> {
        let Open { pattern, links, scope } = *open;
        let is_bound = |variable: &Variable| scope.elements.contains_key(variable);
        let is_node = |variable: &&Variable| self.plan.reduction.variable(**variable).kind == Kind::Node;
        let nodes =
            pattern.fresh.iter().filter(is_node).filter(|node| !is_bound(node)).map(|node| (*node, None));
        let mut ways = Vec::new();
        for (variable, link) in links.iter().map(|link| (link.edge, Some(*link))).chain(nodes) {
            let mut add = |rank, lead| ways.push((rank, Way { variable, link, lead }));
            if is_bound(&variable) || self.named(pattern, variable).is_some() {
                add((0, 0), Lead::Known);
            }
            match link.map(|link| [link.from, link.to].map(|end| Some(end).filter(is_bound))) {
                // The node that was bound last is the less likely to be a hub.
                Some([Some(from), Some(to)]) => add((1, 0), Lead::End(usize::from(to > from))),
                Some([Some(node), None] | [None, Some(node)]) => {
                    let place = if pattern.fresh.contains(&node) { -1 } else { node.0.into() };
                    add((3, place), Lead::End(usize::from(link.is_some_and(|link| link.from != node))));
                }
                _ => add((5, 0), Lead::Nothing),
            }
            for path in pattern.paths().into_iter().filter(|_| self.rules.has(Rule::Lookups)) {
                for (end, [start, goal]) in
                    [[path.from, path.to], [path.to, path.from]].into_iter().enumerate()
                {
                    if goal == variable && is_bound(&start) {
                        add((3, i64::MAX), Lead::Path(Route { path, end }));
                    }
                }
            }
            for equality in pattern.equalities() {
                if equality.element == variable && self.can_look_up(open, equality) {
                    let is_literal = matches!(equality.other, condition::Term::Literal(_));
                    add((if is_literal { 4 } else { 2 }, 0), Lead::Value(equality));
                }
            }
        }
        ways
    }

    fn can_look_up(&self, open: &Open<'_, 't>, equality: Equality<'t>) -> bool {
        self.rules.has(Rule::Lookups)
            && self.is_ready(open, Piece::Term(equality.other))
            && (self.is_from_trace(equality.other, open.scope) || self.can_sort_by(equality.key))
    }

    /// Whether a part of a pattern's filter can be worked out before the whole match is known.
    pub(super) fn is_ready(&self, open: &Open<'_, 't>, piece: Piece<'t>) -> bool {
        let is_known =
            |one: &Variable| !open.pattern.fresh.contains(one) || open.scope.elements.contains_key(one);
        // Under `new`, `past` and `ended` only the whole match tells the time.
        let has_time = open.pattern.window().is_none() || !self.varies(piece);
        super::goals::is_plain(piece) && has_time && piece.free_variables().iter().all(is_known)
    }

    /// The elements that a way can find.
    pub(super) fn class(&self, open: &Open<'_, 't>, way: Way<'t>) -> Class {
        let types = |variable| {
            let known = open.scope.elements.get(&variable).and_then(|element| element.class.types.clone());
            common(&open.pattern.types_of(variable), &known)
        };
        match way.link {
            None => Class::of_nodes(types(way.variable)),
            Some(link) => Class {
                kind: Kind::Edge,
                types: types(link.edge),
                ends: [types(link.from), types(link.to)],
                directed: link.directed,
            },
        }
    }

    /// How long the list is in which a way finds an element, on average over the elements.
    pub(super) fn usual_length(&self, open: &Open<'_, 't>, way: Way<'t>) -> usize {
        let entry = match way.lead {
            Lead::Known => return 1,
            // Only a search could tell, so it counts as no hub.
            Lead::Path(_) => return self.rules.hub,
            Lead::End(end) => Entry::End(end),
            Lead::Value(equality) => Entry::Value(equality.key.clone()),
            Lead::Nothing => Entry::Whole,
        };
        let lists = self.grouped(&self.class(open, way), &entry);
        if let Lead::Value(Equality { other: condition::Term::Literal(value), .. }) = way.lead {
            return lists.get(&Argument::Values(vec![value.clone()])).map_or(0, Vec::len);
        }
        let lengths = || lists.values().map(Vec::len);
        lengths().map(|length| length * length).sum::<usize>() / lengths().sum::<usize>().max(1)
    }
}
