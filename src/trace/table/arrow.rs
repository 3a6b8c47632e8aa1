//! Tables in memory, as pandas, Polars and Spark hand them over. They mean what they would as Parquet files.

use std::fmt::Display;
use std::ops::Range;
use std::sync::Mutex;
use std::thread;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrowPrimitiveType, RecordBatch, RecordBatchReader, types};
use arrow_schema::{DataType, Field, TimeUnit};
use rustc_hash::FxHashMap;

use super::cells::{Cells, Table};
use super::header::Header;
use super::typed::{MAX_LIST_ITEMS, Typed};
use crate::base::{Diagnostic, Number};
use crate::trace::reading::Reading;

const ROWS_AT_ONCE: usize = 1 << 16;

/// Fewer rows than this are not worth another thread.
const ROWS_PER_THREAD: usize = 1 << 12;

/// A row of the table, and the place in some array of the value that belongs to it.
type Place = (usize, usize);

/// Where a value is within its field: its name, and the position taken at each level. Different places can have one name.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Path {
    name: String,
    steps: Vec<usize>,
}

impl Path {
    fn to(&self, label: impl Display, step: usize) -> Path {
        Path { name: format!("{}.{label}", self.name), steps: [&self.steps[..], &[step]].concat() }
    }
}

/// The columns that one field has given so far. Nested values give several.
#[derive(Default)]
struct Flattened {
    columns: Vec<(String, Cells)>,
    positions: FxHashMap<Path, usize>,
    /// How many values tables have no place for.
    lost: usize,
}

/// Reads all batches.
pub fn read(batches: impl RecordBatchReader, reading: &mut Reading) -> Result<Table, Diagnostic> {
    let schema = batches.schema();
    let refuse = |cause: String| {
        Diagnostic::error(format!("cannot read the table: {cause}")).in_file(reading.name(), None)
    };
    let (mut fields, mut rows) = (Vec::from_iter(schema.fields().iter().map(|_| Flattened::default())), 0);
    let threads =
        reading.options.threads.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from));
    for batch in batches {
        let batch = batch.map_err(|cause| refuse(cause.to_string()))?;
        for first in (0..batch.num_rows()).step_by(ROWS_AT_ONCE) {
            if reading.options.cancellation.is_cancelled() {
                return Err(refuse("interrupted".to_owned()));
            }
            let part = batch.slice(first, ROWS_AT_ONCE.min(batch.num_rows() - first));
            take_all(&mut fields, &part, rows, threads);
            rows += part.num_rows();
        }
    }
    for (field, Flattened { lost, .. }) in schema.fields().iter().zip(&fields).filter(|(_, it)| it.lost > 0) {
        reading.warn_once(&format!(
            "cells of `{}` that are binary, of an unusual type, or past the first {MAX_LIST_ITEMS} of a list, are left out \
             ({lost} in all)",
            field.name()
        ));
    }
    let (names, columns) = fields.into_iter().flat_map(|field| field.columns).unzip();
    let header = Header { names, separator: b',', line: 0 };
    super::with_rows(Table { header, columns, lines: (1..=rows).collect() }, reading)
}

