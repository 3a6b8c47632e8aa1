//! The lines of the trace and of the properties that a formula rests on, as scripts and cores cite them.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::{Number, Span};
use crate::encode::{Citation, Event};
use crate::graph::{History, Moment};
use crate::mtgl::{Property, Specification};
use crate::smt::Term;
use crate::trace::{spell_name, spell_time, spell_value};

/// A line of the trace.
pub struct Line {
    /// Its place, and the changes on it that the formula reads.
    pub text: String,
    pub definitions: Vec<Term>,
}

/// The lines on which some changes stand, each with the definitions that those give.
pub fn lines(history: &History, citations: &BTreeMap<Citation, Vec<Term>>) -> Vec<Line> {
    let citations: Vec<(&Citation, &Vec<Term>)> = citations.iter().collect();
    let is_one_line = |a: &Citation, b: &Citation| {
        (a.moment, a.line) == (b.moment, b.line) && (a.line > 0 || a.element == b.element)
    };
    let line = |together: &[(&Citation, &Vec<Term>)]| {
        let Citation { moment, line, .. } = together[0].0;
        let place = if *line > 0 { format!("{}:{line}", history.source) } else { history.source.clone() };
        let changes: Vec<String> = together.iter().map(|(citation, _)| spell(history, citation)).collect();
        Line {
            text: format!("{place}: @{} {}", spell_time(history, history.time(*moment)), changes.join("; ")),
            definitions: together.iter().flat_map(|(_, definitions)| *definitions).copied().collect(),
        }
    };
    citations.chunk_by(|a, b| is_one_line(a.0, b.0)).map(line).collect()
}

/// The time stamps for which `definition` has an axiom, each with the lines from its first change to its last.
pub fn time_stamps(history: &History, mut definition: impl FnMut(&Number) -> Option<Term>) -> Vec<Line> {
    let mut extents: BTreeMap<&Number, (Moment, u32, u32)> = BTreeMap::new();
    for id in history.element_ids() {
        let life = history.element(id);
        let assigned = history.assignments_of(id).iter().map(|one| (one.moment, one.line));
        let deleted = life.deleted.map(|moment| (moment, life.deleted_line));
        for (moment, line) in assigned.chain([(life.created, life.created_line)]).chain(deleted) {
            let Some(time) = history.time(moment).known() else { continue };
            let (_, first, last) = extents.entry(time).or_insert((moment, line, line));
            (*first, *last) = (line.min(*first), line.max(*last));
        }
    }
    let stamp = |(time, (moment, first, last))| {
        let lines = match (first, last) {
            (_, 0) => String::new(),
            _ if first == last => format!(":{first}"),
            _ => format!(":{first}-{last}"),
        };
        let definitions = vec![definition(time)?];
        Some(Line {
            text: format!("{}{lines}: @{}", history.source, spell_time(history, history.time(moment))),
            definitions,
        })
    };
    extents.into_iter().filter_map(stamp).collect()
}

/// A change as a `.trace` would have it.
fn spell(history: &History, Citation { moment, element, event, .. }: &Citation) -> String {
    let name = |element| spell_name(history.id_at(element, *moment));
    let (id, type_name) = (name(*element), spell_name(history.type_of(*element)));
    match (event, history.element(*element).ends) {
        (Event::Created, None) => format!("+ ({id}:{type_name})"),
        (Event::Created, Some((from, to))) => {
            format!("+ ({})-[{id}:{type_name}]->({})", name(from), name(to))
        }
        (Event::Deleted, _) => format!("- {id}"),
        (Event::Assigned(position), _) => {
            let assignment = &history.assignments_of(*element)[*position];
            let key = spell_name(history.symbols.text(assignment.key));
            format!("set {id} {{{key}: {}}}", spell_value(history, history.value_of(assignment).as_ref()))
        }
    }
}

/// The lines on which a property and the definitions that it calls are written, each after its place.
pub fn source_lines(specification: &Specification, property: &Property) -> String {
    let place = |(number, line)| format!("  {}:{number}: {line}\n", specification.source.name());
    numbered_lines(specification, property).into_iter().map(place).collect()
}

/// The same lines, each with its number.
pub fn numbered_lines<'a>(specification: &'a Specification, property: &Property) -> Vec<(usize, &'a str)> {
    let (source, mut spans, mut waiting) =
        (&specification.source, BTreeSet::from([property.span]), vec![&property.formula]);
    while let Some(formula) = waiting.pop() {
        spans.insert(formula.span);
        waiting.extend(formula.children());
    }
    let (mut lines, mut start) = (Vec::new(), 0);
    for (number, line) in (1..).zip(source.text().split_inclusive('\n')) {
        let end = start + line.len();
        if spans.range(..Span { start: end, end: 0 }).any(|span| span.end > start) {
            lines.push((number, line.trim_end()));
        }
        start = end;
    }
    lines
}
