//! Reads a draft out of the solver's model.

use rustc_hash::FxHashMap;

use super::{Draft, Element, no_trace};
use crate::ask::model_search::Question;
use crate::base::{Literal, Number, Reason, ValueSort};
use crate::encode::{BoundedModel, Encoder};
use crate::graph::ElementId;
use crate::mtgl::Parameter;
use crate::smt::Term;
use crate::solver::{ModelValue, Solver};

impl Draft {
    /// Reads the solver's model.
    pub fn read(
        solver: &mut dyn Solver,
        encoder: &Encoder<BoundedModel>,
        question: &Question,
    ) -> Result<Draft, Reason> {
        let (world, vocabulary) = (&encoder.world, &encoder.vocabulary);
        let declared = &question.search.specification.open_parameters;
        let mut wanted: Vec<Term> =
            (0..declared.len()).filter_map(|index| vocabulary.used_parameter(index)).collect();
        wanted.push(world.start);
        for slot in &world.slots {
            wanted.extend([slot.is_used, slot.created, slot.deleted.present, slot.deleted.value]);
            wanted.extend(slot.types.iter().map(|(has, _)| *has));
            wanted.extend(slot.ends.iter().flatten().map(|(is, _)| *is));
            for (from, value) in
                slot.attributes.iter().flat_map(|(.., timeline)| timeline.since(slot.created))
            {
                wanted.extend([from, value.present, value.value]);
            }
        }
        let values = solver.values(&vocabulary.terms, &wanted)?;
        let model: FxHashMap<Term, ModelValue> = wanted.into_iter().zip(values).collect();
        let (holds, number) =
            (|term: &Term| model[term].is_true(), |term: Term| model[&term].as_number().cloned());
        let literal = |term: Term, sort| vocabulary.decode(&model[&term], sort, |_| false);

        let element = |index: usize| {
            let slot = &world.slots[index];
            let (_, position) = slot.types.iter().find(|(has, _)| holds(has))?;
            let end = |side: usize| Some(slot.ends[side].iter().find(|(is, _)| holds(is))?.1.0 as usize);
            let mut values = Vec::new();
            for (key, sort, timeline) in &slot.attributes {
                let mut last = None;
                for (from, value) in timeline.since(slot.created) {
                    let value = if holds(&value.present) { Some(literal(value.value, *sort)?) } else { None };
                    if std::mem::replace(&mut last, value.clone()) != value {
                        values.push((number(from)?, key.clone(), value));
                    }
                }
            }
            Some(Element {
                type_name: world.signatures(ElementId(index as u32))[*position].name.clone(),
                ends: end(0).zip(end(1)).map(Into::into),
                created: number(slot.created)?,
                deleted: number(slot.deleted.value).filter(|_| holds(&slot.deleted.present)),
                values,
            })
        };
        let parameter = |(index, one): (usize, &Parameter)| {
            let (term, sort) = (vocabulary.used_parameter(index), one.sort.value_sort());
            Some((
                one.name.clone(),
                term.map_or(Some(any_value(sort)), |term| literal(term, sort))?,
                term.is_some(),
            ))
        };
        let read = || {
            let slot = |index: usize| {
                if holds(&world.slots[index].is_used) { element(index).map(Some) } else { Some(None) }
            };
            Some(Draft {
                start: number(world.start)?,
                elements: (0..world.slots.len()).map(slot).collect::<Option<_>>()?,
                parameters: declared.iter().enumerate().map(parameter).collect::<Option<_>>()?,
                region: None,
            })
        };
        read().ok_or_else(no_trace)
    }
}

fn any_value(sort: ValueSort) -> Literal {
    match sort {
        ValueSort::Number => Literal::Number(Number::ZERO),
        ValueSort::Text => Literal::Text(String::new()),
        ValueSort::Bool => Literal::Bool(false),
    }
}
