//! What every other module builds on: exact numbers, diagnostics, limits and verdicts.

pub mod budget;
pub mod diagnostic;
pub mod dot;
pub mod files;
pub mod limits;
pub mod number;
pub mod source;
pub mod value;
pub mod verdict;

pub use budget::{Budget, Exhausted};
pub use diagnostic::Diagnostic;
pub use number::Number;
pub use source::{Source, Span};
pub use value::{Comparison, DeclaredSort, Literal, ValueSort};
pub use verdict::Verdict;
