//! The two formulas that prove a list of the outer pattern's matches to be exactly those that fail.

use std::collections::BTreeSet;

use super::goals::Goal;
use super::search::{Scope, Search};
use super::symbols::declare;
use super::time::{Point, Range};
use super::{Rows, Translated};
use crate::base::Reason;
use crate::condition::{Condition, Pattern, Site, Until, Variable};
use crate::encode::world::Landmark;
use crate::graph::{ElementId, MatchId};
use crate::smt::{Quantifier, Sort, Term};

/// What another method has found, and a solver is to confirm.
pub struct Proposal<'p> {
    /// The truth of the whole condition.
    pub truth: bool,
    /// The matches that make its outer quantifier true.
    pub matches: Vec<MatchId<'p>>,
}

/// The formulas that prove or refute a proposal.
pub struct Doubts {
    /// All are unsatisfiable exactly if it is right: that one of its matches does not count, if it has any; and
    /// that another match does, or the condition has the other truth.
    pub queries: Vec<Term>,
    /// That its list has nothing else. A solver needs that only to show a query true.
    pub closure: Term,
}

/// What the outer pattern is confined to in the formula that is being built.
pub enum Focus {
    Everything,
    /// The matches that are not on the list.
    Unlisted(Site),
    /// One match, with an entry for each of the pattern's variables. Under `becomes` it has an onset too.
    Named(Site, Vec<Named>, Option<Point>),
}

/// An element that is an argument of the formula.
pub struct Named {
    pub member: Term,
    pub number: Term,
    /// The elements that it will be.
    pub choices: BTreeSet<ElementId>,
}

impl<'t> Rows<'t> {
    pub(super) fn doubts(&mut self, proposal: &Proposal) -> Result<Doubts, Reason> {
        let reduction = self.plan.reduction;
        let outer = reduction.outer_root();
        let (mut queries, mut closure, mut has_another) = (Vec::new(), Term::TRUE, Term::FALSE);
        if let Some((root, pattern)) = outer.and_then(|root| Some((root, root.leading_pattern()?))) {
            if !proposal.matches.is_empty() {
                queries.push(self.some_does_not_count(root, pattern, proposal)?);
                closure = self.state_list(proposal);
                self.focus = Focus::Unlisted(pattern.site);
            }
            has_another = self.closed(root)?;
            self.focus = Focus::Everything;
        }
        let truth = self.given_outer(&reduction.condition, !proposal.matches.is_empty())?;
        let differs = self.terms().signed(!proposal.truth, truth);
        queries.push(self.terms().or([has_another, differs]));
        Ok(Doubts { queries, closure })
    }

    fn some_does_not_count(
        &mut self,
        root: &'t Condition,
        pattern: &Pattern,
        proposal: &Proposal,
    ) -> Translated {
        let (mut named, mut own) = (Vec::new(), Vec::new());
        for (position, variable) in pattern.fresh.iter().enumerate() {
            let (name, kind) = (self.name(*variable), self.plan.reduction.variable(*variable).kind);
            let sort = self.symbols.elements(&mut self.vocabulary.terms, kind);
            let (member, number) =
                (self.variable(&name, sort), self.variable(&format!("{name}_number"), Sort::Real));
            own.extend([member, number]);
            named.push(Named {
                member,
                number,
                choices: proposal.matches.iter().map(|one| one.elements[position]).collect(),
            });
        }
        let onset = self.plan.reduction.splits_by_onsets(root).then(|| {
            let time = self.variable("onset", Sort::Real);
            Point::new(self.terms(), time, 0)
        });
        own.extend(onset.map(|onset| onset.time));
        self.focus = Focus::Named(pattern.site, named, onset);
        let counts = self.closed(root)?;
        let counts = self.define("counts", &own, counts, Some((pattern.span, "for one match")))?;
        let mut exceptions = Vec::new();
        for MatchId { elements, onset } in &proposal.matches {
            self.meter.step()?;
            let pairs: Vec<[Term; 2]> =
                elements.iter().map(|one| [self.constant(*one), self.number(*one)]).collect();
            let time = onset.map(|moment| self.world.landmark(self.vocabulary, Landmark::Moment(moment)));
            let counts = self.call(&counts, &[pairs.as_flattened(), time.as_slice()].concat());
            exceptions.push(self.terms().not(counts));
        }
        Ok(self.terms().or(exceptions))
    }

