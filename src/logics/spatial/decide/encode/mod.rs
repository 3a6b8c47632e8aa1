//! The SMT encoding. A subgraph is a Boolean term for each copy of an edge.
//!
//! Negations are pushed inward, so every term stands in a positive position. Equal subformulas can
//! therefore share a term, with the constants in it, and a quantifier can join one of its kind further out.

mod crossings;
mod reach;
mod split;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Checker;
use crate::logics::spatial::analysis::Size;
use crate::logics::spatial::assignments::Assignments;
use crate::logics::spatial::environment::Values;
use crate::logics::spatial::graph::{Edge, Graph, Kind, copies};
use crate::logics::spatial::index::Part;
use crate::logics::spatial::program::{Call, Formula, FormulaId, Variable};
use crate::logics::spatial::rules::Rule;
use crate::logics::spatial::session::Attempt;
use crate::logics::spatial::subgraphs::subgraphs;
use crate::smt::{Sort, Term, Terms};

/// Asks the solver for a split of `part` whose pieces satisfy the operands.
///
/// A narrowed formula implies the exact one, so its model is a split. Anything else proves nothing.
pub fn solve(checker: &mut Checker, operands: &[FormulaId], part: &Part) -> Attempt<Option<Vec<Part>>> {
    let graph = checker.index.extract(part);
    let mut query = Query::new(checker, operands, part, &graph, true)?;
    let mut model = None;
    if query.is_narrowed {
        model = checker.session.solve_briefly(&query.terms, query.formula, &query.pieces);
        if model.is_none() {
            query = Query::new(checker, operands, part, &graph, false)?;
        }
    }
    if model.is_none() {
        model = checker.session.solve(&query.terms, query.formula, &query.pieces)?;
    }
    let chosen = |bits: &[bool]| {
        Part::Only(graph.edges().iter().zip(bits).filter(|(_, bit)| **bit).map(|(edge, _)| *edge).collect())
    };
    Ok(model.map(|bits| bits.chunks(graph.size()).map(chosen).collect()))
}

/// The formula that says that a graph splits.
struct Query {
    terms: Terms,
    formula: Term,
    /// For each operand in turn, whether each edge is in its piece.
    pieces: Vec<Term>,
    is_narrowed: bool,
}

impl Query {
    fn new(
        checker: &mut Checker,
        operands: &[FormulaId],
        part: &Part,
        graph: &Graph,
        may_narrow: bool,
    ) -> Attempt<Query> {
        let mut encoder = Encoder {
            width: operands.iter().filter(|operand| !checker.analysis.is_true(**operand)).count().max(2),
            checker,
            part,
            graph,
            may_narrow,
            is_narrowed: false,
            terms: Terms::default(),
            bit_lists: Vec::new(),
            list_numbers: FxHashMap::default(),
            blocks: Vec::new(),
            opened: 0,
            levels: FxHashMap::default(),
            encoded: FxHashMap::default(),
        };
        let whole = encoder.subgraph(vec![Term::TRUE; graph.size()], graph.size())?;
        let (formula, pieces) = encoder.divide(operands, whole, true)?;
        let pieces = pieces.iter().flat_map(|piece| encoder.bits(*piece).to_vec()).collect();
        Ok(Query { terms: encoder.terms, formula, pieces, is_narrowed: encoder.is_narrowed })
    }
}

struct Encoder<'e, 'a, 's> {
    checker: &'e mut Checker<'a, 's>,
    /// The graph that is split, as a part and on its own.
    part: &'e Part,
    graph: &'e Graph,
    /// How many routes are likely to compete for edges.
    width: usize,
    /// Whether routes may be confined to a few of the edges, and whether one was.
    may_narrow: bool,
    is_narrowed: bool,
    terms: Terms,
    bit_lists: Vec<Rc<[Term]>>,
    list_numbers: FxHashMap<Rc<[Term]>, usize>,
    /// The quantifiers around the present term, innermost last, and how many there have been.
    blocks: Vec<Block>,
    opened: usize,
    /// By definition, how often the recursions that are being unfolded may still call themselves.
    levels: FxHashMap<usize, usize>,
    encoded: FxHashMap<Occurrence, Term>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Subgraph {
    /// An index into `bit_lists`.
    bits: usize,
    /// A formula's term need only be right if at most this many bits are set.
    capacity: usize,
}

