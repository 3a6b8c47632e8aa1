//! Checks timed graph traces against properties in Metric Temporal Graph Logic, with an SMT solver.
//!
//! ```
//! use tempograph::{Options, Properties, Trace, Verdict};
//!
//! let trace = Trace::parse(
//!     "example",
//!     "@0 + (a:Task), (b:Task)
//!      @90 + (r:Result)-[e:for]->(a)",
//! )?;
//! let properties = Properties::parse(
//!     "rules",
//!     "property answered: forall new (t:Task) { exists new[0, 2min] (:Result)-[:for]->(t) }",
//! )?;
//! let outcomes = properties.check(&trace, &Options::default())?;
//! assert_eq!(outcomes[0].verdict(), Verdict::Violated);
//! assert_eq!(outcomes[0].instances().map(|late| late.id("t")).collect::<Vec<_>>(), [Some("b")]);
//! # Ok::<(), tempograph::Diagnostic>(())
//! ```

mod api;
mod ask;
mod base;
mod bench;
mod cli;
mod condition;
mod encode;
mod engine;
mod eval;
mod explain;
mod graph;
mod lint;
mod logics;
mod monitor;
mod mtgl;
mod plan;
mod process;
#[cfg(feature = "python")]
mod python;
mod reduce;
mod report;
mod residual;
mod smt;
mod solver;
mod syntax;
#[cfg(test)]
mod testing;
mod trace;

pub use api::{Alert, Answer, Instance, Monitor, Options, Outcome, Properties, Reader, Trace};
pub use base::number::NumberError;
pub use base::{Cancellation, Diagnostic, Number, Verdict};
#[doc(hidden)]
pub use cli::main as run_command_line;
