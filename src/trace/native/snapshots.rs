//! JSON Lines of whole graphs. The changes are what differs from one to the next.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::jsonl::{each_row, is_one_a_line};
use crate::base::Diagnostic;
use crate::graph::{ElementId, Symbol, TextId, Value};
use crate::trace::Folder;
use crate::trace::change::{Changes, When};
use crate::trace::input::Input;
use crate::trace::json::Scanner;
use crate::trace::reading::Reading;

/// Reads snapshots.
pub fn read(mut input: Input, reading: &mut Reading) -> Result<(), Diagnostic> {
    let (file, mut graph) = (input.name().to_owned(), Graph::default());
    let mut row = |scanner: &mut Scanner, line| {
        reading.folder.at_line(line);
        Snapshot::scan(scanner, reading)?.apply(&mut graph, reading)
    };
    if !is_one_a_line(input.head()) {
        return each_row(&file, 1, &input.into_text()?, row);
    }
    while let Some(lines) = input.next_lines()? {
        each_row(&file, lines.first, &lines.text, &mut row)?;
    }
    Ok(())
}

/// The elements of the last snapshot, with their attributes in the order of their keys.
type Graph = FxHashMap<ElementId, Vec<(Symbol, Value)>>;

struct Snapshot {
    batch: Changes,
    time: When,
    /// The nodes and the edges, or `None` for a line that only moves the clock.
    items: Option<[Vec<Item>; 2]>,
}

struct Item {
    id: Option<TextId>,
    type_name: TextId,
    ends: Option<(TextId, TextId)>,
    attributes: Range<usize>,
}

impl Snapshot {
    fn scan(scanner: &mut Scanner, reading: &mut Reading) -> Result<Snapshot, Diagnostic> {
        let (mut batch, mut time, mut items) = (Changes::default(), When::AsBefore, None::<[Vec<Item>; 2]>);
        scanner.object(|scanner, key| match key {
            "time" => batch.scan_time(scanner, |text| reading.spelling.stamp(text)).map(|found| time = found),
            "nodes" | "edges" => {
                let list = &mut items.get_or_insert_default()[usize::from(key == "edges")];
                scanner.array(|item| {
                    Item::scan(item, key == "edges", &mut batch, reading).map(|it| list.push(it))
                })
            }
            "op" => Err(scanner.error("snapshots and changes cannot be mixed")),
            _ => ignore(key, scanner, reading),
        })?;
        Ok(Snapshot { batch, time, items })
    }

    fn apply(&self, graph: &mut Graph, reading: &mut Reading) -> Result<(), Diagnostic> {
        match &self.time {
            When::At(stamp) => reading.clock(stamp.clone())?,
            When::Unknown(name) => reading.clock_to_unknown(self.batch.texts.get(*name))?,
            When::AsBefore => return Err(reading.folder.error("`time` is missing")),
        }
        let Some(items) = &self.items else { return Ok(()) };
        let (folder, text) = (&mut reading.folder, |id| self.batch.texts.get(id));
        let ids = self.ids(items.iter().flatten());
        let mut listed = FxHashSet::default();
        if let Some(id) = ids.iter().find(|id| !listed.insert(id.as_str())) {
            return Err(folder.error(format!("`{id}` is twice in this snapshot")));
        }
        let id_of = |element| folder.so_far().ids.get(folder.so_far().element(element).id);
        let gone: Vec<_> = graph.extract_if(|element, _| !listed.contains(id_of(*element))).collect();
        gone.into_iter().for_each(|(element, _)| folder.remove(element));
        for (item, id) in items.iter().flatten().zip(&ids) {
            let end = |end| match listed.contains(text(end)) {
                true => folder.node(text(end)),
                false => Err(folder
                    .error(format!("the edge `{id}` joins `{}`, which is not in this snapshot", text(end)))),
            };
            let ends = item.ends.map(|(from, to)| Ok::<_, Diagnostic>((end(from)?, end(to)?))).transpose()?;
            let element = folder.find(id).map_or_else(|| folder.add(id, text(item.type_name), ends), Ok)?;
            let history = folder.so_far();
            if history.type_of(element) != text(item.type_name) || history.element(element).ends != ends {
                let error = folder
                    .error(format!("`{id}` has another type or other ends than in the snapshot before"));
                return Err(error.with_help(
                    "an id in neighbouring snapshots is one element; give a new element a new id",
                ));
            }
            self.update(item, element, graph.entry(element).or_default(), folder)?;
        }
        Ok(())
    }

