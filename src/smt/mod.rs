//! SMT terms and scripts. This module knows nothing of graphs, and runs no solver.

mod build;
mod forms;
mod intervals;
mod layout;
mod logic;
mod print;
mod projection;
mod rewrite;
mod roots;
mod script;
mod term;
mod test_points;

pub use intervals::{Cut, Interval, Intervals};
pub use logic::Logic;
pub use print::Printer;
pub use projection::project;
pub use roots::roots;
pub use script::{Script, Status};
pub use term::{Function, Node, Operator, Quantifier, Signature, Sort, SortId, Term, Terms};
pub use test_points::witnesses;
