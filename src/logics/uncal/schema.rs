//! Schemas: which edges a node of each type may have.

use rustc_hash::FxHashMap;

use super::label::Label;

/// The number of a declared type, or [`Schema::DATA`].
pub type Atom = usize;

/// A checked schema.
#[derive(Clone, Debug)]
pub struct Schema {
    /// The alternatives of the root's type.
    pub root: Vec<Atom>,
    /// What each atom stands for, beginning with `Data`.
    pub atoms: Vec<Declaration>,
}

/// One type.
#[derive(Clone, Debug, Default)]
pub struct Declaration {
    pub name: String,
    /// Each label with the alternatives for its target, sorted by label.
    pub fields: Vec<(Label, Vec<Atom>)>,
    /// Whether it ends in `*`.
    pub is_open: bool,
}

/// What a node of some type demands of one of its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand<'a> {
    /// The edge may be there, and lead anywhere.
    Nothing,
    /// The edge is `eps`: its target must have the same type.
    SameType,
    /// Its target must have one of these types.
    OneOf(&'a [Atom]),
    /// The edge must not be there.
    Absence,
}

impl Schema {
    /// The built-in type whose edges all carry data.
    pub const DATA: Atom = 0;

    /// What a node of type `atom` demands of an edge with this label.
    pub fn demand(&self, atom: Atom, label: Label) -> Demand<'_> {
        let declaration = &self.atoms[atom];
        match declaration.field(label) {
            Some(alternatives) => Demand::OneOf(alternatives),
            None if label == Label::EPS => Demand::SameType,
            None if declaration.is_open || atom == Schema::DATA && label.is_data() => Demand::Nothing,
            None => Demand::Absence,
        }
    }

    /// For each atom, a guess at what it has become in `other`: the one of its name, else of its number.
    pub fn counterparts(&self, other: &Schema) -> Vec<Atom> {
        let by_name: FxHashMap<&str, Atom> =
            other.atoms.iter().map(|atom| atom.name.as_str()).zip(0..).collect();
        let named = self.atoms.iter().map(|atom| by_name.get(atom.name.as_str()));
        named.enumerate().map(|(number, named)| named.copied().unwrap_or(number)).collect()
    }
}

impl Declaration {
    /// The alternatives of a field.
    pub fn field(&self, label: Label) -> Option<&[Atom]> {
        let index = self.fields.binary_search_by_key(&label, |(label, _)| *label).ok()?;
        Some(&self.fields[index].1)
    }
}
