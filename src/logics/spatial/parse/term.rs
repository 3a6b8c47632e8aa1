//! Graph terms and graph files.

use super::{Parsed, Parser, innermost};
use crate::base::Source;
use crate::logics::spatial::graph::{Edge, Graph, Kind, Value};
use crate::logics::spatial::input::Input;

/// Reads edges that white space or `|` separates.
pub fn graph_file(source: &Source) -> Parsed<Input> {
    let mut parser = Parser::new(source)?;
    let mut edges = Vec::new();
    let mut needs_more = false;
    while needs_more || !parser.cursor.at_end() {
        if parser.at_edge() {
            edges.push(parser.edge(|parser, _| parser.constant())?);
        } else if !parser.cursor.eat("nil") {
            return Err(parser.cursor.expected("an edge such as `link(a, b)`"));
        }
        needs_more = parser.cursor.eat("|");
    }
    Ok(Input { graph: edges.into_iter().collect(), symbols: parser.program.symbols })
}

/// A term as far as it is read.
#[derive(Default)]
struct Draft<'a> {
    may_hide: bool,
    edges: Vec<Edge>,
    hidden_in_scope: Vec<(&'a str, Value)>,
    hidden_count: u32,
}

impl<'a> Parser<'a> {
    /// Reads a term. Each `local` variable becomes a fresh value of its own.
    pub(super) fn graph_term(&mut self, may_hide: bool) -> Parsed<Graph> {
        let mut draft = Draft { may_hide, ..Draft::default() };
        self.term(&mut draft)?;
        Ok(draft.edges.into_iter().collect())
    }

    fn term(&mut self, draft: &mut Draft<'a>) -> Parsed<()> {
        loop {
            if self.at_edge() {
                let edge = self.edge(|parser, kind| parser.term_value(kind, &draft.hidden_in_scope))?;
                draft.edges.push(edge);
            } else if self.cursor.eat("local") {
                self.nested(|parser| parser.local(draft))?;
            } else if self.cursor.eat("(") {
                self.nested(|parser| parser.term(draft))?;
                self.cursor.expect(")")?;
            } else if !self.cursor.eat("nil") {
                return Err(self.cursor.expected("an edge or `nil`"));
            }
            if !self.cursor.eat("|") {
                return Ok(());
            }
        }
    }

    fn local(&mut self, draft: &mut Draft<'a>) -> Parsed<()> {
        if !draft.may_hide {
            return Err(self.error(self.cursor.previous_span(), "`local` is allowed only in `congruent`"));
        }
        let outer = draft.hidden_in_scope.len();
        for (name, _) in self.list(",", |parser| parser.identifier("a node to hide"))? {
            draft.hidden_in_scope.push((name, Value::fresh(draft.hidden_count)));
            draft.hidden_count += 1;
        }
        self.cursor.expect(".")?;
        self.term(draft)?;
        draft.hidden_in_scope.truncate(outer);
        Ok(())
    }

    fn term_value(&mut self, kind: Kind, hidden: &[(&str, Value)]) -> Parsed<Value> {
        let name = self.cursor.spelling();
        match innermost(hidden, name) {
            None => self.constant(),
            Some(_) if kind == Kind::Label => Err(self
                .wrong_kind(kind)
                .with_help(format!("only nodes can be hidden; \"{name}\" is a label"))),
            Some(node) => {
                self.cursor.advance();
                Ok(node)
            }
        }
    }
}
