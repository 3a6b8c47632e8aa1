//! The formats of traces, and how their beginnings tell them apart.

use super::input::{Input, content_lines, count_breaks};
use super::json::Scanner;
use super::native::history;
use super::{ReadOptions, table};
use crate::base::Diagnostic;

/// A format that traces are read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// JSON Lines of changes
    Jsonl,
    /// The text that people write
    Trace,
    /// CSV of changes
    Csv,
    /// JSON Lines of whole graphs
    Snapshots,
    /// The graph with history that `fold` prints
    History,
    /// An XES event log
    Xes,
    /// A CSV event log: case, activity and time
    CsvLog,
    /// An OCEL 2.0 log as JSON
    OcelJson,
    /// An OCEL 2.0 log as XML
    OcelXml,
    /// An OCEL 2.0 log as an SQLite database
    OcelSqlite,
    /// A MonPoly log
    Monpoly,
    /// A dynamic graph in GEXF
    Gexf,
}

/// The format that the content gives away.
pub fn recognise(input: &Input, options: &ReadOptions) -> Result<Format, Diagnostic> {
    let head = input.head().trim_start();
    let first = content_lines(head).next().unwrap_or_default();
    let is_keyword = |word| first.strip_prefix(word).is_some_and(|rest: &str| rest.starts_with([' ', '\t']));
    let format = if head.starts_with("SQLite format 3\0") {
        Some(Format::OcelSqlite)
    } else if head.starts_with("PK\u{3}\u{4}") {
        let help = "unpack it, or save the spreadsheet as CSV";
        return Err(input.error("this is a zip archive or a spreadsheet").with_help(help));
    } else if let Some((before, _)) = input.head().split_once('\0') {
        let error = Diagnostic::error("the file has a NUL character, which no text has")
            .in_file(input.name(), Some(count_breaks(before) + 1));
        return Err(error.with_help("the only binary files that can be read are gzip and SQLite"));
    } else if options.signature.is_some() {
        Some(Format::Monpoly)
    } else if head.starts_with('<') {
        of_xml(head)
    } else if first.starts_with('{')
        || first
            .strip_prefix('[')
            .is_some_and(|rest| rest.trim_start().chars().next().is_none_or(|c| "{]".contains(c)))
    {
        Some(of_json(head))
    } else if first.starts_with(['@', '>']) && !first.starts_with("@@") {
        Some(if !input.name().ends_with(".trace") && is_monpoly(head) {
            Format::Monpoly
        } else {
            Format::Trace
        })
    } else if first.is_empty()
        || first.starts_with('+')
        || is_keyword("unknown")
        || is_keyword("assume")
        || input.name().ends_with(".trace")
    {
        Some(Format::Trace)
    } else {
        table::recognise(input.head(), options)
    };
    format.ok_or_else(|| input.error("the format is not recognised").with_help("name it with `--format`"))
}

fn of_xml(head: &str) -> Option<Format> {
    let mut reader = quick_xml::Reader::from_str(head);
    reader.config_mut().expand_empty_elements = true;
    let mut names = std::iter::from_fn(|| match reader.read_event() {
        Ok(quick_xml::events::Event::Start(tag)) => Some(Some(tag.local_name().as_ref().to_owned())),
        Ok(quick_xml::events::Event::Eof) | Err(_) => None,
        Ok(_) => Some(None),
    })
    .flatten();
    match names.next()?.as_str() {
        "gexf" => Some(Format::Gexf),
        "log" => names
            .find_map(|name| match name.as_str() {
                "object-types" | "event-types" | "objects" | "events" => Some(Format::OcelXml),
                "trace" | "event" => Some(Format::Xes),
                _ => None,
            })
            .or(Some(Format::Xes)),
        _ => None,
    }
}

/// Goes by the first key of a top-level object that only one format has.
fn of_json(head: &str) -> Format {
    let (mut scanner, mut format) = (Scanner::new("", 1, head), None);
    scanner.eat(b'[');
    while format.is_none() {
        let row = scanner.object(|value, key| {
            format = format.or(match key {
                "op" => Some(Format::Jsonl),
                "nodes" | "edges" => Some(Format::Snapshots),
                "elements" | "times" => Some(Format::History),
                "format" => value
                    .clone()
                    .name("")
                    .is_ok_and(|name| name == history::FORMAT)
                    .then_some(Format::History),
                "objectTypes" | "eventTypes" | "objects" | "events" => Some(Format::OcelJson),
                _ => key.starts_with("ocel:").then_some(Format::OcelJson),
            });
            value.skip()
        });
        // The head may end anywhere, and real faults are for the reader to report.
        if row.is_err() {
            break;
        }
        scanner.eat(b',');
    }
    format.unwrap_or(Format::Jsonl)
}

/// Both start with `@time`. A `.trace` goes on to add with `+`; a MonPoly log, to a predicate or a `;`.
fn is_monpoly(head: &str) -> bool {
    let mut has_predicates = false;
    for line in head.lines().map(str::trim) {
        let in_time = |c: char| !c.is_whitespace() && c != ';';
        let change =
            line.strip_prefix('@').map_or(line, |rest| rest.trim_start().trim_start_matches(in_time));
        let before_brackets = line.split(['(', '#']).next().unwrap_or_default();
        if before_brackets.trim_end().ends_with('+')
            || line.starts_with("unknown ") && before_brackets.contains(':')
        {
            return false;
        }
        has_predicates |= change.trim_start().starts_with(|c: char| c.is_alphabetic() || c == ';');
    }
    has_predicates
}
