//! What the page's script draws from. Elements and times are stored once, however many findings share them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::surroundings::{Surroundings, with_ends};
use crate::ask::Problem;
use crate::ask::check::{self, Explained, Instance, Outcome, Outer};
use crate::base::{Number, Verdict};
use crate::eval::{Stretch, Truth};
use crate::explain::Claim;
use crate::graph::{ElementId, History, Moment, Time};
use crate::mtgl::Property;
use crate::report::text::Style;
use crate::trace::{show_time, spell_time, spell_value};

/// The most elements of an explanation that are drawn, besides the ends of their edges.
const MOST_INVOLVED: usize = 40;

/// Everything that the script needs.
#[derive(Serialize)]
pub struct Data<'a> {
    source: &'a str,
    open: bool,
    end: TimeKey,
    properties: Vec<Listing<'a>>,
    elements: BTreeMap<u32, Life<'a>>,
    /// In their exact order: the key, the text and, for drawing only, the distance from the first.
    times: Vec<(TimeKey, String, f64)>,
}

/// Stands for a time in `Data::times`.
type TimeKey = usize;

#[derive(Serialize)]
struct Listing<'a> {
    name: &'a str,
    verdict: Verdict,
    /// Its first and last line in the property file.
    lines: (usize, usize),
    findings: Vec<Finding<'a>>,
}

/// An instance, or the explanation of a whole property.
#[derive(Serialize)]
struct Finding<'a> {
    title: String,
    verdict: Verdict,
    time: TimeKey,
    notes: Vec<String>,
    claims: Vec<Step<'a>>,
    /// The elements that it speaks of, each with its name in the property.
    involved: Vec<(u32, Option<&'a str>)>,
    around: Vec<u32>,
}

/// A claim of an explanation.
#[derive(Serialize)]
struct Step<'a> {
    depth: usize,
    line: usize,
    text: &'a str,
    truth: Truth,
    time: TimeKey,
    #[serde(skip_serializing_if = "Option::is_none")]
    event: Option<TimeKey>,
    #[serde(skip_serializing_if = "Option::is_none")]
    window: Option<Ends>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fails: Vec<Ends>,
}

/// The finite ends of a stretch, and whether each is closed.
type Ends = [Option<(TimeKey, bool)>; 2];

#[derive(Serialize)]
struct Life<'a> {
    id: &'a str,
    #[serde(rename = "type")]
    type_name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    ends: Option<(u32, u32)>,
    born: TimeKey,
    #[serde(skip_serializing_if = "Option::is_none")]
    died: Option<TimeKey>,
    /// Of a node that a finding involves.
    #[serde(skip_serializing_if = "Option::is_none")]
    degree: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    values: Vec<(TimeKey, &'a str, Option<String>)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    renames: Vec<(TimeKey, &'a str)>,
}

/// What a finding is made from.
struct Subject<'a> {
    title: String,
    verdict: Verdict,
    moment: Moment,
    notes: Vec<String>,
    explained: &'a Explained,
    names: Vec<(ElementId, Option<&'a str>)>,
    involved: Vec<ElementId>,
}

/// Gives out the keys of times. An unknown time is placed by its moment, after the last known one before it.
struct Clock<'a> {
    history: &'a History,
    keys: FxHashMap<(Option<&'a Number>, Option<Moment>), TimeKey>,
}

impl<'a> Data<'a> {
    /// The findings of all outcomes, the worst of each first.
    pub fn new(problem: &Problem<'a>, outcomes: &'a [Outcome], style: Style) -> Data<'a> {
        let (history, specification) = (problem.history, problem.specification);
        let property =
            |outcome: &Outcome| specification.properties.iter().find(|one| one.name == outcome.name);
        let checked = outcomes.iter().filter_map(|outcome| Some((outcome, property(outcome)?)));
        let checked: Vec<_> = checked
            .map(|(outcome, property)| (outcome, property, subjects(history, property, outcome, style)))
            .collect();
        let involved =
            checked.iter().flat_map(|(.., subjects)| subjects).flat_map(|subject| &subject.involved);
        let surroundings = Surroundings::new(history, involved.copied());

        let mut clock = Clock { history, keys: FxHashMap::default() };
        let (mut properties, mut elements) = (Vec::new(), BTreeMap::new());
        for (outcome, property, subjects) in checked {
            let mut findings = Vec::new();
            for subject in subjects {
                let around = surroundings.around(&subject.involved, subject.moment);
                for &element in subject.involved.iter().chain(&around) {
                    elements
                        .entry(element.0)
                        .or_insert_with(|| clock.life(element, surroundings.degree(element)));
                }
                findings.push(clock.finding(subject, &around));
            }
            let first = specification.source.line_of(property.span);
            let length = specification.source.slice(property.span.to(property.formula.span)).lines().count();
            let lines = (first, first + length.saturating_sub(1));
            properties.push(Listing { name: &outcome.name, verdict: outcome.verdict, lines, findings });
        }
        let end = clock.moment(history.end());
        Data {
            source: specification.source.text(),
            open: problem.open,
            end,
            properties,
            elements,
            times: clock.times(),
        }
    }
}

