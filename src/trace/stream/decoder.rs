//! Turns the lines of a stream into changes, each record as soon as it is whole.

use std::path::Path;

use clap::ValueEnum;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::framing::{Framing, MOST_LINES_OF_ROW};
use super::recognition::{Recognised, ensure_streams, name_of, recognise};
use super::{Batch, Wanted};
use crate::base::limits::MAX_LINE_BYTES;
use crate::base::{Diagnostic, Number};
use crate::trace::change::{Change, Changes, Given, Operation, When};
use crate::trace::input::{count_breaks, line_too_long};
use crate::trace::json::Scanner;
use crate::trace::logs::monpoly;
use crate::trace::map::{self, Mapper};
use crate::trace::native::jsonl::Parser;
use crate::trace::native::text;
use crate::trace::reading::Reading;
use crate::trace::table::{RowReader, TableProgress};
use crate::trace::time::Stamp;
use crate::trace::{Folder, Format, ReadOptions};

/// No more than this many different warnings are given.
const MOST_WARNINGS: usize = 100;

/// All that a decoder needs to go on where it is.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DecoderProgress {
    /// Its name for `--format`, unless it is a table or not known yet.
    format: Option<String>,
    table: Option<TableProgress>,
    /// The lines of the present file that are decoded.
    lines: usize,
    /// The lines after those: an unfinished record, or all while the format is not known.
    unfinished: String,
    /// How many brackets or quotes are open in that record.
    open: i64,
    records: i64,
    text: text::Progress,
    monpoly: monpoly::Progress,
}

impl DecoderProgress {
    /// The same, where the stream goes on with the first line of another file or pipe.
    pub fn in_new_file(self) -> DecoderProgress {
        DecoderProgress { lines: 0, unfinished: String::new(), open: 0, ..self }
    }
}

/// The reader of one stream.
pub struct Decoder<'a> {
    reading: Reading<'a>,
    /// The file that is followed, beside which a MonPoly signature may lie.
    path: Option<&'a Path>,
    keys: &'a Wanted,
    dialect: Option<Dialect>,
    progress: DecoderProgress,
    /// The folder of `reading` only lends its symbols. This is how it is before each batch.
    blank: Folder,
    said: FxHashSet<String>,
}

enum Dialect {
    Changes(Parser),
    /// Records, and whether they are Kubernetes's, whose watch events have no time.
    Mapped(Box<Mapper>, bool),
    Text,
    Monpoly(monpoly::Signature),
    Table(Box<RowReader>),
}

impl<'a> Decoder<'a> {
    /// The decoder of a stream that messages call `name`, from its start or from where an earlier one was.
    pub fn new(
        (name, path): (&str, Option<&'a Path>),
        options: &'a ReadOptions,
        keys: &'a Wanted,
        mut progress: DecoderProgress,
    ) -> Result<Decoder<'a>, Diagnostic> {
        let mut reading = Reading::new(name, options)?;
        reading.records = progress.records;
        options.format.map_or(Ok(()), |format| ensure_streams(format, &reading))?;
        // A fault of the map must show now, and not when the first record comes.
        options.map.as_ref().map(|program| Mapper::new(program, &reading)).transpose()?;
        let (format, table) = (
            progress.format.as_deref().and_then(|it| Format::from_str(it, false).ok()),
            progress.table.take(),
        );
        let (blank, said) = (reading.folder.clone(), FxHashSet::default());
        let mut decoder = Decoder { reading, path, keys, dialect: None, progress, blank, said };
        if let Some(table) = table {
            decoder.dialect = Some(Dialect::Table(RowReader::new(table, keys, &mut decoder.reading)?.into()));
        }
        format.map_or(Ok(()), |format| decoder.settle_on(format))?;
        Ok(decoder)
    }

    /// Where it is.
    pub fn progress(&self) -> DecoderProgress {
        let table =
            if let Some(Dialect::Table(rows)) = &self.dialect { Some(rows.progress.clone()) } else { None };
        DecoderProgress { table, records: self.reading.records, ..self.progress.clone() }
    }

    /// Whether records get the time of their arrival, so that the machine's clock is the stream's.
    pub fn times_by_arrival(&self) -> bool {
        matches!(&self.dialect, Some(Dialect::Mapped(mapper, _)) if mapper.has_used_arrival)
    }

    /// Decodes whole lines that have arrived at a time. An error is about the whole stream.
    pub fn take(&mut self, lines: &str, arrival: &Number) -> Result<Batch, Diagnostic> {
        self.decode(lines, false, arrival)
    }

