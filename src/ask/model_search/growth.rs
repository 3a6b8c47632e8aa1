//! The search that grows only the types that are short.
//!
//! It starts with one node of each type that a pattern names, and room for one edge wherever a pattern could
//! match one. If no trace fits, it asks which dimensions of the scope are to blame: the demands cannot be met
//! even with any room in all the others. Every trace has more in one of those, so the smallest of them grow.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use super::inquiry::{Method, Progress};
use super::question::Attempt;
use super::{Question, copies, signatures};
use crate::base::{Budget, Exhausted, Number, Reason};
use crate::encode::{BoundedModel, Dimension, Scope, ground};
use crate::smt::{Sort, Term};

/// It gives up on a scope with more slots than this, or more changes to one attribute.
const MOST_SLOTS: usize = 3_000;
const MOST_CHANGES: usize = 16;

/// Room for a parallel edge, or for a node of a type that patterns seldom name, is seldom needed. It weighs this
/// many times as much as that for a node of the type that they name most.
const RARE: usize = 4;

/// Where larger totals would do, only their types grow. They may never be enough, so in one of this many
/// steps all that is to blame may grow.
const STEPS_FOR_TOTALS: usize = 8;

/// The least time for finding out whether one dimension is to blame.
const BLAMING: Duration = Duration::from_millis(200);

/// The time for reaching a large total by copying an element.
const COPYING: Duration = Duration::from_secs(2);

/// A search with its present scope.
pub struct Growth {
    scope: Scope,
    /// What a node of each type weighs.
    node_weights: Vec<usize>,
    steps: usize,
}

/// A dimension, and the assumption that the scope suffices in it.
type Suspect = (Dimension, Term);

impl Growth {
    /// A search for traces whose attributes may change, or for those whose attributes do not.
    pub fn new(question: &Question, has_changes: bool) -> Growth {
        let ([nodes, edges], keys) = (&question.types.signatures, question.types.keys.len());
        let named = signatures::named_types(question.goals().map(|goal| &goal.reduction));
        let mut scope = Scope::new();
        scope.extend(
            (0..)
                .zip(nodes)
                .map(|(position, one)| (Dimension::Nodes(position), named.contains(&&one.name).into())),
        );
        scope.extend((0..edges.len()).map(|position| (Dimension::ParallelEdges(position), 1)));
        scope.extend((0..keys).filter(|_| has_changes).map(|position| (Dimension::Changes(position), 0)));
        let mentions = || nodes.iter().map(|one| named.iter().filter(|name| ***name == one.name).count());
        let most = mentions().max().unwrap_or(0);
        let node_weights = mentions().map(|own| most.checked_div(own).map_or(RARE, |ratio| ratio.min(RARE)));
        Growth { scope, node_weights: node_weights.collect(), steps: 0 }
    }

    fn weight(&self, dimension: Dimension) -> usize {
        let each = match dimension {
            Dimension::Nodes(position) => self.node_weights[position],
            Dimension::ParallelEdges(_) => RARE,
            Dimension::Changes(_) => 1,
        };
        self.scope[&dimension] * each
    }

    /// Grows the smallest of some dimensions. False if none of them can grow.
    fn grow(&mut self, mut short: Vec<Dimension>, max_elements: Option<usize>) -> bool {
        short.retain(|dimension| match dimension {
            Dimension::Changes(_) => self.scope[dimension] < MOST_CHANGES,
            _ => max_elements.is_none_or(|most| self.scope[dimension] < most),
        });
        let least = short.iter().map(|dimension| self.weight(*dimension)).min();
        short.retain(|dimension| Some(self.weight(*dimension)) == least);
        for dimension in short {
            self.scope.entry(dimension).and_modify(|count| *count += 1 + *count / 4);
        }
        least.is_some()
    }
}

impl Method for Growth {
    fn step(&mut self, question: &Question, turn: &Budget) -> Result<Progress, Reason> {
        if question.types.slots(&self.scope) > MOST_SLOTS {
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
        let Some(shortages) = attempt.encoder.world.shortages.clone() else { return Ok(Progress::Done) };
        let suffices = |(dimension, is_short)| (dimension, attempt.encoder.terms().not(is_short));
        let mut suspects: Vec<Suspect> = shortages.is_short.into_iter().map(suffices).collect();
        if let Some(draft) = attempt.find(&assumptions(&suspects, &[]), turn)? {
            return Ok(Progress::Trace(draft));
        }

        self.steps += 1;
        let time = BLAMING.max(started.elapsed());
        let probe = || turn.enclosing().at_most(time);
        let may_focus = question.has_totals() && !self.steps.is_multiple_of(STEPS_FOR_TOTALS);
        let totals_may_do = may_focus && attempt.core(&[shortages.only_in_totals], &probe())?.is_none();
        let focus = Vec::from_iter(totals_may_do.then_some(shortages.only_in_totals));
        if totals_may_do && self.steps.is_power_of_two() {
            let share = turn.enclosing().at_most(COPYING);
            match attempt.model(&focus, &share).and_then(|seed| copies::search(seed, question, &share)) {
                Ok(Some(draft)) => return Ok(Progress::Trace(draft)),
                Ok(None) | Err(Reason::Limit(Exhausted::Time)) => {}
                Err(reason) => return Err(reason),
            }
        }
        // The largest are the first to be cleared.
        suspects.sort_by_key(|(dimension, _)| Reverse(self.weight(*dimension)));
        for (cleared, _) in suspects.clone() {
            let others: Vec<Suspect> =
                suspects.iter().copied().filter(|(other, _)| *other != cleared).collect();
            if others.len() < suspects.len()
                && let Some(core) = attempt.core(&assumptions(&others, &focus), &probe())?
            {
                suspects = others.into_iter().filter(|(_, assumption)| core.contains(assumption)).collect();
            }
        }
        let mut short: Vec<Dimension> = suspects.into_iter().map(|(dimension, _)| dimension).collect();
        // More room could do more than the formulas pretend: a total could vary with time, and a change could
        // move a window or a frozen value.
        if short.is_empty() {
            short.extend(
                self.scope.keys().filter(|one| question.has_totals() || matches!(one, Dimension::Changes(_))),
            );
        }
        Ok(if self.grow(short, max_elements) { Progress::Further } else { Progress::Done })
    }
}

fn assumptions(suspects: &[Suspect], further: &[Term]) -> Vec<Term> {
    suspects.iter().map(|(_, assumption)| assumption).chain(further).copied().collect()
}

fn has_at_most(attempt: &mut Attempt, elements: usize) -> Term {
    let (world, terms) = (&attempt.encoder.world, &mut attempt.encoder.vocabulary.terms);
    let [zero, one, most] = [0, 1, elements as i64].map(|number| terms.real(Number::from(number)));
    let used: Vec<Term> = world.slots.iter().map(|slot| terms.ite(slot.is_used, one, zero)).collect();
    let size = terms.sum(Sort::Real, used);
    terms.at_most(size, most)
}