/// Gives each field its values in some rows, which start at row `first`. Threads take one field after the other.
fn take_all(fields: &mut [Flattened], rows: &RecordBatch, first: usize, threads: usize) {
    let (places, helpers) =
        (Vec::from_iter((first..).zip(0..rows.num_rows())), threads.min(fields.len()).saturating_sub(1));
    let waiting = Mutex::new(fields.iter_mut().zip(rows.schema_ref().fields()).zip(rows.columns()));
    let next = || waiting.lock().ok()?.next();
    let work = || {
        std::iter::from_fn(next).for_each(|((flattened, field), array)| {
            flattened.take(&Path { name: field.name().clone(), steps: Vec::new() }, field, array, &places)
        })
    };
    thread::scope(|scope| {
        // A thread that cannot start leaves its share to the others.
        (0..helpers.min(places.len() / ROWS_PER_THREAD))
            .for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
}

impl Flattened {
    /// Gives a column the values at some places of an array. Its `field` may refine its type.
    fn take(&mut self, path: &Path, field: &Field, array: &dyn Array, places: &[Place]) {
        let present: Vec<Place>;
        let places = match array.logical_nulls().filter(|nulls| nulls.null_count() > 0) {
            Some(nulls) => {
                present = places.iter().copied().filter(|(_, at)| nulls.is_valid(*at)).collect();
                &present
            }
            None => places,
        };
        match array.data_type() {
            DataType::Dictionary(..) => {
                let dictionary = array.as_any_dictionary();
                let keys = if places.is_empty() { Vec::new() } else { dictionary.normalized_keys() };
                let places = Vec::from_iter(places.iter().map(|(row, at)| (*row, keys[*at])));
                self.take(path, field, dictionary.values(), &places);
            }
            DataType::Struct(fields) => {
                for (step, (field, part)) in fields.iter().zip(array.as_struct().columns()).enumerate() {
                    self.take(&path.to(field.name(), step), field, part, places);
                }
            }
            DataType::List(item) => {
                let list = array.as_list::<i32>();
                self.take_lists(path, (item, list.values()), places, |at| between(list.value_offsets(), at));
            }
            DataType::LargeList(item) => {
                let list = array.as_list::<i64>();
                self.take_lists(path, (item, list.values()), places, |at| between(list.value_offsets(), at));
            }
            DataType::FixedSizeList(item, length) => {
                let (items, length) = (array.as_fixed_size_list().values(), *length as usize);
                self.take_lists(path, (item, items), places, |at| at * length..(at + 1) * length);
            }
            DataType::Map(entry, _) => {
                let map = array.as_map();
                self.take_lists(path, (entry, map.entries()), places, |at| between(map.value_offsets(), at));
            }
            _ => {
                let position = *self.positions.entry(path.clone()).or_insert_with(|| {
                    self.columns.push((path.name.clone(), Cells::default()));
                    self.columns.len() - 1
                });
                self.lost += Filling { cells: &mut self.columns[position].1, array, places }.fill(field);
            }
        }
    }

    /// Gives the first item of each list to `name.0`, the second to `name.1`, and so on.
    fn take_lists(
        &mut self,
        path: &Path,
        (field, items): (&Field, &dyn Array),
        places: &[Place],
        list: impl Fn(usize) -> Range<usize>,
    ) {
        let mut lists = Vec::from_iter(places.iter().map(|(row, at)| (*row, list(*at))));
        for item in 0..MAX_LIST_ITEMS {
            lists.retain(|(_, rest)| !rest.is_empty());
            if lists.is_empty() {
                break;
            }
            let places =
                Vec::from_iter(lists.iter_mut().filter_map(|(row, rest)| Some((*row, rest.next()?))));
            self.take(&path.to(item, item), field, items, &places);
        }
        self.lost += lists.iter().map(|(_, rest)| rest.len()).sum::<usize>();
    }
}

fn between(offsets: &[impl Copy + Into<i64>], at: usize) -> Range<usize> {
    offsets[at].into() as usize..offsets[at + 1].into() as usize
}

/// Values that are neither null nor nested, on their way into a column. Each method tells how many it has lost.
struct Filling<'a> {
    cells: &'a mut Cells,
    array: &'a dyn Array,
    places: &'a [Place],
}

impl<'a> Filling<'a> {
    fn fill(self, field: &Field) -> usize {
        use DataType::*;
        use TimeUnit::*;
        use types::*;
        let array = self.array;
        let text = |text: &'a str| Some(Typed::Text(text.into()));
        let binary = |bytes: &'a [u8]| text(std::str::from_utf8(bytes).ok()?);
        match array.data_type() {
            Boolean => self.with(|at| Some(Typed::truth(array.as_boolean().value(at)))),
            Utf8 => self.of(array.as_string::<i32>(), text),
            LargeUtf8 => self.of(array.as_string::<i64>(), text),
            Utf8View => self.of(array.as_string_view(), text),
            Binary => self.of(array.as_binary::<i32>(), binary),
            LargeBinary => self.of(array.as_binary::<i64>(), binary),
            BinaryView => self.of(array.as_binary_view(), binary),
            FixedSizeBinary(_) if field.extension_type_name() == Some("arrow.uuid") => {
                self.of(array.as_fixed_size_binary(), |bytes| Some(Typed::uuid(bytes)))
            }
            Int8 => self.each::<Int8Type>(Typed::integer),
            Int16 => self.each::<Int16Type>(Typed::integer),
            Int32 => self.each::<Int32Type>(Typed::integer),
            Int64 => self.each::<Int64Type>(Typed::integer),
            UInt8 => self.each::<UInt8Type>(Typed::integer),
            UInt16 => self.each::<UInt16Type>(Typed::integer),
            UInt32 => self.each::<UInt32Type>(Typed::integer),
            UInt64 => self.each::<UInt64Type>(Typed::integer),
            Float16 => self.each::<Float16Type>(|half| Typed::double(half.into())),
            Float32 => self.each::<Float32Type>(Typed::float),
            Float64 => self.each::<Float64Type>(Typed::double),
            Decimal32(_, scale) => self.decimals::<Decimal32Type>(*scale),
            Decimal64(_, scale) => self.decimals::<Decimal64Type>(*scale),
            Decimal128(_, scale) => self.decimals::<Decimal128Type>(*scale),
            Decimal256(_, scale) => self.decimals::<Decimal256Type>(*scale),
            Date32 => self.each::<Date32Type>(|days| Typed::date(i128::from(days) * 86_400, 1)),
            Date64 => self.ticks::<Date64Type>(Millisecond, Typed::date),
            // The ticks count from 1970 in UTC, whatever zone the column is shown in.
            Timestamp(Second, _) => self.ticks::<TimestampSecondType>(Second, Typed::date),
            Timestamp(Millisecond, _) => self.ticks::<TimestampMillisecondType>(Millisecond, Typed::date),
            Timestamp(Microsecond, _) => self.ticks::<TimestampMicrosecondType>(Microsecond, Typed::date),
            Timestamp(Nanosecond, _) => self.ticks::<TimestampNanosecondType>(Nanosecond, Typed::date),
            Time32(Second) => self.ticks::<Time32SecondType>(Second, Typed::clock),
            Time32(Millisecond) => self.ticks::<Time32MillisecondType>(Millisecond, Typed::clock),
            Time64(Microsecond) => self.ticks::<Time64MicrosecondType>(Microsecond, Typed::clock),
            Time64(Nanosecond) => self.ticks::<Time64NanosecondType>(Nanosecond, Typed::clock),
            Duration(Second) => self.ticks::<DurationSecondType>(Second, seconds),
            Duration(Millisecond) => self.ticks::<DurationMillisecondType>(Millisecond, seconds),
            Duration(Microsecond) => self.ticks::<DurationMicrosecondType>(Microsecond, seconds),
            Duration(Nanosecond) => self.ticks::<DurationNanosecondType>(Nanosecond, seconds),
            _ => self.places.len(),
        }
    }

    fn with(self, cell: impl Fn(usize) -> Option<Typed<'a>>) -> usize {
        let mut lost = 0;
        for (row, at) in self.places {
            match cell(*at) {
                Some(cell) => self.cells.set_typed(*row, cell),
                None => lost += 1,
            }
        }
        lost
    }

    fn of<A: arrow_array::ArrayAccessor>(
        self,
        array: A,
        cell: impl Fn(A::Item) -> Option<Typed<'a>>,
    ) -> usize {
        self.with(|at| cell(array.value(at)))
    }

    fn each<T: ArrowPrimitiveType>(self, cell: impl Fn(T::Native) -> Typed<'a>) -> usize {
        let array = self.array.as_primitive::<T>();
        self.of(array, |value| Some(cell(value)))
    }

    fn decimals<T: ArrowPrimitiveType<Native: std::fmt::Display>>(self, scale: i8) -> usize {
        let array = self.array.as_primitive::<T>();
        self.of(array, |digits| Typed::decimal(&digits, scale.into()))
    }

    fn ticks<T: ArrowPrimitiveType<Native: Into<i128>>>(
        self,
        unit: TimeUnit,
        cell: fn(i128, i128) -> Typed<'a>,
    ) -> usize {
        let per_second = match unit {
            TimeUnit::Second => 1,
            TimeUnit::Millisecond => 1_000,
            TimeUnit::Microsecond => 1_000_000,
            TimeUnit::Nanosecond => 1_000_000_000,
        };
        self.each::<T>(|ticks| cell(ticks.into(), per_second))
    }
}

fn seconds<'a>(ticks: i128, per_second: i128) -> Typed<'a> {
    Typed::Number(Some(Number::ratio(ticks, per_second)))
}
