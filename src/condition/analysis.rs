//! Questions about the structure of a condition.

use super::*;
use crate::base::Number;

/// Any piece of a condition.
#[derive(Clone, Copy, Debug)]
pub enum Piece<'a> {
    Condition(&'a Condition),
    Pattern(&'a Pattern),
    Term(&'a Term),
}

/// A conjunct `element.key = other` of a pattern's filter, for a fresh `element`.
#[derive(Clone, Copy, Debug)]
pub struct Equality<'a> {
    pub element: Variable,
    pub key: &'a Key,
    pub other: &'a Term,
}

impl<'a> Piece<'a> {
    /// Visits this piece and all inside it, outermost first.
    pub fn walk(self, visit: &mut impl FnMut(Piece<'a>)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.walk(visit));
    }

    /// Whether this piece or one inside it passes a test.
    pub fn contains(self, mut test: impl FnMut(Piece<'a>) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |piece| found |= test(piece));
        found
    }

    /// The pieces directly inside this one.
    pub fn children(self) -> Vec<Piece<'a>> {
        let bounds =
            |window: Option<&'a Window>| window.into_iter().flat_map(Window::distances).map(Piece::Term);
        match self {
            Piece::Condition(condition) => match condition {
                Condition::Not(inner) => vec![Piece::Condition(inner)],
                Condition::All(parts) | Condition::Any(parts) => parts.iter().map(Piece::Condition).collect(),
                Condition::Compare { left, right, .. } => vec![Piece::Term(left), Piece::Term(right)],
                Condition::Match(found) => {
                    vec![Piece::Pattern(&found.pattern), Piece::Condition(&found.body)]
                }
                Condition::Until(until) => {
                    let operands = until.operands().map(|operand| Piece::Condition(&operand.condition));
                    bounds(Some(&until.window)).chain(operands).collect()
                }
                Condition::Let { value, body, .. } => vec![Piece::Term(value), Piece::Condition(body)],
                Condition::Path(path) => path.legs().map(|leg| Piece::Condition(&leg.filter)).into(),
                _ => Vec::new(),
            },
            Piece::Pattern(pattern) => {
                bounds(pattern.window()).chain([Piece::Condition(&pattern.filter)]).collect()
            }
            Piece::Term(Term::Arithmetic(left, _, right)) => vec![Piece::Term(left), Piece::Term(right)],
            Piece::Term(Term::Apply(_, arguments)) => arguments.iter().map(Piece::Term).collect(),
            Piece::Term(Term::Total { pattern, summand, .. }) => {
                vec![Piece::Pattern(pattern), Piece::Term(summand)]
            }
            Piece::Term(_) => Vec::new(),
        }
    }

    /// The variables that this piece itself uses, apart from the pieces inside it.
    pub fn uses(self) -> Vec<Variable> {
        match self {
            Piece::Condition(Condition::Same(a, b) | Condition::Alive { element: a, at: b })
            | Piece::Term(Term::Attribute { element: a, at: b, .. }) => vec![*a, *b],
            Piece::Condition(Condition::Observed(only))
            | Piece::Term(Term::Variable(only) | Term::Created(only) | Term::Identity(only)) => {
                vec![*only]
            }
            Piece::Condition(Condition::Path(path)) => vec![path.from, path.to, path.time],
            Piece::Condition(Condition::Until(until)) => [&[until.window.origin][..], &until.alive].concat(),
            Piece::Pattern(pattern) => {
                [&[pattern.origin()][..], &pattern.apart_from, &pattern.alive, &pattern.alive_before].concat()
            }
            _ => Vec::new(),
        }
    }

    /// The variables that it uses and does not bind, in order.
    pub fn free_variables(self) -> Vec<Variable> {
        let (mut used, mut bound) = (Vec::new(), Vec::new());
        self.walk(&mut |piece| {
            used.extend(piece.uses());
            match piece {
                Piece::Condition(Condition::Let { variable, .. }) => bound.push(*variable),
                Piece::Condition(Condition::Path(path)) => bound.extend(path.legs().map(|leg| leg.variable)),
                Piece::Condition(Condition::Until(until)) => {
                    bound.extend(until.operands().map(|one| one.time))
                }
                Piece::Pattern(pattern) => {
                    bound.extend(&pattern.fresh);
                    bound.extend(pattern.window().map(|_| pattern.time));
                }
                _ => {}
            }
        });
        used.sort_unstable();
        used.dedup();
        used.retain(|variable| !bound.contains(variable));
        used
    }
}

impl Reduction {
    /// Whether one of its roots is led by its outer pattern.
    pub fn is_outer(&self, root: &Condition) -> bool {
        self.outer.zip(root.leading_pattern()).is_some_and(|(outer, pattern)| outer.site == pattern.site)
    }

    /// The root that has the outer pattern, if there is one.
    pub fn outer_root(&self) -> Option<&Condition> {
        self.condition.roots().into_iter().find(|root| self.is_outer(root))
    }

    /// Whether one of its roots has a slice for each onset of a match.
    pub fn splits_by_onsets(&self, root: &Condition) -> bool {
        self.outer.is_some_and(|outer| outer.by_onsets) && self.is_outer(root)
    }

    /// Whether it reads a parameter that has no value.
    pub fn is_parametric(&self) -> bool {
        Piece::Condition(&self.condition).contains(|piece| matches!(piece, Piece::Term(Term::Parameter(_))))
    }
}

impl Condition {
    /// Its outermost quantifiers and comparisons: what is left when the Boolean connectives are taken off.
    pub fn roots(&self) -> Vec<&Condition> {
        match self {
            Condition::Not(inner) => inner.roots(),
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().flat_map(Condition::roots).collect()
            }
            _ => vec![self],
        }
    }

    /// The pattern by whose matches it splits: it is true exactly if it is true for one of them alone.
    pub fn leading_pattern(&self) -> Option<&Pattern> {
        match self {
            Condition::Match(found) => Some(&found.pattern),
            Condition::Until(until) if until.left.is_none() => until.awaited().map(|found| &found.pattern),
            _ => None,
        }
    }

    /// The operands of a conjunction, however it nests.
    pub fn conjuncts(&self) -> Vec<&Condition> {
        match self {
            Condition::All(parts) => parts.iter().flat_map(Condition::conjuncts).collect(),
            _ => vec![self],
        }
    }
}

impl Pattern {
    /// The window of its birth or end.
    pub fn window(&self) -> Option<&Window> {
        match &self.anchor {
            Anchor::At => None,
            Anchor::Birth(window) | Anchor::End(window) => Some(window),
        }
    }

    /// The time from which it looks for matches.
    pub fn origin(&self) -> Variable {
        self.window().map_or(self.time, |window| window.origin)
    }

    /// The fresh variables but for the ends of fresh edges. An edge lives within the lives of its ends,
    /// so these alone decide a match's birth and end.
    pub fn decisive(&self) -> Vec<Variable> {
        let is_end = |variable: Variable| {
            let ends_here = |link: &Link| link.from == variable || link.to == variable;
            self.links.iter().any(|link| self.fresh.contains(&link.edge) && ends_here(link))
        };
        self.fresh.iter().copied().filter(|variable| !is_end(*variable)).collect()
    }

    /// The types that the pattern allows a variable, if it restricts them.
    pub fn types_of(&self, variable: Variable) -> Option<Vec<String>> {
        let stated =
            self.types.iter().filter(|(typed, _)| *typed == variable).map(|(_, types)| types.clone());
        stated.reduce(|common, more| common.into_iter().filter(|name| more.contains(name)).collect())
    }

    /// The paths that every match has.
    pub fn paths(&self) -> Vec<&Path> {
        let conjuncts = self.filter.conjuncts().into_iter();
        conjuncts
            .filter_map(|part| if let Condition::Path(path) = part { Some(&**path) } else { None })
            .collect()
    }

    /// The equalities that every match meets.
    pub fn equalities(&self) -> Vec<Equality<'_>> {
        self.equalities_in(&self.filter)
    }

    /// Those that a part of its filter states.
    pub fn equalities_in<'a>(&self, part: &'a Condition) -> Vec<Equality<'a>> {
        let mut equalities = Vec::new();
        for conjunct in part.conjuncts() {
            let Condition::Compare { left, comparison: Comparison::Equal, right } = conjunct else {
                continue;
            };
            for (side, other) in [(left, right), (right, left)] {
                if let Term::Attribute { element, key, .. } = side
                    && self.fresh.contains(element)
                {
                    equalities.push(Equality { element: *element, key, other });
                }
            }
        }
        equalities
    }
}

