//! A file of spatial logic with its names resolved and its derived forms expanded.

use super::graph::{Graph, Kind, Value};
use crate::graph::Symbols;

/// Everything that a file declares and asks.
#[derive(Debug, Default)]
pub struct Program {
    pub symbols: Symbols,
    /// Operands and the bodies of called definitions come before the formulas that use them.
    pub formulas: Vec<Formula>,
    pub definitions: Vec<Definition>,
    pub recursions: Vec<Recursion>,
    pub variables: Vec<Declaration>,
    /// How many `lambda` variables there are.
    pub lambdas: usize,
    /// The input graph, if there is one, and then the declared graphs.
    pub graphs: Vec<Graph>,
    /// By kind, the constants of formulas and queries.
    pub constants: [Vec<Value>; 2],
    pub items: Vec<Item>,
}

/// An index into `Program::formulas`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FormulaId(pub usize);

/// An index into `Program::variables`. Every binder has variables of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(pub u32);

/// The spelling and kind of a variable.
#[derive(Debug)]
pub struct Declaration {
    pub name: String,
    pub kind: Kind,
}

/// What stands for a name or a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Constant(Value),
    Variable(Variable),
}

/// A formula of the core logic.
#[derive(Debug)]
pub enum Formula {
    Truth(bool),
    Nil,
    Edge([Atom; 3]),
    Equal(Atom, Atom),
    Not(FormulaId),
    And(Vec<FormulaId>),
    Or(Vec<FormulaId>),
    Iff(FormulaId, FormulaId),
    Compose(Vec<FormulaId>),
    Exists(Vec<Variable>, FormulaId),
    Forall(Vec<Variable>, FormulaId),
    Call(Call),
}

/// A use of a `define` or a `mu`.
#[derive(Debug)]
pub struct Call {
    /// An index into `Program::definitions`.
    pub definition: usize,
    pub arguments: Vec<Atom>,
    /// Whether it stands within the definition's own body.
    pub is_recursive: bool,
}

/// A `define`, or a `mu` in a formula.
#[derive(Debug)]
pub struct Definition {
    pub parameters: Vec<Variable>,
    pub body: FormulaId,
    pub is_recursive: bool,
}

/// What denotes a set of graphs.
#[derive(Debug)]
pub enum Query {
    Edge([Atom; 3]),
    /// An index into `Program::graphs`.
    Graph(usize),
    /// The graph of a `lambda` variable.
    Bound(usize),
    /// The product of any number of queries; of none, `nil`.
    Compose(Vec<Query>),
    Apply(Box<Transducer>, Box<Query>),
    From {
        source: Box<Query>,
        variables: Vec<Variable>,
        condition: FormulaId,
        select: Box<Query>,
    },
}

/// What maps a graph to a set of graphs.
#[derive(Debug, Default)]
pub enum Transducer {
    #[default]
    Identity,
    Guarded(FormulaId, Query),
    Compose(Vec<Transducer>),
    Then(Vec<Transducer>),
    Or(Vec<Transducer>),
    Exists(Scope, Vec<Variable>, Box<Transducer>),
    Lambda(usize, Box<Transducer>),
    /// An index into `Program::recursions`, and whether this stands within that body.
    Call(usize, bool),
}

/// A `transducer`, or a `mu` in one.
#[derive(Debug, Default)]
pub struct Recursion {
    pub scope: Scope,
    pub body: Transducer,
    pub is_recursive: bool,
}

/// The variables around a place, shadowed ones included.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    pub lambdas: Vec<usize>,
}

/// A named question.
#[derive(Debug)]
pub struct Item {
    pub name: String,
    pub question: Question,
}

/// The four kinds of question. `graph` is an index into `Program::graphs`.
#[derive(Debug)]
pub enum Question {
    Check {
        graph: usize,
        formula: FormulaId,
    },
    Find {
        graph: usize,
        variables: Vec<Variable>,
        formula: FormulaId,
    },
    Query(Query),
    /// Two terms in which fresh values are the hidden nodes.
    Congruent(Graph, Graph),
}

impl Program {
    /// A formula.
    pub fn formula(&self, id: FormulaId) -> &Formula {
        &self.formulas[id.0]
    }

    /// The spelling and kind of a variable.
    pub fn declaration(&self, variable: Variable) -> &Declaration {
        &self.variables[variable.0 as usize]
    }

    /// The operands of nested compositions, in order.
    pub fn flatten(&self, operands: &[FormulaId]) -> Vec<FormulaId> {
        let mut flat = Vec::with_capacity(operands.len());
        for &operand in operands {
            match self.formula(operand) {
                Formula::Compose(nested) => flat.extend(self.flatten(nested)),
                _ => flat.push(operand),
            }
        }
        flat
    }
}

impl Atom {
    /// The variable, if it is one.
    pub fn variable(self) -> Option<Variable> {
        if let Atom::Variable(variable) = self { Some(variable) } else { None }
    }
}

impl Formula {
    /// Its direct subformulas, without the body of a call.
    pub fn operands(&self) -> Vec<FormulaId> {
        match self {
            Formula::Not(body) | Formula::Exists(_, body) | Formula::Forall(_, body) => vec![*body],
            Formula::And(operands) | Formula::Or(operands) | Formula::Compose(operands) => operands.clone(),
            Formula::Iff(left, right) => vec![*left, *right],
            _ => Vec::new(),
        }
    }
}

impl Question {
    /// The keyword that asks it.
    pub fn keyword(&self) -> &'static str {
        match self {
            Question::Check { .. } => "check",
            Question::Find { .. } => "find",
            Question::Query(_) => "query",
            Question::Congruent(..) => "congruent",
        }
    }
}
