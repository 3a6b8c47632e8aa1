//! The world of a recorded history, whose unknowns are free constants.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::vocabulary::Partial;
use super::world::{Landmark, Timeline};
use super::{Vocabulary, World};
use crate::base::{DeclaredSort, Number, ValueSort};
use crate::condition::{Key, Kind};
use crate::graph::{Assumption, ElementId, History, Moment, Quantity, Time, UnknownId, Value};
use crate::plan::Scene;
use crate::smt::Term;

/// Gives terms for the times and values of a history, as they are asked for.
pub struct Recorded<'a> {
    scene: &'a Scene<'a>,
    history: &'a History,
    /// Whether times and values are defined constants. As literals they would fold away in a formula
    /// without element variables, and leave the solver nothing to decide.
    names_data: bool,
    times: FxHashMap<Number, Term>,
    values: FxHashMap<(ElementId, String, usize), Term>,
    /// Under skew, the free time of each moment in use.
    skewed: BTreeMap<Moment, Term>,
    unknowns: BTreeMap<UnknownId, Term>,
    assumed_groups: FxHashSet<usize>,
}

impl<'a> Recorded<'a> {
    pub(super) fn new(scene: &'a Scene<'a>, names_data: bool) -> Recorded<'a> {
        Recorded {
            scene,
            history: scene.index.history,
            names_data,
            times: FxHashMap::default(),
            values: FxHashMap::default(),
            skewed: BTreeMap::new(),
            unknowns: BTreeMap::new(),
            assumed_groups: FxHashSet::default(),
        }
    }

    /// The unknowns that are in use.
    pub fn unknowns(&self) -> &BTreeMap<UnknownId, Term> {
        &self.unknowns
    }

    /// The moments that are in use and may be off by the skew.
    pub fn skewed(&self) -> &BTreeMap<Moment, Term> {
        &self.skewed
    }

    /// Puts every unknown and every assumption to use.
    pub fn assume_everything(&mut self, vocabulary: &mut Vocabulary) {
        for unknown in 0..self.history.unknowns.len() {
            self.unknown(vocabulary, UnknownId(unknown as u32));
        }
        self.assume_group(vocabulary, self.scene.assumptions.groups().len() - 1);
    }

    fn unknown(&mut self, vocabulary: &mut Vocabulary, unknown: UnknownId) -> Term {
        if !self.unknowns.contains_key(&unknown) {
            let declared = &self.history.unknowns[unknown.0 as usize];
            self.unknowns
                .insert(unknown, vocabulary.free(&format!("unknown_{}", declared.name), declared.sort));
            self.assume_group(vocabulary, self.scene.assumptions.group_of(unknown));
        }
        self.unknowns[&unknown]
    }

    fn assume_group(&mut self, vocabulary: &mut Vocabulary, group: usize) {
        if self.assumed_groups.insert(group) {
            for assumption in &self.scene.assumptions.groups()[group] {
                let axiom = self.assumption(vocabulary, assumption);
                vocabulary.assume(axiom);
            }
        }
    }

    fn assumption(&mut self, vocabulary: &mut Vocabulary, assumption: &Assumption) -> Term {
        match assumption {
            Assumption::Compare(left, comparison, right) => {
                let (left, right) = (self.quantity(vocabulary, left), self.quantity(vocabulary, right));
                vocabulary.terms.compare(left, *comparison, right)
            }
            Assumption::Not(inner) => {
                let inner = self.assumption(vocabulary, inner);
                vocabulary.terms.not(inner)
            }
            Assumption::All(parts) | Assumption::Any(parts) => {
                let parts: Vec<Term> = parts.iter().map(|part| self.assumption(vocabulary, part)).collect();
                let terms = &mut vocabulary.terms;
                if matches!(assumption, Assumption::All(_)) { terms.and(parts) } else { terms.or(parts) }
            }
        }
    }

    fn quantity(&mut self, vocabulary: &mut Vocabulary, quantity: &Quantity) -> Term {
        match quantity {
            Quantity::Literal(literal) => vocabulary.literal(literal),
            Quantity::Unknown(unknown) => self.unknown(vocabulary, *unknown),
            Quantity::Add(left, right)
            | Quantity::Subtract(left, right)
            | Quantity::Multiply(left, right) => {
                let (left, right) = (self.quantity(vocabulary, left), self.quantity(vocabulary, right));
                match quantity {
                    Quantity::Add(..) => vocabulary.terms.add(left, right),
                    Quantity::Subtract(..) => vocabulary.terms.subtract(left, right),
                    _ => vocabulary.terms.multiply(left, right),
                }
            }
        }
    }

    fn moment(&mut self, vocabulary: &mut Vocabulary, moment: Moment) -> Term {
        match (self.history.time(moment), self.scene.index.clock.skew()) {
            (Time::Unknown(unknown), _) => self.unknown(vocabulary, *unknown),
            (Time::Known(time), Some(skew)) if moment != History::START => {
                self.skewed_moment(vocabulary, moment, time, skew)
            }
            (Time::Known(time), _) => self.time(vocabulary, time),
        }
    }

    /// Only the moments in use are ordered. All have the same slack, so the others always fit in between.
    fn skewed_moment(
        &mut self,
        vocabulary: &mut Vocabulary,
        moment: Moment,
        nominal: &Number,
        skew: &Number,
    ) -> Term {
        if let Some(time) = self.skewed.get(&moment) {
            return *time;
        }
        let time = vocabulary.free(&format!("around_{nominal}"), DeclaredSort::Real);
        let before = self.skewed.range(..moment).next_back().map(|(_, before)| *before);
        let before = before.unwrap_or_else(|| self.moment(vocabulary, History::START));
        let terms = &mut vocabulary.terms;
        let (earliest, latest) = (terms.real(nominal - skew), terms.real(nominal + skew));
        let mut bounds =
            vec![terms.at_most(earliest, time), terms.at_most(time, latest), terms.less(before, time)];
        bounds.extend(self.skewed.range(moment..).next().map(|(_, after)| terms.less(time, *after)));
        let bounds = terms.and(bounds);
        vocabulary.assume(bounds);
        self.skewed.insert(moment, time);
        time
    }

    fn value(
        &mut self,
        vocabulary: &mut Vocabulary,
        (element, key, step): (ElementId, &Key, usize),
        value: Option<&Value>,
    ) -> Partial {
        let term = match value {
            None => return Partial::missing(&mut vocabulary.terms, key.sort),
            Some(Value::Unknown(unknown)) => return Partial::of(self.unknown(vocabulary, *unknown)),
            Some(Value::Number(number)) => vocabulary.terms.real(number.clone()),
            Some(Value::Text(text)) => vocabulary.text(self.history.symbols.text(*text)),
            Some(Value::Bool(truth)) => Term::truth(*truth),
        };
        if !self.names_data {
            return Partial::of(term);
        }
        let hint = format!("{}_{}", key.name, self.label(element));
        let name = (element, format!("{}:{}", key.sort, key.name), step);
        Partial::of(*self.values.entry(name).or_insert_with(|| vocabulary.define(&hint, term)))
    }
}

