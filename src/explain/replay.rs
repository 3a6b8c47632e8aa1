//! Checks a finished explanation with a fresh evaluator, knowing nothing of how it was built.

use super::{Claim, Explanation, Failure, Question, Reason, subformulas};
use crate::base::{Number, Verdict};
use crate::eval::{
    Binding, End, Evaluated, Evaluator, Occurrence, OuterQuantifier, Quantifier, Search, Stretch, Timeline,
    Truth, Until, stop_if,
};
use crate::mtgl::{Formula, Mode, Property};

struct Replay<'a> {
    evaluator: Evaluator<'a>,
    subformulas: Vec<&'a Formula>,
    at: &'a Number,
}

/// Confirms each claim's truth, its window, and that its match, moment and children fit its reason.
pub(super) fn replay(
    property: &Property,
    timeline: &Timeline,
    question: &Question,
    explanation: &Explanation,
) -> Result<(), Failure> {
    let evaluator = Evaluator::on(timeline, property, question.options.clone());
    let replay = Replay { evaluator, subformulas: subformulas(&property.formula), at: &question.at };
    let root = &explanation.root;
    let verdict = match root.reason {
        Reason::Instance => Verdict::from(root.truth),
        _ => replay.evaluator.verdict(&question.at)?,
    };
    if verdict != explanation.verdict {
        return Err(Failure::NotConfirmed(format!("the verdict is `{}`", explanation.verdict)));
    }
    for (_, claim) in explanation.claims() {
        if !replay.evaluator.at_once_if_cheap(|| replay.confirms(claim))? {
            return Err(Failure::NotConfirmed(claim.text.clone()));
        }
    }
    Ok(())
}

/// All of a few stretches; of many, the first and as many again from all over. At each a total is counted anew,
/// which for all those of a hub would be quadratic.
fn sample(stretches: &[Stretch]) -> impl Iterator<Item = &Stretch> {
    const FEW: usize = 8;
    let (first, others) = stretches.split_at(FEW.min(stretches.len()));
    first.iter().chain(others.iter().rev().step_by(others.len().div_ceil(FEW).max(1)))
}

impl<'a> Replay<'a> {
    fn confirms(&self, claim: &Claim) -> Evaluated<bool> {
        let (evaluator, formula) = (&self.evaluator, self.subformulas[claim.subformula]);
        let is_judgeable = claim.time >= *evaluator.timeline().start()
            && evaluator.held_are_alive(&claim.binding, &claim.time) != Truth::Violated;
        if !is_judgeable
            || evaluator.truth(formula, &claim.binding, &claim.time)? != claim.truth
            || !claim.children.iter().all(|child| extends(&child.binding, &claim.binding))
            || claim.beyond_end
                && !claim.window.as_ref().is_some_and(|it| it.reaches_past(evaluator.timeline().end()))
        {
            return Ok(false);
        }
        if claim.reason == Reason::Instance {
            return self.confirms_instance(claim);
        }
        match (Quantifier::of(formula), Until::of(formula)) {
            _ if evaluator.is_unknown(&claim.time) => Ok(true),
            (Some(quantifier), _) => self.confirms_quantifier(claim, quantifier),
            (_, Some(until)) => self.confirms_temporal(claim, until),
            _ => Ok(claim.children.iter().all(|child| child.time == claim.time)),
        }
    }

    fn confirms_instance(&self, claim: &Claim) -> Evaluated<bool> {
        let Some(outer) = OuterQuantifier::of(self.evaluator.property()) else { return Ok(false) };
        let (quantifier, window) = (outer.quantifier, self.evaluator.outer_window(outer, self.at)?);
        let judged = |time: &Number| -> Evaluated<Option<Truth>> {
            if !window.as_ref().is_some_and(|window| window.contains(time)) {
                return Ok(None);
            }
            let then = Stretch::point(time.clone());
            let own = self.first_match(quantifier, &then, &Binding::default(), Some(&claim.binding))?;
            let own = own.filter(|own| own.binding == claim.binding);
            own.map(|own| self.evaluator.truth(quantifier.body, &own.binding, time)).transpose()
        };
        for stretch in sample(&claim.fails_during) {
            for time in stretch.end_times().chain([stretch.sample()]) {
                if (judged(&time)? == Some(Truth::Violated)) != stretch.contains(&time) {
                    return Ok(false);
                }
            }
        }
        let life = self.evaluator.judgeable(&claim.binding);
        for (goal, outage) in sample(&claim.outages).filter_map(|outage| Some((claim.awaited?, outage))) {
            for time in outage.end_times().chain([outage.sample()]).filter(|time| life.contains(time)) {
                let truth = self.evaluator.truth(self.subformulas[goal], &claim.binding, &time)?;
                if (truth == Truth::Violated) != outage.contains(&time) {
                    return Ok(false);
                }
            }
        }
        Ok(judged(&claim.time)? == Some(claim.truth))
    }