    /// Decodes what is left of a file. Another may follow it, unless it `is_last`.
    pub fn end_file(&mut self, is_last: bool, arrival: &Number) -> Result<Batch, Diagnostic> {
        let mut batch = self.decode("", true, arrival)?;
        if let Some(Dialect::Table(rows)) = self.dialect.as_mut().filter(|_| is_last) {
            rows.finish(&mut batch.changes);
        }
        (self.progress.lines, self.progress.unfinished) = (0, String::new());
        Ok(batch)
    }

    /// Takes note of a line that was too long to be read.
    pub fn skip_long_line(&mut self) -> Batch {
        self.progress.lines += 1;
        let error = line_too_long(self.reading.name(), self.progress.lines);
        Batch { bad_lines: vec![(0, error)], ..Batch::default() }
    }

    fn decode(&mut self, lines: &str, is_all: bool, arrival: &Number) -> Result<Batch, Diagnostic> {
        let mut batch = Batch { changes: Changes::with_room_for(lines.len()), ..Batch::default() };
        if self.dialect.is_some() {
            self.lines(lines, arrival, &mut batch)?;
        } else {
            let head = std::mem::take(&mut self.progress.unfinished) + lines;
            match recognise(&head, is_all, &mut self.reading)? {
                None => self.progress.unfinished = head,
                Some(Recognised::Stream(format)) => {
                    self.settle_on(format)?;
                    self.lines(&head, arrival, &mut batch)?;
                }
                Some(Recognised::Table(header)) => {
                    let body = head.splitn(header.line + 1, '\n').last().unwrap_or_default();
                    self.progress.lines += header.line;
                    let rows = RowReader::new(TableProgress::below(header), self.keys, &mut self.reading)?;
                    self.dialect = Some(Dialect::Table(rows.into()));
                    self.lines(body, arrival, &mut batch)?;
                }
            }
        }
        while is_all && self.dialect.is_some() && !self.progress.unfinished.is_empty() {
            self.give_up_record(arrival, &mut batch)?;
        }
        match &mut self.dialect {
            Some(Dialect::Changes(parser)) => parser.finish(&mut self.reading),
            Some(Dialect::Mapped(mapper, _)) => mapper.finish(&mut self.reading),
            _ => {}
        }
        let mut is_new =
            |it: &Diagnostic| self.said.len() < MOST_WARNINGS && self.said.insert(it.message().to_owned());
        batch.warnings = self.reading.take_warnings().into_iter().filter(&mut is_new).collect();
        self.reading.folder = self.blank.clone();
        Ok(batch)
    }

    fn settle_on(&mut self, format: Format) -> Result<(), Diagnostic> {
        let reading = &mut self.reading;
        self.dialect = Some(match (reading.options.map.clone().or_else(|| map::built_in(format)), format) {
            (Some(program), _) => {
                Dialect::Mapped(Mapper::new(&program, reading)?.into(), format == Format::Kubernetes)
            }
            (None, Format::Trace) => Dialect::Text,
            (None, Format::Monpoly) => Dialect::Monpoly(monpoly::signature(self.path, reading)?),
            (None, _) => Dialect::Changes(Parser::new(reading)),
        });
        (self.blank, self.progress.format) = (reading.folder.clone(), Some(name_of(format)));
        Ok(())
    }

