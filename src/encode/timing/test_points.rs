//! `until` without a quantifier: one time is tried in each region in which its operands do not change.

use super::{Now, Translated, Translator};
use crate::base::Reason;
use crate::condition::Direction;
use crate::plan::Stretch;
use crate::residual::{self, Until};
use crate::smt::Term;

impl Translator<'_, '_> {
    pub(super) fn at_test_points(&mut self, until: &Until, now: &Now) -> Translated {
        let origin = now.number.clone().filter(|_| until.bounds.is_empty());
        let origin = Stretch::at(
            origin.ok_or_else(|| Reason::Unsupported("test points need known times".to_owned()))?,
        );
        let (reach, window) = (origin.reach(&until.offsets), self.window(until, now)?);
        let mut times = residual::critical_times([&until.left, &until.right]);
        times
            .extend([&origin.from, &reach.from, &reach.to].into_iter().filter_map(|cut| cut.time()).cloned());
        times.sort();
        times.dedup();
        let mut regions =
            residual::regions(&if until.left.is(true) { reach.clone() } else { reach.hull(&origin) }, &times);
        if until.direction == Direction::Earlier {
            regions.reverse();
        }
        let (mut cases, mut left_so_far) = (Vec::new(), Term::TRUE);
        for region in regions {
            let point = self.known(region.sample());
            let left = self.formula(&until.left, &point, true)?;
            let with_this = self.terms().and([left_so_far, left]);
            if !region.intersection(&reach).is_empty() {
                // Inside a region that is no single time, a part of it comes before the point.
                let before = if region.single().is_some() { left_so_far } else { with_this };
                let parts = [
                    window.contain(self.terms(), point.term),
                    before,
                    self.formula(&until.right, &point, true)?,
                ];
                cases.push(self.terms().and(parts));
            }
            left_so_far = with_this;
        }
        Ok(self.terms().or(cases))
    }
}
