//! Queries and transducers. Their outputs are enumerated, and a `Checker` decides their guards.

mod outputs;
mod table;

pub use outputs::Outputs;

use super::analysis::{Analysis, Size};
use super::assignments::{Assignments, Quantifier};
use super::decide::Checker;
use super::environment::Environment;
use super::graph::{Graph, Kind, Value, difference, values_in};
use super::index::{Index, Part};
use super::program::{FormulaId, Query, Scope, Transducer, Variable};
use super::rules::Rule;
use super::session::{Attempt, Session};
use super::subgraphs::subgraphs;
use table::{Application, Table};

/// A built graph may have this many edges, or the square of the largest given graph's size.
const EDGES_ALWAYS_ALLOWED: usize = 256;

/// The set of graphs that a closed query denotes.
pub fn evaluate(analysis: &Analysis, query: &Query, session: &mut Session) -> Attempt<Outputs> {
    let largest = analysis.program.graphs.iter().map(Graph::size).max().unwrap_or(0);
    let mut evaluator = Evaluator {
        analysis,
        session,
        environment: Environment::new(&analysis.program),
        lambdas: vec![Graph::default(); analysis.program.lambdas],
        table: Table::default(),
        max_edges: largest.saturating_mul(largest).max(EDGES_ALWAYS_ALLOWED),
    };
    loop {
        let outputs = evaluator.query(query)?;
        if evaluator.table.is_settled() {
            return Ok(outputs);
        }
        while let Some(application) = evaluator.table.next_application() {
            let outputs = evaluator.unfold(application)?;
            evaluator.table.write(outputs);
        }
    }
}

struct Evaluator<'a, 's> {
    analysis: &'a Analysis,
    session: &'a mut Session<'s>,
    environment: Environment,
    /// The graph of each `lambda` variable.
    lambdas: Vec<Graph>,
    table: Table,
    max_edges: usize,
}

impl Evaluator<'_, '_> {
    fn query(&mut self, query: &Query) -> Attempt<Outputs> {
        match query {
            Query::Edge(atoms) => {
                Ok(Outputs::one([atoms.map(|atom| self.environment.value(atom))].into_iter().collect()))
            }
            Query::Graph(graph) => Ok(Outputs::one(self.analysis.program.graphs[*graph].clone())),
            Query::Bound(lambda) => Ok(Outputs::one(self.lambdas[*lambda].clone())),
            Query::Compose(operands) => self.product(operands, Evaluator::query),
            Query::Apply(transducer, argument) => {
                let inputs = self.query(argument)?;
                self.for_each_graph(inputs, |this, input| this.transduce(transducer, input))
            }
            Query::From { source, variables, condition, select } => {
                let inputs = self.query(source)?;
                self.for_each_graph(inputs, |this, input| this.select(variables, *condition, select, input))
            }
        }
    }

    fn select(
        &mut self,
        variables: &[Variable],
        condition: FormulaId,
        select: &Query,
        input: &Index,
    ) -> Attempt<Outputs> {
        let mut checker = Checker::new(self.analysis, input, &mut self.environment, self.session);
        let Some(solutions) = checker.solutions(variables, condition)? else { return Ok(Outputs::Infinite) };
        self.product(&solutions, |this, values| {
            this.environment.bind(variables, values);
            this.query(select)
        })
    }

    /// Recursive calls only read the table, so no binder is entered twice at once and none restores.
    fn transduce(&mut self, transducer: &Transducer, input: &Index) -> Attempt<Outputs> {
        self.session.enter()?;
        let outputs = match transducer {
            Transducer::Identity => Outputs::one(input.graph().clone()),
            Transducer::Guarded(guard, output) => {
                let mut checker = Checker::new(self.analysis, input, &mut self.environment, self.session);
                if checker.holds(*guard, &Part::all())? { self.query(output)? } else { Outputs::NONE }
            }
            Transducer::Compose(operands) => {
                self.compose(&operands.iter().collect::<Vec<_>>(), input.graph())?
            }
            Transducer::Then(stages) => {
                let first = self.transduce(&stages[0], input)?;
                stages[1..].iter().try_fold(first, |inputs, stage| {
                    self.for_each_graph(inputs, |this, input| this.transduce(stage, input))
                })?
            }
            Transducer::Or(cases) => self.union(cases, |this, case| this.transduce(case, input))?,
            Transducer::Exists(scope, variables, body) => self.exists(scope, variables, body, input)?,
            Transducer::Lambda(lambda, body) => {
                self.lambdas[*lambda] = input.graph().clone();
                self.transduce(body, input)?
            }
            Transducer::Call(recursion, _) => match &self.analysis.program.recursions[*recursion] {
                called if !called.is_recursive => self.transduce(&called.body, input)?,
                called => self.table.read(Application {
                    recursion: *recursion,
                    values: self.environment.values(&called.scope.variables),
                    lambdas: self.graphs_in(&called.scope),
                    input: input.graph().clone(),
                }),
            },
        };
        self.session.leave();
        Ok(outputs)
    }

