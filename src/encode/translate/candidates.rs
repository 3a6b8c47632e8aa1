//! The ways in which a pattern's variables get their elements: by trying all, or by quantifiers over the sorts.

use super::{Element, Translator};
use crate::base::Reason;
use crate::condition::{Kind, Pattern, Variable};
use crate::encode::Rule;
use crate::encode::sorts::{Domain, Guarded};
use crate::graph::ElementId;
use crate::smt::Term;

/// One way to bind a pattern's fresh variables.
pub struct Candidate {
    pub elements: Vec<Element>,
    /// That they have the pattern's types and links, and are apart.
    pub structure: Term,
    /// What is left for a quantifier to bind, and its trigger.
    pub variables: Vec<Term>,
    pub trigger: Vec<Term>,
}

/// What a pattern's matches are needed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// The formula is true if one exists.
    Some,
    /// The formula is true if none exists.
    None,
    /// They are added up, so each must stand by itself.
    Each,
}

impl<'t> Translator<'t> {
    pub(super) fn candidates(&mut self, pattern: &'t Pattern, need: Need) -> Result<Vec<Candidate>, Reason> {
        if let Some((_, tuple)) = self.claim.slice.focus.filter(|(outer, _)| outer.site == pattern.site) {
            return Ok(vec![self.focused(pattern, tuple)]);
        }
        if self.has_sorts && need != Need::Each {
            return Ok(self.quantified(pattern, need).into_iter().collect());
        }
        // Each edge comes just before its ends, so that one which does not fit the next is dropped early.
        let mut order = pattern.fresh.clone();
        order.sort_by_key(|variable| {
            let mut links = pattern.links.iter().filter(|link| pattern.fresh.contains(&link.edge));
            let link = links.position(|link| [link.edge, link.from, link.to].contains(variable));
            (link.unwrap_or(usize::MAX), self.kind(*variable) != Kind::Edge)
        });
        let mut found = Vec::new();
        self.try_all(pattern, &order, 0, &mut found)?;
        Ok(found)
    }

    fn known(&self, tuple: &[ElementId], structure: Term) -> Candidate {
        let elements = tuple.iter().copied().map(Element::Known).collect();
        Candidate { elements, structure, variables: Vec::new(), trigger: Vec::new() }
    }

    /// The one match of a slice as constants of the sorts, or variables that equal one of several matches.
    fn focused(&mut self, pattern: &'t Pattern, tuples: &[ElementId]) -> Candidate {
        let width = pattern.fresh.len();
        let mut candidate = self.known(&tuples[..width], Term::TRUE);
        let mut cases = vec![Vec::new(); tuples.len().checked_div(width).unwrap_or(1)];
        for (index, variable) in pattern.fresh.iter().enumerate() {
            let (Some(domain), kind) = (self.domain(pattern, *variable), self.kind(*variable)) else {
                continue;
            };
            let mut term = self.builder().constant(kind, tuples[index]);
            if cases.len() > 1 {
                term = self.variable(*variable);
                candidate.variables.push(term);
                for (case, tuple) in cases.iter_mut().zip(tuples.chunks(width)) {
                    let constant = self.builder().constant(kind, tuple[index]);
                    case.push(self.terms().equal(term, constant));
                }
            }
            candidate.elements[index] = Element::Chosen(term, domain);
        }
        let cases: Vec<Term> = cases.into_iter().map(|case| self.terms().and(case)).collect();
        Candidate { structure: self.terms().or(cases), ..candidate }
    }

    fn variable(&mut self, variable: Variable) -> Term {
        let kind = self.kind(variable);
        let sort = self.builder().sort(kind);
        self.vocabulary.terms.variable(&self.claim.reduction.variable(variable).name, sort)
    }

    /// The elements over which the solver chooses a fresh variable, unless there are none.
    fn domain(&mut self, pattern: &'t Pattern, variable: Variable) -> Option<Domain> {
        let kind = self.kind(variable);
        match self.claim.plan.filter(|_| self.rules.has(Rule::Guards)) {
            Some(plan) => Guarded { builder: self.builder(), plan, pattern }.domain(variable),
            None => self.builder().whole(kind),
        }
    }

