//! Writes a graph file that is bisimilar to a graph, and easy to read.

use rustc_hash::FxHashSet;

use super::graph::{Graph, Node};
use super::label::{Alphabet, Label};

/// A node with one incoming edge is written in place if it takes no more bytes than this.
const WIDEST_IN_PLACE: usize = 60;

/// A longer record gets a line for each edge.
const WIDEST_LINE: usize = 100;

/// The part of a graph that its root reaches, as a graph file.
pub fn print(graph: &Graph, alphabet: &Alphabet) -> String {
    let reachable = graph.part(|_| true);
    let graph = without_eps(&reachable).map_or(reachable, |direct| direct.part(|_| true));
    let mut incoming = vec![0_usize; graph.node_count()];
    (0..graph.edge_count()).for_each(|id| incoming[graph.edge(id).target()] += 1);

    // Nodes are in breadth-first order, so one with a single incoming edge comes after that edge's source.
    let mut in_place: Vec<Option<usize>> =
        (0..graph.node_count()).map(|node| graph.edges(node).is_empty().then_some(2)).collect();
    for node in (1..graph.node_count()).rev().filter(|node| incoming[*node] == 1) {
        let widths = graph
            .edges(node)
            .iter()
            .map(|edge| in_place[edge.target()].map(|width| alphabet.spelling(edge.label).len() + width + 4));
        let width = widths.sum::<Option<usize>>().filter(|width| *width <= WIDEST_IN_PLACE);
        in_place[node] = in_place[node].or(width);
    }

    let named: Vec<Node> = (0..graph.node_count()).filter(|node| in_place[*node].is_none()).collect();
    let printer = Printer { graph: &graph, alphabet, named: &named };
    let lone_root = (named.len() <= 1 && incoming[0] == 0).then(|| printer.record(0));
    if let Some(record) = lone_root.filter(|record| record.len() <= WIDEST_LINE) {
        return format!("root {record}\n");
    }
    let mut text = "root n0 where\n".to_owned();
    for (number, node) in named.iter().enumerate() {
        let fields = printer.fields(*node);
        text += &if fields.len() == 1
            || fields.iter().map(|field| field.len() + 2).sum::<usize>() <= WIDEST_LINE
        {
            format!("  n{number} = {{{}}}\n", fields.join(", "))
        } else {
            format!("  n{number} = {{\n    {}\n  }}\n", fields.join(",\n    "))
        };
    }
    text
}

struct Printer<'a> {
    graph: &'a Graph,
    alphabet: &'a Alphabet,
    /// The nodes that get a name, in ascending order.
    named: &'a [Node],
}

impl Printer<'_> {
    fn record(&self, node: Node) -> String {
        format!("{{{}}}", self.fields(node).join(", "))
    }

    fn fields(&self, node: Node) -> Vec<String> {
        let fields = self.graph.edges(node).iter().map(|edge| {
            let label = self.alphabet.spelling(edge.label);
            match self.named.binary_search(&edge.target()) {
                Ok(number) => format!("{label}: n{number}"),
                Err(_) => format!("{label}: {}", self.record(edge.target())),
            }
        });
        fields.collect()
    }
}

/// The graph with its `eps` edges replaced by what they lead to, and without parallel twins.
///
/// That can square its size, so this gives up once the work is out of proportion.
fn without_eps(graph: &Graph) -> Option<Graph> {
    let mut work_left = 100_000 + 16 * graph.edge_count();
    let mut direct = Graph::default();
    direct.root = graph.root;
    let mut is_wanted = vec![false; graph.node_count()];
    is_wanted[graph.root] = true;
    (0..graph.edge_count())
        .map(|id| graph.edge(id))
        .for_each(|edge| is_wanted[edge.target()] |= edge.label != Label::EPS);

    for (node, is_wanted) in is_wanted.into_iter().enumerate() {
        let (mut edges, mut seen) = (Vec::new(), FxHashSet::default());
        let mut waiting: Vec<_> = graph.edges(node).iter().rev().filter(|_| is_wanted).collect();
        while let Some(edge) = waiting.pop() {
            work_left = work_left.checked_sub(1)?;
            match (seen.insert((edge.label, edge.target())), edge.label) {
                (false, _) => {}
                (true, Label::EPS) => waiting.extend(graph.edges(edge.target()).iter().rev()),
                (true, _) => edges.push(*edge),
            }
        }
        direct.add_record(edges);
    }
    Some(direct)
}
