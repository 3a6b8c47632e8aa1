//! Graphs as multisets of labelled edges.

use std::cmp::Ordering;
use std::rc::Rc;

use crate::graph::Symbol;

/// The two kinds of value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Label,
}

/// A name or a label: a string of the input, or one of the infinitely many that it does not spell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);

/// A label, a source and a target.
pub type Edge = [Value; 3];

/// The kind of each position in an [`Edge`].
pub const KINDS: [Kind; 3] = [Kind::Label, Kind::Name, Kind::Name];

/// A multiset of edges, sorted, with copies repeated. Cloning is cheap.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Graph(Rc<[Edge]>);

impl Value {
    const FIRST_FRESH: u32 = 1 << 31;

    /// The value with this number among those that have no spelling.
    pub fn fresh(number: u32) -> Value {
        Value(Value::FIRST_FRESH + number)
    }

    /// Its spelling, unless it is fresh.
    pub fn symbol(self) -> Option<Symbol> {
        (self.0 < Value::FIRST_FRESH).then_some(Symbol(self.0))
    }

    /// Whether it has no spelling.
    pub fn is_fresh(self) -> bool {
        self.symbol().is_none()
    }
}

impl From<Symbol> for Value {
    fn from(symbol: Symbol) -> Value {
        Value(symbol.0)
    }
}

impl Graph {
    /// Its edges in order.
    pub fn edges(&self) -> &[Edge] {
        &self.0
    }

    /// How many edges it has, counting copies.
    pub fn size(&self) -> usize {
        self.0.len()
    }
}

/// By size first, since the graphs of one set often share a long prefix.
impl Ord for Graph {
    fn cmp(&self, other: &Graph) -> Ordering {
        (self.size(), &self.0).cmp(&(other.size(), &other.0))
    }
}

impl PartialOrd for Graph {
    fn partial_cmp(&self, other: &Graph) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromIterator<Edge> for Graph {
    fn from_iter<I: IntoIterator<Item = Edge>>(edges: I) -> Graph {
        let mut edges: Vec<Edge> = edges.into_iter().collect();
        edges.sort();
        Graph(edges.into())
    }
}

/// The values of one kind in some edges, with repeats.
pub fn values_in(edges: &[Edge], kind: Kind) -> impl Iterator<Item = Value> {
    edges.iter().flat_map(move |edge| if kind == Kind::Label { &edge[..1] } else { &edge[1..] }).copied()
}

/// Each edge of a list once, if its copies stand together.
pub fn distinct(edges: &[Edge]) -> impl Iterator<Item = Edge> {
    edges.chunk_by(Edge::eq).map(|copies| copies[0])
}

/// Where the copies of an edge stand in a sorted list.
pub fn copies(sorted: &[Edge], edge: Edge) -> std::ops::Range<usize> {
    sorted.partition_point(|other| *other < edge)..sorted.partition_point(|other| *other <= edge)
}

/// The difference of two sorted multisets, of which the first contains the second.
pub fn difference(whole: &[Edge], removed: &[Edge]) -> impl Iterator<Item = Edge> {
    let mut removed = removed.iter().peekable();
    whole.iter().filter(move |edge| removed.next_if_eq(edge).is_none()).copied()
}
