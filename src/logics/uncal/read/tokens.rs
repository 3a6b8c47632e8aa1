//! What the three languages share: tokens, labels, lists and declared names.

use rustc_hash::FxHashMap;

use crate::base::{Diagnostic, Source, Span};
use crate::logics::uncal::label::{Alphabet, Label, RESERVED};
use crate::syntax::{Cursor, Dialect, TokenKind};

const DIALECT: Dialect = Dialect {
    symbols: &["{", "}", "(", ")", ":", ",", "=", ":=", "|", "*", "$", "&", "\\", "."],
    decimals: false,
    free_names: true,
};

/// A cursor over a graph, a schema or a program.
pub fn cursor(source: &Source) -> Result<Cursor<'_>, Diagnostic> {
    Cursor::new(source, DIALECT)
}

/// Takes the name of a node, a type or a variable.
pub fn identifier<'a>(cursor: &mut Cursor<'a>, what: &str) -> Result<(&'a str, Span), Diagnostic> {
    let spelling = cursor.spelling();
    if !spelling.is_ascii() || matches!(cursor.peek().kind, TokenKind::Quoted(_)) {
        return Err(cursor.expected(what).with_help("a name has only ASCII letters, digits and `_`"));
    }
    Ok((spelling, cursor.name(what, RESERVED)?.1))
}

/// Takes a label that is neither data nor `eps`.
pub fn name(cursor: &mut Cursor, alphabet: &mut Alphabet) -> Result<Label, Diagnostic> {
    let spelling = cursor.spelling();
    let cause = match cursor.peek().kind {
        TokenKind::Word if RESERVED.contains(&spelling) => "is a reserved word",
        TokenKind::Word if !spelling.is_ascii() => "has letters beyond ASCII",
        _ => return Ok(alphabet.name(&cursor.name("a label", RESERVED)?.0)),
    };
    Err(cursor
        .expected("a label")
        .with_help(format!("`{spelling}` {cause}: as a label, put it in backticks")))
}

/// Takes a label, a data value or `eps`.
pub fn constant(cursor: &mut Cursor, alphabet: &mut Alphabet) -> Result<Label, Diagnostic> {
    if cursor.eat("eps") {
        return Ok(Label::EPS);
    }
    let TokenKind::Text(text) = &cursor.peek().kind else { return name(cursor, alphabet) };
    let label = alphabet.data(text);
    let mut characters = cursor.spelling().char_indices();
    while let Some((at, _)) = characters.find(|(_, c)| *c == '\\') {
        if !matches!(characters.next(), Some((_, '"' | '\\' | 'u'))) {
            let start = cursor.span().start + at;
            let help = r#"the escapes are \" and \\, and \u with four hexadecimal digits"#;
            return Err(cursor
                .source()
                .error(Span { start, end: start + 2 }, "unknown escape")
                .with_help(help));
        }
    }
    cursor.advance();
    Ok(label)
}

/// Takes brackets with any number of items between them, parted by commas.
pub fn list<'a, T>(
    cursor: &mut Cursor<'a>,
    [open, close]: [&str; 2],
    mut item: impl FnMut(&mut Cursor<'a>) -> Result<T, Diagnostic>,
) -> Result<Vec<T>, Diagnostic> {
    cursor.enter()?;
    cursor.expect(open)?;
    let mut items = Vec::new();
    while !cursor.eat(close) {
        if !items.is_empty() && !cursor.eat(",") {
            return Err(cursor.expected(&format!("`,` or `{close}`")));
        }
        items.push(item(cursor)?);
    }
    cursor.leave();
    Ok(items)
}

/// Takes the end of the file, or `where` and the declarations up to the end.
pub fn declarations<'a>(
    cursor: &mut Cursor<'a>,
    mut declaration: impl FnMut(&mut Cursor<'a>) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    if !cursor.at_end() && !cursor.eat("where") {
        return Err(cursor.expected("`where` or the end of the file"));
    }
    while !cursor.at_end() {
        declaration(cursor)?;
    }
    Ok(())
}

/// The names of nodes or of types. Each must be declared once, before or after its uses.
pub struct Names<'a> {
    kind: &'static str,
    what: String,
    entries: FxHashMap<&'a str, Entry>,
}

struct Entry {
    number: usize,
    first_mention: Span,
    declaration: Option<Span>,
}

impl<'a> Names<'a> {
    /// No names yet. `kind` is what they name.
    pub fn new(kind: &'static str) -> Names<'a> {
        Names { kind, what: format!("a {kind}"), entries: FxHashMap::default() }
    }

    /// Takes a name and returns its number, which `add` makes at its first mention.
    pub fn mention(
        &mut self,
        cursor: &mut Cursor<'a>,
        add: impl FnOnce(&str) -> usize,
    ) -> Result<usize, Diagnostic> {
        Ok(self.entry(cursor, add)?.number)
    }

    /// Like [`Names::mention`], for the name and `=` that begin a declaration.
    pub fn declare(
        &mut self,
        cursor: &mut Cursor<'a>,
        add: impl FnOnce(&str) -> usize,
    ) -> Result<usize, Diagnostic> {
        let (kind, source, span) = (self.kind, cursor.source(), cursor.span());
        let entry = self.entry(cursor, add)?;
        if let Some(first) = entry.declaration.replace(span) {
            let error = source.error(span, format!("the {kind} `{}` is declared twice", source.slice(span)));
            return Err(error.with_help(format!("it is first declared on line {}", source.line_of(first))));
        }
        cursor.expect("=")?;
        Ok(entry.number)
    }

    /// Fails on the first name that has no declaration. `built_in` names need none, and may be suggested.
    pub fn check_declared(&self, source: &Source, built_in: &[&'a str]) -> Result<(), Diagnostic> {
        let undeclared = self.entries.values().filter(|entry| entry.declaration.is_none());
        let Some(span) = undeclared.map(|entry| entry.first_mention).min() else { return Ok(()) };
        let declared = self.entries.iter().filter(|(_, entry)| entry.declaration.is_some());
        let name = source.slice(span);
        let error = source.error(span, format!("the {} `{name}` is not declared", self.kind));
        Err(error.suggesting(name, declared.map(|(name, _)| *name).chain(built_in.iter().copied())))
    }

    fn entry(
        &mut self,
        cursor: &mut Cursor<'a>,
        add: impl FnOnce(&str) -> usize,
    ) -> Result<&mut Entry, Diagnostic> {
        let (name, first_mention) = identifier(cursor, &self.what)?;
        Ok(self.entries.entry(name).or_insert_with(|| Entry {
            number: add(name),
            first_mention,
            declaration: None,
        }))
    }
}
