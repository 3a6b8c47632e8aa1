//! The limits on input. `docs/limits.md` states each of them.

/// The deepest nesting of brackets and operators in any input.
pub const MAX_NESTING: usize = 200;

/// The most digits in a number, and the greatest size of its exponent.
pub const MAX_DIGITS: usize = 1000;

/// The longest line of a trace, in bytes.
pub const MAX_LINE_BYTES: usize = 64 << 20;

/// The largest file that people write by hand (properties, queries, schemas), in bytes.
pub const MAX_SOURCE_BYTES: u64 = 256 << 20;

/// The most bytes that a compressed trace may unpack to.
pub const MAX_UNPACKED_BYTES: u64 = 8 << 30;

/// The largest trace of a format that is read whole, once it is unpacked.
pub const MAX_WHOLE_BYTES: u64 = 2 << 30;

/// How often a trace may be packed, as in a zip archive of a gzip file.
pub const MAX_PACKINGS: usize = 4;

/// The stack of each thread that recurses over formulas or graphs.
pub const STACK_BYTES: usize = 512 << 20;
