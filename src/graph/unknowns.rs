//! Times and values that a trace leaves open, and what it assumes of them.

use crate::base::{Comparison, DeclaredSort, Literal};

/// An index into `History::unknowns`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnknownId(pub u32);

/// A declared unknown.
#[derive(Clone, Debug, PartialEq)]
pub struct Unknown {
    pub name: String,
    pub sort: DeclaredSort,
}

/// A well-sorted condition on unknowns.
#[derive(Clone, Debug, PartialEq)]
pub enum Assumption {
    Compare(Quantity, Comparison, Quantity),
    Not(Box<Assumption>),
    /// Of nothing, it is true.
    All(Vec<Assumption>),
    /// Of nothing, it is false.
    Any(Vec<Assumption>),
}

/// A term over unknowns.
#[derive(Clone, Debug, PartialEq)]
pub enum Quantity {
    Literal(Literal),
    Unknown(UnknownId),
    Add(Box<Quantity>, Box<Quantity>),
    Subtract(Box<Quantity>, Box<Quantity>),
    Multiply(Box<Quantity>, Box<Quantity>),
}
