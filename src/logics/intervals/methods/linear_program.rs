//! Signed formulas as a mixed-integer program for good_lp. Its answers are proposals, and prove nothing.
//!
//! A formula that is not required outright gets a 0/1 variable that means "must be true", and an
//! inequality under one is relaxed by just enough to hold anywhere in the box `0..=horizon`.

use std::time::Duration;

use good_lp::solvers::WithTimeLimit;
use good_lp::{
    Constraint, Expression, ProblemVariables, ResolutionError, Solution, SolutionStatus, SolverModel,
    Variable, variable,
};
use rustc_hash::FxHashMap;

use crate::logics::intervals::linear::{Linear, ORIGIN, whole};
use crate::logics::intervals::reduction::Reduction;
use crate::logics::intervals::schedule::Schedule;
use crate::logics::intervals::signed::{Shape, Signed};

/// Beyond this, a float cannot tell neighbouring integers apart.
const LARGEST: f64 = (1u64 << 53) as f64;

/// What good_lp makes of a program.
pub enum Proposal {
    /// Its best point, rounded.
    Point(Schedule),
    Infeasible,
    /// Why it has no answer, as the end of a sentence about good_lp.
    Failure(&'static str),
}

struct Program<'a> {
    reduction: &'a Reduction,
    variables: ProblemVariables,
    unknowns: Vec<Variable>,
    booleans: Vec<Variable>,
    switches: FxHashMap<Signed, Variable>,
    rows: Vec<Constraint>,
    horizon: f64,
}

/// Proposes a point that satisfies `roots` and makes `objective` least.
pub fn propose(
    reduction: &Reduction,
    roots: &[Signed],
    objective: Option<&Linear>,
    time: Duration,
) -> Proposal {
    let (horizon, only_differences) = horizon(reduction, roots);
    if horizon > LARGEST {
        return Proposal::Failure("cannot hold numbers this large");
    }
    let mut variables = ProblemVariables::new();
    let unknown = |index| {
        let bounded = variable().min(0).max(if index == ORIGIN { 0.0 } else { horizon });
        // Once the switches are set, the vertices of a system of differences are whole.
        variables.add(if only_differences { bounded } else { bounded.integer() })
    };
    let unknowns = (0..reduction.unknowns).map(unknown).collect();
    let booleans = variables.add_vector(variable().binary(), reduction.booleans);
    let (switches, rows) = (FxHashMap::default(), Vec::new());
    let mut program = Program { reduction, variables, unknowns, booleans, switches, rows, horizon };
    for conjunct in roots.iter().flat_map(|root| reduction.formulas.conjuncts(*root)) {
        program.require(conjunct, 1.into());
    }
    let objective = objective.map_or_else(Expression::default, |term| program.expression(term));
    let model = program.variables.minimise(objective).using(good_lp::microlp);
    match model.with_time_limit(time.as_secs_f64()).with_all(program.rows).solve() {
        Ok(solution) if matches!(solution.status(), SolutionStatus::Optimal) => Proposal::Point(Schedule {
            numbers: program.unknowns.iter().map(|x| whole(solution.value(*x).round() as i128)).collect(),
            booleans: program.booleans.iter().map(|p| solution.value(*p) > 0.5).collect(),
        }),
        Err(ResolutionError::Infeasible) => Proposal::Infeasible,
        _ => Proposal::Failure("gave up"),
    }
}

/// A bound on all unknowns, and whether there are only differences. Then the bound loses nothing: a
/// vertex is made of at most one difference for each unknown. Otherwise it is a guess.
fn horizon(reduction: &Reduction, roots: &[Signed]) -> (f64, bool) {
    let (mut constants, mut greatest_factor) = (Vec::new(), None);
    for formula in reduction.formulas.closure(roots, |_| false) {
        match reduction.formulas.shape(formula) {
            Shape::Difference(difference) => constants.push(difference.bound.abs() as f64),
            Shape::Sum(term) => {
                constants.push(term.constant().approximate().abs());
                let weight = term.parts().iter().map(|(_, factor)| factor.abs()).sum();
                greatest_factor = greatest_factor.max(Some::<i128>(weight));
            }
            _ => {}
        }
    }
    constants.sort_unstable_by(|a, b| b.total_cmp(a));
    let reach = 1.0 + constants.iter().take(reduction.unknowns).sum::<f64>();
    (reach * greatest_factor.map_or(1.0, |factor| 2.0 * factor as f64), greatest_factor.is_none())
}

impl Program<'_> {
    /// Adds rows that make `formula` true where `switch` is 1.
    fn require(&mut self, formula: Signed, switch: Expression) {
        let row = match self.reduction.formulas.shape(formula) {
            Shape::All(parts) => return parts.for_each(|part| self.require(part, switch.clone())),
            Shape::Any(parts) => switch.leq(parts.map(|part| self.switch(part)).sum::<Expression>()),
            Shape::Bool(index, true) => switch.leq(self.booleans[index]),
            Shape::Bool(index, false) => switch.leq(1 - self.booleans[index]),
            Shape::Difference(difference) => self.inequality(&difference.slack(), switch),
            Shape::Sum(term) => self.inequality(term, switch),
        };
        self.rows.push(row);
    }

    fn switch(&mut self, formula: Signed) -> Variable {
        if let Some(known) = self.switches.get(&formula) {
            return *known;
        }
        let switch = self.variables.add(variable().binary());
        self.switches.insert(formula, switch);
        self.require(formula, switch.into());
        switch
    }

    fn inequality(&self, term: &Linear, switch: Expression) -> Constraint {
        let falling: f64 = term.parts().iter().map(|(_, factor)| (*factor).min(0) as f64).sum();
        let constant = term.constant().approximate();
        let least = (constant + falling * self.horizon).min(0.0);
        self.expression(term).geq(least * (1 - switch) - constant)
    }

    /// A term without its constant.
    fn expression(&self, term: &Linear) -> Expression {
        term.parts().iter().map(|(unknown, factor)| *factor as f64 * self.unknowns[*unknown]).sum()
    }
}
