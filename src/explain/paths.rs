//! What is said of a path: the walk that makes it true, or how far walks get and what has cut them short.

use super::build::Builder;
use super::wording::printable;
use super::{Claim, Event};
use crate::base::Number;
use crate::eval::{Binding, Evaluated, Occurrence, Reach};
use crate::graph::ElementId;
use crate::mtgl::{ExpressionKind, Formula, Leg, Path, Pattern};

/// The most nodes of a walk, or of those that are reached, that a claim names.
const MOST_NAMED: usize = 8;

impl<'a> Builder<'a> {
    /// Why a path between two bound ends is true or false.
    pub(super) fn path(&self, path: &'a Path, claim: &mut Claim) -> Evaluated<String> {
        let (binding, at) = (claim.binding.clone(), claim.time.clone());
        match self.route(path, &binding, &at, claim)? {
            Some(route) => Ok(route),
            // The end that is bound first is the one that the rule is about.
            None => self.dead_end(path, path.from <= path.to, claim),
        }
    }

    /// "; the path is A -> B -> C", for each path of a match.
    pub(super) fn routes(
        &self,
        pattern: &'a Pattern,
        found: &Occurrence,
        claim: &mut Claim,
    ) -> Evaluated<String> {
        let mut text = String::new();
        for (_, path) in pattern.paths() {
            text.extend(
                self.route(path, &found.binding, &found.time, claim)?.map(|route| format!("; {route}")),
            );
        }
        Ok(text)
    }

    /// A remark on how far the first path gets that has an end outside a pattern without a match.
    pub(super) fn dead_end_in(&self, pattern: &'a Pattern, claim: &mut Claim) -> Evaluated<Option<String>> {
        let is_bound = |end| pattern.bound.contains(end);
        let Some((_, path)) = pattern.paths().find(|(_, path)| is_bound(&path.from) || is_bound(&path.to))
        else {
            return Ok(None);
        };
        // With both ends bound, it may be another part of the pattern that fails.
        let remark = if is_bound(&path.from) && is_bound(&path.to) {
            self.path(path, claim)?
        } else {
            self.dead_end(path, is_bound(&path.from), claim)?
        };
        Ok(Some(format!("; {remark}")))
    }

    /// The changes that the walks of a match have needed, each with what it was.
    pub(super) fn changes_on_routes(
        &self,
        pattern: &'a Pattern,
        found: &Occurrence,
    ) -> Evaluated<Vec<(Event, String)>> {
        let (Occurrence { binding, time }, mut changes) = (found, Vec::new());
        for (_, path) in pattern.paths() {
            let walk = self.evaluator.walk_of(path, binding, time)?.unwrap_or_default();
            changes.extend(
                walk.iter().map(|(edge, _)| {
                    (self.created(*edge), format!("{} appeared", self.element(*edge, time)))
                }),
            );
            let inner = walk.iter().rev().skip(1).map(|(_, node)| (&path.via, *node));
            for (leg, element) in walk.iter().map(|(edge, _)| (&path.edge, *edge)).chain(inner) {
                changes.extend(self.settings(
                    &leg.filter,
                    &binding.with_element(leg.variable, element),
                    time,
                ));
            }
        }
        Ok(changes)
    }

    /// The last settings, after creation and up to a time, of the attributes that a filter reads of bound elements.
    pub(super) fn settings(
        &self,
        filter: &'a Formula,
        binding: &Binding,
        at: &Number,
    ) -> Vec<(Event, String)> {
        let mut settings = Vec::new();
        filter.each_expression(&mut |term| {
            if let ExpressionKind::Attribute { element, key, .. } = &term.kind
                && let Some(element) = binding.get(*element)
                && let Some(set) = self.timeline().assignment(element, key, at)
                && let event = Event::new(self.timeline().time(set.moment), set.line)
                && event.time <= *at
                && set.moment > self.history.element(element).created
            {
                settings.push((event, format!("{}.{} was set", self.id(element, at), printable(key))));
            }
        });
        settings
    }

