//! The definitions, as plainly as possible. This shares no code with the product.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// A graph whose labels are spelled as in files.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub root: usize,
    pub nodes: Vec<Vec<(String, usize)>>,
}

/// Types `T0`, `T1`, ...; an atom of `None` is `Data`.
#[derive(Clone, Debug)]
pub struct Schema {
    pub root: Vec<Option<usize>>,
    pub types: Vec<Type>,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub fields: BTreeMap<&'static str, Vec<Option<usize>>>,
    pub is_open: bool,
}

/// An expression. Every `rec` calls its variables `$l` and `$g`.
#[derive(Clone, Debug)]
pub enum Expression {
    Record(Vec<(&'static str, Expression)>),
    Variable(&'static str),
    Marker(usize),
    If(&'static str, Box<Expression>, Box<Expression>),
    Rec(Vec<Expression>, Box<Expression>),
}

impl Graph {
    /// Reads a graph file whose labels have no punctuation in them.
    pub fn parse(text: &str) -> Graph {
        let spaced = text.replace('{', " { ").replace('}', " } ").replace([',', '='], " ");
        // Spaces in a string are not between tokens.
        let parts = spaced.split('"').enumerate();
        let joined: Vec<String> =
            parts.map(|(at, part)| part.replace(' ', if at % 2 == 1 { "_" } else { " " })).collect();
        let joined = joined.join("\"");
        let mut tokens =
            joined.split_whitespace().filter(|token| !["root", "where"].contains(token)).peekable();
        let (mut graph, mut names) = (Graph::default(), BTreeMap::new());
        graph.root = graph.parse_node(&mut tokens, &mut names);
        while tokens.peek().is_some() {
            let named = graph.parse_node(&mut tokens, &mut names);
            let record = graph.parse_node(&mut tokens, &mut names);
            graph.nodes[named] = std::mem::take(&mut graph.nodes[record]);
        }
        graph
    }

    fn parse_node<'a>(
        &mut self,
        tokens: &mut impl Iterator<Item = &'a str>,
        names: &mut BTreeMap<&'a str, usize>,
    ) -> usize {
        let first = tokens.next().unwrap();
        if first != "{" {
            return *names.entry(first).or_insert_with(|| self.add_node());
        }
        let node = self.add_node();
        while let Some(label) = tokens.next().unwrap().strip_suffix(':') {
            let target = self.parse_node(tokens, names);
            self.nodes[node].push((label.to_owned(), target));
        }
        node
    }

    fn add_node(&mut self) -> usize {
        self.nodes.push(Vec::new());
        self.nodes.len() - 1
    }

    fn reachable(&self, from: usize, over: impl Fn(&str) -> bool) -> Vec<usize> {
        let (mut found, mut waiting) = (BTreeSet::from([from]), vec![from]);
        while let Some(node) = waiting.pop() {
            let edges =
                self.nodes[node].iter().filter(|(label, target)| over(label) && found.insert(*target));
            waiting.extend(edges.map(|(_, target)| *target));
        }
        found.into_iter().collect()
    }

    /// For each node, the edges other than `eps` that leave it or what it reaches by `eps`.
    fn outs(&self) -> Vec<BTreeSet<(&str, usize)>> {
        let out = |node| {
            let edges =
                self.reachable(node, |label| label == "eps").into_iter().flat_map(|near| &self.nodes[near]);
            edges
                .filter(|(label, _)| label != "eps")
                .map(|(label, target)| (label.as_str(), *target))
                .collect()
        };
        (0..self.nodes.len()).map(out).collect()
    }

    /// The graphs that lack one edge of this one.
    pub fn without_an_edge(&self) -> Vec<Graph> {
        let places =
            (0..self.nodes.len()).flat_map(|node| (0..self.nodes[node].len()).map(move |at| (node, at)));
        let without = |(node, at): (usize, usize)| {
            let mut graph = self.clone();
            graph.nodes[node].remove(at);
            graph
        };
        places.map(without).collect()
    }

    /// Refines one partition of the nodes of both graphs until it is stable.
    pub fn is_bisimilar(&self, other: &Graph) -> bool {
        let shift = self.nodes.len();
        let shifted = |edges: &Vec<(String, usize)>| {
            edges.iter().map(|(label, to)| (label.clone(), to + shift)).collect()
        };
        let both = Graph {
            root: 0,
            nodes: self.nodes.iter().cloned().chain(other.nodes.iter().map(shifted)).collect(),
        };
        let outs = both.outs();
        let mut classes = vec![0; outs.len()];
        loop {
            let mut numbers = BTreeMap::new();
            let class = |node: usize| {
                let view: BTreeSet<_> = outs[node].iter().map(|(label, to)| (*label, classes[*to])).collect();
                *numbers.entry(view).or_insert(node)
            };
            let finer: Vec<usize> = (0..outs.len()).map(class).collect();
            if finer == classes {
                return classes[self.root] == classes[other.root + shift];
            }
            classes = finer;
        }
    }

    /// Starts with every type at every node, and takes away those that do not fit.
    pub fn conforms(&self, schema: &Schema) -> bool {
        let outs = self.outs();
        let atoms: Vec<Option<usize>> = (0..schema.types.len()).map(Some).chain([None]).collect();
        let mut given = vec![atoms; self.nodes.len()];
        loop {
            let fits = |atom: &Option<usize>, (label, target): &(&str, usize)| match atom
                .map(|at| &schema.types[at])
            {
                None => label.starts_with('"'),
                Some(declared) => match declared.fields.get(label) {
                    Some(union) => union.iter().any(|atom| given[*target].contains(atom)),
                    None => declared.is_open,
                },
            };
            let kept = |node: usize| {
                given[node]
                    .iter()
                    .copied()
                    .filter(|atom| outs[node].iter().all(|edge| fits(atom, edge)))
                    .collect()
            };
            let fewer: Vec<Vec<_>> = (0..given.len()).map(kept).collect();
            if fewer == given {
                return schema.root.iter().any(|atom| given[self.root].contains(atom));
            }
            given = fewer;
        }
    }
}

impl Expression {
    /// The output of a program. Each evaluation of a `rec` makes its own nodes.
    pub fn apply(&self, input: &Graph) -> Graph {
        let mut graph = input.clone();
        graph.root = self.value(&mut graph, "", input.root, &[]);
        graph
    }

    fn value(&self, graph: &mut Graph, label: &str, target: usize, markers: &[usize]) -> usize {
        match self {
            Expression::Variable(_) => target,
            Expression::Marker(index) => markers[*index],
            Expression::If(tested, then, otherwise) => {
                if label == *tested { then } else { otherwise }.value(graph, label, target, markers)
            }
            Expression::Record(fields) => {
                let node = graph.add_node();
                for (field, expression) in fields {
                    let value = expression.value(graph, label, target, markers);
                    graph.nodes[node].push((if *field == "$l" { label } else { field }.to_owned(), value));
                }
                node
            }
            Expression::Rec(bodies, argument) => {
                let root = argument.value(graph, label, target, &[]);
                let nodes = graph.reachable(root, |_| true).into_iter();
                let copies: BTreeMap<usize, Vec<usize>> =
                    nodes.map(|node| (node, bodies.iter().map(|_| graph.add_node()).collect())).collect();
                for (node, own) in &copies {
                    for (label, target) in graph.nodes[*node].clone() {
                        for (index, body) in bodies.iter().enumerate() {
                            let markers = &copies[&target];
                            let value = if label == "eps" {
                                markers[index]
                            } else {
                                body.value(graph, &label, target, markers)
                            };
                            graph.nodes[own[index]].push(("eps".to_owned(), value));
                        }
                    }
                }
                copies[&root][0]
            }
        }
    }
}

fn joined(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().collect::<Vec<_>>().join(separator)
}

impl fmt::Display for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "root v{} where", self.root)?;
        self.nodes.iter().enumerate().try_for_each(|(node, edges)| {
            writeln!(
                f,
                "v{node} = {{{}}}",
                joined(edges.iter().map(|(label, to)| format!("{label}: v{to}")), ", ")
            )
        })
    }
}

