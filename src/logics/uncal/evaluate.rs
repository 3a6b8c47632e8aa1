//! Evaluates a program by adding its output to the input graph.
//!
//! A function makes one copy of each node that it is called on, however often that happens. What a body
//! yields for an edge goes straight into that copy, not behind an `eps` edge. Both keep the result
//! bisimilar to the one that UnCAL defines.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::graph::{Edge, Graph, Node};
use super::label::{Alphabet, Label};
use super::print::print;
use super::program::{Expression, Function, Program};
use crate::base::Exhausted;
use crate::base::budget::Meter;

/// The output of a program, as a graph file.
pub fn run(
    program: &Program,
    input: Graph,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Result<String, Exhausted> {
    Ok(print(&apply(program, input, meter)?, alphabet))
}

/// The input with the output added, rooted at the output.
pub fn apply(program: &Program, mut graph: Graph, meter: &mut Meter) -> Result<Graph, Exhausted> {
    let roots = [graph.root];
    graph.root = apply_at(program, &mut graph, &roots, meter)?[0];
    Ok(graph)
}

/// Evaluates the program with each of `roots` as `$db`, and returns its values.
///
/// The edges that a function makes of an edge, and that leave the copy of its source, inherit its origin.
pub fn apply_at(
    program: &Program,
    graph: &mut Graph,
    roots: &[Node],
    meter: &mut Meter,
) -> Result<Vec<Node>, Exhausted> {
    let empty = graph.add_node();
    let (copies, unfilled, gathered) = Default::default();
    let mut evaluator = Evaluator { program, graph, meter, empty, copies, unfilled, gathered };
    let values = roots.iter().map(|root| evaluator.value(&program.main, Edge::new(Label::EPS, *root)));
    let values = values.collect::<Result<_, _>>()?;
    evaluator.fill_copies()?;
    Ok(values)
}

struct Evaluator<'a> {
    program: &'a Program,
    graph: &'a mut Graph,
    meter: &'a mut Meter,
    /// The value of every `{}`.
    empty: Node,
    copies: FxHashMap<(Function, Node), Node>,
    /// Function, original and copy. An original is older than its copy, so it gets its edges first.
    unfilled: VecDeque<(Function, Node, Node)>,
    /// The edges of the nodes under construction, innermost last.
    gathered: Vec<Edge>,
}

impl Evaluator<'_> {
    fn fill_copies(&mut self) -> Result<(), Exhausted> {
        while let Some((function, original, copy)) = self.unfilled.pop_front() {
            let body = self.program.body(function);
            for id in self.graph.edge_ids(original) {
                self.meter.step()?;
                let edge = self.graph.edge(id);
                if edge.label == Label::EPS {
                    let target = self.copy(function, edge.target());
                    self.gathered.push(edge.with_target(target));
                } else {
                    self.gather(body, edge, edge.origin())?;
                }
            }
            self.finish(copy, 0)?;
        }
        Ok(())
    }

    /// The node that an expression yields. The variables stand for the label and target of `bound`.
    fn value(&mut self, expression: &Expression, bound: Edge) -> Result<Node, Exhausted> {
        Ok(match branch(expression, bound.label) {
            Expression::Graph => bound.target(),
            Expression::Call(function, argument) => {
                let original = self.value(argument, bound)?;
                self.copy(*function, original)
            }
            Expression::Record(fields) if fields.is_empty() => self.empty,
            record => {
                let start = self.gathered.len();
                self.gather(record, bound, None)?;
                let node = self.graph.add_node();
                self.finish(node, start)?;
                node
            }
        })
    }

    /// Adds all that an expression yields to the innermost node under construction.
    fn gather(
        &mut self,
        expression: &Expression,
        bound: Edge,
        origin: Option<usize>,
    ) -> Result<(), Exhausted> {
        match branch(expression, bound.label) {
            Expression::Record(fields) => {
                fields.iter().try_for_each(|(label, target)| match label.unwrap_or(bound.label) {
                    Label::EPS => self.gather(target, bound, origin),
                    label => self.link(label, target, bound, origin),
                })
            }
            other => self.link(Label::EPS, other, bound, origin),
        }
    }

    fn link(
        &mut self,
        label: Label,
        target: &Expression,
        bound: Edge,
        origin: Option<usize>,
    ) -> Result<(), Exhausted> {
        let target = self.value(target, bound)?;
        self.gathered.push(Edge::new(label, target).with_origin(origin));
        self.meter.step()
    }

    fn finish(&mut self, node: Node, start: usize) -> Result<(), Exhausted> {
        if self.graph.node_count() + self.graph.edge_count() + self.gathered.len() > Graph::MAX_SIZE {
            return Err(Exhausted::Memory);
        }
        self.graph.set_edges(node, self.gathered.drain(start..));
        Ok(())
    }

    fn copy(&mut self, function: Function, original: Node) -> Node {
        *self.copies.entry((function, original)).or_insert_with(|| {
            let copy = self.graph.add_copy(original);
            self.unfilled.push_back((function, original, copy));
            copy
        })
    }
}

/// What remains of an expression once its leading `if`s are decided.
fn branch(mut expression: &Expression, label: Label) -> &Expression {
    while let Expression::Switch(cases, otherwise) = expression {
        expression = cases.get(&label).unwrap_or(otherwise);
    }
    expression
}
