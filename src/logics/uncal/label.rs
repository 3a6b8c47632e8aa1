//! What edges carry: labels, data values and `eps`.

use std::fmt::Write;

use crate::graph::{Symbol, Symbols};

/// The words that are no names.
pub const RESERVED: &[&str] = &["eps", "if", "then", "else", "rec", "root", "roottype", "where", "Data"];

/// A name, a data value or `eps`, in an [`Alphabet`]. The lowest bit tells data from the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(u32);

/// The labels of the files that one command reads, each kept as a graph file spells it.
#[derive(Clone, Debug)]
pub struct Alphabet(Symbols);

impl Label {
    /// The shortcut.
    pub const EPS: Label = Label(0);

    /// Whether it is a data value.
    pub fn is_data(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Default for Alphabet {
    fn default() -> Alphabet {
        let mut spellings = Symbols::default();
        spellings.intern("eps");
        Alphabet(spellings)
    }
}

impl Alphabet {
    /// The label with this name, which must have no line break.
    pub fn name(&mut self, name: &str) -> Label {
        let is_word = name.starts_with(|c: char| !c.is_ascii_digit())
            && name.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric());
        let symbol = if is_word && !RESERVED.contains(&name) {
            self.0.intern(name)
        } else {
            self.0.intern(&format!("`{}`", name.replace('`', "``")))
        };
        Label(symbol.0 << 1)
    }

    /// The data value with this text.
    pub fn data(&mut self, text: &str) -> Label {
        let mut spelling = String::from('"');
        for c in text.chars() {
            match c {
                '"' | '\\' => spelling.extend(['\\', c]),
                _ if c.is_control() && c != '\t' => drop(write!(spelling, "\\u{:04x}", u32::from(c))),
                _ => spelling.push(c),
            }
        }
        spelling.push('"');
        Label(self.0.intern(&spelling).0 << 1 | 1)
    }

    /// A label that nothing has mentioned so far.
    pub fn fresh(&mut self) -> Label {
        let (mut name, mut number) = ("other".to_owned(), 1);
        while self.0.find(&name).is_some() {
            number += 1;
            name = format!("other{number}");
        }
        self.name(&name)
    }

    /// All labels that are neither data nor `eps`.
    pub fn names(&self) -> impl Iterator<Item = Label> {
        let symbols = 1..self.0.count() as u32;
        symbols
            .filter(|symbol| !self.0.text(Symbol(*symbol)).starts_with('"'))
            .map(|symbol| Label(symbol << 1))
    }

    /// A label as a graph file spells it.
    pub fn spelling(&self, label: Label) -> &str {
        self.0.text(Symbol(label.0 >> 1))
    }
}
