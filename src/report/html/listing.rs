//! What the page has of one property: its charts, a row for each of the worst instances, and scenes for the very worst.
//!
//! Each part takes what fits into its share of the room, so the page's size does not depend on the trace's.

use std::cell::OnceCell;
use std::time::Duration;

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use super::overview::{Instances, fails};
use super::scene::{Scene, Subject};
use super::surroundings::Surroundings;
use crate::ask::Problem;
use crate::ask::check::{self, Detail, Explained, Explainer, Instance, Outcome, Outer, When};
use crate::base::{Budget, Limits, Verdict};
use crate::eval::Stretch;
use crate::explain::{Breach, duration, show_stretch};
use crate::graph::History;
use crate::mtgl::Property;
use crate::report::breaches;
use crate::report::table::Table;
use crate::report::text::Style;
use crate::trace::show_time;

/// The most instances of one property that are listed, and that are drawn.
const MOST_ROWS: usize = 20_000;
const MOST_DRAWN: usize = 1_000;

/// Scenes are made for this long even if the property has used up its time.
const LEAST_TIME: Duration = Duration::from_millis(750);

/// The data of one property. `types.d.ts` has the same fields for the script.
#[derive(Serialize)]
pub struct Listing<'a> {
    /// Its position among the page's properties.
    position: usize,
    name: &'a str,
    verdict: Verdict,
    /// Its first and last line in the property file.
    lines: (usize, usize),
    /// The names of its outer pattern, if its rows are instances.
    names: Vec<&'a str>,
    /// The header of its CSV.
    columns: Vec<String>,
    checked: Option<usize>,
    /// How many instances there would be rows for, given room.
    listed: usize,
    /// What was left out for lack of room.
    omissions: Vec<String>,
    charts: Vec<Json>,
    /// Worst first.
    rows: Vec<Json>,
    /// For each of the first rows.
    drawings: Vec<Drawing>,
}

/// An instance, or a property as a whole.
#[derive(Serialize)]
struct Row<'a> {
    verdict: Verdict,
    time: String,
    /// Its position in order of time.
    order: usize,
    ids: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    labels: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    figures: Option<String>,
    /// Its line in the CSV.
    cells: Vec<String>,
}

/// The scenes of a row. A match of `always forall` has one for each stretch in which it fails.
#[derive(Default, Serialize)]
struct Drawing {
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

type Json = Box<RawValue>;

/// The bytes that may still be written.
struct Room(usize);

/// Makes the scenes of one property.
struct Artist<'a> {
    problem: &'a Problem<'a>,
    property: &'a Property,
    surroundings: &'a Surroundings<'a>,
    explainer: Explainer<'a>,
    style: Style,
    budget: Budget,
}

impl Room {
    /// A value as JSON, if there is room for it.
    fn take(&mut self, value: &impl Serialize) -> Option<Json> {
        let json = to_raw_value(value).ok()?;
        self.0 = self.0.checked_sub(super::size_in_page(json.get()) + 1)?;
        Some(json)
    }

    /// Does some work within a part of the room, and keeps what it leaves.
    fn part<T>(&mut self, divisor: usize, work: impl FnOnce(&mut Room) -> T) -> T {
        let mut part = Room(self.0 / divisor);
        self.0 -= part.0;
        let result = work(&mut part);
        self.0 += part.0;
        result
    }
}

impl<'a> Listing<'a> {
    /// The data of a property, in about so many bytes at most.
    pub fn new(
        problem: &'a Problem<'a>,
        (position, property, outcome): (usize, &'a Property, &'a Outcome),
        detail: Detail,
        surroundings: &'a Surroundings<'a>,
        bytes: usize,
    ) -> Listing<'a> {
        let (source, outer, listed) = (&problem.specification.source, Outer::of(property), outcome.listed());
        let (table, mut room) = (Table::new(problem, [property].into_iter()), Room(bytes));
        let first_line = source.line_of(property.span);
        let length = source.slice(property.span.to(property.formula.span)).lines().count();
        let mut listing = Listing {
            position,
            name: &outcome.name,
            verdict: outcome.verdict,
            lines: (first_line, first_line + length.saturating_sub(1)),
            names: outer.iter().filter(|_| !listed.is_empty()).flat_map(Outer::names).collect(),
            columns: table.columns(),
            checked: outcome.checked,
            listed: listed.len(),
            omissions: Vec::new(),
            charts: Vec::new(),
            rows: Vec::new(),
            drawings: Vec::new(),
        };
        let worst = check::foremost(listed, Some(MOST_ROWS));
        let row = |order: &usize| {
            Row::new(problem, *order, &listed[*order], table.row(property, outcome, Some(&listed[*order])))
        };
        listing.rows = room.part(2, |room| worst.iter().map_while(|order| room.take(&row(order))).collect());
        let rows: Vec<&Instance> = worst[..listing.rows.len()].iter().map(|order| &listed[*order]).collect();
        if let Some(outer) = outer {
            let instances = Instances { problem, property, outer, outcome, rows: &rows };
            room.part(3, |room| listing.add_charts(instances, room));
        }

