//! All that one slice can read of a growing history, and so what can change its truth.
//!
//! Each variable gets a *domain*: the elements that it can stand for, under any binding and at any time that matters.
//! In `exists (:Result)-[:for]->(t)` with `t` bound, the domain of the edge is the `for` edges at `t`, and that of the
//! result is their sources. The slice stays as it is until one of those changes, `t` gets another such edge, or the
//! history's end passes one of a few times that follow from its windows.

mod domains;

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::postings::LastCuts;
use super::{Cut, Known, Plan, Stretch, Watch};
use crate::base::Number;
use crate::condition::{Condition, Direction, Pattern, Piece, Term, Window};
use crate::graph::{ElementId, History, Moment, Symbol};

/// With more sums of window bounds than this, any later time may make a difference.
const MOST_SHIFTS: usize = 64;

/// The signed distances from a condition's time to the times at which it reads something. Zero is among them.
type Shifts = SmallVec<[Number; 4]>;

/// What a slice depends on.
#[derive(Debug, Default)]
pub struct Footprint {
    pub watches: Vec<Watch>,
    /// The members of the domains that are listed, in order.
    pub elements: Vec<ElementId>,
    /// The types of the other domains; `None` for any.
    pub unlisted_types: Vec<Option<Symbol>>,
    /// If nothing that is watched happens, its truth stays the same while the history ends before this.
    pub alarm: Option<Cut>,
}

/// When a slice is read.
#[derive(Clone, Copy, Debug)]
pub enum Reading<'r> {
    At(&'r Number),
    /// At all times of a stretch that the history has reached.
    During(&'r Stretch),
}

#[derive(Clone, Debug, Default)]
enum Domain {
    #[default]
    Unplaced,
    Listed(Rc<[ElementId]>),
    Unlisted,
}

/// Finds the footprints of one reduction's slices. The history must have a symbol for each of its types and keys.
pub struct Surveyor<'a> {
    plan: &'a Plan<'a>,
    history: &'a History,
    /// Nothing happens after this moment.
    last_line: Moment,
    /// No time before this stretch is read.
    stretch: Stretch,
    /// By variable.
    domains: Vec<Domain>,
    /// By variable: the values that a `let` can bind, if they are known.
    frozen: Vec<Option<Vec<Known<'a>>>>,
    /// How long after a change its effect may show. `None` if that can be at any time.
    delays: Option<Shifts>,
    found: Footprint,
    last_cuts: LastCuts,
}

