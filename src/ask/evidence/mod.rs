//! `--proof`: what someone else needs to check a result with a solver of their own.

pub mod cvc5;
mod verdict;

use std::collections::BTreeSet;

pub use verdict::of_verdict;

use super::model_search::Proof;
use crate::base::Span;
use crate::mtgl::{Property, Specification};

/// The grounds for one result.
#[derive(Debug)]
pub struct Evidence {
    /// An SMT-LIB script that is unsatisfiable.
    pub script: String,
    /// What the script rests on, as lines of the properties and of the trace.
    pub core: String,
}

/// The evidence that no trace of any size meets some demands.
pub fn of_proof(specification: &Specification, proof: &Proof) -> Evidence {
    let mut core = "No trace of any size does all of this.\n".to_owned();
    for demand in &proof.demands {
        core += &format!("\n{}:\n{}", demand.describe(), source_lines(specification, &demand.property));
    }
    Evidence { script: proof.script.clone(), core }
}

/// The lines on which a property and the definitions that it calls are written, each after its place.
fn source_lines(specification: &Specification, property: &Property) -> String {
    let (source, mut spans, mut waiting) =
        (&specification.source, BTreeSet::from([property.span]), vec![&property.formula]);
    while let Some(formula) = waiting.pop() {
        spans.insert(formula.span);
        waiting.extend(formula.children());
    }
    let (mut lines, mut start) = (String::new(), 0);
    for (number, line) in (1..).zip(source.text().split_inclusive('\n')) {
        let end = start + line.len();
        if spans.range(..Span { start: end, end: 0 }).any(|span| span.end > start) {
            lines += &format!("  {}:{number}: {}\n", source.name(), line.trim_end());
        }
        start = end;
    }
    lines
}
