//! Parses terms.

use super::{Parsed, Parser};
use crate::base::{Literal, Number};
use crate::mtgl::written::{Name, Operator, Shape, Term, Timing};
use crate::syntax::TokenKind;

/// Each unit in milliseconds.
const UNITS: [(&str, i128); 5] =
    [("ms", 1), ("s", 1000), ("min", 60_000), ("h", 3_600_000), ("d", 86_400_000)];

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Parsed<Term> {
        self.chain(&[("+", Operator::Add), ("-", Operator::Subtract)], |parser| {
            parser.chain(&[("*", Operator::Multiply)], |parser| parser.nested(Self::factor))
        })
    }

    pub(super) fn at_term(&self) -> bool {
        matches!(self.cursor.peek().kind, TokenKind::Number | TokenKind::Text(_))
            || self.at_name()
            || self.next_among(&["(", "-", "true", "false", "created", "count", "sum"]).is_some()
    }

    /// Operands joined from the left. Each operator deepens the tree, and so counts as nesting.
    fn chain(
        &mut self,
        operators: &[(&str, Operator)],
        operand: fn(&mut Self) -> Parsed<Term>,
    ) -> Parsed<Term> {
        let (start, mut levels) = (self.cursor.span(), 0);
        let mut left = operand(self)?;
        while let Some((_, operator)) = operators.iter().find(|(symbol, _)| self.cursor.eat(symbol)) {
            self.cursor.enter()?;
            levels += 1;
            let shape = Shape::Arithmetic(left.into(), *operator, operand(self)?.into());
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
        } else if let Some(word) = self.next_among(&["count", "sum"]) {
            self.total(word == "sum")?
        } else if self.at_name() {
            let name = self.name("a name")?;
            if self.cursor.eat(".") {
                Shape::Attribute(name, self.label("a key")?)
            } else {
                Shape::Name(name)
            }
        } else {
            Shape::Literal(self.literal()?)
        };
        Ok(Term { shape, span: self.cursor.since(start) })
    }

    fn total(&mut self, has_summand: bool) -> Parsed<Shape> {
        self.cursor.advance();
        self.expect("(")?;
        let summand = has_summand.then(|| self.term().map(Box::new)).transpose()?;
        if has_summand {
            self.expect("for")?;
        }
        let search = self.search(&[Timing::Past])?;
        self.expect(")")?;
        Ok(Shape::Total(summand, search.into()))
    }

    pub(super) fn name_in_parentheses(&mut self) -> Parsed<Name> {
        self.expect("(")?;
        let name = self.name("an element's name")?;
        self.expect(")")?;
        Ok(name)
    }

    fn literal(&mut self) -> Parsed<Literal> {
        let literal = match &self.cursor.peek().kind {
            TokenKind::Number => return self.quantity().map(Literal::Number),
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
        let mut number = self.cursor.number()?;
        if self.cursor.is("/") && self.cursor.peek_at(1).kind == TokenKind::Number {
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
