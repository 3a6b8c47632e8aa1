//! The formats of traces, and how their beginnings tell them apart.

use super::input::{Input, content_lines, count_breaks};
use super::json::Scanner;
use super::native::fields::is_operation;
use super::native::history;
use super::native::jsonl::FIELDS;
use super::{ReadOptions, map, table};
use crate::base::Diagnostic;

/// A format that traces are read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// JSON Lines of changes
    Jsonl,
    /// The text that people write
    Trace,
    /// A table of changes: CSV, xlsx or Parquet
    Csv,
    /// JSON Lines of whole graphs
    Snapshots,
    /// The graph with history that `fold` prints
    History,
    /// An XES event log
    Xes,
    /// A table of events: case, activity and time
    CsvLog,
    /// An OCEL log as JSON
    OcelJson,
    /// An OCEL log as XML
    OcelXml,
    /// An OCEL 2.0 log as an SQLite database
    OcelSqlite,
    /// A MonPoly log
    Monpoly,
    /// A dynamic graph in GEXF
    Gexf,
    /// A graph in GraphML
    Graphml,
    /// A table of edges: source, target and time
    Edges,
    /// An MXML event log
    Mxml,
    /// An OCEL 1.0 log as a table
    OcelCsv,
    /// Kubernetes watch events or audit logs
    Kubernetes,
    /// OpenTelemetry traces as OTLP JSON
    Otlp,
    /// Jaeger traces as JSON
    Jaeger,
    /// AWS CloudTrail records
    Cloudtrail,
    /// Debezium change events
    Debezium,
}

/// What the beginning of a file tells about its format.
#[derive(Clone, Copy)]
pub enum Kind {
    /// One of the formats of tables, which the names of the columns tell apart.
    Table,
    Stream(Format),
}

impl Format {
    /// Whether it is a format of tables.
    pub fn kind(self) -> Kind {
        match self {
            Format::Csv | Format::CsvLog | Format::Edges | Format::OcelCsv => Kind::Table,
            _ => Kind::Stream(self),
        }
    }
}

impl Kind {
    /// The format, if that is known by now.
    pub fn format(self) -> Option<Format> {
        if let Kind::Stream(format) = self { Some(format) } else { None }
    }
}

/// What the content gives away.
pub fn recognise(input: &Input, options: &ReadOptions) -> Result<Kind, Diagnostic> {
    let head = input.head().trim_start();
    let first = content_lines(head).next().unwrap_or_default();
    let is_keyword = |word| first.strip_prefix(word).is_some_and(|rest: &str| rest.starts_with([' ', '\t']));
    let is_array = |rest: &str| rest.trim_start().chars().next().is_none_or(|c| "{]".contains(c));
    let is_json = first.starts_with('{') || first.strip_prefix('[').is_some_and(is_array);
    let format = if table::is_binary(input) {
        return Ok(Kind::Table);
    } else if head.starts_with("SQLite format 3\0") && options.map.is_none() {
        Format::OcelSqlite
    } else if let Some((before, _)) = input.head().split_once('\0') {
        let error = Diagnostic::error("the file has a NUL character, which no text has")
            .in_file(input.name(), Some(count_breaks(before) + 1));
        return Err(error
            .with_help("the binary files that can be read are xlsx, Parquet, SQLite, gzip, zstd and zip"));
    } else if options.map.is_some() {
        if head.starts_with('<') {
            return Err(input.error("`--map` takes JSON or a table, and this is XML or HTML"));
        }
        if !is_json && !first.starts_with('[') && table::is_text(input.head(), options) {
            return Ok(Kind::Table);
        }
        Format::Jsonl
    } else if !options.columns.is_empty() {
        return Ok(Kind::Table);
    } else if options.signature.is_some() {
        Format::Monpoly
    } else if head.starts_with('<') {
        of_xml(head).map_err(|error| error.in_file(input.name(), None))?
    } else if is_json || first == "null" {
        of_json(head)
            .ok_or_else(|| input.error("this is JSON of a shape that is not known").with_help(USE_MAP))?
    } else if first.starts_with(['@', '>']) && !first.starts_with("@@") {
        if !input.name().ends_with(".trace") && is_monpoly(head) { Format::Monpoly } else { Format::Trace }
    } else if first.is_empty()
        || first.starts_with('+')
        || is_keyword("unknown")
        || is_keyword("assume")
        || input.name().ends_with(".trace")
    {
        Format::Trace
    } else if table::is_text(input.head(), options) {
        return Ok(Kind::Table);
    } else {
        return Err(input.error("the format is not recognised").with_help("name it with `--format`"));
    };
    Ok(Kind::Stream(format))
}

