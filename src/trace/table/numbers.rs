//! Numbers as spreadsheets spell them: with a decimal point or comma, and perhaps with grouped digits.

use std::borrow::Cow;

use super::cells::Stored;
use crate::base::Number;

/// What separates the whole part of a number from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

impl DecimalMark {
    /// The mark of one cell in a column that has this mark. It is about typed numbers, and not stored ones.
    pub(super) fn of(self, stored: Stored) -> DecimalMark {
        if stored == Stored::Number { DecimalMark::Point } else { self }
    }

    /// The number that a cell spells with this mark. One with a leading zero, such as 007, is a code.
    pub(crate) fn number(self, cell: &str) -> Option<Number> {
        let (mark, other) = if self == DecimalMark::Point { ('.', ',') } else { (',', '.') };
        let unsigned = cell.strip_prefix(['-', '+', '−']).unwrap_or(cell);
        let (whole, fraction) = unsigned.split_once(mark).unwrap_or((unsigned, ""));
        let is_code = matches!(whole.as_bytes(), [b'0', b'0'..=b'9', ..]);
        if is_code || unsigned.contains(['/', '−']) || unsigned.starts_with(['-', '+']) {
            return None;
        }
        let is_gap = |c: char| c == other || matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\'' | '’');
        let whole: Cow<str> = match whole.split_once(is_gap) {
            None => whole.into(),
            Some((first, rest)) => {
                let is_grouped = (1..=3).contains(&first.len())
                    && first != "0"
                    && rest.split(is_gap).all(|it| it.len() == 3);
                is_grouped.then(|| whole.replace(is_gap, ""))?.into()
            }
        };
        let magnitude: Number =
            if fraction.is_empty() { whole.parse() } else { format!("{whole}.{fraction}").parse() }.ok()?;
        Some(if cell.starts_with(['-', '−']) { -&magnitude } else { magnitude })
    }
}

/// What the cells of a column tell about its decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence<'a> {
    /// It has something other than numbers.
    NoNumbers,
    /// Both marks give the same numbers.
    Indifferent,
    Only(DecimalMark),
    /// Both marks give numbers, and different ones for this cell.
    Ambiguous(&'a str),
}

/// Tries both marks on all cells.
pub fn evidence<'a>(cells: impl Iterator<Item = &'a str>) -> Evidence<'a> {
    let (mut fits_point, mut fits_comma, mut differing) = (true, true, None);
    for cell in cells {
        let point = fits_point.then(|| DecimalMark::Point.number(cell)).flatten();
        let comma = fits_comma.then(|| DecimalMark::Comma.number(cell)).flatten();
        (fits_point, fits_comma) = (point.is_some(), comma.is_some());
        if !fits_point && !fits_comma {
            return Evidence::NoNumbers;
        }
        differing = differing.or((point != comma).then_some(cell));
    }
    match (fits_point, fits_comma) {
        (true, true) => differing.map_or(Evidence::Indifferent, Evidence::Ambiguous),
        _ => Evidence::Only(if fits_point { DecimalMark::Point } else { DecimalMark::Comma }),
    }
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn cells_tell_their_mark_where_they_can() {
        for (cells, expected) in [
            (&["1", "-20", "1e3"][..], Evidence::Indifferent),
            (&["1,234", "0.5"], Evidence::Only(Point)),
            (&["1.234,5", "7"], Evidence::Only(Comma)),
            (&["0,125"], Evidence::Only(Comma)),
            (&["7", "1.234"], Evidence::Ambiguous("1.234")),
            (&["1,5", "1.5"], Evidence::NoNumbers),
            (&["007"], Evidence::NoNumbers),
            (&["1/2"], Evidence::NoNumbers),
            (&["10.0.0.1"], Evidence::NoNumbers),
        ] {
            assert_eq!(evidence(cells.iter().copied()), expected, "{cells:?}");
        }
        assert_eq!(Comma.number("−1\u{a0}234,50"), "-1234.5".parse().ok());
    }
}
