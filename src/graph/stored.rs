//! The values of assignments, in eight bytes each. They are most of a log's history.

use super::{Assignment, History, Symbol, UnknownId, Value};
use crate::base::{DeclaredSort, Number};

/// A value, or its absence, in the form in which one history stores it.
#[derive(Clone, Copy, Debug)]
pub struct StoredValue(Form);

#[derive(Clone, Copy, Debug)]
enum Form {
    Nothing,
    ShortNumber(i32, u16),
    /// An index into `History::long_numbers`.
    LongNumber(u32),
    Text(Symbol),
    Bool(bool),
    Unknown(UnknownId),
}

impl History {
    /// Stores a value, for any number of assignments. `None` removes an attribute.
    #[inline]
    pub fn store(&mut self, value: Option<Value>) -> StoredValue {
        StoredValue(match value {
            None => Form::Nothing,
            Some(Value::Number(number)) => match number.to_short() {
                Some((numerator, denominator)) => Form::ShortNumber(numerator, denominator),
                None => {
                    self.long_numbers.push(number);
                    Form::LongNumber(self.long_numbers.len() as u32 - 1)
                }
            },
            Some(Value::Text(symbol)) => Form::Text(symbol),
            Some(Value::Bool(truth)) => Form::Bool(truth),
            Some(Value::Unknown(unknown)) => Form::Unknown(unknown),
        })
    }

    /// The sort of the value that one of its assignments gives, if any. Whole numbers count as `int`.
    #[inline]
    pub fn narrowest_sort(&self, assignment: &Assignment) -> Option<DeclaredSort> {
        Some(match assignment.stored.0 {
            Form::Nothing => return None,
            Form::ShortNumber(_, 1) => DeclaredSort::Int,
            Form::LongNumber(index) if self.long_numbers[index as usize].is_integer() => DeclaredSort::Int,
            Form::ShortNumber(..) | Form::LongNumber(_) => DeclaredSort::Real,
            Form::Text(_) => DeclaredSort::Text,
            Form::Bool(_) => DeclaredSort::Bool,
            Form::Unknown(unknown) => self.unknowns[unknown.0 as usize].sort,
        })
    }

    /// The value that one of its assignments gives; `None` if that removes the attribute.
    #[inline]
    pub fn value_of(&self, assignment: &Assignment) -> Option<Value> {
        Some(match assignment.stored.0 {
            Form::Nothing => return None,
            Form::ShortNumber(numerator, denominator) => {
                Value::Number(Number::from_short(numerator, denominator))
            }
            Form::LongNumber(index) => Value::Number(self.long_numbers[index as usize].clone()),
            Form::Text(symbol) => Value::Text(symbol),
            Form::Bool(truth) => Value::Bool(truth),
            Form::Unknown(unknown) => Value::Unknown(unknown),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_comes_back_as_it_was_stored() {
        let numbers =
            ["0", "-117.23", "2147483647", "2147483648", "-2147483649", "1/65535", "1/65536", "1e40"];
        let numbers = numbers.map(|text| Some(Value::Number(text.parse().unwrap())));
        let others = [Value::Text(Symbol(7)), Value::Bool(true), Value::Unknown(UnknownId(3))].map(Some);
        let mut history = History::default();
        for value in numbers.into_iter().chain(others).chain([None]) {
            let stored = history.store(value.clone());
            assert_eq!(
                history.value_of(&Assignment { key: Symbol(0), moment: History::START, stored, line: 0 }),
                value
            );
        }
        assert_eq!((history.long_numbers.len(), size_of::<StoredValue>()), (4, 8));
    }
}
