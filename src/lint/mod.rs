//! Warnings about properties that likely mean something else than their author thinks.
//!
//! This file walks over a property. The rules are in the others, by the kind of mistake.

mod injectivity;
#[cfg(test)]
mod tests;
mod timing;
mod vocabulary;

use rustc_hash::FxHashSet;

use crate::base::{Diagnostic, Number, Span};
use crate::graph::History;
use crate::mtgl::{
    Census, Direction, Expression, ExpressionKind, Formula, FormulaKind, Link, Mode, Pattern, Property,
    Schema, Specification, TypeCensus, TypeSet, Variable, VariableKind,
};

/// The warnings about one property, evaluated on `history` at the time `at`.
pub fn warnings(
    specification: &Specification,
    property: &Property,
    history: &History,
    at: &Number,
) -> Vec<Diagnostic> {
    let census = specification.census.clone().unwrap_or_else(|| Census::of(history).into());
    let schema = Schema::observed(&census);
    let of_kind = |kind| schema.types(kind == VariableKind::Edge).clone();
    let mut linter = Linter {
        specification,
        property,
        history,
        census: &census,
        possible_types: property.variables.iter().map(|variable| of_kind(variable.kind)).collect(),
        written_types: vec![None; property.variables.len()],
        schema,
        said: FxHashSet::default(),
        warnings: Vec::new(),
    };
    let is_at_start = history.time(History::START).known().is_none_or(|start| start == at);
    linter.formula(&property.formula, &Place { is_at_start, ..Place::default() });
    linter.warnings
}

struct Linter<'a> {
    specification: &'a Specification,
    property: &'a Property,
    history: &'a History,
    census: &'a Census,
    schema: Schema<'a>,
    /// For each variable, the types of the trace that it can have.
    possible_types: Vec<TypeSet<'a>>,
    /// For each variable, the types written where it is bound.
    written_types: Vec<Option<&'a [String]>>,
    said: FxHashSet<String>,
    warnings: Vec<Diagnostic>,
}

/// What surrounds a formula.
#[derive(Clone, Default)]
struct Place {
    /// Every variable in scope, and the held ones.
    bound: Vec<Variable>,
    held: Vec<Variable>,
    links: Vec<Link>,
    /// The new names of the pattern at whose birth the formula is judged, if it is judged at one.
    newborn: Vec<Variable>,
    is_negated: bool,
    /// Whether it counts both negated and not, as under `iff`.
    is_two_sided: bool,
    /// Whether it is judged at the trace's start only.
    is_at_start: bool,
}

impl Place {
    fn negated(&self) -> Place {
        Place { is_negated: !self.is_negated, ..self.clone() }
    }

    /// The place of a pattern's filter and body.
    fn inside(&self, mode: &Mode, pattern: &Pattern) -> Place {
        let mut inner = self.clone();
        inner.bound.extend(&pattern.fresh);
        inner.links.extend(&pattern.links);
        match mode {
            Mode::Now | Mode::New(_) => inner.held.extend(pattern.variables()),
            Mode::Past(_) => inner.held = pattern.variables().collect(),
            Mode::Ended(_) => {}
        }
        match mode {
            Mode::Now => {}
            Mode::New(_) | Mode::Past(_) => inner.newborn.clone_from(&pattern.fresh),
            Mode::Ended(_) => inner.newborn.clear(),
        }
        inner.is_at_start &= matches!(mode, Mode::Now);
        inner
    }
}

