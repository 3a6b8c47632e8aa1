//! What every other module builds on: exact numbers, diagnostics, limits and verdicts.

pub mod budget;
pub mod calendar;
pub mod cancellation;
pub mod diagnostic;
pub mod dot;
pub mod files;
pub mod function;
pub mod limits;
mod lists;
pub mod number;
pub mod prefetch;
pub mod reason;
pub mod search;
pub mod source;
pub mod sync;
pub mod value;
pub mod verdict;

pub use budget::{Budget, Exhausted, Limits};
pub use cancellation::Cancellation;
pub use diagnostic::Diagnostic;
pub use function::Function;
pub use lists::Lists;
pub use number::Number;
pub use reason::Reason;
pub use source::{Source, Span};
pub use value::{Comparison, DeclaredSort, Literal, ValueSort};
pub use verdict::Verdict;
