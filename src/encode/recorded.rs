//! The world of a recorded history, whose unknowns are free constants.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::vocabulary::Partial;
use super::world::{Landmark, Timeline};
use super::{Citation, Vocabulary, World};
use crate::base::{DeclaredSort, Number, ValueSort};
use crate::condition::{Key, Kind};
use crate::graph::{Assumption, ElementId, History, Moment, Quantity, Time, UnknownId, Value};
use crate::plan::{Constraint, IndexedHistory};
use crate::residual::Assigned;
use crate::smt::Term;

/// Gives terms for the times and values of a history, as they are asked for.
pub struct Recorded<'a> {
    indexed: &'a IndexedHistory<'a>,
    history: &'a History,
    /// Whether times are defined constants. As literals they would fold away in a formula without element
    /// variables, and it is the solver that is to compare them.
    names_times: bool,
    times: FxHashMap<Number, Term>,
    named: FxHashMap<Assigned, Term>,
    /// Under skew, the actual time for each recorded one in use.
    skewed: BTreeMap<Number, Term>,
    unknowns: BTreeMap<UnknownId, Term>,
    assumed_groups: FxHashSet<usize>,
}

impl<'a> Recorded<'a> {
    pub(super) fn new(indexed: &'a IndexedHistory<'a>, names_times: bool) -> Recorded<'a> {
        Recorded {
            indexed,
            history: indexed.index.history,
            names_times,
            times: FxHashMap::default(),
            named: FxHashMap::default(),
            skewed: BTreeMap::new(),
            unknowns: BTreeMap::new(),
            assumed_groups: FxHashSet::default(),
        }
    }

    /// The unknowns that are in use.
    pub fn unknowns(&self) -> &BTreeMap<UnknownId, Term> {
        &self.unknowns
    }

    /// The recorded times that are in use and may be off by the skew.
    pub fn skewed(&self) -> &BTreeMap<Number, Term> {
        &self.skewed
    }

    /// Puts every unknown and every assumption to use.
    pub fn assume_everything(&mut self, vocabulary: &mut Vocabulary) {
        for unknown in 0..self.history.unknowns.len() {
            self.unknown(vocabulary, UnknownId(unknown as u32));
        }
        self.assume_group(vocabulary, self.indexed.assumptions.groups().len() - 1);
    }

    /// A constant that is defined as a value, so that the value is not folded away.
    pub(super) fn named(&mut self, vocabulary: &mut Vocabulary, assigned: &Assigned) -> Term {
        let (value, label) = (vocabulary.literal(&assigned.literal), self.label(assigned.element));
        let define = || vocabulary.define(&format!("{}_{label}", assigned.key), value);
        *self.named.entry(assigned.clone()).or_insert_with(define)
    }

    /// The axioms that define named values, by the change that gives each.
    pub fn value_definitions(&self, vocabulary: &mut Vocabulary) -> BTreeMap<Citation, Vec<Term>> {
        let mut named: Vec<(&Assigned, &Term)> = self.named.iter().collect();
        named.sort_unstable_by_key(|(_, constant)| **constant);
        let mut definitions: BTreeMap<Citation, Vec<Term>> = BTreeMap::new();
        for (Assigned { element, key, moment, literal }, constant) in named {
            if let Some(citation) = Citation::of_value(self.history, *element, key, *moment) {
                let value = vocabulary.literal(literal);
                definitions.entry(citation).or_default().push(vocabulary.terms.equal(*constant, value));
            }
        }
        definitions
    }

    /// The axiom that defines a named time, if that is in use.
    pub fn time_definition(&self, vocabulary: &mut Vocabulary, time: &Number) -> Option<Term> {
        let (constant, value) = (*self.times.get(time)?, vocabulary.terms.real(time.clone()));
        Some(vocabulary.terms.equal(constant, value))
    }

    /// The free constant of an unknown.
    pub(super) fn unknown(&mut self, vocabulary: &mut Vocabulary, unknown: UnknownId) -> Term {
        if !self.unknowns.contains_key(&unknown) {
            let declared = &self.history.unknowns[unknown.0 as usize];
            self.unknowns
                .insert(unknown, vocabulary.free(&format!("unknown_{}", declared.name), declared.sort));
            self.assume_group(vocabulary, self.indexed.assumptions.group_of(unknown));
        }
        self.unknowns[&unknown]
    }

    fn assume_group(&mut self, vocabulary: &mut Vocabulary, group: usize) {
        if self.assumed_groups.insert(group) {
            for constraint in &self.indexed.assumptions.groups()[group] {
                let axiom = match constraint {
                    Constraint::Stated(assumption) => self.assumption(vocabulary, assumption),
                    Constraint::Order(first) => {
                        let [earlier, later] =
                            [*first, Moment(first.0 + 1)].map(|one| self.moment(vocabulary, one));
                        vocabulary.terms.at_most(earlier, later)
                    }
                };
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

    /// The time of a moment.
    pub(super) fn moment(&mut self, vocabulary: &mut Vocabulary, moment: Moment) -> Term {
        match (self.history.time(moment), self.indexed.index.clock.skew()) {
            (Time::Unknown(unknown), _) => self.unknown(vocabulary, *unknown),
            (Time::Known(time), Some(skew)) if self.history.time(History::START).known() != Some(time) => {
                self.skewed_time(vocabulary, time, skew)
            }
            (Time::Known(time), _) => self.time(vocabulary, time),
        }
    }

    /// Only the times in use are ordered. All have the same slack, so the others always fit in between,
    /// unless an unknown time holds them back: so those beside an unknown time are always put to use.
    fn skewed_time(&mut self, vocabulary: &mut Vocabulary, recorded: &Number, skew: &Number) -> Term {
        if let Some(time) = self.skewed.get(recorded) {
            return *time;
        }
        let time = vocabulary.free(&format!("around_{recorded}"), DeclaredSort::Real);
        let start = self.history.time(History::START).known().map(|start| self.time(vocabulary, start));
        let before = self.skewed.range(..recorded).next_back().map(|(_, before)| *before).or(start);
        let terms = &mut vocabulary.terms;
        let (earliest, latest) = (terms.real(recorded - skew), terms.real(recorded + skew));
        let mut bounds = vec![terms.at_most(earliest, time), terms.at_most(time, latest)];
        bounds.extend(before.map(|before| terms.less(before, time)));
        bounds.extend(self.skewed.range(recorded..).next().map(|(_, after)| terms.less(time, *after)));
        let bounds = terms.and(bounds);
        vocabulary.assume(bounds);
        self.skewed.insert(recorded.clone(), time);
        self.assume_group(vocabulary, self.indexed.assumptions.group_of_skew());
        time
    }

    fn value(&mut self, vocabulary: &mut Vocabulary, key: &Key, value: Option<&Value>) -> Partial {
        Partial::of(match value {
            None => return Partial::missing(&mut vocabulary.terms, key.sort),
            Some(Value::Unknown(unknown)) => self.unknown(vocabulary, *unknown),
            Some(Value::Number(number)) => vocabulary.terms.real(number.clone()),
            Some(Value::Text(text)) => vocabulary.text(self.history.symbols.text(*text)),
            Some(Value::Bool(truth)) => Term::truth(*truth),
        })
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

    fn timeline(&mut self, vocabulary: &mut Vocabulary, element: ElementId, key: &Key) -> Timeline {
        let (timelines, clock) = (self.indexed.index.timelines(key), &self.indexed.index.clock);
        let (all, life) = (timelines.of(self.history, element), self.history.element(element));
        let first = self.value(vocabulary, key, all.first().and_then(|(_, value)| value.as_ref()));
        let mut timeline = Timeline { first, changes: Vec::new() };
        for (moment, value) in all.iter().skip(1) {
            let moment = *moment;
            let (from, mut value) =
                (self.moment(vocabulary, moment), self.value(vocabulary, key, value.as_ref()));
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
        self.indexed.index.timelines(key).most_changes > 0
    }

    fn landmark(&mut self, vocabulary: &mut Vocabulary, landmark: Landmark) -> Term {
        match (landmark, &self.indexed.at) {
            (Landmark::Origin, Some(at)) => self.time(vocabulary, at),
            (Landmark::Moment(moment), _) => self.moment(vocabulary, moment),
            (Landmark::End, _) => self.moment(vocabulary, self.history.end()),
            _ => self.moment(vocabulary, History::START),
        }
    }

    fn time(&mut self, vocabulary: &mut Vocabulary, time: &Number) -> Term {
        let literal = vocabulary.terms.real(time.clone());
        if !self.names_times {
            return literal;
        }
        let hint = || format!("time_{time}").replace('-', "minus");
        *self.times.entry(time.clone()).or_insert_with(|| vocabulary.define(&hint(), literal))
    }
}
