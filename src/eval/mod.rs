//! The meaning of MTGL, computed directly on the whole history.
//!
//! This is the oracle: it replays the solver's answers, and judges the encodings in tests. So it follows the
//! definitions in `docs/language.md`, and shares no code with the path to the solver. Its indexes and its cuts of
//! time only spare it work, and tests compare it with a naive mode that has neither.
//!
//! Make one [`Timeline`] for a history and share it among properties and threads. An [`Evaluator`] is cheap, so
//! make one for each question or thread with [`Evaluator::on`].
//!
//! | Question | Method | Cost |
//! |---|---|---|
//! | One outer match: at its birth or end, or over its lifetime | [`Evaluator::truth_of_match`] | what it reads in its windows |
//! | All outer matches | [`Evaluator::outer_matches`] | the matches and their filters |
//! | The whole property | [`Evaluator::verdict`] | its matches, up to the one that decides |
//!
//! - **Unfinished traces.** With [`Options::open`], truth has three values. An outer match is judged only at times up
//!   to the trace's end, so one of an `always forall` can hold while the property is pending.
//! - **Unknowns** are replayed by giving them values. [`Timeline::given`] does so, and moves skewed times, at the cost
//!   of the unknowns alone. Tests also have `instantiate`, which copies the history.
//! - **Limits.** Everything stops when [`Options::budget`] runs out, except the one pass that builds an index.
//!   [`Evaluator::within_steps`] adds a limit that does not depend on the clock.

mod arrivals;
mod binding;
mod changes;
mod flips;
mod foremost;
mod formulas;
mod index;
mod instances;
#[cfg(test)]
mod instantiate;
mod keyed;
mod lookups;
mod matcher;
mod moments;
#[cfg(test)]
mod naive;
mod openings;
mod paths;
mod quantifiers;
mod reach;
#[cfg(test)]
mod reported;
mod running;
mod stretch;
mod tally;
mod temporal;
mod terms;
#[cfg(test)]
mod tests;
mod timeline;
mod total_tables;
mod totals;
mod truth;
mod unknowns;
mod walks;

use std::cell::{Cell, RefCell, RefMut};
use std::rc::Rc;

pub use binding::Binding;
pub use instances::OuterQuantifier;
#[cfg(test)]
pub use instantiate::instantiate;
pub use matcher::{Search, Timing, stop_if};
pub use quantifiers::{Occurrence, Quantifier};
pub use reach::Reach;
use rustc_hash::{FxHashMap, FxHashSet};
pub use stretch::{End, Stretch};
pub use temporal::Until;
pub use timeline::Timeline;
pub use truth::Truth;
#[cfg(test)]
pub use unknowns::is_met;

use crate::base::budget::Meter;
use crate::base::{Budget, Exhausted, Literal, Number, Verdict};
use crate::graph::ElementId;
use crate::mtgl::{Expression, Formula, Path, Pattern, Property};

/// Past this many items, what is remembered is dropped, which bounds memory.
const MOST_REMEMBERED: usize = 1 << 18;

/// Enough for a case with some dozens of events.
const STEPS_AT_ONCE: u64 = 2_500;

/// A result, unless the budget ran out.
pub type Evaluated<T> = Result<T, Exhausted>;

/// How to evaluate.
#[derive(Clone, Debug)]
pub struct Options {
    /// Whether the future after the trace's end is unknown.
    pub open: bool,
    /// The values of `Specification::open_parameters`.
    pub parameters: Vec<Literal>,
    pub budget: Budget,
}

/// Evaluates one property, and its parts, on one history.
pub struct Evaluator<'a> {
    timeline: Timeline<'a>,
    property: &'a Property,
    options: Options,
    meter: RefCell<Meter>,
    steps: Cell<u64>,
    /// The count of steps at which [`Evaluator::within_steps`] gives up.
    last_step: Cell<u64>,
    /// How many moments a search through time looks at first.
    first_part: Cell<u32>,
    /// After how many steps of searching between two nodes it first asks for a table of [`arrivals`].
    steps_before_arrivals: u64,
    /// What takes fewer steps than this gets no table of [`flips`], and none of the [`total_tables`].
    steps_before_table: usize,
    /// The first moment of the last search for matches.
    last_moment: Cell<u32>,
    lookups: RefCell<FxHashMap<*const Pattern, Rc<lookups::Lookups<'a>>>>,
    walkways: RefCell<FxHashMap<*const Path, Rc<walks::Walkway>>>,
    memory: RefCell<Memory>,
    totals: RefCell<running::RunningTotals>,
    /// The elements of all matches so far, if they are recorded.
    met: Option<RefCell<FxHashSet<ElementId>>>,
    #[cfg(test)]
    naive: Option<naive::Cuts>,
}

/// Results so far. Without them, each level of nesting would multiply the work.
#[derive(Default)]
struct Memory {
    /// Of temporal formulas.
    truths: FxHashMap<(*const Formula, Binding, Number), Truth>,
    cuts: FxHashMap<(*const Formula, Binding, Stretch), Rc<[Number]>>,
    /// For the right operand of an operator without bounds: its last wait, and its truth then.
    waits: FxHashMap<(*const Formula, Binding), (Stretch, Truth)>,
    /// Of totals at single times, which an explanation asks for again at each level.
    totals: FxHashMap<(*const Expression, Binding, Number), Option<Number>>,
    /// Of paths.
    runs: FxHashMap<(*const Path, Binding), paths::Runs>,
    items: usize,
}