    fn quantified(&mut self, pattern: &'t Pattern, need: Need) -> Option<Candidate> {
        let mut variables = Vec::new();
        for variable in &pattern.fresh {
            let (domain, term) = (self.domain(pattern, *variable)?, self.variable(*variable));
            variables.push(term);
            self.elements[variable.index()] = Element::Chosen(term, domain);
        }
        let (mut constraints, mut trigger, mut typed) = (Vec::new(), Vec::new(), Vec::new());
        let mut needs_links = true;
        if let Some(plan) = self.claim.plan.filter(|_| self.rules.has(Rule::Guards)) {
            let elements = self.elements.clone();
            let mut guarded = Guarded { builder: self.builder(), plan, pattern };
            if need == Need::Some {
                (constraints, typed) = guarded.cases(&elements);
            } else {
                (constraints, trigger) = guarded.guards(&elements);
                (needs_links, typed) = (false, pattern.types.iter().map(|(typed, _)| *typed).collect());
            }
        }
        constraints.push(self.structure(pattern, &typed, needs_links));
        let elements = pattern.fresh.iter().map(|variable| self.element(*variable)).collect();
        Some(Candidate { elements, structure: self.terms().and(constraints), variables, trigger })
    }

    /// That the bound variables of a pattern have its types, unless `typed`, and links, and are apart.
    fn structure(&mut self, pattern: &Pattern, typed: &[Variable], needs_links: bool) -> Term {
        let untyped = pattern.types.iter().filter(|(variable, _)| !typed.contains(variable));
        let mut constraints: Vec<Term> =
            untyped.map(|(variable, types)| self.has_type(*variable, types)).collect();
        constraints.extend(pattern.links.iter().filter(|_| needs_links).map(|link| self.joins(link)));
        for (index, variable) in pattern.fresh.iter().enumerate() {
            for other in pattern.fresh[..index].iter().chain(&pattern.apart_from) {
                let same = self.same(*variable, *other);
                constraints.push(self.terms().not(same));
            }
        }
        self.terms().and(constraints)
    }

    /// Binds the variables of `order` from `next` on to all elements that have their types.
    fn try_all(
        &mut self,
        pattern: &Pattern,
        order: &[Variable],
        next: usize,
        found: &mut Vec<Candidate>,
    ) -> Result<(), Reason> {
        let Some(variable) = order.get(next).copied() else {
            let structure = self.structure(pattern, &[], true);
            if structure != Term::FALSE {
                let elements = pattern.fresh.iter().map(|variable| self.element(*variable)).collect();
                found.push(Candidate { elements, ..self.known(&[], structure) });
            }
            return Ok(());
        };
        let link = pattern
            .links
            .iter()
            .find(|link| pattern.fresh.contains(&link.edge) && [link.from, link.to].contains(&variable));
        let mut options = match link.map(|link| self.element(link.edge)) {
            Some(Element::Known(edge)) => {
                self.world.ends(edge).concat().into_iter().map(|(_, end)| end).collect()
            }
            _ => self.world.members(self.kind(variable)),
        };
        options.sort_unstable();
        options.dedup();
        let types = pattern.types_of(variable);
        for option in options {
            self.meter.step()?;
            self.elements[variable.index()] = Element::Known(option);
            let is_taken = |other: &Variable| self.element(*other) == Element::Known(option);
            let is_free = !order[..next].iter().chain(&pattern.apart_from).any(is_taken);
            if is_free
                && types.as_ref().is_none_or(|types| self.has_type(variable, types) != Term::FALSE)
                && self.may_touch_its_ends(pattern, variable, option, &order[next..])
            {
                self.try_all(pattern, order, next + 1, found)?;
            }
        }
        Ok(())
    }

    /// Whether an element for a variable, if that is an edge, can end at the nodes that are known already.
    fn may_touch_its_ends(
        &self,
        pattern: &Pattern,
        variable: Variable,
        edge: ElementId,
        unbound: &[Variable],
    ) -> bool {
        let ends =
            pattern.links.iter().filter(|link| link.edge == variable).flat_map(|link| [link.from, link.to]);
        ends.filter(|end| !unbound.contains(end)).all(|end| match self.element(end) {
            Element::Known(node) => self.world.ends(edge).iter().flatten().any(|(_, own)| *own == node),
            Element::Chosen(..) => true,
        })
    }
}
