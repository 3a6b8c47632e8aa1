//! Traces from tables in memory: whole ones, and pieces of an event log that is too large for one machine.

use arrow_array::RecordBatchReader;

use super::opened::Opened;
use super::reading::{ReadOptions, Reading, Trace};
use super::table::{self, Table, events};
use crate::base::{Diagnostic, Number};

/// What some whole cases must know of their log, so that they mean what they do in it.
#[derive(Clone, Debug)]
pub struct Surroundings {
    /// The time of the log's first event.
    pub start: Number,
    /// The column with each event's `index` in the whole log. Without it, events are counted within the piece.
    pub index_column: Option<String>,
}

/// Reads a table of any kind. Messages call it `name`.
pub fn read(name: &str, batches: impl RecordBatchReader, options: &ReadOptions) -> Result<Trace, Diagnostic> {
    let mut reading = Reading::new(name, options)?;
    let table = table::arrow::read(batches, &mut reading)?;
    Opened::of_table(table, &mut reading)?.read_alone(None, reading)
}

/// Reads an event log, and tells the names of the column of cases and of those of times.
pub fn read_events(
    name: &str,
    batches: impl RecordBatchReader,
    options: &ReadOptions,
) -> Result<(Trace, String, Vec<String>), Diagnostic> {
    let mut reading = Reading::new(name, options)?;
    let table = table::arrow::read(batches, &mut reading)?;
    let (log, case, time) = events::read(&table, &mut reading)?;
    log.fold(&mut reading)?;
    let name = |column: usize| table.header.names[column].clone();
    Ok((reading.finish()?, name(case), time.into_iter().map(name).collect()))
}

/// Reads some whole cases of an event log.
pub fn read_piece(
    name: &str,
    batches: impl RecordBatchReader,
    surroundings: &Surroundings,
    options: &ReadOptions,
) -> Result<Trace, Diagnostic> {
    let mut reading = Reading::new(name, options)?;
    let mut table = table::arrow::read(batches, &mut reading)?;
    let indexes = surroundings
        .index_column
        .as_deref()
        .map(|name| take_indexes(&mut table, name, &reading))
        .transpose()?;
    let (mut log, ..) = events::read(&table, &mut reading)?;
    log.indexes = indexes.unwrap_or_default();
    reading.folder.clock(surroundings.start.clone())?;
    log.fold(&mut reading)?;
    reading.finish()
}

/// Takes a column of whole numbers out of a table.
fn take_indexes(table: &mut Table, name: &str, reading: &Reading) -> Result<Vec<usize>, Diagnostic> {
    let position = table.named("index", name, reading)?;
    table.header.names.remove(position);
    let cells = table.columns.remove(position);
    let index = |row| usize::try_from(cells.numbers()?.values[cells.code(row)].as_ref()?.to_i128()?).ok();
    let indexes = (0..table.lines.len()).map(index).collect::<Option<_>>();
    indexes.ok_or_else(|| Diagnostic::error(format!("`{name}` must have a whole number in each row")))
}
