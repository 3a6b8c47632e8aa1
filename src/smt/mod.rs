//! SMT terms and scripts. This module knows nothing of graphs, and runs no solver.

mod build;
mod logic;
mod print;
mod roots;
mod script;
mod term;

pub use logic::Logic;
pub use print::Printer;
pub use roots::roots;
pub use script::{Script, Status};
pub use term::{Function, Node, Operator, Quantifier, Signature, Sort, SortId, Term, Terms};