impl<'a> Evaluator<'a> {
    /// An evaluator that shares the indexes of a timeline. Unknowns must have been [given](Timeline::given) values.
    pub fn on(timeline: &Timeline<'a>, property: &'a Property, options: Options) -> Evaluator<'a> {
        Evaluator {
            timeline: timeline.clone(),
            property,
            meter: options.budget.meter().into(),
            options,
            steps: Cell::new(0),
            last_step: Cell::new(u64::MAX),
            first_part: Cell::new(32),
            steps_before_arrivals: 1_024,
            steps_before_table: 128,
            last_moment: Cell::new(0),
            lookups: RefCell::default(),
            walkways: RefCell::default(),
            memory: RefCell::default(),
            totals: RefCell::default(),
            met: None,
            #[cfg(test)]
            naive: None,
        }
    }

    /// An evaluator with indexes of its own, for a history without unknowns.
    #[cfg(test)]
    pub fn new(
        history: &'a crate::graph::History,
        property: &'a Property,
        options: Options,
    ) -> Evaluator<'a> {
        Evaluator::on(&Timeline::new(history), property, options)
    }

    /// Whether the property holds at a time that is not before the start.
    pub fn verdict(&self, at: &Number) -> Evaluated<Verdict> {
        self.truth(&self.property.formula, &Binding::default(), at).map(Verdict::from)
    }

    /// The result of some work with this evaluator, or `None` if it takes more than `steps` steps.
    ///
    /// A step is a fraction of a microsecond. Their number depends only on the history, the property and what this
    /// evaluator was asked before: not on the clock, on other threads, or on which indexes are built already.
    pub fn within_steps<T>(&self, steps: u64, work: impl FnOnce() -> Evaluated<T>) -> Evaluated<Option<T>> {
        let (outer, own) = (self.last_step.get(), self.steps().saturating_add(steps));
        self.last_step.set(outer.min(own));
        let result = work();
        self.last_step.set(outer);
        match result {
            Err(_) if self.steps() > own => Ok(None),
            result => result.map(Some),
        }
    }

    /// The result of some work. At first, for a few steps, each search goes through all its time at once.
    /// Around an element with few edges and changes, that is several times as fast as going part by part.
    pub fn at_once_if_cheap<T>(&self, work: impl Fn() -> Evaluated<T>) -> Evaluated<T> {
        let usual = self.first_part.replace(u32::MAX);
        let quick = self.within_steps(STEPS_AT_ONCE, &work);
        self.first_part.set(usual);
        quick?.map_or_else(work, Ok)
    }

    /// How many steps it has taken.
    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// This evaluator, made to record the elements that it meets.
    pub fn recording(self) -> Evaluator<'a> {
        Evaluator { met: Some(RefCell::default()), ..self }
    }

    /// The elements of all matches and walks that it has met while recording, sorted. They include the ends of their edges.
    pub fn recorded(&self) -> Vec<ElementId> {
        let mut met = Vec::from_iter(self.met.iter().flat_map(|met| met.borrow().clone()));
        met.sort_unstable();
        met
    }

    /// The history, by time.
    pub fn timeline(&self) -> &Timeline<'a> {
        &self.timeline
    }

    /// The property.
    pub fn property(&self) -> &'a Property {
        self.property
    }

    /// Whether a time lies in the unknown future of an unfinished trace.
    pub fn is_unknown(&self, time: &Number) -> bool {
        self.options.open && time > self.timeline.end()
    }

    /// Another evaluator, to build a shared table. Like an index, that is not held against the steps of whoever
    /// happens to need it first.
    fn table_builder(&self) -> Evaluator<'a> {
        Evaluator::on(&self.timeline, self.property, self.options.clone())
    }

    fn record(&self, elements: impl IntoIterator<Item = ElementId>) {
        if let Some(met) = &self.met {
            met.borrow_mut().extend(elements);
        }
    }

    fn step(&self) -> Evaluated<()> {
        self.steps.set(self.steps() + 1);
        match self.steps() {
            // This error only unwinds to `within_steps`, which tells it from the budget's by the count.
            steps if steps > self.last_step.get() => Err(Exhausted::Time),
            // The meter looks rarely, and many an evaluator is done before it does.
            1 => self.options.budget.check_time(),
            _ => self.meter.borrow_mut().step(),
        }
    }

    /// The memory, with room for some more items.
    fn remember(&self, items: usize) -> RefMut<'_, Memory> {
        let mut memory = self.memory.borrow_mut();
        if memory.items + items > MOST_REMEMBERED {
            *memory = Memory::default();
        }
        memory.items += items;
        memory
    }

    fn is_naive(&self) -> bool {
        #[cfg(test)]
        return self.naive.is_some();
        #[cfg(not(test))]
        false
    }
}
