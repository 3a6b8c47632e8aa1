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

use super::functions::{MOST_CHOICES, Table, extended};
use crate::base::budget::Meter;
use crate::base::{Function, Literal, Number, Reason};
use crate::condition::{
    Aggregate, Anchor, Condition, Direction, Operand, Piece, Site, Term, Until, Variable, Window,
};
use crate::graph::{ElementId, History, Moment};
use crate::plan::Plan;

/// The most values that a window's bound may take, and the most points for one quantifier.
const MAX_VALUES: usize = 2_000;
const MAX_POINTS: usize = 2_000_000;

/// A set of numbers.
pub type Numbers = BTreeSet<Number>;

/// The critical times of one reduction's quantifiers.
pub struct Regions<'a> {
    plan: &'a Plan<'a>,
    /// By variable: the elements that it can stand for.
    domains: Vec<Vec<ElementId>>,
    frozen: FxHashMap<Variable, &'a Term>,
    critical: FxHashMap<Site, Rc<Numbers>>,
    meter: Meter,
}

impl<'a> Regions<'a> {
    /// The regions of `root`, whose variables range over the elements of their types.
    pub fn new(plan: &'a Plan<'a>, root: &'a Condition, meter: Meter) -> Regions<'a> {
        let mut domains = vec![Vec::new(); plan.reduction.variables.len()];
        let mut frozen = FxHashMap::default();
        Piece::Condition(root).walk(&mut |piece| match piece {
            Piece::Pattern(pattern) => {
                for target in &plan.search(pattern).targets {
                    domains[target.variable.index()] = target.members(&plan.indexed.index).all().collect();
                }
            }
            Piece::Condition(Condition::Path(path)) => {
                let (history, edges) = (plan.history(), plan.indexed.index.members(&plan.walks(path).edges));
                let ends = edges
                    .all()
                    .filter_map(|edge| history.element(edge).ends)
                    .flat_map(<[ElementId; 2]>::from);
                domains[path.via.variable.index()] = BTreeSet::from_iter(ends).into_iter().collect();
                domains[path.edge.variable.index()] = edges.all().collect();
            }
            Piece::Condition(Condition::Let { variable, value, .. }) => drop(frozen.insert(*variable, value)),
            _ => {}
        });
        Regions { plan, domains, frozen, critical: FxHashMap::default(), meter }
    }

    /// The time of a moment.
    pub fn time(&self, moment: Moment) -> Number {
        self.plan.history().time(moment).known().expect("the history is concrete").clone()
    }

    /// The creations, or with `deletions` the deletions, of what these variables can stand for.
    pub fn changes(&self, variables: &[Variable], deletions: bool) -> Numbers {
        let elements = variables.iter().flat_map(|variable| &self.domains[variable.index()]);
        let lives = elements.map(|element| self.plan.history().element(*element));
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

    /// The points for the right operand of an `until` whose origin is one of the given times.
    pub fn of_right(&mut self, until: &'a Until, origins: &Numbers) -> Result<Numbers, Reason> {
        let Window { direction, near, far, .. } = &until.window;
        let far = far.as_ref().map(|far| self.moved(origins, *direction, &far.distance)).transpose()?;
        let (entries, critical) =
            (self.moved(origins, *direction, &near.distance)?, self.critical_right(until)?);
        self.points(&critical, *direction, (&entries, near.closed), far.as_ref())
    }

    /// The points for a left operand, between one of `origins` and one of `goals`.
    pub fn of_left(
        &mut self,
        left: &'a Operand,
        direction: Direction,
        origins: &Numbers,
        goals: &Numbers,
    ) -> Result<Numbers, Reason> {
        let critical = self.critical(left, Numbers::new())?;
        self.points(&critical, direction, (origins, true), Some(goals))
    }

    /// The points of a range that is entered at one of the times `near` and left at one of the times `far`.
    fn points(
        &mut self,
        critical: &Numbers,
        direction: Direction,
        (near, closed): (&Numbers, bool),
        far: Option<&Numbers>,
    ) -> Result<Numbers, Reason> {
        let far_end = far.map(|far| if direction == Direction::Later { far.last() } else { far.first() });
        let (low, high) = match (direction, far_end) {
            (_, Some(None)) => return Ok(Numbers::new()),
            (Direction::Later, _) => (near.first(), far_end.flatten()),
            (Direction::Earlier, _) => (far_end.flatten(), near.last()),
        };
        let start = self.time(History::START);
        let low = low.map_or(&start, |low| low.max(&start));
        let is_inside = |time: &Number| time >= low && high.is_none_or(|high| time <= high);
        let inside = || critical.range(low..).take_while(|time| is_inside(time));
        // Half of the common unit of all these times leads from each into the gap just past it.
        let unit = common_denominator(inside().chain(near).chain(far.into_iter().flatten()).chain([&start]));
        let step = Number::from_big(BigRational::new(1.into(), unit * 2));

        let mut points = near.clone();
        for time in inside().chain(near.iter().filter(|_| !closed)) {
            self.meter.step()?;
            points.extend([time.clone(), direction.advance(time, &step)]);
        }
        points.retain(is_inside);
        Ok(points)
    }

    /// The critical times for the time at which an `until` is met.
    fn critical_right(&mut self, until: &'a Until) -> Result<Rc<Numbers>, Reason> {
        if let Some(known) = self.critical.get(&until.right.site) {
            return Ok(Rc::clone(known));
        }
        let mut own = self.lives(&until.alive);
        own.extend((until.window.direction == Direction::Earlier).then(|| self.time(History::START)));
        own.extend(until.observed.then(|| self.time(self.plan.history().end())));
        if let Some(left) = &until.left {
            own.extend(self.critical(left, Numbers::new())?.iter().cloned());
        }
        self.critical(&until.right, own)
    }

    /// The critical times of an operand, with some that are known already.
    fn critical(&mut self, operand: &'a Operand, mut times: Numbers) -> Result<Rc<Numbers>, Reason> {
        if !self.critical.contains_key(&operand.site) {
            self.collect(Piece::Condition(&operand.condition), operand.time, &mut times)?;
            self.critical.insert(operand.site, Rc::new(times));
        }
        Ok(Rc::clone(&self.critical[&operand.site]))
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
            Piece::Condition(Condition::Path(path)) if path.time == time => {
                critical.extend(self.lives(&[path.edge.variable]))
            }
            Piece::Condition(Condition::Observed(at)) if *at == time => {
                critical.insert(self.time(self.plan.history().end()));
            }
            Piece::Term(Term::Attribute { element, key, at }) if *at == time => {
                let timelines = self.plan.timelines(key);
                for element in &self.domains[element.index()] {
                    let steps = timelines.of(self.plan.history(), *element);
                    critical.extend(steps.iter().skip(1).map(|(moment, _)| self.time(*moment)));
                }
            }
            Piece::Pattern(pattern) if pattern.origin() == time => match &pattern.anchor {
                Anchor::At => critical.extend(self.lives(&pattern.alive)),
                Anchor::Birth(window) | Anchor::End(window) => {
                    let anchors = self.changes(&pattern.decisive(), matches!(pattern.anchor, Anchor::End(_)));
                    self.move_back(&anchors, window, critical)?;
                }
            },
            Piece::Condition(Condition::Until(inner)) if inner.window.origin == time => {
                let own = self.critical_right(inner)?;
                self.move_back(&own, &inner.window, critical)?;
                if let Some(left) = &inner.left {
                    critical.extend(self.critical(left, Numbers::new())?.iter().cloned());
                }
            }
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

    /// The table of a call, for all the values that its arguments can take.
    pub fn table(&mut self, function: &Function, arguments: &[Term]) -> Result<Table, Reason> {
        let mut rows = vec![Vec::new()];
        for argument in arguments {
            let literals = self.literals(argument)?;
            if rows.len() * literals.len() > MOST_CHOICES {
                return Err(Reason::TooLarge(format!(
                    "`{}` has too many different arguments to list: use `ground`",
                    function.name()
                )));
            }
            rows = extended(&rows, &literals);
        }
        Ok(rows.into_iter().filter_map(|row| function.apply(&row).map(|result| (row, result))).collect())
    }

    /// A superset of the values that a term of any sort can take.
    fn literals(&mut self, term: &Term) -> Result<BTreeSet<Literal>, Reason> {
        Ok(match term {
            Term::Literal(literal) => BTreeSet::from([literal.clone()]),
            Term::Variable(variable) => self.literals(self.frozen[variable])?,
            Term::Attribute { element, key, .. } => {
                let (history, timelines) = (self.plan.history(), self.plan.timelines(key));
                let steps = self.domains[element.index()]
                    .iter()
                    .flat_map(|element| timelines.of(history, *element).to_vec());
                steps.filter_map(|(_, value)| history.literal(&value?)).collect()
            }
            Term::Apply(function, arguments) if !function.is_arithmetic() => {
                self.table(function, arguments)?.into_iter().map(|(_, result)| result).collect()
            }
            _ => self.values(term)?.into_iter().map(Literal::Number).collect(),
        })
    }

    /// A superset of the values that a numeric term can take.
    fn values(&mut self, term: &Term) -> Result<Numbers, Reason> {
        Ok(match term {
            Term::Literal(Literal::Number(number)) => Numbers::from([number.clone()]),
            Term::Literal(_) | Term::Parameter(_) | Term::Identity(_) => Numbers::new(),
            Term::Variable(variable) => self.values(self.frozen[variable])?,
            Term::Created(element) => self.changes(&[*element], false),
            Term::Attribute { .. } => {
                self.literals(term)?.into_iter().filter_map(Literal::into_number).collect()
            }
            Term::Arithmetic(left, operator, right) => {
                let (left, right) = (self.values(left)?, self.values(right)?);
                self.pairwise(&left, &right, MAX_VALUES, |a, b| operator.apply(a, b))?
            }
            Term::Apply(function, arguments) => {
                let first = self.values(&arguments[0])?;
                match function {
                    Function::Abs => first.iter().map(Number::abs).collect(),
                    Function::Divide => {
                        let divisors = self.values(&arguments[1])?;
                        self.pairwise(&first, &divisors, MAX_VALUES, |a, b| {
                            a.checked_div(b).unwrap_or(Number::ZERO)
                        })?
                    }
                    _ => self.literals(term)?.into_iter().filter_map(Literal::into_number).collect(),
                }
            }
            Term::Total { aggregate: Aggregate::Min | Aggregate::Max, summand, .. } => {
                self.values(summand)?
            }
            Term::Total { aggregate, pattern, summand } => {
                let mut amounts = if *aggregate == Aggregate::Sum {
                    self.values(summand)?
                } else {
                    Numbers::from([Number::ONE])
                };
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

fn common_denominator<'n>(numbers: impl IntoIterator<Item = &'n Number>) -> BigInt {
    let fractions = numbers.into_iter().filter(|number| !number.is_integer());
    fractions.fold(BigInt::from(1), |common, number| common.lcm(number.to_big().denom()))
}
