//! The outer pattern of a property, whose matches are reported one by one.

use super::{Explained, Instance, When};
use crate::base::Verdict;
use crate::eval::Timeline;
use crate::explain::Focus;
use crate::graph::{ElementId, History, MatchId, Moment, Time};
use crate::mtgl::{Pattern, Property};
use crate::reduce::{self, Form};

/// The pattern of a `forall new`, `forall ended`, `forall becomes` or `always forall` that a property starts with.
#[derive(Clone, Copy, Debug)]
pub struct Outer<'a> {
    property: &'a Property,
    pub pattern: &'a Pattern,
    pub form: Form,
}

impl<'a> Outer<'a> {
    /// The outer pattern of a property, if it has one.
    pub fn of(property: &'a Property) -> Option<Outer<'a>> {
        reduce::outer_pattern(&property.formula).map(|(form, pattern)| Outer { property, pattern, form })
    }

    /// The moment of a match's birth, or under `ended` of its end, or its onset.
    pub fn moment(&self, history: &History, MatchId { elements, onset }: MatchId) -> Moment {
        match self.form {
            Form::Becomes => onset,
            Form::Ended => elements.iter().filter_map(|element| history.element(*element).deleted).min(),
            // Elements are numbered in order of creation.
            _ => elements.iter().max().map(|newest| history.element(*newest).created),
        }
        .unwrap_or(History::START)
    }

    /// A match as the evaluator is asked about it.
    pub fn focus(&self, history: &History, id: MatchId) -> Focus {
        Focus {
            elements: self.pattern.fresh.iter().copied().zip(id.elements.iter().copied()).collect(),
            time: history.time(self.moment(history, id)).known().cloned(),
            ..Focus::default()
        }
    }

    /// The moment at which a match has the ids and values by which it is reported.
    pub fn seen_at(&self, history: &History, id: MatchId) -> Moment {
        Moment(self.moment(history, id).0.saturating_sub((self.form == Form::Ended).into()))
    }

    /// For each of the pattern's variables its name, unless it is a blank.
    pub fn variable_names(&self) -> impl Iterator<Item = Option<&'a str>> + use<'a> {
        let property = self.property;
        self.pattern.fresh.iter().map(|variable| property.variable(*variable).name.as_deref())
    }

    /// The pattern's names.
    pub fn names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.variable_names().flatten()
    }

    fn named(&self, elements: &[ElementId], show: impl Fn(ElementId) -> String) -> Vec<(String, String)> {
        // Very many instances are held at once, so none has room to spare.
        let mut named = Vec::with_capacity(self.names().count());
        let pairs = self.variable_names().zip(elements);
        named.extend(pairs.filter_map(|(name, element)| Some((name?.to_owned(), show(*element)))));
        named
    }

    /// Gives instances their labels, if elements have any.
    pub(super) fn label(&self, timeline: &Timeline, instances: &mut [Instance]) {
        for instance in instances.iter_mut().filter(|_| timeline.has_labels()) {
            let moment = self.seen_at(timeline.history(), instance.id());
            instance.labels =
                self.named(&instance.elements, |it| timeline.label_at(it, moment).into()).into();
        }
    }

    /// A match as it is reported.
    pub fn instance(&self, history: &History, id: MatchId, verdict: Verdict) -> Instance {
        let (moment, seen_at) = (self.moment(history, id), self.seen_at(history, id));
        let time = match history.time(moment) {
            Time::Known(time) => When::Known(time.clone()),
            Time::Unknown(unknown) => When::Unknown(history.unknowns[unknown.0 as usize].name.clone()),
        };
        Instance {
            time,
            ids: self.named(id.elements, |element| history.id_at(element, seen_at).to_owned()),
            labels: Box::default(),
            verdict,
            breach: None,
            witnesses: Vec::new(),
            explained: Explained::default(),
            elements: id.elements.to_vec(),
            onset: id.onset,
        }
    }

    /// Sorts instances by time, and of those with the same time and ids keeps the worst. Returns the others.
    pub fn merge(&self, history: &History, instances: &mut Vec<Instance>) -> Vec<Instance> {
        instances.sort_by_cached_key(|one| self.moment(history, one.id()));
        for together in instances.chunk_by_mut(|a, b| a.time == b.time) {
            together.sort_by(|a, b| (&a.ids, a.verdict, &a.elements).cmp(&(&b.ids, b.verdict, &b.elements)));
        }
        let mut twins = Vec::new();
        instances.dedup_by(|later, first| {
            let is_twin = (&later.time, &later.ids) == (&first.time, &first.ids);
            twins.extend(is_twin.then(|| later.clone()));
            is_twin
        });
        twins
    }
}
