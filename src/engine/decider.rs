//! Decides one slice after another: evaluates it partially, and asks the cache or the solver about the rest.

use std::sync::Arc;
use std::time::Duration;

use super::cache::{Cache, SharedAnswers};
use super::common_solver::{CommonSolver, STARTING, TUNING};
use super::stretches::Searches;
use super::truth::Examples;
use super::{Counter, Failure, Part, Truth, Worker};
use crate::base::budget::Meter;
use crate::base::{Budget, Exhausted, Number, Reason};
use crate::plan::{Plan, Slices, Stop};
use crate::residual::{CacheKey, Node, PartialEvaluator, Residual};

/// How much one slice may cost before it is put off until the cheaper ones are done.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// Steps of the partial evaluator.
    pub steps: u64,
    /// Time for one query.
    pub time: Duration,
}

impl Allowance {
    /// All that the budget has.
    pub const ALL: Allowance = Allowance { steps: u64::MAX, time: Duration::MAX };
}

/// One thread's means to decide the slices of one reduction.
pub struct Decider<'a, 'r> {
    pub worker: Worker<'a>,
    pub(super) evaluator: PartialEvaluator<'a>,
    pub(super) searches: Searches,
    pub(super) meter: Meter,
    plan: &'a Plan<'a>,
    cache: Cache<'r>,
    /// The solver to use while it has none of its own, and how much longer it will wait for that in all.
    common: Option<(&'r CommonSolver, Duration)>,
    budget: &'r Budget,
    allowance: Allowance,
    /// Whether the last slice needed the solver, and whether it was the first to reuse some answer.
    has_solved: bool,
    pub is_first_reuse: bool,
    reused: usize,
}

impl<'a, 'r> Decider<'a, 'r> {
    pub fn new(
        worker: Worker<'a>,
        plan: &'a Plan<'a>,
        answers: &'r SharedAnswers,
        allowance: Allowance,
        budget: &'r Budget,
    ) -> Self {
        Decider {
            evaluator: PartialEvaluator::new(plan, worker.engine.settings.thresholds.folding(), budget),
            worker,
            searches: Searches::default(),
            meter: budget.meter(),
            plan,
            cache: Cache::new(answers),
            common: None,
            budget,
            allowance,
            has_solved: false,
            is_first_reuse: false,
            reused: 0,
        }
    }

    /// The same, taking turns with others at a solver for as long as that pays.
    pub(super) fn sharing(mut self, common: Option<&'r CommonSolver>) -> Self {
        self.common = common.map(|common| (common, STARTING));
        self
    }

    /// The truth of a slice, or `None` if it needs more than the allowance.
    pub fn decide(&mut self, slices: &Arc<Slices<'a>>, index: usize) -> Option<Truth<'a>> {
        (self.has_solved, self.is_first_reuse) = (false, false);
        let part = || Part { slices: Arc::clone(slices), index, wanted: true };
        let truth = if self.worker.encoding.takes_residuals() {
            match self.evaluator.evaluate(slices.root, &slices.get(index), self.allowance.steps) {
                Ok(residual) => self.of_residual(&residual, part),
                Err(Stop::Ceiling) => return None,
                Err(Stop::Limit(limit)) => Err(limit.into()),
            }
        } else {
            self.worker.over_sorts(part(), false, self.budget)
        };
        match truth {
            Ok(truth) => Some(truth),
            Err(failure)
                if failure.reason == Exhausted::Time.into()
                    && self.budget.check().is_ok()
                    && self.is_limited() =>
            {
                None
            }
            Err(failure) => {
                let costliest = self.evaluator.costliest().filter(|_| failure.is_limit());
                Some(Failure { costly: costliest.map(|site| self.plan.cost_of(site)), ..failure }.into())
            }
        }
    }

    fn is_limited(&self) -> bool {
        self.allowance.time < Duration::MAX
    }

    fn of_residual(
        &mut self,
        residual: &Residual,
        part: impl FnOnce() -> Part<'a>,
    ) -> Result<Truth<'a>, Failure> {
        self.searches.clear();
        let residual = self.without_known_parts(residual)?;
        if let Residual::Constant(truth) = residual {
            self.reused += usize::from(!self.has_solved);
            return Ok(Truth::of(truth));
        }
        let (budget, plan) = (self.budget.at_most(self.allowance.time), self.plan);
        let mut example = |truth| {
            let mut encoder = self.worker.encoder(plan.indexed);
            let formula = self.worker.encode_residual(&mut encoder, &residual, plan, truth, &budget)?;
            self.worker.valuation(&mut encoder, plan, formula, &budget)
        };
        let Some(if_true) = example(true)? else { return Ok(Truth::Never) };
        Ok(example(false)?.map_or(Truth::Always, |if_false| {
            Truth::Depends(Arc::new(Examples { part: part(), if_true, if_false }))
        }))
    }

