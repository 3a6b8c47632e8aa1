//! Reads a JSON document as a tree: keys are labels, arrays repeat a label, and scalars are data.
//!
//! It goes through the shared lexer, so that each edge knows its place, and repeated keys all stay.

use super::tokens;
use crate::base::{Diagnostic, Source};
use crate::logics::uncal::graph::{Edge, Graph, Node};
use crate::logics::uncal::label::{Alphabet, Label};
use crate::syntax::{Cursor, Dialect, TokenKind};

const DIALECT: Dialect =
    Dialect { symbols: &["{", "}", "[", "]", ":", ",", "-"], decimals: true, free_names: false };

/// The label for the members of an array that has no key: the whole document, or a member of another array.
const ITEM: &str = "item";

/// Reads one document.
pub fn read(source: &Source, alphabet: &mut Alphabet) -> Result<Graph, Diagnostic> {
    let cursor = &mut Cursor::new(source, DIALECT)?;
    let mut graph = Graph::default();
    let leaf = graph.add_node();
    let mut reader = Reader { graph, leaf, alphabet };
    reader.graph.root = reader.value(cursor)?;
    if !cursor.at_end() {
        return Err(cursor
            .expected("the end of the JSON document")
            .with_help("put several documents into one array"));
    }
    Ok(reader.graph)
}

struct Reader<'a> {
    graph: Graph,
    /// The target of all data edges.
    leaf: Node,
    alphabet: &'a mut Alphabet,
}

impl Reader<'_> {
    fn value(&mut self, cursor: &mut Cursor) -> Result<Node, Diagnostic> {
        let mut edges = Vec::new();
        if cursor.is("{") {
            tokens::list(cursor, ["{", "}"], |cursor| self.member(cursor, &mut edges))?;
        } else if cursor.is("[") {
            let label = self.alphabet.name(ITEM);
            edges = self.array(cursor, label)?;
        } else {
            let offset = cursor.span().start;
            edges.push(Edge::new(self.scalar(cursor)?, self.leaf).with_origin(Some(offset)));
        }
        Ok(self.graph.add_record(edges))
    }

    fn member(&mut self, cursor: &mut Cursor, edges: &mut Vec<Edge>) -> Result<(), Diagnostic> {
        let TokenKind::Text(key) = &cursor.peek().kind else {
            let error = cursor.expected("a JSON key in double quotes");
            let may_be_graph = cursor.peek().kind == TokenKind::Word;
            return Err(if may_be_graph {
                error.with_help("a graph file starts with `root`")
            } else {
                error
            });
        };
        if key.contains(char::is_control) {
            return Err(cursor
                .source()
                .error(cursor.span(), "a key with a control character cannot be a label"));
        }
        let label = self.alphabet.name(key);
        let offset = cursor.advance().span.start;
        cursor.expect(":")?;
        if cursor.is("[") {
            edges.extend(self.array(cursor, label)?);
        } else {
            edges.push(Edge::new(label, self.value(cursor)?).with_origin(Some(offset)));
        }
        Ok(())
    }

    fn array(&mut self, cursor: &mut Cursor, label: Label) -> Result<Vec<Edge>, Diagnostic> {
        tokens::list(cursor, ["[", "]"], |cursor| {
            let offset = cursor.span().start;
            Ok(Edge::new(label, self.value(cursor)?).with_origin(Some(offset)))
        })
    }

    /// A string's content, and any other scalar as it is spelled.
    fn scalar(&mut self, cursor: &mut Cursor) -> Result<Label, Diagnostic> {
        let start = cursor.span();
        let is_negative = cursor.eat("-");
        let spelling = cursor.source().slice(start.to(cursor.span()));
        let text = match &cursor.peek().kind {
            TokenKind::Number if !is_negative || cursor.touches_previous() => spelling,
            TokenKind::Text(text) if !is_negative => text,
            TokenKind::Word if ["true", "false", "null"].contains(&spelling) => spelling,
            _ => return Err(cursor.expected("a JSON value")),
        };
        let label = self.alphabet.data(text);
        cursor.advance();
        Ok(label)
    }
}
