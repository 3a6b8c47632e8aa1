//! The one name space of a file, and the intervals and hulls that names stand for.

use super::{ITEMS, Parsed, Parser};
use crate::base::{Diagnostic, Span};
use crate::logics::intervals::linear::Unknown;
use crate::logics::intervals::problem::{Declared, Hull};
use crate::logics::intervals::relation::{Interval, Relation};
use crate::syntax::TokenKind;

/// What a name stands for.
#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Declared(Declared),
    Constant(i128),
    /// Something that no formula can mention, as messages describe it.
    Item(&'static str),
}

/// The words that cannot be names.
pub fn reserved() -> Vec<&'static str> {
    let others = "lasts as given not and or implies iff true false disjoint start end len consistency";
    ITEMS.into_iter().chain(others.split(' ')).chain(Relation::all().map(Relation::name)).collect()
}

impl Parser<'_> {
    /// Takes a name that is not in use.
    pub(super) fn new_name(&mut self) -> Parsed<Span> {
        let (name, span) = self.cursor.name("a name", &self.reserved)?;
        let Some((_, first)) = self.names.get(name.as_str()) else { return Ok(span) };
        let help = format!("its first use is on line {}", self.cursor.source().line_of(*first));
        Err(self.error(span, format!("the name `{name}` is already in use")).with_help(help))
    }

    pub(super) fn define(&mut self, name: Span, meaning: Meaning) {
        self.names.insert(self.text(name), (meaning, name));
        if let Meaning::Declared(declared) = meaning {
            self.problem.declared.push((self.text(name).to_owned(), declared));
        }
    }

    /// What the next token names, if anything.
    pub(super) fn meaning(&self) -> Option<Meaning> {
        self.names.get(self.cursor.spelling()).map(|(meaning, _)| *meaning)
    }

    /// The error for a next token that is not `wanted`.
    pub(super) fn not_a(&self, wanted: &str) -> Diagnostic {
        let (name, span) = (self.cursor.spelling(), self.cursor.span());
        let found = match self.meaning() {
            Some(Meaning::Declared(Declared::Interval(_))) => "an interval",
            Some(Meaning::Declared(Declared::Group(_))) => "a group",
            Some(Meaning::Declared(Declared::Bool(_))) => "a Boolean",
            Some(Meaning::Declared(Declared::Parameter(_))) => "a parameter",
            Some(Meaning::Constant(_)) => "a constant",
            Some(Meaning::Item(what)) => what,
            None if self.cursor.peek().kind == TokenKind::Word && !self.reserved.contains(&name) => {
                let usable =
                    self.names.iter().filter(|(_, (meaning, _))| !matches!(meaning, Meaning::Item(_)));
                let error = self.error(span, format!("`{name}` is not declared"));
                let error = error.with_help("declare each name before its first use");
                return error.suggesting(name, usable.map(|(name, _)| *name));
            }
            None => return self.cursor.expected(wanted),
        };
        self.error(span, format!("expected {wanted}, but `{name}` is {found}"))
    }

    pub(super) fn new_unknown(&mut self, spelling: String) -> Unknown {
        self.problem.unknowns.push(spelling);
        self.problem.unknowns.len() - 1
    }

    pub(super) fn new_interval(&mut self, name: &str) -> Interval {
        let start = self.new_unknown(format!("start({name})"));
        Interval { start, end: self.new_unknown(format!("end({name})")) }
    }

    /// An interval, a group, or `{...}`.
    pub(super) fn span(&mut self) -> Parsed<Interval> {
        let start = self.cursor.span();
        if self.cursor.eat("{") {
            self.cursor.enter()?;
            let members = self.spans()?;
            self.cursor.expect("}")?;
            self.cursor.leave();
            let spelling = self.cursor.source().excerpt(self.cursor.since(start), 40);
            return Ok(self.hull(members, &spelling));
        }
        let Some(Meaning::Declared(Declared::Interval(span) | Declared::Group(span))) = self.meaning() else {
            return Err(self.not_a("an interval or a group"));
        };
        self.cursor.advance();
        Ok(span)
    }

    /// One or more spans, with commas between.
    pub(super) fn spans(&mut self) -> Parsed<Vec<Interval>> {
        let mut spans = vec![self.span()?];
        while self.cursor.eat(",") {
            spans.push(self.span()?);
        }
        Ok(spans)
    }

    pub(super) fn hull(&mut self, mut members: Vec<Interval>, name: &str) -> Interval {
        members.sort_unstable();
        members.dedup();
        if let [only] = members[..] {
            return only;
        }
        if let Some(known) = self.hulls.get(&members) {
            return *known;
        }
        let whole = self.new_interval(name);
        self.hulls.insert(members.clone(), whole);
        self.problem.hulls.push(Hull { whole, members });
        whole
    }
}
