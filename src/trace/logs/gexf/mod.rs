//! Dynamic graphs in GEXF, as Gephi and NetworkX write them.

mod lives;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::mapping::Declared;
use crate::base::Diagnostic;
use crate::graph::{ElementId, Symbol, Value};
use crate::trace::input::Input;
use crate::trace::reading::Reading;
use crate::trace::xml::{Tag, Xml};
use lives::{FOR_EVER, Spell, Stretch, Timeline, intersection, spells};

/// Reads a graph.
pub fn read(input: Input, reading: &mut Reading) -> Result<(), Diagnostic> {
    let (mut xml, mut graph) = (Xml::open(input, "gexf")?, Graph::default());
    while let Some(tag) = xml.next_child()? {
        if tag.name() != "graph" {
            xml.complete(tag)?;
            continue;
        }
        graph.span.extend(spells(&tag, reading)?);
        while let Some(section) = xml.next_child()? {
            let is_for_edges = section.get("class") == Some("edge");
            xml.each_child(|tag| match tag.name() {
                "attribute" => graph.declare(tag, is_for_edges, reading),
                _ => graph.list(tag, reading),
            })?;
        }
    }
    xml.finish()?;
    graph.fold(reading)
}

#[derive(Default)]
struct Graph {
    span: Vec<Spell>,
    /// For nodes and for edges, the attributes by their ids.
    columns: [BTreeMap<String, Column>; 2],
    nodes: Vec<Item>,
    edges: Vec<Item>,
}

struct Column {
    key: Symbol,
    sort: Declared,
    default: Option<Value>,
}

/// A node or an edge.
struct Item {
    id: String,
    type_name: String,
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

impl Graph {
    fn declare(&mut self, tag: &Tag, is_for_edges: bool, reading: &mut Reading) -> Result<(), Diagnostic> {
        reading.folder.at_line(tag.line);
        let (id, sort) =
            (tag.need("id", reading.name())?, Declared::named(tag.get("type").unwrap_or_default()));
        let default = tag.children.iter().find(|child| child.name() == "default");
        let default = default.map_or(Ok(None), |default| reading.typed(sort, &default.text))?;
        let key = reading.folder.symbol(if id == "weight" { id } else { tag.get("title").unwrap_or(id) });
        self.columns[usize::from(is_for_edges)].insert(id.to_owned(), Column { key, sort, default });
        Ok(())
    }

    /// Takes a node or an edge, with those that are nested in it.
    fn list(&mut self, tag: &Tag, reading: &mut Reading) -> Result<(), Diagnostic> {
        let need = |key| tag.need(key, reading.name()).map(str::to_owned);
        let (id, ends) = match tag.name() {
            "node" => (need("id")?, None),
            "edge" => {
                let (from, to) = (need("source")?, need("target")?);
                (need("id").unwrap_or_else(|_| format!("{from}->{to}")), Some((from, to)))
            }
            _ => return Ok(()),
        };
        let values = self.values(tag, ends.is_some(), reading)?;
        let symbols = &reading.folder.so_far().symbols;
        let stated_type = values.iter().rev().find_map(|(key, value, spells)| match value {
            Value::Text(name) if spells.is_empty() && symbols.text(*key).eq_ignore_ascii_case("type") => {
                Some(symbols.text(*name))
            }
            _ => None,
        });
        // NetworkX puts an edge's `type` where GEXF has its direction.
        let own_type = tag.get("type").filter(|name| !["directed", "undirected", "mutual"].contains(name));
        let type_name = tag.get("kind").or(own_type).or(stated_type).unwrap_or(if ends.is_some() {
            "edge"
        } else {
            "Node"
        });
        let item = Item {
            id,
            type_name: type_name.to_owned(),
            ends,
            spells: spells(tag, reading)?,
            values,
            line: tag.line,
        };
        if item.ends.is_some() { &mut self.edges } else { &mut self.nodes }.push(item);
        tag.within("nodes").chain(tag.within("edges")).try_for_each(|nested| self.list(nested, reading))
    }

    fn values(
        &self,
        tag: &Tag,
        is_edge: bool,
        reading: &mut Reading,
    ) -> Result<Vec<(Symbol, Value, Vec<Spell>)>, Diagnostic> {
        let columns = &self.columns[usize::from(is_edge)];
        let defaults =
            columns.values().filter_map(|column| Some((column.key, column.default.clone()?, Vec::new())));
        let mut values: Vec<_> = defaults.collect();
        reading.folder.at_line(tag.line);
        for (key, sort) in [("label", Declared::Text), ("weight", Declared::Number), ("pid", Declared::Text)]
        {
            let value = tag.get(key).map_or(Ok(None), |text| reading.typed(sort, text))?;
            values.extend(value.map(|value| (reading.folder.symbol(key), value, Vec::new())));
        }
        for given in tag.within("attvalues") {
            reading.folder.at_line(given.line);
            let id = given.get("id").map_or_else(|| given.need("for", reading.name()), Ok)?;
            let (key, sort) = match columns.get(id) {
                Some(column) => (column.key, column.sort),
                None if id == "weight" => (reading.folder.symbol(id), Declared::Number),
                None => {
                    return Err(reading.folder.error(format!("no attribute is declared with the id `{id}`")));
                }
            };
            if let Some(value) = reading.typed(sort, given.need("value", reading.name())?)? {
                values.push((key, value, spells(given, reading)?));
            }
        }
        Ok(values)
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
                        elements[index] = reading.add_uniquely(&life.id, &life.item.type_name, ends, [])?;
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
            // Nodes and edges have separate ids in GEXF, and both often count from 0.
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
            reading.count("nodes and edges that end when they start are never alive");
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
