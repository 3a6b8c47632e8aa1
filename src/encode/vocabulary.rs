//! The terms of one problem, with its constants for strings and parameters.

use rustc_hash::FxHashMap;

use crate::base::{DeclaredSort, Literal, Number, Source, Span, ValueSort};
use crate::condition::{Operator, Parameter};
use crate::smt::{Node, Operator as Connective, Quantifier, Sort, Term, Terms};
use crate::solver::ModelValue;

/// An arena of terms, and the axioms that define its constants.
///
/// Strings are only compared for equality, so each is a constant with a number of its own. A number that
/// no string has stands for some other string.
#[derive(Debug, Default)]
pub struct Vocabulary {
    pub terms: Terms,
    axioms: Vec<Term>,
    texts: FxHashMap<String, (Term, Number)>,
    parameters: FxHashMap<usize, Term>,
    /// The real constants that must be whole, each with the axiom that says so.
    pub integers: Vec<(Term, Term)>,
    /// The text of the properties, if formulas are to quote it. They are then for printing only.
    pub quoted: Option<Source>,
    /// Whether a string is written as its number. That is harder to read, and quicker to compare.
    pub writes_codes: bool,
}

/// A value that may be missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Partial {
    pub present: Term,
    pub value: Term,
}

impl Partial {
    /// A value that is there.
    pub fn of(value: Term) -> Partial {
        Partial { present: Term::TRUE, value }
    }

    /// No value of a sort.
    pub fn missing(terms: &mut Terms, sort: ValueSort) -> Partial {
        Partial {
            present: Term::FALSE,
            value: if sort == ValueSort::Bool { Term::FALSE } else { terms.real(0) },
        }
    }

    /// This result of a function, which is missing too if one of its arguments is.
    pub fn needing(self, terms: &mut Terms, arguments: &[Partial]) -> Partial {
        Partial { present: terms.and(arguments.iter().chain([&self]).map(|it| it.present)), ..self }
    }

    /// `self` if `condition` holds, else `other`.
    pub fn or_else(self, terms: &mut Terms, condition: Term, other: Partial) -> Partial {
        let value = match (self.present, other.present) {
            (Term::FALSE, _) => other.value,
            (_, Term::FALSE) => self.value,
            _ => terms.ite(condition, self.value, other.value),
        };
        Partial { present: terms.ite(condition, self.present, other.present), value }
    }
}

/// The SMT sort of values of a sort.
pub fn smt_sort(sort: ValueSort) -> Sort {
    if sort == ValueSort::Bool { Sort::Bool } else { Sort::Real }
}

impl Vocabulary {
    /// Adds an axiom.
    pub fn assume(&mut self, axiom: Term) {
        self.axioms.extend((axiom != Term::TRUE).then_some(axiom));
    }

    /// The axioms that were added since the last call.
    pub fn take_axioms(&mut self) -> Vec<Term> {
        std::mem::take(&mut self.axioms)
    }

    /// A new constant that an axiom makes equal to `value`. The term builders cannot fold it away.
    pub fn define(&mut self, hint: &str, value: Term) -> Term {
        let constant = self.terms.constant(hint, self.terms.sort(value));
        let definition = self.terms.equal(constant, value);
        self.assume(definition);
        constant
    }

    /// A comment that quotes a part of the property and adds some words, as a conjunct.
    pub fn remark(&mut self, span: Option<Span>, words: &str) -> Term {
        const WIDTH: usize = 120;
        let Some(source) = &self.quoted else { return Term::TRUE };
        let quote = |span| format!("line {}: {}", source.line_of(span), source.excerpt(span, WIDTH));
        self.terms.remark(span.map(quote).unwrap_or_default() + words)
    }

    /// A formula, with a comment on the part of the property that it stems from if that is to be quoted.
    pub fn labelled(&mut self, span: Span, formula: Term) -> Term {
        if self.quoted.is_none() || matches!(formula, Term::TRUE | Term::FALSE) {
            return formula;
        }
        // The comment goes inside a negation, which may yet cancel out.
        let positive = !matches!(self.terms.node(formula), Node::Operation(Connective::Not, _));
        let parts = [self.remark(Some(span), ""), self.terms.signed(positive, formula)];
        let labelled = self.terms.and(parts);
        self.terms.signed(positive, labelled)
    }

