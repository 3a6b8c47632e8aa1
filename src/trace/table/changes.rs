//! A table with a change in each row.

use super::Table;
use super::header::Phase;
use crate::base::Diagnostic;
use crate::trace::change::{Changes, Given, Operation, When};
use crate::trace::native::fields::Fields;
use crate::trace::reading::Reading;

/// Reads the rows. The columns are named as the fields of JSON Lines, and any other is an attribute.
pub fn read(table: &Table, reading: &mut Reading) -> Result<(), Diagnostic> {
    let times = table.times(Phase::End, reading)?;
    table.note_roles(&[("time", &times.columns)], reading);
    let mut used = times.columns;
    let fields = ["op", "id", "type", "from", "to"].map(|name| table.header.guess(&[name]));
    used.extend(fields.iter().flatten());
    // pandas writes a column of whole numbers that has gaps as floats, and so the id 7 as `7.0`.
    let is_whole_float =
        |cell: &str| cell.strip_suffix(".0").is_some_and(|whole| whole.parse::<i64>().is_ok());
    let fields = fields
        .map(|column| column.map(|it| (it, if table.cells(it).all(is_whole_float) { ".0" } else { "" })));
    let mut columns = Vec::new();
    for (position, name) in table.other_columns(&used, reading)? {
        // The prefix allows attributes that are named as a field is.
        let key = name.strip_prefix("attrs.").unwrap_or(&name).to_owned();
        columns.push((key, table.column(position, Some("null"), reading)?));
    }
    let mut changes = Changes::default();
    for (row, (time, &line)) in times.stamps.into_iter().zip(&table.lines).enumerate() {
        let cell = |(column, suffix): (usize, &str)| {
            let cell = table.columns[column].text(row);
            Some(cell.strip_suffix(suffix).unwrap_or(cell)).filter(|cell| !cell.is_empty())
        };
        let [op, id, type_name, from, to] = fields.map(|field| field.and_then(cell));
        let [id, type_name, from, to] =
            [id, type_name, from, to].map(|cell| cell.map(|cell| changes.text(cell)));
        let operation = match (Fields { id, type_name, from, to }).operation(op, &mut changes) {
            Ok(operation) => operation,
            Err(fault) => {
                // An earlier row may be at fault too.
                reading.take(changes)?;
                return Err(Diagnostic::error(fault).in_file(reading.name(), Some(line)));
            }
        };
        for (key, column) in &columns {
            match column.cells.text(row) {
                "null" => changes.give(key, Given::Nothing),
                _ => column.give(key, row, &mut changes),
            }
        }
        let takes_none =
            matches!(operation, Operation::Clock | Operation::Delete { .. } | Operation::Drop { .. });
        if takes_none && !changes.next_attributes().is_empty() {
            reading.folder.at_line(line);
            reading.count("attributes in rows that add or change nothing are left out");
        }
        changes.push(line, When::At(reading.spelling.in_seconds(time)), operation);
        if changes.is_full() {
            reading.take(std::mem::take(&mut changes))?;
        }
    }
    reading.take(changes)
}
