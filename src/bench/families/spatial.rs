//! Families for `tempograph spatial`. The size is the number of edges.

use fastrand::Rng;
use serde_json::json;

use super::{Benchmark, Family, Request};
use crate::base::Verdict;

/// The families of this logic.
pub const FAMILIES: &[Family] = &[
    Family {
        name: "spatial-pattern",
        summary: "spatial: fixed patterns in a random graph; size counts edges, a fault is a forbidden triangle",
        generate: pattern,
    },
    Family {
        name: "spatial-reach",
        summary: "spatial: reachability in a random graph; size counts edges, a fault is a dead end",
        generate: reach,
    },
    Family {
        name: "spatial-routes",
        summary: "spatial: two edge-disjoint routes across two random meshes; size counts edges, a fault leaves one bridge",
        generate: routes,
    },
    Family {
        name: "spatial-grid",
        summary: "spatial: two edge-disjoint routes across two grids; size counts edges, a fault leaves one bridge",
        generate: grid,
    },
];

const SMALLEST: usize = 32;

const REACH: &str = "define reach[x, y]: x = y or exists z, label a. a(x, z) | reach[z, y]\n";

/// A graph under construction, whose nodes are `n0`, `n1` and so on.
struct Draft {
    random: Rng,
    edges: Vec<(&'static str, usize, usize)>,
}

/// Every edge but the planted ones goes from an even node to an odd one or back, so none closes a triangle.
fn pattern(request: &Request) -> Result<Benchmark, String> {
    let mut draft = Draft::new(request, 3)?;
    let pairs = request.size / 8;
    draft.edges.extend([("calls", 0, 1), ("reads", 1, 2), ("calls", 2, 3)]);
    for first in (0..request.violations).map(|fault| 2 * pairs + 3 * fault) {
        draft.edges.extend([
            ("calls", first, first + 1),
            ("reads", first + 1, first + 2),
            ("feeds", first + 2, first),
        ]);
    }
    while draft.edges.len() < request.size {
        let random = &mut draft.random;
        let (label, side) = (["calls", "reads", "feeds"][random.usize(..3)], random.usize(..2));
        draft.edges.push((label, 2 * random.usize(..pairs) + side, 2 * random.usize(..pairs) + 1 - side));
    }
    let questions = "check chain: exists x, y, z, u. calls(x, y) | reads(y, z) | calls(z, u) | true\n\
                     check no_triangle: forall x, y, z. not (calls(x, y) | reads(y, z) | feeds(z, x) | true)\n";
    Ok(draft.finish(questions, &[("chain", true), ("no_triangle", request.violations == 0)]))
}

/// A ring with random chords is strongly connected. Only the planted dead ends lead nowhere.
fn reach(request: &Request) -> Result<Benchmark, String> {
    let mut draft = Draft::new(request, 1)?;
    let nodes = request.size / 4;
    draft.edges.extend((0..nodes).map(|node| ("link", node, (node + 1) % nodes)));
    draft
        .edges
        .extend((0..request.violations).map(|fault| ("link", draft.random.usize(..nodes), nodes + fault)));
    draft.edges.push(("link", request.size, 0));
    draft.add_chords(0..nodes, request.size);
    let questions = format!(
        "{REACH}check across: reach[n0, n{}]\ncheck upstream: reach[n0, n{}]\n\
         check all_return: forall x, y. somewhere link(x, y) implies reach[y, n0]\n",
        nodes / 2,
        request.size
    );
    Ok(draft.finish(
        &questions,
        &[("across", true), ("upstream", false), ("all_return", request.violations == 0)],
    ))
}

/// Each half is a two-way ring with random chords, which has two edge-disjoint routes between any of its nodes.
fn routes(request: &Request) -> Result<Benchmark, String> {
    let mut draft = Draft::new(request, 0)?;
    let half = request.size / 8;
    for (first, edges) in [(0, request.size / 2), (half, request.size - 2)] {
        (0..half).for_each(|node| draft.add_both_ways(first + node, first + (node + 1) % half));
        draft.add_chords(first..first + half, edges);
    }
    Ok(draft.bridge(half, request.violations))
}

/// Each half is a two-way grid, as square as the size allows, with its first links doubled to make up the size.
fn grid(request: &Request) -> Result<Benchmark, String> {
    let mut draft = Draft::new(request, 0)?;
    let each = (request.size - 2) / 2;
    let width = (each / 4).isqrt().max(2);
    let half = width * ((each + 2 * width) / (4 * width - 2));
    for (first, node) in [0, half].into_iter().flat_map(|first| (0..half).map(move |node| (first, node))) {
        if node % width > 0 {
            draft.add_both_ways(first + node - 1, first + node);
        }
        if node >= width {
            draft.add_both_ways(first + node - width, first + node);
        }
    }
    draft.edges.extend_from_within(..request.size - 2 - draft.edges.len());
    Ok(draft.bridge(half, request.violations))
}

impl Draft {
    fn new(request: &Request, edges_per_fault: usize) -> Result<Draft, String> {
        if request.size < SMALLEST {
            return Err(format!("the size must be at least {SMALLEST}"));
        }
        if request.violations.saturating_mul(edges_per_fault) > request.size / 2 {
            return Err("the faults may take at most half of the edges".to_owned());
        }
        Ok(Draft { random: Rng::with_seed(request.seed), edges: Vec::new() })
    }

    fn add_both_ways(&mut self, one: usize, other: usize) {
        self.edges.extend([("link", one, other), ("link", other, one)]);
    }

    /// Adds random links among `nodes` until there are `total` edges.
    fn add_chords(&mut self, nodes: std::ops::Range<usize>, total: usize) {
        while self.edges.len() < total {
            self.edges.push(("link", self.random.usize(nodes.clone()), self.random.usize(nodes.clone())));
        }
    }

    /// Joins two halves by two bridges, and asks for two routes across. A fault turns one bridge around.
    fn bridge(mut self, half: usize, violations: usize) -> Benchmark {
        for is_faulty in [false, violations > 0] {
            let (near, far) = (self.random.usize(..half), self.random.usize(half..2 * half));
            self.edges.push(if is_faulty { ("link", far, near) } else { ("link", near, far) });
        }
        let questions = format!("{REACH}check two_routes: reach[n0, n{0}] | reach[n0, n{0}]\n", 2 * half - 1);
        self.finish(&questions, &[("two_routes", violations == 0)])
    }

    fn finish(mut self, questions: &str, verdicts: &[(&str, bool)]) -> Benchmark {
        self.random.shuffle(&mut self.edges);
        let graph = self
            .edges
            .iter()
            .map(|(label, source, target)| format!("{label}(n{source}, n{target})\n"))
            .collect();
        let expected = |(name, holds): &(&str, bool)| json!({"name": name, "verdict": Verdict::of(*holds)});
        Benchmark {
            files: vec![("questions.sl".to_owned(), questions.to_owned()), ("input.graph".to_owned(), graph)],
            arguments: ["spatial", "questions.sl", "--graph", "input.graph"].map(str::to_owned).to_vec(),
            expected: verdicts.iter().map(expected).collect(),
        }
    }
}
