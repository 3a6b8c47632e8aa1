//! Term builders. They fold literals and flatten, but never look through a declared constant.

use super::term::{Function, Node, Operator, Quantifier, Sort, Term, Terms};
use crate::base::{Comparison, Number};

impl Terms {
    /// An integer literal.
    pub fn int(&mut self, value: impl Into<Number>) -> Term {
        let value = value.into();
        debug_assert!(value.is_integer());
        self.intern(Node::Int(value), Sort::Int)
    }

    /// A real literal.
    pub fn real(&mut self, value: impl Into<Number>) -> Term {
        self.intern(Node::Real(value.into()), Sort::Real)
    }

    /// The value of a numeric literal.
    pub fn as_number(&self, term: Term) -> Option<&Number> {
        match self.node(term) {
            Node::Int(value) | Node::Real(value) => Some(value),
            _ => None,
        }
    }

    /// A function applied to arguments of its sorts.
    pub fn apply(&mut self, function: Function, arguments: &[Term]) -> Term {
        let signature = self.signature(function);
        debug_assert!(arguments.iter().map(|a| self.sort(*a)).eq(signature.arguments.iter().copied()));
        self.intern(Node::Apply(function, arguments.into()), signature.result)
    }

    /// Negation.
    pub fn not(&mut self, term: Term) -> Term {
        match self.node(term) {
            Node::Bool(value) => Term::truth(!value),
            Node::Operation(Operator::Not, operands) => operands[0],
            _ => self.operation(Operator::Not, &[term], Sort::Bool),
        }
    }

    /// `term` if `positive`, else its negation.
    pub fn signed(&mut self, positive: bool, term: Term) -> Term {
        if positive { term } else { self.not(term) }
    }

    /// Conjunction; `true` of nothing.
    pub fn and(&mut self, parts: impl IntoIterator<Item = Term>) -> Term {
        self.junction(Operator::And, Term::TRUE, Term::FALSE, parts)
    }

    /// Disjunction; `false` of nothing.
    pub fn or(&mut self, parts: impl IntoIterator<Item = Term>) -> Term {
        self.junction(Operator::Or, Term::FALSE, Term::TRUE, parts)
    }

