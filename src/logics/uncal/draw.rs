//! Draws a counterexample for Graphviz.

use std::io::{self, Write};

use super::validate::Counterexample;
use crate::base::dot::quote;

/// Writes the input and its output side by side. Roots are ringed, and offending edges are red.
pub fn draw(counterexample: &Counterexample, out: &mut dyn Write) -> io::Result<()> {
    let Counterexample { input, output, offences, alphabet, .. } = counterexample;
    writeln!(out, "digraph counterexample {{")?;
    writeln!(out, "  graph [fontname=\"Helvetica\", color=gray, margin=20, nodesep=0.5];")?;
    writeln!(out, "  node [shape=circle, label=\"\", width=0.15, style=filled, fillcolor=gray];")?;
    writeln!(out, "  edge [fontname=\"Helvetica\", fontsize=11];")?;
    for (name, graph, offences) in [("input", input, &[][..]), ("output", output, offences)] {
        writeln!(out, "  subgraph cluster_{name} {{\n    label={};", quote(name))?;
        writeln!(out, "    {name}{} [shape=doublecircle];", graph.root)?;
        for node in 0..graph.node_count() {
            for id in graph.edge_ids(node) {
                let edge = graph.edge(id);
                let mut label = format!(" {}", alphabet.spelling(edge.label));
                let mut style = "";
                for offence in offences.iter().filter(|offence| offence.edge == id) {
                    label += &format!("\n (not in {})", offence.type_name);
                    style = ", color=red, fontcolor=red, penwidth=2";
                }
                writeln!(
                    out,
                    "    {name}{node} -> {name}{} [label={}{style}];",
                    edge.target(),
                    quote(&label)
                )?;
            }
        }
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}
