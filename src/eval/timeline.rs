//! Looks at a history by time: who is alive, and with which values.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::index::{Indexes, Reader, Selection};
use super::keyed::Keyed;
use super::{End, Stretch, arrivals, flips, openings, total_tables};
use crate::base::search::first_near;
use crate::base::{Literal, Number};
use crate::graph::{Assignment, ElementId, History, Moment, Symbol, Time, Value};
use crate::mtgl::Direction;

/// An element with more assignments than this has them listed by key.
const FEW_ASSIGNMENTS: usize = ALL_POSITIONS.len();
const ALL_POSITIONS: [u32; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/// A history with the evaluator's indexes. Make one for a history, and share it among all evaluators and threads.
///
/// Making or cloning one costs nothing. Each index is built in one pass over the history, when it is first read.
#[derive(Clone)]
pub struct Timeline<'a> {
    history: &'a History,
    /// For each of the history's unknowns.
    values: &'a [Literal],
    /// The moments that do not have their recorded time.
    moved: Option<&'a BTreeMap<Moment, Number>>,
    shared: Arc<Shared>,
}

/// What does not depend on the values of unknowns.
#[derive(Default)]
struct Shared {
    indexes: Indexes,
    /// For elements with many assignments, the positions among them of those to each key.
    assignments: OnceLock<FxHashMap<(ElementId, Symbol), Positions>>,
    unknown_times: OnceLock<Vec<Moment>>,
    tables: Tables,
    /// The keys by which elements are shown, in order of preference.
    label_keys: Vec<Symbol>,
}

/// What evaluators work out for each other through the whole history.
#[derive(Default)]
pub(super) struct Tables {
    /// By the filters of the legs of paths, spelled out.
    pub openings: Keyed<String, openings::Table>,
    pub arrivals: arrivals::Tables,
    pub totals: total_tables::Tables,
    pub flips: flips::Tables,
}

/// The positions among an element's assignments of those to one key.
#[derive(Default)]
struct Positions {
    all: Vec<u32>,
    /// Where the last search through them ended. It only spares the next one work, whichever thread makes that.
    last_found: AtomicU32,
}

impl<'a> Timeline<'a> {
    /// If the history has unknowns, only [`Timeline::given`] makes of this something to evaluate on.
    pub fn new(history: &'a History) -> Timeline<'a> {
        Timeline { history, values: &[], moved: None, shared: Arc::default() }
    }

    /// As [`Timeline::new`], with each element labelled by the first of these keys that it has.
    pub fn labelled(history: &'a History, label_keys: Vec<Symbol>) -> Timeline<'a> {
        Timeline { shared: Arc::new(Shared { label_keys, ..Shared::default() }), ..Timeline::new(history) }
    }

    /// The same history with a value for each unknown, and with other times for the `moved` moments.
    /// `None` if a value has the wrong sort, an assumption fails, or time would go back.
    ///
    /// The indexes are shared and nothing is copied: the cost is that of the unknowns, assumptions and moves.
    pub fn given<'v>(
        &self,
        values: &'v [Literal],
        moved: &'v BTreeMap<Moment, Number>,
    ) -> Option<Timeline<'v>>
    where
        'a: 'v,
    {
        let history = self.history;
        let given = Timeline { history, values, moved: Some(moved), shared: self.shared.clone() };
        let unknown_times = self.shared.unknown_times.get_or_init(|| {
            (0..=history.end().0)
                .map(Moment)
                .filter(|moment| history.time(*moment).known().is_none())
                .collect()
        });
        let is_in_order = |moment: &Moment| {
            let around = [moment.0.saturating_sub(1), moment.0, history.end().0.min(moment.0 + 1)];
            around.map(|moment| given.time(Moment(moment))).is_sorted()
        };
        (super::unknowns::are_admissible(history, values)
            && unknown_times.iter().chain(moved.keys()).all(is_in_order))
        .then_some(given)
    }

    /// The history itself.
    pub fn history(&self) -> &'a History {
        self.history
    }

