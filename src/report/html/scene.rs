//! A scene: all that the page needs to explain and draw one violation. It refers to nothing outside itself.
//!
//! Its *stops* are the few times that the slider can choose. Every time in it is the index of a stop, so the
//! script compares times exactly, and values are given only as they are at the stops.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::surroundings::{Surroundings, with_ends};
use super::{keys_of, shortened};
use crate::ask::Problem;
use crate::base::Number;
use crate::eval::{Stretch, Truth};
use crate::explain::{Claim, Explanation, show_stretch};
use crate::graph::{Assignment, ElementId, History, Moment, Symbol};
use crate::trace::{show_time, spell_time, spell_value};

/// The most elements of an explanation that are drawn, besides the ends of their edges.
const MOST_INVOLVED: usize = 40;
/// The slider stops at this many changes of one element, and of all together: those nearest to where it opens.
const MOST_CHANGES: usize = 16;
const MOST_CHANGES_IN_ALL: usize = 48;

/// What a scene is made from.
#[derive(Clone)]
pub struct Subject<'a> {
    /// The instance's moment.
    pub moment: Moment,
    /// Elements to draw besides those of the explanation, each with its name in the property.
    pub elements: Vec<(ElementId, Option<&'a str>)>,
    pub explanation: Option<&'a Explanation>,
    /// Remarks, each with the time that it is about, if any.
    pub notes: Vec<(String, Option<&'a Number>)>,
}

/// The data of a scene. `types.d.ts` has the same fields for the script.
#[derive(Serialize)]
pub struct Scene<'a> {
    /// Each with its text and, for drawing only, its distance from the first.
    stops: Vec<(String, f64)>,
    opens: usize,
    /// The trace's end, if it matters.
    end: Option<usize>,
    notes: Vec<(String, Option<usize>)>,
    claims: Vec<Step<'a>>,
    elements: Vec<Life<'a>>,
}

/// A claim of an explanation.
#[derive(Serialize)]
struct Step<'a> {
    depth: usize,
    line: usize,
    text: &'a str,
    truth: Truth,
    /// Where a click on it goes.
    stop: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    bars: Vec<Bar>,
}

/// A stretch on the timeline: its kind, the stops at its finite ends, and its text.
type Bar = (&'static str, Option<usize>, Option<usize>, String);

/// An element.
#[derive(Serialize)]
struct Life<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(rename = "type")]
    type_name: &'a str,
    /// Whether the explanation speaks of it.
    involved: bool,
    /// For an edge, the positions of its ends among the scene's elements.
    #[serde(skip_serializing_if = "Option::is_none")]
    ends: Option<[usize; 2]>,
    born: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    died: Option<usize>,
    /// How many edges it ever has.
    degree: usize,
    /// Each with the stop from which it has it.
    labels: Vec<(usize, String)>,
    /// The stop, the key, its value from then on, and whether it was set just then.
    values: Vec<(usize, &'a str, Option<String>, bool)>,
    /// The keys on whose values the verdict turns.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    reads: Vec<&'a str>,
}

/// A time. One that is unknown comes after the last known one before it, and is told apart by its moment.
type Place<'a> = (Option<&'a Number>, Option<Moment>);

/// The stops of a scene, in order, each with the last moment that has passed then.
struct Stops<'a> {
    history: &'a History,
    all: Vec<(Place<'a>, Moment)>,
}

impl<'a> Scene<'a> {
    /// The scene of a subject, with a few elements around it.
    pub fn new(problem: &'a Problem, surroundings: &Surroundings, subject: Subject<'a>) -> Scene<'a> {
        let history = problem.history;
        let claims: Vec<(usize, &Claim)> =
            subject.explanation.iter().flat_map(|told| told.claims()).collect();
        let mut names = subject.elements;
        for named in
            claims.iter().flat_map(|(_, claim)| &claim.elements).map(|it| (it.element, it.name.as_deref()))
        {
            names.extend((names.len() < MOST_INVOLVED && !names.contains(&named)).then_some(named));
        }
        let reads: BTreeSet<(ElementId, Symbol)> =
            claims.iter().flat_map(|(_, claim)| &claim.reads).copied().collect();
        let judged = subject.explanation.and_then(|told| history.moment_at(&told.root.time));
        let involved = with_ends(history, names.iter().map(|(element, _)| *element).collect());
        let drawn =
            [&involved[..], &surroundings.around(&involved, judged.unwrap_or(subject.moment))].concat();

