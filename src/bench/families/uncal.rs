//! Families for `tempograph uncal`.

use super::Family;

/// The families of this logic.
pub const FAMILIES: &[Family] = &[];
