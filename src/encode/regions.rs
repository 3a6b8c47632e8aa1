//! Finitely many times that stand for all times of a quantifier, on a concrete history.
//!
//! Under any binding, the truth of a quantifier's body changes only at its critical times: the changes of
//! the elements that it can see, moved back by the bounds of the windows inside it. So if some time of its
//! range meets the body, the range's near end does, or a critical time, or a time just past one of those.

use std::collections::BTreeSet;
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

use crate::base::budget::Meter;
use crate::base::{Literal, Number, Reason};
use crate::condition::{
    Anchor, Condition, Direction, Instant, Pattern, Piece, Range, Site, Term, Variable, Window,
};
use crate::graph::{ElementId, History, Moment, Value};
use crate::plan::{Expansion, Period, Prepared};

/// The most values that a window's bound may take, and the most points for one quantifier.
const MAX_VALUES: usize = 2_000;
const MAX_POINTS: usize = 2_000_000;

/// A set of numbers.
pub type Numbers = BTreeSet<Number>;

/// The critical times of one reduction's quantifiers.
pub struct Regions<'a> {
    prepared: &'a Prepared<'a>,
    /// By variable: the elements that it can stand for.
    domains: Vec<Vec<ElementId>>,
    frozen: FxHashMap<Variable, &'a Term>,
    critical: FxHashMap<Site, Rc<(Numbers, BigInt)>>,
    meter: Meter,
}

