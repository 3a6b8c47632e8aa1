//! Queries and transducers.

use super::{Declared, Parsed, Parser, innermost};
use crate::logics::spatial::program::{Query, Recursion, Scope, Transducer};

impl<'a> Parser<'a> {
    pub(super) fn query(&mut self) -> Parsed<Query> {
        Ok(joined(self.list("|", Parser::query_operand)?, Query::Compose))
    }

    /// Reads the `separator` and body of a `transducer` or `mu`.
    pub(super) fn recursion(&mut self, name: &'a str, separator: &str) -> Parsed<usize> {
        self.cursor.expect(separator)?;
        let index = self.program.recursions.len();
        self.program.recursions.push(Recursion { scope: self.scope(), ..Recursion::default() });
        self.open_recursions.push((name, index));
        self.program.recursions[index].body = self.transducer()?;
        self.open_recursions.pop();
        Ok(index)
    }

    fn query_operand(&mut self) -> Parsed<Query> {
        if self.at_edge() {
            Ok(Query::Edge(self.edge(Parser::atom)?))
        } else if self.cursor.eat("nil") {
            Ok(Query::Compose(Vec::new()))
        } else if self.cursor.eat("(") {
            let query = self.nested(Parser::query)?;
            self.cursor.expect(")").map(|_| query)
        } else if self.cursor.eat("apply") {
            let transducer = self.nested(Parser::transducer)?;
            self.cursor.expect("to")?;
            Ok(Query::Apply(transducer.into(), self.nested(Parser::query)?.into()))
        } else if self.cursor.eat("from") {
            self.nested(Parser::selection)
        } else if let Some(lambda) = innermost(&self.lambdas, self.cursor.spelling()) {
            self.cursor.advance();
            Ok(Query::Bound(lambda))
        } else {
            self.declared_graph().map(Query::Graph)
        }
    }

    fn selection(&mut self) -> Parsed<Query> {
        let source = self.query()?.into();
        self.cursor.expect("match")?;
        let (variables, (condition, select)) = self.binder(|parser| {
            let condition = parser.formula()?;
            parser.cursor.expect("select")?;
            Ok((condition, parser.query()?.into()))
        })?;
        Ok(Query::From { source, variables, condition, select })
    }

    fn transducer(&mut self) -> Parsed<Transducer> {
        Ok(joined(self.list("or", Parser::pipeline)?, Transducer::Or))
    }

    fn pipeline(&mut self) -> Parsed<Transducer> {
        let stage = |parser: &mut Self| {
            Ok(joined(parser.list("|", Parser::transducer_operand)?, Transducer::Compose))
        };
        Ok(joined(self.list("then", stage)?, Transducer::Then))
    }

    fn transducer_operand(&mut self) -> Parsed<Transducer> {
        if self.cursor.eat("{") {
            let guard = self.nested(Parser::formula)?;
            self.cursor.expect("=>")?;
            let output = self.nested(Parser::query)?;
            self.cursor.expect("}").map(|_| Transducer::Guarded(guard, output))
        } else if self.cursor.eat("id") {
            Ok(Transducer::Identity)
        } else if self.cursor.eat("(") {
            let transducer = self.nested(Parser::transducer)?;
            self.cursor.expect(")").map(|_| transducer)
        } else if self.cursor.eat("exists") {
            let (variables, body) = self.nested(|parser| parser.binder(Parser::transducer))?;
            Ok(Transducer::Exists(self.scope(), variables, body.into()))
        } else if self.cursor.eat("lambda") {
            let (name, lambda) = (self.identifier("a name for the graph")?.0, self.program.lambdas);
            self.program.lambdas += 1;
            self.cursor.expect(".")?;
            self.lambdas.push((name, lambda));
            let body = self.nested(Parser::transducer)?;
            self.lambdas.pop();
            Ok(Transducer::Lambda(lambda, body.into()))
        } else if self.cursor.eat("mu") {
            let (name, _) = self.identifier("a name for the recursion")?;
            Ok(Transducer::Call(self.nested(|parser| parser.recursion(name, "."))?, false))
        } else {
            self.named_transducer()
        }
    }

    fn named_transducer(&mut self) -> Parsed<Transducer> {
        let (name, span) = self.identifier("a transducer")?;
        if let Some(recursion) = innermost(&self.open_recursions, name) {
            self.program.recursions[recursion].is_recursive = true;
            return Ok(Transducer::Call(recursion, true));
        }
        let recursion =
            self.look_up(name, span, "transducer", &self.open_recursions, |declared| match declared {
                Declared::Transducer(recursion) => Some(recursion),
                _ => None,
            })?;
        Ok(Transducer::Call(recursion, false))
    }

    fn scope(&self) -> Scope {
        Scope {
            variables: self.variables.iter().map(|(_, variable)| *variable).collect(),
            lambdas: self.lambdas.iter().map(|(_, lambda)| *lambda).collect(),
        }
    }
}

fn joined<T>(mut operands: Vec<T>, join: fn(Vec<T>) -> T) -> T {
    if operands.len() == 1 { operands.remove(0) } else { join(operands) }
}
