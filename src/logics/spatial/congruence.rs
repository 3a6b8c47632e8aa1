//! Whether two graphs are equal up to a renaming of their hidden nodes, which are their fresh values.
//!
//! Hidden nodes tie edges into components, which are paired off one by one. Within a pair, nodes are
//! coloured by their surroundings; where that leaves a choice, one node is pinned to each candidate in
//! turn. Colours are hashes, so they only guide the search: the renaming that it ends with is verified.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Edge, Graph, Value};
use super::session::{Attempt, Session};

type Colours = FxHashMap<Value, u64>;

/// Whether some bijection between their hidden nodes makes the graphs equal.
pub fn are_congruent(left: &Graph, right: &Graph, session: &mut Session) -> Attempt<bool> {
    let mut unpaired: FxHashMap<Vec<u64>, Vec<(Graph, Colours)>> = FxHashMap::default();
    for component in components(right) {
        let colours = refine(&component, Colours::default(), session)?;
        unpaired.entry(palette(&component, &colours)).or_default().push((component, colours));
    }
    // Congruence is an equivalence, so any congruent partner is as good as another.
    'components: for component in components(left) {
        let colours = refine(&component, Colours::default(), session)?;
        let candidates = unpaired.entry(palette(&component, &colours)).or_default();
        for (position, (other, other_colours)) in candidates.iter().enumerate() {
            if has_renaming([&component, other], [&colours, other_colours], session)? {
                candidates.swap_remove(position);
                continue 'components;
            }
        }
        return Ok(false);
    }
    Ok(unpaired.values().all(Vec::is_empty))
}

fn hidden_ends(edge: &Edge) -> impl Iterator<Item = Value> {
    edge[1..].iter().copied().filter(|node| node.is_fresh())
}

fn components(graph: &Graph) -> Vec<Graph> {
    let edges = graph.edges();
    let mut touching: FxHashMap<Value, Vec<usize>> = FxHashMap::default();
    for (position, edge) in edges.iter().enumerate() {
        hidden_ends(edge).for_each(|node| touching.entry(node).or_default().push(position));
    }
    let mut is_placed = vec![false; edges.len()];
    let component = |first: usize| {
        let (mut members, mut waiting) = (Vec::new(), vec![first]);
        while let Some(position) = waiting.pop() {
            if !std::mem::replace(&mut is_placed[position], true) {
                members.push(edges[position]);
                waiting.extend(
                    hidden_ends(&edges[position]).filter_map(|node| touching.remove(&node)).flatten(),
                );
            }
        }
        (!members.is_empty()).then(|| members.into_iter().collect())
    };
    (0..edges.len()).filter_map(component).collect()
}

fn has_renaming(graphs: [&Graph; 2], colours: [&Colours; 2], session: &mut Session) -> Attempt<bool> {
    if palette(graphs[0], colours[0]) != palette(graphs[1], colours[1]) {
        return Ok(false);
    }
    let [left, right] = colours.map(|colours| {
        let mut nodes: Vec<(u64, Value)> = colours.iter().map(|(node, colour)| (*colour, *node)).collect();
        nodes.sort_unstable();
        nodes
    });
    // Pairing the nodes off in order is right if the colours differ, and often where they do not.
    let renaming: FxHashMap<Value, Value> =
        left.iter().zip(&right).map(|(from, to)| (from.1, to.1)).collect();
    let renamed =
        graphs[0].edges().iter().map(|edge| edge.map(|value| *renaming.get(&value).unwrap_or(&value)));
    if left.len() == right.len() && renamed.collect::<Graph>() == *graphs[1] {
        return Ok(true);
    }
    let ambiguous = left.chunk_by(|a, b| a.0 == b.0).filter(|class| class.len() > 1);
    let Some(&[(colour, node), ..]) = ambiguous.min_by_key(|class| class.len()) else { return Ok(false) };
    let pin = |side: usize, node: Value, session: &mut Session| {
        let mut pinned = colours[side].clone();
        pinned.insert(node, hash(colour));
        refine(graphs[side], pinned, session)
    };
    session.enter()?;
    let pinned = pin(0, node, session)?;
    let mut found = false;
    for (_, candidate) in right.iter().filter(|(other, _)| *other == colour) {
        found = found || has_renaming(graphs, [&pinned, &pin(1, *candidate, session)?], session)?;
    }
    session.leave();
    Ok(found)
}

/// Recolours each hidden node by its edges until that tells no more nodes apart.
fn refine(graph: &Graph, mut colours: Colours, session: &mut Session) -> Attempt<Colours> {
    let mut classes = 0;
    loop {
        session.work(graph.size() * 8)?;
        let mut next = Colours::default();
        for edge in graph.edges() {
            for position in (1..3).filter(|position| edge[*position].is_fresh()) {
                let colour = next.entry(edge[position]).or_default();
                *colour = colour.wrapping_add(hash((position, edge_colour(edge, &colours))));
            }
        }
        colours = next;
        let count = colours.values().collect::<FxHashSet<_>>().len();
        if count <= std::mem::replace(&mut classes, count) {
            return Ok(colours);
        }
    }
}

/// The colours of all edges, which congruent graphs share.
fn palette(graph: &Graph, colours: &Colours) -> Vec<u64> {
    let mut palette: Vec<u64> = graph.edges().iter().map(|edge| edge_colour(edge, colours)).collect();
    palette.sort_unstable();
    palette
}

fn edge_colour(edge: &Edge, colours: &Colours) -> u64 {
    hash((edge.map(|value| (value.symbol(), colours.get(&value))), edge[1] == edge[2]))
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}
