//! Interval constraints on temporal metagraphs: Allen's relations with durations, Booleans and gaps.
//!
//! After Plesniewicz and Tarassov, "Metagraphs with Time-Logical Restrictions". The parser gives a
//! `Problem`, the reduction turns it into signed formulas over inequalities, and one of three methods
//! solves those. The reasoner builds each question from a method's two operations, and checks every
//! schedule against the `Problem` itself.

mod answer;
mod distances;
mod linear;
mod methods;
mod parser;
mod problem;
mod proof;
mod reasoner;
mod reduction;
mod relation;
pub mod report;
mod schedule;
mod signed;
mod workload;

pub use methods::MethodChoice;
pub use parser::parse;
pub use reasoner::answers;
