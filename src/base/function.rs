//! The functions of the property language, on values that are known.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use jiff::tz::TimeZone;
use regex::Regex;

use super::calendar::{self, Calendar, DateField};
use super::{Literal, Number, ValueSort};

/// A function of values. Its result is missing if an argument is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// Missing if the divisor is 0.
    Divide,
    Abs,
    Lower,
    /// The time of an ISO 8601 string.
    Time,
    /// The number in a string.
    Number,
    /// Of a time, in UTC or in the zone that a second argument names.
    Date(DateField),
    /// Of a time and a duration, as [`Calendar::working`].
    Working(Named<Calendar>),
    StartsWith,
    EndsWith,
    Contains,
    /// Whether the whole string matches.
    Matches(Named<Regex>),
    InHours(Named<Calendar>),
}

/// Something that is told from others of its file by how it is written.
pub struct Named<T>(Arc<(String, T)>);

impl<T> Named<T> {
    /// A thing and how it is written.
    pub fn new(written: String, thing: T) -> Named<T> {
        Named(Arc::new((written, thing)))
    }
}

impl Function {
    /// The one that is written `name(...)` and has only values as arguments.
    pub fn named(name: &str) -> Option<Function> {
        Function::with_names().find(|function| function.name() == name)
    }

    /// All those that [`Function::named`] finds.
    pub fn with_names() -> impl Iterator<Item = Function> {
        let plain = [Function::Abs, Function::Lower, Function::Time, Function::Number];
        plain.into_iter().chain(DateField::ALL.map(Function::Date))
    }

    /// The test of a whole string against a regular expression, or what is wrong with that.
    pub fn matches(expression: &str) -> Result<Function, String> {
        // Alone first, since a stray `)` would close the group around it.
        let whole = Regex::new(expression).and_then(|_| Regex::new(&format!(r"\A(?:{expression})\z")));
        let cause = |error: regex::Error| {
            let text = error.to_string();
            text.lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned()
        };
        let written = Literal::Text(expression.to_owned()).to_string();
        Ok(Function::Matches(Named::new(written, whole.map_err(cause)?)))
    }

    /// The word or sign by which it is written.
    pub fn name(&self) -> &'static str {
        match self {
            Function::Divide => "/",
            Function::Abs => "abs",
            Function::Lower => "lower",
            Function::Time => "time",
            Function::Number => "number",
            Function::Date(field) => field.name(),
            Function::Working(_) => "working",
            Function::StartsWith => "starts with",
            Function::EndsWith => "ends with",
            Function::Contains => "contains",
            Function::Matches(_) => "matches",
            Function::InHours(_) => "in",
        }
    }

    /// The sorts of its arguments. That of a [`Function::Date`]'s zone may be left out.
    pub fn parameters(&self) -> &'static [ValueSort] {
        use ValueSort::{Number, Text};
        match self {
            Function::Abs | Function::InHours(_) => &[Number],
            Function::Divide | Function::Working(_) => &[Number, Number],
            Function::Lower | Function::Time | Function::Number | Function::Matches(_) => &[Text],
            Function::StartsWith | Function::EndsWith | Function::Contains => &[Text, Text],
            Function::Date(_) => &[Number, Text],
        }
    }

    /// The sort of its result.
    pub fn sort(&self) -> ValueSort {
        use Function::*;
        match self {
            Divide | Abs | Time | Number | Date(_) | Working(_) => ValueSort::Number,
            Lower => ValueSort::Text,
            StartsWith | EndsWith | Contains | Matches(_) | InHours(_) => ValueSort::Bool,
        }
    }

    /// Whether a solver can work it out for arguments that are not known.
    pub fn is_arithmetic(&self) -> bool {
        matches!(self, Function::Divide | Function::Abs)
    }

    /// Its result, unless that is missing.
    pub fn apply(&self, arguments: &[Literal]) -> Option<Literal> {
        use Literal::{Bool, Number as Numeric, Text};
        Some(match (self, arguments) {
            (Function::Divide, [Numeric(a), Numeric(b)]) => Numeric(a.checked_div(b)?),
            (Function::Abs, [Numeric(a)]) => Numeric(a.abs()),
            (Function::Lower, [Text(text)]) => Text(text.to_lowercase()),
            (Function::Time, [Text(text)]) => Numeric(calendar::time_of(text.trim())?),
            (Function::Number, [Text(text)]) => Numeric(text.trim().parse::<Number>().ok()?),
            (Function::Date(field), [Numeric(time)]) => Numeric(field.of(time, &TimeZone::UTC)?),
            (Function::Date(field), [Numeric(time), Text(zone)]) => {
                Numeric(field.of(time, &calendar::zone(zone)?)?)
            }
            (Function::Working(hours), [Numeric(from), Numeric(duration)]) => {
                Numeric(hours.0.1.working(from, duration)?)
            }
            (Function::StartsWith, [Text(text), Text(part)]) => Bool(text.starts_with(part)),
            (Function::EndsWith, [Text(text), Text(part)]) => Bool(text.ends_with(part)),
            (Function::Contains, [Text(text), Text(part)]) => Bool(text.contains(part)),
            (Function::Matches(expression), [Text(text)]) => Bool(expression.0.1.is_match(text)),
            (Function::InHours(hours), [Numeric(time)]) => Bool(hours.0.1.contains(time)?),
            _ => return None,
        })
    }

    /// How a call is written, given how its arguments are.
    pub fn spell(&self, arguments: &[String]) -> String {
        match self {
            Function::Working(hours) => format!("working({}, {})", hours.0.0, arguments.join(", ")),
            Function::Matches(_) | Function::InHours(_) => format!("({} {self})", arguments.concat()),
            Function::Divide | Function::StartsWith | Function::EndsWith | Function::Contains => {
                format!("({})", arguments.join(&format!(" {self} ")))
            }
            _ => format!("{self}({})", arguments.join(", ")),
        }
    }
}

/// Its name, and its calendar or regular expression if it has one.
impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Function::Working(hours) | Function::InHours(hours) => write!(f, "{} {hours:?}", self.name()),
            Function::Matches(expression) => write!(f, "{} {expression:?}", self.name()),
            _ => f.write_str(self.name()),
        }
    }
}

impl serde::Serialize for Function {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<T> Clone for Named<T> {
    fn clone(&self) -> Self {
        Named(Arc::clone(&self.0))
    }
}

impl<T> fmt::Debug for Named<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.0)
    }
}

impl<T> PartialEq for Named<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0.0 == other.0.0
    }
}

impl<T> Eq for Named<T> {}

impl<T> Hash for Named<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.0.hash(state);
    }
}
