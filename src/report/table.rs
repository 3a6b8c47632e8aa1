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

/// What a row has in one column.
pub enum Cell {
    Empty,
    Text(String),
    Number(Number),
    /// In seconds.
    Time(Number),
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
        rows_of(outcome).try_for_each(|instance| write(table.row(property, outcome, instance)))?;
    }
    csv.flush()
}

/// The instances that have rows, worst first. A property that fails without any has one row, for `None`.
pub fn rows_of(outcome: &Outcome) -> impl Iterator<Item = Option<&Instance>> {
    let listed = outcome.listed();
    let whole = (listed.is_empty() && outcome.verdict < Verdict::Pending).then_some(None);
    check::foremost(listed, None).into_iter().map(|position| Some(&listed[position])).chain(whole)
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

    /// The header for a spreadsheet.
    pub fn columns(&self) -> Vec<String> {
        self.column_names().iter().map(|column| as_text(column)).collect()
    }

    /// The names of the columns. Where elements are labelled, each name of a pattern has a second column for the id.
    pub fn column_names(&self) -> Vec<String> {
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
        columns.into_iter().chain(TRAILING.map(str::to_owned)).collect()
    }

    /// The same as [`Table::cells`], spelled for a spreadsheet.
    pub fn row(&self, property: &Property, outcome: &Outcome, instance: Option<&Instance>) -> Vec<String> {
        let spelled = |cell| match cell {
            Cell::Empty => String::new(),
            Cell::Text(text) => as_text(&text),
            Cell::Number(number) => as_number(&number),
            Cell::Time(time) => self.time(&time),
        };
        self.cells(property, outcome, instance).into_iter().map(spelled).collect()
    }

    /// The cells for an instance, or for a property as a whole.
    pub fn cells(&self, property: &Property, outcome: &Outcome, instance: Option<&Instance>) -> Vec<Cell> {
        let breach = instance.map_or(&outcome.breach, |instance| &instance.breach).as_deref();
        let time = match instance.map(|instance| &instance.time) {
            Some(When::Known(time)) => Cell::Time(time.clone()),
            Some(When::Unknown(name)) => Cell::Text(name.clone()),
            None => Cell::Time(self.problem.origin()),
        };
        let verdict = instance.map_or(outcome.verdict, |instance| instance.verdict);
        let mut cells = vec![Cell::Text(outcome.name.clone()), Cell::Text(verdict.to_string()), time];
        for name in &self.names {
            let cell = |pairs: Option<&[(String, String)]>| {
                let pair = pairs.unwrap_or_default().iter().find(|(own, _)| own == name);
                pair.map_or(Cell::Empty, |(_, text)| Cell::Text(text.clone()))
            };
            cells.push(cell(instance.map(Instance::shown)));
            if self.problem.timeline.has_labels() {
                cells.push(cell(instance.map(|instance| &*instance.ids)));
            }
        }
        let time = |of: fn(&Breach) -> Option<&Number>| breach.and_then(of).cloned().map(Cell::Time);
        let (value, bound) = breach.and_then(Breach::value_and_bound).unzip();
        let figures = [
            time(Breach::deadline),
            time(Breach::met_at),
            breach.and_then(Breach::late_by).map(Cell::Number),
            time(Breach::last_met_at),
            value.cloned().map(Cell::Number),
            bound.cloned().map(Cell::Number),
            breach.map(|breach| Cell::Text(breach.name().to_owned())),
            time(|breach| Some(&breach.time)),
            Some(Cell::Text(self.reason(property, outcome, instance).replace(char::is_control, " "))),
        ];
        cells.extend(figures.map(|figure| figure.unwrap_or(Cell::Empty)));
        cells
    }

    fn reason(&self, property: &Property, outcome: &Outcome, instance: Option<&Instance>) -> String {
        let (verdict, breach, witnesses) = match instance {
            Some(instance) => (instance.verdict, &instance.breach, &instance.witnesses),
            None => (outcome.verdict, &outcome.breach, &outcome.witnesses),
        };
        let style = Style::plain(self.problem.history.has_dates);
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
