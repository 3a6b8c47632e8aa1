//! Changes that are parsed but not yet folded, packed so that they pass cheaply between threads.

use std::ops::Range;

use super::assumptions;
use crate::base::{DeclaredSort, Diagnostic, Number};
use crate::graph::{ElementId, TextId, Texts, Value};
use crate::trace::Folder;
use crate::trace::json::{Scalar, Scanner};
use crate::trace::reading::Reading;
use crate::trace::time::Stamp;

/// The key of the object that stands for an unknown in JSON.
pub const UNKNOWN_KEY: &str = "$unknown";
/// The key of the object that stands for a number without a finite decimal in JSON.
pub const FRACTION_KEY: &str = "$fraction";

/// A run of changes with their strings and attributes.
#[derive(Default)]
pub struct Batch {
    pub texts: Texts,
    pub attributes: Vec<(TextId, Given)>,
    pub changes: Vec<Change>,
}

/// One line of a trace.
pub struct Change {
    pub line: usize,
    pub time: When,
    pub operation: Operation,
    /// Its part of the batch's attributes.
    pub attributes: Range<usize>,
}

/// The time of a change.
pub enum When {
    AsBefore,
    At(Stamp),
    Unknown(TextId),
}

/// What a change does.
pub enum Operation {
    Clock,
    Add { id: TextId, type_name: TextId, ends: Option<(TextId, TextId)> },
    Set { id: TextId },
    Rename { id: TextId, to: TextId },
    Delete { id: TextId },
    Declare { name: TextId, sort: DeclaredSort },
    Assume { condition: TextId },
}

/// What an attribute is given.
pub enum Given {
    Nothing,
    Number(Number),
    Text(TextId),
    Bool(bool),
    Unknown(TextId),
}

/// The fields of a change, as JSON Lines and CSV name them.
#[derive(Default)]
pub struct Fields {
    pub id: Option<TextId>,
    pub type_name: Option<TextId>,
    pub from: Option<TextId>,
    pub to: Option<TextId>,
}

impl Fields {
    /// The operation that `op` names, or what is wrong with it.
    pub fn operation(&self, op: Option<&str>, has_attributes: bool) -> Result<Operation, String> {
        let Some(op) = op else {
            let has_fields = self.id.or(self.type_name).or(self.from).or(self.to).is_some();
            return match has_fields || has_attributes {
                true => Err("`op` is missing: expected add, set, rename or delete".to_owned()),
                false => Ok(Operation::Clock),
            };
        };
        let need = |field: Option<TextId>, name: &str| field.ok_or_else(|| format!("`{op}` needs `{name}`"));
        Ok(match op {
            "add" => Operation::Add {
                id: need(self.id, "id")?,
                type_name: need(self.type_name, "type")?,
                ends: match (self.from, self.to) {
                    (None, None) => None,
                    (Some(from), Some(to)) => Some((from, to)),
                    _ => return Err("an edge needs both `from` and `to`".to_owned()),
                },
            },
            "delete" => Operation::Delete { id: need(self.id, "id")? },
            "set" => Operation::Set { id: need(self.id, "id")? },
            "rename" => Operation::Rename { id: need(self.id, "id")?, to: need(self.to, "to")? },
            _ if op.trim().to_lowercase() != op => {
                return self.operation(Some(&op.trim().to_lowercase()), has_attributes);
            }
            _ => return Err(format!("unknown `op` `{op}`: expected add, set, rename or delete")),
        })
    }
}

impl Batch {
    /// Folds the changes.
    pub fn apply(&self, reading: &mut Reading) -> Result<(), Diagnostic> {
        self.changes.iter().try_for_each(|change| self.apply_one(change, reading).map(drop))
    }

    /// Folds one change, and gives the element that it adds or changes.
    pub fn apply_one(&self, change: &Change, reading: &mut Reading) -> Result<Option<ElementId>, Diagnostic> {
        let text = |id| self.texts.get(id);
        reading.folder.at_line(change.line);
        self.move_clock(&change.time, reading)?;
        let folder = &mut reading.folder;
        let element = match change.operation {
            Operation::Clock => return Ok(None),
            Operation::Add { id, type_name, ends: None } => folder.add_node(text(id), text(type_name))?,
            Operation::Add { id, type_name, ends: Some((from, to)) } => {
                folder.add_edge(text(id), text(type_name), text(from), text(to))?
            }
            Operation::Set { id } => folder.element(text(id))?,
            Operation::Rename { id, to } => {
                folder.rename(text(id), text(to))?;
                folder.element(text(to))?
            }
            Operation::Delete { id } => return folder.delete(text(id)).map(|()| None),
            Operation::Declare { name, sort } => return folder.declare(text(name), sort).map(|_| None),
            Operation::Assume { condition } => {
                return assumptions::assume_text(text(condition), folder).map(|()| None);
            }
        };
        for (key, given) in &self.attributes[change.attributes.clone()] {
            let (key, value) = (folder.symbol(text(*key)), self.value(given, folder)?);
            folder.assign(element, key, value);
        }
        Ok(Some(element))
    }

