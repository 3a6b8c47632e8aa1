//! Resolves calls of functions, and works out those that have only constants as arguments.

use super::sorts::Sort;
use super::terms::{Sorted, arithmetic};
use super::{Resolved, Resolver, Scope};
use crate::base::calendar::{self, Calendar};
use crate::base::function::Named;
use crate::base::{Function, Literal, Number, Span, ValueSort};
use crate::mtgl::parser::ZONE_HELP;
use crate::mtgl::written::{Callee, Name, Operator, Term};
use crate::mtgl::{Expression, ExpressionKind};

impl<'a> Resolver<'a> {
    /// A call as a term.
    pub(super) fn applied(
        &mut self,
        callee: &Callee,
        arguments: &'a [Term],
        span: Span,
        scope: &Scope<'a>,
    ) -> Resolved<Sorted> {
        let (function, mut arguments) = self.called(callee, arguments, span, scope)?;
        let sort = Sort::Known(function.sort());
        let inverse = match (&function, constant(&arguments[arguments.len() - 1])) {
            (Function::Divide, Some(Literal::Number(divisor))) => Number::ONE.checked_div(divisor),
            _ => None,
        };
        let constants: Option<Vec<Literal>> = arguments.iter().map(|it| constant(it).cloned()).collect();
        let kind = match (inverse, constants.and_then(|constants| function.apply(&constants))) {
            // As a product it stays linear.
            (Some(inverse), _) => {
                let factor = Expression {
                    kind: ExpressionKind::Literal(Literal::Number(inverse)),
                    span: arguments[1].span,
                };
                arithmetic(arguments.swap_remove(0), Operator::Multiply, factor)
                    .ok_or_else(|| self.error(span, "this number is too large"))?
            }
            (_, Some(result)) => ExpressionKind::Literal(result),
            _ => ExpressionKind::Apply(function, arguments),
        };
        Ok((Expression { kind, span }, sort))
    }

    /// A function and its arguments, which have the sorts that it needs.
    pub(super) fn called(
        &mut self,
        callee: &Callee,
        mut arguments: &'a [Term],
        span: Span,
        scope: &Scope<'a>,
    ) -> Resolved<(Function, Vec<Expression>)> {
        let function = match callee {
            Callee::Known(function) => function.clone(),
            Callee::Working(name) => Function::Working(self.calendar(name)?),
            Callee::InHours(name) => Function::InHours(self.calendar(name)?),
            Callee::Matches => {
                let expression = &arguments[1];
                arguments = &arguments[..1];
                self.regular_expression(expression, scope)?
            }
        };
        let (name, sorts, has_zone) =
            (function.name(), function.parameters(), matches!(function, Function::Date(_)));
        if !(sorts.len() - usize::from(has_zone)..=sorts.len()).contains(&arguments.len()) {
            let usage = match function {
                Function::Date(_) => format!(r#"`{name}(time)` or `{name}(time, "Europe/Berlin")`"#),
                Function::Working(_) => "`working(calendar, from, duration)`".to_owned(),
                _ => format!("`{name}({})`", sorts[0]),
            };
            let error = self.error(span, format!("`{name}` has the wrong number of arguments"));
            return Err(error.with_help(format!("write {usage}")));
        }
        let user = format!("`{name}`");
        let resolve = |(term, sort): (&'a Term, &ValueSort)| self.of_sort(term, *sort, &user, scope);
        let arguments: Vec<Expression> = arguments.iter().zip(sorts).map(resolve).collect::<Resolved<_>>()?;
        if let Some(zone) = arguments.get(1).filter(|_| has_zone)
            && let Some(Literal::Text(name)) = constant(zone)
            && calendar::zone(name).is_none()
        {
            return Err(self.error(zone.span, format!("unknown time zone `{name}`")).with_help(ZONE_HELP));
        }
        Ok((function, arguments))
    }

    fn regular_expression(&mut self, term: &'a Term, scope: &Scope<'a>) -> Resolved<Function> {
        let expression = self.of_sort(term, ValueSort::Text, "`matches`", scope)?;
        let Some(Literal::Text(text)) = constant(&expression) else {
            let error = self.error(term.span, "`matches` needs a constant regular expression");
            return Err(error.with_help("write a string, or use `contains`, `starts with` or `ends with`"));
        };
        Function::matches(text).map_err(|cause| {
            let help = r#"it has to match the whole string, and a backslash is doubled, as in "prod-\\d+""#;
            self.error(term.span, format!("invalid regular expression: {cause}")).with_help(help)
        })
    }

    fn calendar(&self, name: &Name) -> Resolved<Named<Calendar>> {
        let (declared, text) = (&self.file.calendars, &name.text);
        let found = declared.iter().find(|(known, _)| known.text == *text);
        found.map(|(_, calendar)| calendar.clone()).ok_or_else(|| {
            self.error(name.span, format!("unknown calendar `{text}`"))
                .with_help(format!(
                    r#"declare it with `calendar {text}: "Europe/Berlin" Mon-Fri 09:00-17:00`"#
                ))
                .suggesting(text, declared.iter().map(|(known, _)| known.text.as_str()))
        })
    }
}

fn constant(term: &Expression) -> Option<&Literal> {
    if let ExpressionKind::Literal(literal) = &term.kind { Some(literal) } else { None }
}
