//! `.trace` text, the format that people write.

use serde::{Deserialize, Serialize};

use super::assumptions;
use super::tokens::{self, DIALECT, starts_line};
use crate::base::{DeclaredSort, Diagnostic, Source, Span};
use crate::graph::{Quantity, TextId};
use crate::syntax::{Cursor, TokenKind};
use crate::trace::change::{Changes, Given, Operation, When};
use crate::trace::input::{Input, LineCounter};
use crate::trace::reading::Reading;
use crate::trace::time::Stamp;

/// Tokens take far more room than text, so a long trace is parsed in parts of about this size.
const PART_BYTES: usize = 1 << 20;

/// Why a line of a stream is refused.
pub const NO_UNKNOWNS: &str = "a stream cannot have unknowns";

/// What earlier lines mean for later ones.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Progress {
    /// How many elements were added without an id.
    unnamed: usize,
    /// In a stream, the last time in seconds.
    time: Option<Stamp>,
}

/// Reads a trace.
pub fn read(mut input: Input, reading: &mut Reading) -> Result<(), Diagnostic> {
    // Each part starts with a blank line for each line before it, so that messages count lines rightly.
    let (mut part, mut padding, mut progress) = (String::new(), 0, Progress::default());
    while let Some(lines) = input.next_lines()? {
        let mut rest = lines.text.as_str();
        if part.len() > 2 * padding + PART_BYTES
            && let Some(cut) = rest.find("\n@")
        {
            part.push_str(&rest[..=cut]);
            read_part(&part, &mut progress, reading)?;
            padding = LineCounter::new(rest, lines.first).line_at(cut);
            (part, rest) = ("\n".repeat(padding), &rest[cut + 1..]);
        }
        part.push_str(rest);
    }
    read_part(&part, &mut progress, reading)
}

fn read_part(text: &str, progress: &mut Progress, reading: &mut Reading) -> Result<(), Diagnostic> {
    parse(text, None, progress, reading, &mut Changes::default())
}

/// Appends the changes of some statements of a stream, the first of which is on `line`.
pub fn statements(
    text: &str,
    line: usize,
    progress: &mut Progress,
    reading: &mut Reading,
    changes: &mut Changes,
) -> Result<(), Diagnostic> {
    // If the time cannot be read, the lines after it must not take the one before.
    progress.time.take_if(|_| text.trim_start().starts_with('@'));
    parse(text, Some(line), progress, reading, changes).map_err(|error| {
        let within = error.line().unwrap_or(1).min(text.trim_end().lines().count().max(1));
        error.in_file(reading.name(), Some(line + within - 1))
    })
}

/// Parses a part of a file, or with its first line a part of a stream.
fn parse(
    text: &str,
    line_in_stream: Option<usize>,
    progress: &mut Progress,
    reading: &mut Reading,
    changes: &mut Changes,
) -> Result<(), Diagnostic> {
    let source = Source::new(reading.name(), text);
    let lines = LineCounter::new(source.text(), line_in_stream.unwrap_or(1));
    let (cursor, is_stream) = (Cursor::new(&source, DIALECT)?, line_in_stream.is_some());
    let mut parser = Parser { cursor, lines, reading, progress, changes, is_stream };
    while !parser.cursor.at_end() {
        parser.statement()?;
    }
    Ok(())
}

struct Parser<'a, 'options> {
    cursor: Cursor<'a>,
    lines: LineCounter<'a>,
    reading: &'a mut Reading<'options>,
    progress: &'a mut Progress,
    changes: &'a mut Changes,
    /// In a stream the changes stay in `changes`. In a file each is made at once, so that an error can mark it.
    is_stream: bool,
}

type Attributes = Vec<(TextId, Given)>;

/// What stands between the brackets of a node or an edge.
struct Description {
    id: Option<String>,
    type_name: Option<String>,
    attributes: Attributes,
    span: Span,
}

impl Parser<'_, '_> {
    fn statement(&mut self) -> Result<(), Diagnostic> {
        self.reading.folder.at_line(self.lines.line_at(self.cursor.span().start));
        if !self.is_stream {
            self.changes.clear();
        }
        if self.cursor.eat("@") {
            self.time()?;
            if starts_line(&self.cursor) {
                return Ok(());
            }
        }
        if self.cursor.eat("+") {
            self.each(Self::path)?;
        } else if self.cursor.eat("-") {
            self.each(Self::delete)?;
        } else if self.cursor.eat("set") {
            self.each(Self::set)?;
        } else if self.cursor.eat("rename") {
            self.rename()?;
        } else if self.is_stream && (self.cursor.is("unknown") || self.cursor.is("assume")) {
            return self.at(self.cursor.span(), Err(Diagnostic::error(NO_UNKNOWNS)));
        } else if self.cursor.eat("unknown") {
            self.each(Self::declare)?;
        } else if self.cursor.eat("assume") {
            let assumption = assumptions::parse(&mut self.cursor, &self.reading.folder)?;
            self.reading.folder.assume(assumption);
        } else {
            return Err(self.cursor.expected("`@`, `+`, `-`, `set`, `rename`, `unknown` or `assume`"));
        }
        if starts_line(&self.cursor) { Ok(()) } else { Err(self.cursor.expected("the end of the line")) }
    }

