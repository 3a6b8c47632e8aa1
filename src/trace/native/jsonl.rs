//! JSON Lines of changes. One thread parses blocks of lines while another folds them.

use super::fields::Fields;
use super::usual_line::UsualLine;
use crate::base::{DeclaredSort, Diagnostic};
use crate::trace::change::{Changes, Operation, When};
use crate::trace::input::{Input, LineCounter, Lines, content_lines};
use crate::trace::json::Scanner;
use crate::trace::pipeline::{self, Sink};
use crate::trace::reading::Reading;
use crate::trace::time::{Spelling, Stamp};

/// The fields of a change.
pub const FIELDS: [&str; 10] = ["time", "op", "id", "type", "from", "to", "attrs", "replace", "edges", "for"];

/// Reads changes: one a line, or laid out in any other way, or in one array.
pub fn read(mut input: Input, reading: &mut Reading) -> Result<(), Diagnostic> {
    let mut parser = Parser::new(reading);
    if !is_one_a_line(input.head()) {
        let (batch, outcome) = parser.document(&input.into_text()?);
        reading.take(batch)?;
        outcome?;
    } else {
        let threads = reading.options.threads;
        pipeline::run(
            &mut input,
            threads,
            |input, sink| parser.stream(input, sink),
            |batch| reading.take(batch),
        )?;
    }
    parser.finish(reading);
    Ok(())
}

/// Whether the beginning of a text has an object on each line. Its last line may go on.
pub fn is_one_a_line(head: &str) -> bool {
    let lines: Vec<_> = content_lines(head).map(|line| line.trim_start_matches('\u{feff}')).collect();
    lines.iter().all(|line| line.starts_with('{'))
        && lines.iter().rev().skip(1).all(|line| line.ends_with('}'))
}

/// Reads JSON objects as changes.
pub struct Parser {
    /// The time of the next changes, where positions stand in for times.
    pub position: Option<i64>,
    file: String,
    pub spelling: Spelling,
    /// The text of the last time and its meaning, as changes often share their time.
    last_time: (String, Option<Stamp>),
    /// The first field that means nothing to us, with its line.
    ignored: Option<(String, usize)>,
}

impl Parser {
    /// A parser for the file that is being read.
    pub fn new(reading: &Reading) -> Parser {
        let (file, spelling) = (reading.name().to_owned(), reading.spelling.clone());
        Parser { position: None, file, spelling, last_time: (String::new(), None), ignored: None }
    }

    /// Warns of what was ignored.
    pub fn finish(&mut self, reading: &mut Reading) {
        if let Some((field, line)) = self.ignored.take() {
            let warning = Diagnostic::warning(format!("the field `{field}` is ignored"));
            let warning = match FIELDS.contains(&field.as_str()) {
                true => warning.with_help("only `put` has it; attributes go in `attrs`"),
                false => warning.with_help("attributes go in `attrs`").suggesting(&field, FIELDS),
            };
            reading.warn(Some(line), warning);
        }
    }

    /// Hands on the changes before a faulty line too, so that the first error in the file is the one reported.
    fn stream(&mut self, input: &mut Input, fold: Sink<Changes>) -> Result<(), Diagnostic> {
        while let Some(lines) = input.next_lines()? {
            let mut batch = Changes::with_room_for(lines.text.len());
            let outcome = self.lines(&lines, &mut batch);
            fold(batch)?;
            outcome?;
        }
        Ok(())
    }

