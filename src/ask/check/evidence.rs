//! Explains the solver's verdicts with the direct evaluator, which thereby replays them.

use super::{Account, Check, Judgement};
use crate::base::{Budget, Reason, Verdict};
use crate::engine::{Failure, Next};
use crate::eval;
use crate::explain::{self, Question};
use crate::graph::ElementId;

impl Check<'_> {
    /// Explains each listed instance or else the property. A verdict that the evaluator disputes is withdrawn.
    pub(super) fn explain(&self, judgement: &mut Judgement, budget: &Budget) -> Account {
        let is_due = |verdict| match verdict {
            Verdict::Violated | Verdict::Pending => true,
            Verdict::Holds => self.detail.explain_all,
            _ => false,
        };
        // The plain evaluator can be far slower than the solver, so it has time of its own, but not much.
        let brief = self.problem.limits.timeout / 10;
        let budget = &budget.at_least(brief.min(std::time::Duration::from_secs(1)));
        let instances = &judgement.instances;
        let job = |_: &mut (), index: usize| match &instances[index] {
            instance if is_due(instance.verdict) => {
                Next::Keep(self.account(Some(&instance.elements), budget))
            }
            _ => Next::Skip,
        };
        let accounts = self.problem.engine.sweep(instances.len(), || (), job);
        let mut dispute = None;
        let mut settle = |verdict: &mut Verdict, account: Result<Account, explain::Failure>| match account {
            Ok(account) if account.explanation.as_ref().is_none_or(|told| told.verdict == *verdict) => {
                account
            }
            other => {
                *verdict = Verdict::Unknown;
                dispute = Some(other.map_or_else(
                    |failure| failure.to_string(),
                    |_| "the evaluator finds another verdict".to_owned(),
                ));
                Account::default()
            }
        };
        let has_accounts = !accounts.is_empty();
        for (index, account) in accounts {
            let instance = &mut judgement.instances[index];
            instance.account = settle(&mut instance.verdict, account);
        }
        let mut account = Account::default();
        if is_due(judgement.verdict) && !has_accounts {
            let budget = if self.detail.explain_all { budget.clone() } else { budget.at_most(brief) };
            account = settle(&mut judgement.verdict, self.account(None, &budget));
        }
        if let Some(dispute) = dispute {
            let reason = format!("the solver's answer does not replay ({dispute}); please report this");
            (judgement.verdict, judgement.failure) =
                (Verdict::Unknown, Some(Failure { reason: Reason::Disagreement(reason), costly: None }));
        }
        account
    }

    /// Explains one match of the outer pattern, or else the property, on the whole history.
    fn account(&self, elements: Option<&[ElementId]>, budget: &Budget) -> Result<Account, explain::Failure> {
        let problem = self.problem;
        let question = Question {
            at: self.origin(problem.history),
            options: eval::Options { open: problem.open, parameters: Vec::new(), budget: budget.clone() },
            focus: self.outer.zip(elements).map(|(outer, elements)| outer.focus(problem.history, elements)),
        };
        let explain =
            |()| explain::explain(problem.specification, self.property, &problem.timeline, &question);
        match budget.check().map_err(explain::Failure::from).and_then(explain) {
            Ok(explanation) => Ok(Account { explanation: Some(explanation), unexplained: None }),
            Err(explain::Failure::Exhausted(limit)) => {
                Ok(Account { explanation: None, unexplained: Some(limit.to_string()) })
            }
            Err(failure) => Err(failure),
        }
    }
}
