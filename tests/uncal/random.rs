//! Seeded random problems against the oracle and brute force.

use fastrand::Rng;

use crate::oracle::{Expression, Graph, Schema, Type};
use crate::{conforms, result, run, validate};

/// The labels that programs and schemas mention.
const NAMES: [&str; 2] = ["a", "b"];

/// The labels of inputs.
const LABELS: [&str; 4] = ["a", "b", "z", "\"v\""];

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn graph(rng: &mut Rng) -> Graph {
    let count = rng.usize(1..=4);
    let edge = |rng: &mut Rng| {
        (pick(rng, &["a", "a", "b", "b", "z", "\"v\"", "eps", "eps"]).to_owned(), rng.usize(..count))
    };
    let nodes =
        (0..count).map(|node| (0..rng.usize(usize::from(node == 0)..=3)).map(|_| edge(rng)).collect());
    Graph { root: 0, nodes: nodes.collect() }
}

fn schema(rng: &mut Rng, most_types: usize) -> Schema {
    let count = rng.usize(1..=most_types);
    let union = |rng: &mut Rng| {
        (0..pick(rng, &[1, 1, 2])).map(|_| (rng.u8(..7) > 0).then(|| rng.usize(..count))).collect()
    };
    let declared = |rng: &mut Rng| Type {
        fields: NAMES
            .map(|label| (rng.u8(..4) > 0).then(|| (label, union(rng))))
            .into_iter()
            .flatten()
            .collect(),
        is_open: rng.u8(..4) == 0,
    };
    Schema { root: union(rng), types: (0..count).map(|_| declared(rng)).collect() }
}

fn program(rng: &mut Rng, depth: usize) -> Expression {
    if rng.u8(..5) == 0 { expression(rng, depth, false, 0) } else { recursion(rng, depth, false) }
}

fn recursion(rng: &mut Rng, depth: usize, in_body: bool) -> Expression {
    let count = rng.usize(1..=2);
    let bodies = (0..count).map(|_| expression(rng, depth - 1, true, count)).collect();
    let argument_depth = pick(rng, &[0, 0, depth - 1]);
    Expression::Rec(bodies, Box::new(expression(rng, argument_depth, in_body, 0)))
}

fn expression(rng: &mut Rng, depth: usize, in_body: bool, markers: usize) -> Expression {
    let part = |rng: &mut Rng| expression(rng, depth - 1, in_body, markers);
    match if depth == 0 { 0 } else { rng.u8(..9) } {
        0 if markers > 0 && rng.u8(..4) > 0 => Expression::Marker(rng.usize(..markers)),
        0 => Expression::Variable(if in_body { "$g" } else { "$db" }),
        1 => recursion(rng, depth, in_body),
        2..=4 if in_body => Expression::If(pick(rng, &NAMES), Box::new(part(rng)), Box::new(part(rng))),
        _ => {
            let labels = ["a", "a", "b", "eps", "eps", "\"w\"", "$l", "$l", "$l", "$l"];
            let labels = &labels[..if in_body { 10 } else { 6 }];
            Expression::Record(
                (0..pick(rng, &[0, 1, 1, 1, 2])).map(|_| (pick(rng, labels), part(rng))).collect(),
            )
        }
    }
}

/// Every graph of two nodes with up to two edges, and every tree of three edges.
fn small_graphs() -> Vec<Graph> {
    let with = |edges: &[(usize, &str, usize)]| {
        let mut nodes = vec![Vec::new(); edges.len() + 1];
        edges.iter().for_each(|(from, label, to)| nodes[*from].push((label.to_string(), *to)));
        Graph { root: 0, nodes }
    };
    let mut graphs = vec![with(&[])];
    for (first, target) in LABELS.into_iter().flat_map(|label| [(label, 0), (label, 1)]) {
        graphs.push(with(&[(0, first, target)]));
        for (second, from) in LABELS.into_iter().flat_map(|label| [(label, 0), (label, 1)]) {
            graphs.extend((0..2).map(|to| with(&[(0, first, target), (from, second, to)])));
            for (third, parent) in LABELS.into_iter().flat_map(|label| [(label, 0), (label, 1), (label, 2)]) {
                graphs.extend(
                    (target == 1 && parent >= from)
                        .then(|| with(&[(0, first, 1), (from, second, 2), (parent, third, 3)])),
                );
            }
        }
    }
    graphs
}

#[test]
fn run_is_bisimilar_to_the_definition() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (program, input) = (program(rng, 3), graph(rng));
        let printed = run(&program.to_string(), &input.to_string(), &[]).stdout;
        assert!(Graph::parse(&printed).is_bisimilar(&program.apply(&input)), "{program}\n{input}{printed}");
    }
}

#[test]
fn conforms_agrees_with_the_definition() {
    let mut conforming = 0;
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        let (graph, schema) = (graph(rng), schema(rng, 3));
        let code = conforms(&graph.to_string(), &schema.to_string(), &[]).code;
        assert_eq!(code, i32::from(!graph.conforms(&schema)), "{graph}{schema}");
        conforming += usize::from(code == 0);
    }
    assert!((16..64).contains(&conforming), "{conforming} conform");
}

/// Validates random problems under each encoding. A violation must come with a minimal counterexample, and
/// otherwise no small graph may be one.
fn check_validation(seeds: std::ops::Range<u64>, size: usize, encodings: &[&str]) {
    let (small_graphs, total, mut valid) = (small_graphs(), seeds.clone().count(), 0);
    for seed in seeds {
        let rng = &mut Rng::with_seed(seed);
        // A problem that the empty graph decides tests little.
        let empty = &small_graphs[0];
        let mut problems =
            std::iter::repeat_with(|| (program(rng, size), schema(rng, size), schema(rng, size)));
        let (program, from, to) =
            problems.find(|(program, _, to)| program.apply(empty).conforms(to)).unwrap();
        let context = format!("seed {seed}\n{program}\n{from}{to}");
        let fails = |input: &Graph| input.conforms(&from) && !program.apply(input).conforms(&to);

        let mut verdicts = Vec::new();
        for encoding in encodings {
            let options = ["--encoding", encoding, "--json"];
            let found = result(&validate(&program.to_string(), &from.to_string(), &to.to_string(), &options));
            if found["verdict"] != "holds" {
                let text = |key: &str| found[key].as_str().unwrap_or_else(|| panic!("{found} for {context}"));
                let input = Graph::parse(text("counterexample"));
                assert!(fails(&input), "{found} is no counterexample to {context}");
                assert!(!input.without_an_edge().iter().any(fails), "{found} is not minimal for {context}");
                assert!(
                    Graph::parse(text("output")).is_bisimilar(&program.apply(&input)),
                    "{found} for {context}"
                );
            }
            verdicts.push(found["verdict"] == "holds");
        }
        assert!(verdicts.iter().all(|holds| *holds == verdicts[0]), "the encodings disagree on {context}");
        if verdicts[0] {
            valid += 1;
            assert_eq!(
                small_graphs.iter().find(|input| fails(input)).map(Graph::to_string),
                None,
                "{context}"
            );
        }
    }
    assert!((total / 5..total * 4 / 5).contains(&valid), "{valid} of {total} are valid");
}

#[test]
fn both_encodings_agree_with_brute_force() {
    check_validation(0..80, 2, &["smt", "mso"]);
}

#[test]
fn smt_agrees_with_brute_force_on_problems_beyond_mona() {
    check_validation(1000..1080, 3, &["smt"]);
}
