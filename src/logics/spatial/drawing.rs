//! Witness splits for Graphviz.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::report::{Edges, Finding, Report};
use crate::base::dot::quote;

/// The palette of Okabe and Ito, which people with colour blindness can tell apart, less its yellow.
const COLOURS: [(&str, &str); 7] = [
    ("#0072b2", "blue"),
    ("#d55e00", "red"),
    ("#009e73", "green"),
    ("#cc79a7", "pink"),
    ("#e69f00", "orange"),
    ("#56b4e9", "sky blue"),
    ("#000000", "black"),
];

/// Writes one graph with a box for each `check` that has a split, and a colour for each part.
pub fn draw(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph splits {{\n  rankdir=LR;")?;
    for (number, answer) in report.results.iter().enumerate() {
        if let Finding::Decided { split, .. } = &answer.finding
            && !split.is_empty()
        {
            draw_split(number, answer.name, split, out)?;
        }
    }
    writeln!(out, "}}")
}

fn draw_split(number: usize, name: &str, split: &[Edges], out: &mut dyn Write) -> io::Result<()> {
    let colours = || (1..).zip(COLOURS.iter().cycle()).zip(split);
    let legend: Vec<String> =
        colours().map(|((part, (_, colour)), _)| format!("part {part}: {colour}")).collect();
    writeln!(
        out,
        "  subgraph cluster_{number} {{\n    label={};",
        quote(&format!("{name}\n{}", legend.join(", ")))
    )?;
    let mut nodes: FxHashMap<&str, usize> = FxHashMap::default();
    for ((_, (colour, _)), edges) in colours() {
        for [label, source, target] in edges {
            for node in [source, target] {
                if !nodes.contains_key(node) {
                    writeln!(out, "    n{number}_{} [label={}];", nodes.len(), quote(node))?;
                    nodes.insert(node, nodes.len());
                }
            }
            let style =
                format!("label={}, color=\"{colour}\", fontcolor=\"{colour}\", penwidth=2", quote(label));
            writeln!(out, "    n{number}_{} -> n{number}_{} [{style}];", nodes[source], nodes[target])?;
        }
    }
    writeln!(out, "  }}")
}
