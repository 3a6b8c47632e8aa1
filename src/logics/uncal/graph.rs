//! Rooted graphs with labelled edges.

use std::ops::Range;

use super::label::Label;

/// The number of a node in its graph.
pub type Node = usize;

/// The number of an edge in its graph.
pub type EdgeId = usize;

/// An edge, as its source holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub label: Label,
    target: u32,
    origin: u32,
}

/// A graph. The edges of a node are given once, all together.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub root: Node,
    nodes: Vec<Range<u32>>,
    originals: Vec<u32>,
    edges: Vec<Edge>,
}

const NO_ORIGIN: u32 = u32::MAX;

impl Edge {
    /// An edge without an origin.
    pub fn new(label: Label, target: Node) -> Edge {
        Edge { label, target: target as u32, origin: NO_ORIGIN }
    }

    /// The same edge with this origin.
    pub fn with_origin(self, origin: Option<usize>) -> Edge {
        Edge { origin: origin.map_or(NO_ORIGIN, |origin| origin as u32), ..self }
    }

    /// The same edge, led to another node.
    pub fn with_target(self, target: Node) -> Edge {
        Edge { target: target as u32, ..self }
    }

    /// The node that it leads to.
    pub fn target(self) -> Node {
        self.target as Node
    }

    /// A number that the maker of a graph chose, and that evaluation hands on to what it makes of this edge.
    ///
    /// Readers put the edge's offset in the file here.
    pub fn origin(self) -> Option<usize> {
        (self.origin != NO_ORIGIN).then_some(self.origin as usize)
    }
}

impl Graph {
    /// The most nodes and edges that a graph may have together, so that their numbers fit into 32 bits.
    pub const MAX_SIZE: usize = 1 << 31;

    /// Adds a node that has no edges yet.
    pub fn add_node(&mut self) -> Node {
        self.originals.push(self.nodes.len() as u32);
        self.nodes.push(0..0);
        self.nodes.len() - 1
    }

    /// Adds a node that has no edges yet, and that a program makes of `original`.
    pub fn add_copy(&mut self, original: Node) -> Node {
        let copy = self.add_node();
        self.originals[copy] = self.originals[original];
        copy
    }

    /// The first node in the line of copies that ends in this one.
    pub fn original(&self, node: Node) -> Node {
        self.originals[node] as Node
    }

    /// Adds a node with these edges.
    pub fn add_record(&mut self, edges: impl IntoIterator<Item = Edge>) -> Node {
        let node = self.add_node();
        self.set_edges(node, edges);
        node
    }

    /// Gives a node its edges.
    pub fn set_edges(&mut self, node: Node, edges: impl IntoIterator<Item = Edge>) {
        let start = self.edges.len() as u32;
        self.edges.extend(edges);
        self.nodes[node] = start..self.edges.len() as u32;
    }

    /// How many nodes there are, reachable or not.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// How many edges there are, reachable or not.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The edge with this number.
    pub fn edge(&self, id: EdgeId) -> Edge {
        self.edges[id]
    }

    /// The numbers of the edges that leave a node.
    pub fn edge_ids(&self, node: Node) -> Range<EdgeId> {
        self.nodes[node].start as EdgeId..self.nodes[node].end as EdgeId
    }

    /// The edges that leave a node.
    pub fn edges(&self, node: Node) -> &[Edge] {
        &self.edges[self.edge_ids(node)]
    }

    /// Makes each edge's number its origin.
    pub fn number_origins(&mut self) {
        self.edges.iter_mut().zip(0..).for_each(|(edge, id)| edge.origin = id);
    }

    /// What the root reaches over the edges that are kept, renumbered breadth first. Origins stay.
    pub fn part(&self, keep: impl Fn(EdgeId) -> bool) -> Graph {
        let mut part = Graph::default();
        let mut numbers = vec![None; self.node_count()];
        numbers[self.root] = Some(0);
        let mut order = vec![self.root];
        while let Some(&node) = order.get(part.node_count()) {
            part.add_record(self.edge_ids(node).filter(|id| keep(*id)).map(|id| {
                let edge = self.edge(id);
                edge.with_target(*numbers[edge.target()].get_or_insert_with(|| {
                    order.push(edge.target());
                    order.len() - 1
                }))
            }));
        }
        part
    }
}
