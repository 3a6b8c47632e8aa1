//! Functions of strings and of the calendar. No solver knows them, so facts give their results for all
//! arguments that the trace can supply.

use std::collections::BTreeSet;

use super::Rows;
use super::search::{Scope, Search};
use super::symbols::declare;
use super::tables::Class;
use crate::base::{Function, Literal, Number, Reason, ValueSort};
use crate::condition::{Aggregate, Operator, Term, Variable};
use crate::encode::functions::{MOST_CHOICES, extended};
use crate::encode::vocabulary::Partial;
use crate::graph::ElementId;
use crate::smt;

impl<'t> Rows<'t> {
    /// The result of a function, given the values of its arguments.
    pub(super) fn tabulated(
        &mut self,
        function: &Function,
        (arguments, values): (&[Term], &[Partial]),
        scope: &Scope,
        search: &mut Search,
    ) -> Result<Partial, Reason> {
        let (amounts, zero) = (self.symbols.amounts(&mut self.vocabulary.terms), self.terms().real(0));
        let given: Vec<smt::Term> = values.iter().map(|value| value.value).collect();
        let table = declare(self.terms(), function.name(), &given, amounts);
        for choice in self.choices(function.name(), arguments, scope)? {
            self.meter.step()?;
            let result = match function.apply(&choice) {
                Some(Literal::Bool(truth)) => Partial::of(self.terms().real(i64::from(truth))),
                Some(result) => Partial::of(self.vocabulary.literal(&result)),
                None => Partial::missing(self.terms(), ValueSort::Number),
            };
            let choice: Vec<smt::Term> = choice.iter().map(|value| self.vocabulary.literal(value)).collect();
            let (call, result) = (self.terms().apply(table, &choice), self.amount(result));
            let fact = self.terms().equal(call, result);
            self.vocabulary.assume(fact);
        }
        let (missing, terms) = (self.no_amount(), self.terms());
        let (has_all, call) =
            (terms.and(values.iter().map(|value| value.present)), terms.apply(table, &given));
        let result = terms.ite(has_all, call, missing);
        let result = self.worked_out(result, search);
        let is_test = function.sort() == ValueSort::Bool;
        Ok(Partial {
            value: if is_test { self.terms().less(zero, result.value) } else { result.value },
            ..result
        })
    }

    /// All values that a term can have, and perhaps more.
    pub(super) fn possible(&self, term: &Term, scope: &Scope) -> Result<BTreeSet<Literal>, Reason> {
        let history = self.plan.history();
        Ok(match term {
            Term::Literal(literal) => [literal.clone()].into(),
            Term::Variable(variable) => {
                self.possible(scope.values[variable].source, &scope.values[variable].scope)?
            }
            Term::Attribute { element, key, .. } => {
                self.candidates(*element, scope).flat_map(|one| self.values_of(one, key)).collect()
            }
            Term::Created(element) => {
                let times =
                    self.candidates(*element, scope).map(|one| history.time(history.element(one).created));
                times.filter_map(|time| time.known().cloned()).map(Literal::Number).collect()
            }
            Term::Total { aggregate: Aggregate::Min | Aggregate::Max, pattern, summand } => {
                let mut outside = scope.clone();
                outside.elements.retain(|variable, _| !pattern.fresh.contains(variable));
                self.possible(summand, &outside)?
            }
            Term::Arithmetic(left, operator, right) => {
                let choices = self.choices("arithmetic", [&**left, &**right], scope)?;
                choices.iter().filter_map(|choice| computed(*operator, choice)).map(Literal::Number).collect()
            }
            Term::Apply(function, arguments) => {
                let choices = self.choices(function.name(), arguments, scope)?;
                choices.iter().filter_map(|choice| function.apply(choice)).collect()
            }
            Term::Parameter(_) | Term::Identity(_) | Term::Total { .. } => {
                let reason =
                    "`uf` cannot apply a function of strings or dates to a sum or a count: use `ground`";
                return Err(Reason::Unsupported(reason.to_owned()));
            }
        })
    }

    /// The elements that a variable can stand for. One that is not bound yet may be any of its kind.
    fn candidates(&self, variable: Variable, scope: &Scope) -> impl Iterator<Item = ElementId> + use<> {
        let any = Class { kind: self.plan.reduction.variable(variable).kind, ..Class::of_nodes(None) };
        self.elements(scope.elements.get(&variable).map_or(&any, |element| &element.class))
    }

    /// Each way to pick a possible value for each of some terms.
    fn choices<'a>(
        &self,
        name: &str,
        terms: impl IntoIterator<Item = &'a Term>,
        scope: &Scope,
    ) -> Result<Vec<Vec<Literal>>, Reason> {
        terms.into_iter().try_fold(vec![Vec::new()], |choices: Vec<Vec<Literal>>, term| {
            let values = self.possible(term, scope)?;
            if choices.len().saturating_mul(values.len()) > MOST_CHOICES {
                return Err(Reason::TooLarge(format!(
                    "`{name}` can have more than {MOST_CHOICES} choices of arguments: use `ground`"
                )));
            }
            Ok(extended(&choices, &values))
        })
    }
}

fn computed(operator: Operator, operands: &[Literal]) -> Option<Number> {
    let [Literal::Number(left), Literal::Number(right)] = operands else { return None };
    Some(operator.apply(left, right))
}
