//! Maps: jq programs that turn the records of any JSON file or table into changes.
//!
//! Each output of a map is written as JSON and read as a line of JSON Lines would be, so that the two agree.

mod built_in;
mod locate;
mod natives;
mod program;
mod values;

pub use built_in::{BUILT_IN, built_in, recognise};

use jaq_json::{Rc, Val};

use super::change::Changes;
use super::input::{Input, excerpt};
use super::json::Scanner;
use super::native::jsonl::{Parser, each_row, is_one_a_line};
use super::reading::Reading;
use super::table::{Meaning, Table};
use super::time::as_date;
use crate::base::{Diagnostic, Number, Source};
use program::Program;

/// What a map is run on.
pub enum Records<'a> {
    /// Top-level JSON values, or the items of top-level arrays.
    Json(Box<Input<'a>>),
    /// Rows, each as an object.
    Rows(Table),
}

/// Runs a map on each record. Its changes need not be in order.
pub fn read(map: &Source, records: Records, reading: &mut Reading) -> Result<(), Diagnostic> {
    let (mut mapper, mut changes) = (Mapper::new(map, reading)?, Changes::sharing_texts());
    let file = reading.name().to_owned();
    let hand_on = |changes: &mut Changes, reading: &mut Reading| match changes.is_full() {
        true => reading.take(std::mem::replace(changes, Changes::sharing_texts())),
        false => Ok(()),
    };
    reading.hold();
    match records {
        Records::Json(mut input) => {
            let mut record = |scanner: &mut Scanner, line| {
                mapper.json(scanner, line, None, reading, &mut changes)?;
                hand_on(&mut changes, reading)
            };
            // A file that is all one line is as good as one document, and may be longer than a line.
            if is_one_a_line(&input.head().replace("\nnull", "\n")) && input.head().contains('\n') {
                while let Some(lines) = input.next_lines()? {
                    each_row(&file, lines.first, &lines.text.replace("\n\u{feff}", "\n"), &mut record)?;
                }
            } else {
                each_row(&file, 1, &input.into_text()?, record)?;
            }
        }
        Records::Rows(table) => {
            table.learn_order(0, reading);
            let columns = table.attributes(&[], reading)?;
            let keys: Vec<Val> = columns.iter().map(|(name, _)| name.clone().into()).collect();
            // The order of day and month is known only now.
            mapper.parser.spelling.clone_from(&reading.spelling);
            for (row, line) in table.lines.iter().enumerate() {
                let cells =
                    columns.iter().map(|(_, it)| values::of_cell(it.meaning(row), it.cells.text(row)));
                mapper.record(
                    Val::obj(keys.iter().cloned().zip(cells).collect()),
                    *line,
                    reading,
                    &mut changes,
                )?;
                hand_on(&mut changes, reading)?;
            }
        }
    }
    mapper.finish(reading);
    reading.take(changes)
}

/// Turns one record after another into changes.
pub struct Mapper {
    program: Program,
    parser: Parser,
    /// The present output as JSON.
    output: String,
    /// Whether some record has been given the time of its arrival.
    pub has_used_arrival: bool,
}

impl Mapper {
    /// Compiles a map for the file that is being read.
    pub fn new(map: &Source, reading: &Reading) -> Result<Mapper, Diagnostic> {
        let program = Program::compile(map, reading.options.key.as_deref().unwrap_or("id"))?;
        Ok(Mapper { program, parser: Parser::new(reading), output: String::new(), has_used_arrival: false })
    }

    /// Maps the next JSON value. A watch event without a time gets that of its `arrival`, if that is given.
    pub fn json(
        &mut self,
        scanner: &mut Scanner,
        line: usize,
        arrival: Option<&Number>,
        reading: &mut Reading,
        changes: &mut Changes,
    ) -> Result<(), Diagnostic> {
        let mut record = values::scan(scanner)?;
        let has = |key: &&str| values::member(&record, key).is_some_and(|value| !matches!(value, Val::Null));
        let arrival = arrival.filter(|_| has(&"object") && !["time", "ts", "timestamp"].iter().any(has));
        if let (Some(date), Val::Obj(members)) = (arrival.and_then(as_date), &mut record) {
            Rc::make_mut(members).insert("time".to_owned().into(), date.into());
            self.has_used_arrival = true;
        }
        self.record(record, line, reading, changes)
    }

    /// Maps a row: the name of each column, with the meaning and the text of its cell.
    pub fn row<'c>(
        &mut self,
        cells: impl Iterator<Item = (&'c str, (Meaning, &'c str))>,
        line: usize,
        reading: &mut Reading,
        changes: &mut Changes,
    ) -> Result<(), Diagnostic> {
        let members =
            cells.map(|(name, (meaning, cell))| (name.to_owned().into(), values::of_cell(&meaning, cell)));
        self.parser.spelling.clone_from(&reading.spelling);
        self.record(Val::obj(members.collect()), line, reading, changes)
    }

    fn record(
        &mut self,
        record: Val,
        line: usize,
        reading: &mut Reading,
        changes: &mut Changes,
    ) -> Result<(), Diagnostic> {
        reading.folder.at_line(line);
        self.parser.position = reading.next_position();
        for output in self.program.run(record) {
            let output = output.map_err(|error| reading.folder.place(error))?;
            if let Some(warning) = values::warning(&output) {
                reading.count(&warning);
                continue;
            }
            self.output.clear();
            values::write(&output, &mut self.output, reading)?;
            let mut scanner = Scanner::new(reading.name(), line, &self.output);
            let mut change = |scanner: &mut Scanner| self.parser.change(scanner, line, changes);
            let taken =
                if scanner.peek() == Some(b'[') { scanner.array(change) } else { change(&mut scanner) };
            taken.map_err(|error| {
                let message = format!(
                    "the map gives {}, which is no change: {}",
                    excerpt(&self.output),
                    error.message()
                );
                let placed = reading.folder.error(message);
                error.help().map_or(placed.clone(), |help| placed.with_help(help))
            })?;
        }
        Ok(())
    }

    /// Warns of what was ignored.
    pub fn finish(&mut self, reading: &mut Reading) {
        self.parser.finish(reading);
    }
}
