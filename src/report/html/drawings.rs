//! Explains the worst instances of a property, and makes their scenes, for as long as there is room and time.

use std::cell::OnceCell;
use std::time::Duration;

use serde::Serialize;

use super::room::{Json, Room};
use super::scene::{Scene, Subject};
use super::surroundings::Surroundings;
use crate::ask::Problem;
use crate::ask::check::{Detail, Explained, Explainer, Instance, Outcome, Outer};
use crate::base::{Budget, Limits};
use crate::eval::Stretch;
use crate::explain::{Breach, show_stretch};
use crate::graph::History;
use crate::mtgl::Property;
use crate::report::breaches;
use crate::report::text::Style;

/// The most instances of one property that are drawn.
const MOST_DRAWN: usize = 1_000;

/// Scenes are made for this long even if the property has used up its time.
const LEAST_TIME: Duration = Duration::from_millis(750);

/// The scenes of a row. A match of `always forall` has one for each stretch in which it fails.
#[derive(Default, Serialize)]
pub struct Drawing {
    stretches: Vec<String>,
    /// How many more stretches there are.
    unlisted: usize,
    /// The position of the scene that is shown first, which is that of the worst stretch.
    worst: usize,
    /// `None` where there was no room.
    scenes: Vec<Option<Json>>,
    #[serde(skip)]
    failing: Vec<Stretch>,
}

/// Makes the scenes of one property.
pub struct Artist<'a> {
    problem: &'a Problem<'a>,
    property: &'a Property,
    surroundings: &'a Surroundings<'a>,
    explainer: Explainer<'a>,
    style: Style,
    budget: Budget,
}

impl<'a> Artist<'a> {
    /// An artist who has what the outcome has left of the property's time.
    pub fn new(
        problem: &'a Problem<'a>,
        property: &'a Property,
        outcome: &Outcome,
        detail: Detail,
        surroundings: &'a Surroundings<'a>,
    ) -> Artist<'a> {
        let timeout = problem.limits.timeout.saturating_sub(outcome.elapsed).max(LEAST_TIME);
        Artist {
            problem,
            property,
            surroundings,
            explainer: Explainer::new(problem, property, detail),
            style: Style::plain(problem.history.has_dates),
            budget: Limits { timeout, ..problem.limits.clone() }.budget(),
        }
    }

    /// The drawing of a property that is explained as a whole.
    pub fn of_property(&self, outcome: &Outcome, room: &mut Room) -> Drawing {
        let scene = self.scene(None, &outcome.explained, outcome.breach.as_deref(), room);
        Drawing { scenes: vec![scene], ..Drawing::default() }
    }

    /// Drawings for the first rows. Each gets the scene of its worst stretch, and then they take turns with the others.
    pub fn drawings(&self, rows: &[&Instance], is_lasting: bool, room: &mut Room) -> Vec<Drawing> {
        let mut drawings: Vec<Drawing> = room.part(1 + usize::from(is_lasting), |room| {
            rows.iter().take(MOST_DRAWN).map_while(|row| self.drawing(row, room)).collect()
        });
        for stretch in 0..drawings.iter().map(|drawing| drawing.scenes.len()).max().unwrap_or(0) {
            for (row, drawing) in rows.iter().zip(&mut drawings) {
                let Some(slot @ None) = drawing.scenes.get_mut(stretch) else { continue };
                let explained = self.explainer.of_one(row, Some(&drawing.failing[stretch]), &self.budget);
                *slot = explained
                    .explanation
                    .as_ref()
                    .and_then(|_| self.scene(Some(row), &explained, None, room));
                if slot.is_none() {
                    return drawings;
                }
            }
        }
        drawings
    }

    /// A drawing with its first scene, unless the room or the time is used up.
    fn drawing(&self, row: &Instance, room: &mut Room) -> Option<Drawing> {
        let (breach, new) = (row.breach.as_deref(), OnceCell::new());
        let whole = match row.explained.is_empty() {
            true => {
                self.budget.check_time().ok()?;
                new.get_or_init(|| self.explainer.of_one(row, None, &self.budget))
            }
            false => &row.explained,
        };
        let mut failing =
            whole.explanation.as_ref().map(|told| told.root.fails_during.clone()).unwrap_or_default();
        let all = failing.len();
        if all == 0 {
            return Some(Drawing {
                scenes: vec![Some(self.scene(Some(row), whole, breach, room)?)],
                ..Drawing::default()
            });
        }
        let has_begun = |stretch: &Stretch| {
            stretch.from.as_ref().zip(breach).is_some_and(|(from, it)| from.time <= it.time)
        };
        let worst = failing.partition_point(has_begun).saturating_sub(1);
        let explained = self.explainer.of_one(row, Some(&failing[worst]), &self.budget);
        let scene = self.scene(Some(row), &explained, breach, room)?;
        let mut stretches: Vec<String> = room.part(2, |room| {
            let texts = failing.iter().map(|stretch| show_stretch(stretch, self.style.dates));
            // Each also takes an empty place among the scenes.
            texts.take_while(|text| room.take(&(text, ())).is_some()).collect()
        });
        if stretches.len() <= worst {
            stretches.push(show_stretch(&failing[worst], self.style.dates));
            failing.swap(stretches.len() - 1, worst);
        }
        let (worst, mut scenes) = (worst.min(stretches.len() - 1), vec![None; stretches.len()]);
        scenes[worst] = Some(scene);
        Some(Drawing { unlisted: all - stretches.len(), stretches, worst, scenes, failing })
    }

    fn scene(
        &self,
        row: Option<&Instance>,
        explained: &Explained,
        breach: Option<&Breach>,
        room: &mut Room,
    ) -> Option<Json> {
        let (problem, outer) = (self.problem, Outer::of(self.property).zip(row));
        let witnesses = row.iter().flat_map(|row| &row.witnesses);
        let clocks = || witnesses.clone().flat_map(|witness| &witness.clocks);
        let reason = breach.filter(|breach| breaches::headline(breach).is_some()).map(|breach| {
            (breaches::reason(problem, self.property, breach), Some(breach.met_at().unwrap_or(&breach.time)))
        });
        let cases = witnesses
            .clone()
            .map(|it| (self.style.witness(it), it.clocks.first().map(|clock| &clock.recorded)));
        let missing = explained.unexplained.iter().map(|reason| (format!("no explanation: {reason}"), None));
        let own =
            outer.iter().flat_map(|(outer, row)| row.elements.iter().copied().zip(outer.variable_names()));
        let subject = Subject {
            moment: outer.map_or(History::START, |(outer, row)| outer.moment(problem.history, row.id())),
            elements: own.chain(clocks().filter_map(|clock| Some((clock.element?, None)))).collect(),
            explanation: explained.explanation.as_deref(),
            notes: reason.into_iter().chain(cases).chain(missing).collect(),
        };
        room.take(&Scene::new(problem, self.surroundings, subject))
    }
}
