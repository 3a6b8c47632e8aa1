//! Resolves terms and comparisons, and checks their sorts.

use super::sorts::Sort;
use super::{Meaning, Resolved, Resolver, Scope};
use crate::base::limits::MAX_DIGITS;
use crate::base::{Comparison, Diagnostic, Literal, Number, Span, ValueSort};
use crate::mtgl::written::{Name, Operator, Shape, Term};
use crate::mtgl::{Expression, ExpressionKind, FormulaKind, Mode, Variable};

/// A term and its sort.
pub(super) type Sorted = (Expression, Sort);

impl<'a> Resolver<'a> {
    pub(super) fn term(&mut self, term: &'a Term, scope: &Scope<'a>) -> Resolved<Sorted> {
        self.counted(term.span, |resolver| resolver.shape(term, scope))
    }

    fn shape(&mut self, term: &'a Term, scope: &Scope<'a>) -> Resolved<Sorted> {
        let span = term.span;
        let kind = match &term.shape {
            Shape::Literal(literal) => {
                let kind = ExpressionKind::Literal(literal.clone());
                return Ok((Expression { kind, span }, Sort::Known(literal.sort())));
            }
            Shape::Name(name) => return self.named_value(name, scope),
            Shape::Attribute(name, key) => return self.attribute(self.element(name, scope)?, key, span),
            Shape::Created(name) => ExpressionKind::Created(self.element(name, scope)?),
            Shape::Arithmetic(left, operator, right) => {
                let (left, right) =
                    (self.number(left, "arithmetic", scope)?, self.number(right, "arithmetic", scope)?);
                arithmetic(left, *operator, right)
                    .ok_or_else(|| self.error(span, "this number is too large"))?
            }
            Shape::Total(summand, search) => {
                let (mode, pattern, summand) = self.search(search, scope, |resolver, inner| {
                    summand.as_ref().map(|summand| resolver.number(summand, "`sum`", inner)).transpose()
                })?;
                let past = if let Mode::Past(window) = mode { Some(window) } else { None };
                ExpressionKind::Total { summand: summand.map(Box::new), past, pattern: pattern.into() }
            }
        };
        Ok((Expression { kind, span }, Sort::Known(ValueSort::Number)))
    }

    fn named_value(&mut self, name: &Name, scope: &Scope<'a>) -> Resolved<Sorted> {
        let (text, span) = (&name.text, name.span);
        match scope.find(text) {
            Some(Meaning::Frozen(variable, sort)) => {
                Ok((Expression { kind: ExpressionKind::Frozen(*variable), span }, *sort))
            }
            Some(Meaning::Argument(term, names)) => self.term(term, &scope.with_names(names.clone())),
            Some(Meaning::Element(_)) => {
                Err(self.error(span, format!("`{text}` is a node or edge, not a value")).with_help(format!(
                    "read an attribute, as in `{text}.key`, or compare it with another element"
                )))
            }
            None => {
                let found = self.parameters.get(&**text).cloned();
                let (value, sort) = found.ok_or_else(|| self.unknown_name(name, scope))?;
                let mut parts = 0;
                value.each_part(&mut |_| parts += 1);
                self.grow(span, parts - 1)?;
                self.parameter_uses += 1;
                if let ExpressionKind::Literal(literal) = &value.kind
                    && self.read_parameters.iter().all(|(known, _)| known != text)
                {
                    self.read_parameters.push((text.clone(), literal.clone()));
                }
                Ok((Expression { span, ..value }, sort))
            }
        }
    }

    /// A term that has to be a number, because `user` needs one.
    pub(super) fn number(&mut self, term: &'a Term, user: &str, scope: &Scope<'a>) -> Resolved<Expression> {
        let (mut value, sort) = self.term(term, scope)?;
        if let Sort::Known(found @ (ValueSort::Text | ValueSort::Bool)) = sort {
            let message = format!("{user} needs a number, but `{}` is a {found}", self.quote(value.span));
            let help = self.evidence(&value).unwrap_or_else(|| "write numbers without quotes".to_owned());
            return Err(self.error(term.span, message).with_help(help));
        }
        self.guesses.settle(&mut value, sort, ValueSort::Number);
        Ok(value)
    }

