//! The conditions after `assume`, read and written.
//!
//! ```text
//! any = all {"or" all}    all = unary {"and" unary}    unary = "not" unary | "(" any ")" | sum [comparison sum]
//! sum = product {("+" | "-") product}    product = factor {"*" factor}    factor = "-" factor | "(" sum ")" | atom
//! ```

use super::tokens::{self, DIALECT, spell_name, starts_line};
use crate::base::{Comparison, Diagnostic, Literal, Number, Source, Span, ValueSort};
use crate::graph::{Assumption, History, Quantity};
use crate::syntax::{Cursor, TokenKind};
use crate::trace::Folder;

/// Takes a condition on the unknowns that `folder` knows.
pub fn parse(cursor: &mut Cursor, folder: &Folder) -> Result<Assumption, Diagnostic> {
    let mut parser = Parser { cursor, folder, open_parentheses: 0 };
    let parsed = parser.any()?;
    parser.condition(parsed)
}

/// Assumes a condition that another format holds as a string.
pub fn assume_text(text: &str, folder: &mut Folder) -> Result<(), Diagnostic> {
    let source = Source::new("", text);
    let parsed = Cursor::new(&source, DIALECT).and_then(|mut cursor| {
        let assumption = parse(&mut cursor, folder)?;
        if cursor.at_end() { Ok(assumption) } else { Err(cursor.expected("the end of the assumption")) }
    });
    folder.assume(parsed.map_err(|error| folder.error(format!("in the assumption: {}", error.message())))?);
    Ok(())
}

/// A condition as `assume` takes it.
pub fn spell(assumption: &Assumption, history: &History) -> String {
    let operand = |part: &Assumption| match part {
        Assumption::All(parts) | Assumption::Any(parts) if !parts.is_empty() => {
            format!("({})", spell(part, history))
        }
        _ => spell(part, history),
    };
    match assumption {
        Assumption::Compare(left, comparison, right) => {
            let [left, right] = [left, right].map(|side| spell_term(side, 0, history));
            format!("{left} {} {right}", comparison.symbol())
        }
        Assumption::Not(inner) => format!("not {}", operand(inner)),
        Assumption::All(parts) if parts.is_empty() => "true".to_owned(),
        Assumption::Any(parts) if parts.is_empty() => "false".to_owned(),
        Assumption::All(parts) => parts.iter().map(operand).collect::<Vec<_>>().join(" and "),
        Assumption::Any(parts) => parts.iter().map(operand).collect::<Vec<_>>().join(" or "),
    }
}

fn spell_term(term: &Quantity, least_binding: u8, history: &History) -> String {
    let (left, symbol, right, binding) = match term {
        Quantity::Literal(literal) => return literal.to_string(),
        Quantity::Unknown(unknown) => return spell_name(&history.unknowns[unknown.0 as usize].name).into(),
        Quantity::Add(left, right) => (left, "+", right, 0),
        Quantity::Subtract(left, right) => (left, "-", right, 0),
        Quantity::Multiply(left, right) => (left, "*", right, 1),
    };
    let text = format!(
        "{} {symbol} {}",
        spell_term(left, binding, history),
        spell_term(right, binding + 1, history)
    );
    if binding < least_binding { format!("({text})") } else { text }
}

/// Parentheses may hold a term or a condition, so both are parsed alike and told apart where they are used.
enum Parsed {
    Term(Quantity, Span),
    Condition(Assumption, Span),
}

struct Parser<'a, 'source> {
    cursor: &'a mut Cursor<'source>,
    folder: &'a Folder,
    open_parentheses: usize,
}

impl Parser<'_, '_> {
    fn any(&mut self) -> Result<Parsed, Diagnostic> {
        self.joined("or", Assumption::Any, |parser| parser.joined("and", Assumption::All, Self::unary))
    }

    fn joined(
        &mut self,
        word: &str,
        join: fn(Vec<Assumption>) -> Assumption,
        part: fn(&mut Self) -> Result<Parsed, Diagnostic>,
    ) -> Result<Parsed, Diagnostic> {
        let (start, first) = (self.cursor.span(), part(self)?);
        if !self.cursor.is(word) {
            return Ok(first);
        }
        let mut parts = vec![self.condition(first)?];
        while self.cursor.eat(word) {
            let next = part(self)?;
            parts.push(self.condition(next)?);
        }
        Ok(Parsed::Condition(join(parts), self.cursor.since(start)))
    }

