//! The graph of the command line: from a graph file, or from a trace at one time.

use super::graph::Graph;
use super::parse;
use crate::base::{Diagnostic, Source};
use crate::graph::{ElementId, History, Moment, Symbols};

/// A graph and the spellings of its values.
#[derive(Debug)]
pub struct Input {
    pub(super) graph: Graph,
    pub(super) symbols: Symbols,
}

impl Input {
    /// Reads a graph file.
    pub fn parse(source: &Source) -> Result<Input, Diagnostic> {
        parse::graph_file(source)
    }

    /// The edges that are alive once the changes of `moment` are made, with the ids of that time.
    pub fn snapshot(history: &History, moment: Moment) -> Input {
        let mut symbols = Symbols::default();
        let edge = |id: ElementId| {
            let element = history.element(id);
            let is_alive = element.created <= moment && element.deleted.is_none_or(|end| moment < end);
            let (source, target) = element.ends.filter(|_| is_alive)?;
            let texts = [history.type_of(id), history.id_at(source, moment), history.id_at(target, moment)];
            Some(texts.map(|text| symbols.intern(text).into()))
        };
        let graph = history.element_ids().filter_map(edge).collect();
        Input { graph, symbols }
    }
}