struct Block {
    number: usize,
    is_universal: bool,
    variables: Vec<Term>,
}

/// All that a formula's term depends on.
#[derive(PartialEq, Eq, Hash)]
struct Occurrence {
    formula: FormulaId,
    truth: bool,
    subgraph: Subgraph,
    block: Option<usize>,
    values: Values,
    levels: SmallVec<[Option<usize>; 1]>,
}

impl Encoder<'_, '_, '_> {
    /// The term that says that `formula` has the value `truth` on `subgraph`.
    fn encode(&mut self, formula: FormulaId, subgraph: Subgraph, truth: bool) -> Attempt<Term> {
        let analysis = self.checker.analysis;
        let facts = analysis.facts(formula);
        if facts.ignores_graph {
            return Ok(Term::truth(self.checker.holds(formula, &Part::nil())? == truth));
        }
        let cannot_be = |value: &bool| facts.size(*value).least > subgraph.capacity;
        if self.checker.session.uses(Rule::Bounds)
            && let Some(excluded) = [true, false].into_iter().find(cannot_be)
        {
            return Ok(Term::truth(excluded != truth));
        }
        let occurrence = Occurrence {
            formula,
            truth,
            subgraph,
            block: self.blocks.last().map(|block| block.number),
            values: self.checker.environment.values(&facts.free),
            levels: analysis
                .unsettled(formula)
                .map(|definition| self.levels.get(&definition).copied())
                .collect(),
        };
        if let Some(term) = self.encoded.get(&occurrence) {
            return Ok(*term);
        }
        self.checker.session.enter()?;
        let term = match analysis.program.formula(formula) {
            Formula::Truth(_) | Formula::Equal(..) => unreachable!("these ignore the graph"),
            Formula::Nil => self.is_exactly(&[], subgraph, truth)?,
            Formula::Edge(atoms) => {
                self.is_exactly(&[atoms.map(|atom| self.checker.environment.value(atom))], subgraph, truth)?
            }
            Formula::Not(body) => self.encode(*body, subgraph, !truth)?,
            Formula::And(operands) => {
                self.junction(truth, operands.iter().map(|id| (*id, subgraph, truth)))?
            }
            Formula::Or(operands) => {
                self.junction(!truth, operands.iter().map(|id| (*id, subgraph, truth)))?
            }
            Formula::Iff(left, right) => {
                let mut case = |value| {
                    self.junction(true, [(*left, subgraph, value), (*right, subgraph, value == truth)])
                };
                let cases = [case(true)?, case(false)?];
                self.terms.or(cases)
            }
            Formula::Compose(operands) => {
                self.compose(&analysis.program.flatten(operands), subgraph, truth)?
            }
            Formula::Exists(variables, body) => self.expand(variables, *body, true, subgraph, truth)?,
            Formula::Forall(variables, body) => self.expand(variables, *body, false, subgraph, truth)?,
            Formula::Call(call) => {
                let parameters = &analysis.program.definitions[call.definition].parameters;
                let saved = self.checker.environment.pass(parameters, &call.arguments);
                let term = self.call(formula, call, subgraph, truth)?;
                self.checker.environment.restore(parameters, &saved);
                term
            }
        };
        self.checker.session.leave();
        self.encoded.insert(occurrence, term);
        Ok(term)
    }

    /// The conjunction or disjunction of some encodings. It stops at one that settles it.
    fn junction(
        &mut self,
        is_conjunction: bool,
        operands: impl IntoIterator<Item = (FormulaId, Subgraph, bool)>,
    ) -> Attempt<Term> {
        let mut terms = Vec::new();
        for (formula, subgraph, truth) in operands {
            terms.push(self.encode(formula, subgraph, truth)?);
            if terms.last() == Some(&Term::truth(!is_conjunction)) {
                break;
            }
        }
        Ok(self.join(is_conjunction, terms))
    }

    fn join(&mut self, is_conjunction: bool, terms: impl IntoIterator<Item = Term>) -> Term {
        if is_conjunction { self.terms.and(terms) } else { self.terms.or(terms) }
    }

    /// A quantifier over names or labels, which one assignment settles by giving `body` the value `decisive`.
    fn expand(
        &mut self,
        variables: &[Variable],
        body: FormulaId,
        decisive: bool,
        subgraph: Subgraph,
        truth: bool,
    ) -> Attempt<Term> {
        let quantifier = self.checker.quantifier(variables, body, decisive, self.part);
        let mut assignments = Assignments::start(quantifier, self.checker.environment);
        let mut cases = Vec::new();
        while cases.last() != Some(&Term::truth(decisive == truth))
            && assignments.advance(self.checker.environment, self.checker.session)?
        {
            cases.push(self.encode(body, subgraph, truth)?);
        }
        assignments.finish(self.checker.environment);
        Ok(self.join(decisive != truth, cases))
    }

    /// Recursion unfolds from `false`. One that spends edges ends when the capacity is used up.
    fn call(&mut self, formula: FormulaId, call: &Call, subgraph: Subgraph, truth: bool) -> Attempt<Term> {
        let analysis = self.checker.analysis;
        let body = analysis.program.definitions[call.definition].body;
        if let Some(reachability) = self.checker.reachability(call) {
            return match self.checker.journey(call.definition, reachability)? {
                Ok(journey) => self.reach(&journey, subgraph, truth),
                Err(holds) => Ok(Term::truth(holds == truth)),
            };
        }
        let shape = &analysis.shapes[call.definition];
        let unfolds_well = !shape.splits_freely && (shape.spends_edges || shape.keeps_graph);
        let is_closed = analysis.facts(formula).open.is_empty();
        if !unfolds_well && is_closed && self.checker.tabulates(self.graph.size()) {
            return self.tabulated(formula, call, subgraph, truth);
        }
        if shape.spends_edges {
            return self.encode(body, subgraph, truth);
        }
        let outer = self.levels.get(&call.definition).copied();
        let levels = outer.filter(|_| call.is_recursive).unwrap_or_else(|| self.exact_levels(call, subgraph));
        if levels == 0 {
            return Ok(Term::truth(!truth));
        }
        self.levels.insert(call.definition, levels - 1);
        let term = self.encode(body, subgraph, truth)?;
        match outer {
            Some(outer) => self.levels.insert(call.definition, outer),
            None => self.levels.remove(&call.definition),
        };
        Ok(term)
    }

    /// That the subgraph is one of those on which a call has the value `truth`.
    fn tabulated(
        &mut self,
        formula: FormulaId,
        call: &Call,
        subgraph: Subgraph,
        truth: bool,
    ) -> Attempt<Term> {
        let mut cases = Vec::new();
        for candidate in subgraphs(self.graph, Size { least: 0, most: subgraph.capacity }) {
            if self.checker.call(formula, call, &Part::only(candidate.edges()))? == truth {
                cases.push(self.is_exactly(candidate.edges(), subgraph, true)?);
            }
        }
        Ok(self.terms.or(cases))
    }

    /// Once the smaller graphs are settled, each level settles a further tuple of arguments or all are.
    fn exact_levels(&self, call: &Call, subgraph: Subgraph) -> usize {
        let Checker { analysis, index, .. } = &*self.checker;
        let (definition, shape) =
            (&analysis.program.definitions[call.definition], &analysis.shapes[call.definition]);
        let values = |kind: Kind| {
            let mut known = index.values(self.part, kind);
            known.extend(&analysis.program.constants[kind as usize]);
            let free = &analysis.facts(definition.body).free;
            let of_kind =
                free.iter().filter(|variable| analysis.program.declaration(**variable).kind == kind);
            known.extend(of_kind.filter_map(|variable| self.checker.environment.get(*variable)));
            known.sort_unstable();
            known.dedup();
            known.len() + shape.changing.len()
        };
        let sizes = if shape.keeps_graph { 1 } else { subgraph.capacity + 1 };
        let kinds =
            shape.changing.iter().map(|at| analysis.program.declaration(definition.parameters[*at]).kind);
        kinds.map(values).fold(sizes, usize::saturating_mul)
    }

    /// That the subgraph is, or is not, these edges and no others.
    fn is_exactly(&mut self, edges: &[Edge], subgraph: Subgraph, truth: bool) -> Attempt<Term> {
        if edges.iter().any(|edge| copies(self.graph.edges(), *edge).is_empty()) {
            return Ok(Term::truth(!truth));
        }
        self.checker.session.work(self.graph.size())?;
        let mut rest = self.bits(subgraph).to_vec();
        let present = self.take(edges, &mut rest);
        let more = self.terms.or(rest);
        let no_more = self.terms.not(more);
        let exactly = self.terms.and([present, no_more]);
        Ok(self.terms.signed(truth, exactly))
    }

    /// Clears the first set bit among the copies of each edge, and says whether all had one.
    fn take(&mut self, edges: &[Edge], bits: &mut [Term]) -> Term {
        let mut present = Vec::new();
        for edge in edges {
            let mut earlier = Term::FALSE;
            for bit in &mut bits[copies(self.graph.edges(), *edge)] {
                (*bit, earlier) = (self.terms.and([*bit, earlier]), self.terms.or([*bit, earlier]));
            }
            present.push(earlier);
        }
        self.terms.and(present)
    }

    /// Builds a term within a quantifier over the bits that it makes. An existential one that is under no
    /// universal one is left out, and its bits are constants.
    fn quantified(
        &mut self,
        is_universal: bool,
        build: impl FnOnce(&mut Self) -> Attempt<Term>,
    ) -> Attempt<Term> {
        if self.is_under_forall() == is_universal {
            return build(self);
        }
        self.opened += 1;
        self.blocks.push(Block { number: self.opened, is_universal, variables: Vec::new() });
        let body = build(self)?;
        let variables = self.blocks.pop().map(|block| block.variables).unwrap_or_default();
        Ok(if is_universal {
            self.terms.forall(&variables, body)
        } else {
            self.terms.exists(&variables, body)
        })
    }

    /// Whether the innermost quantifier is universal.
    fn is_under_forall(&self) -> bool {
        self.blocks.last().is_some_and(|block| block.is_universal)
    }

    fn new_bit(&mut self, hint: &str) -> Term {
        let Some(block) = self.blocks.last_mut() else { return self.terms.constant(hint, Sort::Bool) };
        let bit = self.terms.variable(hint, Sort::Bool);
        block.variables.push(bit);
        bit
    }

    fn subgraph(&mut self, bits: Vec<Term>, capacity: usize) -> Attempt<Subgraph> {
        self.checker.session.work(bits.len())?;
        let capacity = capacity.min(bits.iter().filter(|bit| **bit != Term::FALSE).count());
        let bits = *self.list_numbers.entry(bits.into()).or_insert_with_key(|bits| {
            self.bit_lists.push(bits.clone());
            self.bit_lists.len() - 1
        });
        Ok(Subgraph { bits, capacity })
    }

    fn bits(&self, subgraph: Subgraph) -> Rc<[Term]> {
        self.bit_lists[subgraph.bits].clone()
    }
}
