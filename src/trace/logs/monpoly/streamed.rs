//! A MonPoly log that comes line by line. A time point may go on over several, so each tuple is taken as it comes.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Signature, Words, read_tuples};
use crate::base::Diagnostic;
use crate::trace::change::{Changes, Given, Operation, When};
use crate::trace::input::LineCounter;
use crate::trace::reading::Reading;
use crate::trace::time::Stamp;

/// The time point that a log is in.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Progress {
    /// Missing before the first, and after a time that cannot be read.
    time: Option<Stamp>,
    latest: Option<Stamp>,
    /// How many time points have begun.
    count: i64,
    /// Its tuples so far, each of which counts once.
    tuples: BTreeSet<String>,
    /// The last predicate, whose tuples may go on in the next line.
    predicate: String,
}

impl Progress {
    /// Reads the lines from `line` on, on which all brackets are closed.
    pub fn take(
        &mut self,
        text: &str,
        line: usize,
        signature: &Signature,
        reading: &mut Reading,
        changes: &mut Changes,
    ) -> Result<(), Diagnostic> {
        let name = reading.name().to_owned();
        let text = [if text.trim_start().starts_with('(') { &self.predicate } else { "" }, text].concat();
        let mut words = Words { lines: LineCounter::new(&text, line), ..Words::new(&name, &text) };
        while !words.at_end() {
            if words.eat(';') {
                continue;
            }
            if words.eat('@') {
                self.begin_time_point(&mut words, reading)?;
            }
            let Some(time) = self.time.clone().map(When::At) else { return Err(words.expected("`@`")) };
            changes.push(line, time.clone(), Operation::Clock);
            for tuple in read_tuples(&mut words, signature, reading)? {
                tuple.predicate.clone_into(&mut self.predicate);
                let history = reading.folder.so_far();
                let values =
                    Vec::from_iter(tuple.attributes.iter().filter_map(|(_, value)| history.literal(value)));
                if !self.tuples.insert(format!("{}{values:?}", tuple.predicate)) {
                    continue;
                }
                for ((key, _), value) in tuple.attributes.iter().zip(values) {
                    let given = Given::of(value, changes);
                    changes.give(history.symbols.text(*key), given);
                }
                changes.give("tp", Given::Number((self.count - 1).into()));
                let id = changes.text(&format!("{}#{}", tuple.spelling, self.count - 1));
                let type_name = changes.text(tuple.predicate);
                changes.push(tuple.line, time.clone(), Operation::Add { id, type_name, ends: None });
                changes.push(tuple.line, time.clone(), Operation::Seal { id });
            }
        }
        Ok(())
    }

    fn begin_time_point(&mut self, words: &mut Words, reading: &Reading) -> Result<(), Diagnostic> {
        self.time = None;
        self.tuples.clear();
        let time =
            reading.spelling.stamp(words.word("a time")?).map_err(|error| reading.folder.place(error))?;
        let time = reading.spelling.in_seconds(time);
        let goes_back = self.latest.as_ref().is_some_and(|latest| time.number() < latest.number());
        // One that is left out gets no number, as in a finished log.
        self.count += i64::from(!goes_back || reading.options.sorts);
        self.latest = self.latest.take().filter(|_| goes_back).or(Some(time.clone()));
        self.time = Some(time);
        Ok(())
    }
}
