//! The SMT query for conformance: a Boolean for each claim.
//!
//! The whole query can grow with nodes times types, so of a large one the solver gets only a slice. If the
//! search refuted a root, the slice is some of the clauses, and `unsat` carries over to the whole. If not, it
//! is the whole with most claims fixed, and `sat` carries over.

use super::clauses::{ClauseId, Clauses};
use super::search::Search;
use crate::base::Exhausted;
use crate::base::budget::Meter;
use crate::smt::{Sort, Term, Terms};

/// The most claims and clauses in a query that the solver gets whole.
pub const LARGEST_WHOLE: usize = 5000;

/// What the solver is asked.
pub struct Query {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    pub is_whole: bool,
}

impl Query {
    /// The whole query if it has at most `largest_whole` claims and clauses, else the search's slice.
    pub fn new(search: &mut Search, largest_whole: usize, meter: &mut Meter) -> Result<Query, Exhausted> {
        let is_whole = expand_all(&mut search.clauses, largest_whole, meter)?;
        let clauses = &search.clauses;
        let chosen: Vec<ClauseId> =
            if is_whole { (0..clauses.count()).collect() } else { search.deciding_clauses() };
        let mut values: Vec<Option<Term>> = vec![None; clauses.claims().len()];
        if !is_whole && search.failed_root.is_none() {
            values.fill(Some(Term::FALSE));
            for claim in chosen.iter().filter_map(|clause| search.relied_on(*clause)) {
                values[claim] =
                    clauses.of_claim(claim).is_some_and(|own| own.is_empty()).then_some(Term::TRUE);
            }
        }

        let mut terms = Terms::default();
        let mut assertions = Vec::new();
        for clause in chosen {
            meter.step()?;
            let mut value = |claim| {
                let (node, type_name) = clauses.subject(claim);
                *values[claim]
                    .get_or_insert_with(|| terms.constant(&format!("n{node}_{type_name}"), Sort::Bool))
            };
            let premise = clauses.cause(clause).map_or(Term::TRUE, |(premise, _)| value(premise));
            let alternatives: Vec<Term> =
                clauses.alternatives(clause).iter().map(|claim| value(*claim)).collect();
            let denied = terms.not(premise);
            assertions.push(terms.or([denied].into_iter().chain(alternatives)));
        }
        assertions.retain(|assertion| *assertion != Term::TRUE);
        Ok(Query { terms, assertions, is_whole })
    }
}

/// Expands every claim, unless that makes more than `most` claims and clauses.
fn expand_all(clauses: &mut Clauses, most: usize, meter: &mut Meter) -> Result<bool, Exhausted> {
    let mut next = 0;
    while clauses.claims().len() + clauses.count() <= most {
        if !clauses.claims().contains(&next) {
            return Ok(true);
        }
        clauses.expand(next, meter)?;
        next += 1;
    }
    Ok(false)
}
