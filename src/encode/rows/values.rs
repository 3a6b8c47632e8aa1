//! The values of terms.

use std::rc::Rc;

use super::Rows;
use super::search::{Scope, Search};
use super::tables::{Column, Domain, Entry, Layout, Source, Spans};
use super::walk::Walk;
use crate::base::{Reason, ValueSort};
use crate::condition::{Key, Term, Variable};
use crate::encode::Rule;
use crate::encode::vocabulary::{Partial, smt_sort};
use crate::smt::Sort;

impl<'t> Rows<'t> {
    /// The value of a term where a search is. The search gains the steps that read it, and is confined to
    /// times at which it stays the same. For a total it must be at a point.
    pub(super) fn value(
        &mut self,
        term: &'t Term,
        scope: &Rc<Scope<'t>>,
        search: &mut Search,
    ) -> Result<Partial, Reason> {
        Ok(match term {
            Term::Literal(literal) => Partial::of(self.vocabulary.literal(literal)),
            Term::Parameter(index) => {
                Partial::of(self.vocabulary.parameter(&self.plan.reduction.parameters, *index))
            }
            Term::Variable(variable) => scope.values[variable].value,
            Term::Attribute { element, key, .. } => self.attribute(*element, key, scope, search),
            Term::Created(element) => Partial::of(scope.element(*element).life.from.time),
            Term::Arithmetic(left, operator, right) => {
                let (left, right) = (self.value(left, scope, search)?, self.value(right, scope, search)?);
                let value = self.vocabulary.arithmetic(left.value, *operator, right.value);
                Partial { present: self.terms().and([left.present, right.present]), value }
            }
            Term::Apply(function, arguments) => {
                let values: Vec<Partial> =
                    arguments.iter().map(|one| self.value(one, scope, search)).collect::<Result<_, _>>()?;
                if !function.is_arithmetic() {
                    return self.tabulated(function, (arguments, &values), scope, search);
                }
                let result = self
                    .vocabulary
                    .function(function, &Vec::from_iter(values.iter().map(|one| one.value)))?;
                result.needing(self.terms(), &values)
            }
            Term::Identity(element) => Partial::of(scope.element(*element).number),
            Term::Total { aggregate, pattern, summand } => {
                self.total((*aggregate, pattern, summand), scope, search)?
            }
        })
    }

    /// Whether a key is read version by version.
    pub(super) fn changes(&self, key: &Key) -> bool {
        !self.rules.has(Rule::Steady) || self.plan.timelines(key).most_changes > 0
    }

    /// Whether each element has one place in a list that is sorted by a key.
    pub(super) fn can_sort_by(&self, key: &Key) -> bool {
        key.sort != ValueSort::Bool && !self.changes(key)
    }

    fn attribute(&mut self, variable: Variable, key: &Key, scope: &Scope, search: &mut Search) -> Partial {
        let element = scope.element(variable);
        let steady = element.steady.iter().find(|(slot, _)| *slot == key.slot).map(|(_, value)| *value);
        let read = search.versions.iter().find(|(read, _)| *read == (element.member, key.slot));
        if let Some(known) = steady.or(read.map(|(_, value)| *value)) {
            return known;
        }
        let spans = self.skips_by_time(search).then_some(Spans::Lives);
        let layout = Layout {
            spans,
            ..Layout::new(Source::Versions(element.class.kind, key.clone()), Entry::Element)
        };
        let (list, mut row) = self.list(layout, &[element.member], Domain::of_class(&element.class));
        let (owner, span) = (self.name(variable), self.spans[&variable]);
        let name = format!("{owner}_{}", key.name);
        let life =
            self.life(&mut row, [&format!("{name}_from"), &format!("{name}_ends"), &format!("{name}_to")]);
        let present = self.column(&mut row, Column::Present(key.clone()), &format!("has_{name}"), Sort::Bool);
        let value = self.column(&mut row, Column::Value(key.clone()), &name, smt_sort(key.sort));
        let about = (span, format!("each version of {owner}.{}", key.name));
        Walk::new((list, row), search, format!("each_{name}"), about).add_to(search);
        self.confine(search, life);
        search.versions.push(((element.member, key.slot), Partial { present, value }));
        Partial { present, value }
    }

    /// Whether the value of a term is one that stands in the property or in the trace.
    pub(super) fn is_from_trace(&self, term: &Term, scope: &Scope) -> bool {
        match term {
            Term::Variable(variable) => {
                self.is_from_trace(scope.values[variable].source, &scope.values[variable].scope)
            }
            _ => matches!(term, Term::Literal(_) | Term::Attribute { .. }),
        }
    }
}
