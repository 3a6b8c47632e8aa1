//! The tolerant changes `put` and `drop`, for sources that repeat themselves and mention what is yet to come.

use rustc_hash::{FxHashMap, FxHashSet};

use super::waiting::WaitingEdge;
use super::{Folder, NO_EDGE};
use crate::base::Diagnostic;
use crate::graph::{ElementId, Symbol, Value};
use crate::trace::change::{Change, Put};

/// What a change gives to attributes, in its order. `None` removes one.
pub type Values = Vec<(Symbol, Option<Value>)>;

/// The present attributes of living elements, worked out only once a `put` asks for them.
#[derive(Clone, Debug, Default)]
pub struct Present {
    /// Each with how many of the element's assignments are in it.
    values: FxHashMap<ElementId, (FxHashMap<Symbol, Value>, usize)>,
}

impl Present {
    /// Forgets an element that has died.
    pub fn forget(&mut self, element: ElementId) {
        if !self.values.is_empty() {
            self.values.remove(&element);
        }
    }
}

/// The id of an edge that was not given one.
pub fn edge_id(from: &str, type_name: &str, to: &str) -> String {
    format!("{from}-{type_name}->{to}")
}

impl Folder {
    /// Adds an element, or updates the one that is alive under its id.
    pub(super) fn put(&mut self, put: &Put, change: Change) -> Result<(), Diagnostic> {
        let text = |id| change.texts.get(id);
        let (id, type_name) = (text(put.id), put.type_name.map(text));
        let ends = put.ends.map(|(from, to)| (text(from), text(to)));
        let mut values = Values::with_capacity(change.attributes.len());
        for (key, given) in change.attributes {
            let Some(key) = self.stored_key(text(*key)) else { continue };
            values.push((key, self.given(given, change.texts)?));
        }
        let element = if let Some(element) = self.kept_by_put(id, type_name, ends)? {
            self.update(element, values, put.replaces);
            element
        } else if ends.is_some() || self.waiting.has(id) {
            let deadline = put.lifetime.as_ref().map(|length| self.lease(length)).transpose()?;
            let edge = WaitingEdge::merged(self.waiting.take(id), type_name, ends, values, put.replaces);
            let edge = edge.ok_or_else(|| self.error(format!("`put` needs `type`, as `{id}` is new")))?;
            return self.place_edge(id, WaitingEdge { lease: deadline.or(edge.lease.clone()), ..edge });
        } else {
            let missing = || self.error(format!("`put` needs `type`, as `{id}` is new"));
            let node = self.add(id, type_name.ok_or_else(missing)?, None)?;
            self.give(node, values);
            self.wake_edges(id)?;
            node
        };
        self.renew(element, put.lifetime.as_ref())?;
        for (type_name, targets) in &put.edges {
            self.put_edges(id, text(*type_name), targets.iter().map(|target| text(*target)))?;
        }
        Ok(())
    }

    /// Deletes an element if it is alive, and forgets an edge of that id that waits.
    pub(super) fn drop_if_alive(&mut self, id: &str) {
        self.waiting.take(id);
        if let Some(element) = self.find(id) {
            self.remove(element);
        }
    }

    /// Gives a new element its first attributes.
    pub(super) fn give(&mut self, element: ElementId, values: Values) {
        // Records are full of nulls, and a new element has nothing that they could remove.
        let mut given = FxHashSet::default();
        for (key, value) in values {
            if value.is_some() {
                given.insert(key);
            }
            if given.contains(&key) {
                self.assign(element, key, value);
            }
        }
    }

    /// The living element that a `put` is about. An edge that gets other ends is deleted, to be added anew.
    fn kept_by_put(
        &mut self,
        id: &str,
        type_name: Option<&str>,
        ends: Option<(&str, &str)>,
    ) -> Result<Option<ElementId>, Diagnostic> {
        let Some(element) = self.find(id) else { return Ok(None) };
        let (own_type, own_ends) = (self.history.type_of(element), self.history.element(element).ends);
        if type_name.is_some_and(|name| name != own_type) || ends.is_some() && own_ends.is_none() {
            let kind = if own_ends.is_some() { "an edge" } else { "a node" };
            let error = self.error(format!("`{id}` is alive as {kind} of the type `{own_type}`"));
            return Err(error.with_help("an element keeps its type; drop it first, or choose another id"));
        }
        if ends.is_some_and(|(from, to)| self.find(from).zip(self.find(to)) != own_ends) {
            self.remove(element);
            return Ok(None);
        }
        Ok(Some(element))
    }

    /// Assigns only what differs, so that a source that repeats itself adds nothing to the history.
    fn update(&mut self, element: ElementId, values: Values, replaces: bool) {
        let present = self.present_values(element);
        let mut given = FxHashSet::default();
        let last_of_each_key = values.into_iter().rev().filter(|(key, _)| given.insert(*key));
        let mut differing: Values =
            last_of_each_key.filter(|(key, value)| present.get(key) != value.as_ref()).collect();
        differing.reverse();
        if replaces {
            let mut gone: Vec<_> = present.keys().filter(|key| !given.contains(key)).copied().collect();
            gone.sort_unstable();
            differing.extend(gone.into_iter().map(|key| (key, None)));
        }
        differing.into_iter().for_each(|(key, value)| self.assign(element, key, value));
    }

    fn present_values(&mut self, element: ElementId) -> &FxHashMap<Symbol, Value> {
        let (assignments, (values, seen)) =
            (self.history.assignments_of(element), self.present.values.entry(element).or_default());
        for assignment in &assignments[std::mem::replace(seen, assignments.len())..] {
            match self.history.value_of(assignment) {
                Some(value) => values.insert(assignment.key, value),
                None => values.remove(&assignment.key),
            };
        }
        values
    }

    /// Makes a node's outgoing edges of a type exactly those to `targets`.
    fn put_edges<'a>(
        &mut self,
        id: &str,
        type_name: &str,
        targets: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<(), Diagnostic> {
        let node = self.node(id)?;
        let mut missing: FxHashSet<&str> = targets.clone().collect();
        for (edge, target) in self.living_edges_from(node) {
            if self.history.type_of(edge) == type_name && !missing.remove(self.present_id(target)) {
                self.remove(edge);
            }
        }
        self.waiting.keep_listed(node, type_name, |target| missing.remove(target));
        for target in targets.filter(|target| missing.remove(target)) {
            let edge = WaitingEdge::listed(node, id, type_name, target);
            self.place_edge(&edge_id(id, type_name, target), edge)?;
        }
        Ok(())
    }

    /// Each with its target, the oldest first. Dead edges are unlinked on the way, so each is passed once.
    fn living_edges_from(&mut self, node: ElementId) -> Vec<(ElementId, ElementId)> {
        let (mut living, mut before) = (Vec::new(), node.0 as usize);
        while self.links[before].edges[0] != NO_EDGE {
            let edge = ElementId(self.links[before].edges[0]);
            let record = self.history.element(edge);
            if let Some((_, target)) = record.ends.filter(|_| record.deleted.is_none()) {
                living.push((edge, target));
                before = edge.0 as usize;
            } else {
                self.links[before].edges[0] = self.links[edge.0 as usize].edges[0];
            }
        }
        living.reverse();
        living
    }
}
