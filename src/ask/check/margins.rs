//! Under skew: makes a witness move no clock further than it must, and names the events that it moves.
//!
//! The solver's witness is any that works. The direct evaluator takes back what it can of each shift, and only a
//! witness that it has confirmed is kept.

use std::cell::Cell;
use std::collections::BTreeMap;

use num_integer::Integer;
use num_rational::BigRational;

use super::Check;
use super::outcome::Clock;
use super::skew::actual_times;
use crate::base::{Budget, Literal, Number, Verdict};
use crate::eval::{self, Evaluator};
use crate::explain::{self, Question};
use crate::graph::{ElementId, History, MatchId, Moment};
use crate::mtgl::ExpressionKind;

/// The steps that the evaluator may take to shrink one witness, and what an attempt costs besides.
const STEPS: u64 = 2_000_000;
const STEPS_PER_ATTEMPT: u64 = 2_000;

/// The actual time for each recorded one that is off. Those in between make way.
pub(super) type Times = BTreeMap<Number, Number>;

/// A witness that is being shrunk.
pub(super) struct Shrinking<'c, 'a> {
    check: &'c Check<'a>,
    /// The match that it is about, unless it is about the property.
    id: Option<MatchId<'c>>,
    verdict: Verdict,
    options: eval::Options,
    steps_left: Cell<u64>,
}

impl<'c, 'a> Shrinking<'c, 'a> {
    pub fn new(
        check: &'c Check<'a>,
        id: Option<MatchId<'c>>,
        verdict: Verdict,
        parameters: Vec<Literal>,
        budget: &Budget,
    ) -> Self {
        let options = eval::Options { open: check.problem.open, parameters, budget: budget.clone() };
        Shrinking { check, id, verdict, options, steps_left: STEPS.into() }
    }

    /// Times that give the verdict with shifts of which none can be less, and the least that those add up to.
    /// If the steps run out, the times still give the verdict, but there is no margin.
    pub fn least(&self, found: &Times, skew: &Number) -> (Times, Option<Number>) {
        if self.works(&Times::new()) {
            return (Times::new(), None);
        }
        let mut times = found.clone();
        let mut attempt = |change: &dyn Fn(&mut Times)| {
            let mut changed = times.clone();
            change(&mut changed);
            if changed != times && self.works(&changed) {
                times = changed;
            }
        };
        // Shifts of the full skew are round numbers, and leave the most room to take others back.
        for _ in 0..2 {
            for (recorded, actual) in found.iter().take_while(|_| self.steps_left.get() > 0) {
                attempt(&|times| drop(times.remove(recorded)));
                attempt(&|times| {
                    times
                        .get_mut(recorded)
                        .into_iter()
                        .for_each(|time| *time = towards(recorded, actual, skew))
                });
            }
        }
        let grain = self.grain(&times, skew);
        for recorded in
            Vec::from_iter(times.keys().cloned()).into_iter().take_while(|_| self.steps_left.get() > 0)
        {
            times = self.least_shift(times, &recorded, &grain);
        }
        let margin = self.margin(&times, &grain);
        (times, margin)
    }

    /// Takes one shift back by as many grains as it can, by bisection.
    fn least_shift(&self, times: Times, recorded: &Number, grain: &Number) -> Times {
        let grains = distance(recorded, &times[recorded]).checked_div(grain).unwrap_or(Number::ZERO);
        let (mut too_few, mut enough, mut best) = (-&Number::ONE, grains, times.clone());
        while &enough - &too_few > Number::ONE {
            let middle = too_few.midpoint(&enough).floor();
            let shorter = with_shift(&times, recorded, &(&middle * grain));
            if self.works(&shorter) { (enough, best) = (middle, shorter) } else { too_few = middle }
        }
        best
    }

    /// The sum of the shifts at which the verdict turns. It is that of `times`, or a grain less if the turning point
    /// itself still has the old verdict.
    fn margin(&self, times: &Times, grain: &Number) -> Option<Number> {
        let (recorded, actual) = times.iter().rfind(|(recorded, actual)| recorded != actual)?;
        let sum =
            times.iter().fold(Number::ZERO, |sum, (recorded, actual)| &sum + &distance(recorded, actual));
        let hair = grain * &Number::ratio(1, 1024);
        let works_less =
            |by: &Number| self.works(&with_shift(times, recorded, &(&distance(recorded, actual) - by)));
        let margin = match works_less(&hair) {
            false => Some(sum),
            true => (works_less(&(grain - &hair)) && !works_less(grain)).then(|| &sum - grain),
        };
        margin.filter(|_| self.steps_left.get() > 0)
    }

