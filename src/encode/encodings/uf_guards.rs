//! One formula over uninterpreted sorts that keeps the nesting of the condition, tuned so that triggers do
//! the matching.

use super::{Elements, Encoding, Times};
use crate::encode::{Rule, Rules};

/// See `encodings/uf-guards.md`.
pub const ENCODING: Encoding = Encoding {
    name: "uf-guards",
    summary: "the literal form, tuned with guards and triggers",
    logic: "UFLRA",
    elements: Elements::Uninterpreted,
    times: Times::Reals,
    rules: Rules::NONE
        .with(Rule::Guards)
        .with(Rule::Earliest)
        .with(Rule::Lean)
        .with(Rule::Triggers)
        .with(Rule::Indexes)
        .with(Rule::Points),
};