    pub(super) fn comparison(
        &mut self,
        left: &'a Term,
        comparison: Comparison,
        right: &'a Term,
        span: Span,
        scope: &Scope<'a>,
    ) -> Resolved<FormulaKind> {
        if let (Some(left), Some(right)) = (named_element(left, scope), named_element(right, scope)) {
            if !comparison.is_equality() {
                let error = self.error(span, "nodes and edges have no order");
                return Err(error.with_help("to ask which is older, compare `created(x)` and `created(y)`"));
            }
            return Ok(FormulaKind::Same { left, right, equal: comparison == Comparison::Equal });
        }
        let (left, right) = (self.term(left, scope)?, self.term(right, scope)?);
        self.compare_values(left, comparison, right, span)
    }

    pub(super) fn compare_values(
        &mut self,
        (mut left, left_sort): Sorted,
        comparison: Comparison,
        (mut right, right_sort): Sorted,
        span: Span,
    ) -> Resolved<FormulaKind> {
        let sort = match (left_sort, right_sort) {
            (Sort::Known(one), Sort::Known(other)) if one != other => {
                let (left_text, right_text) = (self.quote(left.span), self.quote(right.span));
                let message =
                    format!("cannot compare `{left_text}`, a {one}, with `{right_text}`, a {other}");
                return Err(self.sort_error(
                    span,
                    message,
                    [&left, &right],
                    "both sides must have the same sort",
                ));
            }
            (Sort::Known(sort), _) | (_, Sort::Known(sort)) => sort,
            _ if !comparison.is_equality() => ValueSort::Number,
            (Sort::Open(one), Sort::Open(other)) => {
                let sort = self.guesses.link(one, other);
                super::sorts::assign(&mut left, sort);
                super::sorts::assign(&mut right, sort);
                return Ok(FormulaKind::Compare { left, comparison, right });
            }
        };
        if sort != ValueSort::Number && !comparison.is_equality() {
            let message = format!("`{}` cannot order values of the sort `{sort}`", comparison.symbol());
            return Err(self.sort_error(span, message, [&left, &right], "only `=` and `!=` compare them"));
        }
        self.guesses.settle(&mut left, left_sort, sort);
        self.guesses.settle(&mut right, right_sort, sort);
        Ok(FormulaKind::Compare { left, comparison, right })
    }

    fn sort_error(&self, span: Span, message: String, sides: [&Expression; 2], remedy: &str) -> Diagnostic {
        let facts = sides.into_iter().filter_map(|side| self.evidence(side));
        let help: Vec<String> = std::iter::once(remedy.to_owned()).chain(facts).collect();
        self.error(span, message).with_help(help.join("; "))
    }
}

fn named_element(term: &Term, scope: &Scope<'_>) -> Option<Variable> {
    let Shape::Name(name) = &term.shape else { return None };
    if let Some(Meaning::Element(variable)) = scope.find(&name.text) { Some(*variable) } else { None }
}

fn arithmetic(left: Expression, operator: Operator, right: Expression) -> Option<ExpressionKind> {
    if let (ExpressionKind::Literal(Literal::Number(left)), ExpressionKind::Literal(Literal::Number(right))) =
        (&left.kind, &right.kind)
    {
        return fold(left, operator, right).map(|number| ExpressionKind::Literal(Literal::Number(number)));
    }
    Some(match operator {
        Operator::Add => ExpressionKind::Add(left.into(), right.into()),
        Operator::Subtract => ExpressionKind::Subtract(left.into(), right.into()),
        Operator::Multiply => ExpressionKind::Multiply(left.into(), right.into()),
    })
}

/// Arithmetic on constants, unless the result is far longer than any number that can be written.
pub(super) fn fold(left: &Number, operator: Operator, right: &Number) -> Option<Number> {
    let result = match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
    };
    let exact = result.to_big();
    (exact.numer().bits().max(exact.denom().bits()) <= 16 * MAX_DIGITS as u64).then_some(result)
}
