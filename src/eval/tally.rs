//! What the values of a total's matches come to, while matches come and go.

use std::collections::BTreeMap;

use crate::base::{Literal, Number};
use crate::mtgl::TotalKind;

/// The values that count at present.
pub(super) struct Tally {
    kind: TotalKind,
    sum: Number,
    count: i64,
    /// How often each occurs, for the kinds that need to know.
    values: BTreeMap<Literal, i64>,
}

impl Tally {
    pub fn new(kind: TotalKind) -> Tally {
        Tally { kind, sum: Number::ZERO, count: 0, values: BTreeMap::new() }
    }

    /// Adds a value, or takes one away that was added before.
    pub fn change(&mut self, value: Literal, is_added: bool) {
        let step = if is_added { 1 } else { -1 };
        match (self.kind, &value) {
            (TotalKind::Count | TotalKind::Sum | TotalKind::Average, Literal::Number(number)) => {
                self.sum = if is_added { &self.sum + number } else { &self.sum - number };
                self.count += step;
            }
            _ => match self.values.remove(&value).unwrap_or(0) + step {
                0 => {}
                occurrences => drop(self.values.insert(value, occurrences)),
            },
        }
    }

    /// The total, unless it is missing.
    pub fn total(&self) -> Option<Number> {
        let extreme = match self.kind {
            TotalKind::Count | TotalKind::Sum => return Some(self.sum.clone()),
            TotalKind::Average => return self.sum.checked_div(&self.count.into()),
            TotalKind::Distinct => return Some((self.values.len() as i64).into()),
            TotalKind::Min => self.values.first_key_value(),
            TotalKind::Max => self.values.last_key_value(),
        };
        extreme?.0.clone().into_number()
    }
}
