//! A table that comes row by row. The header and the first row settle what the columns stand for.

use serde::{Deserialize, Serialize};

use super::edges::Edge;
use super::header::Header;
use super::layout::{Attribute, Layout, Roles};
use super::rows::{Row, Rows};
use super::single_cells::{CellReader, Sorts};
use super::{Meaning, Table, headless};
use crate::base::Diagnostic;
use crate::trace::change::{Changes, Given, Operation, When};
use crate::trace::map::Mapper;
use crate::trace::native::fields::Fields;
use crate::trace::reading::Reading;
use crate::trace::stream::Wanted;
use crate::trace::time::Stamp;

/// All that is needed to go on in the middle of a table.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TableProgress {
    header: Header,
    first_row: Option<Vec<String>>,
    /// Whether the times are dates.
    has_dates: Option<bool>,
    /// A date that has shown whether the day or the month comes first.
    telling_date: Option<String>,
    /// The latest end that an edge was given.
    last_end: Option<Stamp>,
}

/// Reads the rows below a header, one at a time.
pub struct RowReader {
    pub progress: TableProgress,
    /// The header alone.
    table: Table,
    sorts: Sorts,
    /// Missing until the first row has come.
    layout: Option<Layout>,
    mapper: Option<Mapper>,
}

/// The header of a stream with these first lines, or `None` if it may still come.
pub fn header_of_stream(
    head: &str,
    can_wait: bool,
    reading: &mut Reading,
) -> Result<Option<Header>, Diagnostic> {
    let options = reading.options;
    let is_sure = |header: &Header| !can_wait || options.map.is_some() || header.known(options) > 0;
    match headless::header(head, reading)?.or_else(|| Header::find(head, options).filter(is_sure)) {
        None if !can_wait => {
            Err(Diagnostic::error("expected a header with several columns").in_file(reading.name(), None))
        }
        found => Ok(found),
    }
}

impl TableProgress {
    /// No row has come yet.
    pub fn below(header: Header) -> TableProgress {
        TableProgress { header, first_row: None, has_dates: None, telling_date: None, last_end: None }
    }
}

impl RowReader {
    /// A reader for the next row.
    pub fn new(
        progress: TableProgress,
        keys: &Wanted,
        reading: &mut Reading,
    ) -> Result<RowReader, Diagnostic> {
        reading.spelling.learn(progress.telling_date.as_deref());
        let layout = progress.first_row.as_ref().map(|first| Layout::of(&progress.header, first, reading));
        Ok(RowReader {
            table: Table::new(progress.header.clone()),
            sorts: Sorts::new(keys),
            layout: layout.transpose()?,
            mapper: reading.options.map.as_ref().map(|map| Mapper::new(map, reading)).transpose()?,
            progress,
        })
    }

    /// Whether a line is a row by itself.
    pub fn is_whole(&self, line: &str) -> bool {
        !line.contains('"') || Rows::new("", line, self.table.header.separator, 1).all(|row| row.is_ok())
    }

    /// Reads a row. The outer error is about the whole table, and the inner one about this row.
    pub fn take(
        &mut self,
        text: &str,
        line: usize,
        reading: &mut Reading,
        changes: &mut Changes,
    ) -> Result<Result<(), Diagnostic>, Diagnostic> {
        let name = reading.name().to_owned();
        for row in Rows::new(&name, text, self.table.header.separator, line) {
            let row = match row.and_then(|row| Ok(self.table.is_data(&row, reading)?.then_some(row))) {
                Ok(Some(row)) => row,
                Ok(None) => continue,
                Err(error) => return Ok(Err(error)),
            };
            self.learn_order(&row, reading);
            if self.layout.is_none() {
                let first = Vec::from_iter(row.cells.iter().map(|cell| cell.to_string()));
                self.layout = Some(Layout::of(&self.table.header, &first, reading)?);
                self.progress.first_row = Some(first);
            }
            reading.folder.at_line(row.line);
            if let Err(error) = self.row(&row, reading, changes) {
                return Ok(Err(error.in_file(&name, Some(row.line))));
            }
        }
        self.mapper.iter_mut().for_each(|mapper| mapper.finish(reading));
        Ok(Ok(()))
    }

