//! Finds the separator and the header of a CSV file, and what its columns stand for.

use super::rows::{Row, Rows};
use crate::base::Diagnostic;
use crate::trace::ReadOptions;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// How many rows are looked at, and so how many may come before the header.
const ROWS_SEARCHED: usize = 50;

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
    "activity",
    "activityname",
    "eventname",
    "eventtype",
    "event",
    "task",
    "action",
    "activityid",
];
pub const TIME: &[&str] = &[
    "timetimestamp",
    "completetimestamp",
    "timestamp",
    "time",
    "datetime",
    "eventtime",
    "eventtimestamp",
    "completetime",
    "endtimestamp",
    "endtime",
    "enddate",
    "complete",
    "end",
    "date",
    "starttimestamp",
    "starttime",
    "startdate",
    "start",
];
pub const RESOURCE: &[&str] = &["orgresource", "resource", "resourceid"];
pub const LIFECYCLE: &[&str] = &["lifecycletransition", "lifecycle", "lifecycleid"];

/// The names of a file's columns.
pub struct Header {
    pub names: Vec<String>,
    pub separator: u8,
    pub line: usize,
}

/// A name without its letter case, spaces and punctuation.
pub fn simplify(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Header {
    /// The row that has most of the names we look for. Of those, the first that is as wide as the table.
    pub fn find(text: &str, options: &ReadOptions) -> Option<Header> {
        let named = [&options.case_column, &options.activity_column, &options.time_column];
        let named: Vec<_> = named.into_iter().flatten().map(|name| simplify(name)).collect();
        let mut best: Option<((usize, usize), Header)> = None;
        for separator in SEPARATORS {
            let rows: Vec<Row> =
                Rows::new("", text, separator).map_while(Result::ok).take(ROWS_SEARCHED).collect();
            for row in rows.iter().filter(|row| row.cells.len() > 1) {
                let names: Vec<_> = row.cells.iter().map(|cell| simplify(cell)).collect();
                let has = |usual: &[&str]| names.iter().any(|name| usual.contains(&name.as_str()));
                let known =
                    [CASE, ACTIVITY, TIME, &["op"], &["id"]].into_iter().filter(|usual| has(usual)).count()
                        + 2 * named.iter().filter(|name| names.contains(name)).count();
                let score = (
                    if known > 1 { known } else { 0 },
                    rows.iter().filter(|it| it.width == row.width).count(),
                );
                if best.as_ref().is_none_or(|(best, _)| score.0 > best.0 || score.0 == 0 && score > *best) {
                    let mut names: Vec<_> = row.cells.iter().map(|cell| cell.trim().to_owned()).collect();
                    names.resize(row.width, String::new());
                    best = Some((score, Header { names, separator, line: row.line }));
                }
            }
        }
        best.map(|(_, header)| header)
    }

    /// The column with the first of the `usual` names that there is.
    pub fn guess(&self, usual: &[&str]) -> Option<usize> {
        usual.iter().find_map(|usual| self.names.iter().position(|name| simplify(name) == *usual))
    }

    /// The column that `--ROLE-column` names, or else one with a usual name.
    pub fn choose(
        &self,
        role: &str,
        given: Option<&str>,
        usual: &[&str],
        file: &str,
    ) -> Result<usize, Diagnostic> {
        let found = match given {
            Some(given) => {
                self.names.iter().position(|name| name == given).or_else(|| self.guess(&[&simplify(given)]))
            }
            None => self.guess(usual),
        };
        found.ok_or_else(|| {
            let message = match given {
                Some(given) => format!("there is no column `{given}`"),
                None => format!("cannot tell which column has the {role}"),
            };
            let names: Vec<_> = self
                .names
                .iter()
                .filter(|name| !name.is_empty())
                .take(40)
                .map(|name| format!("`{name}`"))
                .collect();
            let help = format!("name it with `--{role}-column`; the columns are {}", names.join(", "));
            Diagnostic::error(message).in_file(file, Some(self.line)).with_help(help)
        })
    }
}
