//! Reads schemas.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::tokens::{self, Names};
use crate::base::{Diagnostic, Source};
use crate::logics::uncal::label::Alphabet;
use crate::logics::uncal::schema::{Atom, Declaration, Schema};
use crate::syntax::Cursor;

/// Reads `roottype type [where (name = {fields})*]`.
pub fn read_schema(source: &Source, alphabet: &mut Alphabet) -> Result<Schema, Diagnostic> {
    let cursor = &mut tokens::cursor(source)?;
    let mut reader = Reader { atoms: Vec::new(), names: Names::new("type"), alphabet };
    add(&mut reader.atoms, "Data");
    cursor.expect("roottype")?;
    let root = reader.union(cursor)?;
    tokens::declarations(cursor, |cursor| reader.declaration(cursor))?;
    reader.names.check_declared(source, &["Data"])?;
    Ok(Schema { root, atoms: reader.atoms })
}

struct Reader<'a> {
    atoms: Vec<Declaration>,
    names: Names<'a>,
    alphabet: &'a mut Alphabet,
}

impl<'a> Reader<'a> {
    fn union(&mut self, cursor: &mut Cursor<'a>) -> Result<Vec<Atom>, Diagnostic> {
        let (mut alternatives, mut seen) = (Vec::new(), FxHashSet::default());
        while alternatives.is_empty() || cursor.eat("|") {
            let atom = if cursor.eat("Data") {
                Schema::DATA
            } else {
                self.names.mention(cursor, |name| add(&mut self.atoms, name))?
            };
            alternatives.extend(seen.insert(atom).then_some(atom));
        }
        Ok(alternatives)
    }

    fn declaration(&mut self, cursor: &mut Cursor<'a>) -> Result<(), Diagnostic> {
        let atom = self.names.declare(cursor, |name| add(&mut self.atoms, name))?;
        let mut fields = BTreeMap::new();
        tokens::list(cursor, ["{", "}"], |cursor| {
            if cursor.eat("*") {
                self.atoms[atom].is_open = true;
                return if cursor.is("}") {
                    Ok(())
                } else {
                    Err(cursor.expected("`}`").with_help("`*` comes last"))
                };
            }
            let (source, span) = (cursor.source(), cursor.span());
            let label = tokens::name(cursor, self.alphabet)?;
            cursor.expect(":")?;
            if fields.insert(label, self.union(cursor)?).is_some() {
                let message =
                    format!("`{}` lists the label `{}` twice", self.atoms[atom].name, source.slice(span));
                return Err(source
                    .error(span, message)
                    .with_help("give it one field, with a union such as `A | B`"));
            }
            Ok(())
        })?;
        self.atoms[atom].fields = fields.into_iter().collect();
        Ok(())
    }
}

fn add(atoms: &mut Vec<Declaration>, name: &str) -> Atom {
    atoms.push(Declaration { name: name.to_owned(), ..Declaration::default() });
    atoms.len() - 1
}
