//! Numbers the different cells of a column. Reading a large table is mostly this, and mostly waiting for memory.

use hashbrown::HashTable;

use crate::graph::{TextId, Texts, hash_of};

/// The different texts, in order of appearance.
#[derive(Clone, Default)]
pub struct Dictionary {
    pub texts: Texts,
    table: HashTable<Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    outline: Outline,
    text: TextId,
}

/// A text's first and last bytes, and its length. That is all of a short one, so the table alone can tell it.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(Rust, packed(4))]
struct Outline(u64, u64, u32);

const WHOLE_BYTES: usize = 16;

impl Outline {
    #[inline]
    fn of(text: &str) -> Outline {
        let bytes = text.as_bytes();
        let (head, tail) = if let (Some(head), Some(tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
            (u64::from_le_bytes(*head), u64::from_le_bytes(*tail))
        } else if let (Some(head), Some(tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
            (u32::from_le_bytes(*head).into(), u32::from_le_bytes(*tail).into())
        } else {
            (bytes.iter().fold(0, |all, byte| all << 8 | u64::from(*byte)), 0)
        };
        Outline(head, tail, bytes.len() as u32)
    }

    /// The hash of a text with this outline.
    #[inline]
    fn hash(self, text: &str) -> u64 {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let mix = |word: u64| {
            let product = u128::from(word) * u128::from(ODD);
            product as u64 ^ (product >> 64) as u64
        };
        let rest = if text.len() > WHOLE_BYTES { hash_of(text) } else { self.2 };
        mix(mix(self.0 ^ u64::from(rest)) ^ self.1)
    }
}

impl Dictionary {
    /// The position of a text, which is added if it is new.
    #[inline]
    pub fn code(&mut self, text: &str) -> u32 {
        let outline = Outline::of(text);
        let is_it = |entry: &Entry| {
            entry.outline == outline && (text.len() <= WHOLE_BYTES || self.texts.get(entry.text) == text)
        };
        match self.table.find(outline.hash(text), is_it) {
            Some(entry) => entry.text.0,
            None => self.add(outline, text),
        }
    }

    fn add(&mut self, outline: Outline, text: &str) -> u32 {
        let entry = Entry { outline, text: self.texts.push(text) };
        self.table.insert_unique(outline.hash(text), entry, |it| it.outline.hash(self.texts.get(it.text)));
        entry.text.0
    }

    /// How many texts it has.
    pub fn count(&self) -> usize {
        self.table.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn texts_have_one_code_exactly_if_they_are_equal() {
        let (mut random, mut dictionary, mut seen) =
            (fastrand::Rng::with_seed(1), Dictionary::default(), Vec::new());
        for _ in 0..5000 {
            let mut bytes = vec![b'\0'; random.usize(..24)];
            let changed = random.usize(..24);
            bytes.iter_mut().skip(changed).take(random.usize(..3)).for_each(|byte| *byte = random.u8(..3));
            let text = String::from_utf8(bytes).unwrap();
            let expected = seen.iter().position(|other| *other == text).unwrap_or(seen.len());
            assert_eq!(dictionary.code(&text) as usize, expected, "{text:?}");
            seen.extend((expected == seen.len()).then_some(text));
        }
        assert!(seen.len() > 500 && dictionary.count() == seen.len());
    }
}
