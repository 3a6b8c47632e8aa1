//! Terms gain the time at which they are read, and tests of values become comparisons.

use super::{Reducer, variable};
use crate::base::{Comparison, Function, Literal, Number, ValueSort};
use crate::condition::{Aggregate, Condition, Key, Operator, Term, Variable};
use crate::mtgl::{self, Expression, ExpressionKind, Mode, Test, TotalKind};

const ONE: Term = Term::Literal(Literal::Number(Number::ONE));

impl Reducer {
    /// A term that is read at the time `at`.
    pub(super) fn term(&mut self, expression: &Expression, at: Variable) -> Term {
        if self.grows_too_large() {
            return ONE;
        }
        let mut arithmetic = |left, operator, right| {
            Term::Arithmetic(self.term(left, at).into(), operator, self.term(right, at).into())
        };
        match &expression.kind {
            ExpressionKind::Add(left, right) => arithmetic(left, Operator::Add, right),
            ExpressionKind::Subtract(left, right) => arithmetic(left, Operator::Subtract, right),
            ExpressionKind::Multiply(left, right) => arithmetic(left, Operator::Multiply, right),
            ExpressionKind::Apply(function, arguments) => self.apply(function, arguments, at),
            ExpressionKind::Literal(literal) => Term::Literal(literal.clone()),
            ExpressionKind::Parameter(index) => Term::Parameter(*index),
            ExpressionKind::Frozen(name) => Term::Variable(variable(*name)),
            ExpressionKind::Created(element) => Term::Created(variable(*element)),
            ExpressionKind::Identity(element) => Term::Identity(variable(*element)),
            ExpressionKind::Attribute { element, key, sort } => {
                Term::Attribute { element: variable(*element), key: self.key(key, *sort), at }
            }
            ExpressionKind::Total { kind, summand, past, pattern } => self.total(
                *kind,
                summand.as_deref(),
                (&past.clone().map_or(Mode::Now, Mode::Past), pattern),
                at,
            ),
        }
    }

    /// A test of values that are read at the time `at`.
    pub(super) fn test(&mut self, test: &Test, arguments: &[Expression], at: Variable) -> Condition {
        match test {
            Test::Null(true) => self.has_value(&arguments[0], at).negated(),
            Test::Null(false) => self.has_value(&arguments[0], at),
            Test::Among => Condition::any(
                arguments[1..]
                    .iter()
                    .map(|option| equal(self.term(&arguments[0], at), self.term(option, at))),
            ),
            Test::Holds(function) => {
                equal(self.apply(function, arguments, at), Term::Literal(Literal::Bool(true)))
            }
        }
    }

    /// Only a missing value is not equal to itself.
    fn has_value(&mut self, expression: &Expression, at: Variable) -> Condition {
        equal(self.term(expression, at), self.term(expression, at))
    }

    fn apply(&mut self, function: &Function, arguments: &[Expression], at: Variable) -> Term {
        Term::Apply(function.clone(), arguments.iter().map(|argument| self.term(argument, at)).collect())
    }

    fn total(
        &mut self,
        kind: TotalKind,
        summand: Option<&Expression>,
        (mode, found): (&Mode, &mtgl::Pattern),
        at: Variable,
    ) -> Term {
        // With nothing held, a match is injective only within its pattern, and only that need be alive.
        let mut pattern = Box::new(self.pattern(mode, found, &[], at).0);
        let aggregate = match (kind, summand) {
            (TotalKind::Min, _) => Aggregate::Min,
            (TotalKind::Max, _) => Aggregate::Max,
            (TotalKind::Distinct, _) => Aggregate::Distinct,
            // An average is the sum, divided by the count of the matches that have a value.
            (TotalKind::Average, Some(value)) => {
                pattern.filter = Condition::all([pattern.filter, self.has_value(value, pattern.time)]);
                let count = Term::Total { aggregate: Aggregate::Sum, pattern, summand: ONE.into() };
                let sum = self.total(TotalKind::Sum, summand, (mode, found), at);
                return Term::Apply(Function::Divide, vec![sum, count]);
            }
            _ => Aggregate::Sum,
        };
        let summand = summand.map_or(ONE, |summand| self.term(summand, pattern.time));
        Term::Total { aggregate, pattern, summand: summand.into() }
    }

    fn key(&mut self, name: &str, sort: ValueSort) -> Key {
        let slot =
            self.keys.iter().position(|known| (&*known.0, known.1) == (name, sort)).unwrap_or_else(|| {
                self.keys.push((name.to_owned(), sort));
                self.keys.len() - 1
            });
        Key { name: name.to_owned(), sort, slot }
    }
}

fn equal(left: Term, right: Term) -> Condition {
    Condition::Compare { left, comparison: Comparison::Equal, right }
}
