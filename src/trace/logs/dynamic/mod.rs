//! Graphs whose nodes, edges and values state when they are present: GEXF and GraphML.
//!
//! Both are read into a [`Graph`], which is then folded.

pub mod gexf;
pub mod graphml;
mod lives;
mod spells;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::base::Diagnostic;
use crate::graph::{ElementId, Symbol, Value};
use crate::trace::reading::Reading;
use crate::trace::xml::Tag;
use lives::{FOR_EVER, Spell, Stretch, Timeline, intersection};

#[derive(Default)]
struct Graph {
    /// The times that the graph as a whole states.
    span: Vec<Spell>,
    nodes: Vec<Item>,
    edges: Vec<Item>,
    /// Where the items of earlier slices are, unless the present slice has listed them again.
    earlier: FxHashMap<Identity, usize>,
}

/// The id, type and ends, by which an item is known in the next slice.
type Identity = (String, Option<String>, Option<(String, String)>);

/// A node or an edge.
#[derive(Clone)]
struct Item {
    id: String,
    /// `None` for the usual `Node` or `edge`.
    type_name: Option<String>,
    ends: Option<(String, String)>,
    spells: Vec<Spell>,
    /// Where several hold at once, the last counts.
    values: Vec<(Symbol, Value, Vec<Spell>)>,
    line: usize,
}

/// One stretch in the life of an item, which is one element.
struct Life<'a> {
    item: &'a Item,
    id: String,
    stretch: Stretch,
    /// For an edge, the lives of its ends.
    ends: Option<(usize, usize)>,
}

/// What happens to a life, in the order in which it is folded.
enum Happening {
    Death,
    Birth,
    Set(Symbol, Option<Value>),
}

/// The id of a `node` or an `edge` tag, and the ends of an edge, which both formats spell alike.
fn identify(tag: &Tag, file: &str) -> Result<(String, Option<(String, String)>), Diagnostic> {
    let need = |key| tag.need(key, file).map(str::to_owned);
    if tag.name() == "node" {
        return Ok((need("id")?, None));
    }
    let (from, to) = (need("source")?, need("target")?);
    Ok((need("id").unwrap_or_else(|_| format!("{from}->{to}")), Some((from, to))))
}

/// The type that an attribute with one of these names gives, if it never changes.
fn stated_type<'a>(
    values: &[(Symbol, Value, Vec<Spell>)],
    names: &[&str],
    reading: &'a Reading,
) -> Option<&'a str> {
    let symbols = &reading.folder.so_far().symbols;
    let is_named = |key: &Symbol| names.iter().any(|name| symbols.text(*key).eq_ignore_ascii_case(name));
    values.iter().rev().find_map(|(key, value, spells)| match value {
        Value::Text(name) if spells.is_empty() && is_named(key) => Some(symbols.text(*name)),
        _ => None,
    })
}

impl Item {
    fn identity(&self) -> Identity {
        (self.id.clone(), self.type_name.clone(), self.ends.clone())
    }

    /// Bounds its life and its values by the slice that lists it.
    fn confine(&mut self, slice: &Spell) {
        for spells in self.values.iter_mut().map(|value| &mut value.2).chain([&mut self.spells]) {
            *spells = match spells.is_empty() {
                true => vec![slice.clone()],
                false => spells.iter().map(|spell| spell.within(slice)).collect(),
            };
        }
    }
}

impl Graph {
    /// Lets the items that follow go on with those listed so far.
    fn begin_slice(&mut self) {
        let items = self.nodes.iter().enumerate().chain(self.edges.iter().enumerate());
        self.earlier = items.map(|(position, item)| (item.identity(), position)).collect();
    }

    fn push(&mut self, item: Item) {
        let items = if item.ends.is_some() { &mut self.edges } else { &mut self.nodes };
        match if self.earlier.is_empty() { None } else { self.earlier.remove(&item.identity()) } {
            Some(position) => {
                items[position].spells.extend(item.spells);
                items[position].values.extend(item.values);
            }
            None => items.push(item),
        }
    }

