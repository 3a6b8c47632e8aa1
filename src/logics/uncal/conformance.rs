//! Asks the solver whether a graph conforms to a schema, and explains it if not.

use super::clauses::{Claim, ClauseId, Clauses};
use super::graph::{EdgeId, Graph};
use super::label::{Alphabet, Label};
use super::refutation::Refutation;
use super::schema::Schema;
use crate::base::Budget;
use crate::smt::{Sort, Term, Terms};
use crate::solver::{Exporter, SolverChoice, Tuning, Undecided};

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
    ) -> Result<Vec<Offence>, Undecided> {
        let clauses = Clauses::new(graph, &[graph.root], schema, &mut self.budget.meter())?;
        let description = "sat: the graph conforms to the schema. unsat: it does not.";
        let Some((refutation, failed)) = self.refute(&clauses, schema, "conforms", description)? else {
            return Ok(Vec::new());
        };
        let offence = |way: &Vec<(Claim, EdgeId)>| {
            let &(claim, edge) = way.last()?;
            let labels = way.iter().map(|(_, edge)| graph.edge(*edge).label).filter(|l| *l != Label::EPS);
            Some(Offence {
                path: labels.map(|label| alphabet.spelling(label).to_owned()).collect(),
                type_name: schema.atoms[clauses.subject(claim).1].name.clone(),
                offset: graph.edge(edge).origin().unwrap_or(0),
                edge,
            })
        };
        let offences: Option<_> = refutation.ways(failed, MOST_OFFENCES).iter().map(offence).collect();
        offences.ok_or(Undecided("the violation has no offending edge".to_owned()))
    }

    /// Lets the solver decide the clauses. If they fail, it returns why, and the clause of a root that does.
    pub(super) fn refute<'a>(
        &self,
        clauses: &'a Clauses,
        schema: &Schema,
        label: &str,
        description: &str,
    ) -> Result<Option<(Refutation<'a>, ClauseId)>, Undecided> {
        let refutation = Refutation::new(clauses, &mut self.budget.meter())?;
        match (self.is_satisfiable(clauses, schema, label, description)?, refutation.failed_root()) {
            (true, None) => Ok(None),
            (false, Some(failed)) => Ok(Some((refutation, failed))),
            _ => Err(Undecided("the solver's answer did not stand up to a direct check".to_owned())),
        }
    }

    fn is_satisfiable(
        &self,
        clauses: &Clauses,
        schema: &Schema,
        label: &str,
        description: &str,
    ) -> Result<bool, Undecided> {
        let mut solver = self.solver.start(Tuning::Incremental)?;
        if let Some(exporter) = &self.exporter {
            let description =
                format!("UnCAL schema conformance. has_T_at_N: node N has the type T.\n{description}");
            solver = exporter.record(solver, label, &description);
        }
        let (mut terms, mut meter) = (Terms::default(), self.budget.meter());
        let mut variables = Vec::new();
        for claim in clauses.claims() {
            meter.step()?;
            let (node, atom) = clauses.subject(claim);
            variables.push(terms.constant(&format!("has_{}_at_{node}", schema.atoms[atom].name), Sort::Bool));
        }
        let of_claims =
            clauses.claims().flat_map(|claim| clauses.of_claim(claim).map(move |c| (Some(claim), c)));
        for (premise, clause) in clauses.of_roots().map(|clause| (None, clause)).chain(of_claims) {
            meter.step()?;
            let denied = terms.not(premise.map_or(Term::TRUE, |claim| variables[claim]));
            let alternatives = clauses.alternatives(clause).iter().map(|claim| variables[*claim]);
            let formula = terms.or(std::iter::once(denied).chain(alternatives));
            solver.assert(&terms, formula)?;
        }
        solver.check(&terms, &[], &self.budget)?.is_sat()
    }
}
