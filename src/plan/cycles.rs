//! Which nodes can ever lie on a cycle: those that do if all edges are taken to be there at once.

use super::adjacency::Adjacency;
use crate::graph::{ElementId, History};

/// For each element, whether it is a node on a cycle of some edges, given by their sources and by their targets.
///
/// This is Kosaraju's search for strongly connected components.
pub(super) fn on_cycles(history: &History, forward: &Adjacency, backward: &Adjacency) -> Vec<bool> {
    let ends = |edge: &ElementId| history.element(*edge).ends;
    let (mut is_open, mut finished) = (vec![false; history.elements.len()], Vec::new());
    let mut stack = Vec::new();
    for root in history.element_ids().filter(|id| history.element(*id).ends.is_none()) {
        let mut next = Some(root);
        loop {
            if let Some(node) = next.filter(|node| !std::mem::replace(&mut is_open[node.0 as usize], true)) {
                stack.push((node, forward.at(node).entries().iter()));
            }
            let Some((node, edges)) = stack.last_mut() else { break };
            next = edges.next().and_then(ends).map(|(_, target)| target);
            if next.is_none() {
                finished.push(*node);
                stack.pop();
            }
        }
    }
    // Backwards from the node that finished last, exactly its component is reached.
    let mut is_on_cycle = vec![false; is_open.len()];
    for root in finished.into_iter().rev() {
        let mut waiting = Vec::from_iter(std::mem::take(&mut is_open[root.0 as usize]).then_some(root));
        while let Some(node) = waiting.pop() {
            for (source, _) in backward.at(node).entries().iter().filter_map(ends) {
                let is_new = std::mem::take(&mut is_open[source.0 as usize]);
                is_on_cycle[source.0 as usize] |= is_new || source == root;
                waiting.extend(is_new.then_some(source));
            }
        }
    }
    is_on_cycle
}