    fn fold(&self, reading: &mut Reading) -> Result<(), Diagnostic> {
        let items = self.nodes.iter().chain(&self.edges);
        let spells = items.flat_map(|item| item.values.iter().flat_map(|value| &value.2).chain(&item.spells));
        let timeline = Timeline::of(spells.chain(&self.span));
        let lives = self.lives(&timeline, reading)?;
        let mut schedule = Vec::new();
        for (index, life) in lives.iter().enumerate() {
            let (start, end) = life.stretch;
            schedule.push((start, 1, index, Happening::Birth));
            schedule
                .extend(life.changes(&timeline).into_iter().map(|(time, change)| (time, 1, index, change)));
            // Deaths come first, and free their ids, unless a birth at the same time needs the element.
            let is_needed = start == end || life.ends.is_none();
            schedule.extend((end != FOR_EVER).then_some((
                end,
                if is_needed { 2 } else { 0 },
                index,
                Happening::Death,
            )));
        }
        schedule.sort_by_key(|(time, phase, ..)| (*time, *phase));
        let (mut schedule, mut elements) = (schedule.into_iter().peekable(), vec![ElementId(0); lives.len()]);
        for (position, time) in timeline.0.into_iter().enumerate() {
            reading.folder.clock(time)?;
            while let Some((_, _, index, happening)) = schedule.next_if(|(time, ..)| *time == position) {
                let life = &lives[index];
                reading.folder.at_line(life.item.line);
                match happening {
                    Happening::Death => reading.folder.remove(elements[index]),
                    Happening::Set(key, value) => reading.folder.assign(elements[index], key, value),
                    Happening::Birth => {
                        let ends = life.ends.map(|(from, to)| (elements[from], elements[to]));
                        let usual_type = if ends.is_some() { "edge" } else { "Node" };
                        let type_name = life.item.type_name.as_deref().unwrap_or(usual_type);
                        elements[index] = reading.add_uniquely(&life.id, type_name, ends, [])?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The lives of all nodes, and then those of all edges, which lie within their ends'.
    fn lives(&self, timeline: &Timeline, reading: &mut Reading) -> Result<Vec<Life<'_>>, Diagnostic> {
        let (mut lives, mut by_id) = (Vec::new(), FxHashMap::default());
        for item in &self.nodes {
            reading.folder.at_line(item.line);
            let stretches = timeline.stretches(&item.spells);
            let first = lives.len();
            lives.extend(stretches.iter().map(|&stretch| Life {
                item,
                id: item.id.clone(),
                stretch,
                ends: None,
            }));
            if by_id.insert(item.id.as_str(), (first, stretches)).is_some() {
                return Err(reading.folder.error(format!("the node `{}` is listed twice", item.id)));
            }
        }
        for (item, (from, to)) in self.edges.iter().filter_map(|item| Some((item, item.ends.as_ref()?))) {
            reading.folder.at_line(item.line);
            let node = |id: &str| {
                by_id.get(id).ok_or_else(|| reading.folder.error(format!("the node `{id}` is not listed")))
            };
            let (from, to, stated) = (node(from)?, node(to)?, timeline.stretches(&item.spells));
            let stretches = intersection(&intersection(&stated, &from.1), &to.1);
            let is_bounded = stated.iter().all(|(_, end)| *end != FOR_EVER);
            if stretches.is_empty() || is_bounded && stretches != stated {
                reading.count("edges that outlast their ends are cut to the lives of those");
            }
            // Nodes and edges have separate ids in these formats, and both often count from 0.
            let id =
                format!("{}{}", if by_id.contains_key(item.id.as_str()) { "edge:" } else { "" }, item.id);
            for stretch in stretches {
                let life_of =
                    |(first, all): &(usize, Vec<Stretch>)| first + all.partition_point(|it| it.1 < stretch.0);
                lives.push(Life { item, id: id.clone(), stretch, ends: Some((life_of(from), life_of(to))) });
            }
        }
        for life in lives.iter().filter(|life| life.stretch.0 == life.stretch.1) {
            reading.folder.at_line(life.item.line);
            reading.count(
                "nodes and edges that end when they start are never alive; `--duration` gives them a length",
            );
        }
        Ok(lives)
    }
}

impl Life<'_> {
    /// Each change of a value, with its time.
    fn changes(&self, timeline: &Timeline) -> Vec<(usize, Happening)> {
        let (birth, death) = (self.stretch.0, self.stretch.1.max(self.stretch.0 + 1));
        let mut bounds = Vec::new();
        for (index, (key, _, spells)) in self.item.values.iter().enumerate() {
            for (start, end) in timeline.stretches(spells) {
                // Of the values that hold, the one that started last counts.
                let (rank, from) = ((start, index), start.max(birth));
                if from < end.min(death) {
                    bounds.extend([(from, *key, rank, true), (end, *key, rank, false)]);
                }
            }
        }
        bounds.retain(|(time, ..)| *time < death);
        bounds.sort_unstable();
        let (mut holding, mut changes) = (FxHashMap::<Symbol, BTreeMap<_, &Value>>::default(), Vec::new());
        for group in bounds.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (time, key, ..) = group[0];
            let values = holding.entry(key).or_default();
            let before = values.values().next_back().copied();
            for &(_, _, rank, starts) in group {
                if starts {
                    values.insert(rank, &self.item.values[rank.1].1)
                } else {
                    values.remove(&rank)
                };
            }
            let after = values.values().next_back().copied();
            changes.extend((after != before).then(|| (time, Happening::Set(key, after.cloned()))));
        }
        changes
    }
}
