//! Finds the separator and the header of a CSV file, and what its columns stand for.

use super::rows::{Row, Rows};
use crate::base::Diagnostic;
use crate::trace::ReadOptions;
use crate::trace::reading::Reading;

/// The likeliest first. A space counts only where no other gives a table.
pub const SEPARATORS: [u8; 5] = *b",;\t| ";
/// How many rows are looked at, and so how many may come before the header.
pub const ROWS_SEARCHED: usize = 50;

/// The usual names of columns, the likeliest first, as [`simplify`] spells them.
pub const CASE: &[&str] = &[
    "caseconceptname",
    "caseid",
    "case",
    "casekey",
    "caseidentifier",
    "casenumber",
    "casename",
    "traceid",
    "trace",
];
pub const ACTIVITY: &[&str] = &[
    "conceptname",
    "ocelactivity",
    "activity",
    "activityname",
    "eventname",
    "eventtype",
    "event",
    "task",
    "action",
    "activityid",
];
const ENDS: [[&str; 2]; 14] = [
    ["source", "target"],
    ["sourceid", "targetid"],
    ["source", "destination"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["from", "to"],
    ["fromid", "toid"],
    ["fromnodeid", "tonodeid"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["node1", "node2"],
    ["u", "v"],
    ["i", "j"],
];
pub const RESOURCE: &[&str] = &["orgresource", "resource", "resourceid"];
pub const LIFECYCLE: &[&str] = &["lifecycletransition", "lifecycle", "lifecycleid"];

/// Which instant of a row a column of times is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Any,
    Start,
    End,
}

/// If a column is named like a time: how likely it is that of an event, the lowest first, and its phase.
pub fn time_role(name: &str) -> Option<((usize, usize), Phase)> {
    const FIRST: [&str; 8] = [
        "timetimestamp",
        "oceltimestamp",
        "completetimestamp",
        "timestamp",
        "time",
        "datetime",
        "eventtime",
        "eventtimestamp",
    ];
    // The last six are SAP's.
    const LATER: [&str; 13] = [
        "date",
        "eventdate",
        "day",
        "ts",
        "t",
        "unixtime",
        "unixts",
        "udate",
        "utime",
        "erdat",
        "erzet",
        "cpudt",
        "cputm",
    ];
    const ENDING: [&str; 9] =
        ["complete", "completion", "completed", "end", "ended", "finish", "finished", "stop", "stopped"];
    const STARTING: [&str; 3] = ["start", "started", "begin"];
    const UNITS: [&str; 9] = ["timestamp", "datetime", "time", "at", "ts", "date", "day", "on", ""];
    let name = simplify(name);
    let among = |names: &[&str]| names.iter().position(|usual| *usual == name);
    let bare = ["event", "activity"].iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(&name);
    let with_unit = |stems: &[&str]| {
        UNITS.iter().position(|unit| {
            [bare.strip_suffix(unit), bare.strip_prefix(unit)]
                .into_iter()
                .flatten()
                .any(|it| stems.contains(&it))
        })
    };
    let groups = [
        (among(&FIRST), if name == "completetimestamp" { Phase::End } else { Phase::Any }),
        (with_unit(&ENDING), Phase::End),
        (among(&LATER[..1]), Phase::Any),
        (with_unit(&STARTING), Phase::Start),
        (among(&LATER), Phase::Any),
    ];
    groups.into_iter().enumerate().find_map(|(group, (rank, phase))| Some(((group, rank?), phase)))
}

/// The names of a file's columns.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Header {
    pub names: Vec<String>,
    pub separator: u8,
    /// 0 if the names do not stand above the rows.
    pub line: usize,
}

/// A name without its letter case, spaces and punctuation.
pub fn simplify(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Header {
    /// The header of a text.
    pub fn find(text: &str, options: &ReadOptions) -> Option<Header> {
        let with = |separator| {
            let rows = Rows::new("", text, separator, 1).map_while(Result::ok).take(ROWS_SEARCHED);
            let rows: Vec<Row> =
                rows.filter(|row| separator != b' ' || !row.cell(0).starts_with(['#', '%'])).collect();
            // Any prose has spaces, so they part only the names of edge lists.
            best_row(&rows, separator, options)
                .filter(|(_, header)| separator != b' ' || header.ends().is_some())
        };
        SEPARATORS.into_iter().filter_map(with).reduce(better).map(|(_, header)| header)
    }

    /// The header among the first rows of a sheet, and how many of the names we look for it has.
    pub fn among(rows: &[Row], options: &ReadOptions) -> Option<(usize, Header)> {
        if !options.columns.is_empty() {
            return rows
                .first()
                .map(|_| (0, Header { names: options.columns.clone(), separator: b',', line: 0 }));
        }
        best_row(rows, b',', options).map(|((known, _), header)| (known, header))
    }

    /// How many of the names we look for it has. One alone may be chance, and counts as none.
    pub fn known(&self, options: &ReadOptions) -> usize {
        let usual =
            [CASE, ACTIVITY, &["op"], &["id"]].into_iter().filter(|usual| self.guess(usual).is_some());
        let times = options.time_columns.iter().flat_map(|names| names.split(','));
        let named =
            [&options.case_column, &options.activity_column].into_iter().flatten().map(String::as_str);
        let known = usual.count()
            + usize::from(self.names.iter().any(|name| time_role(name).is_some()))
            + 2 * usize::from(self.ends().is_some())
            + 2 * named.chain(times).filter(|name| self.position(name).is_some()).count();
        if known > 1 { known } else { 0 }
    }

    /// The columns of an edge's source and target.
    pub fn ends(&self) -> Option<[usize; 2]> {
        ENDS.iter().find_map(|[from, to]| Some([self.guess(&[from])?, self.guess(&[to])?]))
    }

    /// The column with this name, exactly or else nearly.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|other| other == name).or_else(|| self.guess(&[&simplify(name)]))
    }

    /// An error about the columns.
    pub fn error(&self, message: impl Into<String>, reading: &Reading) -> Diagnostic {
        Diagnostic::error(message).in_file(reading.name(), Some(self.line).filter(|line| *line > 0))
    }

    /// The column with the first of the `usual` names that there is.
    pub fn guess(&self, usual: &[&str]) -> Option<usize> {
        usual.iter().find_map(|usual| self.names.iter().position(|name| simplify(name) == *usual))
    }
}

/// A header with how many of the names we look for it has, and how many rows are as wide.
type Scored = ((usize, usize), Header);

/// The row that has most of the names we look for. Of those without any, the first that is as wide as the table.
fn best_row(rows: &[Row], separator: u8, options: &ReadOptions) -> Option<Scored> {
    let scored = rows.iter().filter(|row| row.cells.len() > 1).map(|row| {
        let mut names: Vec<_> = row.cells.iter().map(|cell| cell.trim().to_owned()).collect();
        names.resize(row.width, String::new());
        let header = Header { names, separator, line: row.line };
        // The rows of a sheet end with their last cell, so a header may be wider than all of them.
        let is_as_wide = |it: &&Row| it.width == row.width || !row.stored.is_empty() && it.width < row.width;
        ((header.known(options), rows.iter().filter(is_as_wide).count()), header)
    });
    scored.reduce(better)
}

fn better(first: Scored, second: Scored) -> Scored {
    let (best, score) = (first.0, second.0);
    if score.0 > best.0 || score.0 == 0 && score > best { second } else { first }
}
