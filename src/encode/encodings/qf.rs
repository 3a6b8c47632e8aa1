//! No quantifier at all, so that every solver decides it.

use super::{Elements, Encoding, Times};
use crate::encode::{Rule, Rules};

/// See `encodings/qf.md`.
pub const ENCODING: Encoding = Encoding {
    name: "qf",
    summary: "candidates and test points, without any quantifier",
    logic: "QF_LRA",
    elements: Elements::Expanded,
    times: Times::TestPoints,
    rules: Rules::NONE.with(Rule::Lean),
};
