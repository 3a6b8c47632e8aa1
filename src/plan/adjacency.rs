//! The edges of a class, by the node at one side.

use rustc_hash::FxHashMap;

use super::postings::{Postings, Run};
use crate::base::Lists;
use crate::graph::{ElementId, History};

/// The ends at which an adjacency list files an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Incidence {
    Source,
    Target,
    Both,
}

/// A list of edges for each node that has some.
#[derive(Debug)]
pub struct Adjacency {
    side: Incidence,
    /// The nodes that had edges when it was built. Their lists come first, in the same order.
    first: Ranks,
    /// The lists of the nodes that have got their first edge since.
    later: FxHashMap<ElementId, u32>,
    postings: Postings,
}

/// A set of elements that tells of each how many come before it. It takes two bits for each element of the history.
#[derive(Debug)]
struct Ranks {
    /// For each 32 elements: a bit for each that is in the set, and how many earlier ones are.
    blocks: Vec<(u32, u32)>,
    count: u32,
}

impl Adjacency {
    /// Files some edges, which are in order of creation.
    pub fn new(history: &History, side: Incidence, edges: &[ElementId]) -> Adjacency {
        let mut filed = Vec::with_capacity(edges.len());
        for edge in history.visit(edges) {
            side.nodes(history, edge).for_each(|node| filed.push((node.0, edge)));
        }
        let first = Ranks::new(history.elements.len(), filed.iter().map(|(node, _)| *node));
        filed.iter_mut().for_each(|(node, _)| *node = first.of(*node).expect("the node is in the set"));
        let postings = Lists::grouped(first.count as usize, &filed).into();
        Adjacency { side, first, later: FxHashMap::default(), postings }
    }

    /// Takes note of an edge that is new or has been deleted.
    pub fn take(&mut self, history: &History, edge: ElementId) {
        for node in self.side.nodes(history, edge) {
            let next = self.first.count + self.later.len() as u32;
            let list = self.first.of(node.0).unwrap_or_else(|| *self.later.entry(node).or_insert(next));
            self.postings.take(history, list, edge);
        }
    }

    /// The edges at a node.
    #[inline]
    pub fn at(&self, node: ElementId) -> Run<'_> {
        let list = self.first.of(node.0).or_else(|| self.later.get(&node).copied());
        list.map_or_else(|| self.postings.nothing(), |list| self.postings.list(list))
    }

    /// The most edges at one node.
    pub fn longest(&self) -> usize {
        self.postings.longest()
    }
}

impl Incidence {
    /// The nodes at which an edge is filed, each once.
    #[inline]
    fn nodes(self, history: &History, edge: ElementId) -> impl Iterator<Item = ElementId> + use<> {
        let (source, target) = history.element(edge).ends.unzip();
        match self {
            Incidence::Source => source.into_iter().chain(None),
            Incidence::Target => target.into_iter().chain(None),
            Incidence::Both => source.into_iter().chain(target.filter(|_| source != target)),
        }
    }
}

impl Ranks {
    /// The set of some numbers below `end`.
    fn new(end: usize, numbers: impl Iterator<Item = u32>) -> Ranks {
        let (mut blocks, mut count) = (vec![(0_u32, 0); end.div_ceil(32)], 0);
        numbers.for_each(|number| blocks[number as usize / 32].0 |= 1 << (number % 32));
        for (bits, before) in &mut blocks {
            (*before, count) = (count, count + bits.count_ones());
        }
        Ranks { blocks, count }
    }

    /// How many of the set's numbers are less than one of them.
    #[inline]
    fn of(&self, number: u32) -> Option<u32> {
        let ((bits, before), bit) = (self.blocks.get(number as usize / 32)?, 1 << (number % 32));
        (bits & bit != 0).then(|| before + (bits & (bit - 1)).count_ones())
    }
}
