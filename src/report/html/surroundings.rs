//! Chooses the few elements that are drawn around a match.

use std::cell::OnceCell;

use crate::graph::{ElementId, History, Moment};

/// The most edges that are added to a drawing.
const MOST_ADDED: usize = 8;
/// A node with more edges than this is a hub, whose neighbours say little about one match.
const HUB_DEGREE: usize = 24;
const MOST_AT_HUB: usize = 2;

/// The edges at each node, in order of creation. They are indexed when they are first asked for.
pub struct Surroundings<'a> {
    history: &'a History,
    /// The nodes, sorted, and beside each one of its edges.
    incidences: OnceCell<(Vec<ElementId>, Vec<ElementId>)>,
}

impl<'a> Surroundings<'a> {
    /// The surroundings in a history.
    pub fn new(history: &'a History) -> Surroundings<'a> {
        Surroundings { history, incidences: OnceCell::new() }
    }

    /// How many edges an element ever has.
    pub fn degree(&self, element: ElementId) -> usize {
        self.edges_at(element).len()
    }

    /// Further edges at the `involved` nodes, with their ends: those created closest to `moment`, and those of
    /// nodes with few edges first. The cost does not depend on the degrees.
    pub fn around(&self, involved: &[ElementId], moment: Moment) -> Vec<ElementId> {
        let mut candidates = Vec::new();
        for &node in involved {
            let edges = self.edges_at(node);
            let middle = edges.partition_point(|edge| self.history.element(*edge).created < moment);
            let mut near: Vec<usize> =
                (middle.saturating_sub(MOST_ADDED)..edges.len().min(middle + MOST_ADDED)).collect();
            near.retain(|index| !involved.contains(&edges[*index]));
            near.sort_by_key(|index| (index.abs_diff(middle), *index < middle));
            near.truncate(if edges.len() > HUB_DEGREE { MOST_AT_HUB } else { MOST_ADDED });
            candidates.extend(near.into_iter().map(|index| (edges.len(), edges[index])));
        }
        candidates.sort_by_key(|(degree, _)| *degree);
        let mut added = Vec::new();
        for (_, edge) in candidates {
            if added.len() < MOST_ADDED && !added.contains(&edge) {
                added.push(edge);
            }
        }
        let mut added = with_ends(self.history, added);
        added.retain(|element| !involved.contains(element));
        added
    }

    fn edges_at(&self, element: ElementId) -> &[ElementId] {
        let (nodes, edges) = self.incidences.get_or_init(|| {
            let ends = |edge| self.history.element(edge).ends.map(|(from, to)| [(from, edge), (to, edge)]);
            let mut all: Vec<_> = self.history.element_ids().filter_map(ends).flatten().collect();
            all.sort_unstable();
            all.dedup();
            all.into_iter().unzip()
        });
        &edges[nodes.partition_point(|node| *node < element)..nodes.partition_point(|node| *node <= element)]
    }
}

/// The elements and the ends of their edges, in order of creation and each once.
pub fn with_ends(history: &History, mut elements: Vec<ElementId>) -> Vec<ElementId> {
    let ends: Vec<_> = elements.iter().filter_map(|element| history.element(*element).ends).collect();
    elements.extend(ends.into_iter().flat_map(|(from, to)| [from, to]));
    elements.sort_unstable();
    elements.dedup();
    elements
}
