//! What the columns of a table that comes row by row stand for.

use super::cells::Stored;
use super::header::{self, Header, Phase};
use super::rows::Row;
use super::times::TimeColumns;
use super::{Table, events};
use crate::base::Diagnostic;
use crate::trace::Format;
use crate::trace::reading::Reading;
use crate::trace::time::Stamp;

/// The roles of all columns.
pub struct Layout {
    pub roles: Roles,
    /// Missing if positions stand in for times, or a map finds them.
    time: Option<TimeColumns>,
    /// The attributes of a row's element.
    pub columns: Vec<Attribute>,
}

/// What a row is, with the columns that only such rows have.
pub enum Roles {
    /// A map says.
    Records,
    /// The columns of `op`, `id`, `type`, `from` and `to`.
    Changes([Option<usize>; 5]),
    Events {
        case: usize,
        of_case: Vec<Attribute>,
    },
    Edges {
        ends: [usize; 2],
        end: Option<TimeColumns>,
    },
}

/// A column that gives a key its values.
pub struct Attribute {
    pub position: usize,
    pub key: String,
    /// Whether its cells are strings, whatever they look like.
    pub is_text: bool,
}

/// A table with one row.
fn table_of<'c>(header: &Header, cells: impl IntoIterator<Item = &'c str>) -> Table {
    let mut table = Table::new(header.clone());
    table.columns.iter_mut().zip(cells).for_each(|(column, cell)| column.set(0, cell, Stored::Spelled));
    table.lines.push(header.line + 1);
    table
}

impl Layout {
    /// The layout of a table with this header and first row.
    pub fn of(header: &Header, first: &[String], reading: &mut Reading) -> Result<Layout, Diagnostic> {
        let (options, table) = (reading.options, table_of(header, first.iter().map(String::as_str)));
        // A column that is empty so far may have cells later.
        let full = table_of(header, std::iter::repeat("-"));
        let others = |used: &[usize], reading: &Reading| -> Result<Vec<Attribute>, Diagnostic> {
            let columns = full.other_columns(used, reading)?.into_iter();
            Ok(columns.map(|(position, key)| Attribute { position, key, is_text: false }).collect())
        };
        if options.map.is_some() {
            return Ok(Layout { roles: Roles::Records, time: None, columns: others(&[], reading)? });
        }
        let format = options.format.unwrap_or_else(|| table.format(options));
        let phase = if format == Format::Edges { Phase::Start } else { Phase::End };
        let time =
            (!reading.spelling.is_by_position()).then(|| table.choose_time(phase, reading)).transpose()?;
        if let Some(Ok([Some(first)])) = time
            .filter(|_| format != Format::Csv)
            .map(|it| table.stamps(it, reading))
            .as_ref()
            .map(|it| it.as_deref())
        {
            table.check_times(std::slice::from_ref(first), reading)?;
        }
        let mut used = time.map(TimeColumns::positions).unwrap_or_default();
        let (roles, columns) = match format {
            Format::Csv => {
                let fields = ["op", "id", "type", "from", "to"].map(|name| header.guess(&[name]));
                used.extend(fields.iter().flatten());
                let mut columns = others(&used, reading)?;
                columns
                    .iter_mut()
                    .for_each(|it| it.key = it.key.strip_prefix("attrs.").unwrap_or(&it.key).to_owned());
                (Roles::Changes(fields), columns)
            }
            Format::Edges => {
                let ends = table.ends(reading)?;
                let end = table
                    .time_of(Phase::End, reading)
                    .filter(|it| !used.is_empty() && !used.contains(&it.time));
                used.extend(ends.into_iter().chain(end.into_iter().flat_map(TimeColumns::positions)));
                (Roles::Edges { ends, end }, others(&used, reading)?)
            }
            Format::CsvLog => {
                let case = table.choose("case", options.case_column.as_deref(), header::CASE, reading)?;
                let activity = table.choose(
                    "activity",
                    options.activity_column.as_deref(),
                    header::ACTIVITY,
                    reading,
                )?;
                used.extend([case, activity]);
                let [of_events, of_case] = events::attributes(&full, activity, used, reading)?;
                (Roles::Events { case, of_case }, of_events)
            }
            _ => return Err(header.error("an OCEL log cannot be read as a stream", reading)),
        };
        Ok(Layout { roles, time, columns })
    }

    /// The time of a row.
    pub fn time_of(&self, header: &Header, row: &Row, reading: &mut Reading) -> Result<Stamp, Diagnostic> {
        let stamp = self.time.map(|columns| Layout::stamp(header, columns, row, reading)).transpose()?;
        let name = self.time.map_or("time", |columns| &header.names[columns.time]);
        stamp.flatten().ok_or_else(|| Diagnostic::error(format!("this row has no `{name}`")))
    }

    /// What some columns of a row say of a time, unless they are empty.
    pub fn stamp(
        header: &Header,
        columns: TimeColumns,
        row: &Row,
        reading: &mut Reading,
    ) -> Result<Option<Stamp>, Diagnostic> {
        match reading.spelling.stamp(row.cell(columns.time)) {
            Ok(stamp) if columns.date.is_none() => Ok(Some(stamp)),
            _ => Ok(table_of(header, row.cells.iter().map(|cell| &**cell))
                .stamps(columns, reading)?
                .pop()
                .flatten()),
        }
    }
}
