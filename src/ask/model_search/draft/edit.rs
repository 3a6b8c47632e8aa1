//! Changes to a draft, which the direct evaluator then accepts or not.

use std::collections::BTreeSet;
use std::time::Duration;

use super::{Draft, Element};
use crate::ask::model_search::Question;
use crate::base::{Budget, Number};

/// The most time for simplifying a trace.
const SIMPLIFYING: Duration = Duration::from_secs(2);

impl Draft {
    /// The same without the elements, deletions, values and fractions that the question does not need.
    pub fn simplified(mut self, question: &Question, budget: &Budget) -> Draft {
        let budget = &budget.at_most(SIMPLIFYING);
        let keep_if_met = |draft: &mut Draft, edit: &dyn Fn(&mut Draft)| {
            if budget.check_time().is_err() {
                return;
            }
            let mut edited = draft.clone();
            edit(&mut edited);
            if matches!(edited.missed_goal(question, budget), Ok(None)) {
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
        let fractions: BTreeSet<Number> =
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

    /// For each element, the draft with more of it. The copies of a node get copies of its edges.
    pub fn with_copies(&self, copies: usize) -> impl Iterator<Item = Draft> {
        let originals =
            self.elements.iter().enumerate().filter_map(|(index, one)| Some((index, one.as_ref()?)));
        originals.map(move |(index, original)| {
            let mut draft = self.clone();
            for _ in 0..copies {
                let copy = draft.elements.len();
                draft.elements.push(Some(original.clone()));
                for edge in self.elements.iter().flatten() {
                    let ends = edge.ends.filter(|ends| ends.contains(&index));
                    let ends = ends.map(|ends| ends.map(|end| if end == index { copy } else { end }));
                    draft.elements.extend(ends.map(|_| Some(Element { ends, ..edge.clone() })));
                }
            }
            draft
        })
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
