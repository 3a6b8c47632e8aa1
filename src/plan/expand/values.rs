//! Terms and comparisons: which steps of attributes they read, and what they add to the shape.

use smallvec::SmallVec;

use super::{Expander, Truth};
use crate::base::{Comparison, Exhausted};
use crate::condition::{Term, Variable, Window};
use crate::graph::Moment;
use crate::plan::Period;
use crate::plan::bindings::{Distances, Known};
use crate::plan::shape::Word;

impl<'a> Expander<'a> {
    pub(super) fn comparison(&mut self, left: &'a Term, comparison: Comparison, right: &'a Term) -> Truth {
        let mark = self.recorder.mark();
        self.recorder.word(Word::Raw);
        if let Some(truth) = Known::compare(self.term(left)?, comparison, self.term(right)?) {
            self.recorder.roll_back(mark);
            return Ok(self.recorder.truth(truth));
        }
        // If only the passing of time is open, what counts is when the outcome changes, and not the values.
        let Some((time, first, changes)) = self.pieces(left, comparison, right) else { return Ok(None) };
        self.recorder.roll_back(mark);
        if changes.is_empty() {
            return Ok(self.recorder.truth(first));
        }
        self.recorder.tagged(Word::Pieces, first.into());
        for moment in changes {
            self.has_passed(moment, time, false);
        }
        self.close();
        Ok(None)
    }

    /// A comparison's time, its outcome at the start of that time's period, and the moments at which it flips.
    fn pieces(
        &mut self,
        left: &'a Term,
        comparison: Comparison,
        right: &'a Term,
    ) -> Option<(Variable, bool, SmallVec<[Moment; 8]>)> {
        let mut moments = SmallVec::new();
        let times = [self.changes(left, &mut moments), self.changes(right, &mut moments)];
        let time = times[0].or(times[1]).filter(|_| self.bindings.clock.is_exact())?;
        moments.sort_unstable();
        let whole = self.bindings.periods[time.index()].clone();
        let (clock, bindings) = (self.bindings.clock, &mut self.bindings);
        let mut outcome_in = |period: Period| {
            bindings.periods[time.index()] = period;
            let outcome = Known::compare(bindings.value(left), comparison, bindings.value(right));
            bindings.periods[time.index()] = whole.clone();
            outcome
        };
        let first = outcome_in(Period::at(whole.from.number()?.clone()))?;
        let (mut flips, mut latest) = (SmallVec::new(), first);
        for moment in moments {
            if std::mem::replace(&mut latest, outcome_in(clock.period(moment))?) != latest {
                flips.push(moment);
            }
        }
        Some((time, first, flips))
    }

    /// Collects the moments at which a term's attributes change, and tells at which time they are read.
    fn changes(&self, term: &Term, moments: &mut SmallVec<[Moment; 8]>) -> Option<Variable> {
        match term {
            Term::Attribute { element, key, at } => {
                let (id, timelines) =
                    (self.bindings.elements[element.index()], self.bindings.prepared.timelines(key));
                let period = &self.bindings.periods[at.index()];
                let steps = &timelines.of(id)
                    [timelines.during(self.bindings.history, self.bindings.clock, id, period)];
                moments.extend(steps.iter().skip(1).map(|(moment, _)| *moment));
                Some(*at)
            }
            Term::Arithmetic(left, _, right) => {
                let (left, right) = (self.changes(left, moments), self.changes(right, moments));
                left.or(right)
            }
            _ => None,
        }
    }

    /// Expands a term, adds all that it depends on to the shape, and tells its value if that is plain.
    pub(super) fn term(&mut self, term: &'a Term) -> Result<Option<Known<'a>>, Exhausted> {
        Ok(match term {
            Term::Literal(_) => self.bindings.value(term),
            Term::Variable(_) => {
                // The `let` has recorded a value that is not plain.
                let known = self.bindings.value(term);
                known.as_ref().inspect(|known| self.record(Some(known)));
                known
            }
            Term::Parameter(_) | Term::Created(_) => {
                let known = self.bindings.value(term);
                self.record(known.as_ref());
                known
            }
            Term::Attribute { element, key, at } => {
                let (history, prepared) = (self.bindings.history, self.bindings.prepared);
                let (id, timelines) = (self.bindings.elements[element.index()], prepared.timelines(key));
                let range =
                    timelines.during(history, self.bindings.clock, id, &self.bindings.periods[at.index()]);
                let steps = &timelines.of(id)[range.clone()];
                self.expansion.reads.push((id, key.slot, range));
                let first = Known::of(history, steps.first().and_then(|(_, value)| value.as_ref()));
                self.record(first.as_ref());
                for (moment, value) in steps.iter().skip(1) {
                    self.meter.step()?;
                    if self.bindings.clock.exact(*moment).is_none() || !self.bindings.clock.is_strict() {
                        self.recorder.give_up();
                    }
                    self.has_passed(*moment, *at, false);
                    self.record(Known::of(history, value.as_ref()).as_ref());
                }
                self.close();
                first.filter(|_| steps.len() <= 1)
            }
            Term::Arithmetic(left, operator, right) => {
                Known::combine(self.term(left)?, |a, b| operator.apply(a, b), self.term(right)?)
            }
            Term::Total { pattern, summand } => self.total(pattern, summand)?.map(Known::Number),
        })
    }

    /// Adds a value to the shape exactly.
    fn record(&mut self, value: Option<&Known>) {
        match value {
            Some(Known::Missing) => self.recorder.word(Word::Missing),
            Some(Known::Number(number)) => self.recorder.number(number),
            Some(Known::Bool(truth)) => drop(self.recorder.truth(*truth)),
            Some(Known::Text(text)) => match self.bindings.history.symbols.find(text) {
                Some(symbol) => self.recorder.tagged(Word::Text, symbol.0),
                None => self.recorder.give_up(),
            },
            None => self.recorder.give_up(),
        }
    }

    /// Expands the bounds of a window. They enter the shape only through the times that they shift.
    pub(super) fn distances(&mut self, window: &'a Window) -> Result<Option<Distances>, Exhausted> {
        let mark = self.recorder.mark();
        let near = self.term(&window.near.distance)?;
        let far = window.far.as_ref().map(|far| self.term(&far.distance)).transpose()?.flatten();
        self.recorder.roll_back(mark);
        let distances = Distances::new(window, near, far);
        match &distances {
            Some(distances) if distances.are_exact => drop(self.recorder.truth(distances.near.1)),
            Some(_) => self.recorder.give_up(),
            None => self.recorder.word(Word::Missing),
        }
        Ok(distances)
    }
}