    fn unary(&mut self) -> Result<Parsed, Diagnostic> {
        let start = self.cursor.span();
        if self.cursor.eat("not") {
            self.cursor.enter()?;
            let inner = self.unary()?;
            self.cursor.leave();
            let negation = Assumption::Not(Box::new(self.condition(inner)?));
            return Ok(Parsed::Condition(negation, self.cursor.since(start)));
        }
        let left = self.sum()?;
        let Some(comparison) = self.cursor.eat_comparison() else { return Ok(left) };
        let right = self.sum()?;
        let (left, right, span) = (self.term(left)?, self.term(right)?, self.cursor.since(start));
        let (sort, other) = (self.sort_of(&left), self.sort_of(&right));
        if sort != other {
            return Err(self.error(span, format!("a {sort} cannot be compared with a {other}")));
        }
        if sort != ValueSort::Number && !comparison.is_equality() {
            return Err(self.error(span, format!("a {sort} has no order")).with_help("use `=` or `!=`"));
        }
        if self.cursor.eat_comparison().is_some() {
            let error = self.error(self.cursor.previous_span(), "comparisons cannot be chained".to_owned());
            return Err(error.with_help("write `a <= x and x <= b`"));
        }
        Ok(Parsed::Condition(Assumption::Compare(left, comparison, right), span))
    }

    fn sum(&mut self) -> Result<Parsed, Diagnostic> {
        self.chain(&["+", "-"], |parser| parser.chain(&["*"], Self::factor))
    }

    fn chain(
        &mut self,
        operators: &[&str],
        operand: fn(&mut Self) -> Result<Parsed, Diagnostic>,
    ) -> Result<Parsed, Diagnostic> {
        let (start, mut left, mut length) = (self.cursor.span(), operand(self)?, 0);
        // A `+` or `-` that starts a line is the next change.
        while (self.open_parentheses > 0 || !starts_line(self.cursor))
            && let Some(operator) = operators.iter().find(|operator| self.cursor.eat(operator))
        {
            self.cursor.enter()?;
            length += 1;
            let right = operand(self)?;
            let build = match *operator {
                "+" => Quantity::Add,
                "-" => Quantity::Subtract,
                _ => Quantity::Multiply,
            };
            left = Parsed::Term(build(self.number(left)?, self.number(right)?), self.cursor.since(start));
        }
        (0..length).for_each(|_| self.cursor.leave());
        Ok(left)
    }

    fn factor(&mut self) -> Result<Parsed, Diagnostic> {
        let start = self.cursor.span();
        self.cursor.enter()?;
        let parsed = if self.cursor.eat("(") {
            self.open_parentheses += 1;
            let inner = self.any()?;
            self.open_parentheses -= 1;
            self.cursor.expect(")")?;
            inner
        } else if self.cursor.peek_at(1).kind != TokenKind::Number && self.cursor.eat("-") {
            let (zero, inner) = (Quantity::Literal(Literal::Number(Number::ZERO)), self.factor()?);
            Parsed::Term(Quantity::Subtract(Box::new(zero), self.number(inner)?), self.cursor.since(start))
        } else {
            Parsed::Term(tokens::atom(self.cursor, self.folder)?, self.cursor.since(start))
        };
        self.cursor.leave();
        Ok(parsed)
    }

    fn condition(&self, parsed: Parsed) -> Result<Assumption, Diagnostic> {
        match parsed {
            Parsed::Condition(condition, _) => Ok(condition),
            Parsed::Term(Quantity::Literal(Literal::Bool(true)), _) => Ok(Assumption::All(Vec::new())),
            Parsed::Term(Quantity::Literal(Literal::Bool(false)), _) => Ok(Assumption::Any(Vec::new())),
            Parsed::Term(term, _) if self.sort_of(&term) == ValueSort::Bool => {
                Ok(Assumption::Compare(term, Comparison::Equal, Quantity::Literal(Literal::Bool(true))))
            }
            Parsed::Term(_, span) => Err(self.error(span, "expected a comparison, found a value".to_owned())),
        }
    }

    fn term(&self, parsed: Parsed) -> Result<Quantity, Diagnostic> {
        match parsed {
            Parsed::Term(term, _) => Ok(term),
            Parsed::Condition(_, span) => {
                Err(self.error(span, "expected a value, found a condition".to_owned()))
            }
        }
    }

    fn number(&self, parsed: Parsed) -> Result<Box<Quantity>, Diagnostic> {
        let (Parsed::Term(_, span) | Parsed::Condition(_, span)) = parsed;
        let term = self.term(parsed)?;
        match self.sort_of(&term) {
            ValueSort::Number => Ok(Box::new(term)),
            sort => Err(self.error(span, format!("arithmetic needs numbers, and this is a {sort}"))),
        }
    }

    fn sort_of(&self, term: &Quantity) -> ValueSort {
        match term {
            Quantity::Literal(literal) => literal.sort(),
            Quantity::Unknown(unknown) => self.folder.so_far().unknowns[unknown.0 as usize].sort.value_sort(),
            _ => ValueSort::Number,
        }
    }

    fn error(&self, span: Span, message: String) -> Diagnostic {
        self.cursor.source().error(span, message)
    }
}
