//! Finds a byte by looking at eight at a time. Cells and strings are too short for a call of `memchr` to pay.

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// The position of the first byte that is one of `ends`, or less than `limit`, which is at most 128.
#[inline(always)]
pub fn find<const N: usize>(bytes: &[u8], ends: [u8; N], limit: u8) -> Option<usize> {
    // The lowest byte that is below `limit` gets its top bit set. Later bytes may too, which does no harm.
    let below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word & (ONES << 7);
    let (words, rest) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let found = ends.iter().fold(below(word, limit), |found, end| found | equal(*end));
        if found != 0 {
            return Some(8 * index + found.trailing_zeros() as usize / 8);
        }
    }
    let found = rest.iter().position(|byte| *byte < limit || ends.contains(byte))?;
    Some(8 * words.len() + found)
}
