//! Explains the solver's verdicts with the direct evaluator, which thereby replays them.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::{Account, Check, Form, Judgement};
use crate::base::{Budget, Exhausted, Literal, Reason, Verdict};
use crate::condition::{Condition, Term, Window};
use crate::engine::{Failure, Next};
use crate::eval;
use crate::explain::{self, Explanation, Focus, Question};
use crate::graph::{ElementId, History};
use crate::mtgl::{Direction, FormulaKind};
use crate::plan::{Expander, Merging, Period, Slice, Slices};

/// Up to this size the evaluator sees the whole history, and beyond it only what can matter to a match.
pub const SMALL: usize = if cfg!(test) { 6 } else { 200 };

impl<'a> Check<'a> {
    /// Explains each listed instance or else the property. A verdict that the evaluator disputes is withdrawn.
    pub(super) fn explain(&self, judgement: &mut Judgement, budget: &Budget) -> Account {
        let is_due = |verdict| match verdict {
            Verdict::Violated | Verdict::Pending => true,
            Verdict::Holds => self.detail.explain_all,
            _ => false,
        };
        // The plain evaluator can be far slower than the solver, so it has time of its own, but not much.
        let brief = self.problem.limits.timeout / 10;
        let budget = &budget.at_least(brief);
        let instances = &judgement.instances;
        let job = |expanders: &mut Vec<_>, index: usize| match &instances[index] {
            instance if is_due(instance.verdict) => {
                Next::Keep(self.account(expanders, Some(&instance.elements), budget))
            }
            _ => Next::Skip,
        };
        let accounts = self.problem.engine.sweep(instances.len(), || self.expanders(budget), job);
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
            let found =
                match judgement.stretch.as_ref().and_then(|stretch| self.account_from(stretch, &budget)) {
                    Some(account) => Ok(account),
                    None => self.account(&mut self.expanders(&budget), None, &budget),
                };
            account = settle(&mut judgement.verdict, found);
        }
        if let Some(dispute) = dispute {
            let reason = format!("the solver's answer does not replay ({dispute}); please report this");
            (judgement.verdict, judgement.failure) =
                (Verdict::Unknown, Some(Failure { reason: Reason::Disagreement(reason), costly: None }));
        }
        account
    }

    /// Explains an endless `always` on a long trace from the stretch in which it first fails. Failing from
    /// there on, it fails from any earlier time too.
    fn account_from(&self, stretch: &Period, budget: &Budget) -> Option<Account> {
        let (prepared, history) = (&self.readings[0], self.problem.history);
        let (FormulaKind::Always { direction: Direction::Future, .. }, Condition::Not(root)) =
            (&self.property.formula.kind, &prepared.reduction.condition)
        else {
            return None;
        };
        let Condition::Instant(instant) = &**root else { return None };
        let Window { near, far: None, .. } = instant.window()? else { return None };
        let starts_now = near.closed
            && matches!(&near.distance, Term::Literal(Literal::Number(distance)) if distance.is_zero());
        if !starts_now || history.elements.len() <= SMALL {
            return None;
        }
        let mut expander = Expander::new(prepared, Merging::Evidence, budget);
        expander.expand(root, &Slice { stretch: Some(stretch.clone()), ..Slice::whole(root) }).ok()?;
        let kept = Vec::from_iter(BTreeSet::from_iter(expander.expansion().elements().iter().copied()));
        let (part, mut question) =
            (history.restricted_to(&kept), self.question(history, None, Vec::new(), budget));
        question.at = stretch.from.number().cloned().unwrap_or(question.at);
        let explanation =
            explain::explain(self.problem.specification, self.property, &part, &question).ok()?;
        Some(Account { explanation: Some(explanation), unexplained: None, part: Some(kept) })
    }

    pub(super) fn expanders(&self, budget: &Budget) -> Vec<Expander<'_>> {
        self.readings.iter().map(|prepared| Expander::new(prepared, Merging::Evidence, budget)).collect()
    }

    fn account<'s>(
        &'s self,
        expanders: &mut [Expander<'s>],
        tuple: Option<&[ElementId]>,
        budget: &Budget,
    ) -> Result<Account, explain::Failure> {
        let mut attempt = || {
            budget.check()?;
            let evidence = self.evidence(expanders, tuple)?;
            let explanation =
                self.explanation(&evidence.history, evidence.tuple.as_deref(), Vec::new(), budget)?;
            Ok(Account { explanation: Some(explanation), unexplained: None, part: evidence.part })
        };
        match attempt() {
            Err(explain::Failure::Exhausted(limit)) => {
                Ok(Account { unexplained: Some(limit.to_string()), ..Account::default() })
            }
            other => other,
        }
    }

    /// A history on which one match of the outer pattern, or the whole property, has the same verdict.
    pub(super) fn evidence<'s>(
        &'s self,
        expanders: &mut [Expander<'s>],
        tuple: Option<&[ElementId]>,
    ) -> Result<Evidence<'a>, Exhausted> {
        let history = self.problem.history;
        if history.elements.len() <= SMALL {
            return Ok(Evidence {
                history: Cow::Borrowed(history),
                tuple: tuple.map(<[_]>::to_vec),
                part: None,
            });
        }
        let mut kept = tuple.unwrap_or_default().to_vec();
        for (expander, prepared) in expanders.iter_mut().zip(&self.readings) {
            let condition = &prepared.reduction.condition;
            let root = Slices::outer_quantifier(condition)
                .filter(|_| tuple.is_some())
                .map_or(condition, |(root, _)| root);
            expander.expand(
                root,
                &Slice { focus: Slices::outer_pattern(root).zip(tuple), ..Slice::whole(root) },
            )?;
            kept.extend(expander.expansion().elements());
        }
        kept.sort_unstable();
        kept.dedup();
        let renumbered =
            |element: &ElementId| ElementId(kept.partition_point(|other| other < element) as u32);
        let tuple = tuple.map(|tuple| tuple.iter().map(renumbered).collect());
        Ok(Evidence { history: Cow::Owned(history.restricted_to(&kept)), tuple, part: Some(kept) })
    }

    /// What to ask the evaluator about a match, or the whole property, in a concrete history.
    pub(super) fn question(
        &self,
        history: &History,
        tuple: Option<&[ElementId]>,
        parameters: Vec<Literal>,
        budget: &Budget,
    ) -> Question {
        let focus = self.outer.zip(tuple).map(|(outer, tuple)| Focus {
            elements: outer.pattern.fresh.iter().copied().zip(tuple.iter().copied()).collect(),
            time: history
                .time(outer.moment(history, tuple))
                .known()
                .cloned()
                .filter(|_| outer.form != Form::Always),
        });
        Question {
            at: self.origin(history),
            options: eval::Options { open: self.problem.open, parameters, budget: budget.clone() },
            focus,
        }
    }

    pub(super) fn explanation(
        &self,
        history: &History,
        tuple: Option<&[ElementId]>,
        parameters: Vec<Literal>,
        budget: &Budget,
    ) -> Result<Explanation, explain::Failure> {
        let question = self.question(history, tuple, parameters, budget);
        explain::explain(self.problem.specification, self.property, history, &question)
    }
}

/// A history that has all that matters to a match or a property.
pub struct Evidence<'a> {
    pub history: Cow<'a, History>,
    /// The match, in that history.
    pub tuple: Option<Vec<ElementId>>,
    /// If it is a part of the whole history: its elements there.
    pub part: Option<Vec<ElementId>>,
}
