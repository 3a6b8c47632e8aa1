//! Elements expanded over their candidates, and time left to the solver.

use super::{Elements, Encoding, Times};
use crate::encode::{Rule, Rules};

/// See `encodings/ground.md`.
pub const ENCODING: Encoding = Encoding {
    name: "ground",
    summary: "candidates in place of element quantifiers; solved slice by slice",
    logic: "LRA",
    elements: Elements::Expanded,
    times: Times::Reals,
    rules: Rules::NONE.with(Rule::Earliest).with(Rule::Lean),
};
