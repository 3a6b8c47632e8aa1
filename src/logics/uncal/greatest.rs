//! The greatest inputs of a schema, each of which simulates every graph of its type.
//!
//! Programs are monotone under simulation, and whatever a conforming graph simulates conforms too. So if
//! any input has an output that fails, then a greatest one has.

use std::collections::BTreeSet;

use super::graph::{Edge, Graph};
use super::label::Label;
use super::program::Program;
use super::schema::Schema;
use crate::base::Exhausted;
use crate::base::budget::Meter;

/// What stands for all the labels that no file mentions, and for all data.
#[derive(Clone, Copy, Debug)]
pub struct StandIns {
    pub label: Label,
    pub data: Label,
}

/// The labels that an input needs where it may have any.
///
/// Only two things can make a label fail where an unmentioned one passes: an `if` that tests it, and a type
/// of the output that has both `*` and a field for it. The stand-in does for all other labels.
pub fn telling_labels(program: &Program, output: &Schema, stand_ins: StandIns) -> Vec<Label> {
    let open_types = output.atoms.iter().filter(|declaration| declaration.is_open);
    let fields = open_types.flat_map(|declaration| &declaration.fields).map(|(label, _)| *label);
    let mentioned: BTreeSet<Label> = fields.chain(program.tested.iter().copied()).collect();
    [stand_ins.label, stand_ins.data].into_iter().chain(mentioned).collect()
}

/// A graph whose node `n` is the greatest one of the atom `n`. One more node is the greatest of all.
pub fn greatest_graph(
    schema: &Schema,
    labels: &[Label],
    data: Label,
    meter: &mut Meter,
) -> Result<Graph, Exhausted> {
    let top = schema.atoms.len();
    let mut graph = Graph::default();
    for (atom, declaration) in schema.atoms.iter().enumerate() {
        let mut edges = Vec::new();
        for (label, alternatives) in &declaration.fields {
            edges.extend(alternatives.iter().map(|alternative| Edge::new(*label, *alternative)));
        }
        if declaration.is_open {
            let others = labels.iter().filter(|label| declaration.field(**label).is_none());
            edges.extend(others.map(|label| Edge::new(*label, top)));
        }
        if atom == Schema::DATA {
            edges.push(Edge::new(data, top));
        }
        edges.iter().try_for_each(|_| meter.step())?;
        if graph.edge_count() + edges.len() > Graph::MAX_SIZE {
            return Err(Exhausted::Memory);
        }
        graph.add_record(edges);
    }
    graph.add_record(labels.iter().map(|label| Edge::new(*label, top)));
    Ok(graph)
}