const USE_MAP: &str =
    "`--map FILE.jq` turns any records into changes; `tempograph maps` has some to start from";

fn of_xml(head: &str) -> Result<Format, Diagnostic> {
    let mut reader = quick_xml::Reader::from_str(head);
    reader.config_mut().expand_empty_elements = true;
    let mut names = std::iter::from_fn(|| match reader.read_event() {
        Ok(quick_xml::events::Event::Start(tag)) => Some(Some(tag.local_name().as_ref().to_owned())),
        Ok(quick_xml::events::Event::Eof) | Err(_) => None,
        Ok(_) => Some(None),
    })
    .flatten();
    let root = names.next().unwrap_or_default();
    let start = head[..head.floor_char_boundary(20)].to_lowercase();
    Ok(match root.as_str() {
        "gexf" => Format::Gexf,
        "graphml" => Format::Graphml,
        "WorkflowLog" => Format::Mxml,
        "log" => names
            .find_map(|name| match name.as_str() {
                "object-types" | "event-types" | "objects" | "events" => Some(Format::OcelXml),
                "trace" | "event" => Some(Format::Xes),
                _ => None,
            })
            .unwrap_or(Format::Xes),
        _ if root.eq_ignore_ascii_case("html") || start.starts_with("<!doctype html") => {
            let help = "a download may have given the page about the file; fetch the raw file instead";
            return Err(Diagnostic::error("this file is a web page (HTML)").with_help(help));
        }
        "" => return Err(Diagnostic::error("the XML is cut off or damaged before its first element")),
        _ => {
            let error = Diagnostic::error(format!("this is XML with the root `{root}`, which is no trace"));
            return Err(error.with_help("the XML that can be read is XES, MXML, OCEL, GEXF and GraphML"));
        }
    })
}

/// Goes by the first record that only one format has. `None` if the records have keys that none of them has.
fn of_json(head: &str) -> Option<Format> {
    let (mut scanner, mut has_strange_keys, mut has_own_keys) = (Scanner::new("", 1, head), false, false);
    scanner.eat(b'[');
    loop {
        while scanner.eat_null() {}
        let (record, mut format) = (scanner.clone(), None);
        let row = scanner.object(|value, key| {
            let (first, word) = (value.peek(), value.clone().name("").ok());
            let is_list = matches!(first, Some(b'[' | b'n'));
            format = format.or(match key {
                "op" if word.is_some_and(|op| is_operation(&op)) => Some(Format::Jsonl),
                "nodes" | "edges" if is_list => Some(Format::Snapshots),
                "elements" | "times" if is_list => Some(Format::History),
                "format" if value.clone().name("").is_ok_and(|name| name == history::FORMAT) => {
                    Some(Format::History)
                }
                "objectTypes" | "eventTypes" => Some(Format::OcelJson),
                "objects" | "events" if is_list && has_ocel_items(value.clone()) => Some(Format::OcelJson),
                _ => key.starts_with("ocel:").then_some(Format::OcelJson),
            });
            has_own_keys |= ["assume", "unknown"].contains(&key);
            has_strange_keys |= !FIELDS.contains(&key);
            value.skip()
        });
        // The head may end anywhere, and real faults are for the reader to report.
        if let Some(format) = format.or_else(|| map::recognise(record)) {
            return Some(format);
        } else if row.is_err() {
            return (has_own_keys || !has_strange_keys).then_some(Format::Jsonl);
        }
        scanner.eat(b',');
    }
}

/// Whether a list is empty, or starts with what could be an event or an object of OCEL.
fn has_ocel_items(mut list: Scanner) -> bool {
    list.eat(b'[');
    list.members().map_or(true, |first| first.get("id").and(first.get("type")).is_some())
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
