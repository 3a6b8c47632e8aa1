//! What the mappings of all logs share: typed values, names that clash, and ids.

use crate::base::number::NumberError;
use crate::base::{Diagnostic, Number};
use crate::graph::{ElementId, Symbol, Value};
use crate::trace::input::excerpt;
use crate::trace::reading::Reading;
use crate::trace::time::Stamp;
use crate::trace::xml::Tag;

/// The type of the nodes that stand for events.
pub const EVENT: &str = "Event";
/// The keys that the mapping gives to events.
pub const EVENT_KEYS: [&str; 4] = ["activity", "resource", "lifecycle", "index"];

/// The attributes of an event, a case or an object.
pub type Attributes = Vec<(Symbol, Value)>;

/// The sort that a log declares for a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declared {
    Text,
    Number,
    Bool,
    Date,
}

impl Declared {
    /// The sort with this name in XES, OCEL, GEXF or MonPoly. Any other is read as text.
    pub fn named(name: &str) -> Declared {
        match name.trim().to_ascii_lowercase().as_str() {
            "int" | "integer" | "long" | "short" | "byte" | "biginteger" => Declared::Number,
            "float" | "double" | "bigdecimal" => Declared::Number,
            "boolean" | "bool" => Declared::Bool,
            "date" | "time" | "datetime" | "timestamp" => Declared::Date,
            _ => Declared::Text,
        }
    }
}

/// Whether a text is one of the floats that are no exact number.
pub fn is_not_finite(text: &str) -> bool {
    ["nan", "inf", "infinity"]
        .iter()
        .any(|name| name.eq_ignore_ascii_case(text.trim_start_matches(['+', '-'])))
}

/// `true` or `false`, in any letter case.
pub fn truth(text: &str) -> Option<bool> {
    [false, true].into_iter().find(|truth| text.eq_ignore_ascii_case(if *truth { "true" } else { "false" }))
}

impl Reading<'_> {
    /// A value by its declared sort; `None` if it is empty or not finite. Errors name the folder's line.
    pub fn typed(&mut self, sort: Declared, text: &str) -> Result<Option<Value>, Diagnostic> {
        let trimmed = text.trim();
        let unfit =
            |what: &str| self.folder.error(format!("`{}` is declared as {what}, but is none", excerpt(text)));
        Ok(Some(match sort {
            Declared::Text => Value::Text(self.folder.symbol(text)),
            _ if trimmed.is_empty() => return Ok(None),
            _ if is_not_finite(trimmed) => {
                self.count("values that are NaN or infinite are left out");
                return Ok(None);
            }
            Declared::Number => Value::Number(trimmed.parse().map_err(|cause| match cause {
                NumberError::Malformed => unfit("a number"),
                _ => self.folder.error(cause.to_string()),
            })?),
            Declared::Bool => Value::Bool(match trimmed {
                "0" | "1" => trimmed == "1",
                _ => truth(trimmed).ok_or_else(|| unfit("a Boolean"))?,
            }),
            Declared::Date => {
                let stamp = self
                    .stamp(trimmed)
                    .or_else(|error| self.spelling.date(trimmed).map(Stamp::Date).or(Err(error)));
                let (Stamp::Plain(seconds) | Stamp::Date(seconds)) = stamp?;
                Value::Number(seconds)
            }
        }))
    }

    /// A value whose format declares no sorts: a number, Boolean or ISO date if it is spelled as one.
    pub fn untyped(&mut self, text: &str) -> Result<Option<Value>, Diagnostic> {
        let is_code = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]) || text.contains(['/', 'e', 'E']);
        let sort = match text {
            "" => return Ok(None),
            _ if truth(text).is_some() => Declared::Bool,
            _ if !is_code && text.parse::<Number>().is_ok() => Declared::Number,
            _ if text.as_bytes().get(4) == Some(&b'-') && self.spelling.date(text).is_ok() => Declared::Date,
            _ => Declared::Text,
        };
        self.typed(sort, text)
    }

    /// Counts an element of XML that the mapping has no place for.
    pub fn leave_out(&mut self, tag: &Tag) {
        self.folder.at_line(tag.line);
        self.count(&format!("`{}` elements are left out", tag.name()));
    }

    /// A time of the trace, in seconds. Errors name the folder's line.
    pub fn time(&mut self, text: &str) -> Result<Number, Diagnostic> {
        self.stamp(text).map(|stamp| self.seconds(stamp))
    }

    /// The time of the next event: what its `field` says, or its position.
    pub fn event_time(&mut self, text: Option<&str>, field: &str) -> Result<Number, Diagnostic> {
        match (self.next_position(), text) {
            (Some(position), _) => Ok(self.seconds(Stamp::Plain(position.into()))),
            (None, Some(text)) => self.time(text),
            (None, None) => {
                let help = "if only the order of events is known, pass `--time-format position`";
                Err(self.folder.error(format!("this event has no `{field}`")).with_help(help))
            }
        }
    }

    /// The symbol for one of the log's own names, which yields to those that the mapping has `taken`.
    pub fn own_name(&mut self, name: &str, taken: &[&str]) -> Symbol {
        if !taken.contains(&name) {
            return self.folder.symbol(name);
        }
        self.warn_once(&format!(
            "the log's own `{name}` is called `log:{name}`, as `{name}` has a fixed meaning"
        ));
        self.folder.symbol(&format!("log:{name}"))
    }

    /// An attribute whose value is a string.
    pub fn text_attribute(&mut self, key: &str, text: &str) -> (Symbol, Value) {
        (self.folder.symbol(key), Value::Text(self.folder.symbol(text)))
    }

    /// Adds an element with its attributes. If its id is taken, it gets `id~n` with its position as n.
    pub fn add_uniquely(
        &mut self,
        id: &str,
        type_name: &str,
        ends: Option<(ElementId, ElementId)>,
        attributes: impl IntoIterator<Item = (Symbol, Value)>,
    ) -> Result<ElementId, Diagnostic> {
        let folder = &mut self.folder;
        let element = folder.add(&folder.unused_id(id), type_name, ends)?;
        attributes.into_iter().for_each(|(key, value)| folder.assign(element, key, Some(value)));
        Ok(element)
    }

    fn stamp(&self, text: &str) -> Result<Stamp, Diagnostic> {
        self.spelling.stamp(text).map_err(|error| self.folder.place(error))
    }
}
