//! Turns a graph with history and a condition into SMT terms.
//!
//! There are three translations. Two take a whole condition, and leave it to the solver to choose elements
//! and times: `translate` keeps its nesting, and `rows` turns it into definitions that walk lists. The third
//! takes a residual, of which only times and unknown values are left. The encodings
//! differ in which they use, and in how they stand for elements and for times; each says so in a small file
//! under `encodings`. What is true of the graph is kept apart from the condition, as the axioms of a [`World`].

mod bounded_model;
mod bounds;
mod cited;
mod encodings;
mod functions;
mod open;
mod recorded;
mod regions;
mod rows;
mod rules;
mod sorts;
#[cfg(test)]
mod tests;
mod timing;
mod translate;
mod vocabulary;
mod world;

pub use bounded_model::{BoundedModel, Dimension, ModelTypes, Scope, Signature};
pub use cited::{Citation, Cited, Event};
pub use encodings::{ENCODINGS, Elements, Encoding, Times, ground, qf, uf, uf_guards, uf_plain};
pub use open::{Axioms, OpenWorld};
pub use recorded::Recorded;
pub use rows::{Definitions, Doubts, Proposal};
pub use rules::{Rule, Rules};
pub use vocabulary::Vocabulary;
pub use world::World;

use crate::base::{Budget, Exhausted, Reason};
use crate::condition::Reduction;
use crate::plan::{Plan, Slice};
use crate::smt::{Term, Terms};
use crate::solver::Tuning;
use sorts::Sorts;

/// No machine declares the constants of more elements than this in a millisecond, and proves anything of them.
const ELEMENTS_PER_MILLISECOND: u128 = 100;

/// Builds the formulas of one problem, which share their symbols and axioms.
pub struct Encoder<W> {
    pub vocabulary: Vocabulary,
    pub world: W,
    encoding: &'static Encoding,
    rules: Rules,
    sorts: Sorts,
    symbols: rows::Symbols,
    /// The axioms of the formulas over rows, until they are taken.
    pub definitions: Definitions,
    has_rows: bool,
    /// Whether some formula has a quantifier over the reals that is universal in effect.
    has_real_quantifiers: bool,
}

/// What a formula is to say.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    pub reduction: &'a Reduction,
    /// The reduction's plan; `None` if the solver is to find the history.
    pub plan: Option<&'a Plan<'a>>,
    pub slice: &'a Slice<'a>,
    /// Whether the slice is claimed to be true, or false.
    pub truth: bool,
}

impl<'a> Claim<'a> {
    /// That a slice of a recorded history is true, or false.
    pub fn new(plan: &'a Plan<'a>, slice: &'a Slice<'a>, truth: bool) -> Self {
        Claim { reduction: plan.reduction, plan: Some(plan), slice, truth }
    }
}

impl<'a> Encoder<Recorded<'a>> {
    /// An encoder for a recorded history.
    pub fn for_history(
        indexed: &'a crate::plan::IndexedHistory<'a>,
        encoding: &'static Encoding,
        rules: Rules,
    ) -> Self {
        let world = Recorded::new(indexed, encoding.elements == Elements::Expanded);
        Encoder::new(Vocabulary::default(), world, encoding, rules)
    }
}

impl<W: World> Encoder<W> {
    /// An encoder that applies those of `rules` that the encoding has.
    pub fn new(vocabulary: Vocabulary, world: W, encoding: &'static Encoding, rules: Rules) -> Encoder<W> {
        let rules = rules.within(encoding.rules);
        let sorts = Sorts::new(encoding.elements == Elements::Enumerations, rules);
        let (symbols, definitions) = Default::default();
        Encoder {
            vocabulary,
            world,
            encoding,
            rules,
            sorts,
            symbols,
            definitions,
            has_rows: false,
            has_real_quantifiers: false,
        }
    }

    /// Its encoding, or `uf-guards` if that is the form in which `uf` has written the formulas so far.
    pub fn form(&self) -> &'static Encoding {
        let lacks_rows = self.encoding.rules.has(Rule::Rows) && !self.has_rows;
        if lacks_rows { &uf_guards::ENCODING } else { self.encoding }
    }

    /// The arena of its terms.
    pub fn terms(&mut self) -> &mut Terms {
        &mut self.vocabulary.terms
    }

    /// The formula of a claim. It may be asserted or joined by `and` and `or`, but never negated:
    /// ask for the opposite claim instead.
    pub fn encode(&mut self, claim: Claim, budget: &Budget) -> Result<Term, Reason> {
        if let Some(reason) = claim.plan.and_then(|plan| self.encoding.refusal(plan)) {
            return Err(reason);
        }
        if let Some(plan) = claim.plan.filter(|_| !self.encoding.takes_residuals()) {
            has_time_for(plan, budget)?;
            if self.encoding.writes_rows(self.rules, plan) && claim.slice.focus.is_none() {
                let truth = rows::truth(self, plan, claim.slice.root, budget)?;
                return Ok(self.terms().signed(claim.truth, truth));
            }
        }
        self.sorts.work_within(budget);
        let formula = translate::translate(self, claim, budget)?;
        Ok(self.sorts.is_complete().map(|()| formula)?)
    }

    /// The formulas over rows that prove or refute a proposal.
    pub fn doubts(&mut self, plan: &Plan, proposal: &Proposal, budget: &Budget) -> Result<Doubts, Reason> {
        has_time_for(plan, budget)?;
        rows::doubts(self, plan, proposal, budget)
    }

    /// The axioms that the formulas so far need, and that no earlier call has returned.
    pub fn axioms(&mut self) -> Vec<Term> {
        let Definitions { telling, routine } = std::mem::take(&mut self.definitions);
        [self.sorts.take_axioms(), self.vocabulary.take_axioms(), telling, routine].concat()
    }

    /// How to set up a solver for the formulas so far. Only with `needs_models` must it be able to say `sat`.
    pub fn tuning(&self, needs_models: bool) -> Tuning {
        match self.encoding.elements {
            _ if self.has_rows => Tuning::Definitions,
            Elements::Expanded if self.has_real_quantifiers => Tuning::Alternating,
            Elements::Expanded => Tuning::Incremental,
            _ if self.rules.has(Rule::Guards) && !self.has_real_quantifiers && !needs_models => {
                if self.sorts.has_points() { Tuning::TriggersAndBounds } else { Tuning::Triggers }
            }
            _ if self.has_real_quantifiers => Tuning::Quantified,
            _ => Tuning::FiniteModels,
        }
    }
}

/// Fails if there are too many elements for the time. Declaring them is one step, which no limit can stop.
fn has_time_for(plan: &Plan, budget: &Budget) -> Result<(), Exhausted> {
    let most = budget.remaining().as_millis().max(1_000) * ELEMENTS_PER_MILLISECOND;
    if plan.history().elements.len() as u128 > most { Err(Exhausted::Time) } else { Ok(()) }
}
