//! What a walk makes of the times that a fork tells about its two halves.
//!
//! It leaves out a half whose times do not touch its own. And where all rows of a half pass the test of time, it
//! goes on with times that depend on that half alone. Then many walks make the same call, which the solver unfolds
//! once: a sliding total costs the depth of the tree, and not the width of the window.

use super::Rows;
use super::search::Search;
use super::tables::Spans;
use super::time::{Point, Range};
use super::walk::Walk;
use crate::base::Number;
use crate::encode::Rule;
use crate::encode::vocabulary::Partial;
use crate::smt::{Sort, Term, Terms};

/// From a time to another, or for ever.
#[derive(Clone)]
pub struct Period {
    pub from: Number,
    pub to: Option<Number>,
}

/// Variables for one half of a fork.
pub struct Half {
    /// The list and its times, as the fork has them.
    pub parts: Vec<Term>,
    /// That the walk needs it.
    pub matters: Term,
    /// The times with which the walk goes on, one for each of its own.
    pub times: Vec<Term>,
}

impl Period {
    /// From the earlier start to the later end.
    pub fn hull(self, other: Period) -> Period {
        Period {
            from: self.from.min(other.from),
            to: self.to.zip(other.to).map(|(own, other)| own.max(other)),
        }
    }

    /// From the later start to the earlier end, which may come before that.
    pub fn core(self, other: Period) -> Period {
        Period { from: self.from.max(other.from), to: self.to.into_iter().chain(other.to).min() }
    }

    /// Its start, whether it has an end, and that.
    pub fn terms(&self, terms: &mut Terms) -> [Term; 3] {
        let to = self.to.clone().unwrap_or(Number::ZERO);
        [terms.real(self.from.clone()), Term::truth(self.to.is_some()), terms.real(to)]
    }
}

impl Rows<'_> {
    /// Whether the next walk of a search is to skip rows by their times. One that runs once cannot gain from it.
    pub(super) fn skips_by_time(&self, search: &Search) -> bool {
        self.rules.has(Rule::Spans) && !search.runs_once
    }

    /// Gives a walk variables of its own for the times that it may replace. Only its rows' lives may be tested
    /// against them, or else their births or ends.
    pub(super) fn own_times(&mut self, walk: &mut Walk, spans: Spans) {
        let given = walk.times;
        let mut own = |name: &str, point: Point| {
            let time = self.variable(name, Sort::Real);
            walk.given.push((time, point.time));
            Point { time, ..point }
        };
        let times = match spans {
            Spans::Lives => given,
            Spans::LivesAndCores => Range::only(own("now", given.from)),
            _ if given.bounded == Term::FALSE => Range::since(own("from", given.from)),
            _ => Range { from: own("from", given.from), to: own("to", given.to), ..given },
        };
        walk.times = times;
    }

    /// One half of any fork that a walk can meet.
    pub(super) fn any_half(&mut self, walk: &Walk, spans: Spans, name: &str) -> Half {
        let (list, (from, to)) = (self.any_list(name), self.any_period(name));
        let matters = Range::life(self.terms(), from, to).touches(self.terms(), walk.times);
        let mut parts = vec![list, from, to.present, to.value];
        let mut times: Vec<Term> = walk.given.iter().map(|(own, _)| *own).collect();
        if spans == Spans::LivesAndCores {
            let (from, to) = self.any_period(&format!("{name}_core"));
            parts.extend([from, to.present, to.value]);
            times = times.into_iter().map(|now| within_core(self.terms(), now, from, to)).collect();
        } else {
            // A window that reaches beyond all rows may as well end a little beyond them.
            let terms = self.terms();
            let one = terms.real(1);
            let limits = [terms.subtract(from, one), terms.add(to.value, one)];
            for (end, (time, limit)) in times.iter_mut().zip(limits).enumerate() {
                let is_beyond = if end == 0 { terms.less(*time, limit) } else { terms.less(limit, *time) };
                *time = terms.ite(is_beyond, limit, *time);
            }
        }
        Half { parts, matters, times }
    }

    fn any_period(&mut self, name: &str) -> (Term, Partial) {
        let from = self.variable(&format!("{name}_from"), Sort::Real);
        let present = self.variable(&format!("{name}_ends"), Sort::Bool);
        (from, Partial { present, value: self.variable(&format!("{name}_to"), Sort::Real) })
    }
}

/// One fixed time for all that lie strictly inside a core, in which every row is alive. Any other stays as it is.
fn within_core(terms: &mut Terms, now: Term, from: Term, to: Partial) -> Term {
    let (has_begun, is_in_time) = (terms.less(from, now), terms.less(now, to.value));
    let is_in_time = terms.implies(to.present, is_in_time);
    let is_inside = terms.and([has_begun, is_in_time]);
    let (one, half, sum) = (terms.real(1), terms.real(Number::ratio(1, 2)), terms.add(from, to.value));
    let (middle, later) = (terms.multiply(half, sum), terms.add(from, one));
    let fixed = terms.ite(to.present, middle, later);
    terms.ite(is_inside, fixed, now)
}