        let decisive = subject.explanation.map(Explanation::decisive_time);
        let opening = decisive.and_then(|time| history.moment_at(time)).unwrap_or(subject.moment);
        let lives = drawn.iter().map(|element| history.element(*element));
        let moments = lives.flat_map(|life| life.deleted.into_iter().chain([life.created]));
        let moments = moments.chain(changes_near(history, &drawn, &reads, opening));
        let times = claims
            .iter()
            .flat_map(|(_, claim)| times_of(claim))
            .chain(subject.notes.iter().filter_map(|it| it.1));
        let stops = Stops::new(problem, moments.chain(decisive.is_none().then_some(opening)), times);

        let life = |(position, &element): (usize, &ElementId)| {
            let position_of = |end| drawn.iter().position(|other| *other == end).unwrap_or_default();
            let read = reads.iter().filter(|(owner, _)| *owner == element);
            Life {
                name: names.iter().find_map(|(other, name)| name.filter(|_| *other == element)),
                type_name: history.type_of(element),
                involved: position < involved.len(),
                ends: history.element(element).ends.map(|(from, to)| [from, to].map(position_of)),
                born: stops.of_moment(history.element(element).created),
                died: history.element(element).deleted.map(|moment| stops.of_moment(moment)),
                degree: surroundings.degree(element),
                labels: stops.labels(problem, element),
                values: stops.values(problem, element),
                reads: read.map(|(_, key)| history.symbols.text(*key)).collect(),
            }
        };
        Scene {
            opens: decisive.map_or_else(|| stops.of_moment(opening), |time| stops.of_time(time)),
            end: stops
                .position(place_of(history, history.end()))
                .ok()
                .filter(|end| problem.open || end + 1 < stops.all.len()),
            notes: subject
                .notes
                .into_iter()
                .map(|(text, time)| (text, time.map(|time| stops.of_time(time))))
                .collect(),
            claims: claims.iter().map(|(depth, claim)| stops.step(*depth, claim)).collect(),
            elements: drawn.iter().enumerate().map(life).collect(),
            stops: stops.texts(),
        }
    }
}

fn stretches_of(claim: &Claim) -> impl Iterator<Item = (&'static str, &Stretch)> {
    let windows = claim.window.iter().filter(|window| !window.is_empty()).map(|window| ("window", window));
    let outages = claim.outages.iter().map(|outage| ("outage", outage));
    claim.fails_during.iter().map(|stretch| ("fails", stretch)).chain(outages).chain(windows)
}

fn times_of(claim: &Claim) -> impl Iterator<Item = &Number> {
    let ends = stretches_of(claim).flat_map(|(_, stretch)| stretch.from.iter().chain(&stretch.to));
    ends.map(|end| &end.time).chain(claim.event.iter().map(|event| &event.time)).chain([&claim.time])
}

/// The moments nearest to `opening` at which some elements change. Of one that is read, only what is read counts.
fn changes_near(
    history: &History,
    elements: &[ElementId],
    reads: &BTreeSet<(ElementId, Symbol)>,
    opening: Moment,
) -> Vec<Moment> {
    let mut moments = Vec::new();
    for &element in elements {
        let (sets, is_read) =
            (history.assignments_of(element), reads.iter().any(|(owner, _)| *owner == element));
        let (before, after) = sets.split_at(sets.partition_point(|set| set.moment <= opening));
        let counts = |set: &&Assignment| !is_read || reads.contains(&(element, set.key));
        let earlier = before.iter().rev().filter(counts).take(MOST_CHANGES / 2);
        let near = earlier.chain(after.iter().filter(counts).take(MOST_CHANGES / 2)).map(|set| set.moment);
        let renames = history.renames_of(element).iter().map(|rename| rename.moment);
        moments.extend(near.chain(renames).map(|moment| (!is_read, moment.0.abs_diff(opening.0), moment)));
    }
    moments.sort_unstable();
    moments.dedup();
    moments.into_iter().take(MOST_CHANGES_IN_ALL).map(|(.., moment)| moment).collect()
}

