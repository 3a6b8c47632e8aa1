//! The moves that a reachability recursion can make in a graph, and breadth-first search over them.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::logics::spatial::graph::{Edge, Value};

/// A way to cross an edge. Its ends are numbers of nodes.
#[derive(Clone, Copy)]
pub struct Move {
    pub from: usize,
    pub to: usize,
    pub edge: Edge,
}

/// Moves between densely numbered nodes.
#[derive(Default)]
pub struct Network {
    numbers: FxHashMap<Value, usize>,
    /// By number, the name of each node.
    pub names: Vec<Value>,
    pub moves: Vec<Move>,
    /// By node, the positions in `moves` of those that leave it, and of those that enter it.
    pub leaving: Vec<Vec<usize>>,
    pub entering: Vec<Vec<usize>>,
}

/// The result of a search: for each node, how it was first reached.
pub struct Tree(Vec<u32>);

const UNREACHED: u32 = u32::MAX;
const ROOT: u32 = u32::MAX - 1;

impl Network {
    /// Adds a move across `edge`.
    pub fn add(&mut self, from: Value, to: Value, edge: Edge) {
        let (from, to) = (self.intern(from), self.intern(to));
        self.leaving[from].push(self.moves.len());
        self.entering[to].push(self.moves.len());
        self.moves.push(Move { from, to, edge });
    }

    /// The number of a node, if some move touches it.
    pub fn number(&self, name: Value) -> Option<usize> {
        self.numbers.get(&name).copied()
    }

    /// Searches from `roots`, along or against the moves that are `usable`.
    pub fn search(&self, roots: &[usize], forwards: bool, usable: impl Fn(usize) -> bool) -> Tree {
        let mut tree = vec![UNREACHED; self.names.len()];
        roots.iter().for_each(|root| tree[*root] = ROOT);
        let mut waiting: VecDeque<usize> = roots.iter().copied().collect();
        while let Some(node) = waiting.pop_front() {
            for &position in if forwards { &self.leaving[node] } else { &self.entering[node] } {
                let next = if forwards { self.moves[position].to } else { self.moves[position].from };
                if tree[next] == UNREACHED && usable(position) {
                    tree[next] = position as u32;
                    waiting.push_back(next);
                }
            }
        }
        Tree(tree)
    }

    /// The moves of a shortest route from `start` to one of `goals`.
    pub fn route(&self, start: usize, goals: &[usize], usable: impl Fn(usize) -> bool) -> Option<Vec<Move>> {
        let tree = self.search(goals, false, usable);
        let from = |node: usize| self.moves.get(tree.0[node] as usize).copied();
        tree.reaches(start).then(|| std::iter::successors(from(start), |last| from(last.to)).collect())
    }

    fn intern(&mut self, name: Value) -> usize {
        *self.numbers.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.leaving.push(Vec::new());
            self.entering.push(Vec::new());
            self.names.len() - 1
        })
    }
}

impl Tree {
    /// Whether the search came to a node.
    pub fn reaches(&self, node: usize) -> bool {
        self.0[node] != UNREACHED
    }
}
