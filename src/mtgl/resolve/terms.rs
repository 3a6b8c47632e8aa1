//! Resolves terms and comparisons, and checks their sorts.

use super::sorts::Sort;
use super::{Meaning, Resolved, Resolver, Scope};
use crate::base::limits::MAX_DIGITS;
use crate::base::{Comparison, Diagnostic, Literal, Number, Span, ValueSort};
use crate::mtgl::written::{Name, Operator, Shape, Term};
use crate::mtgl::{Expression, ExpressionKind, Formula, FormulaKind, Mode, Test, TotalKind, Variable};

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
            Shape::Call(callee, arguments) => return self.applied(callee, arguments, span, scope),
            Shape::Total(kind, summand, search) => {
                let (mode, pattern, summand) = self.search(search, scope, |resolver, inner| {
                    summand.as_ref().map(|summand| resolver.summand(*kind, summand, inner)).transpose()
                })?;
                let past = if let Mode::Past(window) = mode { Some(window) } else { None };
                ExpressionKind::Total {
                    kind: *kind,
                    summand: summand.map(Box::new),
                    past,
                    pattern: pattern.into(),
                }
            }
        };
        Ok((Expression { kind, span }, Sort::Known(ValueSort::Number)))
    }

    fn summand(&mut self, kind: TotalKind, term: &'a Term, scope: &Scope<'a>) -> Resolved<Expression> {
        match (kind, named_element(term, scope)) {
            (TotalKind::Distinct, Some(element)) => {
                Ok(Expression { kind: ExpressionKind::Identity(element), span: term.span })
            }
            (TotalKind::Distinct, None) => self.of_any_sort(term, scope),
            (TotalKind::Min, _) => self.number(term, "`min`", scope),
            (TotalKind::Max, _) => self.number(term, "`max`", scope),
            (TotalKind::Average, _) => self.number(term, "`avg`", scope),
            (TotalKind::Sum | TotalKind::Count, _) => self.number(term, "`sum`", scope),
        }
    }

    /// A term whose use tells nothing of its sort.
    pub(super) fn of_any_sort(&mut self, term: &'a Term, scope: &Scope<'a>) -> Resolved<Expression> {
        let (mut value, sort) = self.term(term, scope)?;
        self.guesses.freeze(&mut value, sort);
        Ok(value)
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
        self.of_sort(term, ValueSort::Number, user, scope)
    }

    /// The same for any sort.
    pub(super) fn of_sort(
        &mut self,
        term: &'a Term,
        wanted: ValueSort,
        user: &str,
        scope: &Scope<'a>,
    ) -> Resolved<Expression> {
        let (mut value, sort) = self.term(term, scope)?;
        if let Sort::Known(found) = sort
            && found != wanted
        {
            let message = format!("{user} needs a {wanted}, but `{}` is a {found}", self.quote(value.span));
            let remedy = if wanted == ValueSort::Number {
                "write numbers without quotes"
            } else {
                "write strings in quotes"
            };
            let help = self.evidence(&value).unwrap_or_else(|| remedy.to_owned());
            return Err(self.error(term.span, message).with_help(help));
        }
        self.guesses.settle(&mut value, sort, wanted);
        Ok(value)
    }

    /// `term in [options]`. Each option is checked as if it were compared with the term.
    pub(super) fn among(
        &mut self,
        term: &'a Term,
        options: &'a [Term],
        span: Span,
        scope: &Scope<'a>,
    ) -> Resolved<FormulaKind> {
        if named_element(term, scope).is_some() {
            let mut equal = |option| {
                Ok(Formula { kind: self.comparison(term, Comparison::Equal, option, span, scope)?, span })
            };
            return Ok(FormulaKind::Or(options.iter().map(&mut equal).collect::<Resolved<_>>()?));
        }
        let ((mut tested, mut sort), mut arguments) = (self.term(term, scope)?, Vec::new());
        for option in options {
            let option = self.term(option, scope)?;
            let known = matches!(option.1, Sort::Known(_)).then_some(option.1);
            if let FormulaKind::Compare { left, right, .. } =
                self.compare_values((tested.clone(), sort), Comparison::Equal, option, span)?
            {
                (tested, sort) = (left, known.unwrap_or(sort));
                arguments.push(right);
            }
        }
        arguments.insert(0, tested);
        Ok(FormulaKind::Test { test: Test::Among, arguments })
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

pub(super) fn arithmetic(left: Expression, operator: Operator, right: Expression) -> Option<ExpressionKind> {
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
