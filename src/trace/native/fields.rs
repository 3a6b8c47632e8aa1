//! The fields of a change, as JSON and CSV spell them.

use crate::base::{Diagnostic, Number};
use crate::graph::TextId;
use crate::trace::change::{Changes, Given, Operation, Put, When};
use crate::trace::folder::edge_id;
use crate::trace::json::{Scalar, Scanner};
use crate::trace::time::{Spelling, Stamp};

/// The key of the object that stands for an unknown in JSON.
pub const UNKNOWN_KEY: &str = "$unknown";
/// The key of the object that stands for a number without a finite decimal in JSON.
pub const FRACTION_KEY: &str = "$fraction";

/// The values of `op`.
const OPERATIONS: &str = "add, set, rename, delete, put or drop";

/// Whether a text is a value of `op`.
pub fn is_operation(text: &str) -> bool {
    OPERATIONS.split([',', ' ']).any(|op| op.len() > "or".len() && op.eq_ignore_ascii_case(text.trim()))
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
    #[inline(always)]
    pub fn operation(&self, op: Option<&str>, changes: &mut Changes) -> Result<Operation, String> {
        let Some(op) = op else {
            let has_fields = self.id.or(self.type_name).or(self.from).or(self.to).is_some();
            return match has_fields || !changes.next_attributes().is_empty() {
                true => Err(format!("`op` is missing: expected {OPERATIONS}")),
                false => Ok(Operation::Clock),
            };
        };
        let need = |field: Option<TextId>, name: &str| field.ok_or_else(|| format!("`{op}` needs `{name}`"));
        let ends = || match (self.from, self.to) {
            (Some(_), None) | (None, Some(_)) => Err("an edge needs both `from` and `to`".to_owned()),
            (from, to) => Ok(from.zip(to)),
        };
        Ok(match op {
            "add" => Operation::Add {
                id: need(self.id, "id")?,
                type_name: need(self.type_name, "type")?,
                ends: ends()?,
            },
            "put" => {
                let (type_name, ends) = (self.type_name, ends()?);
                let id = self.id.or_else(|| {
                    let [from, type_name, to] =
                        [ends?.0, type_name?, ends?.1].map(|it| changes.texts.get(it));
                    Some(changes.texts.push(&edge_id(from, type_name, to)))
                });
                let (id, edges) = (need(id, "id")?, Vec::new());
                Operation::Put(Box::new(Put { id, type_name, ends, replaces: false, edges, lifetime: None }))
            }
            "drop" => Operation::Drop { id: need(self.id, "id")? },
            "delete" => Operation::Delete { id: need(self.id, "id")? },
            "set" => Operation::Set { id: need(self.id, "id")? },
            "rename" => Operation::Rename { id: need(self.id, "id")?, to: need(self.to, "to")? },
            _ => return self.oddly_spelled(op, changes),
        })
    }

    #[cold]
    fn oddly_spelled(&self, op: &str, changes: &mut Changes) -> Result<Operation, String> {
        match op.trim().to_lowercase() {
            plain if plain != op => self.operation(Some(&plain), changes),
            _ => Err(format!("unknown `op` `{op}`: expected {OPERATIONS}")),
        }
    }
}

impl Changes {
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

    /// Reads a field that only `put` has: `replace`, `for` or `edges`.
    pub fn scan_put_field(
        &mut self,
        put: &mut Put,
        field: &str,
        scanner: &mut Scanner,
        spelling: &Spelling,
    ) -> Result<(), Diagnostic> {
        match field {
            _ if scanner.eat_null() => {}
            "replace" => match scanner.clone().scalar("`true` or `false`")? {
                Scalar::Bool(truth) => put.replaces = truth,
                _ => return Err(scanner.expected("`true` or `false`")),
            },
            "for" => {
                let lifetime = spelling.lifetime(&scanner.name("a duration")?);
                put.lifetime = Some(lifetime.map_err(|error| scanner.place(error))?);
            }
            _ if put.ends.is_some() => return Err(scanner.error("an edge cannot have `edges`")),
            _ => scanner.object(|scanner, type_name| {
                let mut targets = Vec::new();
                let mut target = |scanner: &mut Scanner| self.scan_name(scanner).map(|id| targets.extend(id));
                if scanner.peek() == Some(b'[') { scanner.array(target) } else { target(scanner) }?;
                put.edges.push((self.text(type_name), targets));
                Ok(())
            })?,
        }
        Ok(())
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
                    self.give(key, given);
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
                Scalar::Text(text) => Given::Text(self.text(&text)),
            },
        };
        self.give(key, given);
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
