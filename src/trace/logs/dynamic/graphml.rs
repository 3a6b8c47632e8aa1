//! Graphs in GraphML. It has no times of its own, so they are taken from data with the usual names.

use super::lives::Spell;
use super::{Graph, Item, identify, stated_type};
use crate::base::Diagnostic;
use crate::graph::{Symbol, Value};
use crate::trace::input::Input;
use crate::trace::logs::mapping::Declared;
use crate::trace::reading::Reading;
use crate::trace::xml::{Tag, Xml};

const STARTS: [&str; 5] = ["start", "starttime", "timestamp", "time", "date"];
const ENDS: [&str; 2] = ["end", "endtime"];

/// Reads a file. Several graphs in it, and those within nodes, make one.
pub fn read(input: Input, reading: &mut Reading) -> Result<(), Diagnostic> {
    let (mut xml, mut reader) = (Xml::open(input, "graphml")?, Reader::default());
    while let Some(tag) = xml.next_child()? {
        match tag.name() {
            "key" => reader.declare(&xml.complete(tag)?, reading)?,
            "graph" => xml.each_child(|tag| reader.list(tag, reading))?,
            _ => drop(xml.complete(tag)?),
        }
    }
    xml.finish()?;
    reader.graph.fold(reading)
}

#[derive(Default)]
struct Reader {
    keys: Vec<Key>,
    graph: Graph,
}

struct Key {
    id: String,
    name: String,
    /// `node`, `edge`, `graph` or `all`.
    domain: String,
    sort: Declared,
    default: Option<String>,
}

impl Reader {
    fn declare(&mut self, tag: &Tag, reading: &Reading) -> Result<(), Diagnostic> {
        let id = tag.need("id", reading.name())?;
        self.keys.push(Key {
            id: id.to_owned(),
            name: tag.get("attr.name").unwrap_or(id).to_owned(),
            domain: tag.get("for").unwrap_or("all").to_owned(),
            sort: Declared::named(tag.get("attr.type").unwrap_or_default()),
            default: tag.children.iter().find(|it| it.name() == "default").map(|it| it.text.clone()),
        });
        Ok(())
    }

    /// Takes a child of a graph, with the graphs that are nested in it.
    fn list(&mut self, tag: &Tag, reading: &mut Reading) -> Result<(), Diagnostic> {
        let (id, ends) = match tag.name() {
            "node" | "edge" => identify(tag, reading.name())?,
            "data" | "desc" => return Ok(()),
            _ => {
                reading.leave_out(tag);
                return Ok(());
            }
        };
        let (mut values, mut bounds) = (Vec::<(Symbol, Value, Vec<Spell>)>::new(), [const { None }; 2]);
        for (key, text, line) in self.data(tag, reading)? {
            reading.folder.at_line(line);
            let Some(value) = reading.typed(key.sort, text)? else { continue };
            values.push((reading.folder.symbol(&key.name), value, Vec::new()));
            let name = key.name.to_lowercase().replace(['_', ' '], "");
            for (names, bound) in [&STARTS[..], &ENDS].into_iter().zip(&mut bounds) {
                // Automata have a flag `start`, and routes a place.
                let may_be_time = key.sort != Declared::Bool && text.contains(|c: char| c.is_ascii_digit());
                if let Some(rank) = names.iter().position(|usual| *usual == name).filter(|_| may_be_time)
                    && bound.as_ref().is_none_or(|(best, _)| rank < *best)
                {
                    *bound = Some((rank, reading.time(text)?));
                }
            }
        }
        reading.folder.at_line(tag.line);
        let [start, end] = bounds.map(|bound| bound.map(|(_, time)| time));
        let is_instant = end.is_none() && ends.is_some() || end == start;
        let lasting = start.as_ref().zip(reading.options.duration.as_ref()).filter(|_| is_instant);
        let end = lasting.map(|(start, duration)| start + duration).or(end);
        if start.as_ref().zip(end.as_ref()).is_some_and(|(start, end)| end < start) {
            return Err(reading.folder.error(format!("this `{}` ends before it starts", tag.name())));
        }
        // TinkerPop and Neo4j have their own names for the type.
        let names: &[&str] = if ends.is_some() { &["type", "labelE"] } else { &["type", "labelV"] };
        let labels =
            tag.get(if ends.is_some() { "label" } else { "labels" }).map(|it| it.trim_start_matches(':'));
        let type_name = stated_type(&values, names, reading).or(labels).map(str::to_owned);
        self.graph.push(Item {
            id,
            type_name,
            ends,
            spells: vec![Spell::Between(start, end)],
            values,
            line: tag.line,
        });
        tag.within("graph").try_for_each(|nested| self.list(nested, reading))
    }

    /// Each key that a node or an edge has a value for, with that value and its line.
    fn data<'a>(
        &'a self,
        tag: &'a Tag,
        reading: &mut Reading,
    ) -> Result<Vec<(&'a Key, &'a str, usize)>, Diagnostic> {
        let applies = |key: &&Key| key.domain == tag.name() || key.domain == "all";
        let mut data = Vec::new();
        for given in tag.children.iter().filter(|child| child.name() == "data") {
            reading.folder.at_line(given.line);
            let id = given.need("key", reading.name())?;
            let named = || self.keys.iter().filter(|key| key.id == id);
            let key = named().find(applies).or_else(|| named().next());
            let key =
                key.ok_or_else(|| reading.folder.error(format!("no key is declared with the id `{id}`")))?;
            match given.children.is_empty() {
                true => data.push((key, given.text.as_str(), given.line)),
                false => reading.count("data that are XML, such as the drawings of yEd, are left out"),
            }
        }
        for key in self.keys.iter().filter(applies) {
            let default =
                key.default.as_deref().filter(|_| data.iter().all(|(given, ..)| given.id != key.id));
            data.extend(default.map(|default| (key, default, tag.line)));
        }
        Ok(data)
    }
}
