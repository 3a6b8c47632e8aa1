//! The literal form, with enumerations in place of sorts and their axioms.

use super::{Elements, Encoding, Times};
use crate::encode::Rules;

/// See `encodings/datatype.md`.
pub const ENCODING: Encoding = Encoding {
    name: "datatype",
    summary: "the literal form with enumerations for nodes and edges",
    logic: "UFDTLRA",
    elements: Elements::Enumerations,
    times: Times::Reals,
    rules: Rules::NONE,
};