    /// A finished edge list lasts until its last edge ends.
    pub fn finish(&mut self, changes: &mut Changes) {
        self.progress
            .last_end
            .take()
            .into_iter()
            .for_each(|end| changes.push(0, When::At(end), Operation::Clock));
    }

    fn learn_order(&mut self, row: &Row, reading: &mut Reading) {
        let may_tell =
            |cell: &&str| cell.len() >= 8 && cell.bytes().take(3).any(|byte| b"/-.".contains(&byte));
        for cell in row.cells.iter().map(|cell| &**cell).filter(may_tell) {
            if self.progress.telling_date.is_none() {
                reading.spelling.learn([cell]);
                self.progress.telling_date =
                    reading.spelling.date("01/02/2024").ok().map(|_| cell.to_owned());
            }
        }
    }

    fn row(&mut self, row: &Row, reading: &mut Reading, changes: &mut Changes) -> Result<(), Diagnostic> {
        let Some(layout) = &self.layout else { return Ok(()) };
        let (header, line) = (&self.table.header, row.line);
        let cells = CellReader { sorts: &self.sorts, separator: header.separator, row };
        if let Some(mapper) = &mut self.mapper {
            let field =
                |column: &'_ Attribute| Ok((cells.meaning(column, reading)?, row.cell(column.position)));
            let fields: Vec<(Meaning, &str)> =
                layout.columns.iter().map(field).collect::<Result<_, Diagnostic>>()?;
            return mapper.row(layout.columns.iter().map(|it| &*it.key).zip(fields), line, reading, changes);
        }
        let time = match reading.next_position() {
            Some(position) => Stamp::Plain(position.into()),
            None => layout.time_of(header, row, reading)?,
        };
        let is_date = matches!(time, Stamp::Date(_));
        if *self.progress.has_dates.get_or_insert(is_date) != is_date {
            return Err(Diagnostic::error("the times are partly dates and partly numbers"));
        }
        let time = reading.spelling.in_seconds(time);
        let give = |columns: &[Attribute], reading: &Reading, changes: &mut Changes| {
            columns.iter().try_for_each(|column| cells.give(column, reading, changes))
        };
        let operation = match &layout.roles {
            Roles::Records => return Ok(()),
            Roles::Changes(fields) => {
                let [op, fields @ ..] = fields
                    .map(|field| Some(without_point_zero(row.cell(field?))).filter(|it| !it.is_empty()));
                let [id, type_name, from, to] = fields.map(|cell| cell.map(|cell| changes.text(cell)));
                let operation =
                    Fields { id, type_name, from, to }.operation(op, changes).map_err(Diagnostic::error)?;
                for column in &layout.columns {
                    match row.cell(column.position) {
                        "null" => changes.give(&column.key, Given::Nothing),
                        _ => cells.give(column, reading, changes)?,
                    }
                }
                operation
            }
            Roles::Events { case, of_case } => {
                give(of_case, reading, changes)?;
                let of_case = changes.next_attributes().len();
                give(&layout.columns, reading, changes)?;
                let case = Some(row.cell(*case)).filter(|id| !id.is_empty());
                Operation::Event { case: case.map(|id| changes.text(id)), of_case }
            }
            Roles::Edges { ends, end } => {
                let death = end.map(|end| Layout::stamp(header, end, row, reading)).transpose()?.flatten();
                let death = death.map(|death| reading.spelling.in_seconds(death));
                let edge =
                    Edge { ends: ends.map(|end| row.cell(end)), birth: &time, death: death.as_ref(), line };
                edge.push(reading, changes, |reading, changes| give(&layout.columns, reading, changes))?;
                let ends = self.progress.last_end.take().into_iter().chain(death);
                self.progress.last_end = ends.max_by(|one, other| one.number().cmp(other.number()));
                return Ok(());
            }
        };
        changes.push(line, When::At(time), operation);
        Ok(())
    }
}

/// pandas writes a column of whole numbers that has gaps as floats, and so the id 7 as `7.0`.
fn without_point_zero(cell: &str) -> &str {
    cell.strip_suffix(".0").filter(|whole| whole.parse::<i64>().is_ok()).unwrap_or(cell)
}
