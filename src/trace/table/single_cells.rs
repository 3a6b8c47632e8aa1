//! The meaning of a cell whose column is not known yet: a string where its key is read as one, else what it looks like.

use rustc_hash::FxHashMap;

use super::columns::{Meaning, is_date, is_missing};
use super::layout::Attribute;
use super::numbers::{DecimalMark, Evidence, evidence};
use super::rows::Row;
use crate::base::Diagnostic;
use crate::trace::change::Changes;
use crate::trace::logs::mapping::truth;
use crate::trace::reading::Reading;
use crate::trace::stream::Wanted;

/// For each key that someone reads, whether they read it as a string.
pub struct Sorts(FxHashMap<String, bool>);

/// Reads the cells of one row.
pub struct CellReader<'a> {
    pub sorts: &'a Sorts,
    pub separator: u8,
    pub row: &'a Row<'a>,
}

impl Sorts {
    /// The sorts of these keys.
    pub fn new(keys: &Wanted) -> Sorts {
        Sorts(keys.keys.iter().map(|key| (key.clone(), keys.string_keys.contains(key))).collect())
    }
}

impl CellReader<'_> {
    /// Gives a cell to the next change, unless it is missing.
    pub fn give(
        &self,
        column: &Attribute,
        reading: &Reading,
        changes: &mut Changes,
    ) -> Result<(), Diagnostic> {
        self.meaning(column, reading)?.give(&column.key, self.row.cell(column.position), changes);
        Ok(())
    }

    /// What a cell stands for. One that can be read in two ways is an error, unless nobody reads it.
    pub fn meaning(&self, column: &Attribute, reading: &Reading) -> Result<Meaning, Diagnostic> {
        let (cell, is_string) = (self.row.cell(column.position), self.sorts.0.get(&column.key).copied());
        if cell.is_empty() {
            return Ok(Meaning::Missing);
        }
        if column.is_text || is_string == Some(true) {
            return Ok(Meaning::Text);
        }
        let is_read = is_string.is_some() || reading.options.map.is_some();
        self.by_looks(cell.trim(), &column.key, reading)
            .or_else(|error| if is_read { Err(error) } else { Ok(Meaning::Text) })
    }

    fn by_looks(&self, cell: &str, key: &str, reading: &Reading) -> Result<Meaning, Diagnostic> {
        if cell.is_empty() || is_missing(cell) {
            return Ok(Meaning::Missing);
        }
        if !cell.bytes().any(|byte| byte.is_ascii_digit()) {
            return Ok(truth(cell).map_or(Meaning::Text, Meaning::Bool));
        }
        let mark = match reading.options.decimal_mark.ok_or_else(|| evidence([cell].into_iter())) {
            Ok(mark) | Err(Evidence::Only(mark)) => mark,
            Err(Evidence::NoNumbers | Evidence::Indifferent) => DecimalMark::Point,
            Err(Evidence::Ambiguous(_)) => match (self.separator, cell.contains(',')) {
                (b',', false) => DecimalMark::Point,
                (b';', true) => DecimalMark::Comma,
                _ => {
                    let error = Diagnostic::error(format!(
                        "`{cell}` in `{key}` may have a fraction or grouped thousands"
                    ));
                    return Err(error.with_help("pass `--decimal-mark point` or `--decimal-mark comma`"));
                }
            },
        };
        let spelling = &reading.spelling;
        match mark.number(cell) {
            Some(number) => Ok(Meaning::Number(number)),
            None if is_date(cell, spelling) => {
                spelling.date(cell).map(Meaning::Date).map_err(|cause| spelling.explain(cell, cause))
            }
            None => Ok(Meaning::Text),
        }
    }
}