    /// An edge without an id is known by its ends, its type and how many such came before it.
    fn ids<'a>(&self, items: impl Iterator<Item = &'a Item>) -> Vec<String> {
        let (text, mut counts) = (|id| self.batch.texts.get(id), FxHashMap::default());
        let id = |item: &Item| {
            let (None, Some((from, to))) = (item.id, item.ends) else {
                return item.id.map_or("", text).to_owned();
            };
            let id = format!("{}-{}->{}", text(from), text(item.type_name), text(to));
            let count = *counts.entry(id.clone()).and_modify(|count| *count += 1).or_insert(1);
            if count == 1 { id } else { format!("{id}#{count}") }
        };
        items.map(id).collect()
    }

    fn update(
        &self,
        item: &Item,
        element: ElementId,
        known: &mut Vec<(Symbol, Value)>,
        folder: &mut Folder,
    ) -> Result<(), Diagnostic> {
        let mut present = Vec::new();
        for (key, given) in self.batch.attributes[item.attributes.clone()].iter().rev() {
            let key = folder.symbol(self.batch.texts.get(*key));
            present.extend(folder.given(given, &self.batch.texts)?.map(|value| (key, value)));
        }
        present.sort_by(|a, b| folder.so_far().symbols.text(a.0).cmp(folder.so_far().symbols.text(b.0)));
        present.dedup_by_key(|(key, _)| *key);
        if present != *known {
            let mut before: FxHashMap<_, _> = known.iter().cloned().collect();
            for (key, value) in
                present.iter().filter(|(key, value)| before.remove(key).as_ref() != Some(value))
            {
                folder.assign(element, *key, Some(value.clone()));
            }
            known
                .iter()
                .filter(|(key, _)| before.contains_key(key))
                .for_each(|(key, _)| folder.assign(element, *key, None));
            *known = present;
        }
        Ok(())
    }
}

impl Item {
    fn scan(
        scanner: &mut Scanner,
        is_edge: bool,
        batch: &mut Changes,
        reading: &mut Reading,
    ) -> Result<Item, Diagnostic> {
        let ([mut id, mut type_name, mut from, mut to], first) = ([None; 4], batch.attributes.len());
        scanner.object(|scanner, key| {
            let field = match key {
                "id" => &mut id,
                "type" => &mut type_name,
                "from" | "source" if is_edge => &mut from,
                "to" | "target" if is_edge => &mut to,
                "attrs" => return batch.scan_attributes(scanner),
                _ => return ignore(key, scanner, reading),
            };
            batch.scan_name(scanner).map(|name| *field = name)
        })?;
        let what = if is_edge { "an edge" } else { "a node" };
        let need = |field: Option<TextId>, name| {
            field.ok_or_else(|| scanner.error(format!("{what} needs `{name}`")))
        };
        let ends = if is_edge {
            Some((need(from, "from")?, need(to, "to")?))
        } else {
            need(id, "id").map(|_| None)?
        };
        Ok(Item { id, type_name: need(type_name, "type")?, ends, attributes: first..batch.attributes.len() })
    }
}

fn ignore(key: &str, scanner: &mut Scanner, reading: &mut Reading) -> Result<(), Diagnostic> {
    reading.warn_once(&format!("the field `{key}` is ignored; attributes go in `attrs`"));
    scanner.skip()
}
