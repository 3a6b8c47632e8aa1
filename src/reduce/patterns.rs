//! Patterns gain alive constraints and injectivity; terms gain the time at which they are read.

use super::{Context, Reading, Reducer, variable};
use crate::base::{Literal, Number};
use crate::condition::{Anchor, Condition, Key, Link, Operator, Pattern, Term, Variable};
use crate::mtgl::{self, Direction, Expression, ExpressionKind, Mode};

impl Reducer {
    /// A pattern that is looked for at `now` while `held` is held, and what is held in its body.
    pub(super) fn pattern(
        &mut self,
        mode: &Mode,
        pattern: &mtgl::Pattern,
        held: &[Variable],
        now: Variable,
    ) -> (Pattern, Vec<Variable>) {
        let fresh: Vec<Variable> = pattern.fresh.iter().copied().map(variable).collect();
        let named: Vec<Variable> = pattern.bound.iter().copied().map(variable).collect();
        let own = [&named[..], &fresh].concat();
        let forgotten: Vec<Variable> = named.iter().copied().filter(|name| !held.contains(name)).collect();
        let added = [&forgotten[..], &fresh].concat();
        let all = [held, &added].concat();
        let (anchor, alive, alive_before, held_inside) = match mode {
            Mode::Now => (Anchor::At, added, Vec::new(), all),
            Mode::New(window) => {
                (Anchor::Birth(self.window(window, Direction::Future, now)), all.clone(), Vec::new(), all)
            }
            Mode::Past(window) => {
                (Anchor::Birth(self.window(window, Direction::Past, now)), own.clone(), Vec::new(), own)
            }
            Mode::Ended(window) => {
                (Anchor::End(self.window(window, Direction::Future, now)), held.to_vec(), own, held.to_vec())
            }
        };
        let time = if matches!(anchor, Anchor::At) { now } else { self.new_time() };
        let context = Context { time, held: &held_inside, reading: Reading::Finished, may_be_future: false };
        let link = |link: &mtgl::Link| Link {
            edge: variable(link.edge),
            from: variable(link.from),
            to: variable(link.to),
            directed: link.directed,
        };
        let apart_from = [held, &forgotten].concat();
        let injective = self.injectivity(&named, &fresh, &apart_from);
        let filter = Condition::all(injective.into_iter().chain([self.formula(&pattern.filter, context)]));
        let reduced = Pattern {
            site: self.new_site(),
            span: pattern.span,
            fresh,
            apart_from,
            types: pattern.types.iter().map(|(typed, types)| (variable(*typed), types.clone())).collect(),
            links: pattern.links.iter().map(link).collect(),
            anchor,
            time,
            alive,
            alive_before,
            filter,
        };
        (reduced, held_inside)
    }

    /// Two names of one pattern never share an element. That needs saying only for two that were bound
    /// before, one of them while the other was not held.
    fn injectivity(
        &mut self,
        named: &[Variable],
        fresh: &[Variable],
        apart_from: &[Variable],
    ) -> Vec<Condition> {
        for variable in fresh {
            self.apart.insert(*variable, [fresh, apart_from].concat());
        }
        let is_apart =
            |a: &Variable, b: &Variable| self.apart.get(a).is_some_and(|others| others.contains(b));
        let pairs =
            named.iter().enumerate().flat_map(|(index, a)| named[..index].iter().map(move |b| (a, b)));
        pairs
            .filter(|(a, b)| self.variables[a.index()].kind == self.variables[b.index()].kind)
            .filter(|(a, b)| a != b && !is_apart(a, b) && !is_apart(b, a))
            .map(|(a, b)| Condition::Same(*a, *b).negated())
            .collect()
    }

    /// A term that is read at the time `at`.
    pub(super) fn term(&mut self, expression: &Expression, at: Variable) -> Term {
        self.size += 1;
        let mut arithmetic = |left, operator, right| {
            Term::Arithmetic(self.term(left, at).into(), operator, self.term(right, at).into())
        };
        match &expression.kind {
            ExpressionKind::Add(left, right) => arithmetic(left, Operator::Add, right),
            ExpressionKind::Subtract(left, right) => arithmetic(left, Operator::Subtract, right),
            ExpressionKind::Multiply(left, right) => arithmetic(left, Operator::Multiply, right),
            ExpressionKind::Literal(literal) => Term::Literal(literal.clone()),
            ExpressionKind::Parameter(index) => Term::Parameter(*index),
            ExpressionKind::Frozen(name) => Term::Variable(variable(*name)),
            ExpressionKind::Created(element) => Term::Created(variable(*element)),
            ExpressionKind::Attribute { element, key, sort } => {
                let slot =
                    self.keys.iter().position(|known| (&known.0, known.1) == (key, *sort)).unwrap_or_else(
                        || {
                            self.keys.push((key.clone(), *sort));
                            self.keys.len() - 1
                        },
                    );
                Term::Attribute {
                    element: variable(*element),
                    key: Key { name: key.clone(), sort: *sort, slot },
                    at,
                }
            }
            ExpressionKind::Total { summand, past, pattern } => {
                // With nothing held, a match is injective only within its pattern, and only that need be alive.
                let (pattern, _) =
                    self.pattern(&past.clone().map_or(Mode::Now, Mode::Past), pattern, &[], at);
                let summand = match summand {
                    Some(summand) => self.term(summand, pattern.time),
                    None => Term::Literal(Literal::Number(Number::ONE)),
                };
                Term::Total { pattern: Box::new(pattern), summand: Box::new(summand) }
            }
        }
    }
}
