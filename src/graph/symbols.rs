//! Compact storage for the many short strings of a trace.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A string in a [`Texts`]. Equal strings may have different ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextId(u32);

/// Strings stored back to back.
#[derive(Clone, Debug, Default)]
pub struct Texts {
    all: String,
    ends: Vec<usize>,
}

/// An interned type, key or string value. Equal strings have equal symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub u32);

/// A set of interned strings.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    texts: Texts,
    table: HashTable<Symbol>,
}

impl Texts {
    /// Stores a string.
    pub fn push(&mut self, text: &str) -> TextId {
        self.all.push_str(text);
        self.ends.push(self.all.len());
        TextId(self.ends.len() as u32 - 1)
    }

    /// A stored string.
    #[inline]
    pub fn get(&self, id: TextId) -> &str {
        let index = id.0 as usize;
        &self.all[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }
}

impl Symbols {
    /// The symbol of a string, which is added if it is new.
    pub fn intern(&mut self, text: &str) -> Symbol {
        self.find(text).unwrap_or_else(|| {
            let symbol = Symbol(self.texts.push(text).0);
            let rehash = |symbol: &Symbol| FxBuildHasher.hash_one(self.texts.get(TextId(symbol.0)));
            self.table.insert_unique(FxBuildHasher.hash_one(text), symbol, rehash);
            symbol
        })
    }

    /// The symbol of a string, if it was interned.
    pub fn find(&self, text: &str) -> Option<Symbol> {
        self.table.find(FxBuildHasher.hash_one(text), |symbol| self.text(*symbol) == text).copied()
    }

    /// The string of a symbol.
    #[inline]
    pub fn text(&self, symbol: Symbol) -> &str {
        self.texts.get(TextId(symbol.0))
    }

    /// How many symbols there are. They are numbered from 0.
    pub fn count(&self) -> usize {
        self.table.len()
    }
}
