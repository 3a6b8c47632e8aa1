//! Tables without a header: those whose columns `--columns` names, and edge lists with lines `u v t`.

use rustc_hash::FxHashSet;

use super::header::{Header, ROWS_SEARCHED, SEPARATORS};
use super::rows::{Row, Rows};
use crate::base::{Diagnostic, Number};
use crate::trace::Format;
use crate::trace::dates::{self, DateError};
use crate::trace::reading::Reading;

/// The first row of a text, with its separator, if that row is data: it has a number or a date, as no header does.
pub fn first_row(head: &str) -> Option<(Row<'_>, u8)> {
    let splits =
        SEPARATORS.into_iter().filter_map(|separator| Some((rows(head, separator).next()?, separator)));
    splits
        .into_iter()
        .find(|(row, _)| row.cells.len() > 1)
        .filter(|(row, _)| row.cells.iter().any(|it| is_time(it)))
}

/// The header that a text goes by, unless it has its own.
pub fn header(head: &str, reading: &mut Reading) -> Result<Option<Header>, Diagnostic> {
    let options = reading.options;
    if let Some(width) = Some(options.columns.len()).filter(|width| *width > 0) {
        let fit = |separator: &u8| {
            rows(head, *separator).take(ROWS_SEARCHED).filter(|row| row.width >= width).count()
        };
        let separator = SEPARATORS.into_iter().rev().max_by_key(fit).unwrap_or(b',');
        return Ok(Some(Header { names: options.columns.clone(), separator, line: 0 }));
    }
    let may_be_edges = options.map.is_none() && options.format.is_none_or(|format| format == Format::Edges);
    let has_header = || Header::find(head, options).is_some_and(|header| header.known(options) > 0);
    let Some((first, separator)) = first_row(head).filter(|_| may_be_edges && !has_header()) else {
        return Ok(None);
    };
    let unclear = |what: &str| {
        let error = Diagnostic::error(format!("the table has no header, and {what}"));
        let help =
            "name its columns, as in `--columns source,target,weight,time` or `--columns case,activity,time`";
        Err(error.in_file(reading.name(), Some(first.line)).with_help(help))
    };
    let mut names = ["source", "target", "time"].map(str::to_owned).to_vec();
    match first.cells.len() {
        2 => names.truncate(2),
        3 if is_time(first.cell(2)) => {}
        _ => return unclear("its rows are not just a source, a target and a time"),
    }
    // The last row of the head may be cut short, which does no harm here.
    let rows: Vec<Row> = rows(head, separator).collect();
    let [a, b, c] = [0, 1, 2].map(|column| rows.iter().map(|row| row.cell(column)).collect::<FxHashSet<_>>());
    let (ends_shared, last_shared) = (a.intersection(&b).count(), b.intersection(&c).count());
    let is_whole = |cell: &&str| cell.bytes().all(|byte| byte.is_ascii_digit());
    let is_surely_time =
        |cell: &str| is_time(cell) && (cell.len() >= "1000000000".len() || cell.contains(':'));
    if options.format.is_none() {
        if is_surely_time(first.cell(0)) && !is_surely_time(first.cell(2))
            || ends_shared == 0 && last_shared > 1
        {
            return unclear("its first column may be the time");
        }
        if ends_shared == 0 && separator != b' ' && !a.iter().chain(&b).all(is_whole) {
            return unclear("its first two columns do not look like the ends of edges");
        }
        if names.len() == 3 && !is_surely_time(first.cell(2)) {
            let warning = Diagnostic::warning("the rows are read as source, target and time");
            reading.warn(
                Some(first.line),
                warning.with_help("`--columns` names them otherwise, or confirms this"),
            );
        }
    }
    Ok(Some(Header { names, separator, line: 0 }))
}

fn rows(head: &str, separator: u8) -> impl Iterator<Item = Row<'_>> {
    Rows::new("", head, separator, 1).map_while(Result::ok).filter(|row| !row.cell(0).starts_with(['#', '%']))
}

fn is_time(cell: &str) -> bool {
    cell.parse::<Number>().is_ok() || dates::parse(cell, None) != Err(DateError::Malformed)
}
