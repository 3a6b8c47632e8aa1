//! The root of an explanation: one match of the outer pattern, or else the whole property.

use super::build::Builder;
use super::quantifier::Quantifier;
use super::{Claim, Explanation, Failure, Focus, Question, Reason};
use crate::base::{Number, Span};
use crate::eval::{Binding, Evaluated, Occurrence, Stretch, Truth, Until};
use crate::mtgl::{Direction, Mode, Property};

/// The most stretches that the text lists. The claim has them all.
const MOST_LISTED: usize = 6;

/// A property that is a conjunction over the matches of a pattern.
#[derive(Clone, Copy)]
pub(super) struct Outer<'a> {
    pub quantifier: Quantifier<'a>,
    /// Where the quantifier is written.
    span: Span,
    /// The `always` of an `always forall`.
    pub always: Option<Until<'a>>,
}

impl<'a> Outer<'a> {
    pub fn of(property: &'a Property) -> Option<Outer<'a>> {
        let always =
            Until::of(&property.formula).filter(|until| until.dual && until.direction == Direction::Future);
        let formula = always.map_or(&property.formula, |always| always.right);
        let quantifier = Quantifier::of(formula)?;
        let fits = match quantifier.mode {
            Mode::Now => always.is_some(),
            Mode::New(_) | Mode::Ended(_) => always.is_none(),
            Mode::Past(_) => false,
        };
        (quantifier.universal && fits).then_some(Outer { quantifier, span: formula.span, always })
    }
}

impl Focus {
    fn fits(&self, binding: &Binding) -> bool {
        self.elements.iter().all(|(variable, element)| binding.get(*variable) == Some(*element))
    }
}

impl<'a> Builder<'a> {
    pub(super) fn explanation(self, question: &Question) -> Result<Explanation, Failure> {
        let (formula, unbound, at) = (&self.property.formula, Binding::default(), &question.at);
        let (root, truth) = match (Outer::of(self.property), &question.focus) {
            (Some(outer), Some(focus)) => {
                let root = self.instance(outer, focus, at)?.ok_or(Failure::NoSuchMatch)?;
                let truth = root.truth;
                (root, truth)
            }
            (outer, _) => {
                let truth = self.evaluator.truth(formula, &unbound, at)?;
                let first = outer
                    .filter(|_| truth == Truth::Violated)
                    .map(|outer| self.instance(outer, &Focus::default(), at));
                match first.transpose()?.flatten() {
                    Some(root) => (root, truth),
                    None => (self.why(formula, &unbound, at)?, truth),
                }
            }
        };
        let mut warnings = if truth == Truth::Violated { self.warnings.into_inner() } else { Vec::new() };
        warnings.dedup_by(|one, other| one.message() == other.message());
        Ok(Explanation { verdict: truth.into(), root, warnings })
    }

    fn instance(&self, outer: Outer<'a>, focus: &Focus, at: &Number) -> Evaluated<Option<Claim>> {
        let Quantifier { pattern, body, .. } = outer.quantifier;
        let Some(found) = self.worst(outer, focus, at)? else { return Ok(None) };
        let mut claim = self.claim(body, &found.binding, &found.time)?;
        (claim.formula, claim.line) = (self.excerpt(outer.span), self.source.line_of(outer.span));
        claim.children.push(self.why(body, &found.binding, &found.time)?);
        let names = self.names(pattern, &found.binding, &found.time);
        let arrival = self.present(outer.quantifier, &mut claim, &found);
        let verb = ["fails", "is pending", "holds"][claim.truth as usize];
        let text = match outer.always {
            Some(always) if claim.truth == Truth::Violated => {
                claim.fails_during = self.failing_stretches(always, outer.quantifier, &found.binding, at)?;
                let mut listed: Vec<_> =
                    claim.fails_during.iter().take(MOST_LISTED).map(|one| self.during(one)).collect();
                let more = claim.fails_during.len() - listed.len();
                listed.extend((more > 0).then(|| format!("and in {more} more")));
                format!("the match {names} fails {}", listed.join(", "))
            }
            Some(_) => {
                format!("{names} does not fail within the trace; it {verb} at {}", self.time(&found.time))
            }
            None => format!("the match {names} {verb}: {arrival}"),
        };
        Ok(Some(claim.because(Reason::Instance, text)))
    }

    /// Of the matches in focus, at all times at which they are judged, the first with the worst truth.
    fn worst(&self, outer: Outer<'a>, focus: &Focus, at: &Number) -> Evaluated<Option<Occurrence>> {
        let (Quantifier { mode, pattern, body, .. }, unbound) = (outer.quantifier, Binding::default());
        let times: Vec<Number> = match outer.always {
            Some(always) => self.watched(always, at)?.iter().map(Stretch::sample).collect(),
            None => vec![at.clone()],
        };
        let mut worst: Option<(Truth, Occurrence)> = None;
        for time in times {
            for found in self.evaluator.occurrences(mode, pattern, &unbound, &time)? {
                let is_on_time =
                    outer.always.is_some() || focus.time.as_ref().is_none_or(|time| *time == found.time);
                if !(is_on_time && focus.fits(&found.binding) && self.passes(pattern, &found)?) {
                    continue;
                }
                match self.evaluator.truth(body, &found.binding, &found.time)? {
                    Truth::Violated => return Ok(Some(found)),
                    truth if worst.as_ref().is_none_or(|(other, _)| truth < *other) => {
                        worst = Some((truth, found))
                    }
                    _ => {}
                }
            }
        }
        Ok(worst.map(|(_, found)| found))
    }

    /// The regions of an outer `always` whose graph is known.
    fn watched(&self, always: Until<'a>, at: &Number) -> Evaluated<Vec<Stretch>> {
        let unbound = Binding::default();
        let Some(window) = self.evaluator.window(always.window, Direction::Future, &unbound, at)? else {
            return Ok(Vec::new());
        };
        let regions = self.evaluator.regions(always, &window, &unbound, at)?;
        let is_watched = |region: &Stretch| {
            window.contains(&region.sample()) && !self.evaluator.is_unknown(&region.sample())
        };
        Ok(regions.filter(is_watched).collect())
    }

    fn failing_stretches(
        &self,
        always: Until<'a>,
        Quantifier { mode, pattern, body, .. }: Quantifier<'a>,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Vec<Stretch>> {
        let (mut stretches, mut was_failing) = (Vec::<Stretch>::new(), false);
        for region in self.watched(always, at)? {
            let time = region.sample();
            let is_failing = match self.evaluator.occurrence(mode, pattern, binding.clone(), &time) {
                Some(found) => {
                    self.passes(pattern, &found)?
                        && self.evaluator.truth(body, binding, &time)? == Truth::Violated
                }
                None => false,
            };
            match stretches.last_mut() {
                Some(last) if is_failing && was_failing => last.to = region.to,
                _ if is_failing => stretches.push(region),
                _ => {}
            }
            was_failing = is_failing;
        }
        Ok(stretches)
    }
}
