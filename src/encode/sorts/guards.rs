//! Confines quantified variables to real elements, without a closure axiom.
//!
//! A variable that is universal in effect stands under a guard of which only the true facts are stated:
//! a model that makes the guard true elsewhere only makes the formula harder to satisfy. One that is
//! existential in effect is said to equal one of its candidates.

use super::{Builder, Domain};
use crate::base::ValueSort;
use crate::condition::{self, Equality, Key, Kind, Link, Pattern, Variable};
use crate::encode::Rule;
use crate::encode::translate::Element;
use crate::graph::ElementId;
use crate::plan::{Class, Incidence, Plan};
use crate::smt::{Sort, Term};

/// Builds the guards and cases of one pattern.
pub struct Guarded<'g> {
    pub builder: Builder<'g>,
    pub plan: &'g Plan<'g>,
    pub pattern: &'g Pattern,
}

impl Guarded<'_> {
    /// The elements that a fresh variable can stand for, unless there are none.
    pub fn domain(&mut self, variable: Variable) -> Option<Domain> {
        let class = self.class(variable);
        self.builder
            .sorts
            .domain(class.kind, Some(&class), || self.plan.indexed.index.members(&class).all().collect())
    }

    /// The guards of a pattern that is universal in effect, which imply its types and links; and those of
    /// them that make its trigger.
    pub fn guards(&mut self, elements: &[Element]) -> (Vec<Term>, Vec<Term>) {
        let (pattern, has_triggers) = (self.pattern, self.builder.sorts.rules.has(Rule::Triggers));
        let equalities = pattern.equalities().into_iter().filter(|_| has_triggers);
        let by_key: Vec<(Term, bool)> = equalities
            .filter_map(|one| Some((self.key_guard(one, elements)?, self.is_common(one))))
            .collect();
        // Matching scans all that a hub takes part in, so a trigger with a better way in leaves hubs out.
        let ends = pattern.links.iter().flat_map(|link| [(link, 0), (link, 1)]);
        let has_way_in = has_triggers
            && (by_key.iter().any(|(_, is_common)| !is_common)
                || ends.filter_map(|(link, side)| self.is_hub(link, side)).any(|is_hub| !is_hub));
        let mut guards: Vec<Term> = by_key
            .iter()
            .filter(|(_, is_common)| !(*is_common && has_way_in))
            .map(|(guard, _)| *guard)
            .collect();
        let mut at_hubs = Vec::new();
        for link in &pattern.links {
            let hub =
                (0..2).find(|side| has_way_in && link.directed && self.is_hub(link, *side) == Some(true));
            guards.push(self.link_guard(link, hub, elements));
            if let (Some(side), Element::Chosen(edge, domain)) = (hub, elements[link.edge.index()]) {
                let (end, hub) =
                    (self.builder.end(edge, domain, side), self.member([link.from, link.to][side], elements));
                at_hubs.push(self.builder.vocabulary.terms.equal(end, hub));
            }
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
        let fresh: Vec<Term> =
            pattern.fresh.iter().map(|variable| self.member(*variable, elements)).collect();
        let binds = |guard: &Term| {
            self.builder.vocabulary.terms.children(*guard).iter().any(|argument| fresh.contains(argument))
        };
        let trigger = guards.iter().copied().filter(|guard| has_triggers && binds(guard)).collect();
        ([guards, at_hubs].concat(), trigger)
    }

    /// The guard on a link's edge and its ends, but for the end at the side `omitted`.
    fn link_guard(&mut self, link: &Link, omitted: Option<usize>, elements: &[Element]) -> Term {
        let (class, history) = (self.link_class(link), self.plan.history());
        let sides = || (0..2).filter(|side| Some(*side) != omitted);
        let variables = std::iter::once(link.edge).chain(sides().map(|side| [link.from, link.to][side]));
        let arguments: Vec<Term> = variables.map(|variable| self.member(variable, elements)).collect();
        self.guard(
            &format!("{}{omitted:?}", self.describe("", &class)),
            &class,
            &arguments,
            |builder, edge| {
                let Some((source, target)) = history.element(edge).ends else { return Vec::new() };
                let ways =
                    [[source, target], [target, source]].into_iter().take(if class.directed { 1 } else { 2 });
                let fitting = ways.filter(|ends| class.joins(history, ends[0], ends[1]));
                fitting
                    .map(|ends| sides().map(|side| builder.constant(Kind::Node, ends[side])).collect())
                    .collect()
            },
        )
    }

    /// For a fresh edge whose end at a side is bound outside: whether some node has many such edges there.
    fn is_hub(&self, link: &Link, side: usize) -> Option<bool> {
        let fresh = &self.pattern.fresh;
        let side =
            (fresh.contains(&link.edge) && !fresh.contains(&[link.from, link.to][side])).then_some(side)?;
        let side = if link.directed { [Incidence::Source, Incidence::Target][side] } else { Incidence::Both };
        Some(
            self.plan.indexed.index.adjacency(&self.link_class(link), side).longest()
                > self.builder.sorts.rules.hub,
        )
    }

    /// Whether many candidates share some value of an equality's key.
    fn is_common(&self, equality: Equality) -> bool {
        self.plan.indexed.index.values(&self.class(equality.element), equality.key).longest()
            > self.builder.sorts.rules.hub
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
            let own = builder.world.timeline(builder.vocabulary, id, key).first;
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
        let members = self.plan.indexed.index.members(class);
        let Some(domain) = self.builder.sorts.domain(class.kind, Some(class), || members.all().collect())
        else {
            return Term::FALSE;
        };
        if self.builder.sorts.tables.insert((meaning.to_owned(), domain), None).is_none() {
            for id in members.all() {
                if self.builder.sorts.must_stop() {
                    break;
                }
                for mut tuple in rest(&mut self.builder, id) {
                    tuple.insert(0, self.builder.constant(class.kind, id));
                    let fact = self.builder.call(meaning, &tuple, Sort::Bool);
                    self.builder.sorts.state(fact);
                }
            }
        }
        self.builder.call(meaning, arguments, Sort::Bool)
    }

    /// Whether every value of a key is known and never changes.
    pub(super) fn is_fixed(&self, key: &Key) -> bool {
        let timelines = self.plan.timelines(key);
        timelines.most_changes == 0 && !timelines.has_unknowns
    }

    pub(super) fn member(&mut self, variable: Variable, elements: &[Element]) -> Term {
        match elements[variable.index()] {
            Element::Chosen(term, _) => term,
            Element::Known(id) => self.builder.constant(self.plan.reduction.variable(variable).kind, id),
        }
    }

    pub(super) fn class(&self, variable: Variable) -> Class {
        match self.pattern.links.iter().find(|link| link.edge == variable) {
            Some(link) => self.link_class(link),
            None => self.plan.indexed.index.class(self.pattern, variable, None),
        }
    }

    fn link_class(&self, link: &Link) -> Class {
        let class = self.plan.indexed.index.class(self.pattern, link.edge, Some(link));
        if self.builder.sorts.rules.has(Rule::Lean) { class } else { Class { ends: [None, None], ..class } }
    }

    /// A meaning for a function about a class, such as `on_Handler_System`.
    pub(super) fn describe(&self, prefix: &str, class: &Class) -> String {
        let symbols = &self.plan.history().symbols;
        let names = [&class.types, &class.ends[0], &class.ends[1]].into_iter().flatten().flatten();
        let names: Vec<String> = names.map(|symbol| symbols.text(*symbol).replace('\n', " ")).collect();
        format!("{prefix}{}\n{class:?}", if names.is_empty() { "any".to_owned() } else { names.join("_") })
    }
}