    /// States that the matches of a proposal, which has some, are on the list. Returns that no others are.
    fn state_list(&mut self, proposal: &Proposal) -> Term {
        let key = |MatchId { elements, onset }: &MatchId| {
            let numbers: Vec<Term> = elements.iter().map(|one| self.number(*one)).collect();
            let time = onset.map(|moment| self.world.landmark(self.vocabulary, Landmark::Moment(moment)));
            listed_as(&numbers, time.map(|time| Point::new(self.terms(), time, 0)))
        };
        let keys: Vec<Vec<Term>> = proposal.matches.iter().map(key).collect();
        let listed = declare(self.terms(), "listed", &keys[0], Sort::Bool);
        let variables: Vec<Term> =
            keys[0].iter().map(|_| self.terms().variable("part", Sort::Real)).collect();
        let mut cases = Vec::new();
        for key in &keys {
            let terms = self.terms();
            let equalities: Vec<Term> =
                variables.iter().zip(key).map(|(any, own)| terms.equal(*any, *own)).collect();
            cases.push(terms.and(equalities));
            let fact = terms.apply(listed, key);
            self.vocabulary.assume(fact);
        }
        self.listed = Some(listed);
        let terms = self.terms();
        let (call, is_one_of_them) = (terms.apply(listed, &variables), terms.or(cases));
        let body = terms.implies(call, is_one_of_them);
        terms.quantify(Quantifier { universal: true, variables, trigger: vec![call], body })
    }

    /// The truth of a condition whose outer quantifier has a known one.
    fn given_outer(&mut self, condition: &'t Condition, outer: bool) -> Translated {
        match condition {
            Condition::Not(inner) => self.given_outer(inner, outer).map(|inner| self.terms().not(inner)),
            Condition::All(parts) | Condition::Any(parts) => {
                let parts: Vec<Term> =
                    parts.iter().map(|part| self.given_outer(part, outer)).collect::<Result<_, _>>()?;
                let terms = self.terms();
                Ok(if matches!(condition, Condition::All(_)) { terms.and(parts) } else { terms.or(parts) })
            }
            _ if self.plan.reduction.is_outer(condition) => Ok(Term::truth(outer)),
            _ => self.closed(condition),
        }
    }

    /// The element that the formula names for a variable of a pattern, if it does.
    pub(super) fn named(&self, pattern: &Pattern, variable: Variable) -> Option<&Named> {
        let Focus::Named(site, named, _) = &self.focus else { return None };
        named
            .get(pattern.fresh.iter().position(|fresh| *fresh == variable)?)
            .filter(|_| *site == pattern.site)
    }

    /// The time to which the formula confines an `until`, if it does.
    pub(super) fn named_time(&self, until: &Until) -> Option<Range> {
        let (Focus::Named(site, _, onset), Condition::Match(found)) = (&self.focus, &until.right.condition)
        else {
            return None;
        };
        onset.filter(|_| found.pattern.site == *site).map(Range::only)
    }

    /// The goal that a match is not on the list, if that is asked of its pattern.
    pub(super) fn exception(&self, pattern: &Pattern, scope: &Scope) -> Option<Goal<'t>> {
        let numbers = || pattern.fresh.iter().map(|variable| scope.element(*variable).number).collect();
        matches!(self.focus, Focus::Unlisted(site) if site == pattern.site).then(|| Goal::Unlisted(numbers()))
    }

    /// Stops a search at a match that is on the list. Returns whether it can tell yet.
    pub(super) fn exclude_listed(&mut self, numbers: &[Term], search: &mut Search) -> bool {
        let by_onsets = self.plan.reduction.outer.is_some_and(|outer| outer.by_onsets);
        let Some(listed) = self.listed.filter(|_| search.is_at_point || !by_onsets) else { return false };
        let key = listed_as(numbers, by_onsets.then_some(search.times.from));
        let is_listed = self.terms().apply(listed, &key);
        search.test(self.terms().not(is_listed));
        true
    }
}

/// The arguments by which the predicate `listed` knows a match.
fn listed_as(numbers: &[Term], onset: Option<Point>) -> Vec<Term> {
    numbers.iter().copied().chain(onset.into_iter().flat_map(|onset| [onset.time, onset.side])).collect()
}
