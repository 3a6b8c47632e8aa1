//! A history as a Graphviz drawing.

use std::io::{self, Write};

use super::text::{spell_time, spell_value};
use crate::base::dot::quote;
use crate::graph::{ElementId, History};

/// Draws every element with its lifetime and its changes. Those that were deleted are dashed.
pub fn write_dot(history: &History, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph history {{\n  node [shape=box];")?;
    for id in history.element_ids() {
        let element = history.element(id);
        match element.ends {
            None => write!(out, "  n{}", id.0)?,
            Some((from, to)) => write!(out, "  n{} -> n{}", from.0, to.0)?,
        }
        let style = if element.deleted.is_some() { ", style=dashed" } else { "" };
        writeln!(out, " [label={}{style}];", quote(&label(history, id)))?;
    }
    writeln!(out, "}}")
}

fn label(history: &History, id: ElementId) -> String {
    let element = history.element(id);
    let time = |moment| spell_time(history, history.time(moment));
    let since =
        |moment| if moment == element.created { String::new() } else { format!("@{} ", time(moment)) };
    let mut lines = vec![
        format!("{}:{}", history.ids.get(element.id), history.type_of(id)),
        format!("[{}, {})", time(element.created), element.deleted.map_or("inf".to_owned(), time)),
    ];
    lines.extend(history.assignments_of(id).iter().map(|assignment| {
        let (key, value) = (
            history.symbols.text(assignment.key),
            spell_value(history, history.value_of(assignment).as_ref()),
        );
        format!("{}{key} = {value}", since(assignment.moment))
    }));
    let renames = history.renames_of(id).iter();
    lines.extend(
        renames.map(|rename| format!("{}renamed {}", since(rename.moment), history.ids.get(rename.id))),
    );
    lines.join("\n")
}
