//! Method `tableau`: signed formulas on a branch, which a positive cycle of differences closes.
//!
//! It needs no solver for differences. Other inequalities and objectives go to good_lp, branch by branch.

mod branch;
mod combination;
mod refute;
mod search;

use super::milp::Milp;
use super::{Finding, Method, Optimum, Scope, Task};
use crate::base::Reason;
use crate::logics::intervals::linear::Linear;
use crate::logics::intervals::reduction::Reduction;
use crate::logics::intervals::schedule::Schedule;
use crate::logics::intervals::signed::Signed;
use branch::{Branch, Cause, CauseId, GIVEN};
pub use refute::refute;
use search::{Memory, Search};

/// The method `tableau`.
pub struct Tableau {
    linear: Milp,
    /// The open branch of the whole ontology, and that of the built-in facts alone, once they are built.
    ontology: Option<Branch>,
    facts: Option<Branch>,
    memory: Memory,
}

impl Tableau {
    /// The method, with `linear` for what cycles cannot decide.
    pub fn new(linear: Milp) -> Tableau {
        Tableau { linear, ontology: None, facts: None, memory: Memory::default() }
    }
}

impl Method for Tableau {
    fn begin(&mut self, name: &str) {
        self.linear.begin(name);
    }

    fn find(&mut self, reduction: &Reduction, task: Task) -> Result<Finding, Reason> {
        task.budget.check()?;
        let (formulas, mut meter) = (&reduction.formulas, task.budget.meter());
        let (trunk, shared, own) = match task.scope {
            Scope::Ontology => (&mut self.ontology, Scope::Ontology, Scope::Nothing),
            scope => (&mut self.facts, Scope::Nothing, scope),
        };
        // A branch that a limit interrupts is dropped.
        let mut branch = match trunk.take() {
            Some(branch) => branch,
            None => {
                let mut branch = Branch::new(reduction);
                let start =
                    [vec![(reduction.facts, GIVEN)], premises(&mut branch, reduction, shared)].concat();
                if let Some(closure) = branch.extend(formulas, start, &mut meter)? {
                    return Ok(Finding::Core(branch.core(closure)));
                }
                branch
            }
        };
        let mark = branch.mark();
        let mut added: Vec<_> = task.formulas.iter().map(|formula| (*formula, GIVEN)).collect();
        added.extend(premises(&mut branch, reduction, own));
        let finding = match branch.extend(formulas, added, &mut meter)? {
            Some(closure) => Finding::Core(branch.core(closure)),
            None => {
                Search::new(reduction, &mut branch, &mut self.memory, &mut self.linear, task.budget.clone())
                    .run()?
            }
        };
        branch.undo(formulas, mark);
        *trunk = Some(branch);
        Ok(finding)
    }

    /// Takes the optimum of one open branch after another, each time demanding a better one.
    fn minimize(
        &mut self,
        reduction: &mut Reduction,
        task: Task,
        term: &Linear,
        best: &mut Schedule,
    ) -> Result<Optimum, Reason> {
        let formulas = task.with_bound(reduction, term)?;
        let task = Task { formulas: &formulas, ..task };
        loop {
            let optimum = match task.slide(reduction, term, best)? {
                Some(optimum) => optimum,
                None => {
                    let branch = task.branch_of(reduction, best);
                    let program = Task { scope: Scope::Nothing, formulas: &branch, ..task };
                    self.linear.minimize(reduction, program, term, best)?
                }
            };
            if optimum == Optimum::Unbounded {
                return Ok(optimum);
            }
            let formulas = [task.formulas, &[reduction.formulas.below(term, &best.value(term))]].concat();
            match self.find(reduction, Task { formulas: &formulas, ..task })? {
                Finding::Solution(better) => *best = better,
                Finding::Core(_) => return Ok(Optimum::Attained),
            }
        }
    }

    fn note(&self) -> Option<String> {
        self.linear.note()
    }
}

/// The constraints and lemmas of a scope, with their causes.
fn premises(branch: &mut Branch, reduction: &Reduction, scope: Scope) -> Vec<(Signed, CauseId)> {
    let constraints = scope.constraints(reduction);
    let mut premises: Vec<_> = constraints
        .iter()
        .map(|index| (reduction.constraints[*index], branch.cause(Cause::Constraint(*index))))
        .collect();
    for lemma in reduction.lemmas.iter().filter(|lemma| scope.implies(lemma)) {
        let positions = lemma.premises.iter().filter_map(|premise| constraints.binary_search(premise).ok());
        let because = Cause::Because(positions.map(|position| premises[position].1).collect());
        premises.push((lemma.formula, branch.cause(because)));
    }
    premises
}
