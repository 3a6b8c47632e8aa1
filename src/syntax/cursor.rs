//! A position in a token list, with what recursive-descent parsers need.

use super::lexer::{Dialect, Token, TokenKind, tokenize};
use crate::base::limits::MAX_NESTING;
use crate::base::{Comparison, Diagnostic, Number, Source, Span};

/// Walks over the tokens of one source.
pub struct Cursor<'a> {
    source: &'a Source,
    tokens: Vec<Token>,
    position: usize,
    depth: usize,
}

impl<'a> Cursor<'a> {
    /// A cursor at the first token.
    pub fn new(source: &'a Source, dialect: Dialect) -> Result<Cursor<'a>, Diagnostic> {
        Ok(Cursor { source, tokens: tokenize(source, dialect)?, position: 0, depth: 0 })
    }

    /// The source being read.
    pub fn source(&self) -> &'a Source {
        self.source
    }

    /// The next token.
    pub fn peek(&self) -> &Token {
        self.peek_at(0)
    }

    /// The token `ahead` places after the next one.
    pub fn peek_at(&self, ahead: usize) -> &Token {
        &self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    /// The span of the next token.
    pub fn span(&self) -> Span {
        self.peek().span
    }

    /// The spelling of the next token.
    pub fn spelling(&self) -> &'a str {
        self.source.slice(self.span())
    }

    /// The span of the token taken last.
    pub fn previous_span(&self) -> Span {
        self.tokens[self.position.saturating_sub(1)].span
    }

    /// The span from `start` to the token taken last.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.previous_span())
    }

    /// Whether no space lies between the token taken last and the next.
    pub fn touches_previous(&self) -> bool {
        self.position > 0 && self.previous_span().end == self.span().start
    }

    /// Whether all tokens are taken.
    pub fn at_end(&self) -> bool {
        self.peek().kind == TokenKind::End
    }

    /// Takes the next token.
    pub fn advance(&mut self) -> Token {
        let token = self.peek().clone();
        self.position += usize::from(!self.at_end());
        token
    }

    /// Whether the next token is this keyword or symbol.
    pub fn is(&self, spelling: &str) -> bool {
        self.is_at(0, spelling)
    }

    /// Whether the token `ahead` places after the next one is this keyword or symbol.
    pub fn is_at(&self, ahead: usize, spelling: &str) -> bool {
        let token = self.peek_at(ahead);
        matches!(token.kind, TokenKind::Word | TokenKind::Symbol) && self.source.slice(token.span) == spelling
    }

    /// Takes the next token if it is this keyword or symbol.
    pub fn eat(&mut self, spelling: &str) -> bool {
        let found = self.is(spelling);
        self.position += usize::from(found);
        found
    }

    /// Takes this keyword or symbol, or fails.
    pub fn expect(&mut self, spelling: &str) -> Result<Span, Diagnostic> {
        if self.eat(spelling) {
            Ok(self.previous_span())
        } else {
            Err(self.expected(&format!("`{spelling}`")))
        }
    }

    /// Takes a comparison operator, if one is next.
    pub fn eat_comparison(&mut self) -> Option<Comparison> {
        Comparison::ALL.into_iter().find(|comparison| self.eat(comparison.symbol()))
    }

    /// Takes a quoted name or a word that is not `reserved`. `what` says what it should name.
    pub fn name(&mut self, what: &str, reserved: &[&str]) -> Result<(String, Span), Diagnostic> {
        let name = match &self.peek().kind {
            TokenKind::Quoted(name) => name.clone(),
            TokenKind::Word if !reserved.contains(&self.spelling()) => self.spelling().to_owned(),
            TokenKind::Word => {
                return Err(self
                    .expected(what)
                    .with_help(format!("`{}` is a reserved word", self.spelling())));
            }
            _ => return Err(self.expected(what)),
        };
        Ok((name, self.advance().span))
    }

    /// Takes a number without a sign.
    pub fn number(&mut self) -> Result<Number, Diagnostic> {
        if self.peek().kind != TokenKind::Number {
            return Err(self.expected("a number"));
        }
        let span = self.advance().span;
        self.source.slice(span).parse::<Number>().map_err(|cause| self.source.error(span, cause.to_string()))
    }

    /// The error "expected `what`, found ..." at the next token.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek().kind {
            TokenKind::End => "the end of the file".to_owned(),
            _ => format!("`{}`", self.source.excerpt(self.span(), 40)),
        };
        self.source.error(self.span(), format!("expected {what}, found {found}"))
    }

    /// Goes one level deeper, and fails past the limit on nesting. Pair it with [`Cursor::leave`].
    pub fn enter(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self
                .source
                .error(self.span(), format!("nested more than {MAX_NESTING} levels deep")));
        }
        Ok(())
    }

    /// Comes back from [`Cursor::enter`].
    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// The present position, for [`Cursor::rewind`].
    pub fn mark(&self) -> (usize, usize) {
        (self.position, self.depth)
    }

    /// Goes back to a mark.
    pub fn rewind(&mut self, mark: (usize, usize)) {
        (self.position, self.depth) = mark;
    }
}
