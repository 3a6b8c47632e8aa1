//! The root of an explanation: one match of the outer pattern, or else the whole property.

use super::build::Builder;
use super::{Claim, Explanation, Failure, Focus, Question, Reason};
use crate::base::Number;
use crate::eval::{Binding, Evaluated, OuterQuantifier, Quantifier, Stretch, Truth};

/// The most stretches that the text lists. The claim has them all.
const MOST_LISTED: usize = 6;

impl<'a> Builder<'a> {
    pub(super) fn explanation(&self, question: &Question) -> Result<Explanation, Failure> {
        let (formula, unbound, at) = (&self.property.formula, Binding::default(), &question.at);
        let outer = OuterQuantifier::of(self.property).filter(|outer| outer.quantifier.universal);
        let (root, truth) = match (outer, &question.focus) {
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
        let mut warnings = if truth == Truth::Violated { self.warnings.take() } else { Vec::new() };
        warnings.dedup_by(|one, other| one.message() == other.message());
        Ok(Explanation { verdict: truth.into(), root, warnings })
    }

    fn instance(&self, outer: OuterQuantifier<'a>, focus: &Focus, at: &Number) -> Evaluated<Option<Claim>> {
        let Quantifier { pattern, body, .. } = outer.quantifier;
        let Some(mut window) = self.evaluator.outer_window(outer, at)? else { return Ok(None) };
        if let Some(time) = focus.time.as_ref().filter(|_| outer.always.is_none()) {
            window = window.intersection(&Stretch::point(time.clone()));
        }
        if let Some(during) = focus.during.as_ref().filter(|_| outer.always.is_some()) {
            window = window.intersection(during);
        }
        let worst = |window: &Stretch| {
            self.evaluator.at_once_if_cheap(|| self.evaluator.worst_match(outer, window, &focus.elements))
        };
        let chosen =
            focus.failing_at.as_ref().map(|time| worst(&window.intersection(&Stretch::point(time.clone()))));
        let chosen = chosen.transpose()?.flatten().filter(|(truth, _)| *truth == Truth::Violated);
        let Some((_, found)) = chosen.map_or_else(|| worst(&window), |chosen| Ok(Some(chosen)))? else {
            return Ok(None);
        };
        let mut claim = self.claim(body, &found.binding, &found.time)?;
        (claim.formula, claim.line) = (self.excerpt(outer.span), self.source.line_of(outer.span));
        claim.children.push(self.why(body, &found.binding, &found.time)?);
        let names = self.names(pattern, &found.binding, &found.time);
        let arrival = self.present(outer.quantifier, &mut claim, &found)?;
        let routes = self.routes(pattern, &found, &mut claim)?;
        let verb = ["fails", "is pending", "holds"][claim.truth as usize];
        let text = match outer.always {
            Some(_) if claim.truth == Truth::Violated => {
                let truths = self.evaluator.truth_over_time(outer.quantifier, &found.binding, &window)?;
                let failing = truths.into_iter().filter(|(_, truth)| *truth == Truth::Violated);
                claim.fails_during = failing.map(|(stretch, _)| stretch).collect();
                let outages = self.add_outages(&mut claim)?.map_or_else(String::new, |goal| {
                    format!(", since {} is false {}", self.quote(goal.span), self.list(&claim.outages))
                });
                format!("the match {names} fails {}{outages}", self.list(&claim.fails_during))
            }
            Some(_) => {
                format!("{names} does not fail within the trace; it {verb} at {}", self.time(&found.time))
            }
            None => format!("the match {names} {verb}: {arrival}"),
        };
        Ok(Some(claim.because(Reason::Instance, text + &routes)))
    }

    /// "in [1, 2), at 5, and in 7 more".
    fn list(&self, stretches: &[Stretch]) -> String {
        let mut listed: Vec<_> = stretches.iter().take(MOST_LISTED).map(|one| self.during(one)).collect();
        let more = stretches.len() - listed.len();
        listed.extend((more > 0).then(|| format!("and in {more} more")));
        listed.join(", ")
    }
}