    /// A unit of which the times and the property's numbers are all multiples, so that turning points are too.
    fn grain(&self, times: &Times, skew: &Number) -> Number {
        let mut numbers: Vec<&Number> =
            times.iter().flat_map(|(one, other)| [one, other]).chain([skew]).collect();
        self.check.property.formula.each_expression(&mut |term| {
            if let ExpressionKind::Literal(Literal::Number(number)) = &term.kind {
                numbers.push(number);
            }
        });
        // Times that stay where they are bound the others, and are recorded as finely as their neighbours.
        let history = self.check.problem.history;
        for moment in times.keys().filter_map(|time| history.moment_at(time)) {
            let near = moment.0.saturating_sub(8)..=history.end().0.min(moment.0 + 8);
            numbers.extend(near.filter_map(|near| history.time(Moment(near)).known()));
        }
        let parts = numbers.iter().fold(1.into(), |parts, number| number.to_big().denom().lcm(&parts));
        Number::from_big(BigRational::new(1.into(), parts))
    }

    /// Whether these times keep their order and give the verdict.
    fn works(&self, times: &Times) -> bool {
        let Some(steps) = self.steps_left.get().checked_sub(STEPS_PER_ATTEMPT) else {
            self.steps_left.set(0);
            return false;
        };
        let (problem, start) = (self.check.problem, self.check.problem.timeline.start());
        let actual =
            std::iter::once(start).chain(times.iter().filter(|(own, _)| *own != start).map(|it| it.1));
        if !actual.is_sorted_by(|one, next| one < next) {
            return false;
        }
        let moved = actual_times(problem.history, times);
        let Some(timeline) = problem.timeline.given(&[], &moved) else { return false };
        let (evaluator, at) =
            (Evaluator::on(&timeline, self.check.property, self.options.clone()), problem.origin());
        let found = evaluator.within_steps(steps, || match self.id {
            Some(id) => Ok(evaluator.truth_of_match(&at, id)?.map_or(Verdict::Holds, Verdict::from)),
            None => evaluator.verdict(&at),
        });
        let spent = if found.is_ok() { evaluator.steps() + moved.len() as u64 } else { steps };
        self.steps_left.set(steps.saturating_sub(spent));
        found == Ok(Some(self.verdict))
    }

    /// Each of these times with what happened then, to an element that the explanations speak of if there is one.
    pub fn clocks(&self, times: &Times) -> Vec<Clock> {
        let (check, history) = (self.check, self.check.problem.history);
        let moved = actual_times(history, times);
        let shifted = check.problem.timeline.given(&[], &moved).filter(|_| !times.is_empty());
        let mut involved = self.id.map(|id| id.elements.to_vec()).unwrap_or_default();
        for timeline in shifted.iter().flat_map(|shifted| [&check.problem.timeline, shifted]) {
            let focus = check.outer.zip(self.id).map(|(outer, id)| explain::Focus {
                time: id.onset.map(|onset| timeline.time(onset).clone()),
                ..outer.focus(history, id)
            });
            let question = Question { at: check.problem.origin(), options: self.options.clone(), focus };
            let told = explain::explain(check.problem.specification, check.property, timeline, &question);
            let claims = told.iter().flat_map(|told| told.claims());
            involved.extend(claims.flat_map(|(_, claim)| &claim.elements).map(|it| it.element));
        }
        // A node says more than its edges.
        involved.sort_by_key(|element| history.element(*element).ends.is_some());
        let clock = |(recorded, actual): (&Number, &Number)| {
            let moment = history.moment_at(recorded).unwrap_or(History::START);
            let happened = |element: ElementId| Some((element, change_at(history, element, moment)?));
            let event = involved.iter().copied().find_map(happened);
            let (element, verb) = event.or_else(|| happened(first_created_from(history, moment)?)).unzip();
            let event = element.zip(verb).map(|(element, verb)| {
                let (kind, label) =
                    (history.type_of(element), check.problem.timeline.label_at(element, moment));
                format!("{kind} {label} {verb}")
            });
            let event = event.unwrap_or_else(|| "a change had come".to_owned());
            Clock { event, recorded: recorded.clone(), actual: actual.clone(), element }
        };
        times.iter().filter(|(recorded, actual)| recorded != actual).map(clock).collect()
    }
}

/// What happens to an element at a moment, if anything.
fn change_at(history: &History, element: ElementId, moment: Moment) -> Option<&'static str> {
    let life = history.element(element);
    let is_set = || history.assignments_of(element).binary_search_by_key(&moment, |set| set.moment).is_ok();
    if life.created == moment {
        Some("had appeared")
    } else if life.deleted == Some(moment) {
        Some("had been deleted")
    } else {
        is_set().then_some("had changed")
    }
}

/// The first element that is created at a moment or later.
fn first_created_from(history: &History, moment: Moment) -> Option<ElementId> {
    history.element_ids().nth(history.elements.partition_point(|element| element.created < moment))
}

fn distance(one: &Number, other: &Number) -> Number {
    one.max(other) - one.min(other)
}

/// The time that lies `shift` from `recorded`, on the side of `actual`.
fn towards(recorded: &Number, actual: &Number, shift: &Number) -> Number {
    if actual < recorded { recorded - shift } else { recorded + shift }
}

/// These times, with one of them off by so much in the same direction.
fn with_shift(times: &Times, recorded: &Number, shift: &Number) -> Times {
    let mut changed = times.clone();
    match shift.is_zero() {
        true => changed.remove(recorded),
        false => changed.insert(recorded.clone(), towards(recorded, &times[recorded], shift)),
    };
    changed
}
