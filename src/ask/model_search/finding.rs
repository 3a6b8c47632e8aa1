//! How a question about all traces ends.

use std::rc::Rc;

use super::{Demand, Role};
use crate::base::{Literal, Reason};

/// Whether some trace meets a list of demands.
#[derive(Clone, Debug)]
pub enum Finding {
    Trace(Example),
    Proof(Proof),
    Unsettled(Unsettled),
}

/// A trace that `check` has confirmed.
#[derive(Clone, Debug)]
pub struct Example {
    pub text: String,
    pub elements: usize,
    /// Values for the open parameters that are in use.
    pub parameters: Vec<(String, Literal)>,
    /// Whether all smaller traces with constant attributes have been ruled out.
    pub is_smallest: bool,
    /// Whether the demands read attributes, so that changing them might help.
    pub reads_keys: bool,
}

/// That no trace of any size meets some demands.
#[derive(Clone, Debug)]
pub struct Proof {
    /// Those that it rests on, in the order of the question.
    pub demands: Vec<Rc<Demand>>,
    /// Whether a trace has been found for the others, whichever of them is dropped.
    pub is_minimal: bool,
    /// Those demands and the axioms, as an SMT-LIB script that is unsatisfiable.
    pub script: String,
}

/// Neither a trace nor a proof was found.
#[derive(Clone, Debug)]
pub struct Unsettled {
    pub reason: Reason,
    /// The size up to which no trace with constant attributes exists.
    pub ruled_out: Option<usize>,
    /// If the demands read attributes: a number of changes to each, and the size up to which those do not help.
    pub ruled_out_changing: Option<(usize, Option<usize>)>,
    /// Whether `ruled_out` has reached the size up to which all traces were to be tried.
    pub is_exhausted: bool,
    /// For an exhausted `sat`: properties that already have no trace of that size. It may be no fault of theirs.
    pub too_large: Vec<String>,
    /// Whether they have one without any one of them.
    pub is_minimal: bool,
}

impl Proof {
    /// The names of the properties that it takes to hold.
    pub fn premises(&self) -> Vec<&str> {
        let premises = self.demands.iter().filter(|demand| demand.role != Role::Violated);
        premises.map(|demand| demand.property.name.as_str()).collect()
    }

    /// Whether it needs no property to be violated: then no trace meets its premises, and they prove anything.
    pub fn is_vacuous(&self) -> bool {
        self.premises().len() == self.demands.len()
    }
}
