//! Random traces, replayed graph by graph without any history.

use std::collections::BTreeMap;

use crate::base::{Diagnostic, Literal, Number};
use crate::graph::{History, Moment};
use crate::trace::Folder;

/// Few ids, so that they are used again, and spelled so that they need quoting.
const IDS: [&str; 8] = ["a", "b", "null", "7", "a b", "`\"\\", "é\n#", ""];

/// A graph by ids.
pub type Graph = BTreeMap<String, Item>;

#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    /// How many elements were added before it.
    number: usize,
    type_name: String,
    ends: Option<(usize, usize)>,
    attributes: BTreeMap<String, Literal>,
}

#[derive(Debug)]
enum Change {
    Add(&'static str, &'static str, Option<(&'static str, &'static str)>),
    Set(&'static str, &'static str, Option<Literal>),
    Rename(&'static str, &'static str),
    Delete(&'static str),
}

/// A random history, and the graph after each of its times. The folder must refuse just what the replay does.
pub fn random_trace(seed: u64) -> (History, Vec<(Number, Graph)>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut folder, mut graph, mut added, mut graphs) = (Folder::new("random"), Graph::new(), 0, Vec::new());
    let (has_lines, mut line) = (random.bool(), 0);
    let mut time = Number::from(random.i64(-5..5));
    for _ in 0..random.usize(1..6) {
        folder.clock(time.clone()).unwrap();
        for _ in 0..random.usize(0..60) {
            line += usize::from(has_lines);
            folder.at_line(line);
            let change = random_change(&mut random);
            let is_valid = replay(&change, &mut graph, &mut added).is_some();
            assert_eq!(fold(&change, &mut folder).is_ok(), is_valid, "seed {seed}: {change:?}");
        }
        graphs.push((time.clone(), graph.clone()));
        time = &time + &Number::ratio(random.i128(1..9), random.i128(1..5));
    }
    (folder.finish().unwrap(), graphs)
}

/// The graph that a history has at a moment.
pub fn graph_at(history: &History, moment: Moment) -> Graph {
    let mut graph = Graph::new();
    for id in history.element_ids() {
        let element = history.element(id);
        if element.created > moment || element.deleted.is_some_and(|deleted| deleted <= moment) {
            continue;
        }
        let mut attributes = BTreeMap::new();
        for assignment in history.assignments_of(id).iter().filter(|it| it.moment <= moment) {
            let key = history.symbols.text(assignment.key).to_owned();
            match &history.value_of(assignment) {
                Some(value) => attributes.insert(key, history.literal(value).unwrap()),
                None => attributes.remove(&key),
            };
        }
        let ends = element.ends.map(|(from, to)| (from.0 as usize, to.0 as usize));
        let item =
            Item { number: id.0 as usize, type_name: history.type_of(id).to_owned(), ends, attributes };
        assert!(graph.insert(history.id_at(id, moment).to_owned(), item).is_none());
    }
    graph
}

fn random_change(random: &mut fastrand::Rng) -> Change {
    let [id, second, third] = [(); 3].map(|()| IDS[random.usize(..IDS.len())]);
    let values = [
        None,
        Some(Literal::Bool(random.bool())),
        Some(Literal::Text(third.to_owned())),
        Some(Literal::Number(Number::ratio(random.i128(-9..9), random.i128(1..5)))),
    ];
    match random.u8(..9) {
        0 | 1 => Change::Add(id, second, None),
        2..=4 => Change::Add(id, "edge", Some((second, third))),
        5 => Change::Set(id, second, random.choice(values).unwrap()),
        6 | 7 => Change::Rename(id, second),
        _ => Change::Delete(id),
    }
}

fn fold(change: &Change, folder: &mut Folder) -> Result<(), Diagnostic> {
    match change {
        Change::Add(id, type_name, None) => folder.add_node(id, type_name).map(drop),
        Change::Add(id, type_name, Some((from, to))) => folder.add_edge(id, type_name, from, to).map(drop),
        Change::Set(id, key, value) => folder.set(id, key, value.as_ref()),
        Change::Rename(id, to) => folder.rename(id, to),
        Change::Delete(id) => folder.delete(id),
    }
}

fn replay(change: &Change, graph: &mut Graph, added: &mut usize) -> Option<()> {
    match *change {
        Change::Add(id, ..) if graph.contains_key(id) => return None,
        Change::Add(id, type_name, ends) => {
            let node = |id: &str| graph.get(id).filter(|item| item.ends.is_none()).map(|item| item.number);
            let ends = match ends {
                Some((from, to)) => Some((node(from)?, node(to)?)),
                None => None,
            };
            let item =
                Item { number: *added, type_name: type_name.to_owned(), ends, attributes: BTreeMap::new() };
            graph.insert(id.to_owned(), item);
            *added += 1;
        }
        Change::Set(id, key, Some(ref value)) => {
            drop(graph.get_mut(id)?.attributes.insert(key.to_owned(), value.clone()))
        }
        Change::Set(id, key, None) => drop(graph.get_mut(id)?.attributes.remove(key)),
        Change::Rename(id, to) if id != to && graph.contains_key(to) => return None,
        Change::Rename(id, to) => {
            let item = graph.remove(id)?;
            graph.insert(to.to_owned(), item);
        }
        Change::Delete(id) => {
            let gone = graph.remove(id)?.number;
            graph.retain(|_, item| item.ends.is_none_or(|(from, to)| from != gone && to != gone));
        }
    }
    Some(())
}
