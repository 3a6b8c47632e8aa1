//! Proves in the open world that no trace of any size meets the demands.

use super::inquiry::{Method, Progress};
use super::{Proof, Question};
use crate::base::{Budget, Reason};
use crate::encode::{Axioms, OpenWorld};
use crate::smt::{Script, Sort, Status, Term};
use crate::solver::Tuning;

const DESCRIPTION: &str = "Application: reasoning about properties in Metric Temporal Graph Logic\n\
    Encoding: open\n\
    Every trace is a model of the axioms, so unsat means that no trace of any size meets the demands.";

/// A prover that uses some of the axioms.
pub struct Prover(pub Axioms);

impl Method for Prover {
    fn step(&mut self, question: &Question, turn: &Budget) -> Result<Progress, Reason> {
        let mut world = OpenWorld::new(question.search.specification.type_graph.as_ref());
        let mut demanded = Vec::new();
        for demand in &question.demands {
            let goals = demand.goals.iter().map(|goal| world.formula(&goal.reduction, goal.truth, turn));
            demanded.push(goals.collect::<Result<Vec<Term>, _>>()?);
        }
        let range = question.confined(&mut world.vocabulary).map(|(_, formula)| formula);
        let mut sections = world.axioms(self.0);
        sections.push(("the values of the parameter", Vec::from_iter(range)));

        let (terms, mut solver) =
            (world.terms(), question.search.engine.settings.solver.start(Tuning::Open)?);
        sections.iter().flat_map(|(_, axioms)| axioms).try_for_each(|axiom| solver.assert(terms, *axiom))?;
        let mut switches = Vec::new();
        for formulas in &demanded {
            let (switch, formula) =
                (terms.constant("demand", Sort::Bool), terms.and(formulas.iter().copied()));
            let switched = terms.implies(switch, formula);
            solver.assert(terms, switched)?;
            switches.push(switch);
        }
        if solver.check(terms, &switches, turn)?.satisfiable()? {
            return Ok(Progress::Done);
        }

        let core = if switches.is_empty() { Vec::new() } else { solver.core(terms)? };
        let used = || (0..switches.len()).filter(|index| core.contains(&switches[*index]));
        let headings: Vec<String> = used().map(|index| question.demands[index].describe()).collect();
        sections.extend(
            headings.iter().zip(used()).map(|(heading, index)| (&**heading, demanded[index].clone())),
        );
        let script = Script {
            terms,
            sections,
            description: DESCRIPTION.to_owned(),
            license: None,
            status: Status::Unsat,
        };
        Ok(Progress::Proof(Proof {
            demands: used().map(|index| question.demands[index].clone()).collect(),
            is_minimal: false,
            script: script.to_string(),
        }))
    }
}