fn subjects<'a>(
    history: &History,
    property: &'a Property,
    outcome: &'a Outcome,
    style: Style,
) -> Vec<Subject<'a>> {
    let subject = |title, verdict, moment, mut names: Vec<_>, explained: &'a Explained| {
        let claims = explained.explanation.iter().flat_map(|explanation| explanation.claims());
        for involved in claims.flat_map(|(_, claim)| &claim.elements) {
            let element = involved.element;
            if names.len() < MOST_INVOLVED && !names.contains(&(element, involved.name.as_deref())) {
                names.push((element, involved.name.as_deref()));
            }
        }
        let involved = with_ends(history, names.iter().map(|(element, _)| *element).collect());
        let notes = explained.unexplained.iter().map(|reason| format!("no explanation: {reason}")).collect();
        Subject { title, verdict, moment, notes, explained, names, involved }
    };
    let of_instance = |instance: &'a Instance| {
        let outer = Outer::of(property)?;
        let names = outer.pattern.fresh.iter().map(|variable| property.variable(*variable).name.as_deref());
        let names = instance.elements.iter().copied().zip(names).collect();
        let title = style.heading(instance, outcome.matches.is_some());
        // A match of `always forall` may fail long after its birth.
        let judged =
            instance.explained.explanation.as_ref().and_then(|told| history.moment_at(&told.root.time));
        let moment = judged.unwrap_or_else(|| outer.moment(history, &instance.elements));
        let mut subject = subject(title, instance.verdict, moment, names, &instance.explained);
        subject.notes.extend(instance.witnesses.iter().map(|witness| style.witness(witness)));
        Some(subject)
    };
    let shown = check::foremost(outcome.listed(), Some(super::MOST_FINDINGS));
    let mut subjects: Vec<_> =
        shown.into_iter().filter_map(|index| of_instance(&outcome.listed()[index])).collect();
    if !outcome.explained.is_empty() {
        let claims = outcome.explained.explanation.iter().flat_map(|explanation| explanation.claims());
        let moment =
            claims.last().and_then(|(_, claim)| history.moment_at(&claim.time)).unwrap_or(History::START);
        subjects.push(subject(
            "the whole property".to_owned(),
            outcome.verdict,
            moment,
            Vec::new(),
            &outcome.explained,
        ));
    }
    subjects.sort_by_key(|subject| subject.verdict);
    subjects
}

impl<'a> Clock<'a> {
    fn finding(&mut self, subject: Subject<'a>, around: &[ElementId]) -> Finding<'a> {
        let Subject { title, verdict, moment, notes, explained, names, involved } = subject;
        let name =
            |element: ElementId| names.iter().find_map(|(other, name)| name.filter(|_| *other == element));
        let claims = explained.explanation.iter().flat_map(|explanation| explanation.claims());
        Finding {
            title,
            verdict,
            time: self.moment(moment),
            notes,
            claims: claims.map(|(depth, claim)| self.step(depth, claim)).collect(),
            involved: involved.iter().map(|element| (element.0, name(*element))).collect(),
            around: around.iter().map(|element| element.0).collect(),
        }
    }

    fn step(&mut self, depth: usize, claim: &'a Claim) -> Step<'a> {
        Step {
            depth,
            line: claim.line,
            text: &claim.text,
            truth: claim.truth,
            time: self.known(&claim.time),
            event: claim.event.as_ref().map(|event| self.known(&event.time)),
            window: claim.window.as_ref().filter(|window| !window.is_empty()).map(|window| self.ends(window)),
            fails: claim.fails_during.iter().map(|stretch| self.ends(stretch)).collect(),
        }
    }

    fn life(&mut self, id: ElementId, degree: usize) -> Life<'a> {
        let (history, element) = (self.history, self.history.element(id));
        let values = history.assignments_of(id).iter().map(|assignment| {
            let value = history.value_of(assignment).map(|value| spell_value(history, Some(&value)));
            (self.moment(assignment.moment), history.symbols.text(assignment.key), value)
        });
        let values = values.collect();
        let renames = history.renames_of(id).iter();
        Life {
            id: history.ids.get(element.id),
            type_name: history.type_of(id),
            ends: element.ends.map(|(from, to)| (from.0, to.0)),
            born: self.moment(element.created),
            died: element.deleted.map(|moment| self.moment(moment)),
            degree: (degree > 0).then_some(degree),
            values,
            renames: renames.map(|rename| (self.moment(rename.moment), history.ids.get(rename.id))).collect(),
        }
    }

    fn ends(&mut self, stretch: &'a Stretch) -> Ends {
        [&stretch.from, &stretch.to].map(|end| end.as_ref().map(|end| (self.known(&end.time), end.closed)))
    }

    fn known(&mut self, time: &'a Number) -> TimeKey {
        self.key((Some(time), None))
    }

    fn moment(&mut self, moment: Moment) -> TimeKey {
        let last_known = self.history.times[..=moment.0 as usize].iter().rev().find_map(Time::known);
        self.key((last_known, self.history.time(moment).known().is_none().then_some(moment)))
    }

    fn key(&mut self, place: (Option<&'a Number>, Option<Moment>)) -> TimeKey {
        let next = self.keys.len();
        *self.keys.entry(place).or_insert(next)
    }

    fn times(self) -> Vec<(TimeKey, String, f64)> {
        let (history, mut places) = (self.history, self.keys.into_iter().collect::<Vec<_>>());
        places.sort_unstable();
        let first = places.iter().find_map(|((time, _), _)| *time);
        let entry = |((time, unknown), key): ((Option<&Number>, Option<Moment>), TimeKey)| {
            let text = match unknown {
                Some(moment) => spell_time(history, history.time(moment)),
                None => time.map(|time| show_time(time, history.has_dates)).unwrap_or_default(),
            };
            (key, text, time.zip(first).map_or(0.0, |(time, first)| (time - first).approximate()))
        };
        places.into_iter().map(entry).collect()
    }
}