impl fmt::Display for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |atom: &Option<usize>| atom.map_or("Data".to_owned(), |number| format!("T{number}"));
        let union = |atoms: &[Option<usize>]| joined(atoms.iter().map(name), " | ");
        writeln!(f, "roottype {} where", union(&self.root))?;
        self.types.iter().enumerate().try_for_each(|(number, Type { fields, is_open })| {
            let fields = fields.iter().map(|(label, atoms)| format!("{label}: {}", union(atoms)));
            writeln!(f, "T{number} = {{{}}}", joined(fields.chain(is_open.then(|| "*".to_owned())), ", "))
        })
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expression::Variable(name) => f.write_str(name),
            Expression::Marker(index) => write!(f, "&{}", index + 1),
            Expression::If(label, then, otherwise) => {
                write!(f, "if $l = {label} then {then} else {otherwise}")
            }
            Expression::Record(fields) => {
                write!(
                    f,
                    "{{{}}}",
                    joined(fields.iter().map(|(label, value)| format!("{label}: {value}")), ", ")
                )
            }
            Expression::Rec(bodies, argument) => {
                let bodies = bodies.iter().zip(1..).map(|(body, number)| format!("&{number} := {body}"));
                write!(f, r"rec(\($l, $g). {})({argument})", joined(bodies, ", "))
            }
        }
    }
}
