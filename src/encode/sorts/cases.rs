//! The candidates of variables that are existential in effect: listed, or looked up in tables.

use std::rc::Rc;

use super::functions::surely;
use super::{Domain, Guarded};
use crate::base::Literal;
use crate::condition::{self, Equality, Variable};
use crate::encode::Rule;
use crate::encode::translate::Element;
use crate::graph::{ElementId, Value};
use crate::plan::{Class, Incidence};
use crate::smt::Term;

/// The most candidates that a look-up table may give.
const MAX_LOOKED_UP: usize = 3;

/// For each member of a domain, the few candidates that go with it; and the most that any has.
pub type LookUp = (Rc<[Vec<ElementId>]>, usize);

impl Guarded<'_> {
    /// For a pattern that is existential in effect: that each fresh variable is one of its candidates,
    /// given the pattern's links; and the variables whose types this implies.
    pub fn cases(&mut self, elements: &[Element]) -> (Vec<Term>, Vec<Variable>) {
        let (mut cases, mut typed) = (Vec::new(), Vec::new());
        let mut waiting = self.pattern.fresh.clone();
        while !waiting.is_empty() {
            let looked_up = waiting
                .iter()
                .find_map(|variable| Some((*variable, self.look_up(*variable, &waiting, elements)?)));
            let (variable, options) = looked_up.unwrap_or_else(|| {
                let lists = waiting.iter().map(|variable| (*variable, self.candidates(*variable)));
                let (variable, list) =
                    lists.min_by_key(|(_, list)| list.len()).unwrap_or((waiting[0], Vec::new()));
                let kind = self.plan.reduction.variable(variable).kind;
                (variable, list.into_iter().map(|id| self.builder.constant(kind, id)).collect())
            });
            let member = self.member(variable, elements);
            cases.push(self.builder.one_of(member, &options));
            typed.push(variable);
            waiting.retain(|other| *other != variable);
            // The links fix the ends of an edge.
            for (index, link) in self.pattern.links.iter().filter(|link| link.edge == variable).enumerate() {
                waiting.retain(|other| ![link.from, link.to].contains(other));
                if index == 0 && link.directed && self.builder.sorts.rules.has(Rule::Lean) {
                    typed.extend([link.from, link.to]);
                }
            }
        }
        (cases, typed)
    }

    /// The members of a variable's class, or the fewer that have a value that the pattern demands.
    fn candidates(&self, variable: Variable) -> Vec<ElementId> {
        let (class, index) = (self.class(variable), &self.plan.indexed.index);
        let by_value =
            self.pattern.equalities().into_iter().filter_map(|Equality { element, key, other }| {
                let condition::Term::Literal(literal) = other else { return None };
                let value = match literal {
                    Literal::Number(number) => Some(Value::Number(number.clone())),
                    Literal::Text(text) => index.history.symbols.find(text).map(Value::Text),
                    Literal::Bool(truth) => Some(Value::Bool(*truth)),
                };
                let applies =
                    element == variable && self.is_fixed(key) && self.builder.sorts.rules.has(Rule::Indexes);
                applies.then(|| index.values(&class, key).with(value.as_ref()).collect::<Vec<_>>())
            });
        by_value.min_by_key(Vec::len).unwrap_or_else(|| index.members(&class).all().collect())
    }

    /// A variable's few candidates as functions of an element that is no longer `waiting`.
    fn look_up(
        &mut self,
        variable: Variable,
        waiting: &[Variable],
        elements: &[Element],
    ) -> Option<Vec<Term>> {
        if !self.builder.sorts.rules.has(Rule::Indexes) {
            return None;
        }
        let (class, pattern, index) = (self.class(variable), self.pattern, &self.plan.indexed.index);
        let placed = |other: Variable| match elements[other.index()] {
            Element::Chosen(term, domain) if !waiting.contains(&other) => Some((term, domain)),
            _ => None,
        };
        for Equality { key, other, .. } in
            pattern.equalities().into_iter().filter(|one| one.element == variable)
        {
            let condition::Term::Attribute { element: owner, key: owners_key, .. } = other else { continue };
            let Some(owner) = placed(*owner).filter(|_| self.is_fixed(key) && self.is_fixed(owners_key))
            else {
                continue;
            };
            let (values, timelines) = (index.values(&class, key), index.timelines(owners_key));
            let meaning = format!(
                "by_{}\n{:?}",
                key.name.replace('\n', " "),
                (&key.name, &owners_key.name, key.sort, &class)
            );
            let list = |id| {
                values
                    .with(timelines.of(index.history, id).first().and_then(|step| step.1.as_ref()))
                    .take(MAX_LOOKED_UP + 1)
                    .collect()
            };
            if let Some(options) = self.tabulated(&meaning, &class, owner, list) {
                return Some(options);
            }
        }
        let link = pattern.links.iter().find(|link| link.edge == variable)?;
        [(link.from, Incidence::Source), (link.to, Incidence::Target)].into_iter().find_map(|(end, side)| {
            let (end, side) = (placed(end)?, if link.directed { side } else { Incidence::Both });
            let lists = index.adjacency(&class, side);
            let meaning = self.describe(["out_", "in_", "at_"][side as usize], &class);
            self.tabulated(&meaning, &class, end, |id| lists.at(id).take(MAX_LOOKED_UP + 1).collect())
        })
    }

    /// The tables that list the candidates for each member of a domain, if none has more than a few.
    /// Short rows are padded with any member of the class, which the pattern's other constraints reject.
    fn tabulated(
        &mut self,
        meaning: &str,
        class: &Class,
        (owner, domain): (Term, Domain),
        list: impl Fn(ElementId) -> Vec<ElementId>,
    ) -> Option<Vec<Term>> {
        let owners = self.builder.sorts.members(domain);
        let (rows, width) = self
            .builder
            .sorts
            .look_ups
            .entry((meaning.to_owned(), domain))
            .or_insert_with(|| {
                let rows: Rc<[Vec<ElementId>]> = owners.iter().map(|id| list(*id)).collect();
                let width = rows.iter().map(Vec::len).max().unwrap_or(0);
                (width <= MAX_LOOKED_UP).then_some((rows, width))
            })
            .clone()?;
        let (padding, sort) =
            (self.plan.indexed.index.members(class).all().next()?, self.builder.sort(class.kind));
        let column = |column: usize| {
            self.builder.table(&format!("{meaning}{column}"), owner, domain, sort, |builder, id| {
                let row = &rows[owners.partition_point(|other| *other < id)];
                surely(
                    builder.constant(class.kind, row.get(column).or(row.first()).copied().unwrap_or(padding)),
                )
            })
        };
        Some((0..width).map(column).collect())
    }
}
