//! Turns a graph with history and a condition into SMT terms.
//!
//! All encodings share one translation. They differ in how they stand for elements and for times, which
//! each states in a small file under `encodings`. What is true of the graph is kept apart from the
//! condition, as the axioms of a [`World`].

mod encodings;
mod imagined;
mod recorded;
mod regions;
mod rules;
mod sorts;
mod translate;
mod vocabulary;
mod world;

pub use encodings::{ENCODINGS, Elements, Encoding, Times, ground, qf, uf};
pub use imagined::{Imagined, Signature};
pub use recorded::Recorded;
pub use rules::{Rule, Rules};
pub use vocabulary::Vocabulary;
pub use world::World;

use crate::base::{Budget, Reason};
use crate::condition::Reduction;
use crate::plan::{Expansion, Prepared, Slice};
use crate::smt::{Term, Terms};
use crate::solver::Tuning;
use sorts::Sorts;

/// Builds the formulas of one problem, which share their symbols and axioms.
pub struct Encoder<W> {
    pub vocabulary: Vocabulary,
    pub world: W,
    encoding: &'static Encoding,
    rules: Rules,
    sorts: Sorts,
    /// Whether some formula has a quantifier over the reals that is universal in effect.
    has_real_quantifiers: bool,
}

/// What a formula is to say.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    pub reduction: &'a Reduction,
    /// The reduction in its scene; `None` in an imagined world.
    pub prepared: Option<&'a Prepared<'a>>,
    pub slice: &'a Slice<'a>,
    /// The slice's candidates, for an encoding that expands them. Without, it tries all elements.
    pub expansion: Option<&'a Expansion>,
    /// Whether the slice is claimed to be true, or false.
    pub truth: bool,
}

impl<'a> Claim<'a> {
    /// That a slice of a recorded history is true, or false.
    pub fn new(
        prepared: &'a Prepared<'a>,
        slice: &'a Slice<'a>,
        expansion: Option<&'a Expansion>,
        truth: bool,
    ) -> Self {
        Claim { reduction: prepared.reduction, prepared: Some(prepared), slice, expansion, truth }
    }
}

impl<'a> Encoder<Recorded<'a>> {
    /// An encoder for a recorded history.
    pub fn for_scene(scene: &'a crate::plan::Scene<'a>, encoding: &'static Encoding, rules: Rules) -> Self {
        let world = Recorded::new(scene, encoding.elements == Elements::Expanded);
        Encoder::new(Vocabulary::default(), world, encoding, rules)
    }
}

impl<W: World> Encoder<W> {
    /// An encoder that applies those of `rules` that the encoding has.
    pub fn new(vocabulary: Vocabulary, world: W, encoding: &'static Encoding, rules: Rules) -> Encoder<W> {
        let rules = rules.within(encoding.rules);
        let sorts = Sorts::new(encoding.elements == Elements::Enumerations, rules);
        Encoder { vocabulary, world, encoding, rules, sorts, has_real_quantifiers: false }
    }

    /// The arena of its terms.
    pub fn terms(&mut self) -> &mut Terms {
        &mut self.vocabulary.terms
    }

    /// The formula of a claim. It may be asserted or joined by `and` and `or`, but never negated:
    /// ask for the opposite claim instead.
    pub fn encode(&mut self, claim: Claim, budget: &Budget) -> Result<Term, Reason> {
        if let Some(reason) = claim.prepared.and_then(|prepared| self.encoding.refusal(prepared)) {
            return Err(reason);
        }
        translate::translate(self, claim, budget)
    }

    /// The axioms that the formulas so far need, and that no earlier call has returned.
    pub fn axioms(&mut self) -> Vec<Term> {
        [self.sorts.take_axioms(), self.vocabulary.take_axioms()].concat()
    }

    /// How to set up a solver for the formulas so far. Only with `needs_models` must it be able to say `sat`.
    pub fn tuning(&self, needs_models: bool) -> Tuning {
        match self.encoding.elements {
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
