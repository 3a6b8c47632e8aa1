//! Builds a closed tableau for people to read. The search for solutions keeps no tree, so this is a search of its own.
//!
//! It splits where the fewest cases stay open, and leaves out each split that turns out not to matter.

use std::collections::{BTreeMap, BTreeSet};

use super::branch::{Branch, Cause, CauseId, Closure, GIVEN};
use super::combination;
use crate::base::{Budget, Number, Reason};
use crate::logics::intervals::answer::Origin;
use crate::logics::intervals::distances::Distances;
use crate::logics::intervals::linear::{Linear, whole};
use crate::logics::intervals::methods::{Finding, Method, Scope, Task};
use crate::logics::intervals::proof::{Proof, Statement, Tableau};
use crate::logics::intervals::reduction::Reduction;
use crate::logics::intervals::signed::{Evaluator, Formulas, Shape, Signed};

/// Nobody reads a tableau with more leaves, or more splits on one branch, than this.
const MOST_LEAVES: usize = 5_000;
const MOST_SPLITS: usize = 500;

/// How many levels of a formula are shown.
const SHOWN_DEPTH: usize = 3;

struct Refuter<'a> {
    reduction: &'a Reduction,
    /// For the inequalities that no sum refutes.
    method: &'a mut dyn Method,
    budget: &'a Budget,
    branch: Branch,
    /// For each cause on the branch, its formula and where that comes from.
    sources: Vec<(Signed, Origin)>,
    leaves: usize,
}

/// A closed branch, and the causes that it needs.
type Closed = (Tableau, BTreeSet<CauseId>);

/// The tableau for some constraints and further formulas, which must have no solution.
pub fn refute(
    reduction: &Reduction,
    method: &mut dyn Method,
    constraints: Vec<usize>,
    assumed: &[Signed],
    budget: &Budget,
) -> Result<Proof, Reason> {
    let (branch, sources) = (Branch::new(reduction), vec![(reduction.facts, Origin::BuiltIn)]);
    let mut refuter = Refuter { reduction, method, budget, branch, sources, leaves: 0 };
    let mut roots = vec![(reduction.facts, GIVEN)];
    roots.extend(
        constraints
            .iter()
            .map(|index| refuter.source(reduction.constraints[*index], Origin::Constraint(*index))),
    );
    roots.extend(assumed.iter().map(|formula| refuter.source(*formula, Origin::Question)));
    let (tableau, _) = refuter.close(roots)?;
    let assumed = assumed.iter().filter(|formula| **formula != Signed::TRUE);
    let assumed = assumed.map(|formula| statement(&reduction.formulas, *formula, SHOWN_DEPTH)).collect();
    Ok(Proof { constraints, assumed, tableau })
}

