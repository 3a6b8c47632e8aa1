//! Copies a history, with values put in for its unknowns.

use super::unknowns::are_admissible;
use crate::base::{Literal, Number};
use crate::graph::{History, Moment, Time, Value};

/// The concrete history for one value of each unknown. Elements keep their ids, and equal times merge.
///
/// `None` if a value has the wrong sort, an assumption fails, or time would go back.
pub fn instantiate(history: &History, values: &[Literal]) -> Option<History> {
    if !are_admissible(history, values) {
        return None;
    }
    let (mut times, mut merged) = (Vec::<Number>::new(), Vec::new());
    for time in &history.times {
        let time = match time {
            Time::Known(number) => number.clone(),
            Time::Unknown(unknown) => values[unknown.0 as usize].clone().into_number()?,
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
    for element in history.element_ids() {
        concrete.renames.get_mut(element.0).iter_mut().for_each(|rename| merge(&mut rename.moment));
        for (position, assignment) in history.assignments_of(element).iter().enumerate() {
            let value = history.value_of(assignment).map(|value| match value {
                Value::Unknown(unknown) => match &values[unknown.0 as usize] {
                    Literal::Number(number) => Value::Number(number.clone()),
                    Literal::Text(text) => Value::Text(concrete.symbols.intern(text)),
                    Literal::Bool(truth) => Value::Bool(*truth),
                },
                known => known,
            });
            let stored = concrete.store(value);
            let copy = &mut concrete.assignments.get_mut(element.0)[position];
            copy.stored = stored;
            merge(&mut copy.moment);
        }
    }
    Some(concrete)
}
