//! Parses property files by recursive descent. This file has the items.

mod atoms;
mod dates;
mod formulas;
mod patterns;
mod terms;

pub(super) use dates::ZONE_HELP;

use super::written::{Definition, EdgeType, Name, NodeType, Parameter, PropertyFile, Term};
use crate::base::function::Named;
use crate::base::{DeclaredSort, Diagnostic, Source};
use crate::syntax::{Cursor, Dialect, TokenKind};

/// Arrows are taken apart, so that `x<-1` compares. The last row is there only to be refused with a hint.
const DIALECT: Dialect = Dialect {
    symbols: &[
        "(", ")", "[", "]", "{", "}", ",", ":", "|", ".", "+", "-", "*", "/", "->", "=", "!=", "<", "<=",
        ">", ">=", "==", "<>", "&&", "||", "!", "=>", ";", "=~",
    ],
    decimals: true,
    free_names: true,
};

/// The words that name no element, value or definition. Types and keys may use them.
#[rustfmt::skip]
const RESERVED: &[&str] = &[
    "property", "param", "define", "iff", "implies", "until", "since", "and", "or", "not", "eventually",
    "always", "once", "historically", "exists", "forall", "new", "past", "ended", "forget", "let", "alive",
    "true", "false", "where", "inf", "created", "count", "sum", "for", "now", "min", "max", "avg", "distinct",
];

const ITEMS: [&str; 6] = ["property", "node", "edge", "param", "define", "calendar"];

/// What is said to those who test for a key as other languages do.
pub(super) const NULL_HELP: &str =
    "to ask whether a key has a value, write `x.key is not null` or `x.key is null`";

type Parsed<T> = Result<T, Diagnostic>;

struct Parser<'a> {
    cursor: Cursor<'a>,
    /// The calls since the present item began.
    calls: Vec<(Name, usize)>,
    /// Whether the last error only says that a `where` met something that may not stand there.
    left_filter: bool,
}

/// Parses a property file.
pub fn parse(source: Source) -> Result<PropertyFile, Diagnostic> {
    let mut parser = Parser::new(&source)?;
    let mut file = PropertyFile {
        source: source.clone(),
        nodes: Vec::new(),
        edges: Vec::new(),
        parameters: Vec::new(),
        calendars: Vec::new(),
        definitions: Vec::new(),
        properties: Vec::new(),
    };
    while !parser.cursor.at_end() {
        parser.item(&mut file)?;
    }
    Ok(file)
}

