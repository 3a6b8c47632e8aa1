//! For each variable of a pattern, the indexes that can list its candidates.

use super::Timeline;
use super::index::{FiledBy, Reader, Selection};
use crate::base::{Comparison, Literal};
use crate::graph::{ElementId, History, Symbol, Value};
use crate::mtgl::{Expression, ExpressionKind, Formula, FormulaKind, Link, Path, Pattern, Variable};

/// What the matcher needs to know of a pattern, in the terms of one history.
pub(super) struct Lookups<'a> {
    /// Every variable of the pattern.
    pub slots: Vec<Slot<'a>>,
    /// The new variables in the order in which a match binds them: link by link, and then the lone nodes.
    pub order: Vec<Variable>,
    /// The new variables that can decide when a match is born or ends. An edge lives within the lives of its ends,
    /// so these are the new edges, and the new nodes that are at none of them.
    pub timed: Vec<Variable>,
    pub paths: Vec<&'a Path>,
}

/// One variable of a pattern.
pub(super) struct Slot<'a> {
    pub variable: Variable,
    /// The elements that it can stand for.
    pub selection: Selection,
    /// All of those.
    pub by_type: Reader,
    /// For an edge: the variables at its ends, each with the edges by that end.
    pub by_end: Vec<(Variable, Reader)>,
    pub by_value: Vec<Equality<'a>>,
    /// The keys and constants of the tests `variable.key = constant`.
    pub constants: Vec<(Symbol, Option<Value>)>,
}

/// A test `variable.key = term` that every match must pass.
pub(super) struct Equality<'a> {
    pub term: &'a Expression,
    /// The pattern's new variables that the term reads.
    pub needs: Vec<Variable>,
    /// The elements by the values of the key.
    pub index: Reader,
}

impl<'a> Lookups<'a> {
    pub fn new(pattern: &'a Pattern, timeline: &Timeline) -> Lookups<'a> {
        let is_new = |variable: Variable| pattern.fresh.contains(&variable);
        let is_at_new_edge = |node: Variable| {
            pattern.links.iter().any(|link| is_new(link.edge) && [link.from, link.to].contains(&node))
        };
        Lookups {
            slots: pattern.variables().map(|variable| Slot::new(pattern, variable, timeline)).collect(),
            order: binding_order(pattern),
            paths: pattern.paths().map(|(_, path)| path).collect(),
            timed: pattern.fresh.iter().copied().filter(|variable| !is_at_new_edge(*variable)).collect(),
        }
    }

    pub fn slot(&self, variable: Variable) -> &Slot<'a> {
        self.slots.iter().find(|slot| slot.variable == variable).expect("the variable is the pattern's")
    }
}

impl<'a> Slot<'a> {
    fn new(pattern: &'a Pattern, variable: Variable, timeline: &Timeline) -> Slot<'a> {
        let symbols = &timeline.history().symbols;
        let demands = || pattern.types.iter().filter(|(typed, _)| *typed == variable).map(|(_, names)| names);
        let types = demands().next().map(|names| {
            let allowed = names.iter().filter(|name| demands().all(|other| other.contains(name)));
            allowed.filter_map(|name| symbols.find(name)).collect()
        });
        let links = || pattern.links.iter().filter(|link| link.edge == variable);
        let selection = Selection { edges: links().next().is_some(), types, filed_by: FiledBy::Nothing };
        let index = |filed_by| timeline.index(Selection { filed_by, ..selection.clone() });
        let by_end = links().flat_map(|link| {
            let side = |side| index(if link.directed { side } else { FiledBy::EitherEnd });
            [(link.from, side(FiledBy::Source)), (link.to, side(FiledBy::Target))]
        });
        let by_value = equalities(&pattern.filter, variable).into_iter().filter_map(|(key, term)| {
            let needs = pattern.fresh.iter().copied().filter(|other| term.mentions(*other)).collect();
            Some(Equality { term, needs, index: index(FiledBy::Attribute(symbols.find(key)?)) })
        });
        let (by_type, by_end, by_value) = (index(FiledBy::Nothing), by_end.collect(), by_value.collect());
        let constants = equalities(&pattern.filter, variable).into_iter().filter_map(|(key, term)| {
            let ExpressionKind::Literal(literal) = &term.kind else { return None };
            Some((symbols.find(key)?, as_value(timeline.history(), literal.clone())))
        });
        Slot { variable, selection, by_type, by_end, by_value, constants: constants.collect() }
    }

    /// Whether an element can pass the tests against constants. Many assignments are not searched.
    pub fn may_pass(&self, history: &History, element: ElementId) -> bool {
        const MOST_SEARCHED: usize = 32;
        let all = history.assignments_of(element);
        let is_given = |(key, constant): &(Symbol, Option<Value>)| {
            let mut values = all.iter().filter(|set| set.key == *key).map(|set| history.value_of(set));
            values.any(|value| value == *constant || matches!(value, Some(Value::Unknown(_))))
        };
        all.len() > MOST_SEARCHED || self.constants.iter().all(is_given)
    }
}

/// A constant as a value of a history, if that can have it.
pub(super) fn as_value(history: &History, literal: Literal) -> Option<Value> {
    match literal {
        Literal::Number(number) => Some(Value::Number(number)),
        Literal::Text(text) => history.symbols.find(&text).map(Value::Text),
        Literal::Bool(truth) => Some(Value::Bool(truth)),
    }
}

/// The keys and terms of the tests `variable.key = term` that a filter demands. Terms with totals are left out:
/// they would cost more than they save.
fn equalities(filter: &Formula, variable: Variable) -> Vec<(&str, &Expression)> {
    match &filter.kind {
        FormulaKind::And(parts) => parts.iter().flat_map(|part| equalities(part, variable)).collect(),
        FormulaKind::Compare { left, comparison: Comparison::Equal, right } => [(left, right), (right, left)]
            .into_iter()
            .filter_map(|(side, term)| match &side.kind {
                ExpressionKind::Attribute { element, key, .. }
                    if *element == variable && !has_total(term) =>
                {
                    Some((key.as_str(), term))
                }
                _ => None,
            })
            .collect(),
        _ => Vec::new(),
    }
}

fn has_total(term: &Expression) -> bool {
    matches!(term.kind, ExpressionKind::Total { .. }) || term.children().into_iter().any(has_total)
}

/// Links at a bound node come first, and otherwise the order is that of writing.
fn binding_order(pattern: &Pattern) -> Vec<Variable> {
    let (mut order, mut links) = (pattern.bound.clone(), pattern.links.clone());
    let append =
        |order: &mut Vec<Variable>, variable| order.extend(Some(variable).filter(|it| !order.contains(it)));
    while !links.is_empty() {
        let next = links.iter().position(|link| order.contains(&link.from) || order.contains(&link.to));
        let Link { edge, from, to, .. } = links.remove(next.unwrap_or(0));
        [edge, from, to].into_iter().for_each(|variable| append(&mut order, variable));
    }
    pattern.fresh.iter().for_each(|variable| append(&mut order, *variable));
    order.split_off(pattern.bound.len())
}
