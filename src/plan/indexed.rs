//! A condition tied to one history: its types, keys and indexes are looked up once.

use std::sync::Arc;

use super::patterns::Search;
use super::{Assumptions, Index, Stretch, Timelines, Walks};
use crate::base::{Number, Span};
use crate::condition::{Condition, Key, Path, Pattern, Piece, Reduction, Site, Term};
use crate::graph::History;

/// What properties are checked against: a history with its indexes, seen from one time.
#[derive(Debug)]
pub struct IndexedHistory<'a> {
    pub index: Index<'a>,
    /// The time of evaluation; `None` for the start.
    pub at: Option<Number>,
    pub assumptions: Assumptions,
}

/// A reduction, with the indexes through which each of its patterns is searched in one history.
#[derive(Debug)]
pub struct Plan<'a> {
    pub indexed: &'a IndexedHistory<'a>,
    pub reduction: &'a Reduction,
    /// By site: the search of each pattern.
    searches: Vec<Option<Search<'a>>>,
    /// By site: what each path walks on.
    walks: Vec<Option<Walks>>,
    /// By site: where it is written.
    spans: Vec<Span>,
    is_concrete: bool,
    /// By key slot.
    timelines: Vec<Option<Arc<Timelines>>>,
}

/// A part of a property on which time or memory was spent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cost {
    pub span: Span,
    pub cause: Cause,
}

/// Why a part of a property can be costly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It is a pattern with an element that no edge and no equality leads to, so every element is tried.
    Untied,
    /// It is a pattern whose elements are all found through indexes, so there must be many matches.
    Matches,
    /// It is a path, whose walks reach far.
    Walks,
    /// It is an operand that reads many changes.
    Changes,
}

impl<'a> IndexedHistory<'a> {
    /// A history seen from `at`. With `skew`, each time but the start may be off by that much.
    pub fn new(history: &'a History, at: Option<Number>, skew: Option<&Number>) -> IndexedHistory<'a> {
        IndexedHistory {
            index: Index::new(history, skew),
            at,
            assumptions: Assumptions::new(history, skew.is_some()),
        }
    }

    /// Whether every time and value is known.
    pub fn is_concrete(&self) -> bool {
        self.index.history.is_concrete() && self.index.clock.is_exact()
    }

    /// The times that the time of evaluation can have.
    pub fn origin(&self) -> Stretch {
        self.at.clone().map_or_else(|| self.index.clock.stretch(History::START), Stretch::at)
    }
}

impl<'a> Plan<'a> {
    /// Ties a reduction to a history.
    pub fn new(indexed: &'a IndexedHistory<'a>, reduction: &'a Reduction) -> Plan<'a> {
        let mut plan = Plan {
            indexed,
            reduction,
            searches: (0..reduction.sites).map(|_| None).collect(),
            walks: (0..reduction.sites).map(|_| None).collect(),
            spans: vec![Span::default(); reduction.sites],
            is_concrete: indexed.is_concrete() && !reduction.is_parametric(),
            timelines: vec![None; reduction.keys],
        };
        let mut is_outermost = true;
        Piece::Condition(&reduction.condition).walk(&mut |piece| match piece {
            Piece::Pattern(pattern) => {
                plan.spans[pattern.site.0 as usize] = pattern.span;
                plan.searches[pattern.site.0 as usize] =
                    Some(Search::new(&indexed.index, pattern, std::mem::take(&mut is_outermost)));
            }
            Piece::Condition(Condition::Path(path)) => {
                plan.spans[path.site.0 as usize] = path.span;
                plan.walks[path.site.0 as usize] = Some(Walks::new(&indexed.index, path));
            }
            Piece::Condition(Condition::Until(until)) => {
                until.operands().for_each(|operand| plan.spans[operand.site.0 as usize] = operand.span)
            }
            Piece::Term(Term::Attribute { key, .. }) => {
                plan.timelines[key.slot] = Some(indexed.index.timelines(key))
            }
            _ => {}
        });
        plan
    }

    /// The history.
    #[inline]
    pub fn history(&self) -> &'a History {
        self.indexed.index.history
    }

    /// The search of one of the reduction's patterns.
    #[inline]
    pub fn search(&self, pattern: &Pattern) -> &Search<'a> {
        self.searches[pattern.site.0 as usize].as_ref().expect("every pattern was visited")
    }

    /// What one of the reduction's paths walks on.
    pub fn walks(&self, path: &Path) -> &Walks {
        self.walks[path.site.0 as usize].as_ref().expect("every path was visited")
    }

    /// The timelines of one of the reduction's keys.
    #[inline]
    pub fn timelines(&self, key: &Key) -> &Timelines {
        self.timelines[key.slot].as_ref().expect("every key was visited")
    }

    /// Where a site is written, and why it can be costly.
    pub fn cost_of(&self, site: Site) -> Cost {
        let cause = match &self.searches[site.0 as usize] {
            None if self.walks[site.0 as usize].is_some() => Cause::Walks,
            None => Cause::Changes,
            Some(search) if search.is_tied() => Cause::Matches,
            Some(_) => Cause::Untied,
        };
        Cost { span: self.spans[site.0 as usize], cause }
    }

    /// Whether every time, value and parameter is known.
    pub fn is_concrete(&self) -> bool {
        self.is_concrete
    }
}
