//! The tables of an experiment, and their report in Markdown that also reads well in a terminal.

use std::fmt::Write;

use super::judge::Status;
use super::scores::{Cell, Cost, Series, Summary};

/// Cells of plain text. The first column names the rows.
pub(super) struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    fn new<'a>(
        header: impl IntoIterator<Item = &'a str>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Table {
        Table { header: header.into_iter().map(str::to_owned).collect(), rows: rows.into_iter().collect() }
    }
}

/// The scores, and the largest size that each configuration solved.
pub fn overview(summary: &Summary) -> String {
    let tables = [scores(summary)].into_iter().chain(largest_solved(summary));
    tables.map(|table| markdown(&table)).collect::<Vec<_>>().join("\n")
}

/// How many instances have each status under each configuration.
pub(super) fn scores(summary: &Summary) -> Table {
    let header = ["configuration"].into_iter().chain(Status::ALL.map(Status::name)).chain(["PAR-2 (s)"]);
    let rows = summary.configurations.iter().map(|score| {
        let counts = score.counts.values().map(usize::to_string);
        [score.name.clone()]
            .into_iter()
            .chain(counts)
            .chain([or_dash(score.par2_seconds.map(figure))])
            .collect()
    });
    Table::new(header, rows)
}

/// The largest size that each configuration solved of each series, if there is a series.
pub(super) fn largest_solved(summary: &Summary) -> Option<Table> {
    let names = summary.series.iter().map(|series| series.name.as_str());
    let rows = summary.configurations.iter().enumerate().map(|(index, score)| {
        let sizes = summary.series.iter().map(|series| or_dash(series.largest_solved[index]));
        [score.name.clone()].into_iter().chain(sizes).collect()
    });
    (!summary.series.is_empty()).then(|| Table::new(["largest size solved"].into_iter().chain(names), rows))
}

/// The wall time of each instance under each configuration.
pub(super) fn times(summary: &Summary) -> Table {
    let names = summary.configurations.iter().map(|score| score.name.as_str());
    let seconds = |cell: &Option<Cell>| or_dash(cell.map(wall_or_status));
    let rows = summary
        .instances
        .iter()
        .map(|row| [row.name.clone()].into_iter().chain(row.cells.iter().map(seconds)).collect());
    Table::new(["instance"].into_iter().chain(names), rows)
}

/// The whole report. `notes` are about the suite, and `plots` are the names of files beside it.
pub fn report(title: &str, summary: &Summary, notes: &[String], plots: &[String]) -> String {
    let mut text = format!(
        "# {}\n\ntempograph {} on {}. Limits: {} s of wall time and {} MiB. Repetitions: {}, of which the median \
         is shown. PAR-2 is the mean wall time, with twice the limit for an instance that is not solved.\n\n{}",
        escape(title),
        env!("CARGO_PKG_VERSION"),
        escape(&summary.machine),
        summary.timeout_seconds,
        summary.memory_limit_bytes >> 20,
        summary.repetitions,
        overview(summary)
    );
    for (heading, lines) in [
        ("Wrong answers", &summary.wrong[..]),
        ("Disagreements", &summary.disagreements),
        ("Crashes", &summary.crashes),
        ("Notes", notes),
        ("Versions", &summary.versions),
    ] {
        if !lines.is_empty() {
            let _ = writeln!(text, "\n## {heading}\n");
            text.extend(lines.iter().map(|line| format!("- {}\n", escape(line))));
        }
    }
    let _ = write!(text, "\n## Wall time in seconds\n\n{}", markdown(&times(summary)));
    for series in &summary.series {
        let _ =
            write!(text, "\n## Growth of {}\n\n{}", escape(&series.name), markdown(&growth(summary, series)));
    }
    let _ = writeln!(text, "\n## Plots\n");
    text.extend(plots.iter().map(|plot| format!("![{plot}]({plot})\n")));
    text
}

/// Each size against the one before it, and each configuration against the first.
pub(super) fn growth(summary: &Summary, series: &Series) -> Table {
    let against = format!("wall, CPU / {}", summary.configurations[0].name);
    let header = [
        "configuration",
        "size",
        "wall (s)",
        "CPU (s)",
        "memory (MiB)",
        "growth of wall, CPU, memory",
        &against,
    ];
    let mut rows = Vec::new();
    for (score, column) in summary.configurations.iter().zip(&series.cells) {
        let cost_at = |column: &[Option<Cell>], index: usize| column[index]?.cost;
        for (index, cell) in column.iter().enumerate().filter_map(|(index, cell)| Some((index, (*cell)?))) {
            let factors = |other: Option<Cost>, count: usize| {
                let ratio = cell.cost?.over(other?);
                let all = [ratio.wall_seconds, ratio.cpu_seconds, ratio.peak_memory_bytes];
                Some(all.map(|factor| figure(factor) + "x")[..count].join(", "))
            };
            rows.push(vec![
                score.name.clone(),
                series.sizes[index].to_string(),
                wall_or_status(cell),
                or_dash(cell.cost.map(|cost| figure(cost.cpu_seconds))),
                or_dash(cell.cost.map(|cost| figure(cost.peak_memory_bytes / f64::from(1 << 20)))),
                or_dash(factors(index.checked_sub(1).and_then(|before| cost_at(column, before)), 3)),
                or_dash(factors(cost_at(&series.cells[0], index), 2)),
            ]);
        }
    }
    Table::new(header, rows)
}

fn wall_or_status(cell: Cell) -> String {
    cell.cost.map_or(cell.status.name().to_owned(), |cost| figure(cost.wall_seconds))
}

/// About three significant digits, and no more than three decimals.
fn figure(value: f64) -> String {
    let decimals = [100.0, 10.0, 1.0].iter().take_while(|bound| value < **bound).count();
    format!("{value:.decimals$}")
}

fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or("-".to_owned(), |value| value.to_string())
}

/// Keeps a user's text from being taken for Markdown or HTML.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        escaped.extend("\\|<>[]*`&".contains(character).then_some('\\'));
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped
}

/// The first column is aligned left, and the others right.
fn markdown(table: &Table) -> String {
    let escaped = |row: &Vec<String>| row.iter().map(|cell| escape(cell)).collect();
    let mut lines: Vec<Vec<String>> = [&table.header].into_iter().chain(&table.rows).map(escaped).collect();
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).fold(3, usize::max);
    let widths: Vec<usize> = (0..lines[0].len()).map(width).collect();
    let rule = |(column, width): (usize, &usize)| "-".repeat(width - 1) + if column == 0 { "-" } else { ":" };
    lines.insert(1, widths.iter().enumerate().map(rule).collect());
    let mut text = String::new();
    for line in lines {
        for (column, (cell, width)) in line.iter().zip(&widths).enumerate() {
            let _ = if column == 0 {
                write!(text, "| {cell:width$} ")
            } else {
                write!(text, "| {cell:>width$} ")
            };
        }
        text.push_str("|\n");
    }
    text
}