impl Refuter<'_> {
    fn source(&mut self, formula: Signed, origin: Origin) -> (Signed, CauseId) {
        self.sources.push((formula, origin));
        (formula, self.branch.cause(Cause::Choice))
    }

    /// Adds formulas to the branch, and closes it.
    fn close(&mut self, added: Vec<(Signed, CauseId)>) -> Result<Closed, Reason> {
        self.budget.check_time()?;
        if self.leaves > MOST_LEAVES || self.sources.len() > self.reduction.constraints.len() + MOST_SPLITS {
            return Err(Reason::TooLarge("the tableau is too large to show".to_owned()));
        }
        let closure = self.branch.extend(&self.reduction.formulas, added, &mut self.budget.meter())?;
        let everything = || (0..self.sources.len()).collect();
        if let Some(causes) = closure.clone().or_else(|| (!self.branch.sums.is_empty()).then(everything))
            && let Some(closed) = self.leaf(causes)?
        {
            self.leaves += 1;
            return Ok(closed);
        }
        match if closure.is_some() { None } else { self.next_split()? } {
            Some((split, cases)) => self.split(split, cases),
            None => self.by_arithmetic(),
        }
    }

    fn split(&mut self, split: Signed, alternatives: Vec<Signed>) -> Result<Closed, Reason> {
        let (formulas, parent) = (&self.reduction.formulas, self.branch.cause_of(split).unwrap_or(GIVEN));
        let (origin, mut cases, mut needs) = (self.sources[parent].1, Vec::new(), BTreeSet::from([parent]));
        for alternative in alternatives {
            let (before, case) = (self.branch.mark(), self.source(alternative, origin));
            let (tableau, mut causes) = self.close(vec![case])?;
            self.branch.undo(formulas, before);
            self.sources.pop();
            if !causes.remove(&case.1) {
                return Ok((tableau, causes));
            }
            needs.append(&mut causes);
            cases.push((statement(formulas, alternative, SHOWN_DEPTH), tableau));
        }
        Ok((Tableau::Split(origin, cases), needs))
    }

    /// Of the disjunctions that are undecided, and if possible fail in the earliest schedule, the one with the
    /// fewest cases that stay open; and its cases.
    fn next_split(&mut self) -> Result<Option<(Signed, Vec<Signed>)>, Reason> {
        let (formulas, mut evaluator, mut meter) =
            (&self.reduction.formulas, Evaluator::default(), self.budget.meter());
        evaluator.restart(formulas);
        let mut best = None;
        for split in self.branch.splits.clone() {
            let Shape::Any(cases) = formulas.shape(split) else { continue };
            if cases.clone().any(|case| self.branch.cause_of(case).is_some()) {
                continue;
            }
            let (holds, mut open) = (evaluator.holds(formulas, split, &self.branch), 0);
            for case in cases.clone().filter(|_| !holds) {
                let before = self.branch.mark();
                open += usize::from(self.branch.extend(formulas, vec![(case, GIVEN)], &mut meter)?.is_none());
                self.branch.undo(formulas, before);
            }
            let candidate = (holds, open, split, cases.collect::<Vec<_>>());
            best = best.into_iter().chain([candidate]).min();
        }
        Ok(best.map(|(_, _, split, cases)| (split, cases)))
    }

    /// What these causes put on the branch without a split, each with its cause.
    fn conjuncts(&self, causes: Closure) -> Vec<(Signed, CauseId)> {
        let causes: BTreeSet<CauseId> = causes.into_iter().chain([GIVEN]).collect();
        let conjuncts = |cause: CauseId| self.reduction.formulas.conjuncts(self.sources[cause].0);
        causes
            .into_iter()
            .flat_map(|cause| conjuncts(cause).into_iter().map(move |one| (one, cause)))
            .collect()
    }

    /// A contradiction among the formulas of some causes, if one shows without a split.
    fn leaf(&self, causes: Closure) -> Result<Option<Closed>, Reason> {
        let (formulas, present) = (&self.reduction.formulas, self.conjuncts(causes));
        let (mut distances, mut inequalities) = (Distances::new(self.reduction.unknowns), Vec::new());
        for (formula, cause) in &present {
            if let Shape::Difference(difference) = formulas.shape(*formula) {
                distances.add(difference, *cause);
            }
            if let Statement::Inequality(term) = statement(formulas, *formula, 0) {
                inequalities.push((term, *cause));
            }
        }
        if let Some(mut arcs) = distances.settle(&mut self.budget.meter())? {
            let first = (0..arcs.len()).min_by_key(|position| arcs[*position].difference.minus);
            arcs.rotate_left(first.unwrap_or(0));
            return self
                .cycle(arcs.iter().map(|arc| (Number::ONE, arc.difference.slack(), arc.label)).collect())
                .map(Some);
        }
        let is_inequality = |formula: Signed| matches!(formulas.shape(formula), Shape::Sum(_));
        for one in present.iter().filter(|(formula, _)| !is_inequality(*formula)) {
            let contrary = present.iter().find(|(other, _)| *other == !one.0);
            if one.0 == Signed::FALSE || contrary.is_some() {
                let (statements, causes) = self.cited([one].into_iter().chain(contrary));
                return Ok(Some((Tableau::Clash(statements), causes)));
            }
        }
        let terms: Vec<&Linear> = inequalities.iter().map(|(term, _)| term).collect();
        let weighted =
            |(position, factor): (usize, Number)| (factor, terms[position].clone(), inequalities[position].1);
        combination::contradiction(&terms, self.budget)?
            .map(|sum| self.cycle(sum.into_iter().map(weighted).collect()))
            .transpose()
    }

    /// The leaf for multiples of inequalities, once their sum has been checked.
    fn cycle(&self, summands: Vec<(Number, Linear, CauseId)>) -> Result<Closed, Reason> {
        let excess =
            summands.iter().fold(Number::ZERO, |sum, (factor, term, _)| &sum - &(factor * term.constant()));
        let mut parts = BTreeMap::new();
        for (factor, (unknown, own)) in
            summands.iter().flat_map(|(factor, term, _)| term.parts().iter().map(move |part| (factor, part)))
        {
            let sum = parts.entry(unknown).or_insert(Number::ZERO);
            *sum = &*sum + &(factor * &whole(*own));
        }
        if excess <= Number::ZERO || !parts.values().all(Number::is_zero) {
            return Err(Reason::disagreement(
                "the inequalities at a leaf of the tableau add up to no contradiction",
            ));
        }
        let causes = summands.iter().map(|(.., cause)| *cause).collect();
        let inequalities =
            summands.into_iter().map(|(factor, term, cause)| (factor, term, self.sources[cause].1));
        Ok((Tableau::Cycle { inequalities: inequalities.collect(), excess }, causes))
    }

    fn cited<'f>(
        &self,
        formulas: impl Iterator<Item = &'f (Signed, CauseId)>,
    ) -> (Vec<(Statement, Origin)>, BTreeSet<CauseId>) {
        let cite = |(formula, cause): &(Signed, CauseId)| {
            ((statement(&self.reduction.formulas, *formula, SHOWN_DEPTH), self.sources[*cause].1), *cause)
        };
        formulas.map(cite).unzip()
    }

    /// Closes a branch that has nothing left to split, by asking the method about its inequalities.
    fn by_arithmetic(&mut self) -> Result<Closed, Reason> {
        let mut present = self.conjuncts((0..self.sources.len()).collect());
        present.retain(|(one, _)| {
            matches!(self.reduction.formulas.shape(*one), Shape::Difference(_) | Shape::Sum(_))
        });
        let formulas: Vec<Signed> = present.iter().map(|(formula, _)| *formula).collect();
        let task = Task { scope: Scope::Nothing, formulas: &formulas, budget: self.budget };
        if let Finding::Solution(_) = self.method.find(self.reduction, task)? {
            return Err(Reason::disagreement("no solution was found, but the tableau has an open branch"));
        }
        self.leaves += 1;
        let (statements, causes) = self.cited(present.iter().filter(|(_, cause)| *cause != GIVEN));
        Ok((Tableau::Arithmetic(statements), causes))
    }
}

fn statement(formulas: &Formulas, formula: Signed, depth: usize) -> Statement {
    let part = |part| statement(formulas, part, depth - 1);
    match formulas.shape(formula) {
        Shape::Bool(index, value) => Statement::Bool(index, value),
        Shape::Difference(difference) => Statement::Inequality(difference.slack()),
        Shape::Sum(term) => Statement::Inequality(term.clone()),
        _ if depth == 0 => Statement::Omitted,
        Shape::All(parts) => Statement::All(parts.map(part).collect()),
        Shape::Any(parts) => Statement::Any(parts.map(part).collect()),
    }
}
