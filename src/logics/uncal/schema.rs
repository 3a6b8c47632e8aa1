//! Schemas: which edges a node of each type may have.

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
}

impl Declaration {
    /// The alternatives of a field.
    pub fn field(&self, label: Label) -> Option<&[Atom]> {
        let index = self.fields.binary_search_by_key(&label, |(label, _)| *label).ok()?;
        Some(&self.fields[index].1)
    }
}
