//! The moves that matter for one question of reachability, and a maximum flow over them.

use std::collections::VecDeque;

use crate::smt::Term;

/// The moves that lie on some walk from the start to a first goal. The start is the node [`START`], and
/// all goals are [`GOAL`]. No move enters the one or leaves the other.
pub struct Crossings {
    pub nodes: usize,
    pub moves: Vec<Crossing>,
}

/// A move between two numbered nodes.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub from: usize,
    pub to: usize,
    /// Whether the subgraph has its edge.
    pub present: Term,
    /// How many copies of the edge it can have.
    pub copies: usize,
}

/// The node at which routes start.
pub const START: usize = 0;
/// The node at which routes end.
pub const GOAL: usize = 1;

/// As many edge-disjoint routes as were wanted, or as there are.
pub struct DisjointRoutes {
    /// The moves that they make.
    pub used: Crossings,
    /// If there are too few: the presence of each edge in a smallest cut, which every route must cross.
    pub bottleneck: Option<Vec<Term>>,
}

impl Crossings {
    /// Looks for `wanted` routes by shortest augmenting paths.
    pub fn disjoint_routes(&self, wanted: usize) -> DisjointRoutes {
        let mut touching = vec![Vec::new(); self.nodes];
        for (position, step) in self.moves.iter().enumerate() {
            touching[step.from].push(position);
            touching[step.to].push(position);
        }
        let (mut load, mut bottleneck) = (vec![0; self.moves.len()], None);
        for _ in 0..wanted {
            let came_by = self.search_residue(&touching, &load);
            if came_by[GOAL].is_none() {
                let is_inside = |node: usize| node == START || came_by[node].is_some();
                let cut = self.moves.iter().filter(|step| is_inside(step.from) && !is_inside(step.to));
                bottleneck = Some(cut.map(|step| step.present).collect());
                break;
            }
            let mut node = GOAL;
            while let Some(position) = came_by[node] {
                let Crossing { from, to, .. } = self.moves[position];
                (node, load[position]) =
                    if to == node { (from, load[position] + 1) } else { (to, load[position] - 1) };
            }
        }
        let moves =
            self.moves.iter().zip(load).filter(|(_, load)| *load > 0).map(|(step, _)| *step).collect();
        DisjointRoutes { used: Crossings { nodes: self.nodes, moves }, bottleneck }
    }

    /// For each other node that the start reaches, along moves with a copy to spare and against those
    /// with a load, the move by which it does.
    fn search_residue(&self, touching: &[Vec<usize>], load: &[usize]) -> Vec<Option<usize>> {
        let mut came_by = vec![None; self.nodes];
        let mut waiting = VecDeque::from([START]);
        while let Some(node) = waiting.pop_front() {
            for &position in &touching[node] {
                let Crossing { from, to, copies, .. } = self.moves[position];
                let (next, is_open) =
                    if from == node { (to, load[position] < copies) } else { (from, load[position] > 0) };
                if is_open && next != START && came_by[next].is_none() {
                    came_by[next] = Some(position);
                    waiting.push_back(next);
                }
            }
        }
        came_by
    }
}
