//! The meaning of MTGL, computed directly on a concrete history.
//!
//! This is the oracle: it replays witnesses and judges the encodings in tests. So it follows the
//! definitions in `docs/language.md` word for word, and shares nothing with the way to the solver.

mod binding;
mod changes;
mod formulas;
#[cfg(test)]
mod instances;
mod instantiate;
mod matcher;
mod stretch;
mod terms;
#[cfg(test)]
mod tests;
mod timeline;
mod truth;

use std::cell::RefCell;

pub use binding::Binding;
pub use formulas::Until;

pub use instantiate::instantiate;
#[cfg(test)]
pub use instantiate::is_met;
pub use matcher::Occurrence;
use rustc_hash::FxHashMap;
pub use stretch::{End, Stretch};
pub use timeline::Timeline;
pub use truth::Truth;

use crate::base::budget::Meter;
use crate::base::{Budget, Exhausted, Literal, Number, Verdict};
use crate::graph::History;
use crate::mtgl::{Formula, Property};

/// A result, unless the budget ran out.
pub type Evaluated<T> = Result<T, Exhausted>;

/// How to evaluate.
#[derive(Clone, Debug)]
pub struct Options {
    /// Whether the future after the trace's end is unknown.
    pub open: bool,
    /// The values of `Specification::open_parameters`.
    pub parameters: Vec<Literal>,
    pub budget: Budget,
}

/// Evaluates one property, and its parts, on one history.
pub struct Evaluator<'a> {
    timeline: Timeline<'a>,
    property: &'a Property,
    options: Options,
    meter: RefCell<Meter>,
    /// The truth of the temporal formulas met so far. Without it, each level of nesting multiplies the work.
    known: RefCell<FxHashMap<(*const Formula, Binding, Number), Truth>>,
    changes: changes::Cache,
}

impl<'a> Evaluator<'a> {
    /// An evaluator for a history whose times are all known: see [`instantiate`] for the others.
    pub fn new(history: &'a History, property: &'a Property, options: Options) -> Evaluator<'a> {
        Evaluator {
            timeline: Timeline::new(history),
            property,
            meter: options.budget.meter().into(),
            options,
            known: RefCell::default(),
            changes: changes::Cache::default(),
        }
    }

    /// Whether the property holds at a time that is not before the start.
    pub fn verdict(&self, at: &Number) -> Evaluated<Verdict> {
        self.truth(&self.property.formula, &Binding::default(), at).map(Verdict::from)
    }

    /// The history, by time.
    pub fn timeline(&self) -> &Timeline<'a> {
        &self.timeline
    }

    /// The property.
    pub fn property(&self) -> &'a Property {
        self.property
    }

    /// Whether a time lies in the unknown future of an unfinished trace.
    pub fn is_unknown(&self, time: &Number) -> bool {
        self.options.open && time > self.timeline.end()
    }

    fn step(&self) -> Evaluated<()> {
        self.meter.borrow_mut().step()
    }
}
