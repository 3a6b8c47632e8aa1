//! The ways to find the elements of one pattern in one history, and the tests that are left for them.

use std::sync::{Arc, OnceLock};

use super::adjacency::{Adjacency, Incidence};
use super::class::{Class, Demand, Types};
use super::index::{Members, ValueIndex};
use super::{Index, Known};
use crate::condition::{Condition, Equality, Link, Path, Pattern, Piece, Term, Variable};

/// The ways to find the elements of one pattern.
#[derive(Debug)]
pub struct Search<'a> {
    pub pattern: &'a Pattern,
    /// In the order of `Pattern::fresh`.
    pub targets: Vec<Target<'a>>,
    /// The type constraints on variables that are bound outside.
    pub bound_types: Vec<(Variable, Types)>,
    pub decisive: Vec<Variable>,
    /// The variables that a fresh one must differ from.
    pub distinct: Vec<Variable>,
    /// The elements bound outside that must be alive, each with whether that is just before the pattern's time.
    pub outer_lives: Vec<(Variable, bool)>,
    /// The conjuncts of its filter, but for those that the demands of its classes settle.
    pub tests: Vec<Test<'a>>,
    pub paths: Vec<&'a Path>,
    /// Whether the search can work out the filter wherever all is known and the time is a single one.
    pub decides_filter: bool,
    /// Whether it is the first pattern of the condition.
    is_outermost: bool,
    /// The terms by whose values its elements are looked up, as far as they can change and read only what is bound outside.
    pub outer_values: Vec<&'a Term>,
}

/// A conjunct of a pattern's filter.
#[derive(Debug)]
pub struct Test<'a> {
    pub condition: &'a Condition,
    /// The fresh variables that it reads.
    pub needs: Vec<Variable>,
}

/// Some of a search's tests, a bit for each. Those past the 64th are in no set.
pub type TestSet = u64;

/// The set of one test.
#[inline]
pub fn only(position: usize) -> TestSet {
    1_u64.checked_shl(position as u32).unwrap_or(0)
}

/// The ways to find the element of one fresh variable.
#[derive(Debug)]
pub struct Target<'a> {
    pub variable: Variable,
    pub class: Class,
    members: OnceLock<Arc<Members>>,
    /// For an edge, its lists by the node at an end.
    pub by_end: Vec<Lazy<(Variable, Incidence), Adjacency>>,
    /// Its lists by the value that an equality demands, each with the tests that all its entries pass.
    pub by_value: Vec<Lazy<(Equality<'a>, TestSet), ValueIndex>>,
}

/// An index that is fetched on first use, and what it is for.
#[derive(Debug)]
pub struct Lazy<For, T> {
    pub purpose: For,
    index: OnceLock<Arc<T>>,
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

impl<'a> Search<'a> {
    /// Whether edges, paths and equalities lead to all its elements from those bound outside or, if nothing is, from the first.
    pub(super) fn is_tied(&self) -> bool {
        let pattern = self.pattern;
        let mut loose: Vec<Variable> =
            pattern.fresh.iter().copied().skip(usize::from(self.is_outermost)).collect();
        loop {
            let is_placed = |variable: &Variable| !loose.contains(variable);
            let links = pattern.links.iter().map(|link| [link.from, link.edge, link.to]);
            let links = links.chain(self.paths.iter().map(|path| [path.from, path.from, path.to]));
            let mut reached: Vec<Variable> =
                links.filter(|link| link.iter().any(is_placed)).flatten().collect();
            let joins = pattern.equalities().into_iter().filter(|equality| {
                let read = Piece::Term(equality.other).free_variables();
                !read.is_empty() && read.iter().all(is_placed)
            });
            reached.extend(joins.map(|equality| equality.element));
            if reached.iter().all(is_placed) {
                return loose.is_empty();
            }
            loose.retain(|variable| !reached.contains(variable));
        }
    }

