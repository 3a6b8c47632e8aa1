//! Parses terms.

use super::{Parsed, Parser};
use crate::base::{Function, Literal, Number};
use crate::mtgl::TotalKind;
use crate::mtgl::written::{Callee, Name, Operator, Shape, Term, Timing};
use crate::syntax::TokenKind;

/// Each unit in milliseconds.
const UNITS: [(&str, i128); 5] =
    [("ms", 1), ("s", 1000), ("min", 60_000), ("h", 3_600_000), ("d", 86_400_000)];

/// The words that start a total.
const TOTALS: [(&str, TotalKind); 5] = [
    ("count", TotalKind::Count),
    ("sum", TotalKind::Sum),
    ("min", TotalKind::Min),
    ("max", TotalKind::Max),
    ("avg", TotalKind::Average),
];

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Parsed<Term> {
        self.joined(&["+", "-"], |parser| parser.joined(&["*", "/"], |parser| parser.nested(Self::factor)))
    }

    pub(super) fn at_term(&self) -> bool {
        matches!(self.cursor.peek().kind, TokenKind::Number | TokenKind::Text(_))
            || self.at_name()
            || self.next_among(&["(", "-", "true", "false", "created"]).is_some()
            || TOTALS.iter().any(|(word, _)| self.cursor.is(word))
    }

    /// Operands joined from the left. Each operator deepens the tree, and so counts as nesting.
    fn joined(&mut self, signs: &[&'static str], operand: fn(&mut Self) -> Parsed<Term>) -> Parsed<Term> {
        let (start, mut levels) = (self.cursor.span(), 0);
        let mut left = operand(self)?;
        while let Some(sign) = self.next_among(signs) {
            self.cursor.advance();
            self.cursor.enter()?;
            levels += 1;
            let right = operand(self)?;
            let shape = match sign {
                "+" => Shape::Arithmetic(left.into(), Operator::Add, right.into()),
                "-" => Shape::Arithmetic(left.into(), Operator::Subtract, right.into()),
                "*" => Shape::Arithmetic(left.into(), Operator::Multiply, right.into()),
                _ => Shape::Call(Callee::Known(Function::Divide), vec![left, right]),
            };
            left = Term { shape, span: self.cursor.since(start) };
        }
        (0..levels).for_each(|_| self.cursor.leave());
        Ok(left)
    }

    fn factor(&mut self) -> Parsed<Term> {
        let start = self.cursor.span();
        let shape = if self.cursor.eat("(") {
            let inner = self.term()?;
            self.expect(")")?;
            inner.shape
        } else if self.cursor.eat("-") {
            let zero = Term { shape: Shape::Literal(Literal::Number(Number::ZERO)), span: start };
            Shape::Arithmetic(zero.into(), Operator::Subtract, self.nested(Self::factor)?.into())
        } else if self.cursor.eat("created") {
            Shape::Created(self.name_in_parentheses()?)
        } else if let Some((_, kind)) = TOTALS.iter().find(|(word, _)| self.cursor.eat(word)) {
            self.total(*kind)?
        } else if self.at_arguments() {
            self.call()?
        } else if self.at_name() {
            let name = self.name("a name")?;
            if self.cursor.eat(".") { Shape::Attribute(name, self.key()?) } else { Shape::Name(name) }
        } else {
            Shape::Literal(self.literal()?)
        };
        Ok(Term { shape, span: self.cursor.since(start) })
    }

    fn total(&mut self, mut kind: TotalKind) -> Parsed<Shape> {
        self.expect("(")?;
        if kind == TotalKind::Count && self.cursor.eat("distinct") {
            kind = TotalKind::Distinct;
        }
        let summand = (kind != TotalKind::Count).then(|| self.term().map(Box::new)).transpose()?;
        if summand.is_some() && !self.cursor.eat("for") {
            return Err(self
                .expected("`for`")
                .with_help("a total ranges over matches, as in `max(x.size for (x:File))`"));
        }
        let search = self.search(&[Timing::Past])?;
        self.expect(")")?;
        Ok(Shape::Total(kind, summand, search.into()))
    }

    /// A function with its arguments.
    fn call(&mut self) -> Parsed<Shape> {
        let name = self.name("a function")?;
        self.expect("(")?;
        let callee = match Function::named(&name.text) {
            Some(function) => Callee::Known(function),
            None if name.text == "working" => {
                let calendar = self.name("a calendar")?;
                self.expect(",")?;
                Callee::Working(calendar)
            }
            None => {
                let known = Vec::from_iter(Function::with_names().map(|it| it.name()).chain(["working"]));
                let error =
                    self.cursor.source().error(name.span, format!("unknown function `{}`", name.text));
                let help = format!(
                    "the functions are `{}`; a `define` is a formula, not a term",
                    known.join("`, `")
                );
                return Err(error.with_help(help).suggesting(&name.text, known));
            }
        };
        Ok(Shape::Call(callee, self.list_before(")", Self::term)?))
    }

    pub(super) fn name_in_parentheses(&mut self) -> Parsed<Name> {
        self.expect("(")?;
        let name = self.name("an element's name")?;
        self.expect(")")?;
        Ok(name)
    }

    fn literal(&mut self) -> Parsed<Literal> {
        let literal = match &self.cursor.peek().kind {
            TokenKind::Number => {
                return self.date()?.map_or_else(|| self.quantity(), Ok).map(Literal::Number);
            }
            TokenKind::Text(text) => Literal::Text(text.clone()),
            _ if self.cursor.is("true") => Literal::Bool(true),
            _ if self.cursor.is("false") => Literal::Bool(false),
            _ => return Err(self.expected("a term")),
        };
        self.cursor.advance();
        Ok(literal)
    }

    /// A number or fraction, with its unit if one touches it.
    fn quantity(&mut self) -> Parsed<Number> {
        let start = self.cursor.span();
        // `x / 2 / 3` is read from the left.
        let is_divisor = self.cursor.source().slice(self.cursor.previous_span()) == "/";
        let mut number = self.cursor.number()?;
        if !is_divisor && self.cursor.is("/") && self.cursor.peek_at(1).kind == TokenKind::Number {
            self.cursor.advance();
            let quotient = number.checked_div(&self.cursor.number()?);
            let span = self.cursor.since(start);
            number =
                quotient.ok_or_else(|| self.cursor.source().error(span, "this fraction divides by zero"))?;
        }
        if self.cursor.peek().kind != TokenKind::Word || !self.cursor.touches_previous() {
            return Ok(number);
        }
        match UNITS.iter().find(|(unit, _)| self.cursor.eat(unit)) {
            Some((_, milliseconds)) => Ok(&number * &Number::ratio(*milliseconds, 1000)),
            None => Err(self
                .error_here(&format!("unknown unit `{}`", self.cursor.spelling()))
                .with_help("the units are `ms`, `s`, `min`, `h` and `d`; add them up as in `1h + 30min`")),
        }
    }
}
