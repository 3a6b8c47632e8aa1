//! Asks the engine about open instances, and works out what its answers settle.

use super::Hearing;
use crate::ask::check::Explained;
use crate::base::{Reason, Verdict};
use crate::engine::Failure;
use crate::monitor::agenda::Open;
use crate::monitor::rule::{Failing, Shape};
use crate::monitor::{Alert, discovery};
use crate::plan::{Bindings, Cut, Plan, Stretch};

/// Within some times, where an instance does not hold yet and where it is violated. One that is judged at a single time
/// has all times or none.
type Findings = Result<[Vec<Stretch>; 2], Failure>;

impl<'a> Hearing<'a, '_> {
    /// The times at which an instance that lasts is undecided, up to the history's end.
    fn undecided(&self, open: &Open) -> Stretch {
        Stretch { from: open.from.clone(), to: (&self.window.to).min(&self.round.end).clone() }
    }

    /// Where each of some instances meets the failing condition of a reduction.
    fn ask(&mut self, plan: &'a Plan<'a>, open: &[&Open]) -> Vec<Result<Vec<Stretch>, Failure>> {
        let Failing { condition, outer } = Failing::of(plan.reduction);
        let times = |open: &Open| self.rule.is_lasting().then(|| self.undecided(open));
        let questions: Vec<_> = open.iter().map(|open| (&open.elements[..], times(open))).collect();
        self.engine.each(plan, &questions, |examiner, (elements, times)| {
            let focus = outer.map(|(pattern, _)| (pattern, *elements));
            match times {
                Some(times) => examiner.stretches(condition, focus, times),
                None => Ok(Vec::from_iter(examiner.truth(condition, focus)?.then_some(Stretch::ALL))),
            }
        })
    }

    /// Reports what is certain of some instances, and returns those that stay open.
    pub(super) fn judge(&mut self, open: Vec<Open>) -> Vec<Open> {
        let doubts = self.ask(self.doubt, &Vec::from_iter(&open));
        let holds = |doubt: &Result<Vec<Stretch>, Failure>| doubt.as_ref().is_ok_and(Vec::is_empty);
        let doubted = open.iter().zip(&doubts).filter(|(_, doubt)| !holds(doubt)).map(|(open, _)| open);
        let mut violations = self.ask(self.violation, &Vec::from_iter(doubted)).into_iter();
        let (mut staying, mut bindings) = (Vec::new(), Bindings::new(self.doubt));
        for (mut open, doubt) in open.into_iter().zip(doubts) {
            let violation =
                if holds(&doubt) { Ok(Vec::new()) } else { violations.next().unwrap_or(Ok(Vec::new())) };
            let findings = match (doubt, violation) {
                (Err(failure), Ok(violated)) if !failure.is_disagreement() && violated == [Stretch::ALL] => {
                    Ok([violated.clone(), violated])
                }
                (doubt, violation) => doubt.and_then(|doubted| Ok([doubted, violation?])),
            };
            let stays = match self.rule.shape {
                Shape::Events | Shape::Whole => self.settle_once(&open, findings),
                Shape::Lives | Shape::Onsets => self.settle_life(&mut open, findings, &mut bindings),
                Shape::Sweep { is_dual, .. } => self.settle_sweep(&mut open, findings, is_dual),
            };
            staying.extend(stays.then_some(open));
        }
        staying
    }

    /// Reports what is certain of an instance that is judged at one time. Tells whether it stays open.
    fn settle_once(&mut self, open: &Open, findings: Findings) -> bool {
        match findings {
            Err(failure) => {
                self.raise(self.alert(open, Verdict::Unknown, &open.from).unknown(failure.reason))
            }
            Ok([_, violated]) if !violated.is_empty() => self.raise_violation(open, None),
            Ok([doubted, _]) if !doubted.is_empty() => return true,
            Ok(_) if self.rule.shape == Shape::Whole => {
                self.raise(self.alert(open, Verdict::Holds, &open.from))
            }
            Ok(_) if self.is_match(open) => self.ledger.count(self.position, Verdict::Holds),
            Ok(_) => {}
        }
        false
    }

    /// Whether a candidate passes its filter. Without a trigger, the search has made sure of that.
    fn is_match(&mut self, open: &Open) -> bool {
        let Some(plan) = self.trigger else { return true };
        let Failing { condition, outer } = Failing::of(plan.reduction);
        let focus = outer.map(|(pattern, _)| (pattern, &open.elements[..]));
        self.engine.each(plan, &[focus], |examiner, focus| examiner.truth(condition, *focus)) != [Ok(false)]
    }

    /// The same for a match that lasts.
    fn settle_life(&mut self, open: &mut Open, findings: Findings, bindings: &mut Bindings<'a>) -> bool {
        let times = self.undecided(open);
        let was_unknown = std::mem::replace(&mut open.is_unknown, findings.is_err());
        let [doubted, violated] = findings.unwrap_or_else(|failure| {
            if !was_unknown {
                self.raise(self.alert(open, Verdict::Unknown, &open.from).unknown(failure.reason));
            }
            Default::default()
        });
        for stretch in &violated {
            if !open.reported.iter().any(|old| old.from <= stretch.to && stretch.from <= old.to) {
                self.raise_violation(open, Some(stretch));
            }
        }
        open.from = first_undecided(&times, &doubted, &violated);
        if self.rule.shape == Shape::Onsets && !open.is_unknown {
            self.count_onsets(open, &times, &doubted);
            open.pending = doubted.len().saturating_sub(violated.len()) as u32;
        }
        // What was reported within these times has been found again.
        open.reported.retain(|old| old.to == open.from && old.to == times.from);
        open.reported.extend(violated.into_iter().filter(|stretch| stretch.to >= open.from));
        let rest = Stretch { from: open.from.clone(), to: self.window.to.clone() };
        let pattern = Failing::of(&self.rule.doubt).outer.map(|(pattern, _)| pattern);
        !rest.is_empty()
            && pattern.is_some_and(|pattern| discovery::may_fit(bindings, pattern, &open.elements, &rest))
    }

    /// Counts the onsets within some times that hold. Those that the match will be asked about again stay with it.
    fn count_onsets(&mut self, open: &mut Open, times: &Stretch, doubted: &[Stretch]) {
        let Some(plan) = self.trigger else { return };
        let Failing { condition, outer } = Failing::of(plan.reduction);
        let focus = outer.map(|(pattern, _)| (pattern, &open.elements[..]));
        let onsets =
            self.engine.each(plan, &[focus], |examiner, focus| examiner.stretches(condition, *focus, times));
        open.holding = 0;
        for onset in onsets.into_iter().flatten().flatten().filter(|onset| !doubted.contains(onset)) {
            if onset.from < open.from {
                self.ledger.count(self.position, Verdict::Holds)
            } else {
                open.holding += 1
            }
        }
    }

    /// The same for a sweep, which ends at the first time that fails.
    fn settle_sweep(&mut self, open: &mut Open, findings: Findings, is_dual: bool) -> bool {
        let (times, start) = (self.undecided(open), self.round.start());
        let [doubted, violated] = match findings {
            Ok(findings) => findings,
            Err(failure) => {
                self.raise(self.alert(open, Verdict::Unknown, &open.from).unknown(failure.reason));
                return false;
            }
        };
        open.from = first_undecided(&times, &doubted, &violated);
        match (violated.first(), is_dual) {
            (Some(stretch), false) => self.raise_violation(open, Some(stretch)),
            (Some(stretch), true) => self.raise(self.alert(open, Verdict::Holds, &stretch.from)),
            (None, _) if open.from < self.window.to => return true,
            (None, false) => self.raise(self.alert(open, Verdict::Holds, &start)),
            (None, true) if self.ledger.has_forgotten => {
                let gone = Reason::TooLarge(
                    "what it waited for never came, and its window is no longer kept".to_owned(),
                );
                self.raise(Alert {
                    explained: Explained::missing(gone),
                    ..self.alert(open, Verdict::Violated, &start)
                });
            }
            (None, true) => self.raise_violation(&Open { from: start, ..open.clone() }, None),
        }
        false
    }
}

/// Where the first of some times lies that is doubted and not violated, or else their end. Each violated stretch lies
/// within a doubted one.
fn first_undecided(times: &Stretch, doubted: &[Stretch], violated: &[Stretch]) -> Cut {
    let undecided = doubted.iter().enumerate().find_map(|(position, doubt)| match violated.get(position) {
        Some(violation) if violation == doubt => None,
        Some(violation) if violation.from == doubt.from => Some(&violation.to),
        _ => Some(&doubt.from),
    });
    undecided.unwrap_or((&times.to).max(&times.from)).clone()
}