    fn lines(&mut self, lines: &Lines, batch: &mut Changes) -> Result<(), Diagnostic> {
        let file = self.file.clone();
        let text = &lines.text;
        let mut start = 0;
        for (line, end) in
            (lines.first..).zip(memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]))
        {
            let whole = &text[std::mem::replace(&mut start, end + 1)..end];
            if self.usual_change(whole, line, batch).is_some() {
                continue;
            }
            batch.attributes.truncate(batch.next_attributes().start);
            // Files that were joined keep their byte-order marks.
            let mut scanner = Scanner::new(&file, line, whole.trim_start_matches('\u{feff}'));
            while scanner.peek().is_some() {
                self.change(&mut scanner, line, batch)?;
                scanner.eat(b',');
            }
        }
        Ok(())
    }

    /// Reads a line that has the usual form and no fault. Otherwise it may leave some attributes in the batch.
    #[inline]
    pub fn usual_change(&mut self, text: &str, line: usize, batch: &mut Changes) -> Option<()> {
        let UsualLine { time, op, id, type_name, from, to, attributes } =
            UsualLine::of(text).filter(|_| self.position.is_none())?;
        if let Some(attributes) = attributes {
            let mut scanner = Scanner::new("", line, attributes);
            batch.scan_attributes(&mut scanner).ok().filter(|()| scanner.is_at_end())?;
        }
        let mut store = |name: Option<&str>| name.map(|name| batch.texts.push(name));
        let fields = Fields { id: store(id), type_name: store(type_name), from: store(from), to: store(to) };
        let operation = fields.operation(op, batch).ok()?;
        batch.push(line, When::At(self.stamp(time).ok()?), operation);
        Some(())
    }

    fn document(&mut self, text: &str) -> (Changes, Result<(), Diagnostic>) {
        let (file, mut batch) = (self.file.clone(), Changes::default());
        let outcome = each_row(&file, 1, text, |scanner, line| self.change(scanner, line, &mut batch));
        (batch, outcome)
    }

    #[inline(always)]
    fn stamp(&mut self, text: &str) -> Result<Stamp, Diagnostic> {
        match &self.last_time {
            (last_text, Some(stamp)) if last_text == text => Ok(stamp.clone()),
            _ => self.new_stamp(text),
        }
    }

    fn new_stamp(&mut self, text: &str) -> Result<Stamp, Diagnostic> {
        let (stamp, (last_text, last_stamp)) =
            (self.spelling.in_seconds(self.spelling.stamp(text)?), &mut self.last_time);
        last_text.clear();
        last_text.push_str(text);
        Ok(last_stamp.insert(stamp).clone())
    }

    /// Reads one change.
    pub fn change(
        &mut self,
        scanner: &mut Scanner,
        line: usize,
        batch: &mut Changes,
    ) -> Result<(), Diagnostic> {
        let (mut time, mut op, mut fields) = (When::AsBefore, None, Fields::default());
        let (mut unknown, mut sort, mut condition) = (None, None, None);
        // What these mean depends on `op`, which may come after them.
        let mut put_fields = Vec::new();
        scanner.object(|scanner, key| {
            match key {
                "time" if self.position.is_some() => scanner.skip()?,
                "time" => time = batch.scan_time(scanner, |text| self.stamp(text))?,
                "op" => op = if scanner.eat_null() { None } else { Some(scanner.name("a string")?) },
                "id" => fields.id = batch.scan_name(scanner)?,
                "type" => fields.type_name = batch.scan_name(scanner)?,
                "from" => fields.from = batch.scan_name(scanner)?,
                "to" => fields.to = batch.scan_name(scanner)?,
                "attrs" => batch.scan_attributes(scanner)?,
                "unknown" => unknown = batch.scan_name(scanner)?,
                "sort" => sort = Some(scan_sort(scanner)?),
                "assume" => condition = batch.scan_name(scanner)?,
                "replace" => put_fields.push(("replace", scanner.defer()?)),
                "for" => put_fields.push(("for", scanner.defer()?)),
                "edges" if scanner.peek() != Some(b'[') => put_fields.push(("edges", scanner.defer()?)),
                "nodes" | "edges" => return Err(scanner.error("snapshots and changes cannot be mixed")),
                _ => {
                    self.ignored.get_or_insert_with(|| (key.to_owned(), line));
                    scanner.skip()?;
                }
            }
            Ok(())
        })?;
        if matches!(time, When::Unknown(_)) {
            self.spelling.allow_unknown().map_err(|error| error.in_file(&self.file, Some(line)))?;
        }
        let error = |message| Diagnostic::error(message).in_file(&self.file, Some(line));
        let mut operation = fields.operation(op.as_deref(), batch).map_err(error)?;
        for (field, mut value) in put_fields {
            match &mut operation {
                Operation::Put(put) => batch.scan_put_field(put, field, &mut value, &self.spelling)?,
                _ => _ = self.ignored.get_or_insert_with(|| (field.to_owned(), line)),
            }
        }
        if let Some(position) = self.position {
            time = When::At(self.spelling.in_seconds(Stamp::Plain(position.into())));
        }
        let operation = match (operation, unknown, sort, condition) {
            (_, None, None, None) if matches!(time, When::AsBefore) => {
                return Err(error("`time` is missing".to_owned()));
            }
            (operation, None, None, None) => operation,
            (Operation::Clock, Some(name), Some(sort), None) => Operation::Declare { name, sort },
            (Operation::Clock, None, None, Some(condition)) => Operation::Assume { condition },
            _ => return Err(error("expected a change, or `unknown` with `sort`, or `assume`".to_owned())),
        };
        batch.push(line, time, operation);
        Ok(())
    }
}

/// Calls `row` with each top-level value of a text, or each item of a top-level array, and its line.
pub fn each_row<'a>(
    file: &'a str,
    first_line: usize,
    text: &'a str,
    mut row: impl FnMut(&mut Scanner<'a>, usize) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let (mut scanner, mut lines) = (Scanner::new(file, first_line, text), LineCounter::new(text, first_line));
    let mut one = |scanner: &mut Scanner<'a>| {
        let line = lines.line_at(scanner.position());
        row(scanner, line)
    };
    while let Some(first) = scanner.peek() {
        if first == b'[' {
            scanner.array(&mut one)?
        } else {
            one(&mut scanner)?
        }
        scanner.eat(b',');
    }
    Ok(())
}

/// Reads the name of a sort.
pub fn scan_sort(scanner: &mut Scanner) -> Result<DeclaredSort, Diagnostic> {
    let name = scanner.name("a sort")?;
    let sort = DeclaredSort::ALL.into_iter().find(|sort| sort.name() == name);
    sort.ok_or_else(|| scanner.error(format!("unknown sort `{name}`: expected int, real, string or bool")))
}
