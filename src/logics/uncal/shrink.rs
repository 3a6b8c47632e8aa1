//! Cuts a failing input down until it needs every edge.
//!
//! Programs are monotone, so an edge that a graph needs is also needed by each failing part of that graph,
//! and one attempt for each edge is enough.

use rustc_hash::FxHashSet;

use super::clauses::Clauses;
use super::evaluate::apply;
use super::graph::{EdgeId, Graph};
use super::program::Program;
use super::schema::Schema;
use super::search::Search;
use crate::base::Exhausted;
use crate::base::budget::Meter;

/// A minimal part of `input` whose output does not conform, or `None` if the output of `input` conforms.
pub fn shrink(
    program: &Program,
    schema: &Schema,
    mut input: Graph,
    meter: &mut Meter,
) -> Result<Option<Graph>, Exhausted> {
    input.number_origins();
    let Some(mut failing) = failing_part(program, schema, &input, meter)? else { return Ok(None) };
    let mut needed = FxHashSet::default();
    while let Some(doubted) =
        (0..failing.edge_count()).find(|id| !needed.contains(&failing.edge(*id).origin()))
    {
        match failing_part(program, schema, &failing.part(|id| id != doubted), meter)? {
            Some(smaller) => failing = smaller,
            None => drop(needed.insert(failing.edge(doubted).origin())),
        }
    }
    Ok(Some(failing))
}

/// The part of `input` that gave rise to these edges of the output.
pub fn sources(input: &Graph, output: &Graph, edges: &[EdgeId]) -> Graph {
    let origins: FxHashSet<usize> = edges.iter().filter_map(|id| output.edge(*id).origin()).collect();
    input.part(|id| input.edge(id).origin().is_some_and(|origin| origins.contains(&origin)))
}

/// If the output fails, the part of the input that one reason for it rests on.
fn failing_part(
    program: &Program,
    schema: &Schema,
    input: &Graph,
    meter: &mut Meter,
) -> Result<Option<Graph>, Exhausted> {
    let output = apply(program, input.clone(), meter)?;
    let search = Search::run(Clauses::new(&output, &[output.root], schema, &[], meter)?, meter)?;
    Ok(search.failing_edges().map(|edges| sources(input, &output, &edges)))
}