    fn each(&mut self, item: fn(&mut Self) -> Result<(), Diagnostic>) -> Result<(), Diagnostic> {
        item(self)?;
        while self.cursor.eat(",") {
            self.reading.folder.at_line(self.lines.line_at(self.cursor.span().start));
            item(self)?;
        }
        Ok(())
    }

    /// Marks `span` in an error of the folder.
    fn at<T>(&self, span: Span, outcome: Result<T, Diagnostic>) -> Result<T, Diagnostic> {
        outcome.map_err(|error| error.at(self.cursor.source(), span))
    }

    /// Makes a change whose text is at `span`.
    fn change(&mut self, span: Span, operation: Operation, attributes: Attributes) -> Result<(), Diagnostic> {
        let line = self.reading.folder.line().unwrap_or(0);
        self.changes.attributes.extend(attributes);
        if self.is_stream {
            let missing =
                || Diagnostic::error("this change has no time").with_help("give a time first, such as `@0`");
            let time = self.at(span, self.progress.time.clone().ok_or_else(missing))?;
            self.changes.push(line, When::At(time), operation);
            return Ok(());
        }
        self.changes.push(line, When::AsBefore, operation);
        let outcome = self.reading.folder.apply(self.changes.get(self.changes.count() - 1));
        self.at(span, outcome)
    }

    /// Takes the id of an element that must be alive. In a stream, that is not known yet.
    fn living(&mut self) -> Result<(TextId, Span), Diagnostic> {
        let (id, span) = tokens::name(&mut self.cursor, "an id")?;
        if !self.is_stream {
            self.at(span, self.reading.folder.element(&id))?;
        }
        Ok((self.changes.text(&id), span))
    }

    /// Moves the clock to a time in seconds.
    fn clock(&mut self, time: Stamp) -> Result<(), Diagnostic> {
        let line = self.reading.folder.line().unwrap_or(0);
        self.changes.push(line, When::At(self.progress.time.insert(time).clone()), Operation::Clock);
        if self.is_stream {
            Ok(())
        } else {
            self.reading.folder.apply(self.changes.get(self.changes.count() - 1))
        }
    }

    fn time(&mut self) -> Result<(), Diagnostic> {
        let start = self.cursor.span();
        let outcome = match self.cursor.peek().kind.clone() {
            _ if starts_line(&self.cursor) => {
                return Err(self
                    .cursor
                    .source()
                    .error(self.cursor.previous_span(), "a time must follow `@`"));
            }
            TokenKind::Word | TokenKind::Quoted(_) => {
                let (name, _) = tokens::unknown_name(&mut self.cursor, "a time")?;
                self.reading.clock_to_unknown(&name)
            }
            TokenKind::Text(text) => {
                self.cursor.advance();
                self.clock_to_spelled(&text)
            }
            _ if self.at_date() => {
                self.take_date();
                self.clock_to_spelled(self.cursor.source().slice(self.cursor.since(start)))
            }
            _ => {
                let number = tokens::signed_number(&mut self.cursor)?;
                match tokens::unit(&mut self.cursor)? {
                    Some(unit) => self.clock(Stamp::Plain(&number * &unit)),
                    None => self.clock(self.reading.spelling.in_seconds(Stamp::Plain(number))),
                }
            }
        };
        self.at(self.cursor.since(start), outcome)
    }

    fn clock_to_spelled(&mut self, text: &str) -> Result<(), Diagnostic> {
        self.clock(self.reading.spelling.in_seconds(self.reading.spelling.stamp(text)?))
    }

    fn at_date(&self) -> bool {
        let rest = &self.cursor.source().text().as_bytes()[self.cursor.span().start..];
        rest.len() >= 10
            && rest[..10].iter().zip(b"0000-00-00").all(|(byte, shape)| match shape {
                b'0' => byte.is_ascii_digit(),
                _ => byte == shape,
            })
    }

    /// Takes the tokens of a date, and of the time of day that may follow after a space.
    fn take_date(&mut self) {
        let cursor = &mut self.cursor;
        cursor.advance();
        while !starts_line(cursor) {
            let number_follows = cursor.peek_at(1).kind == TokenKind::Number;
            let goes_on = match cursor.peek().kind {
                TokenKind::Symbol => cursor.touches_previous() && number_follows,
                TokenKind::Number => cursor.touches_previous() || cursor.is_at(1, ":"),
                _ => cursor.touches_previous(),
            };
            if !goes_on {
                break;
            }
            cursor.advance();
        }
    }

