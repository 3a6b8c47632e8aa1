//! Whether some trace meets a list of demands, and that question as the formulas of a bounded model.

use std::rc::Rc;

use super::demand::Goal;
use super::{Demand, Draft, Search, region, signatures};
use crate::base::{Budget, Reason};
use crate::condition::{self, Piece, Reduction};
use crate::encode::{BoundedModel, Claim, Encoder, Encoding, ModelTypes, Rule, Vocabulary};
use crate::plan::Slice;
use crate::smt::{Interval, Term};
use crate::solver::{Answer, Instantiating, Tuning};

/// Whether some trace meets all of some demands.
pub struct Question<'a> {
    pub search: &'a Search<'a>,
    pub demands: Vec<Rc<Demand>>,
    pub range: Option<Range>,
    pub types: ModelTypes,
}

/// The values to which an open parameter is confined.
#[derive(Clone, Debug)]
pub struct Range {
    /// An index into `Specification::open_parameters`.
    pub parameter: usize,
    pub values: Interval,
}

/// A question, put to the solver for one bounded model.
pub struct Attempt<'q> {
    question: &'q Question<'q>,
    solver: Instantiating,
    pub encoder: Encoder<BoundedModel<'q>>,
    /// The axioms, and the formulas of the demands.
    formulas: Vec<Term>,
}

impl<'a> Question<'a> {
    /// The question for any values of the open parameters.
    pub fn new(search: &'a Search<'a>, demands: Vec<Rc<Demand>>) -> Question<'a> {
        let goals = demands.iter().flat_map(|demand| &demand.goals);
        let reductions: Vec<&Reduction> = goals.map(|goal| &goal.reduction).collect();
        let types = signatures::model_types(search.specification.type_graph.as_ref(), &reductions);
        Question { search, demands, range: None, types }
    }

    /// The goals of all its demands.
    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        self.demands.iter().flat_map(|demand| &demand.goals)
    }

    /// Whether some demand reads an attribute.
    pub fn reads_keys(&self) -> bool {
        !self.types.keys.is_empty()
    }

    /// Whether some demand has a `count` or a `sum`.
    pub fn has_totals(&self) -> bool {
        let is_total = |piece: Piece| matches!(piece, Piece::Term(condition::Term::Total { .. }));
        self.goals().any(|goal| Piece::Condition(&goal.reduction.condition).contains(is_total))
    }

    /// The term of the parameter that has a range, if one has, and the formula that it lies in it.
    pub fn confined(&self, vocabulary: &mut Vocabulary) -> Option<(Term, Term)> {
        let (range, goal) = self.range.as_ref().zip(self.goals().next())?;
        let parameter = vocabulary.parameter(&goal.reduction.parameters, range.parameter);
        Some((parameter, range.values.contain(&mut vocabulary.terms, parameter)))
    }

    /// Encodes the demands for the bounded model that `declare` makes.
    pub fn attempt<'q>(
        &'q self,
        encoding: &'static Encoding,
        budget: &Budget,
        declare: impl FnOnce(&mut Vocabulary, &'q ModelTypes) -> BoundedModel<'q>,
    ) -> Result<Attempt<'q>, Reason> {
        let (engine, mut vocabulary) = (self.search.engine, Vocabulary::default());
        let world = declare(&mut vocabulary, &self.types);
        // Guards rest on knowing the graph.
        let mut encoder =
            Encoder::new(vocabulary, world, encoding, engine.settings.rules.without(&[Rule::Guards]));
        let mut formulas = Vec::new();
        for Goal { reduction, truth, .. } in self.goals() {
            let claim =
                Claim { reduction, plan: None, slice: &Slice::whole(&reduction.condition), truth: *truth };
            formulas.push(encoder.encode(claim, budget)?);
        }
        let is_in_range = self.confined(&mut encoder.vocabulary).map_or(Term::TRUE, |(_, formula)| formula);
        formulas.splice(..0, encoder.axioms());
        let tuning = if encoding.takes_residuals() { Tuning::Incremental } else { encoder.tuning(true) };
        let mut solver = Instantiating::start(&engine.settings.solver, tuning)?;
        formulas
            .iter()
            .chain([&is_in_range])
            .try_for_each(|formula| solver.assert(encoder.terms(), *formula))?;
        Ok(Attempt { question: self, solver, encoder, formulas })
    }
}

impl Attempt<'_> {
    /// Adds a formula.
    pub fn require(&mut self, formula: Term) -> Result<(), Reason> {
        self.formulas.push(formula);
        self.solver.assert(self.encoder.terms(), formula)
    }

    /// The slots that a model uses. Where it is short of room, they need not meet the demands.
    pub fn model(&mut self, assumptions: &[Term], budget: &Budget) -> Result<Option<Draft>, Reason> {
        let is_satisfiable = self.solver.is_satisfiable(self.encoder.terms(), assumptions, budget)?;
        is_satisfiable
            .then(|| Draft::read(&mut *self.solver.solver, &self.encoder, self.question))
            .transpose()
    }

    /// A trace that meets the demands under some assumptions. The direct evaluator has replayed it.
    pub fn find(&mut self, assumptions: &[Term], budget: &Budget) -> Result<Option<Draft>, Reason> {
        let Some(mut draft) = self.model(assumptions, budget)? else { return Ok(None) };
        let (question, solver, budget) =
            (self.question, &mut *self.solver.solver, &self.question.search.budget);
        let vocabulary = &mut self.encoder.vocabulary;
        if let Some((parameter, _)) = question.confined(vocabulary) {
            let formulas = [&self.formulas, assumptions].concat();
            draft.region = Some(region::around(solver, vocabulary, &formulas, parameter, budget)?);
        }
        match draft.missed_goal(question, budget)? {
            Some(goal) => Err(Reason::disagreement(format!(
                "the solver's trace does not do what was asked of `{}`, says the direct evaluator",
                goal.property.name
            ))),
            None => Ok(Some(draft)),
        }
    }

    /// After [`Attempt::find`] has found nothing: whether what the solver has learnt rules out other assumptions.
    /// If so, those of them that are to blame.
    pub fn core(&mut self, assumptions: &[Term], budget: &Budget) -> Result<Option<Vec<Term>>, Reason> {
        let (solver, terms) = (&mut self.solver.solver, &self.encoder.vocabulary.terms);
        Ok(match solver.check(terms, assumptions, budget)? {
            Answer::Unsat if assumptions.is_empty() => Some(Vec::new()),
            Answer::Unsat => Some(solver.core(terms)?),
            _ => None,
        })
    }
}
