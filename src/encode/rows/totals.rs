//! Totals: walks whose result is an amount, which is a number that may be missing.
//!
//! An axiom that needs the number is triggered by an amount that is written out. So it waits until the solver
//! has worked the total out, and then computes with numerals.

use std::rc::Rc;

use super::Rows;
use super::search::{Scope, Search, Step};
use super::walk::Fold;
use crate::base::{Reason, ValueSort};
use crate::condition::{self, Aggregate, Pattern};
use crate::encode::vocabulary::Partial;
use crate::smt::{Sort, Term};

impl<'t> Rows<'t> {
    /// The value of a total at the point of a search.
    pub(super) fn total(
        &mut self,
        (aggregate, pattern, summand): (Aggregate, &'t Pattern, &'t condition::Term),
        scope: &Rc<Scope<'t>>,
        search: &mut Search,
    ) -> Result<Partial, Reason> {
        let fold = match aggregate {
            Aggregate::Sum | Aggregate::Distinct => Fold::Sum,
            Aggregate::Min => Fold::Least,
            Aggregate::Max => Fold::Greatest,
        };
        let mut inner = self.search_for(pattern, scope, search)?;
        let found = self.find(pattern, scope, &mut inner, Some(fold))?;
        self.meet(found.goals, &mut inner)?;
        let summand = self.value(summand, &found.scope, &mut inner)?;
        inner.test(summand.present);
        let total = if aggregate == Aggregate::Distinct {
            let terms = self.terms();
            let [zero, one] = [0, 1].map(|number| terms.real(number));
            let is_truth = terms.sort(summand.value) == Sort::Bool;
            let number = if is_truth { terms.ite(summand.value, one, zero) } else { summand.value };
            let each = self.only(number);
            let values = self.close(inner.steps, each)?;
            self.size(values)?
        } else {
            let each = self.amount(Partial::of(summand.value));
            self.close(inner.steps, each)?
        };
        let total = self.worked_out(total, search);
        Ok(if fold == Fold::Sum { Partial::of(total.value) } else { total })
    }

    /// The parts of an amount, once the solver knows them.
    pub(super) fn worked_out(&mut self, amount: Term, search: &mut Search) -> Partial {
        let parts = Partial {
            present: self.variable("has_total", Sort::Bool),
            value: self.variable("total", Sort::Real),
        };
        search.steps.push(Step::Total(amount, parts));
        parts
    }

    /// An amount as the result of a call.
    pub(super) fn amount(&mut self, parts: Partial) -> Term {
        let form = self.amount_form(parts);
        self.as_result("comes_to", form)
    }

    /// An amount that is written out.
    pub(super) fn amount_form(&mut self, parts: Partial) -> Term {
        let terms = &mut self.vocabulary.terms;
        let amounts = self.symbols.amounts(terms);
        self.symbols.call(terms, "amount", &[parts.present, parts.value], amounts)
    }

    /// The amount of no match. Its number is 0.
    pub(super) fn no_amount(&mut self) -> Term {
        let missing = Partial::missing(self.terms(), ValueSort::Number);
        self.amount(missing)
    }

    /// The amount of two lists together.
    pub(super) fn folded(&mut self, fold: Fold, first: Term, second: Term) -> Term {
        let name = match fold {
            Fold::Sum => "plus",
            Fold::Least => "lesser",
            Fold::Greatest => "greater",
        };
        let amounts = self.symbols.amounts(&mut self.vocabulary.terms);
        if !self.symbols.has(name) {
            let terms = &mut self.vocabulary.terms;
            let [a, b] = ["a", "b"].map(|name| Partial {
                present: self.symbols.variable(terms, &format!("has_{name}"), Sort::Bool, &[]),
                value: self.symbols.variable(terms, name, Sort::Real, &[]),
            });
            let value = if fold == Fold::Sum {
                terms.add(a.value, b.value)
            } else {
                let is_less = terms.less(a.value, b.value);
                let is_better = terms.signed(fold == Fold::Least, is_less);
                let is_better = terms.implies(b.present, is_better);
                let is_chosen = terms.and([a.present, is_better]);
                terms.ite(is_chosen, a.value, b.value)
            };
            let result = Partial { present: terms.or([a.present, b.present]), value };
            let (operands, result) = ([a, b].map(|parts| self.amount_form(parts)), self.amount(result));
            let call = self.symbols.call(&mut self.vocabulary.terms, name, &operands, amounts);
            self.shared_axiom(vec![a.present, a.value, b.present, b.value], call, result);
        }
        self.symbols.call(&mut self.vocabulary.terms, name, &[first, second], amounts)
    }
}
