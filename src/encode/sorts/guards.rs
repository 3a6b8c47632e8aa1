//! Confines quantified variables to real elements, without a closure axiom.
//!
//! A variable that is universal in effect stands under a guard of which only the true facts are stated:
//! a model that makes the guard true elsewhere only makes the formula harder to satisfy. One that is
//! existential in effect is said to equal one of its candidates.

use std::rc::Rc;

use super::functions::surely;
use super::{Builder, Domain};
use crate::base::{Literal, ValueSort};
use crate::condition::{self, Equality, Key, Kind, Link, Pattern, Variable};
use crate::encode::Rule;
use crate::encode::translate::Element;
use crate::graph::{ElementId, Value};
use crate::plan::{Class, Prepared, Side};
use crate::smt::{Sort, Term};

/// The most candidates that a look-up table may give.
const MAX_LOOKED_UP: usize = 3;

/// For each member of a domain, the few candidates that go with it; and the most that any has.
pub type LookUp = (Rc<[Vec<ElementId>]>, usize);

/// Builds the guards and cases of one pattern.
pub struct Guarded<'g> {
    pub builder: Builder<'g>,
    pub prepared: &'g Prepared<'g>,
    pub pattern: &'g Pattern,
}

impl Guarded<'_> {
    /// The elements that a fresh variable can stand for, unless there are none.
    pub fn domain(&mut self, variable: Variable) -> Option<Domain> {
        let class = self.class(variable);
        self.builder
            .sorts
            .domain(class.kind, Some(&class), || self.prepared.scene.index.members(&class).all().collect())
    }

    /// The guards of a pattern that is universal in effect. They imply its types and links.
    pub fn guards(&mut self, elements: &[Element]) -> Vec<Term> {
        let (pattern, history) = (self.pattern, self.prepared.history());
        let mut guards = Vec::new();
        for link in &pattern.links {
            let arguments = [link.edge, link.from, link.to].map(|variable| self.member(variable, elements));
            let class = self.link_class(link);
            guards.push(self.guard(&self.describe("", &class), &class, &arguments, |builder, edge| {
                let Some((source, target)) = history.element(edge).ends else { return Vec::new() };
                let ways =
                    [[source, target], [target, source]].into_iter().take(if class.directed { 1 } else { 2 });
                let fitting = ways.filter(|ends| class.joins(history, ends[0], ends[1]));
                fitting.map(|ends| ends.map(|end| builder.constant(Kind::Node, end)).to_vec()).collect()
            }));
        }
        let is_lean = self.builder.sorts.rules.has(Rule::Lean);
        let mut nodes = pattern.fresh.clone();
        nodes.extend(
            pattern.types.iter().map(|(typed, _)| *typed).filter(|typed| !pattern.fresh.contains(typed)),
        );
        for node in nodes {
            if !pattern
                .links
                .iter()
                .any(|link| link.edge == node || is_lean && [link.from, link.to].contains(&node))
            {
                let (class, member) = (self.class(node), self.member(node, elements));
                guards.push(
                    self.guard(&self.describe("is_", &class), &class, &[member], |_, _| vec![Vec::new()]),
                );
            }
        }
        if self.builder.sorts.rules.has(Rule::Triggers) {
            let by_key: Vec<Term> =
                pattern.equalities().into_iter().filter_map(|one| self.key_guard(one, elements)).collect();
            guards.splice(0..0, by_key);
        }
        guards
    }

    /// `key_k(x, value)`, which lets the solver find `x` by its value.
    fn key_guard(&mut self, equality: Equality, elements: &[Element]) -> Option<Term> {
        let Equality { element, key, other } = equality;
        if key.sort == ValueSort::Bool || !self.is_fixed(key) {
            return None;
        }
        let value = match other {
            condition::Term::Literal(literal) => self.builder.vocabulary.literal(literal),
            condition::Term::Attribute { element: owner, key, .. }
                if self.is_fixed(key) && !self.pattern.fresh.contains(owner) =>
            {
                let Element::Chosen(owner, domain) = elements[owner.index()] else { return None };
                self.builder.timeline(owner, domain, key).first.value
            }
            _ => return None,
        };
        let (class, member) = (self.class(element), self.member(element, elements));
        let meaning =
            format!("key_{}\n{key:?}{class:?}", key.name.replace('\n', " "), key = (&key.name, key.sort));
        Some(self.guard(&meaning, &class, &[member, value], |builder, id| {
            let own = builder.world.timeline(builder.vocabulary, id, key, None).first;
            Vec::from_iter((own.present == Term::TRUE).then(|| vec![own.value]))
        }))
    }

    /// A guard on a member of a class and further arguments, whose true tuples `rest` gives.
    fn guard(
        &mut self,
        meaning: &str,
        class: &Class,
        arguments: &[Term],
        rest: impl Fn(&mut Builder, ElementId) -> Vec<Vec<Term>>,
    ) -> Term {
        let members = self.prepared.scene.index.members(class);
        let Some(domain) = self.builder.sorts.domain(class.kind, Some(class), || members.all().collect())
        else {
            return Term::FALSE;
        };
        if self.builder.sorts.tables.insert((meaning.to_owned(), domain), None).is_none() {
            for id in members.all() {
                for mut tuple in rest(&mut self.builder, id) {
                    tuple.insert(0, self.builder.constant(class.kind, id));
                    let fact = self.builder.call(meaning, &tuple, Sort::Bool);
                    self.builder.sorts.state(fact);
                }
            }
        }
        self.builder.call(meaning, arguments, Sort::Bool)
    }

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
                let kind = self.prepared.reduction.variable(variable).kind;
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
        let (class, index) = (self.class(variable), &self.prepared.scene.index);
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
        let (class, pattern, index) = (self.class(variable), self.pattern, &self.prepared.scene.index);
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
                    .with(timelines.of(id).first().and_then(|step| step.1.as_ref()))
                    .take(MAX_LOOKED_UP + 1)
                    .collect()
            };
            if let Some(options) = self.tabulated(&meaning, &class, owner, list) {
                return Some(options);
            }
        }
        let link = pattern.links.iter().find(|link| link.edge == variable)?;
        [(link.from, Side::Source), (link.to, Side::Target)].into_iter().find_map(|(end, side)| {
            let (end, side) = (placed(end)?, if link.directed { side } else { Side::Both });
            let lists = index.adjacency(&class, side);
            let meaning = self.describe(["out_", "in_", "at_"][side as usize], &class);
            self.tabulated(&meaning, &class, end, |id| lists.list(id.0).take(MAX_LOOKED_UP + 1).collect())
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
            (self.prepared.scene.index.members(class).all().next()?, self.builder.sort(class.kind));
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

    /// Whether every value of a key is known and never changes.
    fn is_fixed(&self, key: &Key) -> bool {
        let timelines = self.prepared.timelines(key);
        !timelines.changes && !timelines.has_unknowns
    }

    fn member(&mut self, variable: Variable, elements: &[Element]) -> Term {
        match elements[variable.index()] {
            Element::Chosen(term, _) => term,
            Element::Known(id) => self.builder.constant(self.prepared.reduction.variable(variable).kind, id),
        }
    }

    fn class(&self, variable: Variable) -> Class {
        match self.pattern.links.iter().find(|link| link.edge == variable) {
            Some(link) => self.link_class(link),
            None => self.prepared.scene.index.class(self.pattern, variable, None),
        }
    }

    fn link_class(&self, link: &Link) -> Class {
        let class = self.prepared.scene.index.class(self.pattern, link.edge, Some(link));
        if self.builder.sorts.rules.has(Rule::Lean) { class } else { Class { ends: [None, None], ..class } }
    }

    /// A meaning for a function about a class, such as `on_Handler_System`.
    fn describe(&self, prefix: &str, class: &Class) -> String {
        let symbols = &self.prepared.history().symbols;
        let names = [&class.types, &class.ends[0], &class.ends[1]].into_iter().flatten().flatten();
        let names: Vec<String> = names.map(|symbol| symbols.text(*symbol).replace('\n', " ")).collect();
        format!("{prefix}{}\n{class:?}", if names.is_empty() { "any".to_owned() } else { names.join("_") })
    }
}
