//! Reads programs, and checks that they are nest-free.

use std::collections::{BTreeMap, BTreeSet};

use super::tokens;
use crate::base::{Diagnostic, Source, Span};
use crate::logics::uncal::label::{Alphabet, Label};
use crate::logics::uncal::program::{Expression, Function, Program};
use crate::syntax::{Cursor, TokenKind};

/// Reads the one expression of a program.
pub fn read_program(source: &Source, alphabet: &mut Alphabet) -> Result<Program, Diagnostic> {
    let cursor = &mut tokens::cursor(source)?;
    let (recursions, tested, markers) = Default::default();
    let mut reader = Reader { alphabet, recursions, tested, markers };
    let main = reader.expression(cursor, Scope { label: None, graph: "db", recursion: None })?;
    if !cursor.at_end() {
        return Err(cursor.expected("the end of the file"));
    }
    Ok(Program { main, recursions: reader.recursions, tested: reader.tested })
}

/// What an expression sees.
#[derive(Clone, Copy)]
struct Scope<'a> {
    label: Option<&'a str>,
    graph: &'a str,
    /// The `rec` whose markers it sees.
    recursion: Option<u32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Label,
    Graph,
}

struct Reader<'a> {
    alphabet: &'a mut Alphabet,
    recursions: Vec<Vec<Expression>>,
    tested: BTreeSet<Label>,
    /// The markers used in each `rec` that is still open, since their declarations may be yet to come.
    markers: Vec<(u32, Span)>,
}

impl Reader<'_> {
    fn expression(&mut self, cursor: &mut Cursor, scope: Scope) -> Result<Expression, Diagnostic> {
        match cursor.spelling() {
            "{" => self.record(cursor, scope),
            "if" => self.switch(cursor, scope),
            "rec" => self.recursion(cursor, scope),
            "&" => self.call(cursor, scope),
            "$" => scope.take(cursor, Kind::Graph).map(|()| Expression::Graph),
            _ => Err(cursor.expected("an expression")),
        }
    }

    fn record(&mut self, cursor: &mut Cursor, scope: Scope) -> Result<Expression, Diagnostic> {
        let fields = tokens::list(cursor, ["{", "}"], |cursor| {
            let label = if cursor.is("$") {
                scope.take(cursor, Kind::Label)?;
                None
            } else {
                Some(tokens::constant(cursor, self.alphabet)?)
            };
            cursor.expect(":")?;
            Ok((label, self.expression(cursor, scope)?))
        })?;
        Ok(Expression::Record(fields))
    }

    /// A chain of `else if` may be of any length: it counts as one level of nesting.
    fn switch(&mut self, cursor: &mut Cursor, scope: Scope) -> Result<Expression, Diagnostic> {
        cursor.enter()?;
        let mut cases = BTreeMap::new();
        while cursor.eat("if") {
            scope.take(cursor, Kind::Label)?;
            cursor.expect("=")?;
            if cursor.is("eps") || cursor.spelling().starts_with(['$', '"']) {
                return Err(cursor
                    .expected("a label")
                    .with_help("`if` cannot compare with `eps`, data or a variable"));
            }
            let label = tokens::name(cursor, self.alphabet)?;
            self.tested.insert(label);
            cursor.expect("then")?;
            let case = self.expression(cursor, scope)?;
            cases.entry(label).or_insert(case);
            cursor.expect("else")?;
        }
        let otherwise = self.expression(cursor, scope)?;
        cursor.leave();
        Ok(Expression::Switch(cases, Box::new(otherwise)))
    }

    fn recursion(&mut self, cursor: &mut Cursor, outer: Scope) -> Result<Expression, Diagnostic> {
        cursor.enter()?;
        let source = cursor.source();
        expect_all(cursor, &["rec", "(", "\\", "("])?;
        let (label, _) = variable(cursor)?;
        cursor.expect(",")?;
        let (graph, span) = variable(cursor)?;
        if label == graph {
            return Err(source.error(span, "the two variables of a `rec` need different names"));
        }
        expect_all(cursor, &[")", "."])?;

        let recursion = self.recursions.len();
        self.recursions.push(Vec::new());
        let inner = Scope { label: Some(label), graph, recursion: Some(recursion as u32) };
        let outer_markers = self.markers.len();
        let mut bodies = Vec::new();
        while bodies.is_empty() || cursor.eat(",") {
            let (body, span) = marker(cursor)?;
            if body as usize != bodies.len() {
                let message = format!("expected `&{}`, found `{}`", bodies.len() + 1, source.slice(span));
                return Err(source
                    .error(span, message)
                    .with_help("a `rec` declares `&1`, `&2`, ... in this order"));
            }
            cursor.expect(":=")?;
            bodies.push(self.expression(cursor, inner)?);
        }
        if !cursor.eat(")") {
            return Err(cursor.expected("`,` or `)`"));
        }
        if let Some((_, span)) =
            self.markers.drain(outer_markers..).find(|(body, _)| *body as usize >= bodies.len())
        {
            return Err(source.error(span, format!("this `rec` does not declare `{}`", source.slice(span))));
        }
        self.recursions[recursion] = bodies;

        cursor.expect("(")?;
        let argument = self.expression(cursor, Scope { recursion: None, ..outer })?;
        cursor.expect(")")?;
        cursor.leave();
        Ok(Expression::Call(Function { recursion: recursion as u32, body: 0 }, Box::new(argument)))
    }

    fn call(&mut self, cursor: &mut Cursor, scope: Scope) -> Result<Expression, Diagnostic> {
        let (body, span) = marker(cursor)?;
        let recursion = scope.recursion.ok_or_else(|| {
            let help = "markers stand in the bodies of a `rec`, and never in the argument of one";
            cursor.source().error(span, "no marker is in scope here").with_help(help)
        })?;
        self.markers.push((body, span));
        Ok(Expression::Call(Function { recursion, body }, Box::new(Expression::Graph)))
    }
}

