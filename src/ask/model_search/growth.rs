//! The search that grows only the types that are short.
//!
//! It starts with one node of each type that a pattern names, and room for one edge wherever a pattern could
//! match one. If no trace fits, it asks which types are to blame: the demands cannot be met even if all other
//! types had further elements that do whatever is needed. Every trace has more of one of those, so they grow.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use super::inquiry::{Method, Progress};
use super::question::Attempt;
use super::{Question, signatures};
use crate::base::{Budget, Number, Reason};
use crate::encode::{BoundedModel, Encoder, Scope, ground};
use crate::smt::{Sort, Term};

/// It gives up on a scope with more slots than this, or more changes to one attribute.
const MOST_SLOTS: usize = 2_000;
const MOST_CHANGES: usize = 16;

/// Parallel edges are seldom needed, so one more counts as much as this many nodes.
const EDGE_WEIGHT: usize = 3;

/// The least time for finding out whether one type is to blame.
const BLAMING: Duration = Duration::from_millis(200);

/// A search with its present scope.
pub struct Growth {
    scope: Scope,
}

/// A kind (0 for nodes, 1 for edges), and a position among its types.
type TypeId = (usize, usize);

impl Growth {
    /// A search for traces whose attributes change, or for those whose attributes do not.
    pub fn new(question: &Question, has_changes: bool) -> Growth {
        let [nodes, edges] = &question.types.signatures;
        let named = signatures::named_types(question.goals().map(|goal| &goal.reduction));
        let nodes = nodes.iter().map(|one| usize::from(named.contains(&one.name))).collect();
        Growth { scope: Scope { counts: [nodes, vec![1; edges.len()]], changes: has_changes.into() } }
    }

    fn all_types(&self) -> Vec<TypeId> {
        (0..2)
            .flat_map(|kind| (0..self.scope.counts[kind].len()).map(move |position| (kind, position)))
            .collect()
    }

    fn weight(&self, (kind, position): TypeId) -> usize {
        self.scope.counts[kind][position] * [1, EDGE_WEIGHT][kind]
    }

    /// Grows the smallest of some types, and the number of changes if that is no greater. False if nothing can grow.
    fn grow(&mut self, mut short: Vec<TypeId>, max_elements: usize) -> bool {
        short.retain(|(kind, position)| self.scope.counts[*kind][*position] < max_elements);
        let changes = Some(self.scope.changes).filter(|changes| (1..MOST_CHANGES).contains(changes));
        let Some(least) = short.iter().map(|one| self.weight(*one)).chain(changes).min() else {
            return false;
        };
        short.retain(|one| self.weight(*one) == least);
        for (kind, position) in short {
            let count = &mut self.scope.counts[kind][position];
            *count += 1 + *count / 4;
        }
        self.scope.changes += usize::from(changes == Some(least));
        true
    }
}

impl Method for Growth {
    fn step(&mut self, question: &Question, turn: &Budget) -> Result<Progress, Reason> {
        if self.scope.slots(&question.types) > MOST_SLOTS {
            return Ok(Progress::Done);
        }
        let (max_elements, started) = (question.search.max_elements, Instant::now());
        let mut attempt = question.attempt(&ground::ENCODING, turn, |vocabulary, types| {
            BoundedModel::of_scope(vocabulary, types, &self.scope)
        })?;
        if let Some(most) = max_elements {
            let fits = has_at_most(&mut attempt, most);
            attempt.require(fits)?;
        }
        // The largest are the first to be cleared of blame.
        let mut types = self.all_types();
        types.sort_by_key(|one| Reverse(self.weight(*one)));
        let Encoder { world, vocabulary, .. } = &mut attempt.encoder;
        let suffices = |(kind, position): &TypeId| vocabulary.terms.not(world.is_short[*kind][*position]);
        let assumptions: Vec<Term> = types.iter().map(suffices).collect();
        if let Some(draft) = attempt.find(&assumptions, turn)? {
            return Ok(Progress::Trace(draft));
        }
        let blamed = attempt.blamed(&assumptions, BLAMING.max(started.elapsed()), &turn.enclosing())?;
        let short = types.into_iter().zip(assumptions).filter(|(_, assumption)| blamed.contains(assumption));
        let mut short: Vec<TypeId> = short.map(|(one, _)| one).collect();
        // Further elements add a fixed amount to a total, which is less than they could do in a trace.
        if short.is_empty() && question.has_totals() {
            short = self.all_types();
        }
        Ok(if self.grow(short, max_elements.unwrap_or(usize::MAX)) {
            Progress::Further
        } else {
            Progress::Done
        })
    }
}

fn has_at_most(attempt: &mut Attempt, elements: usize) -> Term {
    let (world, terms) = (&attempt.encoder.world, &mut attempt.encoder.vocabulary.terms);
    let [zero, one, most] = [0, 1, elements as i64].map(|number| terms.real(Number::from(number)));
    let used: Vec<Term> = world.slots.iter().map(|slot| terms.ite(slot.is_used, one, zero)).collect();
    let size = terms.sum(Sort::Real, used);
    terms.at_most(size, most)
}
