//! Edges that were `put` before one of their ends was alive. Each is born when its last end is.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Folder;
use super::expiry::Lease;
use super::put::Values;
use crate::base::Diagnostic;
use crate::graph::{ElementId, SavedValue};

/// The edges that wait.
#[derive(Clone, Debug, Default)]
pub struct Waiting {
    /// By their ids.
    edges: FxHashMap<String, WaitingEdge>,
    /// For an id that is not alive, the edges that were last found to lack it. Some may be gone since.
    lacking: FxHashMap<String, Vec<String>>,
    /// For a node, the waiting edges among its `edges`.
    listed: FxHashMap<ElementId, Vec<String>>,
}

/// An edge that is not yet in the history.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct WaitingEdge {
    pub type_name: String,
    pub from: String,
    pub to: String,
    /// The node whose `edges` listed it. It waits only while that node lives.
    pub owner: Option<ElementId>,
    #[serde(skip)]
    pub values: Values,
    pub lease: Option<Lease>,
    /// The end that it waits for, and the line since which it does.
    pub lacks: Option<(String, u32)>,
}

/// A waiting edge with its id, and with its values apart from any history.
#[derive(Serialize, Deserialize)]
pub struct SavedEdge<'a> {
    id: String,
    edge: WaitingEdge,
    values: Vec<(String, SavedValue<'a>)>,
}

impl WaitingEdge {
    /// An edge in the `edges` of the node `owner`.
    pub fn listed(owner: ElementId, from: &str, type_name: &str, to: &str) -> WaitingEdge {
        let [type_name, from, to] = [type_name, from, to].map(str::to_owned);
        WaitingEdge { type_name, from, to, owner: Some(owner), ..WaitingEdge::default() }
    }

    /// What a `put` makes of the edge that waited under its id, if any. `None` if it has no type.
    pub fn merged(
        before: Option<WaitingEdge>,
        type_name: Option<&str>,
        ends: Option<(&str, &str)>,
        values: Values,
        replaces: bool,
    ) -> Option<WaitingEdge> {
        let mut edge = before.or_else(|| type_name.map(|_| WaitingEdge::default()))?;
        if let Some((from, to)) = ends.filter(|ends| *ends != (&edge.from, &edge.to)) {
            edge = WaitingEdge {
                type_name: edge.type_name,
                from: from.into(),
                to: to.into(),
                ..WaitingEdge::default()
            };
        }
        edge.type_name = type_name.map_or(edge.type_name, str::to_owned);
        edge.values.retain(|(key, _)| !replaces && values.iter().all(|(given, _)| given != key));
        edge.values.extend(values);
        Some(edge)
    }
}

impl Waiting {
    /// How many things it stores, as a measure of its memory.
    pub fn size(&self) -> usize {
        self.edges.len() + self.lacking.len()
    }

    /// Whether an edge waits under this id.
    pub fn has(&self, id: &str) -> bool {
        self.edges.contains_key(id)
    }

    /// Ends the wait of an edge.
    pub fn take(&mut self, id: &str) -> Option<WaitingEdge> {
        self.edges.remove(id)
    }

    /// Of the edges of a type that a node listed, keeps those whose target is still wanted.
    pub fn keep_listed(&mut self, node: ElementId, type_name: &str, mut is_wanted: impl FnMut(&str) -> bool) {
        let Some(listed) = self.listed.get_mut(&node) else { return };
        listed.retain(|id| {
            let stays =
                self.edges.get(id).is_some_and(|edge| edge.type_name != type_name || is_wanted(&edge.to));
            if !stays {
                self.edges.remove(id);
            }
            stays
        });
    }

    /// Forgets the edges that a node listed, as it has died.
    pub fn forget(&mut self, node: ElementId) {
        if !self.listed.is_empty() {
            self.listed.remove(&node).into_iter().flatten().for_each(|id| drop(self.edges.remove(&id)));
        }
    }
}

