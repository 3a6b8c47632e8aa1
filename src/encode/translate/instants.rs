//! Time quantifiers: over the reals, over points, or replaced by their earliest witness.

use std::rc::Rc;

use super::{Time, Translated, Translator};
use crate::base::{Comparison, Number, Reason};
use crate::condition::{self, Anchor, Condition, Direction, Instant, Match, Piece, Range, Variable, Window};
use crate::encode::regions::Numbers;
use crate::encode::world::Landmark;
use crate::encode::{Rule, Times};
use crate::plan::Period;
use crate::smt::{Sort, Term, Terms};

/// A range of times, as the times that bound it.
#[derive(Debug)]
pub struct Bounds {
    /// That no bound is missing.
    present: Term,
    /// Each with whether it belongs to the range.
    lower: Vec<(Term, bool)>,
    upper: Vec<(Term, bool)>,
}

impl Bounds {
    fn new(present: Term, direction: Direction, near: Vec<(Term, bool)>, far: Vec<(Term, bool)>) -> Bounds {
        let (lower, upper) = if direction == Direction::Later { (near, far) } else { (far, near) };
        Bounds { present, lower, upper }
    }

    /// That a time lies in the range.
    pub fn contain(&self, terms: &mut Terms, time: Term) -> Term {
        let order = |closed: bool| if closed { Comparison::AtMost } else { Comparison::Less };
        let mut constraints = vec![self.present];
        constraints
            .extend(self.lower.iter().map(|(bound, closed)| terms.compare(*bound, order(*closed), time)));
        constraints
            .extend(self.upper.iter().map(|(bound, closed)| terms.compare(time, order(*closed), *bound)));
        terms.and(constraints)
    }
}

impl<'t> Translator<'t> {
    pub(super) fn bounds(&mut self, window: &'t Window) -> Result<Bounds, Reason> {
        let origin = self.time(window.origin);
        let (mut present, mut ends) = (Vec::new(), [Vec::new(), Vec::new()]);
        for (side, bound) in std::iter::once(&window.near).chain(&window.far).enumerate() {
            let (distance, terms) = (self.term(&bound.distance)?, self.terms());
            let end = match window.direction {
                Direction::Later => terms.add(origin, distance.value),
                Direction::Earlier => terms.subtract(origin, distance.value),
            };
            present.push(distance.present);
            ends[side].push((end, bound.closed));
            if side == 0 && terms.as_number(distance.value).is_none_or(Number::is_negative) {
                ends[0].push((origin, true));
            }
        }
        let [near, far] = ends;
        Ok(Bounds::new(self.terms().and(present), window.direction, near, far))
    }

