//! "At some time in a range", without a quantifier over the reals.
//!
//! If a formula is true somewhere in a range, it is true at the range's first point or right after it has
//! turned true. Those are few points, and walks find them.

use std::rc::Rc;

use super::goals::Goal;
use super::search::{Scope, Search};
use super::time::{Distances, Point, Range};
use super::turns::Turns;
use super::{Rows, Translated};
use crate::base::{Reason, Span};
use crate::condition::{Direction, Operand, Until, Window};
use crate::encode::Rule;
use crate::smt::Term;

/// The left operand of an `until` that starts at a known point.
#[derive(Clone, Copy)]
struct Left<'l, 't> {
    operand: &'t Operand,
    scope: &'l Rc<Scope<'t>>,
    origin: Point,
    distances: Distances,
}

/// How to go through a range.
#[derive(Clone, Copy)]
struct Scan<'l, 't> {
    direction: Direction,
    /// It must hold all the way. If it does up to some point, it does up to each one before.
    left: Option<Left<'l, 't>>,
    span: Span,
}

impl<'t> Rows<'t> {
    /// The bounds of a window where a search is.
    pub(super) fn distances(
        &mut self,
        window: &'t Window,
        scope: &Rc<Scope<'t>>,
        search: &mut Search,
    ) -> Result<Distances, Reason> {
        let values: Vec<_> =
            window.distances().map(|bound| self.value(bound, scope, search)).collect::<Result<_, _>>()?;
        Ok(Distances::new(self.terms(), window, &values))
    }

    /// The truth of an `until` at the point of a search.
    pub(super) fn until(
        &mut self,
        until: &'t Until,
        scope: &Rc<Scope<'t>>,
        search: &mut Search,
    ) -> Translated {
        let (distances, origin) = (self.distances(&until.window, scope, search)?, search.times.from);
        let window = distances.seen_from(&mut self.vocabulary.terms, origin, self.start);
        let limits = self.common_life(&until.alive, scope).into_iter().chain(self.limit(until));
        let limits: Vec<Range> = limits.chain(self.named_time(until)).collect();
        let times = limits.into_iter().fold(window, |times, limit| times.intersection(self.terms(), limit));
        self.name_ends(times);
        let mut inner = search.branch_over(times);
        inner.test(distances.leave_room);
        inner.test(times.is_inhabited(self.terms()));
        let left = until.left.as_ref().map(|operand| Left { operand, scope, origin, distances });
        let scan = Scan { direction: until.window.direction, left, span: until.right.span };
        self.sometime(vec![Goal::new(&until.right.condition, true, scope)], inner, scan)
    }

    /// The part of all time in which an `until` can be met, where its window might reach beyond that.
    pub(super) fn limit(&self, until: &Until) -> Option<Range> {
        let looks_back = until.window.direction == Direction::Earlier;
        if until.observed { Some(self.observed()) } else { looks_back.then(|| Range::since(self.start)) }
    }

    /// Whether some goals are met together at some time of a search.
    fn sometime(&mut self, goals: Vec<Goal<'t>>, mut search: Search, scan: Scan<'_, 't>) -> Translated {
        let narrows = self.rules.has(Rule::Pieces);
        let goals = if narrows { self.meet(goals, &mut search)? } else { goals };
        let first = search.times.first(scan.direction);
        let body = match &goals[..] {
            [] => self.left_holds(scan.left, first)?,
            [only] if narrows && let Some(operands) = only.operands(false) => {
                let each =
                    operands.into_iter().map(|operand| self.sometime(vec![operand], search.branch(), scan));
                let each: Vec<Term> = each.collect::<Result<_, _>>()?;
                self.terms().or(each)
            }
            _ => {
                let point = self.any_point();
                let is_met = self.is_met_at(&goals, search.branch_at(point), scan)?;
                let trial = self.define(
                    "met_at",
                    &[point.time, point.side],
                    is_met,
                    Some((scan.span, "at one point")),
                )?;
                let after_turn = self.at_any_cut(|this, cut| {
                    let point = cut.next_point(this.terms(), scan.direction);
                    let both = [
                        search.times.contains(this.terms(), point),
                        this.call(&trial, &[point.time, point.side]),
                    ];
                    this.terms().and(both)
                });
                let at_first = self.call(&trial, &[first.time, first.side]);
                let later = self.turns(goals, Turns::beginnings(scan.direction), &search, after_turn)?;
                self.terms().or([at_first, later])
            }
        };
        self.close(search.steps, body)
    }

    fn is_met_at(&mut self, goals: &[Goal<'t>], mut search: Search, scan: Scan<'_, 't>) -> Translated {
        let mut left_holds = self.left_holds(scan.left, search.times.from)?;
        let cost = |left: Left<'_, 't>| Goal::new(&left.operand.condition, true, left.scope).cost();
        if scan.left.is_some_and(|left| cost(left) + 4 < goals.iter().map(Goal::cost).sum()) {
            search.test(std::mem::replace(&mut left_holds, Term::TRUE));
        }
        self.meet(goals.to_vec(), &mut search)?;
        self.close(search.steps, left_holds)
    }

    /// That a left operand holds from its origin up to a point.
    fn left_holds(&mut self, left: Option<Left<'_, 't>>, goal: Point) -> Translated {
        let Some(Left { operand, scope, origin, distances }) = left else { return Ok(Term::TRUE) };
        // Each instant just after a time has others before it, so the operand must hold at such a goal too.
        let (terms, direction) = (self.terms(), distances.direction);
        let last = goal.nudged(terms, Term::TRUE, direction.reversed());
        let [from, to] = if direction == Direction::Later { [origin, last] } else { [last, origin] };
        let times = Range { from, bounded: Term::TRUE, to };
        let no_distance = [distances.include_zero(terms), goal.equals(terms, origin)];
        let no_distance = terms.and(no_distance);
        let mut search = Search::at(origin).branch_over(times);
        search.test(terms.not(no_distance));
        search.test(times.is_inhabited(terms));
        self.name_ends(times);
        let scan = Scan { direction: Direction::Later, left: None, span: operand.span };
        let fails = self.sometime(vec![Goal::new(&operand.condition, false, scope)], search, scan)?;
        Ok(self.terms().not(fails))
    }
}