    fn lines(&mut self, lines: &str, arrival: &Number, batch: &mut Batch) -> Result<(), Diagnostic> {
        let framing = match self.dialect {
            Some(Dialect::Text | Dialect::Monpoly(_)) => Framing::Statements,
            Some(Dialect::Table(_)) => Framing::Rows,
            _ => Framing::Json,
        };
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', lines.as_bytes()) {
            let line = &lines[std::mem::replace(&mut start, end + 1)..end];
            if let (Some(Dialect::Changes(parser)), true) =
                (&mut self.dialect, self.progress.unfinished.is_empty())
            {
                let before = batch.count();
                if parser.usual_change(line, self.progress.lines + 1, &mut batch.changes).is_some()
                    && is_known(batch.changes.get(before))
                {
                    self.progress.lines += 1;
                    continue;
                }
                batch.changes.truncate(before);
            }
            // Files that were joined keep their byte-order marks.
            let line = line.trim_start_matches('\u{feff}');
            if framing.starts_record(line) && !self.progress.unfinished.is_empty() {
                self.give_up_record(arrival, batch)?;
            }
            let DecoderProgress { unfinished, open, .. } = &mut self.progress;
            let is_plain_row = framing == Framing::Rows
                && unfinished.is_empty()
                && matches!(&self.dialect, Some(Dialect::Table(rows)) if rows.is_whole(line));
            let is_whole = is_plain_row || framing.ends_record(line, open);
            unfinished.extend([line, "\n"]);
            if is_whole {
                let record = std::mem::take(unfinished);
                self.record(&record, arrival, batch)?;
            } else if unfinished.len() > MAX_LINE_BYTES
                || framing == Framing::Rows && count_breaks(unfinished) > MOST_LINES_OF_ROW
            {
                self.give_up_record(arrival, batch)?;
            }
        }
        Ok(())
    }

    /// Reads an unfinished record as it is, to say what is wrong with it. In a table, only its first line is bad.
    fn give_up_record(&mut self, arrival: &Number, batch: &mut Batch) -> Result<(), Diagnostic> {
        let record = std::mem::take(&mut self.progress.unfinished);
        let first = record.find('\n').filter(|_| matches!(self.dialect, Some(Dialect::Table(_))));
        let (bad, rest) = record.split_at(first.map_or(record.len(), |end| end + 1));
        self.record(bad, arrival, batch)?;
        self.lines(rest, arrival, batch)
    }

    fn record(&mut self, record: &str, arrival: &Number, batch: &mut Batch) -> Result<(), Diagnostic> {
        let (reading, progress, before) = (&mut self.reading, &mut self.progress, batch.count());
        let (line, changes) = (progress.lines + 1, &mut batch.changes);
        (progress.lines, progress.open) = (progress.lines + count_breaks(record), 0);
        let name = reading.name().to_owned();
        reading.folder.at_line(line);
        let outcome = match &mut self.dialect {
            None => Ok(()),
            Some(Dialect::Changes(parser)) => {
                each_object(&name, line, record, |it| parser.change(it, line, changes))
            }
            Some(Dialect::Mapped(mapper, is_kubernetes)) => each_object(&name, line, record, |scanner| {
                mapper.json(scanner, line, is_kubernetes.then_some(arrival), reading, changes)
            }),
            Some(Dialect::Text) => text::statements(record, line, &mut progress.text, reading, changes),
            Some(Dialect::Monpoly(signature)) => {
                progress.monpoly.take(record, line, signature, reading, changes)
            }
            Some(Dialect::Table(rows)) => rows.take(record, line, reading, changes)?,
        };
        if let Err(error) = outcome.and_then(|()| ensure_known(changes, before, &name)) {
            changes.truncate(before);
            batch.bad_lines.push((before, error));
        }
        Ok(())
    }
}

/// Reads lines one by one, each as JSON Lines or as `.trace` text.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct SingleLines {
    lines: usize,
    text: text::Progress,
}

impl SingleLines {
    /// The next line of a stream that messages call `name`.
    pub fn take(&mut self, name: &str, line: &str) -> Result<Batch, Diagnostic> {
        let (options, mut changes, number) = (ReadOptions::default(), Changes::default(), self.lines + 1);
        let mut reading = Reading::new(name, &options)?;
        self.lines += 1;
        if line.trim_start().starts_with('{') {
            let mut parser = Parser::new(&reading);
            each_object(name, number, line, |scanner| parser.change(scanner, number, &mut changes))?;
            parser.finish(&mut reading);
        } else {
            text::statements(line, number, &mut self.text, &mut reading, &mut changes)?;
        }
        ensure_known(&changes, 0, name)?;
        Ok(Batch { changes, bad_lines: Vec::new(), warnings: reading.take_warnings() })
    }

    /// A line that only has a time.
    pub fn time(&self, time: Number) -> Batch {
        let mut batch = Batch::default();
        batch.changes.push(self.lines, When::At(Stamp::Plain(time)), Operation::Clock);
        batch
    }
}

/// Calls `object` for each top-level value of a record, and passes over `null` and the punctuation of arrays.
fn each_object<'t>(
    file: &'t str,
    line: usize,
    record: &'t str,
    mut object: impl FnMut(&mut Scanner<'t>) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let mut scanner = Scanner::new(file, line, record);
    while scanner.peek().is_some() {
        if !(scanner.eat(b'[') || scanner.eat(b']') || scanner.eat(b',') || scanner.eat_null()) {
            object(&mut scanner)?;
        }
    }
    Ok(())
}

#[inline]
fn is_known(change: Change) -> bool {
    matches!(change.time, When::At(_))
        && !matches!(change.operation, Operation::Declare { .. } | Operation::Assume { .. })
        && change.attributes.iter().all(|(_, given)| !matches!(given, Given::Unknown(_)))
}

fn ensure_known(changes: &Changes, first: usize, file: &str) -> Result<(), Diagnostic> {
    match (first..changes.count()).map(|position| changes.get(position)).find(|it| !is_known(*it)) {
        Some(change) => Err(Diagnostic::error(text::NO_UNKNOWNS).in_file(file, Some(change.line))),
        None => Ok(()),
    }
}