    pub(super) fn new(index: &Index<'a>, pattern: &'a Pattern, is_outermost: bool) -> Search<'a> {
        let types = |variable| index.types(pattern.types_of(variable));
        let equalities = pattern.equalities();
        let demanded = |equality: &Equality<'a>| {
            let (timelines, Term::Literal(literal)) = (index.timelines(equality.key), equality.other) else {
                return None;
            };
            (timelines.most_changes == 0 && !timelines.has_unknowns)
                .then(|| Known::from(literal).to_value(index.history))
        };
        // A node comes from the lists of its own class, or is the end of an edge that came from those of the edge's.
        let is_vouched_for = |element: Variable| {
            let is_own =
                |link: &Link| pattern.links.iter().filter(|other| other.edge == link.edge).count() == 1;
            let mut links = pattern.links.iter().filter(|link| [link.from, link.to].contains(&element));
            links.all(|link| link.directed && pattern.fresh.contains(&link.edge) && is_own(link))
        };
        let is_settled = |conjunct: &'a Condition| {
            pattern
                .equalities_in(conjunct)
                .iter()
                .any(|one| demanded(one).is_some() && is_vouched_for(one.element))
        };
        let test = |condition| {
            let mut needs = Piece::Condition(condition).free_variables();
            needs.retain(|variable| pattern.fresh.contains(variable));
            Test { condition, needs }
        };
        let tests: Vec<Test> =
            pattern.filter.conjuncts().into_iter().filter(|it| !is_settled(it)).map(test).collect();
        // A list has the elements that ever have a value. If the key never changes, they always have it.
        let with_passed = |equality: &Equality<'a>| {
            let states_it = |test: &Test<'a>| {
                pattern
                    .equalities_in(test.condition)
                    .iter()
                    .any(|one| std::ptr::eq(one.other, equality.other))
            };
            let position =
                tests.iter().position(states_it).filter(|_| index.timelines(equality.key).most_changes == 0);
            Lazy::new((*equality, position.map_or(0, only)))
        };
        let target = |variable: &Variable| {
            let link = pattern.links.iter().find(|link| link.edge == *variable);
            let mut class = index.class(pattern, *variable, link);
            let ends = link
                .filter(|link| link.directed)
                .into_iter()
                .flat_map(|link| [(link.from, Some(0)), (link.to, Some(1))]);
            for (owner, end) in ends.chain([(*variable, None)]) {
                class.demands.extend(
                    equalities.iter().filter(|equality| equality.element == owner).filter_map(|equality| {
                        Some(Demand {
                            end,
                            key: (equality.key.name.clone(), equality.key.sort),
                            value: demanded(equality)?,
                        })
                    }),
                );
            }
            let ends = link.into_iter().flat_map(|link| match link.directed {
                true => [(link.from, Incidence::Source), (link.to, Incidence::Target)],
                false => [(link.from, Incidence::Both), (link.to, Incidence::Both)],
            });
            let is_usable = |equality: &&Equality<'a>| {
                equality.element == *variable
                    && !index.timelines(equality.key).has_unknowns
                    && demanded(equality).is_none()
            };
            Target {
                variable: *variable,
                class,
                members: OnceLock::new(),
                by_end: ends.map(Lazy::new).collect(),
                by_value: equalities.iter().filter(is_usable).map(with_passed).collect(),
            }
        };
        let bound =
            pattern.types.iter().map(|(typed, _)| *typed).filter(|typed| !pattern.fresh.contains(typed));
        let is_outer = |term: &&Term| {
            !Piece::Term(term).contains(|piece| {
                matches!(piece, Piece::Term(Term::Total { .. }))
                    || piece.uses().iter().any(|used| pattern.fresh.contains(used))
            })
        };
        let may_change = |term: &&Term| {
            Piece::Term(term).contains(|piece| matches!(piece, Piece::Term(Term::Attribute { key, .. }) if index.timelines(key).most_changes > 0))
        };
        let is_plain = |piece: Piece| {
            use Condition::{All, Any, Compare, Constant, Not, Same};
            match piece {
                Piece::Condition(part) => {
                    matches!(part, Constant(_) | Not(_) | All(_) | Any(_) | Compare { .. } | Same(..))
                }
                Piece::Term(_) => true,
                // A total.
                Piece::Pattern(_) => false,
            }
        };
        let lives = [(&pattern.alive, false), (&pattern.alive_before, true)].into_iter().flat_map(
            |(variables, just_before)| variables.iter().map(move |variable| (*variable, just_before)),
        );
        Search {
            pattern,
            decides_filter: !Piece::Condition(&pattern.filter).contains(|piece| !is_plain(piece)),
            outer_values: equalities
                .iter()
                .map(|one| one.other)
                .filter(|term| is_outer(term) && may_change(term))
                .collect(),
            targets: pattern.fresh.iter().map(target).collect(),
            tests,
            paths: pattern.paths(),
            bound_types: bound.map(|typed| (typed, types(typed))).collect(),
            decisive: pattern.decisive(),
            distinct: [&pattern.fresh[..], &pattern.apart_from].concat(),
            outer_lives: lives.filter(|(variable, _)| !pattern.fresh.contains(variable)).collect(),
            is_outermost,
        }
    }
}
