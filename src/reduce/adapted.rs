//! The adapted graph of the paper: the graph with history, and an `Encoding` node for each time variable.

use std::fmt;

use serde::Serialize;
use serde_json::{Map, Value as Json, json};

use crate::condition::Reduction;
use crate::graph::{ElementId, History, Moment, Time, UnknownId, Value};

/// A history in the paper's form, for people to read. `dts` is -1 for an element that is never deleted.
#[derive(Debug, Serialize)]
pub struct AdaptedGraph {
    elements: Vec<Adapted>,
}

#[derive(Debug, Serialize)]
struct Adapted {
    id: String,
    #[serde(rename = "type")]
    type_name: String,
    /// For an edge, the positions of its ends in the list.
    #[serde(skip_serializing_if = "Option::is_none")]
    ends: Option<[u32; 2]>,
    /// `cts` and `dts`, or `num` and `var`.
    #[serde(flatten)]
    own: Map<String, Json>,
    /// Each with the time from which it holds.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    attrs: Vec<Attribute>,
}

#[derive(Debug, Serialize)]
struct Attribute {
    key: String,
    value: Json,
    since: Json,
}

impl AdaptedGraph {
    /// A history with enough `Encoding` nodes for each of some conditions.
    pub fn new<'r>(history: &History, reductions: impl Iterator<Item = &'r Reduction>) -> AdaptedGraph {
        let mut elements: Vec<Adapted> = history.element_ids().map(|id| adapt(history, id)).collect();
        for num in 0..reductions.map(|reduction| reduction.time_variables().count()).max().unwrap_or(0) {
            let own = Map::from_iter([
                ("num".to_owned(), json!(num)),
                ("var".to_owned(), json!(format!("t{num}"))),
            ]);
            elements.push(Adapted {
                id: format!("encoding{num}"),
                type_name: "Encoding".to_owned(),
                ends: None,
                own,
                attrs: Vec::new(),
            });
        }
        AdaptedGraph { elements }
    }
}

fn adapt(history: &History, id: ElementId) -> Adapted {
    let unknown = |unknown: &UnknownId| json!({"$unknown": history.unknowns[unknown.0 as usize].name});
    let time = |moment: Moment| match history.time(moment) {
        Time::Known(number) => json!(number),
        Time::Unknown(id) => unknown(id),
    };
    let element = history.element(id);
    let attrs = history.assignments_of(id).iter().map(|assignment| Attribute {
        key: history.symbols.text(assignment.key).to_owned(),
        value: match &history.value_of(assignment) {
            Some(Value::Unknown(id)) => unknown(id),
            value => json!(value.as_ref().and_then(|value| history.literal(value))),
        },
        since: time(assignment.moment),
    });
    Adapted {
        id: history.ids.get(element.id).to_owned(),
        type_name: history.type_of(id).to_owned(),
        ends: element.ends.map(|(source, target)| [source.0, target.0]),
        own: Map::from_iter([
            ("cts".to_owned(), time(element.created)),
            ("dts".to_owned(), element.deleted.map_or(json!(-1), time)),
        ]),
        attrs: attrs.collect(),
    }
}

impl fmt::Display for AdaptedGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bare = |json: &Json| {
            json.get("$unknown").unwrap_or(json).as_str().map_or_else(|| json.to_string(), str::to_owned)
        };
        for element in &self.elements {
            let own = element.own.iter().map(|(key, value)| format!("{key}: {}", bare(value)));
            let attrs = element.attrs.iter().map(|Attribute { key, value, since }| {
                let later = if element.own.get("cts") == Some(since) {
                    String::new()
                } else {
                    format!(" from {}", bare(since))
                };
                format!("{key}: {}{later}", if value.is_object() { bare(value) } else { value.to_string() })
            });
            let inside = format!(
                "{}:{} {{{}}}",
                element.id,
                element.type_name,
                own.chain(attrs).collect::<Vec<_>>().join(", ")
            );
            match element.ends.map(|ends| ends.map(|end| &self.elements[end as usize].id)) {
                Some([source, target]) => writeln!(f, "  ({source})-[{inside}]->({target})")?,
                None => writeln!(f, "  ({inside})")?,
            }
        }
        Ok(())
    }
}
