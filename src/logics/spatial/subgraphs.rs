//! The distinct subgraphs of a graph.

use super::analysis::Size;
use super::graph::{Edge, Graph, copies};

/// Each subgraph of `graph` that has an admitted size, once. Of several copies the first ones are taken.
pub fn subgraphs(graph: &Graph, size: Size) -> impl Iterator<Item = Graph> {
    let edges: &[Edge] = graph.edges();
    let following = move |chosen: &Vec<usize>| {
        let mut chosen = chosen.clone();
        let mut next = chosen.last().map_or(0, |last| last + 1);
        while chosen.len() >= size.most
            || next == edges.len()
            || chosen.len() + edges.len() - next < size.least
        {
            next = copies(edges, edges[chosen.pop()?]).end;
        }
        chosen.push(next);
        Some(chosen)
    };
    std::iter::successors(Some(Vec::new()), following)
        .filter(move |chosen| size.admits(chosen.len()))
        .map(move |chosen| chosen.iter().map(|position| edges[*position]).collect())
}
