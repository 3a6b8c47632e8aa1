//! The answers to a file, as text and as JSON.

use std::borrow::Cow;
use std::fmt;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::parse::is_bare;
use crate::base::{Reason, Verdict};

/// The answers to all items, in file order.
#[derive(Debug, Serialize)]
pub struct Report<'a> {
    pub results: Vec<Answer<'a>>,
}

/// The answer to one item.
#[derive(Debug)]
pub struct Answer<'a> {
    pub name: &'a str,
    pub kind: &'static str,
    pub finding: Finding<'a>,
}

/// What was found out.
#[derive(Debug, PartialEq)]
pub enum Finding<'a> {
    /// Of a `check` or `congruent`. The bindings and the split may be empty.
    Decided {
        holds: bool,
        bindings: Assignment<'a>,
        split: Vec<Edges<'a>>,
    },
    Solutions(Vec<Assignment<'a>>),
    Graphs(Vec<Edges<'a>>),
    /// With the reason.
    Unknown(Reason),
}

/// A graph: the label, source and target of each edge, sorted.
pub type Edges<'a> = Vec<[&'a str; 3]>;

/// Variables and their values. A value that the input spells is borrowed, and a fresh one is owned.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Assignment<'a>(pub Vec<(&'a str, Cow<'a, str>)>);

impl Answer<'_> {
    /// Its verdict. A `find` or `query` that has an answer has none.
    pub fn verdict(&self) -> Option<Verdict> {
        match self.finding {
            Finding::Decided { holds, .. } => Some(Verdict::of(holds)),
            Finding::Unknown(_) => Some(Verdict::Unknown),
            Finding::Solutions(_) | Finding::Graphs(_) => None,
        }
    }

    fn verdict_word(&self) -> String {
        self.verdict().map_or("ok".to_owned(), |verdict| verdict.to_string())
    }
}

impl Serialize for Answer<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", self.name)?;
        map.serialize_entry("kind", self.kind)?;
        map.serialize_entry("verdict", &self.verdict_word())?;
        match &self.finding {
            Finding::Decided { bindings, split, .. } => {
                if !bindings.0.is_empty() {
                    map.serialize_entry("bindings", bindings)?;
                }
                if !split.is_empty() {
                    map.serialize_entry("split", split)?;
                }
            }
            Finding::Solutions(solutions) => map.serialize_entry("solutions", solutions)?,
            Finding::Graphs(graphs) => map.serialize_entry("graphs", graphs)?,
            Finding::Unknown(reason) => map.serialize_entry("reason", reason)?,
        }
        map.end()
    }
}

impl Serialize for Assignment<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(variable, value)| (variable, value)))
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.results.iter().try_for_each(|answer| answer.fmt(f))
    }
}

impl fmt::Display for Answer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted =
            |count: usize, noun: &str| format!(", {count} {noun}{}", if count == 1 { "" } else { "s" });
        write!(f, "{}: {}", self.name, self.verdict_word())?;
        match &self.finding {
            Finding::Decided { bindings, split, .. } => {
                writeln!(f)?;
                if !bindings.0.is_empty() {
                    writeln!(f, "  {bindings}")?;
                }
                (1..)
                    .zip(split)
                    .try_for_each(|(number, part)| writeln!(f, "  part {number}: {}", AsTerm(part)))
            }
            Finding::Solutions(solutions) => {
                writeln!(f, "{}", counted(solutions.len(), "solution"))?;
                solutions.iter().try_for_each(|solution| writeln!(f, "  {solution}"))
            }
            Finding::Graphs(graphs) => {
                writeln!(f, "{}", counted(graphs.len(), "graph"))?;
                graphs.iter().try_for_each(|graph| writeln!(f, "  {}", AsTerm(graph)))
            }
            Finding::Unknown(reason) => writeln!(f, " ({reason})"),
        }
    }
}

impl fmt::Display for Assignment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, (variable, value)) in self.0.iter().enumerate() {
            let value = match value {
                Cow::Borrowed(text) => constant(text),
                Cow::Owned(fresh) => fresh.into(),
            };
            write!(f, "{}{variable} = {value}", if position == 0 { "" } else { ", " })?;
        }
        Ok(())
    }
}

/// A graph as a graph file spells it.
struct AsTerm<'a>(&'a Edges<'a>);

impl fmt::Display for AsTerm<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str("nil");
        }
        for (position, edge) in self.0.iter().enumerate() {
            let [label, source, target] = edge.map(constant);
            write!(f, "{}{label}({source}, {target})", if position == 0 { "" } else { " | " })?;
        }
        Ok(())
    }
}

fn constant(text: &str) -> Cow<'_, str> {
    if is_bare(text) { text.into() } else { serde_json::Value::from(text).to_string().into() }
}