impl World for Recorded<'_> {
    fn members(&self, kind: Kind) -> Vec<ElementId> {
        self.history
            .element_ids()
            .filter(|id| self.history.element(*id).ends.is_some() == (kind == Kind::Edge))
            .collect()
    }

    fn label(&self, element: ElementId) -> String {
        self.history.ids.get(self.history.element(element).id).to_owned()
    }

    fn types(&self, element: ElementId) -> Vec<(Term, &str)> {
        vec![(Term::TRUE, self.history.type_of(element))]
    }

    fn ends(&self, edge: ElementId) -> [Vec<(Term, ElementId)>; 2] {
        let ends = self.history.element(edge).ends;
        ends.map_or_else(Default::default, |(source, target)| {
            [source, target].map(|end| vec![(Term::TRUE, end)])
        })
    }

    fn created(&mut self, vocabulary: &mut Vocabulary, element: ElementId) -> Term {
        self.moment(vocabulary, self.history.element(element).created)
    }

    fn deleted(&mut self, vocabulary: &mut Vocabulary, element: ElementId) -> Partial {
        match self.history.element(element).deleted {
            Some(moment) => Partial::of(self.moment(vocabulary, moment)),
            None => Partial::missing(&mut vocabulary.terms, ValueSort::Number),
        }
    }

    fn timeline(
        &mut self,
        vocabulary: &mut Vocabulary,
        element: ElementId,
        key: &Key,
        steps: Option<Range<usize>>,
    ) -> Timeline {
        let (timelines, clock) = (self.scene.index.timelines(key), &self.scene.index.clock);
        let (all, life) = (timelines.of(element), self.history.element(element));
        let steps = steps.unwrap_or(0..all.len());
        let first = self.value(
            vocabulary,
            (element, key, steps.start),
            all.get(steps.start).and_then(|step| step.1.as_ref()),
        );
        let mut timeline = Timeline { first, changes: Vec::new() };
        for step in steps.skip(1) {
            let (moment, value) = (all[step].0, all[step].1.as_ref());
            let (from, mut value) =
                (self.moment(vocabulary, moment), self.value(vocabulary, (element, key, step), value));
            // An unknown time may meet the deletion's, where a change is never seen, or the creation's.
            if let Some(deleted) = life.deleted.filter(|deleted| !clock.surely_before(moment, *deleted)) {
                let deleted = self.moment(vocabulary, deleted);
                let is_seen = vocabulary.terms.less(from, deleted);
                let before = timeline.changes.last().map_or(first, |(_, before)| *before);
                value = value.or_else(&mut vocabulary.terms, is_seen, before);
            }
            if !clock.surely_before(life.created, moment) {
                let created = self.moment(vocabulary, life.created);
                let is_at_birth = vocabulary.terms.at_most(from, created);
                timeline.first = value.or_else(&mut vocabulary.terms, is_at_birth, timeline.first);
            }
            timeline.changes.push((from, value));
        }
        timeline
    }

    fn changes(&self, key: &Key) -> bool {
        self.scene.index.timelines(key).most_changes > 0
    }

    fn landmark(&mut self, vocabulary: &mut Vocabulary, landmark: Landmark) -> Term {
        match (landmark, &self.scene.at) {
            (Landmark::Origin, Some(at)) => self.time(vocabulary, at),
            (Landmark::End, _) => self.moment(vocabulary, self.history.end()),
            _ => self.moment(vocabulary, History::START),
        }
    }

    fn time(&mut self, vocabulary: &mut Vocabulary, time: &Number) -> Term {
        let literal = vocabulary.terms.real(time.clone());
        if !self.names_data {
            return literal;
        }
        let hint = || format!("time_{time}").replace('-', "minus");
        *self.times.entry(time.clone()).or_insert_with(|| vocabulary.define(&hint(), literal))
    }
}
