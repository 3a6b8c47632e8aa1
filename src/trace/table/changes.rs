//! CSV with a change in each row.

use super::Table;
use crate::base::Diagnostic;
use crate::trace::native::batch::{Batch, Change, Fields, When};
use crate::trace::reading::Reading;

/// Folds the rows. The columns are named as the fields of JSON Lines, and any other is an attribute.
pub fn read(table: &Table, reading: &mut Reading) -> Result<(), Diagnostic> {
    let (mut used, times) = table.times(reading)?;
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
        let key = reading.folder.symbol(name.strip_prefix("attrs.").unwrap_or(&name));
        columns.push((key, table.column(position, reading)?));
    }
    for (row, time) in table.rows.iter().zip(times) {
        reading.folder.at_line(row.line);
        let mut attributes = Vec::new();
        for (key, column) in &columns {
            match row.cell(column.position) {
                "null" => attributes.push((*key, None)),
                _ => attributes.extend(column.value(row, reading)?.map(|value| (*key, Some(value)))),
            }
        }
        let cell = |(column, suffix)| {
            Some(row.cell(column).strip_suffix(suffix).unwrap_or(row.cell(column)))
                .filter(|cell| !cell.is_empty())
        };
        let [op, id, type_name, from, to] = fields.map(|field| field.and_then(cell));
        let mut batch = Batch::default();
        let [id, type_name, from, to] =
            [id, type_name, from, to].map(|cell| cell.map(|cell| batch.texts.push(cell)));
        let operation = Fields { id, type_name, from, to }.operation(op, false);
        let operation = operation.map_err(|fault| reading.folder.error(fault))?;
        let change = Change { line: row.line, time: When::At(time), operation, attributes: 0..0 };
        match batch.apply_one(&change, reading)? {
            Some(element) => {
                attributes.into_iter().for_each(|(key, value)| reading.folder.assign(element, key, value))
            }
            None if attributes.is_empty() => {}
            None => reading.count("attributes in rows that add or change nothing are left out"),
        }
    }
    Ok(())
}
