//! The tables of an experiment as LaTeX, a file for each, to `\input` into a paper.

use std::path::Path;

use super::scores::Summary;
use super::tables::{self, Table};
use super::{file_stem, unused_name};
use crate::base::{Diagnostic, files};

/// Writes all tables into `folder`.
pub fn write_all(summary: &Summary, folder: &Path) -> Result<(), Diagnostic> {
    let mut all = vec![("scores".to_owned(), tables::scores(summary))];
    all.extend(tables::largest_solved(summary).map(|table| ("largest".to_owned(), table)));
    all.push(("times".to_owned(), tables::times(summary)));
    for series in &summary.series {
        let stem = format!("growth-{}", file_stem(&series.name));
        let stem = unused_name(&stem, |stem| all.iter().any(|(taken, _)| taken == stem));
        all.push((stem, tables::growth(summary, series)));
    }
    all.iter()
        .try_for_each(|(stem, table)| files::write_text(&folder.join(format!("{stem}.tex")), &tabular(table)))
}

/// A `tabular` that needs no package. The first column is aligned left, and the others right.
fn tabular(table: &Table) -> String {
    let line = |cells: &Vec<String>| {
        cells.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n"
    };
    format!(
        "\\begin{{tabular}}{{l{}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
        "r".repeat(table.header.len() - 1),
        line(&table.header),
        table.rows.iter().map(line).collect::<String>()
    )
}

/// Keeps a user's text from being taken for LaTeX.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '\\' => escaped.push_str(r"\textbackslash{}"),
            '~' => escaped.push_str(r"\textasciitilde{}"),
            '^' => escaped.push_str(r"\textasciicircum{}"),
            '<' => escaped.push_str(r"\textless{}"),
            '>' => escaped.push_str(r"\textgreater{}"),
            '|' => escaped.push_str(r"\textbar{}"),
            '`' => escaped.push_str(r"\textasciigrave{}"),
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            // At the start of a row, these would be read as part of the `\\` before them.
            '[' | '*' => escaped.extend(['{', character, '}']),
            // The two hyphens of a flag would merge into a dash.
            '-' if escaped.ends_with('-') => escaped.push_str("{}-"),
            _ if character.is_control() => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}
