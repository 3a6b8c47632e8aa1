//! What each kind of [`Change`] does to the history.

use super::Folder;
use crate::base::Diagnostic;
use crate::graph::{Texts, Time, Value};
use crate::trace::change::{Change, Given, Operation, When};
use crate::trace::native::assumptions;
use crate::trace::time::Stamp;

impl Folder {
    /// Moves the clock to the time of a change, and makes the change.
    pub fn apply(&mut self, change: Change) -> Result<(), Diagnostic> {
        let text = |id| change.texts.get(id);
        self.at_line(change.line);
        self.move_clock(change.time, change.texts)?;
        let element = match *change.operation {
            Operation::Clock => return Ok(()),
            Operation::Add { id, type_name, ends: None } => self.add_node(text(id), text(type_name))?,
            Operation::Add { id, type_name, ends: Some((from, to)) } => {
                self.add_edge(text(id), text(type_name), text(from), text(to))?
            }
            Operation::Set { id } => self.element(text(id))?,
            Operation::Rename { id, to } => {
                self.rename(text(id), text(to))?;
                self.element(text(to))?
            }
            Operation::Delete { id } => return self.delete(text(id)),
            Operation::Put(ref put) => return self.put(put, change),
            Operation::Drop { id } => {
                self.drop_if_alive(text(id));
                return Ok(());
            }
            Operation::Seal { id } => {
                self.seal(text(id));
                return Ok(());
            }
            Operation::Event { .. } => return Err(self.error("an event can only join a stream's cases")),
            Operation::Declare { name, sort } => return self.declare(text(name), sort).map(drop),
            Operation::Assume { condition } => return assumptions::assume_text(text(condition), self),
        };
        for (key, given) in change.attributes {
            let Some(key) = self.stored_key(text(*key)) else { continue };
            let value = self.given(given, change.texts)?;
            self.assign(element, key, value);
        }
        match *change.operation {
            Operation::Add { id, ends: None, .. } | Operation::Rename { to: id, .. } => {
                self.wake_edges(text(id))
            }
            _ => Ok(()),
        }
    }

    /// Moves the clock to the time of a change.
    #[inline]
    fn move_clock(&mut self, time: &When, texts: &Texts) -> Result<(), Diagnostic> {
        match time {
            When::AsBefore => Ok(()),
            When::At(Stamp::Plain(time)) => self.clock(time.clone()),
            When::At(Stamp::Date(time)) => {
                self.use_dates();
                self.clock(time.clone())
            }
            When::Unknown(name) => self.clock_to(Time::Unknown(self.unknown(texts.get(*name))?)),
        }
    }

    /// What a change gives to an attribute, as a value of the history.
    #[inline]
    pub fn given(&mut self, given: &Given, texts: &Texts) -> Result<Option<Value>, Diagnostic> {
        Ok(Some(match given {
            Given::Nothing => return Ok(None),
            Given::Number(number) => Value::Number(number.clone()),
            Given::Text(text) => Value::Text(self.symbol(texts.get(*text))),
            Given::Bool(truth) => Value::Bool(*truth),
            Given::Unknown(name) => Value::Unknown(self.unknown(texts.get(*name))?),
        }))
    }
}