    fn path(&mut self) -> Result<(), Diagnostic> {
        let mut left = self.node()?;
        // A `-` without a `[` is the next line's deletion.
        while self.cursor.is("<") || self.cursor.is("-") && self.cursor.is_at(1, "[") {
            let (start, points_left) = (self.cursor.span(), self.cursor.eat("<"));
            self.cursor.expect("-")?;
            let edge = self.description("[", "]")?;
            self.cursor.expect("-")?;
            if self.cursor.eat(">") == points_left {
                let error =
                    self.cursor.source().error(self.cursor.since(start), "an edge needs one direction");
                return Err(error.with_help("write `-[...]->` or `<-[...]-`"));
            }
            let right = self.node()?;
            self.add(edge, Some(if points_left { (right, left) } else { (left, right) }))?;
            left = right;
        }
        Ok(())
    }

    fn node(&mut self) -> Result<TextId, Diagnostic> {
        let node = self.description("(", ")")?;
        let (Some(id), None) = (&node.id, &node.type_name) else { return self.add(node, None) };
        if !self.is_stream {
            self.at(node.span, self.reading.folder.node(id))?;
        }
        if !node.attributes.is_empty() {
            let error = self.cursor.source().error(node.span, format!("`{id}` is not added here"));
            return Err(error.with_help(format!("change its attributes with `set {id} {{...}}`")));
        }
        Ok(self.changes.text(id))
    }

    fn add(&mut self, new: Description, ends: Option<(TextId, TextId)>) -> Result<TextId, Diagnostic> {
        let Some(type_name) = new.type_name else {
            let error = self.cursor.source().error(new.span, "what is added needs a type");
            return Err(error.with_help("write it after a colon, as in `(T:Task)-[e:on]->(S)`"));
        };
        let id = new.id.unwrap_or_else(|| self.fresh_id(&type_name));
        let (id, type_name) = (self.changes.text(&id), self.changes.text(&type_name));
        self.change(new.span, Operation::Add { id, type_name, ends }, new.attributes)?;
        Ok(id)
    }

    fn fresh_id(&mut self, type_name: &str) -> String {
        loop {
            self.progress.unnamed += 1;
            let id = format!("{type_name}#{}", self.progress.unnamed);
            if self.reading.folder.find(&id).is_none() {
                return id;
            }
        }
    }

    fn description(&mut self, open: &str, close: &str) -> Result<Description, Diagnostic> {
        let start = self.cursor.expect(open)?;
        let id =
            tokens::at_name(&self.cursor).then(|| tokens::name(&mut self.cursor, "an id")).transpose()?;
        let type_name = self.cursor.eat(":").then(|| tokens::name(&mut self.cursor, "a type")).transpose()?;
        let attributes = if self.cursor.is("{") { self.attributes()? } else { Vec::new() };
        let span = start.to(self.cursor.expect(close)?);
        Ok(Description { id: id.map(|id| id.0), type_name: type_name.map(|name| name.0), attributes, span })
    }

    fn attributes(&mut self) -> Result<Attributes, Diagnostic> {
        let (cursor, folder, changes) = (&mut self.cursor, &self.reading.folder, &mut *self.changes);
        let mut attributes = Vec::new();
        cursor.expect("{")?;
        while !cursor.eat("}") {
            let key = changes.text(&tokens::name(cursor, "a key")?.0);
            cursor.expect(":")?;
            let value = match (!cursor.eat("null")).then(|| tokens::atom(cursor, folder)).transpose()? {
                Some(Quantity::Literal(literal)) => Given::of(literal, changes),
                Some(Quantity::Unknown(unknown)) => {
                    Given::Unknown(changes.text(&folder.so_far().unknowns[unknown.0 as usize].name))
                }
                _ => Given::Nothing,
            };
            attributes.push((key, value));
            if !cursor.eat(",") && !cursor.is("}") {
                return Err(cursor.expected("`,` or `}`"));
            }
        }
        Ok(attributes)
    }

    fn delete(&mut self) -> Result<(), Diagnostic> {
        let (id, span) = self.living()?;
        self.change(span, Operation::Delete { id }, Vec::new())
    }

    fn set(&mut self) -> Result<(), Diagnostic> {
        let ((id, span), attributes) = (self.living()?, self.attributes()?);
        self.change(span, Operation::Set { id }, attributes)
    }

    fn rename(&mut self) -> Result<(), Diagnostic> {
        let (id, _) = self.living()?;
        let (to, span) = tokens::name(&mut self.cursor, "the new id")?;
        let to = self.changes.text(&to);
        self.change(span, Operation::Rename { id, to }, Vec::new())
    }

    fn declare(&mut self) -> Result<(), Diagnostic> {
        let (name, span) = tokens::unknown_name(&mut self.cursor, "a name")?;
        self.cursor.expect(":")?;
        let sort = DeclaredSort::ALL.into_iter().find(|sort| self.cursor.eat(sort.name()));
        let sort = sort.ok_or_else(|| self.cursor.expected("`int`, `real`, `string` or `bool`"))?;
        let outcome = self.reading.folder.declare(&name, sort);
        self.at(span, outcome).map(drop)
    }
}
