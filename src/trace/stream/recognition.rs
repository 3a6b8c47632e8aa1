//! Finds the format of a stream from as few lines as will tell it.

use clap::ValueEnum;

use super::framing::Framing;
use crate::base::Diagnostic;
use crate::trace::Format;
use crate::trace::format::{self, Kind};
use crate::trace::input::{Input, content_lines};
use crate::trace::map;
use crate::trace::reading::Reading;
use crate::trace::table::{self, Header};

/// If this many lines have not told the format, no more will.
const MOST_LINES: usize = 50;

/// What a stream turns out to be.
pub enum Recognised {
    Stream(Format),
    Table(Header),
}

/// The name of a format, as `--format` takes it.
pub fn name_of(format: Format) -> String {
    format.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// Fails unless a format comes line by line.
pub fn ensure_streams(format: Format, reading: &Reading) -> Result<(), Diagnostic> {
    use Format::{Csv, CsvLog, Edges, Jsonl, Monpoly, Trace};
    if matches!(format, Jsonl | Trace | Csv | CsvLog | Edges | Monpoly) || map::built_in(format).is_some() {
        return Ok(());
    }
    let error = Diagnostic::error(format!("the format `{}` cannot be read as a stream", name_of(format)));
    Err(error
        .in_file(reading.name(), None)
        .with_help("`tempograph convert` turns a finished file into JSON Lines"))
}

/// What the first lines of a stream say that it is, or `None` if it takes more, unless they are `all` that comes.
pub fn recognise(head: &str, is_all: bool, reading: &mut Reading) -> Result<Option<Recognised>, Diagnostic> {
    let options = reading.options;
    let can_wait = !is_all && content_lines(head).nth(MOST_LINES).is_none();
    let (Some(first), None | Some(Kind::Table)) =
        (content_lines(head).next(), options.format.map(Format::kind))
    else {
        return Ok(options.format.and_then(|format| format.kind().format()).map(Recognised::Stream));
    };
    // Noise may come before the first record, such as the rest of a line that a reader has joined too late.
    let is_record = |line: &&str| *line == "{" || line.starts_with(['{', '@']) && line.len() > 1;
    let has_header = || Header::find(head, options).is_some_and(|header| header.known(options) > 0);
    let record = content_lines(head)
        .take(MOST_LINES)
        .find(is_record)
        .filter(|_| first.starts_with('[') || !has_header());
    let text = record
        .filter(|_| !first.starts_with(['[', '+']))
        .map_or(head, |line| &head[line.as_ptr().addr() - head.as_ptr().addr()..]);
    let mut open = 0;
    let is_whole = |line: &str| Framing::Json.ends_record(line, &mut open) && line.contains('}');
    // Text and MonPoly differ only after a time.
    let is_time =
        |line: &str| line.starts_with('@') && !line.contains(['+', '(', ';']) && !line.contains(' ');
    if !is_all && text.trim_start().starts_with(['{', '[']) && !text.lines().any(is_whole)
        || can_wait && options.signature.is_none() && content_lines(text).all(is_time)
    {
        return Ok(None);
    }
    let kind = match options.format {
        Some(format) => Ok(format.kind()),
        None => format::recognise(&Input::new(reading.name(), Box::new(text.as_bytes()))?, options),
    };
    match kind {
        Ok(Kind::Stream(format)) => {
            ensure_streams(format, reading).map(|()| Some(Recognised::Stream(format)))
        }
        Ok(Kind::Table) => Ok(table::header_of_stream(head, can_wait, reading)?.map(Recognised::Table)),
        Err(_) if can_wait && !text.trim_start().starts_with(['{', '[', '<']) => Ok(None),
        Err(error) => Err(error),
    }
}