    fn confirms_quantifier(&self, claim: &Claim, quantifier: Quantifier<'a>) -> Evaluated<bool> {
        let reach = self.evaluator.reach(quantifier.mode, &claim.binding, &claim.time)?;
        let Some(window) = reach.filter(|window| !window.is_empty()) else {
            return Ok(claim.reason == Reason::EmptyWindow);
        };
        let sought = claim.truth.negated_if(quantifier.universal);
        let has_no_match =
            || self.first_match(quantifier, &window, &claim.binding, None).map(|found| found.is_none());
        let shown = |window: &Stretch| -> Evaluated<_> {
            let Some(matched) = &claim.matched else { return Ok(None) };
            let found = self.first_match(quantifier, window, &claim.binding, Some(matched))?;
            Ok(found.filter(|found| found.binding == *matched))
        };
        let fits = match (claim.reason, &claim.event) {
            (Reason::Match, _) => {
                let Some(shown) = shown(&window)? else { return Ok(false) };
                sought == Truth::Holds
                    && self.evaluator.truth(quantifier.body, &shown.binding, &shown.time)? == claim.truth
            }
            (Reason::Matches, _) => {
                for child in &claim.children {
                    let found =
                        self.first_match(quantifier, &window, &claim.binding, Some(&child.binding))?;
                    if !found.is_some_and(|found| {
                        found.time == child.time && extends(&child.binding, &found.binding)
                    }) {
                        return Ok(false);
                    }
                }
                sought != Truth::Holds
            }
            (Reason::Late | Reason::Early, Some(event)) => {
                has_no_match()?
                    && is_outside(claim.reason, &window, &event.time)
                    && shown(&Stretch::point(event.time.clone()))?.is_some()
            }
            (Reason::Gone, _) => has_no_match()? && self.confirms_gone(claim, &window),
            (Reason::Absent, _) => has_no_match()?,
            (Reason::Waiting, _) => sought == Truth::Pending,
            _ => false,
        };
        Ok(fits && (matches!(quantifier.mode, Mode::Now) || claim.window == Some(window)))
    }

    fn confirms_temporal(&self, claim: &Claim, until: Until<'a>) -> Evaluated<bool> {
        let window = self.evaluator.window(until.window, until.direction, &claim.binding, &claim.time)?;
        let Some(window) = window.filter(|window| !window.is_empty()) else {
            return Ok(claim.reason == Reason::EmptyWindow);
        };
        let sought = claim.truth.negated_if(until.dual);
        let truth = |operand, child: &Claim| self.evaluator.truth(operand, &claim.binding, &child.time);
        let fits = match (claim.reason, claim.children.first(), until.left) {
            (Reason::Reached, Some(child), _) => {
                sought == Truth::Holds
                    && window.contains(&child.time)
                    && truth(until.right, child)? == claim.truth
            }
            (Reason::Interrupted, Some(child), Some(left)) => {
                let origin = End::closed(claim.time.clone());
                let way = Stretch::towards(until.direction, origin, window.ends(until.direction).1.cloned());
                sought == Truth::Violated
                    && way.contains(&child.time)
                    && truth(left, child)? == Truth::Violated
            }
            (Reason::Late | Reason::Early, Some(child), _) => {
                sought == Truth::Violated
                    && is_outside(claim.reason, &window, &child.time)
                    && truth(until.right, child)? == Truth::Holds
            }
            (Reason::Gone, ..) => sought == Truth::Violated && self.confirms_gone(claim, &window),
            (Reason::Absent, ..) => sought == Truth::Violated,
            (Reason::Waiting, ..) => sought == Truth::Pending,
            _ => false,
        };
        Ok(fits && claim.window == Some(window))
    }

    /// Whether the claim's element is held, and its life ends or begins, short of the window's far end, as said.
    fn confirms_gone(&self, claim: &Claim, window: &Stretch) -> bool {
        let (Some(event), [involved]) = (&claim.event, &claim.elements[..]) else { return false };
        let (timeline, element) = (self.evaluator.timeline(), involved.element);
        let is_deletion = timeline.deleted(element) == Some(&event.time) && !window.ends_before(&event.time);
        let is_creation = *timeline.created(element) == event.time
            && window.from.as_ref().is_none_or(|from| from.time < event.time);
        claim.binding.held().any(|(_, held)| held == element) && (is_deletion || is_creation)
    }

    /// A match in a window that passes the filter, and that has the elements of `like` if that is given.
    fn first_match(
        &self,
        quantifier: Quantifier<'a>,
        window: &Stretch,
        binding: &Binding,
        like: Option<&Binding>,
    ) -> Evaluated<Option<Occurrence>> {
        let fresh = quantifier.pattern.fresh.iter();
        let given: Vec<_> = fresh.filter_map(|variable| Some((*variable, like?.get(*variable)?))).collect();
        let (search, mut passing) = (Search { given: &given, ..quantifier.search(binding, window) }, None);
        let _ = self.evaluator.each_occurrence(quantifier, search, &mut |found| {
            passing = self.evaluator.passes(quantifier.pattern, &found)?.then_some(found);
            stop_if(passing.is_some())
        })?;
        Ok(passing)
    }
}

fn extends(inner: &Binding, outer: &Binding) -> bool {
    outer.elements().all(|(variable, element)| inner.get(variable) == Some(element))
}

fn is_outside(reason: Reason, window: &Stretch, time: &Number) -> bool {
    if reason == Reason::Late { window.ends_before(time) } else { window.starts_after(time) }
}