impl<'a> Regions<'a> {
    /// The regions of `root`, whose variables range over their candidates or, without those, their types.
    pub fn new(
        prepared: &'a Prepared<'a>,
        root: &'a Condition,
        expansion: Option<&Expansion>,
        meter: Meter,
    ) -> Regions<'a> {
        let mut domains = vec![Vec::new(); prepared.reduction.variables.len()];
        let mut frozen = FxHashMap::default();
        let mut patterns: FxHashMap<Site, &Pattern> = FxHashMap::default();
        Piece::Condition(root).walk(&mut |piece| match piece {
            Piece::Pattern(pattern) => drop(patterns.insert(pattern.site, pattern)),
            Piece::Condition(Condition::Let { variable, value, .. }) => drop(frozen.insert(*variable, value)),
            _ => {}
        });
        match expansion {
            Some(expansion) => {
                for ((_, site), candidates) in expansion.by_site() {
                    let bound = candidates
                        .iter()
                        .flat_map(|one| patterns[&site].fresh.iter().zip(expansion.tuple(*one)));
                    bound.for_each(|(variable, element)| domains[variable.index()].push(*element));
                }
            }
            None => {
                for target in patterns.values().flat_map(|pattern| &prepared.search(pattern).targets) {
                    domains[target.variable.index()].extend(target.members(&prepared.scene.index).all());
                }
            }
        }
        for domain in &mut domains {
            domain.sort_unstable();
            domain.dedup();
        }
        Regions { prepared, domains, frozen, critical: FxHashMap::default(), meter }
    }

    /// The time of a moment.
    pub fn time(&self, moment: Moment) -> Number {
        self.prepared.history().time(moment).known().expect("the history is concrete").clone()
    }

    /// The creations, or with `deletions` the deletions, of what these variables can stand for.
    pub fn changes(&self, variables: &[Variable], deletions: bool) -> Numbers {
        let elements = variables.iter().flat_map(|variable| &self.domains[variable.index()]);
        let lives = elements.map(|element| self.prepared.history().element(*element));
        lives
            .filter_map(|life| if deletions { life.deleted } else { Some(life.created) })
            .map(|at| self.time(at))
            .collect()
    }

    /// Each time moved by each distance that a term can be.
    pub fn moved(
        &mut self,
        times: &Numbers,
        direction: Direction,
        distance: &Term,
    ) -> Result<Numbers, Reason> {
        let distances: Numbers =
            self.values(distance)?.into_iter().map(|one| one.max(Number::ZERO)).collect();
        self.pairwise(times, &distances, MAX_POINTS, |time, distance| direction.advance(time, distance))
    }

    /// The points of a quantifier whose origin, and goal if it has one, are among the given times.
    pub fn points(
        &mut self,
        instant: &'a Instant,
        origins: &Numbers,
        goals: &Numbers,
        limit: Option<&Period>,
    ) -> Result<Numbers, Reason> {
        let direction = instant.departure().1;
        let (near, far, is_open) = match &instant.range {
            Range::Between { .. } => (origins.clone(), Some(goals.clone()), false),
            Range::Window(Window { near, far, .. }) => {
                let far =
                    far.as_ref().map(|far| self.moved(origins, direction, &far.distance)).transpose()?;
                (self.moved(origins, direction, &near.distance)?, far, !near.closed)
            }
        };
        let limits = limit.iter().flat_map(|limit| [limit.from.number(), limit.to.number()]).flatten();
        let limits: Numbers = limits.cloned().collect();
        let own = self.of_instant(instant)?;
        let (critical, unit) = &*own;
        let others = [origins, &near, &limits].into_iter().chain(&far).flatten();
        let step = Number::from_big(BigRational::new(1.into(), common_denominator(unit.clone(), others) * 2));

        let far_end =
            far.as_ref().map(|far| if direction == Direction::Later { far.last() } else { far.first() });
        let (low, high) = match (direction, far_end) {
            (_, Some(None)) => return Ok(Numbers::new()),
            (Direction::Later, _) => (near.first().cloned(), far_end.flatten().cloned()),
            (Direction::Earlier, _) => (far_end.flatten().cloned(), near.last().cloned()),
        };
        let low =
            [low, Some(self.time(History::START)), limit.and_then(|limit| limit.from.number().cloned())];
        let low = low.into_iter().flatten().max().unwrap_or(Number::ZERO);
        let high = [high, limit.and_then(|limit| limit.to.number().cloned())].into_iter().flatten().min();
        let is_inside = |time: &Number| *time >= low && high.as_ref().is_none_or(|high| time <= high);

        let mut points = near.clone();
        let inside = critical.range(&low..).take_while(|time| is_inside(time)).chain(&limits);
        for time in inside.chain(near.iter().filter(|_| is_open)) {
            self.meter.step()?;
            points.extend([time.clone(), direction.advance(time, &step)]);
        }
        points.retain(is_inside);
        Ok(points)
    }

    /// The critical times of a quantifier's own time, and their common denominator.
    fn of_instant(&mut self, instant: &'a Instant) -> Result<Rc<(Numbers, BigInt)>, Reason> {
        if let Some(known) = self.critical.get(&instant.site) {
            return Ok(Rc::clone(known));
        }
        let mut critical = self.lives(&instant.alive);
        if instant.departure().1 == Direction::Earlier {
            critical.insert(self.time(History::START));
        }
        self.collect(Piece::Condition(&instant.body), instant.time, &mut critical)?;
        let unit = common_denominator(1.into(), &critical);
        Ok(Rc::clone(self.critical.entry(instant.site).or_insert(Rc::new((critical, unit)))))
    }

    fn lives(&self, variables: &[Variable]) -> Numbers {
        let mut times = self.changes(variables, false);
        times.append(&mut self.changes(variables, true));
        times
    }

    /// Adds the values of `time` at which the truth or value of a piece can change.
    fn collect(&mut self, piece: Piece<'a>, time: Variable, critical: &mut Numbers) -> Result<(), Reason> {
        match piece {
            Piece::Condition(Condition::Alive { element, at }) if *at == time => {
                critical.extend(self.lives(&[*element]))
            }
            Piece::Condition(Condition::Observed(at)) if *at == time => {
                critical.insert(self.time(self.prepared.history().end()));
            }
            Piece::Term(Term::Attribute { element, key, at }) if *at == time => {
                let timelines = self.prepared.timelines(key);
                let steps = self.domains[element.index()]
                    .iter()
                    .flat_map(|element| timelines.of(*element).iter().skip(1));
                critical.extend(steps.map(|(moment, _)| self.time(*moment)));
            }
            Piece::Pattern(pattern) if pattern.origin() == time => match &pattern.anchor {
                Anchor::At => critical.extend(self.lives(&pattern.alive)),
                Anchor::Birth(window) | Anchor::End(window) => {
                    let anchors = self.changes(&pattern.decisive(), matches!(pattern.anchor, Anchor::End(_)));
                    self.move_back(&anchors, window, critical)?;
                }
            },
            Piece::Condition(Condition::Instant(inner)) => match &inner.range {
                Range::Window(window) if window.origin == time => {
                    let own = self.of_instant(inner)?;
                    self.move_back(&own.0, window, critical)?;
                }
                Range::Between { origin, goal, .. } if [*origin, *goal].contains(&time) => {
                    critical.extend(self.of_instant(inner)?.0.iter().cloned());
                }
                _ => {}
            },
            _ => {}
        }
        piece.children().into_iter().try_for_each(|child| self.collect(child, time, critical))
    }

    fn move_back(&mut self, times: &Numbers, window: &Window, critical: &mut Numbers) -> Result<(), Reason> {
        for distance in window.distances() {
            critical.append(&mut self.moved(times, window.direction.reversed(), distance)?);
        }
        Ok(())
    }

    /// A superset of the values that a numeric term can take.
    fn values(&mut self, term: &Term) -> Result<Numbers, Reason> {
        Ok(match term {
            Term::Literal(Literal::Number(number)) => Numbers::from([number.clone()]),
            Term::Literal(_) | Term::Parameter(_) => Numbers::new(),
            Term::Variable(variable) => self.values(self.frozen[variable])?,
            Term::Created(element) => self.changes(&[*element], false),
            Term::Attribute { element, key, .. } => {
                let timelines = self.prepared.timelines(key);
                let steps = self.domains[element.index()].iter().flat_map(|element| timelines.of(*element));
                let number = |value: Option<&Value>| {
                    if let Value::Number(number) = value? { Some(number.clone()) } else { None }
                };
                steps.filter_map(|(_, value)| number(value.as_ref())).collect()
            }
            Term::Arithmetic(left, operator, right) => {
                let (left, right) = (self.values(left)?, self.values(right)?);
                self.pairwise(&left, &right, MAX_VALUES, |a, b| operator.apply(a, b))?
            }
            Term::Total { pattern, summand } => {
                let mut amounts = self.values(summand)?;
                amounts.insert(Number::ZERO);
                let tuples =
                    pattern.decisive().into_iter().map(|variable| self.domains[variable.index()].len());
                let turns = pattern.links.iter().filter(|link| !link.directed).map(|_| 2);
                let mut sums = Numbers::from([Number::ZERO]);
                for _ in 0..tuples.chain(turns).fold(1, usize::saturating_mul).min(MAX_VALUES + 1) {
                    sums = self.pairwise(&sums, &amounts, MAX_VALUES, |a, b| a + b)?;
                }
                sums
            }
        })
    }

    fn pairwise(
        &mut self,
        left: &Numbers,
        right: &Numbers,
        most: usize,
        combine: impl Fn(&Number, &Number) -> Number,
    ) -> Result<Numbers, Reason> {
        let mut results = Numbers::new();
        for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            self.meter.step()?;
            results.insert(combine(a, b));
            if results.len() > most {
                return Err(Reason::TooLarge(
                    "a window's bound takes too many values to list its times: use `ground`".to_owned(),
                ));
            }
        }
        Ok(results)
    }
}

fn common_denominator<'n>(start: BigInt, numbers: impl IntoIterator<Item = &'n Number>) -> BigInt {
    let fractions = numbers.into_iter().filter(|number| !number.is_integer());
    fractions.fold(start, |common, number| common.lcm(number.to_big().denom()))
}
