//! One formula over uninterpreted sorts, in the form of rows wherever all is known.

use super::{Elements, Encoding, Times};
use crate::encode::Rules;

/// See `encodings/uf.md`.
pub const ENCODING: Encoding = Encoding {
    name: "uf",
    summary: "one formula over uninterpreted sorts; the solver matches and times",
    logic: "UFLRA",
    elements: Elements::Uninterpreted,
    times: Times::Reals,
    rules: Rules::ALL,
};
