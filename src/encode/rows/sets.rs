//! Sets of numbers, as rising lists without repetition: the values of a `count(distinct ...)`, and the nodes
//! that a path reaches.
//!
//! As with amounts, an axiom waits until the sets that it takes apart are written out.

use super::definitions::{Axiom, First};
use super::symbols::declare;
use super::walk::Fold;
use super::{Rows, Translated};
use crate::encode::vocabulary::Partial;
use crate::smt::{Sort, Term};

/// Variables for a set that is not empty.
#[derive(Clone, Copy)]
struct Parts {
    least: Term,
    others: Term,
    whole: Term,
}

impl Rows<'_> {
    /// The empty set.
    pub(super) fn no_numbers(&mut self) -> Term {
        self.set("no_numbers", &[])
    }

    /// The set of one number.
    pub(super) fn only(&mut self, number: Term) -> Term {
        let others = self.no_numbers();
        self.built(number, others)
    }

    /// The numbers that are in either set.
    pub(super) fn union(&mut self, first: Term, second: Term) -> Term {
        self.merging("joined", true, [first, second])
    }

    /// The numbers that are in the first set only.
    pub(super) fn difference(&mut self, first: Term, second: Term) -> Term {
        self.merging("except", false, [first, second])
    }

    /// How many numbers a set has, as an amount.
    pub(super) fn size(&mut self, set: Term) -> Translated {
        let (number, one) = (self.variable("number", Sort::Real), self.terms().real(1));
        let each = self.amount(Partial::of(one));
        self.through_set("size_of", (set, number), Fold::Sum, each)
    }

    /// Whether a set has a number.
    pub(super) fn has_number(&mut self, set: Term, number: Term) -> Term {
        if !self.symbols.has("has") {
            let (empty, own) = (self.no_numbers(), self.any_set("a"));
            let sought = self.symbols.variable(&mut self.vocabulary.terms, "sought", Sort::Real, &[]);
            let [in_empty, in_whole, in_others] = [empty, own.whole, own.others]
                .map(|set| self.symbols.call(&mut self.vocabulary.terms, "has", &[set, sought], Sort::Bool));
            let terms = self.terms();
            let (is_less, is_equal) = (terms.less(own.least, sought), terms.equal(own.least, sought));
            let body = terms.ite(is_less, in_others, is_equal);
            self.shared_axiom(vec![sought], in_empty, Term::FALSE);
            self.shared_axiom(vec![own.least, own.others, sought], in_whole, body);
        }
        self.symbols.call(&mut self.vocabulary.terms, "has", &[set, number], Sort::Bool)
    }

    /// Whether `body` is true for some `number` of a set, or what its results for all of them come to.
    pub(super) fn through_set(
        &mut self,
        name: &str,
        (set, number): (Term, Term),
        fold: Fold,
        body: Term,
    ) -> Translated {
        let (parameters, result) = (self.captured(&[body], &[number]), self.terms().sort(body));
        let function = declare(self.terms(), name, &[&[set][..], &parameters].concat(), result);
        let through =
            |this: &mut Self, set| this.terms().apply(function, &[&[set][..], &parameters].concat());
        let sets = self.symbols.sets(&mut self.vocabulary.terms);
        let others = self.variable("others", sets);
        let rest = through(self, others);
        let forms = [
            (self.no_numbers(), self.nothing(result)),
            (self.with_least(number, others), self.both(fold, body, rest)),
        ];
        for (form, body) in forms {
            self.add(Axiom {
                function,
                first: First::Built(form),
                parameters: parameters.clone(),
                body,
                about: None,
            })?;
        }
        Ok(through(self, set))
    }

    /// A set as the result of a call.
    fn built(&mut self, least: Term, others: Term) -> Term {
        let form = self.with_least(least, others);
        self.as_result("gathers", form)
    }

    /// The form of a set that is not empty.
    pub(super) fn with_least(&mut self, least: Term, others: Term) -> Term {
        self.set("least_and", &[least, others])
    }

    fn set(&mut self, name: &'static str, arguments: &[Term]) -> Term {
        let sets = self.symbols.sets(&mut self.vocabulary.terms);
        self.symbols.call(&mut self.vocabulary.terms, name, arguments, sets)
    }

    fn any_set(&mut self, name: &str) -> Parts {
        let terms = &mut self.vocabulary.terms;
        let sets = self.symbols.sets(terms);
        let least = self.symbols.variable(terms, name, Sort::Real, &[]);
        let others = self.symbols.variable(terms, &format!("after_{name}"), sets, &[]);
        Parts { least, others, whole: self.with_least(least, others) }
    }

    /// A function that goes through two sets in step. It keeps what only the first has, and with `keeps_second`
    /// all that the second has.
    fn merging(&mut self, name: &'static str, keeps_second: bool, arguments: [Term; 2]) -> Term {
        if !self.symbols.has(name) {
            let (empty, a, b) = (self.no_numbers(), self.any_set("a"), self.any_set("b"));
            let [past_a, past_b, past_both] =
                [[a.others, b.whole], [a.whole, b.others], [a.others, b.others]]
                    .map(|sets| self.set(name, &sets));
            let a_first = self.built(a.least, past_a);
            let [b_first, together] =
                [past_b, past_both].map(|rest| if keeps_second { self.built(b.least, rest) } else { rest });
            let terms = self.terms();
            let (a_is_less, b_is_less) = (terms.less(a.least, b.least), terms.less(b.least, a.least));
            let otherwise = terms.ite(b_is_less, b_first, together);
            let merged = terms.ite(a_is_less, a_first, otherwise);
            for (variables, sets, result) in [
                (vec![b.others], [empty, b.others], if keeps_second { b.others } else { empty }),
                (vec![a.others], [a.others, empty], a.others),
                (vec![a.least, a.others, b.least, b.others], [a.whole, b.whole], merged),
            ] {
                let call = self.set(name, &sets);
                self.shared_axiom(variables, call, result);
            }
        }
        self.set(name, &arguments)
    }
}
