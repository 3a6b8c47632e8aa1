//! A trace that the solver has found, in a form that is easy to simplify.

use rustc_hash::FxHashMap;

use super::Question;
use super::demand::Goal;
use crate::base::{Budget, Literal, Number, Reason, ValueSort, Verdict};
use crate::encode::{BoundedModel, Encoder};
use crate::eval::{self, Evaluator, Timeline};
use crate::graph::{ElementId, History};
use crate::smt::{Interval, Term};
use crate::solver::{ModelValue, Solver};
use crate::trace::Folder;

/// A trace, and values for the open parameters.
#[derive(Clone, Debug)]
pub struct Draft {
    start: Number,
    /// By their slots, with the nodes first. An unused slot is `None`.
    elements: Vec<Option<Element>>,
    /// Each open parameter with its value, and whether some demand reads it.
    parameters: Vec<(String, Literal, bool)>,
    /// If a parameter has a range: values for which a trace of the same shape exists too.
    pub region: Option<Interval>,
}

#[derive(Clone, Debug)]
struct Element {
    type_name: String,
    ends: Option<[usize; 2]>,
    created: Number,
    deleted: Option<Number>,
    /// From a time on, a key has a value or none.
    values: Vec<(Number, String, Option<Literal>)>,
}

/// A line of the trace. At one time, they come in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Line<'a> {
    /// Edges go before their ends.
    Delete(std::cmp::Reverse<usize>),
    Add(usize),
    Set(usize, &'a str, Option<&'a Literal>),
}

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
        let parameter = |(index, one): (usize, &crate::mtgl::Parameter)| {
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

    /// How many elements it has.
    pub fn size(&self) -> usize {
        self.elements.iter().flatten().count()
    }

    /// The values of the open parameters that some demand reads.
    pub fn settings(&self) -> Vec<(String, Literal)> {
        let used = self.parameters.iter().filter(|(.., is_used)| *is_used);
        used.map(|(name, value, _)| (name.clone(), value.clone())).collect()
    }

    /// Its graph with history.
    pub fn history(&self) -> Result<History, Reason> {
        let (mut lines, mut ids, mut counts) = (Vec::new(), vec![String::new(); self.elements.len()], [0, 0]);
        for (index, element) in self.elements.iter().enumerate() {
            let Some(element) = element else { continue };
            let kind = usize::from(element.ends.is_some());
            counts[kind] += 1;
            ids[index] = format!("{}{}", ["n", "e"][kind], counts[kind]);
            lines.push((&element.created, Line::Add(index), element));
            lines.extend(
                element.deleted.iter().map(|time| (time, Line::Delete(std::cmp::Reverse(index)), element)),
            );
            lines.extend(
                element
                    .values
                    .iter()
                    .map(|(time, key, value)| (time, Line::Set(index, key, value.as_ref()), element)),
            );
        }
        lines.sort_by(|one, other| (one.0, &one.1).cmp(&(other.0, &other.1)));
        let fold = || {
            let mut folder = Folder::new("the trace found");
            folder.clock(self.start.clone())?;
            for (time, line, element) in lines {
                folder.clock(time.clone())?;
                match (line, element.ends) {
                    (Line::Delete(index), _) => folder.delete(&ids[index.0])?,
                    (Line::Add(index), None) => drop(folder.add_node(&ids[index], &element.type_name)?),
                    (Line::Add(index), Some([from, to])) => {
                        folder.add_edge(&ids[index], &element.type_name, &ids[from], &ids[to])?;
                    }
                    (Line::Set(index, key, value), _) => folder.set(&ids[index], key, value)?,
                }
            }
            folder.finish()
        };
        fold().map_err(|_| no_trace())
    }

    /// The first goal that it does not meet, by the direct evaluator.
    pub fn missed_goal<'q>(
        &self,
        question: &'q Question,
        budget: &Budget,
    ) -> Result<Option<&'q Goal>, Reason> {
        let history = self.history()?;
        let (timeline, parameters) =
            (Timeline::new(&history), self.parameters.iter().map(|one| one.1.clone()));
        let options = eval::Options { open: false, parameters: parameters.collect(), budget: budget.clone() };
        for goal in question.goals() {
            let evaluator = Evaluator::on(&timeline, &goal.property, options.clone());
            if evaluator.verdict(&self.start)? != Verdict::of(goal.truth) {
                return Ok(Some(goal));
            }
        }
        Ok(None)
    }

    /// The same without the elements, deletions, values and fractions that the question does not need.
    pub fn simplified(mut self, question: &Question, budget: &Budget) -> Draft {
        let keep_if_met = |draft: &mut Draft, edit: &dyn Fn(&mut Draft)| {
            let mut edited = draft.clone();
            edit(&mut edited);
            if budget.check_time().is_ok() && matches!(edited.missed_goal(question, budget), Ok(None)) {
                *draft = edited;
            }
        };
        // Dropping one element can make another spare.
        let mut size = usize::MAX;
        while std::mem::replace(&mut size, self.size()) > self.size() {
            for index in (0..self.elements.len()).rev() {
                if self.elements[index].is_some() {
                    keep_if_met(&mut self, &|draft| draft.drop_element(index));
                }
            }
        }
        for (index, element) in self.elements.clone().into_iter().enumerate() {
            let Some(element) = element else { continue };
            let mut edit = |edit: &dyn Fn(&mut Element)| {
                keep_if_met(&mut self, &|draft| draft.elements[index].iter_mut().for_each(edit));
            };
            element.deleted.iter().for_each(|_| edit(&|element| element.deleted = None));
            (0..element.values.len())
                .rev()
                .for_each(|value| edit(&|element| drop(element.values.remove(value))));
        }
        let start = self.start.clone();
        keep_if_met(&mut self, &|draft| draft.times().for_each(|time| *time = &*time - &start));
        let fractions: std::collections::BTreeSet<Number> =
            self.times().filter(|time| !time.is_integer()).map(|time| time.clone()).collect();
        for fraction in fractions {
            for whole in [fraction.floor(), &fraction.floor() + &Number::ONE] {
                let round = |draft: &mut Draft| {
                    draft.times().filter(|time| **time == fraction).for_each(|time| time.clone_from(&whole))
                };
                keep_if_met(&mut self, &round);
            }
        }
        self
    }

    /// A node takes its edges with it.
    fn drop_element(&mut self, index: usize) {
        self.elements[index] = None;
        for element in &mut self.elements {
            element.take_if(|element| element.ends.is_some_and(|ends| ends.contains(&index)));
        }
    }

    fn times(&mut self) -> impl Iterator<Item = &mut Number> {
        let own =
            self.elements.iter_mut().flatten().flat_map(|Element { created, deleted, values, .. }| {
                [created].into_iter().chain(deleted).chain(values.iter_mut().map(|(time, ..)| time))
            });
        own.chain([&mut self.start])
    }
}

fn any_value(sort: ValueSort) -> Literal {
    match sort {
        ValueSort::Number => Literal::Number(Number::ZERO),
        ValueSort::Text => Literal::Text(String::new()),
        ValueSort::Bool => Literal::Bool(false),
    }
}

fn no_trace() -> Reason {
    Reason::SolverFailed("the solver's model is no trace; please report this".to_owned())
}
