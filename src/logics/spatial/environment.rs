//! The present values of all variables.

use smallvec::SmallVec;

use super::graph::Value;
use super::program::{Atom, Program, Variable};

/// The values of some variables, in their order.
pub type Values = SmallVec<[Value; 4]>;

/// What some variables held before they were rebound.
pub type Saved = SmallVec<[Option<Value>; 4]>;

/// One slot for each variable. Recursion enters a binder again, so whoever binds also restores.
pub struct Environment(Vec<Option<Value>>);

impl Environment {
    /// An environment in which nothing is bound.
    pub fn new(program: &Program) -> Environment {
        Environment(vec![None; program.variables.len()])
    }

    /// The value of a variable, if it has one.
    pub fn get(&self, variable: Variable) -> Option<Value> {
        self.0[variable.0 as usize]
    }

    /// Binds or unbinds a variable, and returns what it held.
    pub fn set(&mut self, variable: Variable, value: Option<Value>) -> Option<Value> {
        std::mem::replace(&mut self.0[variable.0 as usize], value)
    }

    /// The value of a constant, or of a variable in scope.
    pub fn value(&self, atom: Atom) -> Value {
        match atom {
            Atom::Constant(value) => value,
            Atom::Variable(variable) => self.get(variable).expect("a variable in scope is bound"),
        }
    }

    /// The values of variables in scope.
    pub fn values(&self, variables: &[Variable]) -> Values {
        variables.iter().map(|variable| self.value(Atom::Variable(*variable))).collect()
    }

    /// Binds each variable to its value.
    pub fn bind(&mut self, variables: &[Variable], values: &[Value]) -> Saved {
        variables.iter().zip(values).map(|(variable, value)| self.set(*variable, Some(*value))).collect()
    }

    /// Binds parameters to the present values of arguments.
    pub fn pass(&mut self, parameters: &[Variable], arguments: &[Atom]) -> Saved {
        let values: Values = arguments.iter().map(|argument| self.value(*argument)).collect();
        self.bind(parameters, &values)
    }

    /// Puts back what the variables held.
    pub fn restore(&mut self, variables: &[Variable], saved: &[Option<Value>]) {
        for (variable, value) in variables.iter().zip(saved) {
            self.set(*variable, *value);
        }
    }
}
