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
                Condition::Instant(instant) => {
                    bounds(instant.window()).chain([Piece::Condition(&instant.body)]).collect()
                }
                Condition::Let { value, body, .. } => vec![Piece::Term(value), Piece::Condition(body)],
                _ => Vec::new(),
            },
            Piece::Pattern(pattern) => {
                bounds(pattern.window()).chain([Piece::Condition(&pattern.filter)]).collect()
            }
            Piece::Term(Term::Arithmetic(left, _, right)) => vec![Piece::Term(left), Piece::Term(right)],
            Piece::Term(Term::Total { pattern, summand }) => {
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
            | Piece::Term(Term::Variable(only) | Term::Created(only)) => {
                vec![*only]
            }
            Piece::Condition(Condition::Instant(instant)) => match &instant.range {
                Range::Window(window) => [&[window.origin][..], &instant.alive].concat(),
                Range::Between { origin, goal, .. } => [&[*origin, *goal][..], &instant.alive].concat(),
            },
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
                Piece::Condition(Condition::Instant(instant)) => bound.push(instant.time),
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

impl Condition {
    /// Whether it says that a time lies after the trace's end.
    pub fn is_future_test(&self) -> bool {
        matches!(self, Condition::Not(inner) if matches!(**inner, Condition::Observed(_)))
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

    /// The equalities that every match meets.
    pub fn equalities(&self) -> Vec<Equality<'_>> {
        let mut equalities = Vec::new();
        for conjunct in self.filter.conjuncts() {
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

impl Instant {
    /// Its window, unless it ranges between two times.
    pub fn window(&self) -> Option<&Window> {
        if let Range::Window(window) = &self.range { Some(window) } else { None }
    }

    /// The time at which its range starts, and which way it runs.
    pub fn departure(&self) -> (Variable, Direction) {
        match &self.range {
            Range::Window(Window { origin, direction, .. }) | Range::Between { origin, direction, .. } => {
                (*origin, *direction)
            }
        }
    }

    /// Its body as a goal and, if there is one, the condition that nothing happens on the way there.
    /// That condition stays true when the time moves closer to the origin.
    pub fn goal_and_way(&self) -> (&Condition, Option<&Condition>) {
        let is_way = |part: &Condition| {
            let Condition::Not(inner) = part else { return false };
            matches!(&**inner, Condition::Instant(inner) if inner.window().is_none())
        };
        match &self.body {
            Condition::All(parts) if parts.len() == 2 && is_way(&parts[1]) => (&parts[0], Some(&parts[1])),
            way if is_way(way) => (&Condition::Constant(true), Some(way)),
            goal => (goal, None),
        }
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