impl<'a> Surveyor<'a> {
    /// A surveyor for a history without unknowns, which may go on quietly after the moment of its last line.
    pub fn new(plan: &'a Plan<'a>, last_line: Moment) -> Surveyor<'a> {
        let count = plan.reduction.variables.len();
        Surveyor {
            plan,
            history: plan.history(),
            last_line,
            stretch: Stretch::ALL,
            domains: vec![Domain::Unplaced; count],
            frozen: vec![None; count],
            delays: None,
            found: Footprint::default(),
            last_cuts: LastCuts::default(),
        }
    }

    /// The footprint of a condition that reads nothing before `first`. With `focus`, the condition is a `Match`, and
    /// is confined to those elements.
    pub fn survey(
        &mut self,
        condition: &'a Condition,
        focus: Option<&[ElementId]>,
        reading: Reading,
        first: Cut,
    ) -> Footprint {
        (self.stretch, self.delays) = (Stretch::beyond(first, Direction::Later), Some(Shifts::new()));
        let shifts = match (condition, focus) {
            (Condition::Match(found), Some(elements)) => {
                for (variable, element) in found.pattern.fresh.iter().zip(elements) {
                    self.list_mortals(*variable, vec![*element]);
                }
                self.join([&found.pattern.filter, &found.body].map(Piece::Condition))
            }
            _ => self.visit(Piece::Condition(condition)),
        };
        self.found.elements.sort_unstable();
        self.found.elements.dedup();
        self.found.alarm = self.alarm(reading, &shifts);
        std::mem::take(&mut self.found)
    }

    fn visit(&mut self, piece: Piece<'a>) -> Shifts {
        match piece {
            Piece::Condition(Condition::Match(found)) => {
                self.pattern(&found.pattern, Piece::Condition(&found.body))
            }
            Piece::Term(Term::Total { pattern, summand, .. }) => self.pattern(pattern, Piece::Term(summand)),
            Piece::Condition(Condition::Until(until)) => {
                let inner = self.join(until.operands().map(|operand| Piece::Condition(&operand.condition)));
                self.note_delays(&inner);
                let ends = self.ends(&until.window);
                self.limited(ends.iter().flat_map(|end| inner.iter().map(move |shift| end + shift)).collect())
            }
            Piece::Condition(Condition::Path(path)) => {
                self.place_legs(path);
                self.join(piece.children())
            }
            Piece::Condition(Condition::Let { variable, value, body }) => {
                self.frozen[variable.index()] = self.values(value);
                self.join([Piece::Term(value), Piece::Condition(body)])
            }
            Piece::Term(Term::Attribute { element, key, .. }) => {
                let (watches, symbol) = (&mut self.found.watches, self.history.symbols.find(&key.name));
                match &self.domains[element.index()] {
                    // One watch serves for many elements, as long as the key never changes.
                    Domain::Listed(elements)
                        if elements.len() <= 2 || self.plan.timelines(key).most_changes > 0 =>
                    {
                        watches.extend(
                            elements.iter().filter_map(|element| Some(Watch::KeyOf(*element, symbol?))),
                        )
                    }
                    _ => watches.extend(symbol.map(Watch::Key)),
                }
                smallvec![Number::ZERO]
            }
            _ => self.join(piece.children()),
        }
    }

    fn join(&mut self, pieces: impl IntoIterator<Item = Piece<'a>>) -> Shifts {
        let mut all: Shifts = smallvec![Number::ZERO];
        for piece in pieces {
            all.extend(self.visit(piece).into_iter().filter(|shift| !shift.is_zero()));
        }
        self.limited(all)
    }

    fn pattern(&mut self, pattern: &'a Pattern, inside: Piece<'a>) -> Shifts {
        self.place(pattern);
        let inner = self.join([Piece::Condition(&pattern.filter), inside]);
        let Some(window) = pattern.window() else { return inner };
        self.note_delays(&inner);
        self.ends(window)
    }

    /// The distances to a window's ends, and to what its bounds read.
    fn ends(&mut self, window: &'a Window) -> Shifts {
        let mut ends = self.join(window.distances().map(Piece::Term));
        for bound in window.distances() {
            match self.values(bound) {
                Some(values) => {
                    let distances = values.iter().filter_map(Known::number);
                    ends.extend(distances.map(|distance| window.direction.advance(&Number::ZERO, distance)));
                }
                None => self.delays = None,
            }
        }
        self.limited(ends)
    }

    fn limited(&mut self, mut shifts: Shifts) -> Shifts {
        shifts.sort_unstable();
        shifts.dedup();
        if shifts.len() > MOST_SHIFTS {
            (self.delays, shifts) = (None, smallvec![Number::ZERO]);
        }
        shifts
    }

    /// Something with these shifts is read at a time that is not fixed. Its truth flips at a change less one shift,
    /// and at the history's end less another. Its pattern of flips changes only when two of those meet.
    fn note_delays(&mut self, shifts: &Shifts) {
        let Some(mut delays) = self.delays.take() else { return };
        for (position, later) in shifts.iter().enumerate() {
            delays.extend(shifts[..=position].iter().map(|earlier| later - earlier));
        }
        delays.sort_unstable();
        delays.dedup();
        self.delays = Some(delays).filter(|delays| delays.len() <= MOST_SHIFTS);
    }

    fn alarm(&mut self, reading: Reading, shifts: &Shifts) -> Option<Cut> {
        if matches!(reading, Reading::During(_)) {
            self.note_delays(shifts);
        }
        let (history, clock) = (self.history, &self.plan.indexed.index.clock);
        let end = clock.exact(history.end())?;
        let Some(delays) = &self.delays else { return Some(Cut::after(end.clone())) };
        let mut next: Option<Number> = None;
        let mut offer = |time: Number| {
            if time >= *end && next.as_ref().is_none_or(|next| time < *next) {
                next = Some(time);
            }
        };
        match reading {
            Reading::At(time) => shifts.iter().for_each(|shift| offer(time + shift)),
            Reading::During(stretch) => {
                let ends = [&stretch.from, &stretch.to].into_iter().filter_map(Cut::time);
                ends.for_each(|time| delays.iter().for_each(|delay| offer(time + delay)));
            }
        }
        for delay in delays {
            let since = end - delay;
            let first = Moment(clock.first_moment(|moment| clock.exact(moment) >= Some(&since)));
            if first > self.last_line {
                continue;
            }
            let changes =
                self.found.elements.iter().filter_map(|element| history.first_change(*element, first));
            let is_any = first == History::START || !self.found.unlisted_types.is_empty();
            let moment = if is_any { Some(first) } else { changes.min() };
            moment.and_then(|moment| clock.exact(moment)).inspect(|time| offer(*time + delay));
        }
        next.map(|time| if time == *end { Cut::after(time) } else { Cut::before(time) })
    }
}