    /// Evaluates the body of a recursion once.
    fn unfold(&mut self, Application { recursion, values, lambdas, input }: Application) -> Attempt<Outputs> {
        let called = &self.analysis.program.recursions[recursion];
        self.session.work(input.size())?;
        self.environment.bind(&called.scope.variables, &values);
        for (lambda, graph) in called.scope.lambdas.iter().zip(lambdas) {
            self.lambdas[*lambda] = graph;
        }
        match self.analysis.edgewise(recursion).filter(|_| self.session.uses(Rule::Edgewise)) {
            Some(each) => self.product(input.edges(), |this, edge| {
                this.transduce(each, &Index::new([*edge].into_iter().collect()))
            }),
            None => self.transduce(&called.body, &Index::new(input)),
        }
    }

    /// The operand that takes the fewest edges picks its part first.
    fn compose(&mut self, operands: &[&Transducer], input: &Graph) -> Attempt<Outputs> {
        if let [only] = operands {
            return self.transduce(only, &Index::new(input.clone()));
        }
        self.session.enter()?;
        self.session.work(operands.len())?;
        let uses_bounds = self.session.uses(Rule::Bounds);
        let size_of = |operand: &&Transducer| {
            if uses_bounds { self.analysis.accepted(operand).size } else { Size::ANY }
        };
        let (mut rest, mut sizes): (_, Vec<Size>) =
            (operands.to_vec(), operands.iter().map(size_of).collect());
        let position = (0..sizes.len()).min_by_key(|position| sizes[*position].most).unwrap_or(0);
        let (first, first_size, rest_size) =
            (rest.remove(position), sizes.remove(position), Size::sum(sizes));
        let spare = Size {
            least: input.size().saturating_sub(rest_size.most),
            most: input.size().saturating_sub(rest_size.least),
        };
        let outputs = self.union(subgraphs(input, Size::meet([first_size, spare])), |this, part| {
            this.session.work(part.size())?;
            let left = this.transduce(first, &Index::new(part.clone()))?;
            if left == Outputs::NONE {
                return Ok(left);
            }
            this.session.work(input.size())?;
            let right = this.compose(&rest, &difference(input.edges(), part.edges()).collect())?;
            Outputs::product(&[left, right], this.max_edges, this.session)
        })?;
        self.session.leave();
        Ok(outputs)
    }

    fn exists(
        &mut self,
        scope: &Scope,
        variables: &[Variable],
        body: &Transducer,
        input: &Index,
    ) -> Attempt<Outputs> {
        let program = &self.analysis.program;
        let quantifier = Quantifier {
            program,
            index: input,
            part: &Part::all(),
            variables,
            visible: &[&scope.variables, variables].concat(),
            graphs: &[&program.graphs[..], &self.graphs_in(scope)].concat(),
            need: &self.analysis.accepted(body).need,
            fresh_first: true,
        };
        let mut assignments = Assignments::start(quantifier, &mut self.environment);
        let mut outputs = Outputs::NONE;
        while outputs != Outputs::Infinite && assignments.advance(&mut self.environment, self.session)? {
            let more = self.transduce(body, input)?;
            let escapes =
                assignments.fresh_values(&self.environment).any(|(kind, fresh)| shows(&more, kind, fresh));
            outputs.unite(if escapes { Outputs::Infinite } else { more })?;
        }
        assignments.finish(&mut self.environment);
        Ok(outputs)
    }

    fn for_each_graph(
        &mut self,
        inputs: Outputs,
        mut apply: impl FnMut(&mut Self, &Index) -> Attempt<Outputs>,
    ) -> Attempt<Outputs> {
        let Outputs::Finite(inputs) = inputs else { return Ok(Outputs::Infinite) };
        self.union(inputs, |this, input| {
            this.session.work(input.size())?;
            apply(this, &Index::new(input))
        })
    }

    fn union<T>(
        &mut self,
        cases: impl IntoIterator<Item = T>,
        mut evaluate: impl FnMut(&mut Self, T) -> Attempt<Outputs>,
    ) -> Attempt<Outputs> {
        let mut outputs = Outputs::NONE;
        for case in cases {
            outputs.unite(evaluate(self, case)?)?;
            if outputs == Outputs::Infinite {
                break;
            }
        }
        Ok(outputs)
    }

    fn product<T>(
        &mut self,
        operands: &[T],
        mut evaluate: impl FnMut(&mut Self, &T) -> Attempt<Outputs>,
    ) -> Attempt<Outputs> {
        let factors = operands.iter().map(|operand| evaluate(self, operand)).collect::<Attempt<Vec<_>>>()?;
        Outputs::product(&factors, self.max_edges, self.session)
    }

    fn graphs_in(&self, scope: &Scope) -> Vec<Graph> {
        scope.lambdas.iter().map(|lambda| self.lambdas[*lambda].clone()).collect()
    }
}

fn shows(outputs: &Outputs, kind: Kind, value: Value) -> bool {
    let has_value = |graph: &Graph| values_in(graph.edges(), kind).any(|other| other == value);
    matches!(outputs, Outputs::Finite(graphs) if graphs.iter().any(has_value))
}
