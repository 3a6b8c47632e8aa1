//! Constants, their sorts, and the ways to compare them.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::Number;

/// A constant: an exact number, a string or a Boolean.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(untagged)]
pub enum Literal {
    Number(Number),
    Text(String),
    Bool(bool),
}

/// The sorts that can be compared within themselves. `int` and `real` are both `Number`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ValueSort {
    Number,
    #[serde(rename = "string")]
    Text,
    Bool,
}

/// A comparison operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Literal {
    /// The sort of this constant.
    pub fn sort(&self) -> ValueSort {
        match self {
            Literal::Number(_) => ValueSort::Number,
            Literal::Text(_) => ValueSort::Text,
            Literal::Bool(_) => ValueSort::Bool,
        }
    }

    /// The number that it is, if any.
    pub fn into_number(self) -> Option<Number> {
        if let Literal::Number(number) = self { Some(number) } else { None }
    }
}

impl Comparison {
    /// Every operator.
    pub const ALL: [Comparison; 6] =
        [Self::Equal, Self::NotEqual, Self::Less, Self::AtMost, Self::Greater, Self::AtLeast];

    /// How the operator is written.
    pub fn symbol(self) -> &'static str {
        ["=", "!=", "<", "<=", ">", ">="][self as usize]
    }

    /// Whether two values that are ordered thus pass the comparison.
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }

    /// Whether it asks only for equality, and so applies to every sort.
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual)
    }
}

impl Serialize for Comparison {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.symbol())
    }
}

/// As in source text: strings are quoted and escaped as in JSON.
impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Number(number) => write!(f, "{number}"),
            Literal::Text(text) => write!(f, "{}", serde_json::Value::from(text.as_str())),
            Literal::Bool(truth) => write!(f, "{truth}"),
        }
    }
}

impl fmt::Display for ValueSort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["number", "string", "bool"][*self as usize])
    }
}

/// A sort as a declaration states it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum DeclaredSort {
    Int,
    Real,
    #[serde(rename = "string")]
    Text,
    Bool,
}

impl DeclaredSort {
    /// Every sort.
    pub const ALL: [DeclaredSort; 4] = [Self::Int, Self::Real, Self::Text, Self::Bool];

    /// How the sort is written.
    pub fn name(self) -> &'static str {
        ["int", "real", "string", "bool"][self as usize]
    }

    /// What its values can be compared with.
    pub fn value_sort(self) -> ValueSort {
        match self {
            Self::Int | Self::Real => ValueSort::Number,
            Self::Text => ValueSort::Text,
            Self::Bool => ValueSort::Bool,
        }
    }
}