impl Scope<'_> {
    /// Takes a variable, which must be the one of this kind.
    fn take(&self, cursor: &mut Cursor, wanted: Kind) -> Result<(), Diagnostic> {
        let (name, span) = variable(cursor)?;
        let kind =
            (name == self.graph).then_some(Kind::Graph).or((Some(name) == self.label).then_some(Kind::Label));
        let (problem, help) = match (kind, self.label) {
            _ if kind == Some(wanted) => return Ok(()),
            (Some(Kind::Graph), _) => {
                ("is a graph, not a label", "it can only stand as an expression".to_owned())
            }
            (Some(Kind::Label), _) => {
                ("is a label, not a graph", "it can only stand before `:` or after `if`".to_owned())
            }
            (None, None) => {
                ("is not in scope", "outside the bodies of a `rec` there is only `$db`".to_owned())
            }
            (None, Some(label)) => (
                "is not in scope",
                format!(
                    "a body sees only the variables of its own `rec`, here `${label}` and `${}`",
                    self.graph
                ),
            ),
        };
        Err(cursor.source().error(span, format!("`${name}` {problem}")).with_help(help))
    }
}

fn expect_all(cursor: &mut Cursor, spellings: &[&str]) -> Result<(), Diagnostic> {
    spellings.iter().try_for_each(|spelling| cursor.expect(spelling).map(drop))
}

/// Takes a variable, and returns its name without the `$`.
fn variable<'a>(cursor: &mut Cursor<'a>) -> Result<(&'a str, Span), Diagnostic> {
    let start = cursor.expect("$").map_err(|_| cursor.expected("a variable such as `$l`"))?;
    if !cursor.touches_previous() {
        return Err(cursor.source().error(start, "a name must follow `$` directly"));
    }
    Ok((tokens::identifier(cursor, "the name of a variable")?.0, cursor.since(start)))
}

/// Takes a marker, and returns the number of its body, counted from 0.
fn marker(cursor: &mut Cursor) -> Result<(u32, Span), Diagnostic> {
    let start = cursor.expect("&").map_err(|_| cursor.expected("a marker such as `&1`"))?;
    let digits = cursor.spelling();
    if cursor.peek().kind != TokenKind::Number || !cursor.touches_previous() || digits.starts_with('0') {
        return Err(cursor.source().error(start, "a number from 1 on must follow `&` directly"));
    }
    cursor.advance();
    // A number too large to parse is declared by no `rec`, and is refused as such.
    Ok((digits.parse().unwrap_or(u32::MAX) - 1, cursor.since(start)))
}
