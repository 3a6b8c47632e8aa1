//! Decides formulas on a concrete graph. All that folds to a constant is evaluated here, and each
//! split that remains is a query to the solver.

mod encode;
mod fixpoint;
mod network;
mod reach;
mod split;
mod witness;

use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::assignments::{Assignments, Quantifier};
use super::environment::{Environment, Values};
use super::index::{Index, Part};
use super::program::{Call, Formula, FormulaId, Variable};
use super::rules::Rule;
use super::session::{Attempt, Session};

/// Decides formulas on the parts of one graph.
pub struct Checker<'a, 's> {
    analysis: &'a Analysis,
    index: &'a Index,
    environment: &'a mut Environment,
    session: &'a mut Session<'s>,
    /// The values of definitions' bodies.
    known: FxHashMap<Key, bool>,
    /// The solver's answers, by the operands and the values of their variables.
    splits: FxHashMap<(Vec<FormulaId>, Values, Part), Option<Vec<Part>>>,
    /// By definition, the fixed points that are being iterated.
    tables: FxHashMap<usize, fixpoint::Table>,
    searches: reach::Searches,
}

/// A definition under the values of some variables, on a part of the graph.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    definition: usize,
    values: Values,
    part: Part,
}

/// At this size a cache starts afresh.
const MAX_CACHED: usize = 1 << 21;

impl<'a, 's> Checker<'a, 's> {
    /// A checker for the graph of `index`, which reads free variables from `environment`.
    pub fn new(
        analysis: &'a Analysis,
        index: &'a Index,
        environment: &'a mut Environment,
        session: &'a mut Session<'s>,
    ) -> Checker<'a, 's> {
        let (known, splits, tables, searches) = Default::default();
        Checker { analysis, index, environment, session, known, splits, tables, searches }
    }

    /// Whether a part satisfies a formula.
    pub fn holds(&mut self, formula: FormulaId, part: &Part) -> Attempt<bool> {
        if self.session.uses(Rule::Bounds) {
            let (facts, size) = (self.analysis.facts(formula), self.index.size(part));
            if let Some(excluded) = [true, false].into_iter().find(|truth| !facts.size(*truth).admits(size)) {
                return Ok(!excluded);
            }
        }
        self.session.enter()?;
        let holds = match self.analysis.program.formula(formula) {
            Formula::Truth(truth) => *truth,
            Formula::Nil => self.index.size(part) == 0,
            Formula::Edge(atoms) => {
                let edge = atoms.map(|atom| self.environment.value(atom));
                self.index.size(part) == 1 && self.index.contains(part, edge)
            }
            Formula::Equal(left, right) => self.environment.value(*left) == self.environment.value(*right),
            Formula::Not(body) => !self.holds(*body, part)?,
            Formula::And(operands) => self.all_are(true, operands, part)?,
            Formula::Or(operands) => !self.all_are(false, operands, part)?,
            Formula::Iff(left, right) => self.holds(*left, part)? == self.holds(*right, part)?,
            Formula::Compose(operands) => {
                self.split(&self.analysis.program.flatten(operands), part)?.is_some()
            }
            Formula::Exists(variables, body) => {
                self.try_values(variables, *body, true, part, |this| this.holds(*body, part))?
            }
            Formula::Forall(variables, body) => {
                !self.try_values(variables, *body, false, part, |this| Ok(!this.holds(*body, part)?))?
            }
            Formula::Call(call) => self.with_arguments(call, |this| this.call(formula, call, part))?,
        };
        self.session.leave();
        Ok(holds)
    }

    /// The assignments under which the whole graph satisfies a formula, or `None` if they are infinitely many.
    pub fn solutions(&mut self, variables: &[Variable], formula: FormulaId) -> Attempt<Option<Vec<Values>>> {
        let whole = Part::all();
        let quantifier =
            Quantifier { fresh_first: true, ..self.quantifier(variables, formula, true, &whole) };
        let mut assignments = Assignments::start(quantifier, self.environment);
        let (mut solutions, mut is_finite) = (Vec::new(), true);
        while is_finite && assignments.advance(self.environment, self.session)? {
            if self.holds(formula, &whole)? {
                is_finite = assignments.fresh_values(self.environment).next().is_none();
                solutions.push(self.environment.values(variables));
            }
        }
        assignments.finish(self.environment);
        Ok(is_finite.then_some(solutions))
    }

    fn all_are(&mut self, truth: bool, formulas: &[FormulaId], part: &Part) -> Attempt<bool> {
        for formula in formulas {
            if self.holds(*formula, part)? != truth {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The value of a call whose arguments are bound.
    fn call(&mut self, formula: FormulaId, call: &Call, part: &Part) -> Attempt<bool> {
        let definition = &self.analysis.program.definitions[call.definition];
        let shape = &self.analysis.shapes[call.definition];
        if let Some(reachability) = self.reachability(call) {
            return self.reaches(call.definition, reachability, part);
        }
        if !shape.spends_edges {
            return self.fixed_point(formula, call, part);
        }
        let is_trivial = !definition.is_recursive && self.index.size(part) <= 1;
        if is_trivial || self.analysis.unsettled(formula).next().is_some() {
            return self.holds(definition.body, part);
        }
        let key = self.key(call.definition, &self.analysis.facts(definition.body).free, part);
        if let Some(holds) = self.known.get(&key) {
            return Ok(*holds);
        }
        let holds = self.holds(definition.body, part)?;
        self.remember(key, holds);
        Ok(holds)
    }

    fn with_arguments<T>(&mut self, call: &Call, run: impl FnOnce(&mut Self) -> Attempt<T>) -> Attempt<T> {
        let parameters = &self.analysis.program.definitions[call.definition].parameters;
        let saved = self.environment.pass(parameters, &call.arguments);
        let result = run(self);
        self.environment.restore(parameters, &saved);
        result
    }

    /// Whether `accept` says yes to some assignment. It sees all that could give `body` the value `truth`.
    fn try_values(
        &mut self,
        variables: &[Variable],
        body: FormulaId,
        truth: bool,
        part: &Part,
        accept: impl FnMut(&mut Self) -> Attempt<bool>,
    ) -> Attempt<bool> {
        self.try_assignments(self.quantifier(variables, body, truth, part), accept)
    }

    fn try_assignments(
        &mut self,
        quantifier: Quantifier,
        mut accept: impl FnMut(&mut Self) -> Attempt<bool>,
    ) -> Attempt<bool> {
        let mut assignments = Assignments::start(quantifier, self.environment);
        let mut found = false;
        while !found && assignments.advance(self.environment, self.session)? {
            found = accept(self)?;
        }
        assignments.finish(self.environment);
        Ok(found)
    }

    fn quantifier<'q>(
        &self,
        variables: &'q [Variable],
        body: FormulaId,
        truth: bool,
        part: &'q Part,
    ) -> Quantifier<'q>
    where
        'a: 'q,
    {
        let (program, facts) = (&self.analysis.program, self.analysis.facts(body));
        let (visible, need) = (&facts.free, facts.need(truth));
        Quantifier {
            program,
            index: self.index,
            part,
            variables,
            visible,
            graphs: &[],
            need,
            fresh_first: false,
        }
    }

    fn key(&self, definition: usize, variables: &[Variable], part: &Part) -> Key {
        Key { definition, values: self.environment.values(variables), part: part.clone() }
    }

    fn remember(&mut self, key: Key, holds: bool) {
        if self.known.len() >= MAX_CACHED {
            self.known.clear();
        }
        self.known.insert(key, holds);
    }
}
