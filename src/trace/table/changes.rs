//! CSV with a change in each row.

use super::Table;
use crate::base::Diagnostic;
use crate::graph::Value;
use crate::trace::change::{Changes, Given, Operation, When};
use crate::trace::native::fields::Fields;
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
        let key = name.strip_prefix("attrs.").unwrap_or(&name).to_owned();
        columns.push((key, table.column(position, reading)?));
    }
    for (row, time) in table.rows.iter().zip(times) {
        reading.folder.at_line(row.line);
        let mut batch = Changes::default();
        for (key, column) in &columns {
            let given = match row.cell(column.position) {
                "null" => Given::Nothing,
                cell => match column.value(row, reading)? {
                    Some(Value::Number(number)) => Given::Number(number),
                    Some(Value::Bool(truth)) => Given::Bool(truth),
                    Some(_) => Given::Text(batch.texts.push(cell)),
                    None => continue,
                },
            };
            batch.attributes.push((batch.texts.push(key), given));
        }
        let cell = |(column, suffix)| {
            Some(row.cell(column).strip_suffix(suffix).unwrap_or(row.cell(column)))
                .filter(|cell| !cell.is_empty())
        };
        let [op, id, type_name, from, to] = fields.map(|field| field.and_then(cell));
        let [id, type_name, from, to] =
            [id, type_name, from, to].map(|cell| cell.map(|cell| batch.texts.push(cell)));
        let operation = Fields { id, type_name, from, to }.operation(op, false);
        let operation = operation.map_err(|fault| reading.folder.error(fault))?;
        if matches!(operation, Operation::Clock | Operation::Delete { .. }) && !batch.attributes.is_empty() {
            reading.count("attributes in rows that add or change nothing are left out");
        }
        batch.push(row.line, When::At(reading.spelling.in_seconds(time)), operation);
        reading.take(batch)?;
    }
    Ok(())
}