    /// A residual that does not depend on now, with those parts decided that have no unknown.
    fn without_known_parts(&mut self, residual: &Residual) -> Result<Residual, Failure> {
        if !residual.facts().has_unknowns {
            return self.known_truth(residual).map(Residual::Constant);
        }
        let (time, body) = match residual.node() {
            Some(Node::At(time, body)) => (Some(time), body),
            _ => (None, residual),
        };
        // Below a connective, each part is read at that time by itself.
        let mut decide = |part: &Residual| {
            let part =
                time.map_or(part.clone(), |time| self.evaluator.builder.at(time.clone(), part.clone()));
            self.without_known_parts(&part)
        };
        Ok(match body.node() {
            Some(Node::Not(inner)) => {
                let inner = decide(inner)?;
                self.evaluator.builder.not(inner)
            }
            Some(node @ (Node::All(parts) | Node::Any(parts))) => {
                let parts: Vec<Residual> = parts.iter().map(decide).collect::<Result<_, _>>()?;
                self.evaluator.builder.junction(matches!(node, Node::Any(_)), parts)
            }
            _ => residual.clone(),
        })
    }

    /// The truth of a residual that has no unknown and does not depend on now. One that takes several queries
    /// may still be like many others, as nested windows on short lives are, and then that is done once.
    pub(super) fn known_truth(&mut self, residual: &Residual) -> Result<bool, Failure> {
        let thresholds = &self.worker.engine.settings.thresholds;
        let by_stretches = |this: &mut Self| this.truth(residual, &Number::ZERO);
        match (thresholds.query_weight + 1..=thresholds.cached_weight).contains(&residual.facts().weight) {
            true => self.cached(residual, by_stretches),
            false => by_stretches(self),
        }
    }

    /// The same as one query.
    pub(super) fn solve(&mut self, residual: &Residual) -> Result<bool, Failure> {
        self.cached(residual, |this| {
            this.has_solved = true;
            let common = this.common.as_mut().filter(|_| !this.worker.solvers.contains_key(&TUNING));
            let lender = common.and_then(|(common, patience)| {
                this.worker.solvers.insert(TUNING, common.take(patience)?);
                Some(*common)
            });
            let truth =
                this.worker.decide_residual(residual, this.plan, &this.budget.at_most(this.allowance.time));
            if let Some(common) = lender
                && let Some(solver) = this.worker.solvers.remove(&TUNING)
            {
                common.give_back(solver);
            }
            truth
        })
    }

    /// The truth of a residual from the cache, or else from `decide`.
    fn cached(
        &mut self,
        residual: &Residual,
        decide: impl FnOnce(&mut Self) -> Result<bool, Failure>,
    ) -> Result<bool, Failure> {
        let (settings, has_solved) = (self.worker.engine.settings, self.has_solved);
        let key = settings.cache.then(|| CacheKey::of(residual)).flatten();
        let Some(hit) = key.as_ref().and_then(|key| self.cache.get(key)) else {
            let truth = decide(self)?;
            key.inspect(|key| self.cache.insert(key, truth));
            return Ok(truth);
        };
        self.is_first_reuse |= hit.is_first;
        if settings.solves_hits_again && decide(self)? != hit.truth {
            let both = format!("the cache says {} and the solver {} of `{residual}`", hit.truth, !hit.truth);
            return Err(Reason::disagreement(both).into());
        }
        self.has_solved = has_solved;
        Ok(hit.truth)
    }
}

impl Drop for Decider<'_, '_> {
    fn drop(&mut self) {
        self.worker.engine.stats.add(Counter::Reused, self.reused);
    }
}