    /// Moves the clock to a time of this batch.
    pub fn move_clock(&self, time: &When, reading: &mut Reading) -> Result<(), Diagnostic> {
        match time {
            When::AsBefore => Ok(()),
            When::At(stamp) => reading.clock(stamp.clone()),
            When::Unknown(name) => reading.clock_to_unknown(self.texts.get(*name)),
        }
    }

    /// What is given, as a value of the history.
    pub fn value(&self, given: &Given, folder: &mut Folder) -> Result<Option<Value>, Diagnostic> {
        Ok(Some(match given {
            Given::Nothing => return Ok(None),
            Given::Number(number) => Value::Number(number.clone()),
            Given::Text(text) => Value::Text(folder.symbol(self.texts.get(*text))),
            Given::Bool(truth) => Value::Bool(*truth),
            Given::Unknown(name) => Value::Unknown(folder.unknown(self.texts.get(*name))?),
        }))
    }

    /// Reads a string, a number as it is spelled, or `null` for nothing.
    #[inline]
    pub fn scan_name(&mut self, scanner: &mut Scanner) -> Result<Option<TextId>, Diagnostic> {
        if scanner.eat_null() {
            return Ok(None);
        }
        Ok(Some(self.texts.push(&scanner.name("a string or a number")?)))
    }

    /// Reads a time: a number, a string or an unknown. `stamp` makes sense of the first two.
    pub fn scan_time(
        &mut self,
        scanner: &mut Scanner,
        stamp: impl FnOnce(&str) -> Result<Stamp, Diagnostic>,
    ) -> Result<When, Diagnostic> {
        if scanner.peek() != Some(b'{') {
            let text = scanner.name("a time")?;
            return stamp(&text).map(When::At).map_err(|error| scanner.place(error));
        }
        let mut name = None;
        scanner.object(|scanner, key| match key {
            UNKNOWN_KEY => self.scan_name(scanner).map(|found| name = found),
            _ => scanner.skip(),
        })?;
        name.map(When::Unknown).ok_or_else(|| scanner.error("expected a time, found an object"))
    }

    /// Reads an object of attributes, or `null` for none.
    pub fn scan_attributes(&mut self, scanner: &mut Scanner) -> Result<(), Diagnostic> {
        if scanner.eat_null() {
            Ok(())
        } else {
            scanner.object(|scanner, key| self.scan_attribute(scanner, key))
        }
    }

    /// Reads the value of `key`. Objects become `key.inner`, and arrays `key.0`.
    pub fn scan_attribute(&mut self, scanner: &mut Scanner, key: &str) -> Result<(), Diagnostic> {
        let given = match scanner.peek() {
            Some(b'{') => {
                return scanner.object(|scanner, inner| {
                    let given = match inner {
                        UNKNOWN_KEY => Given::Unknown(self.texts.push(&scanner.name("a name")?)),
                        FRACTION_KEY => Given::Number(number(&scanner.name("a fraction")?, scanner)?),
                        _ => return self.scan_attribute(scanner, &nested_key(key, inner, scanner)?),
                    };
                    self.attributes.push((self.texts.push(key), given));
                    Ok(())
                });
            }
            Some(b'[') => {
                let mut length = 0;
                return scanner.array(|scanner| {
                    length += 1;
                    self.scan_attribute(scanner, &nested_key(key, &(length - 1).to_string(), scanner)?)
                });
            }
            _ => match scanner.scalar("a value")? {
                Scalar::Null => Given::Nothing,
                Scalar::Bool(truth) => Given::Bool(truth),
                Scalar::Number(spelling) => Given::Number(number(spelling, scanner)?),
                Scalar::Text(text) => Given::Text(self.texts.push(&text)),
            },
        };
        self.attributes.push((self.texts.push(key), given));
        Ok(())
    }
}

/// The longest key that nesting may give. Each inner value repeats the outer key, so a long one multiplies.
pub const MAX_NESTED_KEY_BYTES: usize = 4096;

/// The key of an attribute within another, or why there is none.
pub fn join_keys(outer: &str, inner: &str) -> Result<String, String> {
    if outer.len() + inner.len() >= MAX_NESTED_KEY_BYTES {
        return Err(format!(
            "the key of a nested attribute is longer than the limit of {MAX_NESTED_KEY_BYTES} bytes"
        ));
    }
    Ok(format!("{outer}.{inner}"))
}

fn nested_key(outer: &str, inner: &str, scanner: &Scanner) -> Result<String, Diagnostic> {
    join_keys(outer, inner).map_err(|cause| scanner.error(cause))
}

fn number(spelling: &str, scanner: &Scanner) -> Result<Number, Diagnostic> {
    spelling.parse::<Number>().map_err(|cause| scanner.error(cause.to_string()))
}
