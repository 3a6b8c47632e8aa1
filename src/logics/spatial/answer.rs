//! Answers the items of a file, and spells the answers out.

use std::borrow::Cow;

use super::analysis::Analysis;
use super::decide::Checker;
use super::environment::Environment;
use super::graph::{Graph, Value};
use super::index::Index;
use super::input::Input;
use super::program::{Question, Variable};
use super::query::{self, Outputs};
use super::report::{Answer, Assignment, Edges, Finding, Report};
use super::session::{Attempt, Session, Settings, infinite};
use super::{congruence, parse};
use crate::base::{Budget, Diagnostic, Source};

/// A file of spatial logic and its input graph, ready to be answered.
pub struct Problem {
    pub(super) analysis: Analysis,
}

impl Problem {
    /// Reads a `.sl` file.
    pub fn parse(source: &Source, input: Option<Input>) -> Result<Problem, Diagnostic> {
        Ok(Problem { analysis: Analysis::new(parse::program(source, input)?) })
    }

    /// Answers each item under a budget of its own.
    pub fn answer(&self, settings: &Settings, budget: impl Fn() -> Budget) -> Report<'_> {
        let answers = self.analysis.program.items.iter().map(|item| {
            let finding = self.finding(&item.question, &mut Session::new(settings, &item.name, budget()));
            let finding = finding.unwrap_or_else(Finding::Unknown);
            Answer { name: &item.name, kind: item.question.keyword(), finding }
        });
        Report { results: answers.collect() }
    }

    fn finding(&self, question: &Question, session: &mut Session) -> Attempt<Finding<'_>> {
        let analysis = &self.analysis;
        let environment = &mut Environment::new(&analysis.program);
        let index = |graph: usize| Index::new(analysis.program.graphs[graph].clone());
        Ok(match question {
            Question::Check { graph, formula } => {
                let witness = Checker::new(analysis, &index(*graph), environment, session).check(*formula)?;
                let split = witness.split.iter().map(|part| self.edges(part)).collect();
                Finding::Decided { holds: witness.holds, bindings: self.assignment(&witness.bindings), split }
            }
            Question::Find { graph, variables, formula } => {
                let found = Checker::new(analysis, &index(*graph), environment, session)
                    .solutions(variables, *formula)?;
                let spell =
                    |values| self.assignment(&variables.iter().copied().zip(values).collect::<Vec<_>>());
                let mut solutions: Vec<Assignment> =
                    found.ok_or_else(infinite)?.into_iter().map(spell).collect();
                solutions.sort_unstable();
                Finding::Solutions(solutions)
            }
            Question::Query(query) => {
                let Outputs::Finite(graphs) = query::evaluate(analysis, query, session)? else {
                    return Err(infinite());
                };
                let mut graphs: Vec<Edges> = graphs.iter().map(|graph| self.edges(graph)).collect();
                graphs.sort_unstable();
                Finding::Graphs(graphs)
            }
            Question::Congruent(left, right) => {
                let holds = congruence::are_congruent(left, right, session)?;
                Finding::Decided { holds, bindings: Assignment::default(), split: Vec::new() }
            }
        })
    }

    fn edges(&self, graph: &Graph) -> Edges<'_> {
        let spell = |value: Value| self.spelling(value).expect("an answer's graphs have no fresh value");
        let mut edges: Edges = graph.edges().iter().map(|edge| edge.map(spell)).collect();
        edges.sort_unstable();
        edges
    }

    /// Of two variables with one name, the inner is shown.
    fn assignment(&self, bindings: &[(Variable, Value)]) -> Assignment<'_> {
        let program = &self.analysis.program;
        let mut assignment = Assignment::default();
        let mut fresh: [Vec<Value>; 2] = Default::default();
        for (position, (variable, value)) in bindings.iter().enumerate() {
            let declared = program.declaration(*variable);
            if bindings[position + 1..]
                .iter()
                .any(|(inner, _)| program.declaration(*inner).name == declared.name)
            {
                continue;
            }
            let text = self.spelling(*value).map(Cow::Borrowed).unwrap_or_else(|| {
                let seen = &mut fresh[declared.kind as usize];
                if !seen.contains(value) {
                    seen.push(*value);
                }
                let mut unused = (1..)
                    .map(|number| format!("?{number}"))
                    .filter(|text| program.symbols.find(text).is_none());
                seen.iter()
                    .position(|other| other == value)
                    .and_then(|rank| unused.nth(rank))
                    .unwrap_or_default()
                    .into()
            });
            assignment.0.push((&declared.name, text));
        }
        assignment
    }

    fn spelling(&self, value: Value) -> Option<&str> {
        value.symbol().map(|symbol| self.analysis.program.symbols.text(symbol))
    }
}