impl Folder {
    /// Adds an edge if both its ends are alive, and otherwise lets it wait.
    pub(super) fn place_edge(&mut self, id: &str, mut edge: WaitingEdge) -> Result<(), Diagnostic> {
        let from = edge.owner.or_else(|| self.find(&edge.from));
        let Some((from, _)) = from.zip(self.find(&edge.to)) else {
            let end = if from.is_none() { &edge.from } else { &edge.to };
            if edge.lacks.as_ref().is_none_or(|(lacked, _)| lacked != end) {
                self.waiting.lacking.entry(end.clone()).or_default().push(id.to_owned());
                if let Some(owner) = edge.owner {
                    self.waiting.listed.entry(owner).or_default().push(id.to_owned());
                }
                edge.lacks = Some((end.clone(), self.line));
            }
            self.waiting.edges.insert(id.to_owned(), edge);
            return Ok(());
        };
        let ends = (self.node(self.present_id(from))?, self.node(&edge.to)?);
        let id = if edge.owner.is_some() { self.unused_id(id) } else { id.into() };
        let element = self.add(&id, &edge.type_name, Some(ends))?;
        self.give(element, edge.values);
        edge.lease.into_iter().for_each(|lease| self.grant(element, lease));
        Ok(())
    }

    /// Adds the edges that waited only for this id, which has just come alive.
    #[inline]
    pub(super) fn wake_edges(&mut self, id: &str) -> Result<(), Diagnostic> {
        if self.waiting.lacking.is_empty() {
            return Ok(());
        }
        for edge_id in self.waiting.lacking.remove(id).unwrap_or_default() {
            if let Some(edge) = self.waiting.take(&edge_id).filter(|edge| !self.has_run_out(edge)) {
                self.place_edge(&edge_id, edge)?;
            }
        }
        Ok(())
    }

    /// The warning about the edges that still wait, if any do.
    pub fn waiting_edges(&self) -> Option<Diagnostic> {
        let lacks = || self.waiting.edges.values().filter_map(|edge| edge.lacks.as_ref());
        let (end, line) = lacks().min_by_key(|(end, line)| (line, end))?;
        let message =
            format!("edges whose end never came, such as `{end}`, are left out ({} in all)", lacks().count());
        Some(
            Diagnostic::warning(message).in_file(&self.history.source, (*line > 0).then_some(*line as usize)),
        )
    }

    /// The edges that can still be born, in the order in which they came, with their owners' new numbers.
    pub(super) fn saved_edges(&self, new: impl Fn(ElementId) -> Option<ElementId>) -> Vec<SavedEdge<'_>> {
        let symbols = &self.history.symbols;
        let waiting = self.waiting.edges.iter().filter(|(_, edge)| !self.has_run_out(edge));
        let mut saved = Vec::from_iter(waiting.map(|(id, edge)| {
            let values = edge.values.iter().cloned();
            let values = values.map(|(key, it)| (symbols.text(key).to_owned(), SavedValue::of(it, symbols)));
            let edge = WaitingEdge { owner: edge.owner.and_then(&new), ..edge.clone() };
            SavedEdge { id: id.clone(), edge, values: values.collect() }
        }));
        let line = |saved: &SavedEdge| saved.edge.lacks.as_ref().map(|(_, line)| *line);
        saved.sort_by(|one, other| (line(one), &one.id).cmp(&(line(other), &other.id)));
        saved
    }

    /// Lets a saved edge wait again.
    pub(super) fn restore_edge(&mut self, SavedEdge { id, edge, values }: SavedEdge) {
        let symbols = &mut self.history.symbols;
        let values = values.into_iter().map(|(key, value)| (symbols.intern(&key), value.restore(symbols)));
        let edge = WaitingEdge { values: values.collect(), ..edge };
        if let Some((end, _)) = &edge.lacks {
            self.waiting.lacking.entry(end.clone()).or_default().push(id.clone());
        }
        if let Some(owner) = edge.owner {
            self.waiting.listed.entry(owner).or_default().push(id.clone());
        }
        self.waiting.edges.insert(id, edge);
    }

    fn has_run_out(&self, edge: &WaitingEdge) -> bool {
        let now = self.history.times.last().and_then(|time| time.known());
        edge.lease.as_ref().zip(now).is_some_and(|(lease, now)| lease.end < *now)
    }
}
