//! Totals, over all the bindings that the encoder lists for their patterns.

use super::candidates::Need;
use super::{Element, Translator};
use crate::base::{Reason, ValueSort};
use crate::condition::{self, Aggregate, Pattern, Variable};
use crate::encode::bounds;
use crate::encode::vocabulary::Partial;
use crate::encode::world::Room;
use crate::smt::{Sort, Term};

impl<'t> Translator<'t> {
    pub(super) fn total(
        &mut self,
        aggregate: Aggregate,
        pattern: &'t Pattern,
        summand: &'t condition::Term,
    ) -> Result<Partial, Reason> {
        let (window, mut shares) =
            (pattern.window().map(|window| self.bounds(window)).transpose()?, Vec::new());
        for candidate in self.candidates(pattern, Need::Each)? {
            let (matches, amount) = self.under(pattern, &candidate, |this| {
                Ok((this.anchored(pattern, window.as_ref(), &[], true)?, this.term(summand)?))
            })?;
            let present = self.terms().and([candidate.structure, matches, amount.present]);
            shares.extend((present != Term::FALSE).then_some(Partial { present, ..amount }));
        }
        let has_match = self.terms().or(shares.iter().map(|share| share.present));
        let overflows = self.lacks_room(Room::Total(pattern, has_match));
        if aggregate == Aggregate::Distinct {
            shares = self.first_occurrences(&shares)?;
        }
        if overflows != Term::FALSE {
            shares.push(Partial { present: overflows, value: self.terms().constant("surplus", Sort::Real) });
        }
        let terms = self.terms();
        let zero = terms.real(0);
        Ok(match aggregate {
            Aggregate::Sum | Aggregate::Distinct => {
                let amounts: Vec<Term> =
                    shares.iter().map(|it| terms.ite(it.present, it.value, zero)).collect();
                Partial::of(terms.sum(Sort::Real, amounts))
            }
            Aggregate::Min => bounds::earliest(terms, shares),
            Aggregate::Max => {
                shares.into_iter().fold(Partial::missing(terms, ValueSort::Number), |best, share| {
                    let is_greater = terms.less(best.value, share.value);
                    let is_best = terms.implies(best.present, is_greater);
                    let is_best = terms.and([share.present, is_best]);
                    Partial {
                        present: terms.or([best.present, share.present]),
                        value: terms.ite(is_best, share.value, best.value),
                    }
                })
            }
        })
    }

    /// For each share, a 1 that is present if no earlier share has its value.
    fn first_occurrences(&mut self, shares: &[Partial]) -> Result<Vec<Partial>, Reason> {
        let mut firsts = Vec::new();
        for (position, share) in shares.iter().enumerate() {
            let mut conditions = vec![share.present];
            for earlier in &shares[..position] {
                self.meter.step()?;
                let terms = self.terms();
                let is_equal = terms.equal(earlier.value, share.value);
                let repeats = terms.and([earlier.present, is_equal]);
                conditions.push(terms.not(repeats));
            }
            firsts.push(Partial { present: self.terms().and(conditions), value: self.terms().real(1) });
        }
        Ok(firsts)
    }

    /// A number for a variable's element. One that the solver chooses is the same for all shares, so any will do.
    pub(super) fn identity(&mut self, variable: Variable) -> Term {
        let number = if let Element::Known(element) = self.element(variable) { element.0 } else { 0 };
        self.terms().real(i64::from(number))
    }
}
