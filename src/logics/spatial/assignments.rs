//! Enumerates the values of a quantifier's variables that are worth trying.
//!
//! Swapping two values that nothing mentions changes no answer, so the known values and one fresh value
//! stand for all. Where the body needs an edge, only the values in matching edges are tried, and the
//! variable with the fewest goes first. That makes a fixed pattern an index join. Dead ends are
//! remembered, so that a hub is not searched again for each way into it.

use rustc_hash::FxHashSet;

use super::analysis::{Frontier, Need, Situation};
use super::environment::{Environment, Saved};
use super::graph::{Graph, Kind, Value, values_in};
use super::index::{Index, Part};
use super::program::{Program, Variable};
use super::rules::Rule;
use super::session::{Attempt, Session};

/// A quantifier and its surroundings.
pub struct Quantifier<'a> {
    pub program: &'a Program,
    pub index: &'a Index,
    pub part: &'a Part,
    pub variables: &'a [Variable],
    /// The variables that the body can depend on, the quantifier's own included.
    pub visible: &'a [Variable],
    /// Other graphs whose values the body can tell from fresh ones.
    pub graphs: &'a [Graph],
    /// What the assignments of interest must meet.
    pub need: &'a Need,
    /// Whether to try a fresh value before the known ones, to notice an infinite answer early.
    pub fresh_first: bool,
}

/// A depth-first search that leaves each assignment in the environment.
pub struct Assignments<'a> {
    quantifier: Quantifier<'a>,
    saved: Saved,
    choices: Vec<Choice>,
    has_started: bool,
    dead_ends: FxHashSet<Frontier>,
}

struct Choice {
    variable: Variable,
    untried: std::vec::IntoIter<Value>,
    fresh: Option<Value>,
    /// What to remember if it runs out of values. Dropped once it has led to an assignment.
    dead_end: Option<Frontier>,
}

/// A choice among fewer values is made again sooner than looked up.
const REMEMBER_FROM: usize = 4;

/// Stands for a value that nothing reads. The fresh values that are read count up from zero.
const UNREAD: u32 = 1 << 30;

impl<'a> Assignments<'a> {
    /// Unbinds the variables, until [`Assignments::finish`].
    pub fn start(quantifier: Quantifier<'a>, environment: &mut Environment) -> Assignments<'a> {
        let saved = quantifier.variables.iter().map(|variable| environment.set(*variable, None)).collect();
        Assignments {
            quantifier,
            saved,
            choices: Vec::new(),
            has_started: false,
            dead_ends: FxHashSet::default(),
        }
    }

    /// Binds the next assignment, if there is one.
    pub fn advance(&mut self, environment: &mut Environment, session: &mut Session) -> Attempt<bool> {
        let mut descends = !std::mem::replace(&mut self.has_started, true);
        loop {
            session.work(self.quantifier.variables.len())?;
            if descends && session.uses(Rule::MatchingValues) {
                let Quantifier { index, part, need, .. } = self.quantifier;
                descends = need.is_possible(Situation { index, part, environment });
            }
            if descends && self.choices.len() == self.quantifier.variables.len() {
                self.choices.iter_mut().for_each(|choice| choice.dead_end = None);
                return Ok(true);
            }
            if descends && let Some(choice) = self.choose(environment, session)? {
                self.choices.push(choice);
            }
            let Some(choice) = self.choices.last_mut() else { return Ok(false) };
            let value = choice.untried.next();
            environment.set(choice.variable, value);
            descends = value.is_some();
            if !descends {
                self.dead_ends.extend(self.choices.pop().and_then(|choice| choice.dead_end));
            }
        }
    }

    /// The values of the present assignment that stand for infinitely many.
    pub fn fresh_values(&self, environment: &Environment) -> impl Iterator<Item = (Kind, Value)> {
        self.choices.iter().filter_map(|choice| {
            let fresh = choice.fresh.filter(|fresh| environment.get(choice.variable) == Some(*fresh))?;
            Some((self.quantifier.program.declaration(choice.variable).kind, fresh))
        })
    }

    /// Gives the variables their outer values back.
    pub fn finish(self, environment: &mut Environment) {
        environment.restore(self.quantifier.variables, &self.saved);
    }

    fn choose(&self, environment: &Environment, session: &mut Session) -> Attempt<Option<Choice>> {
        let Quantifier { index, part, need, variables, .. } = self.quantifier;
        let at = Situation { index, part, environment };
        let mut unbound = variables.iter().copied().filter(|variable| environment.get(*variable).is_none());
        if session.uses(Rule::MatchingValues) {
            let estimates =
                unbound.clone().filter_map(|variable| Some((need.estimate(variable, at)?, variable)));
            if let Some((estimate, variable)) = estimates.min() {
                let dead_end = (estimate >= REMEMBER_FROM).then(|| need.frontier(environment));
                if dead_end.as_ref().is_some_and(|frontier| self.dead_ends.contains(frontier)) {
                    return Ok(None);
                }
                session.work(estimate)?;
                return Ok(Some(Choice {
                    variable,
                    untried: need.candidates(variable, at).into_iter(),
                    fresh: None,
                    dead_end,
                }));
            }
        }
        let choice = unbound.next().map(|variable| self.every_value(variable, environment));
        session.work(choice.as_ref().map_or(0, |choice| choice.untried.len()))?;
        Ok(choice)
    }

    fn every_value(&self, variable: Variable, environment: &Environment) -> Choice {
        let Quantifier { program, index, part, visible, graphs, fresh_first, .. } = self.quantifier;
        if !visible.contains(&variable) {
            let fresh = Value::fresh(UNREAD + variable.0);
            return Choice { variable, untried: vec![fresh].into_iter(), fresh: Some(fresh), dead_end: None };
        }
        let kind = program.declaration(variable).kind;
        let mut values = index.values(part, kind);
        values.extend(&program.constants[kind as usize]);
        values.extend(graphs.iter().flat_map(|graph| values_in(graph.edges(), kind)));
        let of_kind = visible.iter().filter(|other| program.declaration(**other).kind == kind);
        values.extend(of_kind.filter_map(|other| environment.get(*other)));
        values.sort();
        values.dedup();
        let fresh = (0..UNREAD).map(Value::fresh).find(|fresh| values.binary_search(fresh).is_err());
        values.extend(fresh);
        values.rotate_right(usize::from(fresh_first));
        Choice { variable, untried: values.into_iter(), fresh, dead_end: None }
    }
}