    /// The time of a moment. Neighbours may have the same one, if times were given.
    #[inline]
    pub fn time(&self, moment: Moment) -> &'a Number {
        match (self.moved.and_then(|moved| moved.get(&moment)), self.history.time(moment)) {
            (Some(time), _) | (None, Time::Known(time)) => time,
            (None, Time::Unknown(unknown)) => match self.values.get(unknown.0 as usize) {
                Some(Literal::Number(time)) => time,
                _ => panic!("an unknown time is given a number before it is read"),
            },
        }
    }

    /// The first time.
    pub fn start(&self) -> &'a Number {
        self.time(History::START)
    }

    /// The last time.
    pub fn end(&self) -> &'a Number {
        self.time(self.history.end())
    }

    /// The last time of the trace that is earlier than a time.
    pub fn time_before(&self, at: &Number) -> Option<&'a Number> {
        Some(self.time(Moment(self.count_while(|time| time < at).checked_sub(1)?)))
    }

    /// The last moment that is not later than a time, or else the first.
    pub fn moment_at(&self, at: &Number) -> Moment {
        Moment(self.count_while(|time| time <= at).saturating_sub(1))
    }

    /// The moments whose times lie in a stretch.
    pub(super) fn moments(&self, stretch: &Stretch) -> Range<u32> {
        self.moments_near(stretch, &Cell::new(self.count_while(|time| stretch.starts_after(time))))
    }

    /// The same, sought from the `last` moment that was found.
    pub(super) fn moments_near(&self, stretch: &Stretch, last: &Cell<u32>) -> Range<u32> {
        let (count, time) = (self.history.times.len() as u32, |moment| self.time(Moment(moment)));
        let start = first_near(&mut last.get(), count, |moment| !stretch.starts_after(time(moment)));
        last.set(start);
        start..first_near(&mut { start }, count, |moment| stretch.ends_before(time(moment)))
    }

    /// A time in a stretch that no line of the trace separates from its near end.
    pub fn nearest_time(&self, stretch: &Stretch, direction: Direction) -> Number {
        let near = stretch.ends(direction).0;
        if let Some(near) = near.filter(|near| near.closed) {
            return near.time.clone();
        }
        let next = near.zip(self.first_line_time(stretch, direction));
        next.map_or_else(|| stretch.sample(), |(near, next)| near.time.midpoint(next))
    }

    /// The first time of the trace that one meets who goes through a stretch in a direction.
    pub fn first_line_time(&self, stretch: &Stretch, direction: Direction) -> Option<&'a Number> {
        let mut moments = self.moments(stretch).map(|moment| self.time(Moment(moment)));
        if direction == Direction::Future { moments.next() } else { moments.next_back() }
    }

    /// How many moments have a time that passes a test, which must pass early times and fail late ones.
    pub(super) fn count_while(&self, is_early: impl Fn(&Number) -> bool) -> u32 {
        let (mut low, mut high) = (0, self.history.times.len() as u32);
        while low < high {
            let middle = low.midpoint(high);
            if is_early(self.time(Moment(middle))) { low = middle + 1 } else { high = middle }
        }
        low
    }

    /// A stretch in consecutive parts, in a direction: its near end alone if that is closed, then a part with `first`
    /// moments, and then ever longer ones. A search that goes part by part pays little for what it never reaches.
    pub(super) fn growing_parts(
        &self,
        stretch: Stretch,
        direction: Direction,
        first: u32,
    ) -> impl Iterator<Item = Stretch> + use<'_, 'a> {
        let (mut rest, mut length) = (Some(stretch), first);
        std::iter::from_fn(move || {
            let whole = rest.take().filter(|rest| !rest.is_empty())?;
            let last = match whole.ends(direction).0.filter(|near| near.closed) {
                Some(near) => near.time.clone(),
                None => {
                    let moments = self.moments(&whole);
                    if moments.len() <= length as usize {
                        return Some(whole);
                    }
                    let is_forward = direction == Direction::Future;
                    let last = if is_forward { moments.start + length - 1 } else { moments.end - length };
                    length = length.saturating_mul(4);
                    self.time(Moment(last)).clone()
                }
            };
            let (near, far) = whole.ends(direction);
            rest = Some(Stretch::towards(direction, End::open(last.clone()), far.cloned()));
            let (from, to) = (near.cloned(), Some(End::closed(last)));
            Some(if direction == Direction::Future {
                Stretch { from, to }
            } else {
                Stretch { from: to, to: from }
            })
        })
    }

    /// When an element was created.
    pub fn created(&self, element: ElementId) -> &'a Number {
        self.time(self.history.element(element).created)
    }

    /// When an element was deleted, if ever.
    pub fn deleted(&self, element: ElementId) -> Option<&'a Number> {
        self.history.element(element).deleted.map(|moment| self.time(moment))
    }

    /// Whether `created <= at < deleted`.
    pub fn is_alive(&self, element: ElementId, at: &Number) -> bool {
        self.created(element) <= at && self.deleted(element).is_none_or(|deleted| at < deleted)
    }

    /// Whether `created < at <= deleted`.
    pub fn is_alive_just_before(&self, element: ElementId, at: &Number) -> bool {
        self.created(element) < at && self.deleted(element).is_none_or(|deleted| at <= deleted)
    }

    /// The times from the start on at which all these elements are alive.
    pub fn lifetime(&self, elements: impl IntoIterator<Item = ElementId>) -> Stretch {
        let (mut created, mut deleted) = (History::START, None);
        for element in elements.into_iter().map(|element| self.history.element(element)) {
            created = created.max(element.created);
            deleted = deleted.into_iter().chain(element.deleted).min();
        }
        let time = |moment| self.time(moment).clone();
        Stretch { from: Some(End::closed(time(created))), to: deleted.map(time).map(End::open) }
    }

    /// The assignment that is in force at a time: before creation as at birth, after deletion as last seen.
    pub fn assignment(&self, element: ElementId, key: &str, at: &Number) -> Option<&'a Assignment> {
        let (at, deleted) = (at.max(self.created(element)), self.deleted(element));
        self.assignments(element, key, |_| false, |time| time <= at && deleted.is_none_or(|end| time < end))
            .next_back()
    }

    /// The times in a stretch at which `element.key` is set.
    pub(super) fn assignment_times(
        &self,
        element: ElementId,
        key: &str,
        stretch: &Stretch,
    ) -> impl Iterator<Item = Number> {
        self.assignments(element, key, |time| stretch.starts_after(time), |time| !stretch.ends_before(time))
            .map(|assignment| self.time(assignment.moment).clone())
    }

    /// The assignments to `element.key`, from the first that is not too early to the last that is early enough.
    fn assignments(
        &self,
        element: ElementId,
        key: &str,
        is_too_early: impl Fn(&Number) -> bool,
        is_early_enough: impl Fn(&Number) -> bool,
    ) -> impl DoubleEndedIterator<Item = &'a Assignment> {
        let (all, key) = (self.history.assignments_of(element), self.history.symbols.find(key));
        let (positions, last_found) = self.positions(element, key);
        let time = |index: u32| self.time(all[positions[index as usize] as usize].moment);
        let mut end = last_found.map_or(0, |last| last.load(Ordering::Relaxed));
        first_near(&mut end, positions.len() as u32, |index| !is_early_enough(time(index)));
        last_found.inspect(|last| last.store(end, Ordering::Relaxed));
        let start = match end > 0 && is_too_early(time(0)) {
            true => first_near(&mut { end }, end, |index| !is_too_early(time(index))),
            false => 0,
        };
        let sets =
            positions[start as usize..end as usize].iter().map(move |position| &all[*position as usize]);
        sets.filter(move |set| Some(set.key) == key)
    }

    /// Positions among an element's assignments, in order. Among them are all those to a key. If they are many, they
    /// come with where the last search ended.
    fn positions(&self, element: ElementId, key: Option<Symbol>) -> (&[u32], Option<&AtomicU32>) {
        let count = self.history.assignments_of(element).len();
        if count <= FEW_ASSIGNMENTS {
            return (&ALL_POSITIONS[..count], None);
        }
        let listed = self.shared.assignments.get_or_init(|| positions_by_key(self.history));
        key.and_then(|key| listed.get(&(element, key)))
            .map_or((&[], None), |it| (&it.all, Some(&it.last_found)))
    }

    /// The assignment that is in force once the changes of a moment are made. It reads no time, so those may be unknown.
    pub fn assignment_at(&self, element: ElementId, key: Symbol, moment: Moment) -> Option<&'a Assignment> {
        let (all, positions) = (self.history.assignments_of(element), self.positions(element, Some(key)).0);
        let life = self.history.element(element);
        let last_alive = life.deleted.map_or(moment, |deleted| Moment(deleted.0.saturating_sub(1)));
        let moment = moment.min(last_alive).max(life.created);
        let made = positions.partition_point(|position| all[*position as usize].moment <= moment);
        positions[..made].iter().map(|position| &all[*position as usize]).rfind(|set| set.key == key)
    }

    /// Whether elements are shown by an attribute.
    pub fn has_labels(&self) -> bool {
        !self.shared.label_keys.is_empty()
    }

    /// What an element is shown as at a moment: its value for the first label key that it has, or else its id.
    pub fn label_at(&self, element: ElementId, moment: Moment) -> Cow<'a, str> {
        let label = |key: &Symbol| match self.history.value_of(self.assignment_at(element, *key, moment)?)? {
            Value::Text(text) => Some(Cow::Borrowed(self.history.symbols.text(text))),
            other => Some(self.history.literal(&other)?.to_string().into()),
        };
        let mut labels = self.shared.label_keys.iter().filter_map(label);
        labels.find(|label| !label.is_empty()).unwrap_or_else(|| self.history.id_at(element, moment).into())
    }

    /// The value of `element.key` at a time, unless it is missing.
    pub fn attribute(&self, element: ElementId, key: &str, at: &Number) -> Option<Literal> {
        match &self.history.value_of(self.assignment(element, key, at)?)? {
            Value::Unknown(unknown) => Some(self.values[unknown.0 as usize].clone()),
            known => self.history.literal(known),
        }
    }

    /// An element's id at a time; once it is deleted, the last that it had while alive.
    pub fn id(&self, element: ElementId, at: &Number) -> &'a str {
        self.history.id_at(element, self.moment_in_life(element, at))
    }

    /// The same for its label.
    pub fn label(&self, element: ElementId, at: &Number) -> Cow<'a, str> {
        self.label_at(element, self.moment_in_life(element, at))
    }

    /// The moment of an element's life that is nearest to a time.
    fn moment_in_life(&self, element: ElementId, at: &Number) -> Moment {
        let (at, deleted) = (at.max(self.created(element)), self.deleted(element));
        let passed = self.count_while(|time| time <= at && deleted.is_none_or(|end| time < end));
        Moment(passed.saturating_sub(1)).max(self.history.element(element).created)
    }

    /// An element's id just before a time.
    #[cfg(test)]
    pub fn id_just_before(&self, element: ElementId, at: &Number) -> &'a str {
        self.id(element, self.time(Moment(self.count_while(|time| time < at).saturating_sub(1))))
    }

    /// The shared tables, unless times or values were given.
    pub(super) fn tables(&self) -> Option<&Tables> {
        (self.values.is_empty() && self.moved.is_none_or(BTreeMap::is_empty)).then_some(&self.shared.tables)
    }

    pub(super) fn index(&self, selection: Selection) -> Reader {
        self.shared.indexes.get(selection)
    }
}

