//! A condition tied to one history: its types, keys and indexes are looked up once.

use std::sync::{Arc, OnceLock};

use super::index::{Class, Members, Side, Types, ValueIndex};
use super::postings::Postings;
use super::{Assumptions, Index, Period, Timelines};
use crate::base::{Number, Span};
use crate::condition::{Condition, Equality, Key, Pattern, Piece, Reduction, Site, Term, Variable};
use crate::graph::History;

/// What properties are checked against.
#[derive(Debug)]
pub struct Scene<'a> {
    pub index: Index<'a>,
    /// The time of evaluation; `None` for the start.
    pub at: Option<Number>,
    pub assumptions: Assumptions,
}

/// A reduction, ready to be matched in a scene.
#[derive(Debug)]
pub struct Prepared<'a> {
    pub scene: &'a Scene<'a>,
    pub reduction: &'a Reduction,
    /// By site: the search of each pattern.
    searches: Vec<Option<Search<'a>>>,
    /// By site: where it is written.
    spans: Vec<Span>,
    /// By key slot.
    timelines: Vec<Option<Arc<Timelines>>>,
}

/// The ways to find the elements of one pattern.
#[derive(Debug)]
pub struct Search<'a> {
    pub pattern: &'a Pattern,
    /// In the order of `Pattern::fresh`.
    pub targets: Vec<Target<'a>>,
    /// The type constraints on variables that are bound outside.
    pub bound_types: Vec<(Variable, Types)>,
    pub decisive: Vec<Variable>,
}

/// The ways to find the element of one fresh variable.
#[derive(Debug)]
pub struct Target<'a> {
    pub variable: Variable,
    pub class: Class,
    members: OnceLock<Arc<Members>>,
    /// For an edge, its lists by the node at an end.
    pub by_end: Vec<Lazy<(Variable, Side), Postings>>,
    /// Its lists by the value that an equality demands.
    pub by_value: Vec<Lazy<Equality<'a>, ValueIndex>>,
}

/// An index that is fetched on first use, and what it is for.
#[derive(Debug)]
pub struct Lazy<For, T> {
    pub purpose: For,
    index: OnceLock<Arc<T>>,
}

impl<'a> Scene<'a> {
    /// A history seen from `at`. With `skew`, each time but the start may be off by that much.
    pub fn new(history: &'a History, at: Option<Number>, skew: Option<&Number>) -> Scene<'a> {
        Scene { index: Index::new(history, skew), at, assumptions: Assumptions::new(history) }
    }

    /// Whether every time and value is known.
    pub fn is_concrete(&self) -> bool {
        self.index.history.is_concrete() && self.index.clock.is_exact()
    }

    /// Whether the time of evaluation is surely not after the end.
    pub fn is_observed(&self) -> bool {
        self.at.is_none() || self.origin().to <= *self.index.clock.earliest(self.index.history.end())
    }

    /// The times that the time of evaluation can have.
    pub fn origin(&self) -> Period {
        self.at.clone().map_or_else(|| self.index.clock.period(History::START), Period::at)
    }
}

impl<For, T> Lazy<For, T> {
    fn new(purpose: For) -> Self {
        Lazy { purpose, index: OnceLock::new() }
    }

    /// The index, which `fetch` gets the first time.
    #[inline]
    pub fn get(&self, fetch: impl FnOnce() -> Arc<T>) -> &T {
        self.index.get_or_init(fetch)
    }
}

impl Target<'_> {
    /// The members of its class.
    #[inline]
    pub fn members(&self, index: &Index) -> &Members {
        self.members.get_or_init(|| index.members(&self.class))
    }
}

impl<'a> Prepared<'a> {
    /// Ties a reduction to a scene.
    pub fn new(scene: &'a Scene<'a>, reduction: &'a Reduction) -> Prepared<'a> {
        let mut prepared = Prepared {
            scene,
            reduction,
            searches: (0..reduction.sites).map(|_| None).collect(),
            spans: vec![Span::default(); reduction.sites],
            timelines: vec![None; reduction.keys],
        };
        Piece::Condition(&reduction.condition).walk(&mut |piece| match piece {
            Piece::Pattern(pattern) => {
                prepared.spans[pattern.site.0 as usize] = pattern.span;
                prepared.searches[pattern.site.0 as usize] = Some(Search::new(&scene.index, pattern));
            }
            Piece::Condition(Condition::Instant(instant)) => {
                prepared.spans[instant.site.0 as usize] = instant.span
            }
            Piece::Term(Term::Attribute { key, .. }) => {
                prepared.timelines[key.slot] = Some(scene.index.timelines(key))
            }
            _ => {}
        });
        prepared
    }

    /// The history.
    #[inline]
    pub fn history(&self) -> &'a History {
        self.scene.index.history
    }

    /// The search of one of the reduction's patterns.
    #[inline]
    pub fn search(&self, pattern: &Pattern) -> &Search<'a> {
        self.searches[pattern.site.0 as usize].as_ref().expect("every pattern was visited")
    }

    /// The timelines of one of the reduction's keys.
    #[inline]
    pub fn timelines(&self, key: &Key) -> &Timelines {
        self.timelines[key.slot].as_ref().expect("every key was visited")
    }

    /// Where a site is written.
    pub fn span(&self, site: Site) -> Span {
        self.spans[site.0 as usize]
    }

    /// Whether every time, value and parameter is known.
    pub fn is_concrete(&self) -> bool {
        let is_parameter = |piece| matches!(piece, Piece::Term(Term::Parameter(_)));
        self.scene.is_concrete() && !Piece::Condition(&self.reduction.condition).contains(is_parameter)
    }
}

impl<'a> Search<'a> {
    fn new(index: &Index<'a>, pattern: &'a Pattern) -> Search<'a> {
        let types = |variable| index.types(pattern.types_of(variable));
        let equalities = pattern.equalities();
        let target = |variable: &Variable| {
            let link = pattern.links.iter().find(|link| link.edge == *variable);
            let class = index.class(pattern, *variable, link);
            let ends = link.into_iter().flat_map(|link| match link.directed {
                true => [(link.from, Side::Source), (link.to, Side::Target)],
                false => [(link.from, Side::Both), (link.to, Side::Both)],
            });
            let is_usable = |equality: &&Equality| {
                equality.element == *variable && !index.timelines(equality.key).has_unknowns
            };
            Target {
                variable: *variable,
                class,
                members: OnceLock::new(),
                by_end: ends.map(Lazy::new).collect(),
                by_value: equalities.iter().filter(is_usable).copied().map(Lazy::new).collect(),
            }
        };
        let bound =
            pattern.types.iter().map(|(typed, _)| *typed).filter(|typed| !pattern.fresh.contains(typed));
        Search {
            pattern,
            targets: pattern.fresh.iter().map(target).collect(),
            bound_types: bound.map(|typed| (typed, types(typed))).collect(),
            decisive: pattern.decisive(),
        }
    }
}
