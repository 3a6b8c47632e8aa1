//! Puts values in for the unknowns of a history.

use crate::base::{DeclaredSort, Literal, Number};
use crate::graph::{Assumption, History, Moment, Quantity, Time, Value};

/// The concrete history for one value of each unknown. Elements keep their ids, and equal times merge.
///
/// `None` if a value has the wrong sort, an assumption fails, or time would go back.
pub fn instantiate(history: &History, values: &[Literal]) -> Option<History> {
    let is_well_sorted = values.len() == history.unknowns.len()
        && history.unknowns.iter().zip(values).all(|(unknown, value)| match (unknown.sort, value) {
            (DeclaredSort::Int, Literal::Number(number)) => number.is_integer(),
            (sort, value) => sort.value_sort() == value.sort(),
        });
    if !is_well_sorted
        || !history.assumptions.iter().all(|assumption| is_met(assumption, values) == Some(true))
    {
        return None;
    }
    let (mut times, mut merged) = (Vec::<Number>::new(), Vec::new());
    for time in &history.times {
        let time = match time {
            Time::Known(number) => number.clone(),
            Time::Unknown(unknown) => number(values[unknown.0 as usize].clone())?,
        };
        match times.last() {
            Some(last) if *last > time => return None,
            Some(last) if *last == time => {}
            _ => times.push(time),
        }
        merged.push(Moment(times.len() as u32 - 1));
    }
    let mut concrete = history.clone();
    concrete.times = times.into_iter().map(Time::Known).collect();
    concrete.unknowns.clear();
    concrete.assumptions.clear();
    let merge = |moment: &mut Moment| *moment = merged[moment.0 as usize];
    for element in &mut concrete.elements {
        merge(&mut element.created);
        element.deleted.iter_mut().for_each(merge);
    }
    concrete.renames.iter_mut().for_each(|rename| merge(&mut rename.moment));
    for assignment in &mut concrete.assignments {
        merge(&mut assignment.moment);
        if let Some(Value::Unknown(unknown)) = assignment.value {
            assignment.value = Some(match &values[unknown.0 as usize] {
                Literal::Number(number) => Value::Number(number.clone()),
                Literal::Text(text) => Value::Text(concrete.symbols.intern(text)),
                Literal::Bool(truth) => Value::Bool(*truth),
            });
        }
    }
    Some(concrete)
}

/// Whether values meet an assumption; `None` if it needs more values than are given.
pub fn is_met(assumption: &Assumption, values: &[Literal]) -> Option<bool> {
    let each =
        |parts: &[Assumption]| parts.iter().map(|part| is_met(part, values)).collect::<Option<Vec<_>>>();
    Some(match assumption {
        Assumption::Compare(left, comparison, right) => {
            comparison.accepts(value(left, values)?.cmp(&value(right, values)?))
        }
        Assumption::Not(inner) => !is_met(inner, values)?,
        Assumption::All(parts) => !each(parts)?.contains(&false),
        Assumption::Any(parts) => each(parts)?.contains(&true),
    })
}

fn value(quantity: &Quantity, values: &[Literal]) -> Option<Literal> {
    let operand = |quantity| number(value(quantity, values)?);
    Some(match quantity {
        Quantity::Literal(literal) => literal.clone(),
        Quantity::Unknown(unknown) => values.get(unknown.0 as usize)?.clone(),
        Quantity::Add(left, right) => Literal::Number(&operand(left)? + &operand(right)?),
        Quantity::Subtract(left, right) => Literal::Number(&operand(left)? - &operand(right)?),
        Quantity::Multiply(left, right) => Literal::Number(&operand(left)? * &operand(right)?),
    })
}

fn number(literal: Literal) -> Option<Number> {
    if let Literal::Number(number) = literal { Some(number) } else { None }
}
