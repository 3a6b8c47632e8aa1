//! Has the direct evaluator explain the solver's verdicts. An explanation for another verdict is a dispute.
//!
//! Only what is shown gets explained: a few instances at once, and the others while they are written out.

use super::replay::dispute;
use super::{Check, Detail, Explained, Instance, Judgement, Outer, foremost};
use crate::ask::Problem;
use crate::base::{Budget, Exhausted, Reason, Verdict};
use crate::engine::{Engine, Failure, Next};
use crate::eval::{self, Stretch};
use crate::explain::{self, Explanation, Focus, Question};
use crate::graph::MatchId;
use crate::mtgl::Property;
use crate::reduce::{self, Reading};

/// Explains the verdicts on one property.
#[derive(Clone, Copy)]
pub struct Explainer<'a> {
    pub(super) problem: &'a Problem<'a>,
    property: &'a Property,
    /// Whether what holds is explained too.
    explains_all: bool,
    /// Whether the property reads a parameter that has no value.
    is_parametric: bool,
}

impl<'a> Explainer<'a> {
    /// An explainer that says as much as is asked for.
    pub fn new(problem: &'a Problem<'a>, property: &'a Property, detail: Detail) -> Explainer<'a> {
        let reduction = reduce::reduce(problem.specification, property, Reading::Finished);
        let is_parametric = reduction.is_ok_and(|reduction| reduction.is_parametric());
        Explainer { problem, property, explains_all: detail.explain_all, is_parametric }
    }

    /// Whether a verdict gets an explanation. With unknown values there is no single story to tell, but under skew
    /// alone the recorded times are among those for which the verdict holds.
    pub(super) fn is_due(&self, verdict: Verdict) -> bool {
        let is_told = matches!(verdict, Verdict::Violated | Verdict::Pending)
            || verdict == Verdict::Holds && self.explains_all;
        is_told && self.problem.history.is_concrete() && !self.is_parametric
    }

    /// The explanations that some instances are due and do not have yet, each with its position.
    pub(super) fn of_instances(
        &self,
        instances: &[&Instance],
        budget: &Budget,
    ) -> Vec<(usize, Result<Explained, Failure>)> {
        let job = |within_limits: &mut Result<(), Exhausted>, index: usize| {
            let instance @ Instance { verdict, explained, .. } = instances[index];
            // A look at the memory in use costs as much as an explanation.
            if index.is_multiple_of(32) {
                *within_limits = within_limits.and_then(|()| budget.check());
            }
            match within_limits {
                _ if !explained.is_empty() || !self.is_due(*verdict) => Next::Skip,
                Ok(()) => Next::Keep(self.explain(Some(instance.id()), *verdict, budget)),
                Err(limit) => Next::Keep(Ok(Explained::missing((*limit).into()))),
            }
        };
        Engine { progress: None, ..self.problem.engine }.sweep(instances.len(), || Ok(()), job)
    }

    /// Explains one instance or, for a match of `always forall`, one stretch in which it fails: at the time
    /// of its breach if that lies in it. One that depends on skew is explained as it is recorded.
    pub fn of_one(&self, instance: &Instance, during: Option<&Stretch>, budget: &Budget) -> Explained {
        let depends = instance.verdict == Verdict::Depends;
        if !self.is_due(if depends { Verdict::Violated } else { instance.verdict }) {
            return Explained::default();
        }
        let failing_at = during.and(instance.breach.as_ref()).map(|breach| breach.time.clone());
        let focus = self.focus(instance.id()).map(|it| Focus { during: during.cloned(), failing_at, ..it });
        match self.tell(focus, budget) {
            Ok(told) if depends => Explained::by(told),
            Err(explain::Failure::NoSuchMatch) if depends => Explained::default(),
            told => {
                confirmed(told, instance.verdict).unwrap_or_else(|failure| Explained::missing(failure.reason))
            }
        }
    }

    /// Explains the verdict of one match of the outer pattern, or else of the property.
    fn explain(&self, id: Option<MatchId>, verdict: Verdict, budget: &Budget) -> Result<Explained, Failure> {
        confirmed(self.tell(id.and_then(|id| self.focus(id)), budget), verdict)
    }

    fn focus(&self, id: MatchId) -> Option<Focus> {
        Some(Outer::of(self.property)?.focus(self.problem.history, id))
    }

    fn tell(&self, focus: Option<Focus>, budget: &Budget) -> Result<Explanation, explain::Failure> {
        let problem = self.problem;
        let question = Question {
            at: problem.origin(),
            options: eval::Options { open: problem.open, parameters: Vec::new(), budget: budget.clone() },
            focus,
        };
        budget.check_time()?;
        explain::explain(problem.specification, self.property, &problem.timeline, &question)
    }
}

/// What was told, unless it is about another verdict than the solver's.
fn confirmed(told: Result<Explanation, explain::Failure>, verdict: Verdict) -> Result<Explained, Failure> {
    match told {
        Ok(told) if told.verdict != verdict => Err(dispute("what is to be explained", verdict, told.verdict)),
        Ok(told) => Ok(Explained::by(told)),
        Err(explain::Failure::Exhausted(limit)) => Ok(Explained::missing(limit.into())),
        Err(failure) => {
            Err(Reason::disagreement(format!("the solver says `{verdict}`, but {failure}")).into())
        }
    }
}

impl Check<'_> {
    /// Explains the foremost instances, as many as are asked for, or else the property.
    pub(super) fn explain(&self, judgement: &mut Judgement, budget: &Budget) -> Explained {
        let explainer = Explainer::new(self.problem, self.property, self.detail);
        let chosen = foremost(&judgement.instances, self.detail.explained);
        let instances: Vec<&Instance> = chosen.iter().map(|index| &judgement.instances[*index]).collect();
        let has_instances = judgement.instances.iter().any(|instance| explainer.is_due(instance.verdict));
        for (position, explained) in explainer.of_instances(&instances, budget) {
            let instance = &mut judgement.instances[chosen[position]];
            match explained {
                Ok(explained) => instance.explained = explained,
                Err(failure) => {
                    instance.verdict = Verdict::Unknown;
                    judgement.withdraw(failure);
                }
            }
        }
        if has_instances || !explainer.is_due(judgement.verdict) {
            return Explained::default();
        }
        explainer.explain(None, judgement.verdict, budget).unwrap_or_else(|failure| {
            judgement.withdraw(failure);
            Explained::default()
        })
    }
}
