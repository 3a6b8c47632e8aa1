//! The literal form of `uf`, which is the baseline of experiments.

use super::{Elements, Encoding, Times};
use crate::encode::Rules;

/// See `encodings/uf-plain.md`.
pub const ENCODING: Encoding = Encoding {
    name: "uf-plain",
    summary: "the literal form of uf, without any tuning",
    logic: "UFLRA",
    elements: Elements::Uninterpreted,
    times: Times::Reals,
    rules: Rules::NONE,
};
