//! Points and ranges of dense time, as terms.
//!
//! An open range has no first time. So beside each number `t` there are two more points, "just before `t`" and
//! "just after `t`", at which a formula has the truth that it has on all times that close to `t`. Then every
//! range has a first and a last point.

use crate::condition::{Direction, Window};
use crate::encode::vocabulary::Partial;
use crate::smt::{Term, Terms};

/// A time, or the instants just before or after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Point {
    pub time: Term,
    /// -1 for just before the time, 0 for the time itself, and 1 for just after it.
    pub side: Term,
}

/// The place between two neighbouring points, where a truth can turn.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub time: Term,
    /// Whether it lies right after the time, or right before it.
    pub after: Term,
}

/// The points from one to another, with both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub from: Point,
    /// If this is false the range has no end, and `to` means nothing.
    pub bounded: Term,
    pub to: Point,
}

/// The bounds of a window, once their terms have values.
#[derive(Clone, Copy, Debug)]
pub struct Distances {
    pub direction: Direction,
    /// That no bound is missing, and some distance lies between them.
    pub leave_room: Term,
    /// Never negative.
    pub near: Term,
    near_closed: Term,
    /// With whether it is closed.
    pub far: Option<(Term, bool)>,
}

impl Point {
    pub fn new(terms: &mut Terms, time: Term, side: i64) -> Point {
        Point { time, side: terms.real(side) }
    }

    /// That it is not later than another.
    pub fn at_most(self, terms: &mut Terms, other: Point) -> Term {
        let may_share_time = terms.at_most(self.side, other.side);
        let (weakly, strictly) = (terms.at_most(self.time, other.time), terms.less(self.time, other.time));
        terms.ite(may_share_time, weakly, strictly)
    }

    /// That it is the same as another.
    pub fn equals(self, terms: &mut Terms, other: Point) -> Term {
        let both = [terms.equal(self.time, other.time), terms.equal(self.side, other.side)];
        terms.and(both)
    }

    /// If it is a time and `condition` holds, the point on one side of it. Otherwise itself.
    pub fn nudged(self, terms: &mut Terms, condition: Term, direction: Direction) -> Point {
        let (zero, side) = (terms.real(0), terms.real(if direction == Direction::Later { 1 } else { -1 }));
        let is_exact = terms.equal(self.side, zero);
        let moves = terms.and([condition, is_exact]);
        Point { side: terms.ite(moves, side, self.side), ..self }
    }

    fn moved(self, terms: &mut Terms, direction: Direction, distance: Term) -> Point {
        Point { time: advance(terms, self.time, direction, distance), ..self }
    }

    fn or_else(self, terms: &mut Terms, condition: Term, other: Point) -> Point {
        Point {
            time: terms.ite(condition, self.time, other.time),
            side: terms.ite(condition, self.side, other.side),
        }
    }
}

impl Cut {
    /// The first point that someone who moves in a direction reaches after it.
    pub fn next_point(self, terms: &mut Terms, direction: Direction) -> Point {
        let sides = if direction == Direction::Later { [1, 0] } else { [0, -1] };
        let [if_after, if_before] = sides.map(|side| terms.real(side));
        Point { time: self.time, side: terms.ite(self.after, if_after, if_before) }
    }
}

impl Range {
    /// One point.
    pub fn only(point: Point) -> Range {
        Range { from: point, bounded: Term::TRUE, to: point }
    }

    /// All points from one on.
    pub fn since(from: Point) -> Range {
        Range { from, bounded: Term::FALSE, to: from }
    }

    /// From a creation to just before a deletion, if there is one.
    pub fn life(terms: &mut Terms, created: Term, deleted: Partial) -> Range {
        let (from, to) = (Point::new(terms, created, 0), Point::new(terms, deleted.value, -1));
        Range { from, bounded: deleted.present, to }
    }

    /// The point at which someone who moves in a direction enters it.
    pub fn first(self, direction: Direction) -> Point {
        if direction == Direction::Later { self.from } else { self.to }
    }

    /// That it goes on at least up to a point.
    pub fn reaches(self, terms: &mut Terms, point: Point) -> Term {
        let is_in_time = point.at_most(terms, self.to);
        terms.implies(self.bounded, is_in_time)
    }

    /// That it has a point.
    pub fn is_inhabited(self, terms: &mut Terms) -> Term {
        self.reaches(terms, self.from)
    }

    /// That it shares a point with another, given that each has one.
    pub fn overlaps(self, terms: &mut Terms, other: Range) -> Term {
        let both = [self.reaches(terms, other.from), other.reaches(terms, self.from)];
        terms.and(both)
    }

    /// The same, where the sides of points are ignored. That is true more often, and shorter.
    pub fn touches(self, terms: &mut Terms, other: Range) -> Term {
        let [own, other] = [self, other].map(|range| Range {
            from: Point::new(terms, range.from.time, 0),
            to: Point::new(terms, range.to.time, 0),
            ..range
        });
        own.overlaps(terms, other)
    }

    pub fn contains(self, terms: &mut Terms, point: Point) -> Term {
        self.overlaps(terms, Range::only(point))
    }

    pub fn intersection(self, terms: &mut Terms, other: Range) -> Range {
        let starts_later = self.from.at_most(terms, other.from);
        let from = other.from.or_else(terms, starts_later, self.from);
        let outlasts = self.reaches(terms, other.to);
        let ends_sooner =
            if self.bounded == Term::FALSE { outlasts } else { terms.and([other.bounded, outlasts]) };
        let to = other.to.or_else(terms, ends_sooner, self.to);
        Range { from, bounded: terms.or([self.bounded, other.bounded]), to }
    }

