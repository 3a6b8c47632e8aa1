//! Reachability on a symbolic subgraph, without unfolding.
//!
//! A flow or a route shows that a goal is reached, and a cut that none is. Under a `forall`, denying
//! the opposite certificate adds no alternation of quantifiers.

use super::crossings::{Crossing, Crossings, DisjointRoutes, GOAL, START};
use super::{Encoder, Subgraph};
use crate::logics::spatial::decide::reach::Journey;
use crate::logics::spatial::graph::copies;
use crate::logics::spatial::rules::Rule;
use crate::logics::spatial::session::Attempt;
use crate::smt::{Sort, Term};

impl Encoder<'_, '_, '_> {
    /// That the subgraph has a route for the journey, or has none.
    pub(super) fn reach(&mut self, journey: &Journey, subgraph: Subgraph, truth: bool) -> Attempt<Term> {
        self.checker.session.work(journey.network.moves.len())?;
        let crossings = self.crossings(journey, subgraph);
        if crossings.moves.is_empty() {
            return Ok(Term::truth(!truth));
        }
        let denies = self.is_under_forall();
        let certificate = match truth != denies {
            true if self.blocks.is_empty() => self.free_route(&crossings)?,
            true => self.route(&crossings),
            false => self.cut(&crossings),
        };
        Ok(self.terms.signed(!denies, certificate))
    }

    /// A route under no quantifier. Flows are slow on long, thin graphs, so they get two aids: a first
    /// attempt confines the route to a few disjoint ones, and a bottleneck is pointed out to the solver.
    fn free_route(&mut self, crossings: &Crossings) -> Attempt<Term> {
        if !self.checker.session.uses(Rule::Narrowing) {
            return Ok(self.flow(crossings));
        }
        self.checker.session.work(self.width * crossings.moves.len())?;
        let DisjointRoutes { used, bottleneck } = crossings.disjoint_routes(self.width);
        self.is_narrowed |= self.may_narrow;
        let certificate = if self.may_narrow { self.route(&used) } else { self.flow(crossings) };
        let crosses_bottleneck = bottleneck.map_or(Term::TRUE, |edges| self.terms.or(edges));
        Ok(self.terms.and([crosses_bottleneck, certificate]))
    }

    fn crossings(&mut self, Journey { network, start, goals }: &Journey, subgraph: Subgraph) -> Crossings {
        let mut numbers = vec![None; network.names.len()];
        numbers[*start] = Some(START);
        goals.iter().for_each(|goal| numbers[*goal] = Some(GOAL));
        let bits = self.bits(subgraph);
        let mut present = Vec::new();
        for step in &network.moves {
            let is_useful = step.to != *start && numbers[step.from] != Some(GOAL);
            let copies = &bits[copies(self.graph.edges(), step.edge)];
            present.push(if is_useful { self.terms.or(copies.iter().copied()) } else { Term::FALSE });
        }
        let usable = |position: usize| present[position] != Term::FALSE;
        let (ahead, behind) = (network.search(&[*start], true, usable), network.search(goals, false, usable));
        let mut crossings = Crossings { nodes: 2, moves: Vec::new() };
        for (step, present) in network.moves.iter().zip(&present) {
            if *present != Term::FALSE && ahead.reaches(step.from) && behind.reaches(step.to) {
                let [from, to] = [step.from, step.to].map(|node| {
                    *numbers[node].get_or_insert_with(|| {
                        crossings.nodes += 1;
                        crossings.nodes - 1
                    })
                });
                let bits = &bits[copies(self.graph.edges(), step.edge)];
                let copies = bits.iter().filter(|bit| **bit != Term::FALSE).count();
                crossings.moves.push(Crossing { from, to, present: *present, copies });
            }
        }
        crossings
    }

    /// One unit leaves the start, and only a goal lets out less than it takes in. Equations at the nodes
    /// would do as well, but are slower.
    fn flow(&mut self, crossings: &Crossings) -> Term {
        let (terms, mut rules) = (&mut self.terms, Vec::new());
        let (zero, one) = (terms.real(0), terms.real(1));
        let (mut leaving, mut entering) =
            (vec![Vec::new(); crossings.nodes], vec![Vec::new(); crossings.nodes]);
        entering[START].push(one);
        for &Crossing { from, to, present, .. } in &crossings.moves {
            let flow = terms.constant("flow", Sort::Real);
            let is_dry = terms.at_most(flow, zero);
            rules.extend([terms.at_most(zero, flow), terms.or([present, is_dry])]);
            leaving[from].push(flow);
            entering[to].push(flow);
        }
        for node in (0..crossings.nodes).filter(|node| *node != GOAL) {
            let [out, into] =
                [&leaving, &entering].map(|flows| terms.sum(Sort::Real, flows[node].iter().copied()));
            rules.push(terms.at_most(into, out));
        }
        terms.and(rules)
    }

    /// A set of nodes that has the start and no goal, and that no edge of the subgraph leaves.
    fn cut(&mut self, crossings: &Crossings) -> Term {
        let mut inside = vec![Term::TRUE, Term::FALSE];
        inside.extend((2..crossings.nodes).map(|_| self.new_bit("inside")));
        let mut rules = Vec::new();
        for &Crossing { from, to, present, .. } in &crossings.moves {
            let leaves = self.terms.and([inside[from], present]);
            rules.push(self.terms.implies(leaves, inside[to]));
        }
        self.terms.and(rules)
    }

    /// A set of moves that leaves the start and each node that it enters, and enters none twice.
    fn route(&mut self, crossings: &Crossings) -> Term {
        let (mut leaving, mut entered) =
            (vec![Vec::new(); crossings.nodes], vec![Term::FALSE; crossings.nodes]);
        entered[START] = Term::TRUE;
        let mut rules = Vec::new();
        for &Crossing { from, to, present, .. } in &crossings.moves {
            let taken = self.new_bit("route");
            let again = self.terms.and([taken, entered[to]]);
            rules.extend([self.terms.implies(taken, present), self.terms.not(again)]);
            entered[to] = self.terms.or([entered[to], taken]);
            leaving[from].push(taken);
        }
        for node in (0..crossings.nodes).filter(|node| *node != GOAL) {
            let left = self.terms.or(leaving[node].iter().copied());
            rules.push(self.terms.implies(entered[node], left));
        }
        self.terms.and(rules)
    }
}
