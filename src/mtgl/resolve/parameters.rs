//! Gives parameters their values: from the command line, from their defaults, or none.

use super::sorts::Sort;
use super::{Resolved, Resolver, Scope};
use crate::base::{DeclaredSort, Diagnostic, Function, Literal, Number, Source, calendar};
use crate::mtgl::parser::parse_term;
use crate::mtgl::written::{self, Callee, Shape, Term};
use crate::mtgl::{Expression, ExpressionKind, Parameter};

/// What the user says of a parameter. Of several settings for one name the last counts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParameterSetting {
    pub name: String,
    /// The text after `=` in `--param name=value`. `None` leaves the parameter open despite its default.
    pub value: Option<String>,
}

impl<'a> Resolver<'a> {
    /// Records what each parameter stands for, and returns the open ones.
    pub(super) fn parameters(&mut self, settings: &[ParameterSetting]) -> Resolved<Vec<Parameter>> {
        let declared = &self.file.parameters;
        self.file.refuse_repeats("parameter", declared.iter().map(|parameter| &parameter.name))?;
        let names = || declared.iter().map(|parameter| parameter.name.text.as_str());
        if let Some(stray) = settings.iter().find(|setting| !names().any(|name| name == setting.name)) {
            return Err(Diagnostic::error(format!("there is no parameter `{}`", stray.name))
                .in_file(self.file.source.name(), None)
                .with_help(format!("declare it with `param {}: real`", stray.name))
                .suggesting(&stray.name, names()));
        }
        let mut open = Vec::new();
        for parameter in declared {
            let (name, span) = (&parameter.name.text, parameter.name.span);
            let default = parameter.default.as_ref().map(|term| self.default(parameter, term)).transpose()?;
            let value = match settings.iter().rfind(|setting| setting.name == *name) {
                Some(setting) => {
                    setting.value.as_ref().map(|text| self.given(parameter, text)).transpose()?
                }
                None => default,
            };
            let kind = value.unwrap_or_else(|| {
                open.push(Parameter { name: name.clone(), sort: parameter.sort, span });
                ExpressionKind::Parameter(open.len() - 1)
            });
            self.parameters
                .insert(name, (Expression { kind, span }, Sort::Known(parameter.sort.value_sort())));
        }
        Ok(open)
    }

    fn default(&mut self, parameter: &written::Parameter, term: &'a Term) -> Resolved<ExpressionKind> {
        let (value, sort) = self.term(term, &Scope::default())?;
        if !std::mem::take(&mut self.variables).is_empty() {
            let error = self.error(term.span, "a default cannot depend on the trace");
            return Err(error.with_help("use constants and earlier parameters, or a `let` in the property"));
        }
        let is_fraction =
            matches!(&value.kind, ExpressionKind::Literal(Literal::Number(n)) if !n.is_integer());
        if sort != Sort::Known(parameter.sort.value_sort())
            || is_fraction && parameter.sort == DeclaredSort::Int
        {
            let message = format!("this default is not of the sort `{}`", parameter.sort.name());
            return Err(self
                .error(term.span, message)
                .with_help("change the default, or the parameter's sort"));
        }
        Ok(value.kind)
    }

    fn given(&self, parameter: &written::Parameter, text: &str) -> Resolved<ExpressionKind> {
        let (literal, example) = match parameter.sort {
            DeclaredSort::Text => {
                let quoted = serde_json::from_str(text).ok();
                (Some(Literal::Text(quoted.unwrap_or_else(|| text.to_owned()))), "")
            }
            DeclaredSort::Bool => (text.trim().parse().ok().map(Literal::Bool), "`true` or `false`"),
            DeclaredSort::Int => {
                (number(text).filter(Number::is_integer).map(Literal::Number), "a whole number")
            }
            DeclaredSort::Real => (
                number(text).map(Literal::Number),
                "a number such as `7.5`, `1/3` or `2min`, or an ISO 8601 date",
            ),
        };
        literal.map(ExpressionKind::Literal).ok_or_else(|| {
            let (name, sort) = (&parameter.name.text, parameter.sort.name());
            self.error(parameter.name.span, format!("`{name}` is of the sort `{sort}`, and `{text}` is not"))
                .with_help(format!("give {example}"))
        })
    }
}

/// The value of a date, or of a term without names. Unlike in a term, a date may have spaces.
fn number(text: &str) -> Option<Number> {
    let text = text.trim();
    if let [b'0'..=b'9', _, _, b'0'..=b'9', b'-', _, _, b'-', ..] = text.as_bytes() {
        return calendar::time_of(text);
    }
    constant(&parse_term(&Source::new("", text)).ok()?)
}

fn constant(term: &Term) -> Option<Number> {
    match &term.shape {
        Shape::Literal(Literal::Number(number)) => Some(number.clone()),
        Shape::Arithmetic(left, operator, right) => {
            super::terms::fold(&constant(left)?, *operator, &constant(right)?)
        }
        Shape::Call(Callee::Known(Function::Divide), sides) => {
            constant(&sides[0])?.checked_div(&constant(&sides[1])?)
        }
        _ => None,
    }
}
