//! The semantics word for word, as the tests' oracle. It uses no analysis, rule or solver.
//!
//! Quantifiers range over a fixed universe with as many fresh values as a test has variables in scope.
//! A formula denotes a set of subgraphs, each a bit mask over the edges.

use std::collections::{BTreeMap, BTreeSet};

use super::generate::MAX_SCOPE;
use crate::logics::spatial::graph::{Edge, Graph, Kind, Value, values_in};
use crate::logics::spatial::program::{Atom, Formula, FormulaId, Program, Query, Transducer, Variable};

/// Bit `s` says whether the subgraph with the mask `s` is a member.
type Subgraphs = u64;

type Relation = BTreeMap<Vec<Value>, Subgraphs>;

pub type Graphs = BTreeSet<Graph>;

const MAX_EDGES: usize = 6;

pub struct Literal<'a> {
    program: &'a Program,
    universes: [BTreeSet<Value>; 2],
    values: Vec<Value>,
    lambdas: Vec<Graph>,
    /// The present approximation of each recursion in a formula.
    relations: Vec<Relation>,
    /// The closed definitions whose relations are final on the present graph.
    solved: BTreeSet<usize>,
    /// How many of the first definitions are closed, so that their fixed points can be kept.
    closed: usize,
}

impl<'a> Literal<'a> {
    pub fn new(program: &'a Program, closed: usize) -> Literal<'a> {
        Literal {
            program,
            universes: [Kind::Name, Kind::Label].map(|kind| universe(program, kind)),
            values: vec![Value::fresh(0); program.variables.len()],
            lambdas: vec![Graph::default(); program.lambdas],
            relations: vec![Relation::new(); program.definitions.len()],
            solved: BTreeSet::new(),
            closed,
        }
    }

    pub fn bind(&mut self, variables: &[Variable], values: &[Value]) {
        variables.iter().zip(values).for_each(|(variable, value)| self.values[variable.0 as usize] = *value);
    }

    pub fn holds(&mut self, formula: FormulaId, graph: &Graph) -> bool {
        self.solved.clear();
        self.denotation(formula, graph.edges()) >> ((1 << graph.size()) - 1) & 1 == 1
    }

    pub fn solutions(
        &mut self,
        variables: &[Variable],
        formula: FormulaId,
        graph: &Graph,
    ) -> Vec<Vec<Value>> {
        self.solved.clear();
        let mut tuples = self.tuples(variables);
        tuples.retain(|tuple| {
            self.bind(variables, tuple);
            self.denotation(formula, graph.edges()) >> ((1 << graph.size()) - 1) & 1 == 1
        });
        tuples
    }

    /// The graphs of a query, or `None` if it passes through one that is too large.
    pub fn query(&mut self, query: &Query) -> Option<Graphs> {
        let mut graphs = Graphs::new();
        match query {
            Query::Edge(atoms) => graphs.extend([Graph::from_iter([atoms.map(|atom| self.value(atom))])]),
            Query::Graph(graph) => graphs.extend([self.program.graphs[*graph].clone()]),
            Query::Bound(lambda) => graphs.extend([self.lambdas[*lambda].clone()]),
            Query::Compose(operands) => graphs = product(operands.iter().map(|operand| self.query(operand)))?,
            Query::Apply(transducer, argument) => {
                for input in self.query(argument)? {
                    graphs.extend(self.transduce(transducer, &input, 0)?);
                }
            }
            Query::From { source, variables, condition, select } => {
                for input in self.query(source)? {
                    graphs.extend(product(self.solutions(variables, *condition, &input).iter().map(
                        |tuple| {
                            self.bind(variables, tuple);
                            self.query(select)
                        },
                    ))?);
                }
            }
        }
        Some(graphs)
    }

    /// Recursions unfold `fuel` more times, which is exact for those that spend an edge at each call.
    fn transduce(&mut self, transducer: &Transducer, input: &Graph, fuel: usize) -> Option<Graphs> {
        let mut graphs = Graphs::new();
        match transducer {
            Transducer::Identity => graphs.extend([input.clone()]),
            Transducer::Guarded(guard, output) if self.holds(*guard, input) => graphs = self.query(output)?,
            Transducer::Guarded(..) => {}
            Transducer::Compose(operands) => graphs = self.compose(operands, input, fuel)?,
            Transducer::Then(stages) => {
                graphs.insert(input.clone());
                for stage in stages {
                    for input in std::mem::take(&mut graphs) {
                        graphs.extend(self.transduce(stage, &input, fuel)?);
                    }
                }
            }
            Transducer::Or(cases) => {
                for case in cases {
                    graphs.extend(self.transduce(case, input, fuel)?);
                }
            }
            Transducer::Exists(_, variables, body) => {
                for tuple in self.tuples(variables) {
                    self.bind(variables, &tuple);
                    graphs.extend(self.transduce(body, input, fuel)?);
                }
            }
            Transducer::Lambda(lambda, body) => {
                self.lambdas[*lambda] = input.clone();
                graphs = self.transduce(body, input, fuel)?;
            }
            Transducer::Call(recursion, is_recursive) => {
                if let Some(fuel) = if *is_recursive { fuel.checked_sub(1) } else { Some(input.size()) } {
                    graphs = self.transduce(&self.program.recursions[*recursion].body, input, fuel)?;
                }
            }
        }
        Some(graphs)
    }

    fn compose(&mut self, operands: &[Transducer], input: &Graph, fuel: usize) -> Option<Graphs> {
        if let [only] = operands {
            return self.transduce(only, input, fuel);
        }
        let mut graphs = Graphs::new();
        for mask in 0..1 << input.size() {
            let left = self.transduce(&operands[0], &select(input.edges(), mask), fuel)?;
            if !left.is_empty() {
                graphs.extend(product([
                    Some(left),
                    self.compose(&operands[1..], &select(input.edges(), !mask), fuel),
                ])?);
            }
        }
        Some(graphs)
    }

    fn denotation(&mut self, formula: FormulaId, edges: &[Edge]) -> Subgraphs {
        let all = u64::MAX >> (64 - (1 << edges.len()));
        match self.program.formula(formula) {
            Formula::Truth(truth) => all * u64::from(*truth),
            Formula::Nil => 1,
            Formula::Edge(atoms) => {
                let edge = atoms.map(|atom| self.value(atom));
                (0..edges.len()).filter(|at| edges[*at] == edge).map(|at| 1 << (1 << at)).sum()
            }
            Formula::Equal(left, right) => all * u64::from(self.value(*left) == self.value(*right)),
            Formula::Not(body) => all & !self.denotation(*body, edges),
            Formula::And(operands) => {
                operands.iter().fold(all, |set, operand| set & self.denotation(*operand, edges))
            }
            Formula::Or(operands) => {
                operands.iter().fold(0, |set, operand| set | self.denotation(*operand, edges))
            }
            Formula::Iff(left, right) => {
                all & !(self.denotation(*left, edges) ^ self.denotation(*right, edges))
            }
            Formula::Compose(operands) => {
                operands.iter().fold(1, |set, operand| disjoint_unions(set, self.denotation(*operand, edges)))
            }
            Formula::Exists(variables, body) => {
                self.relation(variables, *body, edges).values().fold(0, |a, b| a | b)
            }
            Formula::Forall(variables, body) => {
                self.relation(variables, *body, edges).values().fold(all, |a, b| a & b)
            }
            Formula::Call(call) => {
                let arguments: Vec<Value> = call.arguments.iter().map(|atom| self.value(*atom)).collect();
                if !call.is_recursive && !self.solved.contains(&call.definition) {
                    self.iterate(call.definition, edges);
                }
                self.relations[call.definition].get(&arguments).copied().unwrap_or(0)
            }
        }
    }

    /// Kleene iteration from the empty relation.
    fn iterate(&mut self, index: usize, edges: &[Edge]) {
        let definition = &self.program.definitions[index];
        self.relations[index].clear();
        loop {
            let next = self.relation(&definition.parameters, definition.body, edges);
            if std::mem::replace(&mut self.relations[index], next) == self.relations[index] {
                break;
            }
        }
        if index < self.closed {
            self.solved.insert(index);
        }
    }

    fn relation(&mut self, variables: &[Variable], body: FormulaId, edges: &[Edge]) -> Relation {
        let tuples = self.tuples(variables).into_iter();
        tuples
            .map(|tuple| {
                self.bind(variables, &tuple);
                (tuple, self.denotation(body, edges))
            })
            .collect()
    }

    fn tuples(&self, variables: &[Variable]) -> Vec<Vec<Value>> {
        variables.iter().fold(vec![Vec::new()], |tuples, variable| {
            let universe = &self.universes[self.program.declaration(*variable).kind as usize];
            tuples
                .iter()
                .flat_map(|tuple| universe.iter().map(|value| [&tuple[..], &[*value]].concat()))
                .collect()
        })
    }

    fn value(&self, atom: Atom) -> Value {
        match atom {
            Atom::Constant(value) => value,
            Atom::Variable(variable) => self.values[variable.0 as usize],
        }
    }
}

fn universe(program: &Program, kind: Kind) -> BTreeSet<Value> {
    let in_graphs = program.graphs.iter().flat_map(|graph| values_in(graph.edges(), kind));
    let fresh = (0..MAX_SCOPE as u32).map(Value::fresh);
    in_graphs.chain(program.constants[kind as usize].iter().copied()).chain(fresh).collect()
}

fn disjoint_unions(left: Subgraphs, right: Subgraphs) -> Subgraphs {
    let members = |set: Subgraphs| (0..64 - set.leading_zeros()).filter(move |mask| set >> mask & 1 == 1);
    let unions = members(left)
        .flat_map(|one| members(right).filter(move |other| one & other == 0).map(move |other| one | other));
    unions.fold(0, |set, mask| set | 1 << mask)
}

fn select(edges: &[Edge], mask: usize) -> Graph {
    (0..edges.len()).filter(|at| mask >> at & 1 == 1).map(|at| edges[at]).collect()
}

fn product(factors: impl IntoIterator<Item = Option<Graphs>>) -> Option<Graphs> {
    factors.into_iter().try_fold(Graphs::from([Graph::default()]), |sums, factor| {
        let factor = factor?;
        let sum = |left: &Graph, right: &Graph| -> Graph {
            left.edges().iter().chain(right.edges()).copied().collect()
        };
        let sums: Graphs = sums.iter().flat_map(|left| factor.iter().map(|right| sum(left, right))).collect();
        (sums.len() <= 200 && sums.iter().all(|sum| sum.size() <= MAX_EDGES)).then_some(sums)
    })
}