        let timeout = problem.limits.timeout.saturating_sub(outcome.elapsed).max(LEAST_TIME);
        let artist = Artist {
            problem,
            property,
            surroundings,
            explainer: Explainer::new(problem, property, detail),
            style: Style { colour: false, dates: problem.history.has_dates, unabridged: false },
            budget: Limits { timeout, ..problem.limits.clone() }.budget(),
        };
        listing.drawings = artist.drawings(&rows, outcome.matches.is_some(), &mut room);
        if listing.drawings.len() < listed.len() {
            let (all, drawn) = (listed.len(), listing.drawings.len());
            listing.omissions.push(match rows.len() {
                rows if rows == all => format!("This page lists all {all}, and draws the worst {drawn}."),
                rows => format!(
                    "This page lists the worst {rows} of {all}, and draws the worst {drawn}. The charts count them all, and --csv lists them all."
                ),
            });
        }
        if listed.is_empty() && !outcome.explained.is_empty() {
            let whole = Row {
                verdict: outcome.verdict,
                time: show_time(&problem.origin(), problem.history.has_dates),
                order: 0,
                ids: Vec::new(),
                labels: Vec::new(),
                figures: outcome.breach.as_deref().and_then(breaches::headline),
                cells: table.row(property, outcome, None),
            };
            let scene = artist.scene(None, &outcome.explained, outcome.breach.as_deref(), &mut room);
            listing.rows.extend(room.take(&whole));
            listing.drawings.push(Drawing { scenes: vec![scene], ..Drawing::default() });
        }
        listing
    }

    fn add_charts(&mut self, instances: Instances, room: &mut Room) {
        // Rates would be false without the instances that hold.
        let has_rates = instances.outcome.checked.is_some();
        let fails_somewhere = instances.outcome.listed().iter().any(|instance| fails(instance.verdict));
        let by_time = has_rates.then(|| instances.by_time()).flatten();
        let by_attributes =
            (has_rates && fails_somewhere).then(|| instances.by_attributes()).into_iter().flatten();
        let charts = [Some(instances.by_verdict()), by_time, instances.by_breach()].into_iter().flatten();
        for chart in charts.chain(by_attributes) {
            let Some(json) = room.take(&chart) else {
                return self
                    .omissions
                    .push(format!("There was no room for the charts from “{}” on.", chart.title));
            };
            self.charts.push(json);
        }
    }
}

impl<'a> Row<'a> {
    fn new(problem: &Problem, order: usize, instance: &'a Instance, cells: Vec<String>) -> Row<'a> {
        let values = |pairs: &'a [(String, String)]| pairs.iter().map(|(_, value)| value.as_str()).collect();
        let margin = instance.witnesses.iter().find_map(|witness| witness.margin.as_ref());
        let margin = margin.map(|margin| format!("margin {}", duration(margin)));
        Row {
            verdict: instance.verdict,
            time: match &instance.time {
                When::Known(time) => show_time(time, problem.history.has_dates),
                When::Unknown(name) => name.clone(),
            },
            order,
            ids: values(&instance.ids),
            labels: values(&instance.labels),
            figures: instance.breach.as_deref().and_then(breaches::headline).or(margin),
            cells,
        }
    }
}

impl Artist<'_> {
    /// Drawings for the first rows. Each gets the scene of its worst stretch, and then they take turns with the others.
    fn drawings(&self, rows: &[&Instance], is_lasting: bool, room: &mut Room) -> Vec<Drawing> {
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
        if all < 2 {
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
            moment: outer.map_or(History::START, |(outer, row)| outer.moment(problem.history, &row.elements)),
            elements: own.chain(clocks().filter_map(|clock| Some((clock.element?, None)))).collect(),
            explanation: explained.explanation.as_deref(),
            notes: reason.into_iter().chain(cases).chain(missing).collect(),
        };
        room.take(&Scene::new(problem, self.surroundings, subject))
    }
}
