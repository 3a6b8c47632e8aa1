//! Linear terms, numbers and gaps.

use super::names::Meaning;
use super::{Parsed, Parser};
use crate::base::Number;
use crate::logics::intervals::linear::{Linear, ORIGIN, Unknown, whole};
use crate::logics::intervals::problem::Declared;
use crate::syntax::TokenKind;

/// The greatest number that a file may write.
const MAX_INTEGER: i128 = 1_000_000_000_000;

/// Conditions come before a relation's second operand, so until then the unknowns from this one on stand
/// for its four endpoints in ascending order.
const FIRST_STAND_IN: Unknown = Unknown::MAX - 3;

/// Each gap, with the positions of its later and its earlier endpoint.
const GAPS: [(&str, usize, usize); 6] =
    [("I", 1, 0), ("J", 2, 1), ("K", 3, 2), ("L", 2, 0), ("M", 3, 1), ("N", 3, 0)];

/// A term from a relation's conditions, now that its endpoints are known.
pub fn with_endpoints(term: &Linear, ascending: [Unknown; 4]) -> Linear {
    term.renamed(|unknown| {
        unknown.checked_sub(FIRST_STAND_IN).map_or(unknown, |position| ascending[position])
    })
}

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Parsed<Linear> {
        let (mut parts, mut constant) = (Vec::new(), Number::ZERO);
        let mut factor = if self.cursor.eat("-") { -1 } else { 1 };
        loop {
            if self.cursor.peek().kind == TokenKind::Number && self.cursor.is_at(1, "*") {
                factor *= self.integer()?;
                self.cursor.advance();
            }
            let (plus, minus, number) = self.part()?;
            parts.extend([(plus, factor), (minus, -factor)]);
            constant = &constant + &whole(factor * number);
            if self.cursor.is("*") {
                let help = "write the number first, as in `2 * len(A)`";
                return Err(self.error(self.cursor.span(), "only a number can be a factor").with_help(help));
            }
            factor = match () {
                () if self.cursor.eat("+") => 1,
                () if self.cursor.eat("-") => -1,
                () => return Ok(Linear::new(parts, constant)),
            };
        }
    }

    pub(super) fn integer(&mut self) -> Parsed<i128> {
        if self.cursor.peek().kind != TokenKind::Number {
            return Err(self.cursor.expected("a number"));
        }
        let span = self.cursor.advance().span;
        let value = self.text(span).parse().ok().filter(|value| *value <= MAX_INTEGER);
        value.ok_or_else(|| self.error(span, "this number is larger than the limit of 10^12"))
    }

    /// One part without its factor, as `plus - minus + number`.
    fn part(&mut self) -> Parsed<(Unknown, Unknown, i128)> {
        let word = self.cursor.spelling();
        if self.cursor.peek().kind == TokenKind::Number {
            return Ok((ORIGIN, ORIGIN, self.integer()?));
        }
        if matches!(word, "start" | "end" | "len") {
            self.cursor.advance();
            self.cursor.expect("(")?;
            let span = self.span()?;
            self.cursor.expect(")")?;
            return Ok(match word {
                "start" => (span.start, ORIGIN, 0),
                "end" => (span.end, ORIGIN, 0),
                _ => (span.end, span.start, 0),
            });
        }
        let part = match (GAPS.iter().find(|gap| gap.0 == word), self.meaning()) {
            (Some((_, later, earlier)), _) if self.in_conditions => {
                (FIRST_STAND_IN + later, FIRST_STAND_IN + earlier, 0)
            }
            (_, Some(Meaning::Constant(value))) => (ORIGIN, ORIGIN, value),
            (_, Some(Meaning::Declared(Declared::Parameter(unknown)))) => (unknown, ORIGIN, 0),
            (_, Some(Meaning::Declared(Declared::Interval(_) | Declared::Group(_)))) => {
                let help = format!("write `start({word})`, `end({word})` or `len({word})`");
                return Err(self.not_a("a term").with_help(help));
            }
            (Some(_), None) => {
                let help = "a gap has its name only in a relation's parentheses, as in `A before(J <= 5) B`";
                return Err(self.not_a("a term").with_help(help));
            }
            _ if word == "?" => return Err(self.misplaced_hole(self.cursor.span(), "inside a term")),
            _ => return Err(self.not_a("a term")),
        };
        self.cursor.advance();
        Ok(part)
    }
}
