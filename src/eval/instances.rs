//! The instances of a property that is a `forall new` or a `forall ended`.

use std::collections::BTreeMap;

use super::{Binding, Evaluated, Evaluator, Truth};
use crate::base::{Number, Verdict};
use crate::mtgl::{FormulaKind, Mode};

/// A match of the outer pattern that lies in its window and passes its filter.
#[derive(Clone, Debug)]
pub struct Instance {
    /// Its birth, or its end.
    pub time: Number,
    /// Each name of the pattern, in order of writing, with its element's id then (or just before the end).
    pub ids: Vec<(String, String)>,
    /// Of the matches with this time and these ids, the first with the worst verdict.
    pub binding: Binding,
    pub verdict: Verdict,
}

impl Evaluator<'_> {
    /// All instances, those that hold too, by time and ids; `None` if the property has another form.
    pub fn instances(&self, at: &Number) -> Evaluated<Option<Vec<Instance>>> {
        let FormulaKind::Quantified {
            universal: true,
            mode: mode @ (Mode::New(_) | Mode::Ended(_)),
            pattern,
            body,
        } = &self.property.formula.kind
        else {
            return Ok(None);
        };
        let mut worst: BTreeMap<_, (Truth, Binding)> = BTreeMap::new();
        for found in self.occurrences(mode, pattern, &Binding::default(), at)? {
            if self.truth(&pattern.filter, &found.binding, &found.time)? != Truth::Holds {
                continue;
            }
            let ids = pattern.fresh.iter().filter_map(|variable| {
                let element = found.binding.element(*variable);
                let id = match mode {
                    Mode::Ended(_) => self.timeline.id_just_before(element, &found.time),
                    _ => self.timeline.id(element, &found.time),
                };
                Some((self.property.variable(*variable).name.clone()?, id.to_owned()))
            });
            let key = (found.time.clone(), ids.collect::<Vec<_>>());
            let truth = self.truth(body, &found.binding, &found.time)?;
            if worst.get(&key).is_none_or(|(other, _)| truth < *other) {
                worst.insert(key, (truth, found.binding));
            }
        }
        let instances = worst.into_iter().map(|((time, ids), (truth, binding))| Instance {
            time,
            ids,
            binding,
            verdict: truth.into(),
        });
        Ok(Some(instances.collect()))
    }
}
