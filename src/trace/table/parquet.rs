//! A Parquet file as a table. Its row numbers serve as lines.
//!
//! The columns are read one by one, since the crate's rows lose the unit of some times and the digits of others.

use std::panic::{AssertUnwindSafe, catch_unwind};

use num_bigint::BigInt;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{DataType, Int96};
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::cells::{Cells, Table};
use super::header::Header;
use super::typed::{MAX_LIST_ITEMS, Typed};
use crate::base::Diagnostic;
use crate::base::limits::MAX_WHOLE_BYTES;
use crate::trace::packing::too_large;
use crate::trace::reading::Reading;

const ROWS_AT_ONCE: usize = 1 << 13;
const NANOSECONDS: i128 = 1_000_000_000;

/// A cell, or `None` if tables have no such values.
type Cell<'a> = Option<Typed<'a>>;

/// Reads all row groups.
pub fn read(bytes: Vec<u8>, reading: &mut Reading) -> Result<Table, Diagnostic> {
    let file = reading.name().to_owned();
    let damaged = |cause: String| Diagnostic::error(format!("cannot read the Parquet file: {cause}"));
    // The crate trusts some of what a file says about itself, and panics where that is wrong.
    let table = match catch_unwind(AssertUnwindSafe(|| table(bytes, reading))) {
        Ok(Ok(table)) => table.ok_or_else(|| too_large(MAX_WHOLE_BYTES)),
        Ok(Err(cause)) => Err(damaged(cause.to_string())),
        Err(_) => Err(damaged("it is damaged".to_owned())),
    };
    table.map_err(|error| error.in_file(file, None))
}

/// `None` if it is past the limit on size.
fn table(bytes: Vec<u8>, reading: &mut Reading) -> Result<Option<Table>, ParquetError> {
    let file = SerializedFileReader::new(bytes::Bytes::from(bytes))?;
    let (schema, groups) = (file.metadata().file_metadata().schema_descr(), file.metadata().row_groups());
    // A run of equal cells takes no room in the file, but each takes four bytes here.
    let chunks =
        groups.iter().flat_map(|group| group.columns().iter().map(|chunk| (chunk, group.num_rows())));
    let size = chunks.map(|(chunk, rows)| {
        i128::from(chunk.uncompressed_size()).max(4 * i128::from(chunk.num_values().max(rows)))
    });
    if size.sum::<i128>() > MAX_WHOLE_BYTES.into() {
        return Ok(None);
    }
    let (mut names, mut columns, mut rows) = (Vec::new(), Vec::new(), 0);
    for (position, column) in schema.columns().iter().enumerate() {
        let name = column.path().string();
        if column.max_rep_level() > 1 {
            reading.warn_once(&format!("the column `{name}` is left out, as it has lists within lists"));
            continue;
        }
        let mut sink = Sink { column, items: vec![Cells::default()], rows: 0, item: 0, lost: 0 };
        for group in 0..groups.len() {
            sink.read(file.get_row_group(group)?.get_column_reader(position)?)?;
        }
        if sink.lost > 0 {
            reading.warn_once(&format!(
                "cells of `{name}` that are binary, or past the first {MAX_LIST_ITEMS} of a list, are left out ({} in all)",
                sink.lost
            ));
        }
        rows = rows.max(sink.rows);
        names.extend((0..sink.items.len()).map(|item| item_name(column, item)));
        columns.append(&mut sink.items);
    }
    let header = Header { names, separator: b',', line: 0 };
    Ok(Some(Table { header, columns, lines: (1..=rows).collect() }))
}

/// A column's path with dots. In a list, the item's position replaces the levels that Parquet adds.
fn item_name(column: &ColumnDescriptor, item: usize) -> String {
    let mut parts = column.path().parts().to_vec();
    if column.max_rep_level() > 0 {
        let is_added = |part: &String| ["list", "bag", "array", "key_value"].contains(&part.as_str());
        let start = parts.iter().skip(1).position(is_added).map_or(parts.len(), |it| it + 1);
        let has_wrapper =
            parts.get(start + 1).is_some_and(|part| ["element", "item"].contains(&part.as_str()));
        let end = parts.len().min(start + 1 + usize::from(has_wrapper));
        parts.splice(start..end, [item.to_string()]);
    }
    parts.join(".")
}

/// Takes the values of one column of the file.
struct Sink<'a> {
    column: &'a ColumnDescriptor,
    /// The cells for each position in a list. A column that is no list has one.
    items: Vec<Cells>,
    rows: usize,
    item: usize,
    lost: usize,
}

