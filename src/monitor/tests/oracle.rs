//! The alerts that are due for a trace's beginning, by the direct evaluator on all of it.

use std::collections::{BTreeMap, BTreeSet};

use crate::ask::check::{Form, Outer};
use crate::base::{Number, Verdict};
use crate::eval::{Evaluator, OuterQuantifier, Truth};
use crate::graph::{ElementId, History};
use crate::monitor::Alert;
use crate::mtgl::Property;
use crate::plan::{Cut, Side, Stretch};
use crate::testing;

/// Follows one property from one beginning of a trace to a longer one.
#[derive(Default)]
pub struct Oracle {
    /// The id of each alert so far, with its verdict.
    pub alerts: BTreeSet<(String, Verdict)>,
    /// For `always forall`: where each match was violated at the last look.
    failing: BTreeMap<Vec<ElementId>, Vec<Stretch>>,
    /// How many instances hold and are pending, if they are events.
    pub others: Option<[u64; 2]>,
}

impl Oracle {
    /// Adds the alerts that `check --open` makes certain.
    pub fn look(&mut self, property: &Property, history: &History) {
        let evaluator = Evaluator::new(history, property, testing::options(true));
        let start = evaluator.timeline().start();
        let mut add = |verdict, from: &Cut, ids| {
            self.alerts.insert((Alert::new(&property.name, verdict, from, ids).id, verdict))
        };
        let Some(outer) = Outer::of(property) else {
            let verdict = evaluator.verdict(start).unwrap();
            if verdict != Verdict::Pending {
                add(verdict, &Cut::before(start.clone()), Vec::new());
            }
            return;
        };
        if outer.form != Form::Always {
            let instances = evaluator.instances(start).unwrap().unwrap();
            let count = |verdict| instances.iter().filter(|it| it.verdict == verdict).count() as u64;
            // The monitor counts matches that differ only in unnamed elements one by one.
            let has_twins = outer.names().count() < outer.pattern.fresh.len();
            self.others = (!has_twins).then(|| [Verdict::Holds, Verdict::Pending].map(count));
            for instance in instances.into_iter().filter(|instance| instance.verdict == Verdict::Violated) {
                add(Verdict::Violated, &Cut::before(instance.time), instance.ids);
            }
            return;
        }
        for elements in evaluator.outer_matches(start).unwrap().unwrap().iter().map(|id| id.elements.to_vec())
        {
            let stretches = failing_stretches(&evaluator, &elements, start);
            let before = self.failing.insert(elements.clone(), stretches.clone()).unwrap_or_default();
            for new in
                stretches.iter().filter(|new| !before.iter().any(|old| !old.intersection(new).is_empty()))
            {
                let moment = history.moment_at(new.from.time().unwrap()).unwrap();
                let names = outer.variable_names().zip(&elements);
                let ids = names
                    .filter_map(|(name, it)| Some((name?.to_owned(), history.id_at(*it, moment).to_owned())));
                let born = history.time(outer.moment(history, elements[..].into())).known().unwrap();
                let alert =
                    Alert::new(&property.name, Verdict::Violated, &new.from, ids.collect()).born_at(born);
                self.alerts.insert((alert.id, alert.verdict));
            }
        }
    }
}

fn failing_stretches(evaluator: &Evaluator, elements: &[ElementId], start: &Number) -> Vec<Stretch> {
    let quantifier = OuterQuantifier::of(evaluator.property()).unwrap();
    let binding = evaluator.judged_match(start, elements, None).unwrap().unwrap().1.binding;
    let window = evaluator.outer_window(quantifier, start).unwrap().unwrap();
    let truths = evaluator.truth_over_time(quantifier.quantifier, &binding, &window).unwrap();
    let failing = truths.into_iter().filter(|(_, truth)| *truth == Truth::Violated);
    let stretch = |(stretch, _): (crate::eval::Stretch, _)| {
        let (from, to) = (stretch.from.unwrap(), stretch.to.unwrap());
        Stretch {
            from: Cut::At(from.time, if from.closed { Side::Before } else { Side::After }),
            to: Cut::At(to.time, if to.closed { Side::After } else { Side::Before }),
        }
    };
    failing.map(stretch).collect()
}