    /// Implication.
    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        let denied = self.not(premise);
        self.or([denied, conclusion])
    }

    /// If-then-else, of any sort.
    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        debug_assert_eq!(self.sort(then), self.sort(otherwise));
        match (condition, then, otherwise) {
            (Term::TRUE, ..) => then,
            (Term::FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            (_, _, Term::FALSE) => self.and([condition, then]),
            (_, Term::TRUE, _) => self.or([condition, otherwise]),
            _ => self.operation(Operator::Ite, &[condition, then, otherwise], self.sort(then)),
        }
    }

    /// Equality of two terms of one sort; on Booleans, equivalence.
    pub fn equal(&mut self, left: Term, right: Term) -> Term {
        debug_assert_eq!(self.sort(left), self.sort(right));
        match (self.node(left), self.node(right)) {
            _ if left == right => Term::TRUE,
            (Node::Bool(value), _) => self.signed(*value, right),
            (_, Node::Bool(value)) => self.signed(*value, left),
            (Node::Int(_), Node::Int(_)) | (Node::Real(_), Node::Real(_)) => Term::FALSE,
            _ => self.operation(Operator::Equal, &[left, right], Sort::Bool),
        }
    }

    /// That all terms differ; `true` of fewer than two, where SMT-LIB's `distinct` is illegal.
    pub fn distinct(&mut self, members: &[Term]) -> Term {
        if members.len() < 2 { Term::TRUE } else { self.operation(Operator::Distinct, members, Sort::Bool) }
    }

    /// `left < right`.
    pub fn less(&mut self, left: Term, right: Term) -> Term {
        self.order(Operator::Less, left, right)
    }

    /// `left <= right`.
    pub fn at_most(&mut self, left: Term, right: Term) -> Term {
        self.order(Operator::AtMost, left, right)
    }

    /// Any comparison of two terms of one sort.
    pub fn compare(&mut self, left: Term, comparison: Comparison, right: Term) -> Term {
        match comparison {
            Comparison::Equal | Comparison::NotEqual => {
                let equal = self.equal(left, right);
                self.signed(comparison == Comparison::Equal, equal)
            }
            Comparison::Less => self.less(left, right),
            Comparison::AtMost => self.at_most(left, right),
            Comparison::Greater => self.less(right, left),
            Comparison::AtLeast => self.at_most(right, left),
        }
    }

    /// The sum of terms of the numeric `sort`; zero of nothing.
    pub fn sum(&mut self, sort: Sort, parts: impl IntoIterator<Item = Term>) -> Term {
        let (mut constant, mut operands) = (Number::ZERO, Vec::new());
        for part in parts {
            debug_assert_eq!(self.sort(part), sort);
            match self.as_number(part) {
                Some(value) => constant = &constant + value,
                None => operands.push(part),
            }
        }
        if !constant.is_zero() || operands.is_empty() {
            operands.push(self.number(sort, constant));
        }
        if let [only] = operands[..] { only } else { self.operation(Operator::Add, &operands, sort) }
    }

    /// `left + right`.
    pub fn add(&mut self, left: Term, right: Term) -> Term {
        self.sum(self.sort(left), [left, right])
    }

    /// `left - right`.
    pub fn subtract(&mut self, left: Term, right: Term) -> Term {
        debug_assert_eq!(self.sort(left), self.sort(right));
        match (self.as_number(left), self.as_number(right)) {
            (Some(a), Some(b)) => self.number(self.sort(left), a - b),
            (_, Some(b)) if b.is_zero() => left,
            _ => self.operation(Operator::Subtract, &[left, right], self.sort(left)),
        }
    }

    /// `left * right`, which is linear if one of them is a literal.
    pub fn multiply(&mut self, left: Term, right: Term) -> Term {
        debug_assert_eq!(self.sort(left), self.sort(right));
        match (self.as_number(left), self.as_number(right)) {
            (Some(a), Some(b)) => self.number(self.sort(left), a * b),
            (None, Some(_)) => self.multiply(right, left),
            (Some(a), None) if a.is_zero() => left,
            (Some(a), None) if *a == Number::ONE => right,
            _ => self.operation(Operator::Multiply, &[left, right], self.sort(left)),
        }
    }

    /// `left / right` on reals, which may be anything where `right` is zero.
    pub fn divide(&mut self, left: Term, right: Term) -> Term {
        let Some(divisor) = self.as_number(right) else {
            return self.operation(Operator::Divide, &[left, right], Sort::Real);
        };
        let inverse = self.real(Number::ONE.checked_div(divisor).unwrap_or(Number::ZERO));
        self.multiply(inverse, left)
    }

    /// An integer term as a real one.
    pub fn int_to_real(&mut self, term: Term) -> Term {
        debug_assert_eq!(self.sort(term), Sort::Int);
        match self.as_number(term) {
            Some(value) => self.real(value.clone()),
            None => self.operation(Operator::ToReal, &[term], Sort::Real),
        }
    }

    /// Existential quantification over terms from [`Terms::variable`].
    pub fn exists(&mut self, variables: &[Term], body: Term) -> Term {
        self.quantify(Quantifier {
            universal: false,
            variables: variables.to_vec(),
            trigger: Vec::new(),
            body,
        })
    }

    /// Universal quantification over terms from [`Terms::variable`].
    pub fn forall(&mut self, variables: &[Term], body: Term) -> Term {
        self.quantify(Quantifier {
            universal: true,
            variables: variables.to_vec(),
            trigger: Vec::new(),
            body,
        })
    }

    /// Any quantified formula. A trigger must mention every variable.
    pub fn quantify(&mut self, quantifier: Quantifier) -> Term {
        if quantifier.variables.is_empty() || matches!(quantifier.body, Term::TRUE | Term::FALSE) {
            return quantifier.body;
        }
        self.intern(Node::Quantified(Box::new(quantifier)), Sort::Bool)
    }

    fn number(&mut self, sort: Sort, value: Number) -> Term {
        if sort == Sort::Int { self.int(value) } else { self.real(value) }
    }

    fn order(&mut self, operator: Operator, left: Term, right: Term) -> Term {
        debug_assert_eq!(self.sort(left), self.sort(right));
        match (self.as_number(left), self.as_number(right)) {
            _ if left == right => Term::truth(operator == Operator::AtMost),
            (Some(a), Some(b)) => Term::truth(a < b),
            _ => self.operation(operator, &[left, right], Sort::Bool),
        }
    }

    fn junction(
        &mut self,
        operator: Operator,
        neutral: Term,
        absorbing: Term,
        parts: impl IntoIterator<Item = Term>,
    ) -> Term {
        /// Longer junctions stay shared, so that nesting cannot make the copies quadratic.
        const FLATTEN_UP_TO: usize = 8;
        let mut operands = Vec::new();
        for part in parts {
            debug_assert_eq!(self.sort(part), Sort::Bool);
            match self.node(part) {
                _ if part == absorbing && !self.keeps_operands => return absorbing,
                _ if part == neutral => {}
                Node::Operation(inner, nested) if *inner == operator && nested.len() <= FLATTEN_UP_TO => {
                    operands.extend(nested);
                }
                _ => operands.push(part),
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        operands.retain(|operand| seen.insert(*operand));
        match operands[..] {
            [] => neutral,
            [only] => only,
            _ => self.operation(operator, &operands, Sort::Bool),
        }
    }

    fn operation(&mut self, operator: Operator, operands: &[Term], sort: Sort) -> Term {
        self.intern(Node::Operation(operator, operands.into()), sort)
    }
}
