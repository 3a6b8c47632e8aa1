//! A bound on an objective from the tasks that share a machine.
//!
//! Any set of them takes its least head, then the sum of its lengths, then its least tail, where a head is
//! the longest path from the objective's earlier point to a task, and a tail that from the task to the later
//! point. A search that is told so stops as soon as it reaches the bound.

use std::cmp::Reverse;

use super::distances::Distances;
use super::linear::{Difference, Linear};
use super::reduction::Reduction;
use super::signed::{Shape, Signed};
use crate::base::{Budget, Exhausted};

/// A difference that bounds `term` from below. It follows from `roots`, which must include the ontology.
pub fn implied_bound(
    reduction: &Reduction,
    roots: &[Signed],
    term: &Linear,
    budget: &Budget,
) -> Result<Option<Difference>, Exhausted> {
    let Some((plus, minus)) = term.ends().filter(|_| !reduction.machines.is_empty()) else { return Ok(None) };
    let mut distances = Distances::new(reduction.unknowns);
    for conjunct in roots.iter().flat_map(|root| reduction.formulas.conjuncts(*root)) {
        if let Shape::Difference(difference) = reduction.formulas.shape(conjunct) {
            distances.add(difference, 0);
        }
    }
    if distances.settle(&mut budget.meter())?.is_some() {
        return Ok(None);
    }
    let mut best = None;
    for machine in &reduction.machines {
        let mut tasks = Vec::new();
        for (task, length) in machine {
            budget.check()?;
            let paths = distances.least(task.start, minus).zip(distances.least(plus, task.end));
            tasks.extend(paths.map(|(head, tail)| (head, *length, tail)));
        }
        tasks.sort_unstable_by_key(|(_, _, tail)| Reverse(*tail));
        for (least_head, ..) in &tasks {
            let mut load = 0;
            for (_, length, tail) in tasks.iter().filter(|(head, ..)| head >= least_head) {
                load += length;
                best = best.max(Some(least_head + load + tail));
            }
        }
    }
    Ok(best.map(|bound| Difference { plus, minus, bound }))
}
