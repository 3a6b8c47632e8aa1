//! Asks the solver whether a graph conforms to a schema, and explains it if not.

use super::clauses::{Claim, Clauses};
use super::graph::{EdgeId, Graph};
use super::label::{Alphabet, Label};
use super::query::{LARGEST_WHOLE, Query};
use super::schema::Schema;
use super::search::Search;
use crate::base::{Budget, Reason};
use crate::solver::{Exporter, SolverChoice, Tuning};

/// The most alternatives of a union whose failure is shown.
const MOST_OFFENCES: usize = 8;

/// What answers the questions of one command, and under which limits.
pub struct Checker {
    pub solver: SolverChoice,
    pub exporter: Option<Exporter>,
    pub budget: Budget,
}

/// An edge that a type forbids.
#[derive(Clone, Debug)]
pub struct Offence {
    /// The labels from the root up to and including the edge, without `eps`, as a graph file spells them.
    pub path: Vec<String>,
    /// The type that the edge's source would need.
    pub type_name: String,
    /// Where the edge stands in the graph's file.
    pub offset: usize,
    pub(super) edge: EdgeId,
}

impl Checker {
    /// What keeps a graph from conforming: nothing if it does, else an offence or one for each alternative.
    pub fn conforms(
        &self,
        graph: &Graph,
        schema: &Schema,
        alphabet: &Alphabet,
    ) -> Result<Vec<Offence>, Reason> {
        let clauses = Clauses::new(graph, &[graph.root], schema, &[], &mut self.budget.meter())?;
        let search = self.decide(clauses, "conforms", "sat: the graph conforms. unsat: it does not.")?;
        let offence = |way: &Vec<(Claim, EdgeId)>| {
            let &(claim, edge) = way.last()?;
            let labels = way.iter().map(|(_, edge)| graph.edge(*edge).label).filter(|l| *l != Label::EPS);
            Some(Offence {
                path: labels.map(|label| alphabet.spelling(label).to_owned()).collect(),
                type_name: search.clauses.subject(claim).1.to_owned(),
                offset: graph.edge(edge).origin().unwrap_or(0),
                edge,
            })
        };
        let offences: Option<_> = search.ways(MOST_OFFENCES).iter().map(offence).collect();
        offences.ok_or(Reason::Disagreement("the violation has no offending edge".to_owned()))
    }

    /// Searches the clauses, and returns the search if the solver gives the same answer.
    pub(super) fn decide<'a>(
        &self,
        clauses: Clauses<'a>,
        label: &str,
        meaning: &str,
    ) -> Result<Search<'a>, Reason> {
        let meter = &mut self.budget.meter();
        let mut search = Search::run(clauses, meter)?;
        let Query { terms, assertions, is_whole } = Query::new(&mut search, LARGEST_WHOLE, meter)?;
        let mut solver = self.solver.start(Tuning::Incremental)?;
        if let Some(exporter) = &self.exporter {
            let extent = if is_whole { "" } else { "\nThis is the slice of a larger query that decides it." };
            let description =
                format!("UnCAL schema conformance. nN_T: node N has the type T.\n{meaning}{extent}");
            solver = exporter.record(solver, label, &description);
        }
        for assertion in assertions {
            meter.step()?;
            solver.assert(&terms, assertion)?;
        }
        if solver.check(&terms, &[], &self.budget)?.satisfiable()? != search.failed_root.is_none() {
            return Err(Reason::Disagreement(
                "the solver's answer did not stand up to a direct check".to_owned(),
            ));
        }
        Ok(search)
    }
}