fn place_of(history: &History, moment: Moment) -> Place<'_> {
    let last_known = (0..=moment.0).rev().find_map(|earlier| history.time(Moment(earlier)).known());
    (last_known, history.time(moment).known().is_none().then_some(moment))
}

impl<'a> Stops<'a> {
    /// Stops at these moments and times, and at the trace's end if that is unfinished or lies before one of them.
    fn new(
        problem: &'a Problem,
        moments: impl Iterator<Item = Moment>,
        times: impl Iterator<Item = &'a Number>,
    ) -> Stops<'a> {
        let history = problem.history;
        let mut all: BTreeMap<Place, Moment> =
            moments.map(|moment| (place_of(history, moment), moment)).collect();
        all.extend(times.map(|time| ((Some(time), None), history.moment_at(time).unwrap_or(History::START))));
        let end = place_of(history, history.end());
        if problem.open || all.last_key_value().is_some_and(|(last, _)| *last > end) {
            all.insert(end, history.end());
        }
        Stops { history, all: all.into_iter().collect() }
    }

    fn position(&self, place: Place) -> Result<usize, usize> {
        self.all.binary_search_by(|(other, _)| other.cmp(&place))
    }

    fn of_time(&self, time: &Number) -> usize {
        self.position((Some(time), None)).unwrap_or_default()
    }

    fn of_moment(&self, moment: Moment) -> usize {
        self.position(place_of(self.history, moment)).unwrap_or_default()
    }

    fn texts(&self) -> Vec<(String, f64)> {
        let (history, first) = (self.history, self.all.iter().find_map(|((time, _), _)| *time));
        let entry = |&((time, unknown), _): &(Place, Moment)| {
            let text = match unknown {
                Some(moment) => spell_time(history, history.time(moment)),
                None => time.map(|time| show_time(time, history.has_dates)).unwrap_or_default(),
            };
            (text, time.zip(first).map_or(0.0, |(time, first)| (time - first).approximate()))
        };
        self.all.iter().map(entry).collect()
    }

    fn step(&self, depth: usize, claim: &'a Claim) -> Step<'a> {
        let bar = |(kind, stretch): (&'static str, &Stretch)| {
            let [from, to] =
                [&stretch.from, &stretch.to].map(|end| end.as_ref().map(|end| self.of_time(&end.time)));
            (kind, from, to, show_stretch(stretch, self.history.has_dates))
        };
        Step {
            depth,
            line: claim.line,
            text: &claim.text,
            truth: claim.truth,
            stop: self.of_time(claim.event.as_ref().map_or(&claim.time, |event| &event.time)),
            bars: stretches_of(claim).map(bar).collect(),
        }
    }

    fn labels(&self, problem: &Problem, element: ElementId) -> Vec<(usize, String)> {
        let labels = self.all.iter().map(|(_, moment)| problem.timeline.label_at(element, *moment));
        let mut labels: Vec<_> = labels.enumerate().collect();
        labels.dedup_by(|later, earlier| later.1 == earlier.1);
        labels.into_iter().map(|(stop, label)| (stop, shortened(label.into()))).collect()
    }

    /// An element's values at each stop at which they differ from those at the one before.
    fn values(&self, problem: &Problem, element: ElementId) -> Vec<(usize, &'a str, Option<String>, bool)> {
        let (history, life) = (self.history, self.history.element(element));
        let sets = history.assignments_of(element);
        let keys = if sets.is_empty() {
            Vec::new()
        } else {
            keys_of(problem, |kind| kind == history.type_of(element))
        };
        let (mut values, mut last, mut made) = (Vec::new(), vec![None; keys.len()], 0);
        for (stop, (_, moment)) in self.all.iter().enumerate().skip(self.of_moment(life.created)) {
            let made_before = std::mem::replace(&mut made, sets.partition_point(|set| set.moment <= *moment));
            for (key, last) in keys.iter().zip(&mut last).filter(|_| made > made_before) {
                let Some(set) = problem.timeline.assignment_at(element, *key, *moment) else { continue };
                let value = history.value_of(set);
                if std::mem::replace(last, value.clone()) != value {
                    let value = value.map(|value| shortened(spell_value(history, Some(&value))));
                    let is_now =
                        set.moment > life.created && self.position(place_of(history, set.moment)) == Ok(stop);
                    values.push((stop, history.symbols.text(*key), value, is_now));
                }
            }
        }
        values
    }
}
