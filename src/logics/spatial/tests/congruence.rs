//! Congruence against a search through all bijections.

use fastrand::Rng;

use super::session;
use crate::graph::Symbol;
use crate::logics::spatial::Settings;
use crate::logics::spatial::congruence::are_congruent;
use crate::logics::spatial::graph::{Edge, Graph, Value};

fn decide(left: &[Edge], right: &[Edge]) -> bool {
    let [left, right]: [Graph; 2] = [left, right].map(|edges| edges.iter().copied().collect());
    are_congruent(&left, &right, &mut session(&Settings::default())).unwrap()
}

fn edge(source: u32, target: u32) -> Edge {
    [Symbol(0).into(), Value::fresh(source), Value::fresh(target)]
}

fn rename(edges: &[Edge], order: &[u32]) -> Vec<Edge> {
    let image = |value: Value| {
        (0..)
            .zip(order)
            .find(|(from, _)| Value::fresh(*from) == value)
            .map_or(value, |(_, to)| Value::fresh(*to))
    };
    let mut renamed: Vec<Edge> = edges.iter().map(|edge| edge.map(image)).collect();
    renamed.sort();
    renamed
}

#[test]
fn agrees_with_trying_every_bijection() {
    let digits = |code: u32| [code % 4, code / 4 % 4, code / 16 % 4, code / 64];
    let orders: Vec<[u32; 4]> =
        (0..256).map(digits).filter(|order| (0..4).all(|node| order.contains(&node))).collect();
    let mut random = Rng::with_seed(1);
    let mut congruent = 0;
    for _ in 0..600 {
        let left: Vec<Edge> =
            (0..random.usize(2..7)).map(|_| edge(random.u32(..4), random.u32(..4))).collect();
        let left =
            [left, vec![[Symbol(1).into(), Symbol(2).into(), Value::fresh(0)]; random.usize(..2)]].concat();
        let mut right = rename(&left, &orders[random.usize(..orders.len())]);
        // Exchanging two targets keeps all degrees.
        let other = random.usize(..right.len());
        (right[0][2], right[other][2]) = (right[other][2], right[0][2]);
        right.sort();
        let expected = orders.iter().any(|order| rename(&left, order) == right);
        assert_eq!(decide(&left, &right), expected, "{left:?} {right:?}");
        congruent += usize::from(expected);
    }
    assert!((100..500).contains(&congruent), "{congruent}");
}

#[test]
fn tells_apart_regular_graphs_that_colours_alone_cannot() {
    let circulant = |jump: u32| -> Vec<Edge> {
        (0..12).flat_map(|node| [1, jump].map(|by| edge(node, (node + by) % 12))).collect()
    };
    let mut order: Vec<u32> = (0..12).collect();
    Rng::with_seed(2).shuffle(&mut order);
    assert!(decide(&circulant(3), &rename(&circulant(3), &order)));
    assert!(!decide(&circulant(3), &rename(&circulant(4), &order)));
}
