//! Compact storage for the many short strings of a trace.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::base::prefetch;

/// A string in a [`Texts`]. Equal strings may have different ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TextId(pub u32);

/// Strings stored back to back.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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
    /// Each with its hash, so that the table grows without reading the strings again.
    table: HashTable<(u32, Symbol)>,
}

/// A short hash of a string, to keep beside it in a table.
#[inline]
pub fn hash_of(text: &str) -> u32 {
    FxBuildHasher.hash_one(text) as u32
}

/// A short hash as a table wants it: that takes its slot from the low bits and its tag from the high ones.
#[inline]
pub fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Texts {
    /// No strings yet, and room for a `count` of them that have so many `bytes` in all.
    pub fn with_capacity(bytes: usize, count: usize) -> Texts {
        Texts { all: String::with_capacity(bytes), ends: Vec::with_capacity(count) }
    }

    /// Drops all strings.
    pub fn clear(&mut self) {
        self.all.clear();
        self.ends.clear();
    }

    /// Stores a string.
    #[inline]
    pub fn push(&mut self, text: &str) -> TextId {
        self.all.push_str(text);
        self.ends.push(self.all.len());
        TextId(self.ends.len() as u32 - 1)
    }

    /// A stored string.
    #[inline(always)]
    pub fn get(&self, id: TextId) -> &str {
        &self.all[self.range(id)]
    }

    /// Fetches the strings that come a little after one.
    #[inline(always)]
    pub fn prefetch_beyond(&self, id: TextId) {
        prefetch::beyond(&self.ends, id.0 as usize);
        prefetch::beyond(self.all.as_bytes(), self.ends[id.0 as usize]);
    }

    /// Gets ready for more strings.
    #[inline(always)]
    pub fn prefetch_behind(&self) {
        prefetch::behind(&self.ends);
        prefetch::behind(self.all.as_bytes());
    }

    /// Whether a stored string is this one.
    #[inline(always)]
    pub fn is(&self, id: TextId, text: &str) -> bool {
        self.all.as_bytes()[self.range(id)] == *text.as_bytes()
    }

    #[inline]
    fn range(&self, id: TextId) -> std::ops::Range<usize> {
        let index = id.0 as usize;
        index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]
    }
}

impl Symbols {
    /// The symbol of a string, which is added if it is new.
    #[inline]
    pub fn intern(&mut self, text: &str) -> Symbol {
        let hash = hash_of(text);
        self.find_hashed(text, hash).unwrap_or_else(|| {
            let symbol = Symbol(self.texts.push(text).0);
            self.table.insert_unique(spread(hash), (hash, symbol), |(hash, _)| spread(*hash));
            symbol
        })
    }

    /// The symbol of a string, if it was interned.
    pub fn find(&self, text: &str) -> Option<Symbol> {
        self.find_hashed(text, hash_of(text))
    }

    #[inline]
    fn find_hashed(&self, text: &str, hash: u32) -> Option<Symbol> {
        let is_it = |(other, symbol): &(u32, Symbol)| *other == hash && self.texts.is(TextId(symbol.0), text);
        self.table.find(spread(hash), is_it).map(|(_, symbol)| *symbol)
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
