//! Maps: jq programs that turn the records of any JSON file or table into changes.
//!
//! Each output of a map is written as JSON and read as a line of JSON Lines would be, so that the two agree.

mod built_in;
mod locate;
mod natives;
mod program;
mod values;

pub use built_in::{BUILT_IN, built_in, recognise};

use jaq_json::Val;

use super::change::Changes;
use super::input::{Input, excerpt};
use super::json::Scanner;
use super::native::jsonl::{Parser, each_row, is_one_a_line};
use super::reading::Reading;
use super::table::Table;
use crate::base::{Diagnostic, Source};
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
    let program = Program::compile(map, reading.options.key.as_deref().unwrap_or("id"))?;
    let file = reading.name().to_owned();
    reading.hold();
    match records {
        Records::Json(mut input) => {
            let mut mapper = Mapper::new(program, reading);
            let mut record =
                |scanner: &mut Scanner, line| mapper.record(values::scan(scanner)?, line, reading);
            // A file that is all one line is as good as one document, and may be longer than a line.
            if is_one_a_line(&input.head().replace("\nnull", "\n")) && input.head().contains('\n') {
                while let Some(lines) = input.next_lines()? {
                    each_row(&file, lines.first, &lines.text.replace("\n\u{feff}", "\n"), &mut record)?;
                }
            } else {
                each_row(&file, 1, &input.into_text()?, record)?;
            }
            mapper.finish(reading)
        }
        Records::Rows(table) => {
            table.learn_order(0, reading);
            let (columns, mut mapper) = (table.attributes(&[], reading)?, Mapper::new(program, reading));
            let keys: Vec<Val> = columns.iter().map(|(name, _)| name.clone().into()).collect();
            for (row, line) in table.lines.iter().enumerate() {
                let cells = columns.iter().map(|(_, column)| values::of_cell(column, row));
                mapper.record(Val::obj(keys.iter().cloned().zip(cells).collect()), *line, reading)?;
            }
            mapper.finish(reading)
        }
    }
}

struct Mapper<'a> {
    program: Program<'a>,
    parser: Parser,
    changes: Changes,
    /// The present output as JSON.
    output: String,
}

impl<'a> Mapper<'a> {
    fn new(program: Program<'a>, reading: &Reading) -> Mapper<'a> {
        Mapper {
            program,
            parser: Parser::new(reading),
            changes: Changes::sharing_texts(),
            output: String::new(),
        }
    }

    fn record(&mut self, record: Val, line: usize, reading: &mut Reading) -> Result<(), Diagnostic> {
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
            let mut change = |scanner: &mut Scanner| self.parser.change(scanner, line, &mut self.changes);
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
            if self.changes.is_full() {
                reading.take(std::mem::replace(&mut self.changes, Changes::sharing_texts()))?;
            }
        }
        Ok(())
    }

    fn finish(self, reading: &mut Reading) -> Result<(), Diagnostic> {
        self.parser.finish(reading);
        reading.take(self.changes)
    }
}
