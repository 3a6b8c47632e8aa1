//! The results of `check` as a table with a row for each instance, and that table as CSV for a spreadsheet.

use std::io::{self, Write};

use super::breaches;
use super::text::Style;
use crate::ask::Problem;
use crate::ask::check::{self, Instance, Outcome, Outer, When};
use crate::base::{Number, Verdict};
use crate::explain::Breach;
use crate::mtgl::Property;
use crate::trace::show_time;

/// The columns before those of the match, and after them.
const LEADING: [&str; 3] = ["property", "verdict", "time"];
const TRAILING: [&str; 9] =
    ["deadline", "met_at", "late_by", "last_met_at", "value", "bound", "breach", "failed_at", "reason"];

/// Tells a spreadsheet that the file is UTF-8.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// A spreadsheet keeps this many digits of a number.
const KEPT_DIGITS: usize = 15;

/// Makes rows for some properties.
pub struct Table<'a> {
    problem: &'a Problem<'a>,
    /// The names in their outer patterns, each once.
    names: Vec<&'a str>,
}

/// Writes all instances that the outcomes list, the worst of each first. Only a file gets a byte order mark.
pub fn write_csv(
    problem: &Problem,
    results: &[(&Property, &Outcome)],
    is_file: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    out.write_all(if is_file { BYTE_ORDER_MARK.as_bytes() } else { b"" })?;
    let table = Table::new(problem, results.iter().map(|(property, _)| *property));
    let mut csv = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
    // The library's own conversion would hide that a reader has merely gone away.
    let mut write = |row: Vec<String>| {
        csv.write_record(row).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(cause) => cause,
            other => io::Error::other(format!("{other:?}")),
        })
    };
    write(table.columns())?;
    for (property, outcome) in results {
        let listed = outcome.listed();
        for position in check::foremost(listed, None) {
            write(table.row(property, outcome, Some(&listed[position])))?;
        }
        if listed.is_empty() && outcome.verdict < Verdict::Pending {
            write(table.row(property, outcome, None))?;
        }
    }
    csv.flush()
}

impl<'a> Table<'a> {
    /// A table with a column for each name in the outer patterns of these properties.
    pub fn new(problem: &'a Problem<'a>, properties: impl Iterator<Item = &'a Property>) -> Table<'a> {
        let mut names = Vec::new();
        for name in properties.filter_map(Outer::of).flat_map(|outer| outer.names()) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        Table { problem, names }
    }

    /// The header. Where elements are labelled, each name has a second column for the id.
    pub fn columns(&self) -> Vec<String> {
        let mut columns = Vec::from(LEADING.map(str::to_owned));
        for name in &self.names {
            let id = self.problem.timeline.has_labels().then(|| format!("{name}_id"));
            for mut column in std::iter::once(name.to_string()).chain(id) {
                while columns.contains(&column) || TRAILING.contains(&&*column) {
                    column.insert_str(0, "match_");
                }
                columns.push(column);
            }
        }
        columns.iter().map(|column| as_text(column)).chain(TRAILING.map(str::to_owned)).collect()
    }

    /// The cells for an instance, or for a property as a whole.
    pub fn row(&self, property: &Property, outcome: &Outcome, instance: Option<&Instance>) -> Vec<String> {
        let breach = instance.map_or(&outcome.breach, |instance| &instance.breach).as_deref();
        let time = match instance.map(|instance| &instance.time) {
            Some(When::Known(time)) => self.time(time),
            Some(When::Unknown(name)) => as_text(name),
            None => self.time(&self.problem.origin()),
        };
        let verdict = instance.map_or(outcome.verdict, |instance| instance.verdict);
        let mut cells = vec![as_text(&outcome.name), verdict.to_string(), time];
        for name in &self.names {
            let cell = |pairs: &[(String, String)]| {
                pairs.iter().find(|(own, _)| own == name).map_or_else(String::new, |(_, text)| as_text(text))
            };
            cells.push(instance.map_or_else(String::new, |instance| cell(instance.shown())));
            if self.problem.timeline.has_labels() {
                cells.push(instance.map_or_else(String::new, |instance| cell(&instance.ids)));
            }
        }
        let time = |of: fn(&Breach) -> Option<&Number>| breach.and_then(of).map(|time| self.time(time));
        let (value, bound) = breach.and_then(Breach::value_and_bound).unzip();
        let figures = [
            time(Breach::deadline),
            time(Breach::met_at),
            breach.and_then(Breach::late_by).as_ref().map(as_number),
            time(Breach::last_met_at),
            value.map(as_number),
            bound.map(as_number),
            breach.map(|breach| breach.name().to_owned()),
            time(|breach| Some(&breach.time)),
            Some(as_text(&self.reason(property, outcome, instance).replace(char::is_control, " "))),
        ];
        cells.extend(figures.map(Option::unwrap_or_default));
        cells
    }

    fn reason(&self, property: &Property, outcome: &Outcome, instance: Option<&Instance>) -> String {
        let (verdict, breach, witnesses) = match instance {
            Some(instance) => (instance.verdict, &instance.breach, &instance.witnesses),
            None => (outcome.verdict, &outcome.breach, &outcome.witnesses),
        };
        let style = Style { colour: false, dates: self.problem.history.has_dates, unabridged: false };
        match (verdict, breach) {
            (_, Some(breach)) => breaches::reason(self.problem, property, breach),
            (Verdict::Holds, _) => String::new(),
            (Verdict::Depends, _) => Vec::from_iter(witnesses.iter().map(|it| style.witness(it))).join("; "),
            (Verdict::Pending, _) => "the trace is unfinished, and its future decides".to_owned(),
            (Verdict::Unknown, _) => outcome.reason.iter().map(ToString::to_string).collect(),
            _ if self.problem.history.is_concrete()
                && self.problem.specification.open_parameters.is_empty() =>
            {
                "not measured within the limits".to_owned()
            }
            _ => "violated whatever the unknown values are".to_owned(),
        }
    }

    /// A date in the form that spreadsheets take for one, in UTC, or else a number.
    fn time(&self, time: &Number) -> String {
        match show_time(time, self.problem.history.has_dates).strip_suffix('Z') {
            Some(date) => date.replacen('T', " ", 1),
            None => as_number(time),
        }
    }
}

/// A spreadsheet would take the fraction `1/3` for a date.
fn as_number(number: &Number) -> String {
    number.to_decimal().unwrap_or_else(|| format!("'{number}"))
}

/// A user's text, with an apostrophe before it if a spreadsheet would run it as a formula, or would rewrite it as
/// a number or date.
fn as_text(text: &str) -> String {
    let bare = text.trim_start();
    let is_formula = bare.starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    let looks_numeric = bare.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && bare.chars().all(|c| c.is_ascii_digit() || ".,/:-+eE% ".contains(c));
    let survives =
        text.len() <= KEPT_DIGITS && text.parse::<u64>().is_ok_and(|whole| whole.to_string() == text);
    if is_formula || looks_numeric && !survives { format!("'{text}") } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_marked_only_where_a_spreadsheet_would_change_it() {
        for text in
            ["=1+1", " =x", "+49", "-x", "@SUM(A1)", "\tx", "007", "1e5", "3-4", "1.50", "1234567890123456"]
        {
            assert_eq!(as_text(text), format!("'{text}"));
        }
        for text in ["", "A", "0", "42", "R2#1", "a=b", "3f2a-11", "é"] {
            assert_eq!(as_text(text), text);
        }
    }
}