    pub(super) fn instant(&mut self, instant: &'t Instant, positive: bool) -> Translated {
        let mut bounds = match &instant.range {
            Range::Window(window) => self.bounds(window)?,
            Range::Between { origin, direction, goal } => Bounds::new(
                Term::TRUE,
                *direction,
                vec![(self.time(*origin), true)],
                vec![(self.time(*goal), false)],
            ),
        };
        if instant.window().is_some_and(|window| window.direction == Direction::Earlier) {
            bounds.lower.push((self.world.landmark(self.vocabulary, Landmark::Start), true));
        }
        let limit =
            self.expanded.as_ref().and_then(|all| all.limits.get(&(self.scope, instant.site)).copied());
        if let Some(limit) = limit {
            if limit.is_empty() {
                return Ok(Term::FALSE);
            }
            bounds
                .lower
                .extend(limit.from.number().map(|from| (self.world.time(self.vocabulary, from), true)));
            bounds
                .upper
                .extend(limit.to.number().map(|to| (self.world.time(self.vocabulary, to), !limit.open)));
        }
        if let Some(found) = self.witnessed_earliest(instant, &bounds) {
            return self.earliest(instant, found, &bounds, positive);
        }
        let at = |this: &mut Self, time: Time| -> Translated {
            let term = time.term;
            this.times[instant.time.index()] = time;
            let born = if instant.departure().1 == Direction::Later { &instant.alive[..] } else { &[] };
            let mut parts =
                vec![bounds.contain(this.terms(), term), this.alive(&instant.alive, born, term, false)];
            // With the way first, a solver that refutes it never opens the goal.
            let (goal, way) = instant.goal_and_way();
            for part in way.into_iter().chain([goal]) {
                parts.push(this.condition(part, positive)?);
            }
            Ok(this.terms().and(parts))
        };
        if let Some(only) = limit.and_then(Period::single) {
            let term = self.world.time(self.vocabulary, only);
            return at(self, Time { term, values: Rc::new(Numbers::from([only.clone()])) });
        }
        let hint = &self.claim.reduction.variable(instant.time).name;
        // A time that is existential in effect is just a constant to the solver, unless points depend on it.
        let is_plain = positive && self.rules.has(Rule::Points) && !leads_on(instant);
        let Some(points) = (if is_plain { None } else { self.points(instant, limit)? }) else {
            let variable = self.terms().variable(hint, Sort::Real);
            let body = at(self, Time { term: variable, values: Rc::default() })?;
            *self.has_real_quantifiers |= !positive && !matches!(body, Term::TRUE | Term::FALSE);
            return Ok(self.exists(vec![variable], Vec::new(), body, positive));
        };
        if self.time_style == Times::TestPoints || points.is_empty() {
            let mut cases = Vec::new();
            for point in points {
                let term = self.world.time(self.vocabulary, &point);
                cases.push(at(self, Time { term, values: Rc::new(Numbers::from([point])) })?);
            }
            return Ok(self.terms().or(cases));
        }
        let (point, count) = (self.builder().point(hint, &points, positive), points.len());
        let body = at(self, Time { term: point.time, values: Rc::new(points) })?;
        if !positive {
            self.afford(count * self.vocabulary.terms.size(&[body]))?;
        }
        let body = self.terms().and([point.is_member, body]);
        Ok(self.exists(vec![point.variable], point.trigger, body, positive))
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

    fn points(&mut self, instant: &'t Instant, limit: Option<&Period>) -> Result<Option<Numbers>, Reason> {
        let Some(regions) = &mut self.regions else { return Ok(None) };
        let origins = &self.times[instant.departure().0.index()].values;
        let goals = match &instant.range {
            Range::Between { goal, .. } => &self.times[goal.index()].values,
            Range::Window(_) => origins,
        };
        regions.points(instant, origins, goals, limit).map(Some)
    }

    /// The match that is a quantifier's goal, if the earliest time of each binding can stand for all.
    /// For that the range must have a first time, and all but being born must stay true at earlier times.
    fn witnessed_earliest(&self, instant: &'t Instant, bounds: &Bounds) -> Option<&'t Match> {
        let (Condition::Match(found), way) = instant.goal_and_way() else { return None };
        let moves = |piece: Piece| match piece {
            Piece::Term(condition::Term::Attribute { key, at, .. }) => {
                *at == instant.time && self.world.changes(key)
            }
            _ => piece.uses().contains(&instant.time),
        };
        let applies = self.rules.has(Rule::Earliest)
            && bounds.lower.iter().all(|(_, closed)| *closed)
            && (way.is_none() || instant.departure().1 == Direction::Later)
            && matches!(found.pattern.anchor, Anchor::At)
            && !Piece::Condition(&found.pattern.filter).contains(moves)
            && !Piece::Condition(&found.body).contains(moves);
        applies.then_some(found)
    }

    fn earliest(
        &mut self,
        instant: &'t Instant,
        found: &'t Match,
        bounds: &Bounds,
        positive: bool,
    ) -> Translated {
        // What is held is alive at the origin, so its creation matters only when looking back.
        let held = if instant.departure().1 == Direction::Earlier { &instant.alive[..] } else { &[] };
        let born: Vec<Variable> = [&found.pattern.alive[..], held].concat();
        let values = Rc::new(self.earliest_values(instant, &born)?);
        let outer = self.scope;
        self.some_match(&found.pattern, positive, |this| {
            let creations = this.creations(&born);
            let term = this.latest(bounds.lower.iter().map(|(bound, _)| *bound).chain(creations));
            this.times[instant.time.index()] = Time { term, values: Rc::clone(&values) };
            let below = Bounds { present: bounds.present, lower: Vec::new(), upper: bounds.upper.clone() };
            let mut parts = vec![
                below.contain(this.terms(), term),
                this.alive(&instant.alive, &instant.alive, term, false),
            ];
            parts.extend([
                this.anchored(&found.pattern, None, &born)?,
                this.condition(&found.body, positive)?,
            ]);
            // The way does not belong to the match, and has its candidates in the scope around it.
            let inner = std::mem::replace(&mut this.scope, outer);
            parts.extend(instant.goal_and_way().1.map(|way| this.condition(way, positive)).transpose()?);
            this.scope = inner;
            Ok(this.terms().and(parts))
        })
    }

    /// Where times are points: the values of an earliest witness. Only the way to it can ask for them.
    fn earliest_values(&mut self, instant: &Instant, born: &[Variable]) -> Result<Numbers, Reason> {
        let (Some(regions), Some(window), Some(_)) =
            (&mut self.regions, instant.window(), instant.goal_and_way().1)
        else {
            return Ok(Numbers::new());
        };
        let origins = &self.times[window.origin.index()].values;
        let mut values = regions.moved(origins, window.direction, &window.near.distance)?;
        values.append(&mut regions.changes(born, false));
        Ok(values)
    }
}

/// Whether another time quantifier starts or ends at this one's time.
fn leads_on(instant: &Instant) -> bool {
    let is_next = |piece: Piece| {
        matches!(piece, Piece::Condition(Condition::Instant(_))) && piece.uses().contains(&instant.time)
    };
    Piece::Condition(&instant.body).contains(is_next)
}
