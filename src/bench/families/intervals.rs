//! Families for `tempograph intervals`.

use super::Family;

/// The families of this logic.
pub const FAMILIES: &[Family] = &[];
