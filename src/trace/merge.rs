//! Changes that are held back until all are read, and then folded in order of time.

use super::Folder;
use super::change::{Changes, Given, Operation, When};
use super::native::assumptions;
use super::time::Stamp;
use super::write::{Step, unfold};
use crate::base::Diagnostic;
use crate::graph::{History, Time, Value};

/// Runs of changes, each with the name of its file.
#[derive(Default)]
pub struct Held(Vec<(String, Changes)>);

impl Held {
    /// Holds the next run.
    pub fn push(&mut self, file: &str, mut changes: Changes) {
        changes.shrink();
        self.0.push((file.to_owned(), changes));
    }

    /// Whether nothing is held.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Folds all changes. Those of one time keep their order, and declarations come first.
    pub fn fold(self, folder: &mut Folder) -> Result<(), Diagnostic> {
        let mut order = Vec::new();
        for (run, (file, changes)) in self.0.iter().enumerate() {
            for (position, change) in changes.iter().enumerate() {
                let time = match change.time {
                    When::AsBefore => None,
                    When::At(Stamp::Plain(time) | Stamp::Date(time)) => Some(time),
                    When::Unknown(_) => {
                        let error =
                            Diagnostic::error("changes at an unknown time cannot be sorted or merged");
                        return Err(error.in_file(file, (change.line > 0).then_some(change.line)));
                    }
                };
                order.push((time, run as u32, position as u32));
            }
        }
        order.sort_by_key(|(time, ..)| *time);
        for same_run in order.chunk_by(|a, b| a.1 == b.1) {
            let (file, changes) = &self.0[same_run[0].1 as usize];
            folder.in_file(file);
            same_run.iter().try_for_each(|(.., position)| folder.apply(changes.get(*position as usize)))?;
        }
        Ok(())
    }
}

/// The changes that give a history, so that it can be merged with others.
pub fn changes_of(history: &History) -> Changes {
    let mut changes = Changes::sharing_texts();
    for unknown in &history.unknowns {
        let name = changes.text(&unknown.name);
        changes.push(0, When::AsBefore, Operation::Declare { name, sort: unknown.sort });
    }
    for assumption in &history.assumptions {
        let condition = changes.text(&assumptions::spell(assumption, history));
        changes.push(0, When::AsBefore, Operation::Assume { condition });
    }
    let name_of = |unknown: &crate::graph::UnknownId| &history.unknowns[unknown.0 as usize].name;
    let mut additions = history.elements.iter();
    // Nothing here can fail, as nothing is written.
    let _ = unfold(history, &mut |moment, step| {
        let mut text = |text: &str| changes.text(text);
        let (line, operation, attributes) = match step {
            Step::Clock => (0, Operation::Clock, &[][..]),
            Step::Add { id, type_name, ends, attributes } => {
                let ends = ends.map(|(from, to)| (text(from), text(to)));
                let line = additions.next().map_or(0, |element| element.created_line);
                (line, Operation::Add { id: text(id), type_name: text(type_name), ends }, attributes)
            }
            Step::Set { id, attributes } => (
                attributes.first().map_or(0, |first| first.line),
                Operation::Set { id: text(id) },
                attributes,
            ),
            Step::Rename { id, to } => (0, Operation::Rename { id: text(id), to: text(to) }, &[][..]),
            Step::Delete { id } => (0, Operation::Delete { id: text(id) }, &[][..]),
        };
        for assignment in attributes {
            let given = match &history.value_of(assignment) {
                None => Given::Nothing,
                Some(Value::Number(number)) => Given::Number(number.clone()),
                Some(Value::Text(text)) => Given::Text(changes.text(history.symbols.text(*text))),
                Some(Value::Bool(truth)) => Given::Bool(*truth),
                Some(Value::Unknown(unknown)) => Given::Unknown(changes.text(name_of(unknown))),
            };
            changes.give(history.symbols.text(assignment.key), given);
        }
        let time = match history.time(moment) {
            Time::Known(time) if history.has_dates => When::At(Stamp::Date(time.clone())),
            Time::Known(time) => When::At(Stamp::Plain(time.clone())),
            Time::Unknown(unknown) => When::Unknown(changes.text(name_of(unknown))),
        };
        changes.push(line as usize, time, operation);
        Ok(())
    });
    changes
}
