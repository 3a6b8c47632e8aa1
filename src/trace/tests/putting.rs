//! `put` and `drop` against a model that keeps the present graph in plain maps.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use crate::base::Number;
use crate::graph::{History, Moment, Value};
use crate::trace::read_text;

#[derive(Default)]
struct Node {
    values: BTreeMap<String, i64>,
    /// The targets of its edges, each with whether the edge has been born.
    targets: BTreeMap<String, bool>,
    /// Its `for`, and when that is up.
    lease: Option<(i64, i64)>,
}

type Picture = BTreeMap<String, (BTreeMap<String, i64>, BTreeSet<String>)>;

#[test]
fn random_puts_give_the_graph_of_the_model_at_every_time() {
    for seed in 0..300 {
        let (mut random, mut nodes) = (fastrand::Rng::with_seed(seed), BTreeMap::<String, Node>::new());
        let (mut trace, mut pictures) = (String::new(), Vec::new());
        for time in 0..25 {
            trace += &format!("{}\n", json!({ "time": time }));
            for _ in 0..random.usize(..4) {
                trace += &format!("{}\n", random_change(time, &mut nodes, &mut random));
                settle(&mut nodes);
            }
            nodes.retain(|_, node| node.lease.is_none_or(|(_, end)| end > time));
            settle(&mut nodes);
            let of_node = |node: &Node| {
                (node.values.clone(), node.targets.iter().filter(|it| *it.1).map(|it| it.0.clone()).collect())
            };
            pictures.push(nodes.iter().map(|(id, node)| (id.clone(), of_node(node))).collect::<Picture>());
        }
        let history = read_text("t", &trace).unwrap();
        for (time, expected) in pictures.iter().enumerate() {
            assert_eq!(&picture(&history, Moment(time as u32)), expected, "at {time} of\n{trace}");
        }
    }
}

/// Makes a change to the model, and gives it as JSON.
fn random_change(
    time: i64,
    nodes: &mut BTreeMap<String, Node>,
    random: &mut fastrand::Rng,
) -> serde_json::Value {
    let id = random.char('a'..='d').to_string();
    let values: BTreeMap<_, _> = (0..random.usize(..3))
        .map(|_| (random.char('x'..='z').to_string(), Some(random.i64(0..3)).filter(|it| *it > 0)))
        .collect();
    let op = ["drop", "set", "put", "put", "put"][random.usize(..5)];
    if op == "drop" || op == "set" && !nodes.contains_key(&id) {
        nodes.remove(&id);
        return json!({"time": time, "op": "drop", "id": id});
    }
    let mut change = json!({"time": time, "op": op, "id": id, "type": "N", "attrs": values});
    let node = nodes.entry(id).or_default();
    if op == "put" {
        if random.bool() {
            change["replace"] = true.into();
            node.values.clear();
        }
        if random.bool() {
            let targets: Vec<_> =
                (0..random.usize(..4)).map(|_| random.char('a'..='d').to_string()).collect();
            change["edges"] = json!({ "e": targets });
            node.targets = targets.into_iter().map(|target| (target, false)).collect();
        }
        let length = (random.usize(..4) == 0).then(|| random.i64(1..5));
        change["for"] = json!(length);
        node.lease = length.or(node.lease.map(|it| it.0)).map(|length| (length, time + length));
    }
    for (key, value) in values {
        match value {
            Some(value) => node.values.insert(key, value),
            None => node.values.remove(&key),
        };
    }
    change
}

/// Edges die with their targets, and those that wait are born with them.
fn settle(nodes: &mut BTreeMap<String, Node>) {
    let alive: BTreeSet<_> = nodes.keys().cloned().collect();
    for node in nodes.values_mut() {
        node.targets
            .retain(|target, is_born| !std::mem::replace(is_born, alive.contains(target)) || *is_born);
    }
}

fn picture(history: &History, now: Moment) -> Picture {
    let (mut picture, id_of) = (Picture::new(), |it| history.ids.get(history.element(it).id).to_owned());
    for id in history.element_ids() {
        let element = history.element(id);
        if element.created > now || element.deleted.is_some_and(|deleted| deleted <= now) {
            continue;
        }
        if let Some((from, to)) = element.ends {
            assert!(picture.get_mut(&id_of(from)).unwrap().1.insert(id_of(to)), "parallel edges");
            continue;
        }
        let (values, _) = picture.entry(id_of(id)).or_default();
        for assignment in history.assignments_of(id).iter().filter(|it| it.moment <= now) {
            let key = history.symbols.text(assignment.key).to_owned();
            match &history.value_of(assignment) {
                Some(Value::Number(number)) => values.insert(key, Number::to_i128(number).unwrap() as i64),
                _ => values.remove(&key),
            };
        }
    }
    picture
}
