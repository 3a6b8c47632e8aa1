//! Rows of results as lists of Python's values.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::base::Number;
use crate::report::table::Cell;

/// Each column's name with its values: `None`, a string or an exact number. Times are seconds.
pub fn of_rows<'py>(
    py: Python<'py>,
    names: Vec<String>,
    rows: Vec<Vec<Cell>>,
) -> PyResult<Vec<(String, Vec<Bound<'py, PyAny>>)>> {
    let decimal = py.import("decimal")?.getattr("Decimal")?;
    let fraction = py.import("fractions")?.getattr("Fraction")?;
    let exact = |number: Number| {
        if let Some(whole) = number.to_i128() {
            return whole.into_bound_py_any(py);
        }
        match number.to_decimal() {
            Some(digits) if number.is_integer() => decimal.call1((digits,))?.call_method0("__int__"),
            Some(digits) => decimal.call1((digits,)),
            None => fraction.call1((number.to_string(),)),
        }
    };
    let mut columns = Vec::from_iter(names.into_iter().map(|name| (name, Vec::with_capacity(rows.len()))));
    for row in rows {
        py.check_signals()?;
        for ((_, values), cell) in columns.iter_mut().zip(row) {
            values.push(match cell {
                Cell::Empty => py.None().into_bound(py),
                Cell::Text(text) => text.into_bound_py_any(py)?,
                Cell::Number(number) | Cell::Time(number) => exact(number)?,
            });
        }
    }
    Ok(columns)
}
