//! Finds the [`Breach`] of a violation, by following the formula down to the part that decides.
//!
//! Each step is given a formula that has the wrong truth: it is `wanted` true and is false, or the other way round.

use std::cmp::Ordering;

use super::breach::{Breach, BreachKind, Scale};
use crate::base::{Comparison, Function, Literal, Number};
use crate::eval::{
    Binding, End, Evaluated, Evaluator, Occurrence, OuterQuantifier, Quantifier, Stretch, Truth, Until,
    stop_if,
};
use crate::graph::MatchId;
use crate::mtgl::{Direction, Expression, ExpressionKind, Formula, FormulaKind, Mode, Pattern};

/// The breach of one match of the outer pattern, or without an `id` that of the whole property, as evaluated
/// at `at`. If the evaluator finds no violation, this is the truth that it finds instead.
pub fn measure(evaluator: &Evaluator, at: &Number, id: Option<MatchId>) -> Evaluated<Result<Breach, Truth>> {
    evaluator.at_once_if_cheap(|| measure_instance(evaluator, at, id))
}

fn measure_instance(
    evaluator: &Evaluator,
    at: &Number,
    id: Option<MatchId>,
) -> Evaluated<Result<Breach, Truth>> {
    let (property, gauge) = (evaluator.property(), Gauge { evaluator });
    let Some((outer, id)) = OuterQuantifier::of(property).zip(id) else {
        return match evaluator.truth(&property.formula, &Binding::default(), at)? {
            Truth::Violated => gauge.breach(&property.formula, &Binding::default(), at, true).map(Ok),
            truth => Ok(Err(truth)),
        };
    };
    let found = match evaluator.judged_match(
        at,
        id.elements,
        id.onset.map(|onset| evaluator.timeline().time(onset)),
    )? {
        Some((Truth::Violated, found)) => found,
        other => return Ok(Err(other.map_or(Truth::Holds, |(truth, _)| truth))),
    };
    let Quantifier { pattern, body, .. } = outer.quantifier;
    if outer.always.is_some()
        && let Some(window) = evaluator.outer_window(outer, at)?
        && let Some(gravest) =
            gauge.gravest_during(body, Some(&pattern.filter), &found.binding, &window, true)?
    {
        return Ok(Ok(gravest));
    }
    gauge.breach(body, &found.binding, &found.time, true).map(Ok)
}

struct Gauge<'e, 'a> {
    evaluator: &'e Evaluator<'a>,
}