    /// The constant of a string.
    pub fn text(&mut self, text: &str) -> Term {
        if let Some((constant, _)) = self.texts.get(text) {
            return *constant;
        }
        let code = Number::from(self.texts.len() as i64 + 1);
        let literal = self.terms.real(code.clone());
        let constant =
            if self.writes_codes { literal } else { self.define(&format!("text_{text}"), literal) };
        self.texts.insert(text.to_owned(), (constant, code));
        constant
    }

    /// The number that stands for a constant, unless it is a Boolean.
    pub fn code(&mut self, literal: &Literal) -> Option<Number> {
        match literal {
            Literal::Number(number) => Some(number.clone()),
            Literal::Text(text) => {
                self.text(text);
                Some(self.texts[text].1.clone())
            }
            Literal::Bool(_) => None,
        }
    }

    /// The term of a constant.
    pub fn literal(&mut self, literal: &Literal) -> Term {
        match literal {
            Literal::Number(number) => self.terms.real(number.clone()),
            Literal::Text(text) => self.text(text),
            Literal::Bool(truth) => Term::truth(*truth),
        }
    }

    /// The term of an arithmetic operation.
    pub fn arithmetic(&mut self, left: Term, operator: Operator, right: Term) -> Term {
        match operator {
            Operator::Add => self.terms.add(left, right),
            Operator::Subtract => self.terms.subtract(left, right),
            Operator::Multiply => self.terms.multiply(left, right),
        }
    }

    /// An existential quantifier, written as the universal one that it is in effect unless `positive`.
    pub fn exists(&mut self, variables: Vec<Term>, trigger: Vec<Term>, body: Term, positive: bool) -> Term {
        let body = self.terms.signed(positive, body);
        let quantified = self.terms.quantify(Quantifier { universal: !positive, variables, trigger, body });
        self.terms.signed(positive, quantified)
    }

    /// A new free value of a sort. An integer is given as a real.
    pub fn free(&mut self, hint: &str, sort: DeclaredSort) -> Term {
        if sort != DeclaredSort::Int {
            return self.terms.constant(hint, smt_sort(sort.value_sort()));
        }
        let (real, integer) =
            (self.terms.constant(hint, Sort::Real), self.terms.constant(&format!("int_{hint}"), Sort::Int));
        let integer = self.terms.int_to_real(integer);
        let is_whole = self.terms.equal(real, integer);
        self.assume(is_whole);
        self.integers.push((real, is_whole));
        real
    }

    /// The free value of an open parameter.
    pub fn parameter(&mut self, parameters: &[Parameter], index: usize) -> Term {
        if !self.parameters.contains_key(&index) {
            let free = self.free(&format!("param_{}", parameters[index].name), parameters[index].sort);
            self.parameters.insert(index, free);
        }
        self.parameters[&index]
    }

    /// The term of a parameter, if some formula uses it.
    pub fn used_parameter(&self, index: usize) -> Option<Term> {
        self.parameters.get(&index).copied()
    }

    /// What a model's value for a term of `sort` stands for. `is_taken` tells the strings to steer clear of
    /// when it stands for a string that no formula mentions.
    pub fn decode(
        &self,
        value: &ModelValue,
        sort: ValueSort,
        is_taken: impl Fn(&str) -> bool,
    ) -> Option<Literal> {
        match (value, sort) {
            (ModelValue::Bool(truth), ValueSort::Bool) => Some(Literal::Bool(*truth)),
            (ModelValue::Number(number), ValueSort::Number) => Some(Literal::Number(number.clone())),
            (ModelValue::Number(code), ValueSort::Text) => {
                let known = self.texts.iter().find(|(_, (_, own))| own == code).map(|(text, _)| text.clone());
                let mut other = format!("s{code}");
                while self.texts.contains_key(&other) || is_taken(&other) {
                    other.push('_');
                }
                Some(Literal::Text(known.unwrap_or(other)))
            }
            _ => None,
        }
    }
}
