//! Looks at a concrete history by time: who is alive, and with which values.

use crate::base::{Literal, Number};
use crate::graph::{Assignment, ElementId, History, Moment};

/// A history whose times are all known.
pub struct Timeline<'a> {
    history: &'a History,
    times: Vec<&'a Number>,
    /// Each node with each edge at it, sorted.
    incidences: Vec<(ElementId, ElementId)>,
}

impl<'a> Timeline<'a> {
    /// Panics if a time is unknown.
    pub fn new(history: &'a History) -> Timeline<'a> {
        let times = history.times.iter().map(|time| time.known().expect("the history is concrete")).collect();
        let mut incidences = Vec::new();
        for edge in history.element_ids() {
            if let Some((from, to)) = history.element(edge).ends {
                incidences.extend([(from, edge), (to, edge)]);
            }
        }
        incidences.sort_unstable();
        incidences.dedup();
        Timeline { history, times, incidences }
    }

    /// The history itself.
    pub fn history(&self) -> &'a History {
        self.history
    }

    /// The times of the trace's lines, in order.
    pub fn times(&self) -> &[&'a Number] {
        &self.times
    }

    /// The time of a moment.
    pub fn time(&self, moment: Moment) -> &'a Number {
        self.times[moment.0 as usize]
    }

    /// The first time.
    pub fn start(&self) -> &'a Number {
        self.time(History::START)
    }

    /// The last time.
    pub fn end(&self) -> &'a Number {
        self.time(self.history.end())
    }

    /// When an element was created.
    pub fn created(&self, element: ElementId) -> &'a Number {
        self.time(self.history.element(element).created)
    }

    /// When an element was deleted, if ever.
    pub fn deleted(&self, element: ElementId) -> Option<&'a Number> {
        self.history.element(element).deleted.map(|moment| self.time(moment))
    }

    /// Whether `created <= at < deleted`.
    pub fn is_alive(&self, element: ElementId, at: &Number) -> bool {
        self.created(element) <= at && self.deleted(element).is_none_or(|deleted| at < deleted)
    }

    /// Whether `created < at <= deleted`.
    pub fn is_alive_just_before(&self, element: ElementId, at: &Number) -> bool {
        self.created(element) < at && self.deleted(element).is_none_or(|deleted| at <= deleted)
    }

    /// The edges at a node, each once.
    pub fn edges_at(&self, node: ElementId) -> impl Iterator<Item = ElementId> {
        let from = &self.incidences[self.incidences.partition_point(|(other, _)| *other < node)..];
        from.iter().take_while(move |(other, _)| *other == node).map(|(_, edge)| *edge)
    }

    /// The assignment that is in force at a time: before creation as at birth, after deletion as last seen.
    pub fn assignment(&self, element: ElementId, key: &str, at: &Number) -> Option<&'a Assignment> {
        let (at, deleted) = (at.max(self.created(element)), self.deleted(element));
        self.history.assignments_of(element).iter().rfind(|assignment| {
            let time = self.time(assignment.moment);
            self.history.symbols.text(assignment.key) == key
                && time <= at
                && deleted.is_none_or(|end| time < end)
        })
    }

    /// The value of `element.key` at a time, unless it is missing.
    pub fn attribute(&self, element: ElementId, key: &str, at: &Number) -> Option<Literal> {
        self.history.literal(self.assignment(element, key, at)?.value.as_ref()?)
    }

    /// An element's id at a time; once it is deleted, the last that it had while alive.
    pub fn id(&self, element: ElementId, at: &Number) -> &'a str {
        let life = self.history.element(element);
        let last = life.deleted.map_or(self.history.end(), |deleted| Moment(deleted.0.saturating_sub(1)));
        let moment = self.history.moment_at(at).unwrap_or(History::START);
        self.history.id_at(element, moment.min(last).max(life.created))
    }

    /// An element's id just before a time.
    #[cfg(test)]
    pub fn id_just_before(&self, element: ElementId, at: &Number) -> &'a str {
        let earlier = self.times.partition_point(|time| *time < at);
        self.id(element, self.times[earlier.saturating_sub(1)])
    }
}
