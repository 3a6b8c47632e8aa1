//! Only finite sorts under quantifiers, for finite-model finders.

use super::{Elements, Encoding, Times};
use crate::encode::{Rule, Rules};

/// See `encodings/finite.md`.
pub const ENCODING: Encoding = Encoding {
    name: "finite",
    summary: "uninterpreted sorts for elements and for regions of time",
    logic: "UFLRA",
    elements: Elements::Uninterpreted,
    times: Times::PointSorts,
    rules: Rules::NONE.with(Rule::Earliest).with(Rule::Lean),
};