impl Path {
    /// Its edges, and its inner nodes.
    pub fn legs(&self) -> [&Leg; 2] {
        [&self.edge, &self.via]
    }
}

impl Until {
    /// Its left operand, if it is `left since(0, inf) true`: that holds now, and did just before.
    pub fn just_before(&self) -> Option<&Operand> {
        let Window { direction, near, far, .. } = &self.window;
        let is_any_earlier_time = *direction == Direction::Earlier
            && matches!(&near.distance, Term::Literal(Literal::Number(distance)) if distance.is_zero())
            && !near.closed
            && far.is_none();
        let asks_nothing = matches!(self.right.condition, Condition::Constant(true))
            && self.alive.is_empty()
            && !self.observed;
        self.left.as_ref().filter(|_| is_any_earlier_time && asks_nothing)
    }

    /// Its right operand, and then its left one if it has one.
    pub fn operands(&self) -> impl Iterator<Item = &Operand> {
        std::iter::once(&self.right).chain(&self.left)
    }

    /// Its right operand, if that just asks for a match to be there.
    fn awaited(&self) -> Option<&Match> {
        let Condition::Match(found) = &self.right.condition else { return None };
        matches!(found.pattern.anchor, Anchor::At).then_some(found)
    }

    /// The match that it waits for, if only the first time at which each binding is alive in the window
    /// needs trying. For that the window must have a first time, and nothing but the match's birth may
    /// favour a later one. `changes` tells whether a key's value can change during an element's life.
    pub fn met_earliest(&self, changes: impl Fn(&Key) -> bool) -> Option<&Match> {
        let (found, time) = (self.awaited()?, self.right.time);
        let moves = |piece: Piece| match piece {
            Piece::Term(Term::Attribute { key, at, .. }) => *at == time && changes(key),
            _ => piece.uses().contains(&time),
        };
        let has_first_time = match self.window.direction {
            Direction::Later => self.window.near.closed,
            Direction::Earlier => {
                self.left.is_none() && self.window.far.as_ref().is_none_or(|far| far.closed)
            }
        };
        let parts = [&found.pattern.filter, &found.body];
        (has_first_time && !parts.into_iter().any(|part| Piece::Condition(part).contains(moves)))
            .then_some(found)
    }
}

impl Window {
    /// The terms of its bounds.
    pub fn distances(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.near).chain(&self.far).map(|bound| &bound.distance)
    }
}

impl Direction {
    /// The time that lies `distance` from `origin` on this side.
    pub fn advance(self, origin: &Number, distance: &Number) -> Number {
        match self {
            _ if distance.is_zero() => origin.clone(),
            Direction::Later => origin + distance,
            Direction::Earlier => origin - distance,
        }
    }

    /// The other side.
    pub fn reversed(self) -> Direction {
        if self == Direction::Later { Direction::Earlier } else { Direction::Later }
    }
}

impl Operator {
    /// The result on two numbers.
    pub fn apply(self, left: &Number, right: &Number) -> Number {
        match self {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
        }
    }
}
