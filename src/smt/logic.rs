//! Infers the tightest SMT-LIB logic of a set of terms.

use std::fmt;

use super::term::{Node, Operator, Sort, Term, Terms};

/// The features that terms use. It displays as the name of the smallest logic that has them all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Logic {
    pub quantifiers: bool,
    /// Uninterpreted sorts, or functions with arguments.
    pub functions: bool,
    pub datatypes: bool,
    pub integers: bool,
    pub reals: bool,
    /// Arithmetic other than comparing `x - y` with a literal, or `x` with `y`.
    pub beyond_differences: bool,
    pub nonlinear: bool,
}

impl Logic {
    /// The logic of `roots`.
    pub fn of(terms: &Terms, roots: &[Term]) -> Logic {
        let mut logic = Logic::default();
        for term in terms.subterms(roots, |_| false) {
            logic.include(terms, term);
        }
        logic
    }

    /// Adds the features of one term, without those of its children.
    pub fn include(&mut self, terms: &Terms, term: Term) {
        let is_numeric = |term: Term| matches!(terms.sort(term), Sort::Int | Sort::Real);
        match terms.sort(term) {
            Sort::Bool => {}
            Sort::Int => self.integers = true,
            Sort::Real => self.reals = true,
            Sort::Declared(sort) if terms.declaration(sort).constructors.is_empty() => self.functions = true,
            Sort::Declared(_) => self.datatypes = true,
        }
        match terms.node(term) {
            Node::Quantified(_) => self.quantifiers = true,
            Node::Apply(_, arguments) => self.functions |= !arguments.is_empty(),
            Node::Operation(Operator::Divide, _) => self.nonlinear = true,
            Node::Operation(Operator::Multiply, factors) => {
                self.nonlinear |= terms.as_number(factors[0]).is_none()
            }
            Node::Operation(_, operands) if terms.sort(term) == Sort::Bool && is_numeric(operands[0]) => {
                self.beyond_differences |= !is_difference_atom(terms, operands);
            }
            _ => {}
        }
    }
}

/// The two forms that `QF_IDL` and `QF_RDL` admit.
fn is_difference_atom(terms: &Terms, operands: &[Term]) -> bool {
    let is_constant =
        |term: &Term| matches!(terms.node(*term), Node::Apply(_, arguments) if arguments.is_empty());
    match (terms.node(operands[0]), operands) {
        (Node::Operation(Operator::Subtract, pair), [_, bound]) => {
            pair.iter().all(is_constant) && terms.as_number(*bound).is_some_and(|bound| bound.is_integer())
        }
        _ => operands.iter().all(is_constant),
    }
}

impl fmt::Display for Logic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let only_differences =
            !(self.beyond_differences || self.quantifiers || self.functions || self.datatypes);
        let degree = if self.nonlinear { "N" } else { "L" };
        let arithmetic = match (self.integers, self.reals) {
            (false, false) => String::new(),
            (true, false) if only_differences => "IDL".to_owned(),
            (false, true) if only_differences => "RDL".to_owned(),
            (true, false) => format!("{degree}IA"),
            (false, true) => format!("{degree}RA"),
            _ => format!("{degree}IRA"),
        };
        // Of the logics that mix integers and reals, Z3 knows only some: these take their nearest superset.
        let mixed = arithmetic.ends_with("IRA");
        let needs_arrays = mixed && (self.quantifiers || self.functions || self.datatypes);
        let functions = self.functions || needs_arrays || arithmetic.is_empty();
        let parts = [
            (!self.quantifiers && !needs_arrays, "QF_"),
            (needs_arrays, "A"),
            (functions, "UF"),
            (self.datatypes, "DT"),
        ];
        parts.iter().filter(|(used, _)| *used).try_for_each(|(_, part)| f.write_str(part))?;
        f.write_str(&arithmetic)
    }
}
