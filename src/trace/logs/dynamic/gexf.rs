//! Dynamic graphs in GEXF, as Gephi and NetworkX write them.

use std::collections::BTreeMap;

use super::lives::Spell;
use super::spells::{self, Scale};
use super::{Graph, Item, identify, stated_type};
use crate::base::{Diagnostic, Number};
use crate::graph::{Symbol, Value};
use crate::trace::input::Input;
use crate::trace::logs::mapping::Declared;
use crate::trace::reading::Reading;
use crate::trace::xml::{Tag, Xml};

const WEIGHT: &str = "weight";

/// Reads a graph, or its slices.
pub fn read(input: Input, reading: &mut Reading) -> Result<(), Diagnostic> {
    let (mut xml, mut reader) = (Xml::open(input, "gexf")?, Reader::default());
    while let Some(tag) = xml.next_child()? {
        if tag.name() != "graph" {
            xml.complete(tag)?;
            continue;
        }
        reader.begin(&tag, reading)?;
        while let Some(section) = xml.next_child()? {
            let is_for_edges = section.get("class") == Some("edge");
            xml.each_child(|tag| match tag.name() {
                "attribute" => reader.declare(tag, is_for_edges, reading),
                _ => reader.list(tag, reading),
            })?;
        }
    }
    xml.finish()?;
    reader.graph.fold(reading)
}

#[derive(Default)]
struct Reader {
    graph: Graph,
    /// For nodes and for edges, the attributes by their ids.
    columns: [BTreeMap<String, Column>; 2],
    scale: Scale,
    /// Whether edges go both ways unless they say otherwise.
    is_mutual: bool,
    /// When the present graph holds, if it is a slice.
    slice: Option<Spell>,
}

struct Column {
    key: Symbol,
    sort: Declared,
    default: Option<Value>,
}

impl Reader {
    /// Takes what a `graph` tag says about all within it.
    fn begin(&mut self, tag: &Tag, reading: &mut Reading) -> Result<(), Diagnostic> {
        reading.folder.at_line(tag.line);
        let zone = tag.get("timezone").unwrap_or_default().trim();
        if !reading.spelling.use_zone(zone) {
            return Err(reading.folder.error(format!("the time zone `{zone}` is unknown or ambiguous")));
        }
        self.scale = Scale { is_whole: matches!(tag.get("timeformat"), Some("integer" | "int" | "long")) };
        self.is_mutual = tag.get("defaultedgetype") == Some("mutual");
        self.slice = None;
        if tag.get("mode") == Some("slice") {
            self.slice = self.scale.spells(tag, reading)?.pop();
            self.graph.span.extend(self.slice.clone());
            self.graph.begin_slice();
            return Ok(());
        }
        for text in ["start", "end", "timestamp"].into_iter().filter_map(|key| spells::stated(tag.get(key)?))
        {
            self.graph.span.push(Spell::At(spells::time(text, reading)?));
        }
        Ok(())
    }

    fn declare(&mut self, tag: &Tag, is_for_edges: bool, reading: &mut Reading) -> Result<(), Diagnostic> {
        reading.folder.at_line(tag.line);
        let (id, sort) =
            (tag.need("id", reading.name())?, Declared::named(tag.get("type").unwrap_or_default()));
        let default = tag.children.iter().find(|child| child.name() == "default");
        let default = default.map_or(Ok(None), |default| reading.typed(sort, &default.text))?;
        let title = tag.get("title").unwrap_or(id);
        let is_weight = id == WEIGHT || is_for_edges && title.eq_ignore_ascii_case(WEIGHT);
        let key = reading.folder.symbol(if is_weight { WEIGHT } else { title });
        self.columns[usize::from(is_for_edges)].insert(id.to_owned(), Column { key, sort, default });
        Ok(())
    }

    /// Takes a node or an edge, with those that are nested in it.
    fn list(&mut self, tag: &Tag, reading: &mut Reading) -> Result<(), Diagnostic> {
        let (id, ends) = match tag.name() {
            "node" | "edge" => identify(tag, reading.name())?,
            _ => {
                reading.leave_out(tag);
                return Ok(());
            }
        };
        let values = self.values(tag, ends.is_some(), reading)?;
        // NetworkX puts an edge's `type` where GEXF has its direction.
        let direction = tag.get("type").filter(|name| ["directed", "undirected", "mutual"].contains(name));
        let own_type = tag.get("kind").or(tag.get("type").filter(|_| direction.is_none()));
        let type_name = own_type.or(stated_type(&values, &["type"], reading)).map(str::to_owned);
        let mut item =
            Item { id, type_name, ends, spells: self.scale.spells(tag, reading)?, values, line: tag.line };
        if let Some(slice) = &self.slice {
            item.confine(slice);
        }
        let is_mutual = direction.map_or(self.is_mutual, |direction| direction == "mutual");
        let back = item.ends.clone().filter(|(from, to)| is_mutual && from != to);
        let back = back.map(|(from, to)| Item {
            id: format!("{}:back", item.id),
            ends: Some((to, from)),
            ..item.clone()
        });
        [item].into_iter().chain(back).for_each(|item| self.graph.push(item));
        tag.children.iter().filter(|child| child.name() == "parents").for_each(|it| reading.leave_out(it));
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
        let weight = reading.folder.symbol(WEIGHT);
        let usual_weight = is_edge.then(|| (weight, Value::Number(Number::ONE), Vec::new()));
        let mut values: Vec<_> = usual_weight.into_iter().chain(defaults).collect();
        reading.folder.at_line(tag.line);
        for (key, sort) in [("label", Declared::Text), (WEIGHT, Declared::Number), ("pid", Declared::Text)] {
            let value = tag.get(key).map_or(Ok(None), |text| reading.typed(sort, text))?;
            values.extend(value.map(|value| (reading.folder.symbol(key), value, Vec::new())));
        }
        for given in tag.within("attvalues") {
            reading.folder.at_line(given.line);
            let id = given.get("id").map_or_else(|| given.need("for", reading.name()), Ok)?;
            let (key, sort) = match columns.get(id) {
                Some(column) => (column.key, column.sort),
                None if id == WEIGHT => (reading.folder.symbol(id), Declared::Number),
                None => {
                    return Err(reading.folder.error(format!("no attribute is declared with the id `{id}`")));
                }
            };
            if let Some(value) = reading.typed(sort, given.need("value", reading.name())?)? {
                let spells = self.scale.spells(given, reading)?;
                if is_edge && key == weight && !spells.is_empty() {
                    // An edge whose weight changes has no other, also at the times for which none is given.
                    values.retain(|(key, _, spells)| *key != weight || !spells.is_empty());
                }
                values.push((key, value, spells));
            }
        }
        Ok(values)
    }
}
