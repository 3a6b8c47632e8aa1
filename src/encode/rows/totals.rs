//! Totals: walks whose result is an amount, which is a number that may be missing.
//!
//! An axiom that needs the number is triggered by an amount that is written out. So it waits until the solver
//! has worked the total out, and then computes with numerals.

use std::rc::Rc;

use super::Rows;
use super::search::{Scope, Search, Step};
use super::walk::Fold;
use crate::base::{Reason, ValueSort};
use crate::condition::{self, Pattern};
use crate::encode::vocabulary::Partial;
use crate::smt::{Sort, Term};

impl<'t> Rows<'t> {
    /// The value of a total at the point of a search.
    pub(super) fn total(
        &mut self,
        pattern: &'t Pattern,
        summand: &'t condition::Term,
        scope: &Rc<Scope<'t>>,
        search: &mut Search,
    ) -> Result<Partial, Reason> {
        let mut inner = self.search_for(pattern, scope, search)?;
        let found = self.find(pattern, scope, &mut inner, Fold::Sum)?;
        self.meet(found.goals, &mut inner)?;
        let summand = self.value(summand, &found.scope, &mut inner)?;
        inner.test(summand.present);
        let each = self.amount(Partial::of(summand.value));
        let total = self.close(inner.steps, each)?;
        Ok(Partial::of(self.worked_out(total, search).value))
    }

    /// The parts of an amount, once the solver knows them.
    fn worked_out(&mut self, amount: Term, search: &mut Search) -> Partial {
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
        };
        let amounts = self.symbols.amounts(&mut self.vocabulary.terms);
        if !self.symbols.has(name) {
            let terms = &mut self.vocabulary.terms;
            let [a, b] = ["a", "b"].map(|name| Partial {
                present: self.symbols.variable(terms, &format!("has_{name}"), Sort::Bool, &[]),
                value: self.symbols.variable(terms, name, Sort::Real, &[]),
            });
            let result =
                Partial { present: terms.or([a.present, b.present]), value: terms.add(a.value, b.value) };
            let (operands, result) = ([a, b].map(|parts| self.amount_form(parts)), self.amount(result));
            let call = self.symbols.call(&mut self.vocabulary.terms, name, &operands, amounts);
            self.shared_axiom(vec![a.present, a.value, b.present, b.value], call, result);
        }
        self.symbols.call(&mut self.vocabulary.terms, name, &[first, second], amounts)
    }
}