    fn route(
        &self,
        path: &'a Path,
        binding: &Binding,
        at: &Number,
        claim: &mut Claim,
    ) -> Evaluated<Option<String>> {
        let Some(walk) = self.evaluator.walk_of(path, binding, at)? else { return Ok(None) };
        let mut stops = vec![self.id(binding.element(path.from), at)];
        for (position, (edge, node)) in walk.iter().enumerate() {
            let is_last = position + 1 == walk.len();
            if position + 1 < MOST_NAMED || is_last {
                stops.push(self.id(*node, at));
                self.pass(&path.edge, *edge, at, claim);
            }
            if position + 1 < MOST_NAMED && !is_last {
                self.pass(&path.via, *node, at, claim);
            }
        }
        if walk.len() > MOST_NAMED {
            stops.insert(MOST_NAMED, format!("({} more)", walk.len() - MOST_NAMED));
        }
        Ok(Some(format!("the path is {}", stops.join(if path.directed { " -> " } else { " - " }))))
    }

    /// How far walks get from a path's first end, or to its second, at the time of a claim.
    fn dead_end(&self, path: &'a Path, is_forward: bool, claim: &mut Claim) -> Evaluated<String> {
        let (binding, at) = (claim.binding.clone(), claim.time.clone());
        let Reach { nodes, last_lost } = self.evaluator.reach_of(path, is_forward, &binding, &at)?;
        let mut names: Vec<String> = nodes.iter().take(MOST_NAMED).map(|node| self.id(*node, &at)).collect();
        names.extend((nodes.len() > MOST_NAMED).then(|| format!("and {} more", nodes.len() - MOST_NAMED)));
        nodes.iter().take(MOST_NAMED).for_each(|node| self.pass(&path.via, *node, &at, claim));
        let origin = self.id(binding.element(if is_forward { path.from } else { path.to }), &at);
        let mut text = match (is_forward || !path.directed, names.is_empty()) {
            (true, true) => format!("{origin} reaches no other node"),
            (true, false) => format!("{origin} reaches only {}", names.join(", ")),
            (false, true) => format!("no other node reaches {origin}"),
            (false, false) => format!("{origin} is reached only from {}", names.join(", ")),
        };
        text.extend(
            path.most
                .filter(|_| !names.is_empty())
                .map(|most| format!(" within {most} {}", if most == 1 { "edge" } else { "edges" })),
        );
        if let Some((lost, time)) = last_lost {
            let leg = if self.history.element(lost).ends.is_some() { &path.edge } else { &path.via };
            let settings = self.settings(&leg.filter, &binding.with_element(leg.variable, lost), &time);
            let (event, cause) = match self.deleted(lost).filter(|deleted| deleted.time == time) {
                Some(deleted) => (deleted, "it was deleted".to_owned()),
                None => settings
                    .into_iter()
                    .find(|(event, _)| event.time == time)
                    .unwrap_or_else(|| (Event::new(&time, 0), "it ceased to fit".to_owned())),
            };
            text +=
                &format!("; {} was lost last: {cause} at {}", self.element(lost, &time), self.event(&event));
            self.pass(leg, lost, &time, claim);
        }
        Ok(text)
    }

    /// Puts an edge or a node of a walk into a claim, with the keys that its filter reads.
    fn pass(&self, leg: &'a Leg, element: ElementId, at: &Number, claim: &mut Claim) {
        if claim.elements.iter().all(|known| known.element != element) {
            claim.elements.push(self.involved(None, element, at));
        }
        leg.filter.each_expression(&mut |term| match &term.kind {
            ExpressionKind::Attribute { element: owner, key, .. } if *owner == leg.variable => {
                claim.reads.extend(self.history.symbols.find(key).map(|key| (element, key)));
            }
            _ => {}
        });
    }
}
