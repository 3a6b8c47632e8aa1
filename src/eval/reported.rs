//! The instances of a `forall new`, `ended` or `becomes` as a report lists them, for tests to compare reports with.

use std::collections::BTreeMap;

use super::matcher::stop_if;
use super::{Binding, Evaluated, Evaluator, OuterQuantifier};
use crate::base::{Number, Verdict};
use crate::mtgl::Mode;

/// The outer matches that have one time and the same ids.
#[derive(Clone, Debug)]
pub struct ReportedMatch {
    /// Their birth, end or onset.
    pub time: Number,
    /// Each name of the pattern, in order of writing, with its element's id then (or just before the end).
    pub ids: Vec<(String, String)>,
    /// The first of them with the worst verdict.
    pub binding: Binding,
    pub verdict: Verdict,
}

impl Evaluator<'_> {
    /// All instances, those that hold too, by time and ids; `None` if the property has another form.
    pub fn instances(&self, at: &Number) -> Evaluated<Option<Vec<ReportedMatch>>> {
        let outer = OuterQuantifier::of(self.property).filter(|outer| outer.always.is_none());
        let Some(quantifier) = outer.map(|outer| outer.quantifier).filter(|it| it.universal) else {
            return Ok(None);
        };
        let (unbound, mut all) = (Binding::default(), Vec::new());
        if let Some(window) = self.reach(quantifier.mode, &unbound, at)? {
            let _ = self.each_occurrence(quantifier, quantifier.search(&unbound, &window), &mut |found| {
                if self.passes(quantifier.pattern, &found)? {
                    all.push((self.truth(quantifier.body, &found.binding, &found.time)?, found));
                }
                stop_if(false)
            })?;
        }
        all.sort_by(|one, other| one.0.cmp(&other.0).then(one.1.order(&other.1)));
        let mut reported = BTreeMap::new();
        for (truth, found) in all {
            let named = quantifier.pattern.fresh.iter().filter_map(|variable| {
                let element = found.binding.element(*variable);
                let id = match quantifier.mode {
                    Mode::Ended(_) => self.timeline.id_just_before(element, &found.time),
                    _ => self.timeline.id(element, &found.time),
                };
                Some((self.property.variable(*variable).name.clone()?, id.to_owned()))
            });
            let (ids, time): (Vec<_>, _) = (named.collect(), found.time.clone());
            let first =
                ReportedMatch { time, ids: ids.clone(), binding: found.binding, verdict: truth.into() };
            reported.entry((found.time, ids)).or_insert(first);
        }
        Ok(Some(reported.into_values().collect()))
    }
}
