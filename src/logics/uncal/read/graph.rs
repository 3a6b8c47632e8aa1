//! Reads graph files.

use super::tokens::{self, Names};
use crate::base::{Diagnostic, Source};
use crate::logics::uncal::graph::{Edge, Graph, Node};
use crate::logics::uncal::label::Alphabet;
use crate::syntax::Cursor;

/// Reads `root node [where (name = record)*]`.
pub fn read(source: &Source, alphabet: &mut Alphabet) -> Result<Graph, Diagnostic> {
    let cursor = &mut tokens::cursor(source)?;
    let mut reader = Reader { graph: Graph::default(), names: Names::new("node"), alphabet };
    cursor.expect("root")?;
    reader.graph.root = reader.node(cursor)?;
    tokens::declarations(cursor, |cursor| {
        let node = reader.names.declare(cursor, |_| reader.graph.add_node())?;
        reader.record(cursor, node)
    })?;
    reader.names.check_declared(source, &[])?;
    Ok(reader.graph)
}

struct Reader<'a> {
    graph: Graph,
    names: Names<'a>,
    alphabet: &'a mut Alphabet,
}

impl<'a> Reader<'a> {
    fn node(&mut self, cursor: &mut Cursor<'a>) -> Result<Node, Diagnostic> {
        if cursor.spelling().starts_with('"') {
            let help = format!(
                "data goes on an edge: write {{{}: {{}}}}",
                cursor.source().excerpt(cursor.span(), 40)
            );
            return Err(cursor.expected("a node").with_help(help));
        }
        if !cursor.is("{") {
            return self.names.mention(cursor, |_| self.graph.add_node());
        }
        let node = self.graph.add_node();
        self.record(cursor, node)?;
        Ok(node)
    }

    fn record(&mut self, cursor: &mut Cursor<'a>, node: Node) -> Result<(), Diagnostic> {
        let edges = tokens::list(cursor, ["{", "}"], |cursor| {
            let offset = cursor.span().start;
            let label = tokens::constant(cursor, self.alphabet)?;
            cursor.expect(":")?;
            Ok(Edge::new(label, self.node(cursor)?).with_origin(Some(offset)))
        })?;
        self.graph.set_edges(node, edges);
        Ok(())
    }
}
