//! Time quantifiers: over the reals, over points, or replaced by their earliest witness.

use std::rc::Rc;

use super::{Time, Translated, Translator};
use crate::base::Reason;
use crate::condition::{Condition, Direction, Match, Operand, Piece, Until, Variable, Window};
use crate::encode::Rule;
use crate::encode::bounds::{self, Bounds};
use crate::encode::regions::{Numbers, Regions};
use crate::encode::world::Landmark;
use crate::smt::{Sort, Term};

impl<'t> Translator<'t> {
    pub(super) fn bounds(&mut self, window: &'t Window) -> Result<Bounds, Reason> {
        let distances: Vec<_> = window.distances().map(|one| self.term(one)).collect::<Result<_, _>>()?;
        let origin = self.time(window.origin);
        Ok(Bounds::of_window(self.terms(), window, origin, &distances))
    }

    pub(super) fn until(&mut self, until: &'t Until, positive: bool) -> Translated {
        let (mut range, direction) = (self.bounds(&until.window)?, until.window.direction);
        if direction == Direction::Earlier {
            range.lower.push((self.world.landmark(self.vocabulary, Landmark::Start), true));
        }
        if until.observed {
            range.upper.push((self.world.landmark(self.vocabulary, Landmark::End), true));
        }
        if let (Condition::Until(root), Some(onset)) = (self.claim.slice.root, self.claim.slice.onset)
            && std::ptr::eq(&**root, until)
        {
            let time = self.world.landmark(self.vocabulary, Landmark::Moment(onset));
            range.lower.push((time, true));
            range.upper.push((time, true));
        }
        let found = until.met_earliest(|key| self.world.changes(key));
        if let Some(found) = found.filter(|_| self.rules.has(Rule::Earliest)) {
            return self.earliest(until, found, &range, positive);
        }
        let origins = Rc::clone(&self.times[until.window.origin.index()].values);
        let leads_on = until.left.is_some() || leads_on(&until.right);
        let points = self.points(positive && !leads_on, |regions| regions.of_right(until, &origins))?;
        self.some_time(&until.right, points, positive, |this, time| {
            let born = if direction == Direction::Later { &until.alive[..] } else { &[] };
            // With the left operand first, a solver that refutes it never opens the right one.
            let parts = [
                range.contain(this.terms(), time),
                this.alive(&until.alive, born, time, false),
                this.left_holds(until, positive)?,
                this.condition(&until.right.condition, positive)?,
            ];
            Ok(this.terms().and(parts))
        })
    }

    /// That the left operand holds from the origin up to the time of the right one, which is bound.
    fn left_holds(&mut self, until: &'t Until, positive: bool) -> Translated {
        let Some(left) = &until.left else { return Ok(Term::TRUE) };
        let [origin, goal] =
            [until.window.origin, until.right.time].map(|time| self.times[time.index()].clone());
        let (between, direction) =
            (Bounds::between(origin.term, until.window.direction, goal.term), until.window.direction);
        let points = self.points(!positive && !leads_on(left), |regions| {
            regions.of_left(left, direction, &origin.values, &goal.values)
        })?;
        let fails = self.some_time(left, points, !positive, |this, time| {
            let (is_between, holds) =
                (between.contain(this.terms(), time), this.condition(&left.condition, positive)?);
            let fails = this.terms().not(holds);
            Ok(this.terms().and([is_between, fails]))
        })?;
        let holds = self.terms().not(fails);
        Ok(self.vocabulary.labelled(left.span, holds))
    }

