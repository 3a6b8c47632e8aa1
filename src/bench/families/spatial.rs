//! Families for `tempograph spatial`.

use super::Family;

/// The families of this logic.
pub const FAMILIES: &[Family] = &[];
