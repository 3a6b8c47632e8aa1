//! Warns where a formula is judged at other times than it seems.

use super::{Linter, Place};
use crate::base::{Literal, Number};
use crate::graph::{ElementId, Symbol};
use crate::mtgl::{
    Bound, Direction, ExpressionKind, Formula, FormulaKind, Link, Mode, Pattern, Variable, Window,
};

impl Linter<'_> {
    pub(super) fn quantifier_timing(
        &mut self,
        universal: bool,
        mode: &Mode,
        pattern: &Pattern,
        place: &Place,
    ) {
        match mode {
            Mode::New(window) => {
                self.tested_key_changes(pattern);
                if may_start_at_once(window) {
                    self.event_behind_older_elements(pattern, place);
                }
            }
            Mode::Now | Mode::Past(_) => {
                if universal && place.is_at_start && place.bound.is_empty() && self.history.times.len() > 1 {
                    self.warn(
                        pattern.span,
                        "this `forall` sees only the trace's first graph".to_owned(),
                        "write `forall new` to judge each match when it appears, or `always forall` to judge it \
                         at all times"
                            .to_owned(),
                    );
                }
            }
            Mode::Ended(_) | Mode::Becomes(_) => {}
        }
    }

    fn tested_key_changes(&mut self, pattern: &Pattern) {
        let mut tests = Vec::new();
        pattern.filter.each_expression(&mut |term| match &term.kind {
            ExpressionKind::Attribute { element, key, .. } if pattern.fresh.contains(element) => {
                tests.push((*element, key, term.span));
            }
            _ => {}
        });
        for (element, key, span) in tests {
            let Some(line) = self.seen_types(element).find_map(|seen| seen.key(key)?.changed_line) else {
                continue;
            };
            let place = if line > 0 { format!(" ({}:{line})", self.history.source) } else { String::new() };
            self.warn(
                span,
                format!(
                    "`new` tests `{key}` only when a match appears, but the trace changes it later{place}"
                ),
                "to catch an element that passes the test later, write `becomes` for `new`".to_owned(),
            );
        }
    }

    /// The shape is `(trigger)-[edge]-(middle)-[..]-(event)`, where only the newborn trigger is bound.
    fn event_behind_older_elements(&mut self, pattern: &Pattern, place: &Place) {
        let is_fresh = |variable| pattern.fresh.contains(&variable);
        for link in pattern.links.iter().filter(|link| is_fresh(link.edge)) {
            for (trigger, middle) in [(link.from, link.to), (link.to, link.from)] {
                let leads_on = |next: &Link| {
                    next.edge != link.edge
                        && [next.from, next.to].contains(&middle)
                        && is_fresh(next.from)
                        && is_fresh(next.to)
                };
                if place.newborn.contains(&trigger)
                    && is_fresh(middle)
                    && pattern.links.iter().any(leads_on)
                    && self.is_born_with_edge_to_older(link, trigger, middle)
                {
                    let (trigger, middle) = (self.name(trigger), self.name(middle));
                    self.warn(
                        pattern.span,
                        format!("an event from before `{trigger}` matches too: the edge to `{middle}` is new with `{trigger}`"),
                        format!("bind `{middle}` and that edge first, in an `exists` around this `new`"),
                    );
                }
            }
        }
    }

    /// Whether in the trace some `trigger` comes together with an edge that joins it to an older `middle`.
    fn is_born_with_edge_to_older(&self, link: &Link, trigger: Variable, middle: Variable) -> bool {
        let history = self.history;
        let symbols = |variable| -> Vec<Symbol> {
            self.possible(variable).iter().filter_map(|name| history.symbols.find(name)).collect()
        };
        let (edge_types, trigger_types, middle_types) =
            (symbols(link.edge), symbols(trigger), symbols(middle));
        history.elements.iter().filter(|edge| edge_types.contains(&edge.type_name)).any(|edge| {
            let fits = |near: ElementId, far: ElementId| {
                let (near, far) = (history.element(near), history.element(far));
                near.created == edge.created
                    && far.created < edge.created
                    && trigger_types.contains(&near.type_name)
                    && middle_types.contains(&far.type_name)
            };
            edge.ends.is_some_and(|(source, target)| {
                (trigger == link.from || !link.directed) && fits(source, target)
                    || (trigger == link.to || !link.directed) && fits(target, source)
            })
        })
    }

    pub(super) fn looking_back_from_birth(&mut self, formula: &Formula, place: &Place) {
        if place.newborn.is_empty() || !place.newborn.iter().all(|newborn| place.held.contains(newborn)) {
            return;
        }
        let word = match formula.kind {
            FormulaKind::Until { .. } => "since",
            FormulaKind::Eventually { .. } => "once",
            _ => "historically",
        };
        self.warn(
            formula.span,
            format!("`{word}` cannot look back from here: a held element has only just been created"),
            "put a `forget` of the new elements around it, or use `exists past`".to_owned(),
        );
    }

    pub(super) fn satisfied_by_old_element(&mut self, formula: &Formula, place: &Place) {
        let FormulaKind::Eventually { direction, window, body } = &formula.kind else { return };
        let FormulaKind::Quantified { universal: false, mode: Mode::Now, pattern, .. } = &body.kind else {
            return;
        };
        let is_permanent = |fresh: &Variable| {
            !self.possible(*fresh).is_empty() && self.seen_types(*fresh).all(|seen| !seen.is_ever_deleted)
        };
        // At the start nothing is old.
        if place.is_at_start && may_start_at_once(window)
            || place.bound.iter().any(|bound| body.mentions(*bound))
            || !pattern.fresh.iter().all(is_permanent)
        {
            return;
        }
        let Some(types) = pattern.fresh.first().map(|first| self.type_names(*first)) else { return };
        let (word, remedy) =
            if *direction == Direction::Future { ("eventually", "new") } else { ("once", "past") };
        self.warn(
            pattern.span,
            format!("no `{types}` is ever deleted, so any old one satisfies this `{word} exists`"),
            format!(
                "to ask for one that appears within the window, write `exists {remedy}` with that window"
            ),
        );
    }

    /// A negative constant is an error, so these come from parameters.
    pub(super) fn negative_bounds(&mut self, window: &Window) {
        for bound in std::iter::once(&window.lower).chain(&window.upper) {
            if let Some(distance) = constant(bound).filter(|distance| distance.is_negative()) {
                self.warn(
                    bound.distance.span,
                    format!("with the parameters as they are, this bound is {distance}"),
                    "a window is cut to distances of 0 and more: to look back, use `once` or `exists past`"
                        .to_owned(),
                );
            }
        }
    }
}

fn constant(bound: &Bound) -> Option<&Number> {
    if let ExpressionKind::Literal(Literal::Number(number)) = &bound.distance.kind {
        Some(number)
    } else {
        None
    }
}

/// Whether the distance 0 may lie in a window.
pub(super) fn may_start_at_once(window: &Window) -> bool {
    constant(&window.lower).is_none_or(|lower| lower.is_negative() || lower.is_zero() && window.lower.closed)
}
