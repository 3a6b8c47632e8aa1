//! What can be asked of a bound element, whether the encoder or the solver chooses it.

use super::{Element, Translator};
use crate::condition::{Key, Kind, Link, Variable};
use crate::encode::sorts::Builder;
use crate::encode::vocabulary::Partial;
use crate::encode::{Rule, bounds};
use crate::smt::Term;

impl Translator<'_> {
    /// The functions over the sorts, with all that they need to state their facts.
    pub(super) fn builder(&mut self) -> Builder<'_> {
        Builder { sorts: self.sorts, vocabulary: self.vocabulary, world: self.world }
    }

    pub(super) fn element(&self, variable: Variable) -> Element {
        self.elements[variable.index()]
    }

    pub(super) fn kind(&self, variable: Variable) -> Kind {
        self.claim.reduction.variable(variable).kind
    }

    /// A variable's element as a term of its sort.
    pub(super) fn member(&mut self, variable: Variable) -> Term {
        let kind = self.kind(variable);
        match self.element(variable) {
            Element::Known(element) => self.builder().constant(kind, element),
            Element::Chosen(term, _) => term,
        }
    }

    pub(super) fn created(&mut self, variable: Variable) -> Term {
        match self.element(variable) {
            Element::Known(element) => self.world.created(self.vocabulary, element),
            Element::Chosen(term, domain) => self.builder().created(term, domain),
        }
    }

    pub(super) fn deleted(&mut self, variable: Variable) -> Partial {
        match self.element(variable) {
            Element::Known(element) => self.world.deleted(self.vocabulary, element),
            Element::Chosen(term, domain) => self.builder().deleted(term, domain),
        }
    }

    pub(super) fn attribute(&mut self, variable: Variable, key: &Key, time: Term) -> Partial {
        let timeline = match self.element(variable) {
            Element::Known(element) => self.world.timeline(self.vocabulary, element, key),
            Element::Chosen(term, domain) => self.builder().timeline(term, domain, key),
        };
        timeline.at(self.terms(), time)
    }

    pub(super) fn same(&mut self, left: Variable, right: Variable) -> Term {
        match (self.element(left), self.element(right)) {
            _ if self.kind(left) != self.kind(right) => Term::FALSE,
            (Element::Known(left), Element::Known(right)) => Term::truth(left == right),
            (Element::Chosen(_, a), Element::Chosen(_, b))
                if self.rules.has(Rule::Lean) && self.sorts.are_disjoint(a, b) =>
            {
                Term::FALSE
            }
            _ => {
                let (left, right) = (self.member(left), self.member(right));
                self.terms().equal(left, right)
            }
        }
    }

    pub(super) fn has_type(&mut self, variable: Variable, types: &[String]) -> Term {
        let kind = self.kind(variable);
        match self.element(variable) {
            Element::Known(element) => {
                let cases = self
                    .world
                    .types(element)
                    .into_iter()
                    .filter(|(_, name)| types.iter().any(|one| one == name));
                let conditions: Vec<Term> = cases.map(|(condition, _)| condition).collect();
                self.terms().or(conditions)
            }
            Element::Chosen(term, _) => self.builder().has_type(term, kind, types),
        }
    }

    /// Whether a link's edge joins its ends.
    pub(super) fn joins(&mut self, link: &Link) -> Term {
        let mut orientations = Vec::new();
        for [source, target] in
            [[link.from, link.to], [link.to, link.from]].into_iter().take(if link.directed { 1 } else { 2 })
        {
            let ends = [self.has_end(link.edge, 0, source), self.has_end(link.edge, 1, target)];
            orientations.push(self.terms().and(ends));
        }
        self.terms().or(orientations)
    }

    /// Whether a node is an edge's source (side 0) or target (side 1).
    fn has_end(&mut self, edge: Variable, side: usize, node: Variable) -> Term {
        match (self.element(edge), self.element(node)) {
            (Element::Chosen(edge, domain), _) => {
                let (end, node) = (self.builder().end(edge, domain, side), self.member(node));
                self.terms().equal(end, node)
            }
            (Element::Known(edge), node) => {
                let mut cases = Vec::new();
                for (condition, end) in std::mem::take(&mut self.world.ends(edge)[side]) {
                    let is_it = match node {
                        Element::Known(node) => Term::truth(node == end),
                        Element::Chosen(node, _) => {
                            let end = self.builder().constant(Kind::Node, end);
                            self.terms().equal(node, end)
                        }
                    };
                    cases.push(self.terms().and([condition, is_it]));
                }
                self.terms().or(cases)
            }
        }
    }

    /// Those of some variables whose lives decide when all are alive: an edge lives within its ends' lives.
    pub(super) fn decisive(&self, variables: &[Variable]) -> Vec<Variable> {
        let is_implied = |node: &Variable| {
            let mut edges = self.links.iter().filter(|link| link.from == *node || link.to == *node);
            self.rules.has(Rule::Lean) && edges.any(|link| variables.contains(&link.edge))
        };
        variables.iter().copied().filter(|variable| !is_implied(variable)).collect()
    }

    /// Whether all these elements are alive at a time, or with `just_before` a moment before it.
    /// Those among `born` are known to be created by then.
    pub(super) fn alive(
        &mut self,
        variables: &[Variable],
        born: &[Variable],
        time: Term,
        just_before: bool,
    ) -> Term {
        let mut constraints = Vec::new();
        for variable in self.decisive(variables) {
            let (created, deleted) = (self.created(variable), self.deleted(variable));
            let terms = self.terms();
            let (is_born, is_in_time) = match just_before {
                false => (terms.at_most(created, time), terms.less(time, deleted.value)),
                true => (terms.less(created, time), terms.at_most(time, deleted.value)),
            };
            constraints.push(terms.implies(deleted.present, is_in_time));
            constraints.extend((!self.rules.has(Rule::Lean) || !born.contains(&variable)).then_some(is_born));
        }
        self.terms().and(constraints)
    }

    /// The creations of those of some elements that can be the last.
    pub(super) fn creations(&mut self, variables: &[Variable]) -> Vec<Term> {
        self.decisive(variables).into_iter().map(|variable| self.created(variable)).collect()
    }

    /// The first deletion among some elements, which is missing if none is deleted.
    pub(super) fn first_deletion(&mut self, variables: &[Variable]) -> Partial {
        let deletions: Vec<_> = self.decisive(variables).into_iter().map(|one| self.deleted(one)).collect();
        bounds::earliest(self.terms(), deletions)
    }
}
