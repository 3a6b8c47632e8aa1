//! Checked programs.
//!
//! Programs are nest-free, so at any place at most one label variable and one graph variable are in scope,
//! and neither needs a name.

use std::collections::{BTreeMap, BTreeSet};

use super::label::Label;

/// A transformation.
#[derive(Clone, Debug)]
pub struct Program {
    pub main: Expression,
    /// The bodies of each `rec`.
    pub recursions: Vec<Vec<Expression>>,
    /// The labels that some `if` compares with.
    pub tested: BTreeSet<Label>,
}

/// One body of one `rec`, both counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Function {
    pub recursion: u32,
    pub body: u32,
}

/// An expression, which yields a node.
#[derive(Clone, Debug)]
pub enum Expression {
    /// A new node. A label of `None` is the label variable.
    Record(Vec<(Option<Label>, Expression)>),
    /// The graph variable: `$db`, or in a body the target of the edge.
    Graph,
    /// A chain of `if`s on the label variable, and its last `else`.
    Switch(BTreeMap<Label, Expression>, Box<Expression>),
    /// A `rec` calls its first body on its argument, and a marker calls its body on the graph variable.
    Call(Function, Box<Expression>),
}

impl Program {
    /// What a function makes of each edge.
    pub fn body(&self, function: Function) -> &Expression {
        &self.recursions[function.recursion as usize][function.body as usize]
    }
}
