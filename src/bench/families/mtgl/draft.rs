//! What the families share: a trace that is written in any order of time, and the choice of faults.

use std::fmt::{Arguments, Write};
use std::ops::Range;

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::bench::families::{Benchmark, Request};

/// Lines with times. Those of one time keep the order in which they were written.
#[derive(Default)]
pub struct Timeline {
    text: String,
    lines: Vec<(u64, Range<usize>)>,
}

/// A JSON Lines trace that starts at time 0. Ids and types must need no escaping.
pub struct Draft(Timeline);

/// The matches for which a `forall new` or `forall ended` fails.
#[derive(Default)]
pub struct Violations(Vec<(u64, Value)>);

impl Timeline {
    /// Adds a line.
    pub fn add(&mut self, time: u64, line: Arguments) {
        let start = self.text.len();
        let _ = self.text.write_fmt(line);
        self.lines.push((time, start..self.text.len()));
    }

    /// The lines in order of time.
    pub fn sorted(&mut self) -> impl Iterator<Item = (u64, &str)> {
        self.lines.sort_by_key(|(time, _)| *time);
        self.lines.iter().map(|(time, range)| (*time, &self.text[range.clone()]))
    }
}

impl Draft {
    /// A trace without changes.
    pub fn new() -> Draft {
        let mut lines = Timeline::default();
        lines.add(0, format_args!(r#"{{"time":0}}"#));
        Draft(lines)
    }

    /// Adds a node. `attributes` is what stands between the braces of a JSON object, or nothing.
    pub fn node(&mut self, time: u64, id: &str, kind: &str, attributes: &str) {
        match attributes {
            "" => self.change(time, "add", id, format_args!(r#","type":"{kind}""#)),
            _ => self.change(time, "add", id, format_args!(r#","type":"{kind}","attrs":{{{attributes}}}"#)),
        }
    }

    /// Adds an edge, whose id is `FROM-TO`.
    pub fn edge(&mut self, time: u64, from: &str, kind: &str, to: &str) {
        self.named_edge(time, &format!("{from}-{to}"), from, kind, to);
    }

    /// Adds an edge with a chosen id.
    pub fn named_edge(&mut self, time: u64, id: &str, from: &str, kind: &str, to: &str) {
        self.change(time, "add", id, format_args!(r#","type":"{kind}","from":"{from}","to":"{to}""#));
    }

    /// Changes attributes.
    pub fn set(&mut self, time: u64, id: &str, attributes: &str) {
        self.change(time, "set", id, format_args!(r#","attrs":{{{attributes}}}"#));
    }

    /// Deletes an element.
    pub fn delete(&mut self, time: u64, id: &str) {
        self.change(time, "delete", id, format_args!(""));
    }

    /// The instance that checks `properties` on this trace.
    pub fn finish(mut self, properties: &str, expected: Vec<Value>) -> Benchmark {
        let trace = self.0.sorted().flat_map(|(_, line)| [line, "\n"]).collect();
        Benchmark {
            files: vec![("properties.mtgl".into(), properties.into()), ("trace.jsonl".into(), trace)],
            arguments: ["check", "properties.mtgl", "trace.jsonl"].map(String::from).into(),
            expected,
        }
    }

    fn change(&mut self, time: u64, operation: &str, id: &str, rest: Arguments) {
        self.0.add(time, format_args!(r#"{{"time":{time},"op":"{operation}","id":"{id}"{rest}}}"#));
    }
}

impl Violations {
    /// Adds a match, as names and ids.
    pub fn add(&mut self, time: u64, found: &[(&str, &str)]) {
        let found: Map<String, Value> =
            found.iter().map(|(name, id)| ((*name).into(), (*id).into())).collect();
        self.0.push((time, json!({"time": time, "match": found, "verdict": "violated"})));
    }

    /// The result that `check` must give for the property.
    pub fn result(mut self, property: &str) -> Value {
        self.0.sort_by_key(|(time, _)| *time);
        let mut result = verdict(property, self.0.is_empty());
        result["instances"] = self.0.into_iter().map(|(_, instance)| instance).collect();
        result
    }
}

/// The result for a property that has no instances.
pub fn verdict(property: &str, holds: bool) -> Value {
    json!({"name": property, "verdict": if holds { "holds" } else { "violated" }})
}

/// Numbers from 0, each with its fault if it has one.
pub type Faults<Kind> = Vec<(u64, Option<Kind>)>;

/// The request's random numbers, and which of `count` things get a fault. The `kinds` take turns.
pub fn plant<Kind: Copy>(
    request: &Request,
    count: usize,
    kinds: &[Kind],
) -> Result<(Rng, Faults<Kind>), String> {
    if request.violations > count {
        return Err(format!("there is room for only {count} violations"));
    }
    let mut random = Rng::with_seed(request.seed);
    let mut kinds = kinds.iter().copied().cycle().skip(random.u8(..) as usize);
    let mut left = request.violations as u64;
    let choose = |index| {
        let is_faulty = random.u64(..count as u64 - index) < left;
        left -= u64::from(is_faulty);
        (index, if is_faulty { kinds.next() } else { None })
    };
    let faults = (0..count as u64).map(choose).collect();
    Ok((random, faults))
}
