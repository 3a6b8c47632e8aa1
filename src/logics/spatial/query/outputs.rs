//! Sets of graphs, their unions and products, and the limits on them.

use std::collections::BTreeSet;

use crate::logics::spatial::graph::Graph;
use crate::logics::spatial::session::{Attempt, Session, limit};

/// The most graphs in a set.
const MAX_GRAPHS: usize = 10_000;

/// The value of a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outputs {
    Finite(BTreeSet<Graph>),
    /// It is infinite, or was computed from a set that is.
    Infinite,
}

impl Outputs {
    /// The empty set.
    pub const NONE: Outputs = Outputs::Finite(BTreeSet::new());

    /// The set of one graph.
    pub fn one(graph: Graph) -> Outputs {
        Outputs::Finite([graph].into())
    }

    /// Adds another set to this one.
    pub fn unite(&mut self, other: Outputs) -> Attempt<()> {
        match (&mut *self, other) {
            (Outputs::Finite(graphs), Outputs::Finite(more)) => {
                more.into_iter().try_for_each(|graph| insert(graphs, graph))?;
            }
            _ => *self = Outputs::Infinite,
        }
        Ok(())
    }

    /// The sums of one graph from each factor. None may have more than `max_edges` edges.
    pub fn product(factors: &[Outputs], max_edges: usize, session: &mut Session) -> Attempt<Outputs> {
        if factors.contains(&Outputs::NONE) {
            return Ok(Outputs::NONE);
        }
        // Factors that leave no choice are added up at once, which keeps a long product linear.
        let (mut common, mut choices) = (Vec::new(), Vec::new());
        for factor in factors {
            match factor {
                Outputs::Infinite => return Ok(Outputs::Infinite),
                Outputs::Finite(graphs) if graphs.len() == 1 => common.extend(graphs),
                Outputs::Finite(graphs) => choices.push(graphs),
            }
        }
        let mut sum = |graphs: &[&Graph]| -> Attempt<Graph> {
            let size = graphs.iter().map(|graph| graph.size()).sum();
            session.work(size)?;
            if size > max_edges {
                return Err(limit());
            }
            Ok(graphs.iter().flat_map(|graph| graph.edges()).copied().collect())
        };
        let mut sums = BTreeSet::from([sum(&common)?]);
        for choice in choices {
            for left in std::mem::take(&mut sums) {
                choice.iter().try_for_each(|right| insert(&mut sums, sum(&[&left, right])?))?;
            }
        }
        Ok(Outputs::Finite(sums))
    }
}

fn insert(graphs: &mut BTreeSet<Graph>, graph: Graph) -> Attempt<()> {
    graphs.insert(graph);
    if graphs.len() > MAX_GRAPHS { Err(limit()) } else { Ok(()) }
}