impl<'a> Gauge<'_, 'a> {
    fn breach(
        &self,
        formula: &'a Formula,
        binding: &Binding,
        at: &Number,
        wanted: bool,
    ) -> Evaluated<Breach> {
        let found = match &formula.kind {
            FormulaKind::Not(inner) => return self.breach(inner, binding, at, !wanted),
            FormulaKind::Forget { released, body } => {
                return self.breach(body, &binding.releasing(released), at, wanted);
            }
            FormulaKind::Let { variable, value, body } => {
                let binding = binding.with_value(*variable, self.evaluator.value(value, binding, at)?);
                return self.breach(body, &binding, at, wanted);
            }
            FormulaKind::Implies(_, conclusion) if wanted => {
                return self.breach(conclusion, binding, at, true);
            }
            FormulaKind::And(parts) | FormulaKind::Or(parts) => {
                let needs_all = matches!(formula.kind, FormulaKind::And(_)) == wanted;
                self.of_parts(parts, needs_all, binding, at, wanted)?
            }
            FormulaKind::Compare { left, comparison, right } => {
                let kind = self.comparison([left, right], *comparison, binding, at, wanted)?;
                Some(Breach { part: formula.span, time: at.clone(), kind })
            }
            FormulaKind::Test { arguments, .. } => {
                let kind = BreachKind::Other {
                    truth: !wanted,
                    value: Some(self.evaluator.value(&arguments[0], binding, at)?),
                };
                Some(Breach { part: formula.span, time: at.clone(), kind })
            }
            _ => match (Quantifier::of(formula), Until::of(formula)) {
                (Some(quantifier), _) => self.quantifier(quantifier, binding, at, wanted)?,
                (_, Some(until)) => self.temporal(until, binding, at, wanted)?,
                _ => None,
            },
        };
        let kind = BreachKind::Other { truth: !wanted, value: None };
        Ok(found.unwrap_or_else(|| Breach { part: formula.span, time: at.clone(), kind }))
    }

    fn is_wrong(
        &self,
        formula: &'a Formula,
        binding: &Binding,
        at: &Number,
        wanted: bool,
    ) -> Evaluated<bool> {
        Ok(self.evaluator.truth(formula, binding, at)? == Truth::from(!wanted))
    }

    /// Where all parts are needed, the gravest breach counts. Where any would do, the one that came closest does.
    fn of_parts(
        &self,
        parts: &'a [Formula],
        needs_all: bool,
        binding: &Binding,
        at: &Number,
        wanted: bool,
    ) -> Evaluated<Option<Breach>> {
        let mut chosen = None;
        for part in parts {
            if self.is_wrong(part, binding, at, wanted)? {
                let breach = self.breach(part, binding, at, wanted)?;
                chosen = Some(if needs_all { graver(chosen, breach) } else { closer(chosen, breach) });
            }
        }
        Ok(chosen.filter(|breach| needs_all || breach.has_degrees()))
    }

    fn comparison(
        &self,
        mut sides: [&'a Expression; 2],
        comparison: Comparison,
        binding: &Binding,
        at: &Number,
        wanted: bool,
    ) -> Evaluated<BreachKind> {
        // The side that varies the more is the value, and the other its bound.
        let variation = |side: &Expression| match side.kind {
            ExpressionKind::Literal(_) | ExpressionKind::Frozen(_) => 0,
            ExpressionKind::Total { .. } => 2,
            _ => 1,
        };
        let is_turned = variation(sides[1]) > variation(sides[0]);
        if is_turned {
            sides.reverse();
        }
        // Other numbers that must be equal are usually ids, whose difference means nothing.
        let is_bound = !comparison.is_equality() || variation(sides[0]) == 2;
        let is_needed = |needed: &Comparison| {
            [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter().all(|order| {
                needed.accepts(order)
                    == (comparison.accepts(if is_turned { order.reverse() } else { order }) == wanted)
            })
        };
        let needed = Comparison::ALL.into_iter().find(is_needed).unwrap_or(comparison);
        let is_time = |term: &Expression| {
            matches!(term.kind, ExpressionKind::Created(_) | ExpressionKind::Apply(Function::Time, _))
        };
        let scale = match &sides[0].kind {
            ExpressionKind::Subtract(later, earlier) if is_time(later) && is_time(earlier) => Scale::Duration,
            _ if is_time(sides[0]) && self.evaluator.timeline().history().has_dates => Scale::Date,
            _ => Scale::Plain,
        };
        Ok(
            match (self.evaluator.value(sides[0], binding, at)?, self.evaluator.value(sides[1], binding, at)?)
            {
                (Some(Literal::Number(value)), Some(Literal::Number(bound))) if is_bound => {
                    BreachKind::Bound { value, needed, bound, scale }
                }
                (value, other) => BreachKind::Other { truth: !wanted, value: Some(other.and(value)) },
            },
        )
    }

    fn quantifier(
        &self,
        quantifier: Quantifier<'a>,
        binding: &Binding,
        at: &Number,
        wanted: bool,
    ) -> Evaluated<Option<Breach>> {
        let (evaluator, Quantifier { universal, pattern, body, .. }) = (self.evaluator, quantifier);
        let Some(window) = evaluator.reach(quantifier.mode, binding, at)?.filter(|it| !it.is_empty()) else {
            return Ok(None);
        };
        let (part, search) = (pattern.span.to(pattern.filter.span), quantifier.search(binding, &window));
        let is_wrong = |found: &Occurrence| {
            Ok(evaluator.passes(pattern, found)?
                && self.is_wrong(body, &found.binding, &found.time, wanted)?)
        };
        let needs_all = universal == wanted;
        if needs_all && (!universal || matches!(body.kind, FormulaKind::Constant(_))) {
            let first = evaluator.first_occurrence(quantifier, search, Direction::Future, &is_wrong)?;
            return Ok(first.map(|Occurrence { time, binding }| {
                let elements = pattern.fresh.iter().map(|fresh| (*fresh, binding.element(*fresh))).collect();
                Breach { part, time, kind: BreachKind::Unwanted { elements } }
            }));
        }
        let mut chosen = None;
        let _ = evaluator.each_occurrence(quantifier, search, &mut |found| {
            if is_wrong(&found)? {
                let (known, breach) =
                    (chosen.take(), self.breach(body, &found.binding, &found.time, wanted)?);
                chosen = Some(if needs_all { graver(known, breach) } else { closer(known, breach) });
            }
            stop_if(false)
        })?;
        if chosen.is_some() || needs_all {
            return Ok(chosen);
        }
        let kind = self.without_match(quantifier, binding, &window)?;
        Ok(Some(Breach { part, time: at.clone(), kind }))
    }

    /// Nothing in a quantifier's window passes its filter.
    fn without_match(
        &self,
        quantifier: Quantifier<'a>,
        binding: &Binding,
        window: &Stretch,
    ) -> Evaluated<BreachKind> {
        let (evaluator, pattern) = (self.evaluator, quantifier.pattern);
        let nearest = |direction| -> Evaluated<Option<Number>> {
            let Some(outside) = window.beyond(direction) else { return Ok(None) };
            let (search, passes) =
                (quantifier.search(binding, &outside), |found: &Occurrence| evaluator.passes(pattern, found));
            Ok(evaluator.first_occurrence(quantifier, search, direction, &passes)?.map(|found| found.time))
        };
        let last_born = || Ok(evaluator.last_born_before(pattern, binding, window)?.map(|found| found.time));
        match quantifier.mode {
            Mode::Now => Ok(BreachKind::Missing { last_met_at: None }),
            Mode::Past(_) => Ok(BreachKind::Missing { last_met_at: nearest(Direction::Past)? }),
            Mode::New(_) => self.missed(binding, window, || nearest(Direction::Future), last_born),
            Mode::Ended(_) | Mode::Becomes(_) => {
                self.missed(binding, window, || nearest(Direction::Future), || nearest(Direction::Past))
            }
        }
    }

    fn temporal(
        &self,
        until: Until<'a>,
        binding: &Binding,
        at: &Number,
        wanted: bool,
    ) -> Evaluated<Option<Breach>> {
        let (evaluator, goal) = (self.evaluator, until.right);
        let window = evaluator.window(until.window, until.direction, binding, at)?;
        let Some(window) = window.filter(|window| !window.is_empty()) else { return Ok(None) };
        if until.dual == wanted {
            return self.gravest_during(goal, None, binding, &window, wanted);
        }
        if let Some(left) = until.left
            && let Some(time) = self.interruption(until, left, binding, at, &window)?
        {
            return self.breach(left, binding, &time, true).map(Some);
        }
        // Under `not always`, what is awaited is the opposite of what is written, which has no span to quote.
        if until.dual {
            return Ok(None);
        }
        let nearest = |stretch: Option<Stretch>, direction| -> Evaluated<Option<Number>> {
            let Some(stretch) = stretch else { return Ok(None) };
            let region = evaluator.first_holding(goal, binding, &stretch, direction)?;
            Ok(region.and_then(|region| Some(region.ends(direction).0?.time.clone())))
        };
        let earlier = || match plain_pattern(goal) {
            Some(pattern) => {
                Ok(evaluator.last_born_before(pattern, binding, &window)?.map(|found| found.time))
            }
            // That a state held before the trigger says nothing: the trigger is usually that it has ceased to.
            _ => nearest(window.approach(Direction::Future, at), Direction::Past),
        };
        let later = || nearest(window.beyond(until.direction), until.direction);
        let kind = match until.direction {
            Direction::Future => self.missed(binding, &window, later, earlier)?,
            Direction::Past => BreachKind::Missing { last_met_at: later()? },
        };
        let part = plain_pattern(goal).map_or(goal.span, |pattern| pattern.span.to(pattern.filter.span));
        Ok(Some(Breach { part, time: at.clone(), kind }))
    }

    /// When the left side of `until` or `since` first fails, if that is before the window or a held element is over.
    fn interruption(
        &self,
        until: Until<'a>,
        left: &'a Formula,
        binding: &Binding,
        at: &Number,
        window: &Stretch,
    ) -> Evaluated<Option<Number>> {
        let (evaluator, direction) = (self.evaluator, until.direction);
        let far = window.ends(direction).1.map(|far| End::open(far.time.clone()));
        let way = Stretch::towards(direction, End::closed(at.clone()), far);
        let way = way.intersection(&evaluator.judgeable(binding));
        for region in evaluator.regions(vec![left], binding, way, direction) {
            let time = evaluator.timeline().nearest_time(&region?, direction);
            if self.is_wrong(left, binding, &time, true)? {
                return Ok(Some(time));
            }
        }
        Ok(None)
    }

    /// What was awaited did not come in a window. `later` and `earlier` look for it on either side.
    fn missed(
        &self,
        binding: &Binding,
        window: &Stretch,
        later: impl FnOnce() -> Evaluated<Option<Number>>,
        earlier: impl FnOnce() -> Evaluated<Option<Number>>,
    ) -> Evaluated<BreachKind> {
        let (timeline, deadline) = (self.evaluator.timeline(), window.to.as_ref().map(|to| to.time.clone()));
        // An edge goes with its node, so the node is the cause.
        let deletions = binding.held().filter_map(|(_, element)| {
            Some((timeline.deleted(element)?, timeline.history().element(element).ends.is_some(), element))
        });
        if let Some((time, _, element)) = deletions.min().filter(|(time, ..)| !window.ends_before(time)) {
            return Ok(BreachKind::Gone { deadline, element, deleted_at: time.clone() });
        }
        Ok(match (deadline, later()?) {
            (Some(deadline), Some(met_at)) => BreachKind::Late { deadline, met_at },
            (deadline, _) => {
                let is_cut_short = deadline.is_some() && window.reaches_past(timeline.end());
                BreachKind::Never { deadline, last_met_at: earlier()?, is_cut_short }
            }
        })
    }

    /// The gravest breach of a formula at the times of a stretch at which a filter holds.
    fn gravest_during(
        &self,
        formula: &'a Formula,
        filter: Option<&'a Formula>,
        binding: &Binding,
        stretch: &Stretch,
        wanted: bool,
    ) -> Evaluated<Option<Breach>> {
        let (evaluator, mut gravest) = (self.evaluator, None::<Breach>);
        let (parts, stretch) = (
            Vec::from_iter(filter.into_iter().chain([formula])),
            stretch.intersection(&evaluator.judgeable(binding)),
        );
        let is_stepwise = !parts.iter().any(|part| has_window(part));
        for (index, region) in evaluator.regions(parts, binding, stretch, Direction::Future).enumerate() {
            let region = region?;
            // Without a window, all is in a gap as it was at the instant before.
            if is_stepwise && index > 0 && !region.is_point() {
                continue;
            }
            let time = region.sample();
            let is_judged = filter.map_or(Ok(true), |filter| self.is_wrong(filter, binding, &time, false))?;
            if !is_judged || !self.is_wrong(formula, binding, &time, wanted)? {
                continue;
            }
            let breach = self.breach(formula, binding, &time, wanted)?;
            let breach =
                region.from.iter().fold(breach, |breach, start| backdated(breach, &time, &start.time));
            let is_final = matches!(breach.kind, BreachKind::Never { is_cut_short: false, .. })
                || !breach.has_degrees() && gravest.is_none();
            gravest = Some(graver(gravest, breach));
            if is_final {
                break;
            }
        }
        Ok(gravest)
    }
}

/// The pattern of a formula that only says that it has a match.
pub(super) fn plain_pattern(formula: &Formula) -> Option<&Pattern> {
    let Quantifier { universal, mode, pattern, body } = Quantifier::of(formula)?;
    (!universal && matches!((mode, &body.kind), (Mode::Now, FormulaKind::Constant(true)))).then_some(pattern)
}

fn has_window(formula: &Formula) -> bool {
    formula.looks_back() || formula.window().is_some() || formula.children().into_iter().any(has_window)
}

/// A breach that was found at a `sample` of a gap, as it is at the gap's `start`, where its deadline is earliest.
fn backdated(mut breach: Breach, sample: &Number, start: &Number) -> Breach {
    if breach.time == *sample {
        breach.time = start.clone();
        if let BreachKind::Late { deadline, .. }
        | BreachKind::Never { deadline: Some(deadline), .. }
        | BreachKind::Gone { deadline: Some(deadline), .. } = &mut breach.kind
        {
            *deadline = &*deadline - &(sample - start);
        }
    }
    breach
}

/// The graver of two breaches, and of equals the first.
fn graver(known: Option<Breach>, new: Breach) -> Breach {
    known.filter(|known| known.gravity() >= new.gravity()).unwrap_or(new)
}

/// The breach that came closer to keeping the rule. A deadline says more than a bound, and that more than the rest.
fn closer(known: Option<Breach>, new: Breach) -> Breach {
    let distance = |breach: &Breach| {
        (
            !breach.has_degrees(),
            breach.value_and_bound().is_some(),
            breach.excess().is_none(),
            breach.excess(),
        )
    };
    known.filter(|known| distance(known) <= distance(&new)).unwrap_or(new)
}
