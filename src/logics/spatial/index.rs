//! Finding the edges of a graph by label, source or target, and naming its subgraphs cheaply.

use std::cell::OnceCell;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Edge, Graph, Kind, Value, copies, difference, values_in};

/// An edge of which some positions are known.
pub type Pattern = [Option<Value>; 3];

/// A graph with look-up tables, each built when it is first needed.
pub struct Index {
    graph: Graph,
    tables: [OnceCell<Table>; 3],
    values: [OnceCell<Vec<Value>>; 2],
}

/// A subgraph of an indexed graph. Both lists are sorted, with copies repeated.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Without(Edges),
    Only(Edges),
}

/// A list of edges that is usually short.
pub type Edges = SmallVec<[Edge; 3]>;

/// The edges grouped by their value at one position, each group in sorted order.
struct Table {
    edges: Vec<Edge>,
    groups: FxHashMap<Value, Range<u32>>,
}

/// Up to this many edges, scanning beats building a table.
const SCAN_UP_TO: usize = 4;

impl Index {
    /// An index of `graph`.
    pub fn new(graph: Graph) -> Index {
        Index { graph, tables: Default::default(), values: Default::default() }
    }

    /// The whole graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// How many edges a part has.
    pub fn size(&self, part: &Part) -> usize {
        match part {
            Part::Without(removed) => self.graph.size() - removed.len(),
            Part::Only(edges) => edges.len(),
        }
    }

    /// A part as a graph of its own.
    pub fn extract(&self, part: &Part) -> Graph {
        match part {
            Part::Without(removed) => difference(self.graph.edges(), removed).collect(),
            Part::Only(edges) => edges.iter().copied().collect(),
        }
    }

    /// Whether a part has a copy of an edge.
    pub fn contains(&self, part: &Part, edge: Edge) -> bool {
        let present = copies(self.near(part, edge.map(Some)), edge).len();
        match part {
            Part::Without(removed) => present > copies(removed, edge).len(),
            Part::Only(_) => present > 0,
        }
    }

    /// [`Index::contains`] for an edge that the whole graph is known to have.
    pub fn keeps(&self, part: &Part, edge: Edge) -> bool {
        matches!(part, Part::Without(removed) if removed.binary_search(&edge).is_err())
            || self.contains(part, edge)
    }

    /// A short sorted list that includes every edge of `part` that fits `pattern`.
    pub fn near<'a>(&'a self, part: &'a Part, pattern: Pattern) -> &'a [Edge] {
        let group = |position: usize| pattern[position].map(|value| self.group(position, value));
        match part {
            Part::Only(edges) => edges,
            _ if self.graph.size() <= SCAN_UP_TO => self.graph.edges(),
            _ => {
                match ([group(1), group(2)].into_iter().flatten().min_by_key(|edges| edges.len()), pattern[0])
                {
                    (Some(edges), Some(label)) => {
                        let from = &edges[edges.partition_point(|edge| edge[0] < label)..];
                        &from[..from.partition_point(|edge| edge[0] == label)]
                    }
                    (edges, _) => edges.or_else(|| group(0)).unwrap_or(self.graph.edges()),
                }
            }
        }
    }

    /// A list that includes every value of one kind in `part`.
    pub fn values(&self, part: &Part, kind: Kind) -> Vec<Value> {
        if let Part::Only(edges) = part {
            return values_in(edges, kind).collect();
        }
        let collect = || {
            let mut values: Vec<Value> = values_in(self.graph.edges(), kind).collect();
            values.sort_unstable();
            values.dedup();
            values
        };
        self.values[kind as usize].get_or_init(collect).clone()
    }

    fn group(&self, position: usize, value: Value) -> &[Edge] {
        let table = self.tables[position].get_or_init(|| Table::new(self.graph.edges(), position));
        table.groups.get(&value).map_or(&[], |group| &table.edges[group.start as usize..group.end as usize])
    }
}

impl Table {
    fn new(sorted: &[Edge], position: usize) -> Table {
        let mut edges = sorted.to_vec();
        edges.sort_by_key(|edge| edge[position]);
        let mut groups = FxHashMap::default();
        let mut start = 0;
        for group in edges.chunk_by(|left, right| left[position] == right[position]) {
            let end = start + group.len() as u32;
            groups.insert(group[0][position], start..end);
            start = end;
        }
        Table { edges, groups }
    }
}

impl Part {
    /// The whole graph.
    pub fn all() -> Part {
        Part::Without(Edges::new())
    }

    /// The empty graph.
    pub fn nil() -> Part {
        Part::Only(Edges::new())
    }

    /// The part that has just these edges.
    pub fn only(edges: &[Edge]) -> Part {
        Part::Only(sorted(Edges::from_slice(edges)))
    }

    /// This part less some edges that it has.
    pub fn minus(&self, edges: &[Edge]) -> Part {
        match self {
            Part::Without(removed) => Part::Without(sorted(removed.iter().chain(edges).copied().collect())),
            Part::Only(kept) => Part::Only(difference(kept, &sorted(Edges::from_slice(edges))).collect()),
        }
    }
}

fn sorted(mut edges: Edges) -> Edges {
    edges.sort();
    edges
}

/// Whether an edge has the known positions of a pattern.
pub fn fits(edge: Edge, pattern: Pattern) -> bool {
    (0..3).all(|position| pattern[position].is_none_or(|value| value == edge[position]))
}
