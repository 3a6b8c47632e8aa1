//! Whether some trace meets a list of demands, and that question as the formulas of a bounded model.

use std::rc::Rc;
use std::time::Duration;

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
    pub reads_keys: bool,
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
        let reads_keys = reductions.iter().any(|reduction| reduction.keys > 0);
        Question { search, demands, range: None, types, reads_keys }
    }

    /// The goals of all its demands.
    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        self.demands.iter().flat_map(|demand| &demand.goals)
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

    /// A trace that meets the demands under some assumptions. The direct evaluator has replayed it.
    pub fn find(&mut self, assumptions: &[Term], budget: &Budget) -> Result<Option<Draft>, Reason> {
        if !self.solver.is_satisfiable(self.encoder.terms(), assumptions, budget)? {
            return Ok(None);
        }
        let (question, solver, budget) =
            (self.question, &mut *self.solver.solver, &self.question.search.budget);
        let mut draft = Draft::read(solver, &self.encoder, question)?;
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

    /// After [`Attempt::find`] has found nothing: the assumptions that are to blame. It tries to clear each of
    /// them in turn, for `time` at most.
    pub fn blamed(
        &mut self,
        assumptions: &[Term],
        time: Duration,
        budget: &Budget,
    ) -> Result<Vec<Term>, Reason> {
        let (solver, terms) = (&mut self.solver.solver, &self.encoder.vocabulary.terms);
        let mut core = if assumptions.is_empty() { Vec::new() } else { solver.core(terms)? };
        for suspect in assumptions {
            let others: Vec<Term> = core.iter().copied().filter(|other| other != suspect).collect();
            if others.len() < core.len()
                && solver.check(terms, &others, &budget.at_most(time))? == Answer::Unsat
            {
                core = others;
            }
        }
        Ok(core)
    }
}