impl<'a> Linter<'a> {
    fn formula(&mut self, formula: &'a Formula, place: &Place) {
        formula.window().into_iter().for_each(|window| self.negative_bounds(window));
        formula.expressions().into_iter().for_each(|term| self.term(term));
        let inner = match &formula.kind {
            FormulaKind::Not(_) => place.negated(),
            FormulaKind::Implies(left, right) => {
                self.formula(left, &place.negated());
                return self.formula(right, place);
            }
            FormulaKind::Iff(..) => Place { is_two_sided: true, ..place.clone() },
            FormulaKind::Quantified { universal, mode, pattern, .. } => {
                self.pattern(pattern);
                self.quantifier_timing(*universal, mode, pattern, place);
                self.held_edge_again(pattern, place);
                if place.is_two_sided || place.is_negated != *universal {
                    self.overlooked_held_element(pattern, place);
                }
                place.inside(mode, pattern)
            }
            FormulaKind::Until { direction, .. }
            | FormulaKind::Eventually { direction, .. }
            | FormulaKind::Always { direction, .. } => {
                if *direction == Direction::Past {
                    self.looking_back_from_birth(formula, place);
                }
                Place { newborn: Vec::new(), is_at_start: false, ..place.clone() }
            }
            FormulaKind::Forget { released, .. } => {
                let held = place.held.iter().copied().filter(|held| !released.contains(held)).collect();
                Place { held, ..place.clone() }
            }
            FormulaKind::Let { variable, .. } => {
                Place { bound: [&place.bound[..], &[*variable]].concat(), ..place.clone() }
            }
            _ => place.clone(),
        };
        formula.children().into_iter().for_each(|child| self.formula(child, &inner));
        // Only now are the types of the patterns inside known.
        self.satisfied_by_old_element(formula, place);
    }

    fn term(&mut self, term: &'a Expression) {
        match &term.kind {
            ExpressionKind::Attribute { element, key, .. } => self.absent_key(*element, key, term.span),
            ExpressionKind::Total { pattern, past, .. } => {
                past.iter().for_each(|window| self.negative_bounds(window));
                self.pattern(pattern);
                self.formula(&pattern.filter, &Place::default());
            }
            _ => {}
        }
        term.children().into_iter().for_each(|child| self.term(child));
    }

    /// Learns the types of a pattern's new names, and checks its vocabulary.
    fn pattern(&mut self, pattern: &'a Pattern) {
        let own: Vec<_> =
            pattern.types.iter().filter(|(typed, _)| pattern.fresh.contains(typed)).cloned().collect();
        for (variable, types) in pattern.types.iter().filter(|(typed, _)| pattern.fresh.contains(typed)) {
            self.written_types[variable.0 as usize].get_or_insert(types);
        }
        self.schema.narrow(&mut self.possible_types, &own, &[]);
        self.absent_types(pattern);
        let before: Vec<_> = pattern.variables().map(|name| (name, self.possible(name).clone())).collect();
        let impossible = self.schema.narrow(&mut self.possible_types, &[], &pattern.links);
        // Edges tell more only about new names, and only if the trace has a match.
        for (variable, types) in before {
            if impossible.is_some() || pattern.bound.contains(&variable) {
                self.possible_types[variable.0 as usize] = types;
            }
        }
        impossible.into_iter().for_each(|link| self.reversed_edge(link));
    }

    fn possible(&self, variable: Variable) -> &TypeSet<'a> {
        &self.possible_types[variable.0 as usize]
    }

    /// What the trace holds of each type that a variable can have.
    fn seen_types(&self, variable: Variable) -> impl Iterator<Item = &'a TypeCensus> + Clone {
        let (is_edge, possible) = (self.is_edge(variable), self.possible(variable));
        self.census.types.iter().filter(move |seen| seen.is_edge == is_edge && possible.contains(&*seen.name))
    }

    fn is_edge(&self, variable: Variable) -> bool {
        self.property.variable(variable).kind == VariableKind::Edge
    }

    /// A variable's name or, for a blank, how it is written.
    fn name(&self, variable: Variable) -> String {
        let info = self.property.variable(variable);
        info.name.clone().unwrap_or_else(|| self.specification.source.excerpt(info.span, 40))
    }

    /// Warns, unless the same has been said of this property.
    fn warn(&mut self, span: Span, message: String, help: String) {
        if self.said.insert(message.clone()) {
            self.warnings.push(self.specification.source.warning(span, message).with_help(help));
        }
    }
}
