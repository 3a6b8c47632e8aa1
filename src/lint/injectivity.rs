//! Warns where it is easy to miss that a new name never matches a held element.

use super::timing::may_start_at_once;
use super::values::contradict;
use super::{Linter, Place};
use crate::mtgl::{Expression, ExpressionKind, Formula, FormulaKind, Link, Mode, Pattern, Variable};

impl Linter<'_> {
    pub(super) fn held_edge_again(&mut self, pattern: &Pattern, place: &Place) {
        for link in pattern.links.iter().filter(|link| pattern.fresh.contains(&link.edge)) {
            let is_named = |link: &Link| self.property.variable(link.edge).name.is_some();
            let is_repeated = |held: &&Link| {
                let is_reversed =
                    (held.to, held.from) == (link.from, link.to) && !(held.directed && link.directed);
                ((held.from, held.to) == (link.from, link.to) || is_reversed)
                    && place.held.contains(&held.edge)
                    && self.may_coincide(held.edge, link.edge)
                    // Two names show that two edges are meant.
                    && !(is_named(held) && is_named(link))
            };
            if place.links.iter().any(|held| is_repeated(&held)) {
                let (from, to) = (self.name(link.from), self.name(link.to));
                self.warn(
                    self.property.variable(link.edge).span,
                    format!("this asks for a second edge between `{from}` and `{to}`, parallel to the held one"),
                    "to mean the held edge, name it there and use that name here; to mean a second, give each a name"
                        .to_owned(),
                );
            }
        }
    }

    /// For a pattern that must have no match, or whose every match is judged.
    pub(super) fn overlooked_held_element(&mut self, pattern: &Pattern, place: &Place) {
        for &middle in &pattern.fresh {
            if pattern.links.iter().filter(|link| link.from == middle || link.to == middle).count() < 2 {
                continue;
            }
            let would_fit = |held: &&Variable| {
                !self.is_edge(**held)
                    && !pattern.bound.contains(held)
                    && !pattern.filter.mentions(**held)
                    && self.may_coincide(**held, middle)
            };
            if let Some(&held) = place.held.iter().find(would_fit) {
                let (name, other) = (self.name(middle), self.name(held));
                let help = match self.property.variable(held).name {
                    Some(_) => {
                        format!("to let it match `{other}` too, put `forget {other} {{ ... }}` around this")
                    }
                    None => format!(
                        "to let it match `{other}` too, name that and put a `forget` of it around this"
                    ),
                };
                let message =
                    format!("`{name}` never matches the held `{other}`, so a path through it is overlooked");
                self.warn(self.property.variable(middle).span, message, help);
            }
        }
    }

    /// For a pattern that must have no match.
    pub(super) fn trigger_passed_over(&mut self, mode: &Mode, pattern: &Pattern, place: &Place) {
        let nodes = Vec::from_iter(pattern.fresh.iter().copied().filter(|fresh| !self.is_edge(*fresh)));
        let (Mode::Past(window), &[node]) = (mode, &nodes[..]) else { return };
        let would_fit = |trigger: &&Variable| {
            let own = self.demands.iter().filter(|demand| demand.0 == node);
            let is_unlike = own
                .map(|(_, key, value)| (**trigger, *key, *value))
                .any(|demand| self.demands.iter().any(|other| contradict(&demand, other)));
            !self.is_edge(**trigger)
                && place.held.contains(trigger)
                && !pattern.bound.contains(trigger)
                && self.may_coincide(**trigger, node)
                && !is_unlike
                && !pattern.filter.conjuncts().into_iter().any(|test| tells_apart(test, [node, **trigger]))
        };
        if let Some(&trigger) = place.newborn.iter().find(would_fit).filter(|_| may_start_at_once(window)) {
            let (name, other) = (self.name(node), self.name(trigger));
            let message =
                format!("`{name}` never matches the held `{other}`, so `{other}` itself is passed over");
            let help = format!(
                "to count it too, write `count(past ...) = 0`; if only others are meant, add `{name} != {other}`"
            );
            self.warn(self.property.variable(node).span, message, help);
        }
    }

    /// Whether, by their types, two variables could match one element.
    fn may_coincide(&self, one: Variable, other: Variable) -> bool {
        match (self.written_types[one.0 as usize], self.written_types[other.0 as usize]) {
            (Some(one), Some(other)) => one.iter().any(|name| other.contains(name)),
            _ => !self.possible(one).is_disjoint(self.possible(other)),
        }
    }
}

/// Whether a test fails whenever two names stand for one element.
fn tells_apart(test: &Formula, names: [Variable; 2]) -> bool {
    let are_both = |one: &Variable, other: &Variable| [[*one, *other], [*other, *one]].contains(&names);
    let are_alike = |left: &Expression, right: &Expression| match (&left.kind, &right.kind) {
        (ExpressionKind::Created(one), ExpressionKind::Created(other)) => are_both(one, other),
        (
            ExpressionKind::Attribute { element: one, key, .. },
            ExpressionKind::Attribute { element: other, key: same, .. },
        ) => key == same && are_both(one, other),
        _ => false,
    };
    match &test.kind {
        FormulaKind::Same { left, right, equal } => !equal && are_both(left, right),
        FormulaKind::Compare { left, comparison, right } => {
            !comparison.accepts(std::cmp::Ordering::Equal) && are_alike(left, right)
        }
        _ => false,
    }
}