/// Parses a text that is one term.
pub(super) fn parse_term(source: &Source) -> Parsed<Term> {
    let mut parser = Parser::new(source)?;
    let term = parser.term()?;
    if parser.cursor.at_end() { Ok(term) } else { Err(parser.expected("nothing more")) }
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source) -> Parsed<Parser<'a>> {
        Ok(Parser { cursor: Cursor::new(source, DIALECT)?, calls: Vec::new(), left_filter: false })
    }

    fn item(&mut self, file: &mut PropertyFile) -> Parsed<()> {
        self.calls.clear();
        if self.cursor.eat("property") {
            let name = self.label("the property's name")?;
            self.expect(":")?;
            file.properties.push((name, self.formula()?));
        } else if self.cursor.eat("node") {
            let name = self.label("a type")?;
            let parent = self.cursor.eat("extends").then(|| self.label("a type")).transpose()?;
            file.nodes.push(NodeType { name, parent, keys: self.keyed(Self::sort)? });
        } else if self.cursor.eat("edge") {
            let name = self.label("a type")?;
            self.expect(":")?;
            let sources = self.types()?;
            self.expect("->")?;
            let targets = self.types()?;
            file.edges.push(EdgeType { name, sources, targets, keys: self.keyed(Self::sort)? });
        } else if self.cursor.eat("param") {
            let name = self.name("the parameter's name")?;
            self.expect(":")?;
            let sort = self.sort()?;
            let default = self.cursor.eat("=").then(|| self.term()).transpose()?;
            file.parameters.push(Parameter { name, sort, default });
        } else if self.cursor.eat("define") {
            let name = self.name("the definition's name")?;
            self.expect("(")?;
            let arguments = self.list_before(")", |parser| parser.name("an argument's name"))?;
            self.expect(":")?;
            let body = self.formula()?;
            file.definitions.push(Definition { name, arguments, body, calls: self.calls.clone() });
        } else if self.cursor.eat("calendar") {
            let name = self.name("the calendar's name")?;
            self.expect(":")?;
            let calendar = Named::new(name.text.clone(), self.calendar()?);
            file.calendars.push((name, calendar));
        } else {
            let error = self.expected("`property`, `node`, `edge`, `param`, `define` or `calendar`");
            let error = error.suggesting(self.cursor.spelling(), ITEMS);
            let is_hinted = error.help().is_some();
            return Err(if is_hinted {
                error
            } else {
                error.with_help("a property is `property NAME: formula`")
            });
        }
        Ok(())
    }

    fn sort(&mut self) -> Parsed<DeclaredSort> {
        let sort = DeclaredSort::ALL.into_iter().find(|sort| self.cursor.eat(sort.name()));
        sort.ok_or_else(|| {
            self.expected("a sort").with_help("the sorts are `int`, `real`, `string` and `bool`")
        })
    }

    fn types(&mut self) -> Parsed<Vec<Name>> {
        self.separated("|", |parser| parser.label("a type"))
    }

    /// `{key: entry, ...}`, if a brace is next.
    fn keyed<T>(&mut self, entry: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<(Name, T)>> {
        if !self.cursor.eat("{") {
            return Ok(Vec::new());
        }
        self.list_before("}", |parser| {
            let key = parser.key()?;
            parser.expect(":")?;
            Ok((key, entry(parser)?))
        })
    }

    /// One entry or more.
    fn separated<T>(&mut self, by: &str, mut entry: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut entries = vec![entry(self)?];
        while self.cursor.eat(by) {
            entries.push(entry(self)?);
        }
        Ok(entries)
    }

    /// Any number of entries between commas, and then `closer`.
    fn list_before<T>(&mut self, closer: &str, entry: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let entries = if self.cursor.is(closer) { Vec::new() } else { self.separated(",", entry)? };
        self.expect(closer)?;
        Ok(entries)
    }

    /// The name of an element, value or definition.
    fn name(&mut self, what: &str) -> Parsed<Name> {
        if self.cursor.peek().kind == TokenKind::Word && !self.at_name() {
            let word = self.cursor.spelling();
            let help = format!("`{word}` is a reserved word: choose another name, or put it in backticks");
            return Err(self.cursor.expected(what).with_help(help));
        }
        self.label(what)
    }

    /// A name for which keywords are free.
    fn label(&mut self, what: &str) -> Parsed<Name> {
        if matches!(self.cursor.peek().kind, TokenKind::Text(_) | TokenKind::Number) {
            return Err(self.cursor.expected(what).with_help("backticks quote any name: `like this`"));
        }
        self.cursor.name(what, &[]).map(|(text, span)| Name { text, span })
    }

    /// A key, whose parts may be joined by dots.
    fn key(&mut self) -> Parsed<Name> {
        let mut key = self.label("a key")?;
        while self.cursor.eat(".") {
            let part = match self.cursor.peek().kind {
                TokenKind::Number => self.cursor.source().slice(self.cursor.advance().span).to_owned(),
                _ => self.label("a key")?.text,
            };
            key = Name { text: format!("{}.{part}", key.text), span: self.cursor.since(key.span) };
        }
        Ok(key)
    }

    fn at_name(&self) -> bool {
        match self.cursor.peek().kind {
            TokenKind::Word => !RESERVED.contains(&self.cursor.spelling()),
            TokenKind::Quoted(_) => true,
            _ => false,
        }
    }

    /// The first of `words` that is next, without taking it.
    fn next_among(&self, words: &[&'static str]) -> Option<&'static str> {
        words.iter().copied().find(|word| self.cursor.is(word))
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.cursor.enter()?;
        let parsed = inner(self)?;
        self.cursor.leave();
        Ok(parsed)
    }

    fn expect(&mut self, spelling: &str) -> Parsed<()> {
        if self.cursor.eat(spelling) { Ok(()) } else { Err(self.expected(&format!("`{spelling}`"))) }
    }

    /// The error "expected `what`", with a hint if the next token is a habit from another language.
    fn expected(&self, what: &str) -> Diagnostic {
        let error = self.cursor.expected(what);
        let after_number = self.cursor.source().slice(self.cursor.previous_span()).parse::<f64>().is_ok();
        let help = match self.cursor.spelling() {
            "==" => "equality is `=`",
            "<>" => "inequality is `!=`",
            "&&" | "AND" => "write `and`",
            "||" | "OR" => "write `or`",
            "!" | "NOT" => "write `not`",
            "=>" | "->" => "write `implies`; an edge is `-[:type]->`",
            "WHERE" => "write `where`",
            ";" => "leave the `;` out",
            "=~" | "LIKE" | "like" => "write `matches`, with a regular expression for the whole string",
            "IN" | "IS" | "NULL" | "STARTS" | "ENDS" | "WITH" | "CONTAINS" | "DISTINCT" => {
                "write it in lower case"
            }
            "ms" | "s" | "min" | "h" | "d" if after_number => "a unit touches its number, as in `2min`",
            "now" => "this word is reserved for later use",
            "distinct" => "it stands only in `count(distinct x.key for PATTERN)`",
            _ => return error,
        };
        error.with_help(help)
    }
}
