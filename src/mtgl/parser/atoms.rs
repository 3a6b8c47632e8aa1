//! Parses comparisons and tests, and tells them from the formulas that start alike.

use super::formulas::{BINDERS, PREFIXES};
use super::{Parsed, Parser};
use crate::base::{Comparison, Function};
use crate::mtgl::written::{Callee, Form, Term};
use crate::syntax::TokenKind;

/// What can follow a term, beside a comparison. The last row is only there to be refused with a hint.
#[rustfmt::skip]
const AFTER_TERM: [&str; 13] = [
    "+", "-", "*", "/", "in", "is", "starts", "ends", "contains", "matches",
    "==", "<>", "=~",
];

impl Parser<'_> {
    /// A constant, `alive`, a comparison or a test.
    pub(super) fn atom(&mut self) -> Parsed<Form> {
        if let Some(word) = self.next_among(&["true", "false"]).filter(|_| !self.continues_term(1)) {
            self.cursor.advance();
            return Ok(Form::Constant(word == "true"));
        }
        if self.cursor.eat("alive") {
            return self.name_in_parentheses().map(Form::Alive);
        }
        if !self.at_term() {
            return Err(self.expected("a formula"));
        }
        let left = self.term()?;
        let Some(comparison) = self.cursor.eat_comparison() else { return self.test(left) };
        let right = self.term()?;
        if Comparison::ALL.iter().any(|next| self.cursor.is(next.symbol())) {
            return Err(self.error_here("comparisons do not chain").with_help("write `a < b and b < c`"));
        }
        Ok(Form::Compare(left.into(), comparison, right.into()))
    }

    /// The test that follows a term.
    fn test(&mut self, tested: Term) -> Parsed<Form> {
        if self.cursor.eat("is") {
            let is_null = !self.cursor.eat("not");
            self.expect("null")?;
            return Ok(Form::Null(tested.into(), is_null));
        }
        if self.cursor.eat("in") {
            if self.cursor.eat("[") {
                let options = self.separated(",", Self::term)?;
                self.expect("]")?;
                return Ok(Form::Among(tested.into(), options));
            }
            let help = "write `x in [1, 2]` for a list of values, or `t in NAME` for a calendar's hours";
            let calendar = self.name("`[` or a calendar").map_err(|error| error.with_help(help))?;
            return Ok(Form::Test(Callee::InHours(calendar), vec![tested]));
        }
        let callee = match self.next_among(&["starts", "ends", "contains", "matches"]) {
            Some("starts") => Callee::Known(Function::StartsWith),
            Some("ends") => Callee::Known(Function::EndsWith),
            Some("contains") => Callee::Known(Function::Contains),
            Some(_) => Callee::Matches,
            None => return Err(self.no_formula(&tested)),
        };
        self.cursor.advance();
        if matches!(callee, Callee::Known(Function::StartsWith | Function::EndsWith)) {
            self.expect("with")?;
        }
        Ok(Form::Test(callee, vec![tested, self.term()?]))
    }

    fn no_formula(&self, term: &Term) -> crate::base::Diagnostic {
        let written = self.cursor.source().excerpt(term.span, 40);
        let error = self.expected("a comparison");
        if self.cursor.is("not") {
            return error.with_help(format!("`not` goes first, as in `not {written} in [1, 2]`"));
        }
        let error = error.suggesting(&written, PREFIXES.into_iter().chain(BINDERS));
        let help = format!("a term is no formula; to test a Boolean, write `{written} = true`");
        if error.help().is_some() { error } else { error.with_help(help) }
    }

    /// Whether the call of a definition is next. That of a function is followed by more of its comparison.
    pub(super) fn at_call(&self) -> bool {
        self.at_arguments() && !self.continues_term(self.past_group(1))
    }

    /// Whether a name with arguments is next.
    pub(super) fn at_arguments(&self) -> bool {
        // A space and a colon in the parentheses tell a misspelt quantifier, which has a better message.
        let at_pattern = self.cursor.is_at(2, ":") || self.cursor.is_at(3, ":");
        self.at_name() && self.cursor.is_at(1, "(") && !at_pattern
    }

    /// Whether a parenthesis is next that holds a formula, not the start of a term.
    pub(super) fn at_group(&self) -> bool {
        self.cursor.is("(") && !self.continues_term(self.past_group(0))
    }

    /// How far ahead the token is that follows the parentheses which open `ahead`.
    fn past_group(&self, ahead: usize) -> usize {
        let (mut depth, mut ahead) = (1usize, ahead + 1);
        // An interval may open with one kind of bracket and close with the other.
        while depth > 0 && self.cursor.peek_at(ahead).kind != TokenKind::End {
            depth += usize::from(self.cursor.is_at(ahead, "(") || self.cursor.is_at(ahead, "["));
            depth -= usize::from(self.cursor.is_at(ahead, ")") || self.cursor.is_at(ahead, "]"));
            ahead += 1;
        }
        ahead
    }

    fn continues_term(&self, ahead: usize) -> bool {
        let comparisons = Comparison::ALL.map(Comparison::symbol);
        comparisons.iter().chain(&AFTER_TERM).any(|next| self.cursor.is_at(ahead, next))
    }
}