    /// The cut at which it begins, and that this lies inside a range around it.
    pub fn beginning(self, terms: &mut Terms, around: Range) -> (Term, Cut) {
        let (is_at_border, zero) = (self.from.at_most(terms, around.from), terms.real(0));
        (terms.not(is_at_border), Cut { time: self.from.time, after: terms.less(zero, self.from.side) })
    }

    /// The cut at which it ends, and that there is one inside a range around it.
    pub fn ending(self, terms: &mut Terms, around: Range) -> (Term, Cut) {
        let (reaches_border, zero) = (around.to.at_most(terms, self.to), terms.real(0));
        let is_at_border = terms.and([around.bounded, reaches_border]);
        let is_inside = terms.not(is_at_border);
        let cut = Cut { time: self.to.time, after: terms.at_most(zero, self.to.side) };
        (terms.and([self.bounded, is_inside]), cut)
    }
}

impl Distances {
    /// Those of a window, given the values of [`Window::distances`].
    pub fn new(terms: &mut Terms, window: &Window, values: &[Partial]) -> Distances {
        let zero = terms.real(0);
        let is_negative = terms.less(values[0].value, zero);
        let near = terms.ite(is_negative, zero, values[0].value);
        let near_closed = terms.or([is_negative, Term::truth(window.near.closed)]);
        let far = window.far.as_ref().map(|far| (values[1].value, far.closed));
        let mut conditions: Vec<Term> = values.iter().map(|value| value.present).collect();
        if let Some((far, far_closed)) = far {
            let may_meet = terms.and([near_closed, Term::truth(far_closed)]);
            let (weakly, strictly) = (terms.at_most(near, far), terms.less(near, far));
            conditions.push(terms.ite(may_meet, weakly, strictly));
        }
        Distances { direction: window.direction, leave_room: terms.and(conditions), near, near_closed, far }
    }

    /// That the origin itself lies in the window.
    pub fn include_zero(self, terms: &mut Terms) -> Term {
        let zero = terms.real(0);
        let is_zero = terms.equal(self.near, zero);
        terms.and([self.near_closed, is_zero])
    }

    /// The window as it is seen from a point. One that has no end in the past stops at `start`.
    pub fn seen_from(self, terms: &mut Terms, origin: Point, start: Point) -> Range {
        let (direction, near_open) = (self.direction, terms.not(self.near_closed));
        let near = origin.moved(terms, direction, self.near).nudged(terms, near_open, direction);
        let far = self.far.map(|(far, closed)| {
            origin.moved(terms, direction, far).nudged(terms, Term::truth(!closed), direction.reversed())
        });
        match (direction, far) {
            (Direction::Later, None) => Range::since(near),
            (Direction::Later, Some(far)) => Range { from: near, bounded: Term::TRUE, to: far },
            (Direction::Earlier, _) => Range { from: far.unwrap_or(start), bounded: Term::TRUE, to: near },
        }
    }

    /// A range that has inside it all cuts whose distance from one of some origins is from `least` to `most`.
    pub fn around(self, terms: &mut Terms, origins: Range, [least, most]: [Term; 2]) -> Range {
        let [lower, upper] = if self.direction == Direction::Later { [least, most] } else { [most, least] };
        Range {
            from: Point::new(terms, origins.from.time, -1).moved(terms, self.direction, lower),
            bounded: origins.bounded,
            to: Point::new(terms, origins.to.time, 1).moved(terms, self.direction, upper),
        }
    }

    /// Where the origin is when the far bound takes in something that begins at a cut. "Begins" and "ends"
    /// are meant in the window's direction.
    pub fn entry(self, terms: &mut Terms, beginning: Cut) -> Option<Cut> {
        let ((far, closed), is_late) = (self.far?, self.oriented(terms, beginning.after));
        let is_late = terms.or([is_late, Term::truth(!closed)]);
        Some(self.behind(terms, beginning, far, is_late))
    }

    /// Where the origin is when the near bound lets go of something that ends at a cut.
    pub fn exit(self, terms: &mut Terms, ending: Cut) -> Cut {
        let is_late = self.oriented(terms, ending.after);
        let is_late = terms.and([is_late, self.near_closed]);
        self.behind(terms, ending, self.near, is_late)
    }

    /// Where the origin is when the left operand of an `until`, which ends at a cut, stops reaching the window.
    pub fn exit_of_left(self, terms: &mut Terms, ending: Cut) -> Cut {
        let zero = terms.real(0);
        let is_positive = terms.less(zero, self.near);
        let is_late = terms.and([is_positive, self.near_closed]);
        self.behind(terms, ending, self.near, is_late)
    }

    /// Turns "after its time" into "beyond its time in the window's direction", and back.
    pub fn oriented(self, terms: &mut Terms, after: Term) -> Term {
        terms.signed(self.direction == Direction::Later, after)
    }

    fn behind(self, terms: &mut Terms, cut: Cut, distance: Term, is_late: Term) -> Cut {
        let time = advance(terms, cut.time, self.direction.reversed(), distance);
        Cut { time, after: self.oriented(terms, is_late) }
    }
}

fn advance(terms: &mut Terms, time: Term, direction: Direction, distance: Term) -> Term {
    match direction {
        Direction::Later => terms.add(time, distance),
        Direction::Earlier => terms.subtract(time, distance),
    }
}
