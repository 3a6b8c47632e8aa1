//! `--proof`: what someone else needs to check a result with a solver of their own.

pub mod cvc5;
mod verdict;

pub use verdict::of_verdict;

use super::citations::source_lines;
use super::model_search::Proof;
use crate::mtgl::Specification;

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
