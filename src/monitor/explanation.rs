//! Has the direct evaluator explain a violation, and so replay it.

use super::Alert;
use super::rule::{Rule, Shape};
use crate::ask::check::{Explained, Outer};
use crate::base::{Budget, Reason, Verdict};
use crate::eval::{self, End, Evaluator, Timeline};
use crate::explain::{self, Focus, Question};
use crate::graph::{ElementId, MatchId};
use crate::mtgl::Specification;
use crate::plan::{Cut, Stretch};

/// What has failed.
#[derive(Clone, Copy)]
pub struct Violation<'v> {
    pub rule: &'v Rule,
    pub elements: &'v [ElementId],
    /// For an instance that lasts, the stretch in which it fails.
    pub during: Option<&'v Stretch>,
}

/// The alert with its explanation and figures, or as `unknown` if the evaluator finds no such violation.
pub fn explained(
    alert: Alert,
    Violation { rule, elements, during }: Violation,
    specification: &Specification,
    timeline: &Timeline,
    budget: Budget,
) -> Alert {
    let options = eval::Options { open: true, parameters: Vec::new(), budget };
    let onset = during
        .filter(|_| rule.shape == Shape::Onsets)
        .and_then(|onset| timeline.history().moment_at(onset.single()?));
    let id = MatchId { elements, onset };
    let focus = Outer::of(&rule.property).map(|outer| Focus {
        during: during
            .map(|Stretch { from, to }| eval::Stretch { from: end(from, false), to: end(to, true) }),
        ..outer.focus(timeline.history(), id)
    });
    let (property, at) = match (&rule.shape, during) {
        (Shape::Sweep { .. }, Some(during)) => (&rule.claim, during.sample()),
        _ => (&rule.property, timeline.start().clone()),
    };
    let question = Question { at, options, focus };
    let explained = match explain::explain(specification, property, timeline, &question) {
        Ok(told) if told.verdict == Verdict::Violated => Explained::by(told),
        Ok(told) => {
            return alert.unknown(Reason::disagreement(format!(
                "the solver says `violated`, and the evaluator `{}`",
                told.verdict
            )));
        }
        Err(explain::Failure::Exhausted(limit)) => Explained::missing(limit.into()),
        Err(failure) => {
            return alert.unknown(Reason::disagreement(format!("the solver says `violated`, but {failure}")));
        }
    };
    // A match that lasts would be measured over its whole life, of which the most may be forgotten.
    let breach = (rule.shape != Shape::Lives).then(|| {
        let evaluator = Evaluator::on(timeline, property, question.options);
        explain::measure(&evaluator, &question.at, question.focus.is_some().then_some(id)).ok()?.ok()
    });
    Alert { explained, breach: breach.flatten().map(Box::new), ..alert }
}

fn end(cut: &Cut, is_last: bool) -> Option<End> {
    Some(End { time: cut.time()?.clone(), closed: cut.is_after() == is_last })
}
