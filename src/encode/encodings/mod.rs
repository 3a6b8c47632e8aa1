//! The encodings. Each is one file here, one entry in [`ENCODINGS`], and one page under `encodings/`.

pub mod datatype;
pub mod finite;
pub mod ground;
pub mod qf;
pub mod uf;
pub mod uf_guards;
pub mod uf_plain;

use super::{Rule, Rules};
use crate::base::Reason;
use crate::plan::Plan;

/// Every encoding.
pub const ENCODINGS: [&Encoding; 7] = [
    &uf::ENCODING,
    &uf_guards::ENCODING,
    &uf_plain::ENCODING,
    &datatype::ENCODING,
    &finite::ENCODING,
    &ground::ENCODING,
    &qf::ENCODING,
];

/// A choice of how to stand for elements and for times.
#[derive(Debug)]
pub struct Encoding {
    pub name: &'static str,
    pub summary: &'static str,
    /// The logic of its scripts where they have nested windows and linear arithmetic.
    pub logic: &'static str,
    pub elements: Elements,
    pub times: Times,
    /// The rules that it applies unless they are switched off.
    pub rules: Rules,
}

/// How an encoding stands for elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Elements {
    /// Constants of two uninterpreted sorts, over which the solver quantifies.
    Uninterpreted,
    /// Members of two enumerations, over which the solver quantifies.
    Enumerations,
    /// Not at all: each quantifier becomes a disjunction over its candidates.
    Expanded,
}

/// How an encoding quantifies over times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Times {
    Reals,
    /// Over a finite sort with one point for each region in which nothing changes.
    PointSorts,
    /// Not at all: each quantifier becomes a disjunction over those points.
    TestPoints,
}

impl Encoding {
    /// The encoding with this name.
    pub fn named(name: &str) -> Option<&'static Encoding> {
        ENCODINGS.into_iter().find(|encoding| encoding.name == name)
    }

    /// Whether it encodes residuals rather than conditions.
    pub fn takes_residuals(&self) -> bool {
        self.elements == Elements::Expanded
    }

    /// Whether it writes a problem as rows, given the rules that are switched on.
    pub fn writes_rows(&self, rules: Rules, plan: &Plan) -> bool {
        rules.within(self.rules).has(Rule::Rows) && plan.is_concrete()
    }

    /// Why it cannot express a problem, if it cannot.
    pub fn refusal(&self, plan: &Plan) -> Option<Reason> {
        (self.times != Times::Reals && !plan.is_concrete()).then(|| {
            Reason::Unsupported(format!(
                "the encoding `{}` needs all times, values and parameters to be known: use `ground`",
                self.name
            ))
        })
    }
}