impl Sink<'_> {
    fn read(&mut self, reader: ColumnReader) -> Result<(), ParquetError> {
        let column = self.column;
        let is_unsigned = matches!(column.converted_type(), ConvertedType::UINT_32 | ConvertedType::UINT_64);

        match reader {
            ColumnReader::BoolColumnReader(it) => self.take(it, |truth| Some(Typed::truth(*truth))),
            ColumnReader::Int32ColumnReader(it) => self.take(it, |number| {
                integer(if is_unsigned { number.cast_unsigned().into() } else { (*number).into() }, column)
            }),
            ColumnReader::Int64ColumnReader(it) => self.take(it, |number| {
                integer(if is_unsigned { number.cast_unsigned().into() } else { (*number).into() }, column)
            }),
            ColumnReader::Int96ColumnReader(it) => self.take(it, julian_date),
            ColumnReader::FloatColumnReader(it) => self.take(it, |number| Some(Typed::float(number))),
            ColumnReader::DoubleColumnReader(it) => self.take(it, |number| Some(Typed::double(*number))),
            ColumnReader::ByteArrayColumnReader(it) => self.take(it, |bytes| binary(bytes.data(), column)),
            ColumnReader::FixedLenByteArrayColumnReader(it) => {
                self.take(it, |bytes| binary(bytes.data(), column))
            }
        }
    }

    fn take<T: DataType>(
        &mut self,
        mut reader: ColumnReaderImpl<T>,
        cell: impl Fn(&T::T) -> Cell,
    ) -> Result<(), ParquetError> {
        loop {
            // A value is there if its definition level is the highest, and starts a row if its repetition is 0.
            let (mut definitions, mut repetitions, mut values) = (Vec::new(), Vec::new(), Vec::new());
            let (_, _, levels) = reader.read_records(
                ROWS_AT_ONCE,
                Some(&mut definitions),
                Some(&mut repetitions),
                &mut values,
            )?;
            if levels == 0 {
                return Ok(());
            }
            let mut values = values.iter();
            for level in 0..levels {
                let starts_row = self.rows == 0 || repetitions.get(level).is_none_or(|it| *it == 0);
                (self.rows, self.item) =
                    if starts_row { (self.rows + 1, 0) } else { (self.rows, self.item + 1) };
                if definitions.get(level).is_some_and(|it| *it < self.column.max_def_level()) {
                    continue;
                }
                let Some(cell) = values.next().and_then(&cell).filter(|_| self.item < MAX_LIST_ITEMS) else {
                    self.lost += 1;
                    continue;
                };
                self.items.resize_with(self.items.len().max(self.item + 1), Cells::default);
                self.items[self.item].set_typed(self.rows - 1, cell);
            }
        }
    }
}

fn integer(number: i128, column: &ColumnDescriptor) -> Cell<'static> {
    let per_second = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 1000,
        TimeUnit::MICROS => 1_000_000,
        TimeUnit::NANOS => NANOSECONDS,
    };
    let clock = |per_second| Some(Typed::clock(number, per_second));
    let date = |ticks, per_second| Some(Typed::date(ticks, per_second));
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(time)), _) => date(number, per_second(&time.unit)),
        (Some(LogicalType::Time(time)), _) => clock(per_second(&time.unit)),
        (_, ConvertedType::TIMESTAMP_MILLIS) => date(number, 1000),
        (_, ConvertedType::TIMESTAMP_MICROS) => date(number, 1_000_000),
        (_, ConvertedType::TIME_MILLIS) => clock(1000),
        (_, ConvertedType::TIME_MICROS) => clock(1_000_000),
        (_, ConvertedType::DATE) => date(number * 86_400, 1),
        (_, ConvertedType::DECIMAL) => Typed::decimal(&number, column.type_scale()),
        _ => Some(Typed::integer(number)),
    }
}

fn binary<'a>(bytes: &'a [u8], column: &ColumnDescriptor) -> Cell<'a> {
    match (column.logical_type_ref(), column.converted_type()) {
        (_, ConvertedType::DECIMAL) => {
            Typed::decimal(&BigInt::from_signed_bytes_be(bytes), column.type_scale())
        }
        (Some(LogicalType::Uuid), _) => Some(Typed::uuid(bytes)),
        (Some(LogicalType::Float16), _) | (_, ConvertedType::INTERVAL | ConvertedType::BSON) => None,
        _ => Some(Typed::Text(std::str::from_utf8(bytes).ok()?.into())),
    }
}

/// The times of Spark and Hive: nanoseconds since midnight, and a Julian day.
fn julian_date(time: &Int96) -> Cell<'_> {
    const DAY_OF_1970: i128 = 2_440_588;
    let [low, high, day] = <[u32; 3]>::try_from(time.data()).ok()?.map(i128::from);
    Some(Typed::date((day - DAY_OF_1970) * 86_400 * NANOSECONDS + (high << 32 | low), NANOSECONDS))
}
