//! Resolves formulas and windows, keeping track of what is held.

use super::{Meaning, Resolved, Resolver, Scope};
use crate::base::{Literal, Number};
use crate::mtgl::written::{self, Form, Interval, Name, Term};
use crate::mtgl::{Bound, Expression, ExpressionKind, Formula, FormulaKind, Test, VariableKind, Window};

impl<'a> Resolver<'a> {
    pub(super) fn formula(&mut self, formula: &'a written::Formula, scope: &Scope<'a>) -> Resolved<Formula> {
        self.counted(formula.span, |resolver| resolver.form(formula, scope))
    }

    fn boxed(&mut self, formula: &'a written::Formula, scope: &Scope<'a>) -> Resolved<Box<Formula>> {
        self.formula(formula, scope).map(Box::new)
    }

    fn each(&mut self, parts: &'a [written::Formula], scope: &Scope<'a>) -> Resolved<Vec<Formula>> {
        parts.iter().map(|part| self.formula(part, scope)).collect()
    }

    fn form(&mut self, formula: &'a written::Formula, scope: &Scope<'a>) -> Resolved<Formula> {
        let span = formula.span;
        let kind = match &formula.form {
            Form::Call(name, arguments) => return self.call(name, arguments, scope),
            Form::Constant(truth) => FormulaKind::Constant(*truth),
            Form::Not(inner) => FormulaKind::Not(self.boxed(inner, scope)?),
            Form::And(parts) => FormulaKind::And(self.each(parts, scope)?),
            Form::Or(parts) => FormulaKind::Or(self.each(parts, scope)?),
            Form::Implies(left, right) => {
                FormulaKind::Implies(self.boxed(left, scope)?, self.boxed(right, scope)?)
            }
            Form::Iff(left, right) => FormulaKind::Iff(self.boxed(left, scope)?, self.boxed(right, scope)?),
            Form::Compare(left, comparison, right) => {
                self.comparison(left, *comparison, right, span, scope)?
            }
            Form::Null(term, is_null) => FormulaKind::Test {
                test: Test::Null(*is_null),
                arguments: vec![self.of_any_sort(term, scope)?],
            },
            Form::Among(term, options) => self.among(term, options, span, scope)?,
            Form::Test(callee, arguments) => {
                let (function, arguments) = self.called(callee, arguments, span, scope)?;
                FormulaKind::Test { test: Test::Holds(function), arguments }
            }
            Form::Alive(name) => {
                let (variable, text) = (self.element(name, scope)?, &name.text);
                if scope.held.contains(&variable) {
                    return Err(self
                        .error(span, format!("`alive({text})` is always true here, because `{text}` is held"))
                        .with_help(format!(
                            "to see it deleted, put `forget {text} {{ ... }}` around the temporal operator, \
                             or match it with `ended`"
                        )));
                }
                FormulaKind::Alive(variable)
            }
            Form::Quantified { universal, search, body } => {
                let (mode, pattern, body) = self.search(search, scope, |resolver, inner| match body {
                    Some(body) => resolver.formula(body, inner),
                    None => Ok(Formula { kind: FormulaKind::Constant(true), span }),
                })?;
                FormulaKind::Quantified {
                    universal: *universal,
                    mode,
                    pattern: pattern.into(),
                    body: body.into(),
                }
            }
            Form::Until { direction, left, interval, right } => FormulaKind::Until {
                direction: *direction,
                left: self.boxed(left, scope)?,
                window: self.window(interval, scope)?,
                right: self.boxed(right, scope)?,
            },
            Form::Prefix { universal, direction, interval, body } => {
                let (direction, window, body) =
                    (*direction, self.window(interval, scope)?, self.boxed(body, scope)?);
                match universal {
                    true => FormulaKind::Always { direction, window, body },
                    false => FormulaKind::Eventually { direction, window, body },
                }
            }
            Form::Forget(names, body) => self.forget(names, body, scope)?,
            Form::Let(name, term, body) => {
                let (mut value, sort) = self.term(term, scope)?;
                let sort = self.guesses.freeze(&mut value, sort);
                let variable = self.new_variable(Some(name), VariableKind::Value, name.span);
                let mut inner = scope.clone();
                inner.define(name, Meaning::Frozen(variable, sort));
                FormulaKind::Let { variable, value, body: self.boxed(body, &inner)? }
            }
        };
        Ok(Formula { kind, span })
    }

    fn forget(
        &mut self,
        names: &[Name],
        body: &'a written::Formula,
        scope: &Scope<'a>,
    ) -> Resolved<FormulaKind> {
        let named = names.iter().map(|name| self.element(name, scope)).collect::<Resolved<Vec<_>>>()?;
        let attached =
            scope.links.iter().filter(|link| named.contains(&link.from) || named.contains(&link.to));
        let attached: Vec<_> = attached.map(|link| link.edge).collect();
        let (released, held) = scope.held.iter().partition(|variable| {
            names.is_empty() || named.contains(variable) || attached.contains(variable)
        });
        Ok(FormulaKind::Forget { released, body: self.boxed(body, &Scope { held, ..scope.clone() })? })
    }

    pub(super) fn window(&mut self, interval: &'a Interval, scope: &Scope<'a>) -> Resolved<Box<Window>> {
        let zero =
            Expression { kind: ExpressionKind::Literal(Literal::Number(Number::ZERO)), span: interval.span };
        let lower = interval.lower.as_ref().map(|end| self.bound(end, scope)).transpose()?;
        let upper = interval.upper.as_ref().map(|end| self.bound(end, scope)).transpose()?;
        Ok(Window { lower: lower.unwrap_or(Bound { distance: zero, closed: true }), upper }.into())
    }

    fn bound(&mut self, (term, closed): &'a (Term, bool), scope: &Scope<'a>) -> Resolved<Bound> {
        let uses = self.parameter_uses;
        let distance = self.number(term, "a window's bound", scope)?;
        // A parameter may take any value, so that `check` can be asked about each that `bound` speaks of.
        if matches!(&distance.kind, ExpressionKind::Literal(Literal::Number(number)) if number.is_negative())
            && uses == self.parameter_uses
        {
            return Err(self.error(term.span, "a window's bound cannot be negative").with_help(
                "bounds are distances: to look back, use `once`, `historically`, `since` or `exists past`",
            ));
        }
        Ok(Bound { distance, closed: *closed })
    }
}