fn positions_by_key(history: &History) -> FxHashMap<(ElementId, Symbol), Positions> {
    let mut positions: FxHashMap<_, Positions> = FxHashMap::default();
    for element in history.element_ids() {
        let all = history.assignments_of(element);
        for (position, assignment) in (0..).zip(all).filter(|_| all.len() > FEW_ASSIGNMENTS) {
            positions.entry((element, assignment.key)).or_default().all.push(position);
        }
    }
    positions
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::load;

    #[test]
    fn finds_the_value_in_force_among_few_assignments_and_among_many() {
        for sets in [3, 40] {
            let changes: String =
                (1..=sets).map(|time| format!("@{time} set a {{x: 0}}\nset a {{x: {time}}}\n")).collect();
            let trace = format!("@-1\n@0 + (a:A {{x: 0, y: 7}})\n{changes}@50 set a {{x: 50}}\n- a");
            let history = load("property P: true", &trace).1;
            let timeline = Timeline::new(&history);
            for at in -1..60_i64 {
                let value = |key| timeline.attribute(ElementId(0), key, &at.into());
                assert_eq!(value("x"), Some(Literal::Number(at.clamp(0, sets).into())));
                assert_eq!((value("y"), value("z")), (Some(Literal::Number(7.into())), None));
            }
        }
    }

    #[test]
    fn growing_parts_make_up_the_stretch() {
        let trace: String = (0..30).map(|time| format!("@{time}\n")).collect();
        let history = load("property P: true", &trace).1;
        let timeline = Timeline::new(&history);
        let stretch = Stretch { from: Some(End::closed(2.into())), to: Some(End::open(28.into())) };
        let parts = |direction| -> Vec<_> {
            timeline
                .growing_parts(stretch.clone(), direction, 2)
                .map(|part| timeline.moments(&part))
                .collect()
        };
        assert_eq!(parts(Direction::Future), [2..3, 3..5, 5..13, 13..28]);
        assert_eq!(parts(Direction::Past), [26..28, 18..26, 2..18]);
    }

    #[test]
    fn refuses_values_that_do_not_fit() {
        let history = load("property P: true", "unknown t: int\nassume t != 3\n@0\n@t + (a:A)\n@5\n@6").1;
        let fits = |time: Number, moved: &[(u32, i64)]| {
            let moved = moved.iter().map(|(moment, time)| (Moment(*moment), (*time).into())).collect();
            Timeline::new(&history).given(&[Literal::Number(time)], &moved).is_some()
        };
        assert!(fits(0.into(), &[]) && fits(5.into(), &[]) && fits(6.into(), &[(2, 6), (3, 7)]));
        assert!(!fits(3.into(), &[]) && !fits(6.into(), &[]) && !fits(Number::ratio(1, 2), &[]));
        assert!(!fits(4.into(), &[(2, 7)]));
    }
}
