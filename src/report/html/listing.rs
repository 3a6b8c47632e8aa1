//! What the page has of one property: its charts, a row for each of the worst instances, and scenes for the very worst.
//!
//! Each part takes what fits into its share of the room, so the page's size does not depend on the trace's.

use serde::Serialize;

use super::drawings::{Artist, Drawing};
use super::overview::{Instances, fails};
use super::room::{Json, Room};
use super::surroundings::Surroundings;
use crate::ask::Problem;
use crate::ask::check::{self, Detail, Instance, Outcome, Outer, When};
use crate::base::Verdict;
use crate::explain::duration;
use crate::mtgl::Property;
use crate::report::breaches;
use crate::report::table::Table;
use crate::trace::show_time;

/// The most instances of one property that are listed.
const MOST_ROWS: usize = 20_000;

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
    /// Whether they are matches of `always forall`, which are judged from their birth on.
    lasting: bool,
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
    /// When a match of `always forall` is at its worst. The list shows that in place of its birth.
    #[serde(skip_serializing_if = "Option::is_none")]
    worst: Option<String>,
    /// Its position in order of the times that the list shows.
    order: usize,
    ids: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    labels: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    figures: Option<String>,
    /// Its line in the CSV.
    cells: Vec<String>,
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
        let (table, mut room) = (Table::new(problem, [property].into_iter()), Room::new(bytes));
        let first_line = source.line_of(property.span);
        let length = source.slice(property.span.to(property.formula.span)).lines().count();
        let mut listing = Listing {
            position,
            name: &outcome.name,
            verdict: outcome.verdict,
            lines: (first_line, first_line + length.saturating_sub(1)),
            names: outer.iter().filter(|_| !listed.is_empty()).flat_map(Outer::names).collect(),
            lasting: outcome.matches.is_some() && !listed.is_empty(),
            columns: table.columns(),
            checked: outcome.checked,
            listed: listed.len(),
            omissions: Vec::new(),
            charts: Vec::new(),
            rows: Vec::new(),
            drawings: Vec::new(),
        };
        let worst = check::foremost(listed, Some(MOST_ROWS));
        let failed_at =
            |position: usize| Some(&listed[position].breach.as_ref().filter(|_| listing.lasting)?.time);
        let mut by_time = Vec::from_iter(worst.iter().map(|position| (failed_at(*position), *position)));
        by_time.sort_unstable();
        let row = |&position: &usize| Row {
            worst: failed_at(position).map(|time| show_time(time, problem.history.has_dates)),
            order: by_time.partition_point(|other| *other < (failed_at(position), position)),
            ..Row::new(problem, &listed[position], table.row(property, outcome, Some(&listed[position])))
        };
        listing.rows =
            room.part(2, |room| worst.iter().map_while(|position| room.take(&row(position))).collect());
        let rows: Vec<&Instance> =
            worst[..listing.rows.len()].iter().map(|position| &listed[*position]).collect();
        if let Some(outer) = outer {
            let instances = Instances { problem, property, outer, outcome, rows: &rows };
            room.part(3, |room| listing.add_charts(instances, room));
        }

        let artist = Artist::new(problem, property, outcome, detail, surroundings);
        listing.drawings = artist.drawings(&rows, listing.lasting, &mut room);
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
                worst: None,
                order: 0,
                ids: Vec::new(),
                labels: Vec::new(),
                figures: outcome.breach.as_deref().and_then(breaches::headline),
                cells: table.row(property, outcome, None),
            };
            listing.rows.extend(room.take(&whole));
            listing.drawings.push(artist.of_property(outcome, &mut room));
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
    fn new(problem: &Problem, instance: &'a Instance, cells: Vec<String>) -> Row<'a> {
        let values = |pairs: &'a [(String, String)]| pairs.iter().map(|(_, value)| value.as_str()).collect();
        let margin = instance.witnesses.iter().find_map(|witness| witness.margin.as_ref());
        let margin = margin.map(|margin| format!("margin {}", duration(margin)));
        Row {
            verdict: instance.verdict,
            time: match &instance.time {
                When::Known(time) => show_time(time, problem.history.has_dates),
                When::Unknown(name) => name.clone(),
            },
            worst: None,
            order: 0,
            ids: values(&instance.ids),
            labels: values(&instance.labels),
            figures: instance.breach.as_deref().and_then(breaches::headline).or(margin),
            cells,
        }
    }
}
