//! A property file after checking: definitions expanded, names resolved, sorts known.

use std::sync::Arc;

use super::{Census, Formula, Variable};
use crate::base::{DeclaredSort, Literal, Source, Span};

/// The checked contents of a property file.
#[derive(Clone, Debug)]
pub struct Specification {
    pub source: Source,
    pub type_graph: Option<TypeGraph>,
    /// The parameters that have no value. The others were replaced by their values.
    pub open_parameters: Vec<Parameter>,
    pub properties: Vec<Property>,
    /// A summary of the history that it was resolved against, if any.
    pub census: Option<Arc<Census>>,
}

/// A parameter without a value.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub sort: DeclaredSort,
    pub span: Span,
}

/// A named formula.
#[derive(Clone, Debug)]
pub struct Property {
    pub name: String,
    /// The span of its name.
    pub span: Span,
    pub formula: Formula,
    /// What each [`Variable`] of the formula is. Exactly one place binds each.
    pub variables: Vec<VariableInfo>,
    /// The parameters with values that it reads.
    pub parameters: Vec<(String, Literal)>,
}

/// A name or blank that a pattern or `let` binds.
#[derive(Clone, Debug)]
pub struct VariableInfo {
    /// `None` for a blank.
    pub name: Option<String>,
    pub kind: VariableKind,
    pub span: Span,
}

/// What a variable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    Node,
    Edge,
    Value,
}

/// The declared node and edge types, with inheritance spelled out.
#[derive(Clone, Debug, Default)]
pub struct TypeGraph {
    pub nodes: Vec<TypeInfo>,
    pub edges: Vec<TypeInfo>,
}

/// A declared type.
#[derive(Clone, Debug)]
pub struct TypeInfo {
    pub name: String,
    /// Its keys, inherited ones included.
    pub keys: Vec<(String, DeclaredSort)>,
    /// For an edge type, the types that its sources and its targets may have, subtypes included.
    pub sources: Vec<String>,
    pub targets: Vec<String>,
}

impl Property {
    /// What a variable is.
    pub fn variable(&self, variable: Variable) -> &VariableInfo {
        &self.variables[variable.0 as usize]
    }
}