    /// The points of a quantifier, where times are points. A time that is existential in effect, and on which
    /// no other points depend, `is_constant` to the solver and needs none.
    fn points(
        &mut self,
        is_constant: bool,
        find: impl FnOnce(&mut Regions<'t>) -> Result<Numbers, Reason>,
    ) -> Result<Option<Numbers>, Reason> {
        let needs_points = !(is_constant && self.rules.has(Rule::Points));
        self.regions.as_mut().filter(|_| needs_points).map(find).transpose()
    }

    /// That some time of an operand, among these points or else among the reals, meets what `at` builds for it.
    fn some_time(
        &mut self,
        operand: &Operand,
        points: Option<Numbers>,
        positive: bool,
        at: impl FnOnce(&mut Self, Term) -> Translated,
    ) -> Translated {
        let hint = &self.claim.reduction.variable(operand.time).name;
        let Some(points) = points else {
            let variable = self.terms().variable(hint, Sort::Real);
            self.times[operand.time.index()] = Time { term: variable, values: Rc::default() };
            let body = at(self, variable)?;
            *self.has_real_quantifiers |= !positive && !matches!(body, Term::TRUE | Term::FALSE);
            return Ok(self.vocabulary.exists(vec![variable], Vec::new(), body, positive));
        };
        if points.is_empty() {
            return Ok(Term::FALSE);
        }
        let (point, count) = (self.builder().point(hint, &points, positive), points.len());
        self.times[operand.time.index()] = Time { term: point.time, values: Rc::new(points) };
        let body = at(self, point.time)?;
        if !positive {
            self.afford(count * self.vocabulary.terms.size(&[body]))?;
        }
        let body = self.terms().and([point.is_member, body]);
        Ok(self.vocabulary.exists(vec![point.variable], point.trigger, body, positive))
    }

    /// Fails if the instances of one quantifier, with this many terms in all, cannot fit into the budget.
    /// Z3 builds them in one step, in which it heeds no limit.
    fn afford(&self, terms: usize) -> Result<(), Reason> {
        const TERMS_PER_MILLISECOND: u128 = 400;
        const BYTES_PER_TERM: u64 = 450;
        let fits = terms as u128 <= self.budget.remaining().as_millis().max(250) * TERMS_PER_MILLISECOND
            && self.budget.memory_bytes().is_none_or(|cap| terms as u64 * BYTES_PER_TERM <= cap);
        let reason = "a time quantifier has too many points for these limits: use `ground`";
        if fits { Ok(()) } else { Err(Reason::TooLarge(reason.to_owned())) }
    }

    /// An `until` that waits for a match, with the earliest time of each binding in place of a quantifier.
    fn earliest(&mut self, until: &'t Until, found: &'t Match, range: &Bounds, positive: bool) -> Translated {
        // What is held is alive at the origin, so its creation matters only when looking back.
        let held = if until.window.direction == Direction::Earlier { &until.alive[..] } else { &[] };
        let born: Vec<Variable> = [&found.pattern.alive[..], held].concat();
        let values = Rc::new(self.earliest_values(until, &born)?);
        self.some_match(&found.pattern, positive, |this| {
            let creations = this.creations(&born);
            let term =
                bounds::latest(this.terms(), range.lower.iter().map(|(bound, _)| *bound).chain(creations));
            this.times[until.right.time.index()] = Time { term, values: Rc::clone(&values) };
            let parts = [
                Bounds { lower: Vec::new(), ..range.clone() }.contain(this.terms(), term),
                this.alive(&until.alive, &until.alive, term, false),
                this.anchored(&found.pattern, None, &born, positive)?,
                this.condition(&found.body, positive)?,
                this.left_holds(until, positive)?,
            ];
            Ok(this.terms().and(parts))
        })
    }

    /// Where times are points: the values of an earliest witness. Only a left operand can ask for them.
    fn earliest_values(&mut self, until: &Until, born: &[Variable]) -> Result<Numbers, Reason> {
        let (Some(regions), Some(_), window) = (&mut self.regions, &until.left, &until.window) else {
            return Ok(Numbers::new());
        };
        let origins = &self.times[window.origin.index()].values;
        let mut values = regions.moved(origins, window.direction, &window.near.distance)?;
        values.append(&mut regions.changes(born, false));
        Ok(values)
    }
}

/// Whether another `until` starts at an operand's time.
fn leads_on(operand: &Operand) -> bool {
    let is_next = |piece: Piece| matches!(piece, Piece::Condition(Condition::Until(next)) if next.window.origin == operand.time);
    Piece::Condition(&operand.condition).contains(is_next)
}
