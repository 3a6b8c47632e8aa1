//! Which types the variables of a pattern can have, by the type graph or by what the trace holds.

use std::collections::BTreeSet;

use super::{Census, Link, TypeGraph, Variable};

/// The names of node types, or of edge types.
pub type TypeSet<'a> = BTreeSet<&'a str>;

/// The types that there are, and how edges join them.
#[derive(Debug, Default)]
pub struct Schema<'a> {
    nodes: TypeSet<'a>,
    edges: TypeSet<'a>,
    /// Each an edge type with sources and targets, of which any two may be joined.
    joins: Vec<(&'a str, Vec<&'a str>, Vec<&'a str>)>,
}

impl<'a> Schema<'a> {
    /// What a type graph allows.
    pub fn declared(graph: &'a TypeGraph) -> Schema<'a> {
        let names = |names: &'a [String]| names.iter().map(String::as_str).collect();
        let joins = graph.edges.iter().map(|edge| (&*edge.name, names(&edge.sources), names(&edge.targets)));
        Schema {
            nodes: graph.nodes.iter().map(|node| node.name.as_str()).collect(),
            edges: graph.edges.iter().map(|edge| edge.name.as_str()).collect(),
            joins: joins.collect(),
        }
    }

    /// What a trace holds.
    pub fn observed(census: &'a Census) -> Schema<'a> {
        let of_kind = |is_edge| census.types.iter().filter(move |seen| seen.is_edge == is_edge);
        let name = |index: usize| census.types[index].name.as_str();
        let joins = census
            .joins
            .iter()
            .map(|join| (name(join.edge), vec![name(join.source)], vec![name(join.target)]));
        Schema {
            nodes: of_kind(false).map(|seen| seen.name.as_str()).collect(),
            edges: of_kind(true).map(|seen| seen.name.as_str()).collect(),
            joins: joins.collect(),
        }
    }

    /// All edge types, or all node types.
    pub fn types(&self, of_edges: bool) -> &TypeSet<'a> {
        if of_edges { &self.edges } else { &self.nodes }
    }

    /// The types that the targets of some types of edge can have, or their sources, or with `None` either end.
    pub fn ends(&self, edge_types: Option<&[String]>, of_targets: Option<bool>) -> TypeSet<'a> {
        let joins = self
            .joins
            .iter()
            .filter(|join| edge_types.is_none_or(|types| types.iter().any(|it| it == join.0)));
        let sides = joins.flat_map(|(_, sources, targets)| [(false, sources), (true, targets)]);
        sides
            .filter(|side| of_targets.is_none_or(|wanted| side.0 == wanted))
            .flat_map(|side| side.1)
            .copied()
            .collect()
    }

    /// Drops from `possible`, which has a set for each variable, the types that a pattern rules out.
    /// Returns the first link that no edge can match.
    pub fn narrow(
        &self,
        possible: &mut [TypeSet<'a>],
        types: &[(Variable, Vec<String>)],
        links: &[Link],
    ) -> Option<Link> {
        for (variable, allowed) in types {
            possible[variable.0 as usize].retain(|name| allowed.iter().any(|allowed| allowed == name));
        }
        // There and back, so that a type at either end of a path reaches the other.
        let mut impossible = None;
        for link in links.iter().chain(links.iter().rev()) {
            let [edge, from, to] = [link.edge, link.from, link.to].map(|variable| variable.0 as usize);
            let (mut edges, mut froms, mut tos) = (TypeSet::new(), TypeSet::new(), TypeSet::new());
            for (name, sources, targets) in self.joins.iter().filter(|join| possible[edge].contains(join.0)) {
                for (near, far) in
                    [(sources, targets), (targets, sources)].iter().take(2 - usize::from(link.directed))
                {
                    let near = near.iter().copied().filter(|name| possible[from].contains(name));
                    let far = far.iter().copied().filter(|name| possible[to].contains(name));
                    if near.clone().next().and(far.clone().next()).is_some() {
                        edges.insert(name);
                        froms.extend(near);
                        tos.extend(far);
                    }
                }
            }
            if edges.is_empty() {
                impossible.get_or_insert(*link);
            }
            (possible[edge], possible[from]) = (edges, froms);
            possible[to].retain(|name| tos.contains(name));
        }
        impossible
    }
}
