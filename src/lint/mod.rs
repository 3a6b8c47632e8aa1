//! Warnings about properties that likely mean something else than their author thinks.
//!
//! This file walks over a property. The rules are in the others, by the kind of mistake.

mod injectivity;
#[cfg(test)]
mod tests;
mod timing;
mod values;
mod vocabulary;

use rustc_hash::FxHashSet;

use crate::base::{Diagnostic, Number, Span};
use crate::graph::History;
use crate::mtgl::{
    Census, Direction, Expression, ExpressionKind, Formula, FormulaKind, Link, Mode, Path, Pattern, Property,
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
        demands: Vec::new(),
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
    /// What the patterns so far demand of their own names.
    demands: Vec<values::Demand<'a>>,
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
    /// Whether it is the operand of a `not`.
    is_under_not: bool,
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
            Mode::Now | Mode::New(_) | Mode::Becomes(_) => inner.held.extend(pattern.variables()),
            Mode::Past(_) => inner.held = pattern.variables().collect(),
            Mode::Ended(_) => {}
        }
        match mode {
            Mode::Now => {}
            Mode::New(_) | Mode::Past(_) => inner.newborn.clone_from(&pattern.fresh),
            Mode::Ended(_) | Mode::Becomes(_) => inner.newborn.clear(),
        }
        inner.is_at_start &= matches!(mode, Mode::Now);
        inner
    }
}

impl<'a> Linter<'a> {
    fn formula(&mut self, formula: &'a Formula, place: &Place) {
        formula.window().into_iter().for_each(|window| self.negative_bounds(window));
        formula.expressions().into_iter().for_each(|term| self.term(term));
        formula
            .window()
            .into_iter()
            .flat_map(|window| window.distances())
            .for_each(|bound| self.time_in_other_units(&[bound]));
        match &formula.kind {
            FormulaKind::Compare { left, right, .. } => {
                // `not a != b` is the way to say "equal, unless one is missing".
                if !place.is_under_not {
                    self.unequal_to_missing(formula);
                }
                self.time_in_other_units(&[left, right]);
            }
            FormulaKind::Until { direction: Direction::Past, left, right, .. } => {
                self.since_another_value(formula, left, right)
            }
            FormulaKind::Path(path) => self.path(path, formula.span),
            _ => {}
        }
        let inner = match &formula.kind {
            FormulaKind::Not(_) => place.negated(),
            FormulaKind::Implies(left, right) => {
                let place = &Place { is_under_not: false, ..place.clone() };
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
                    self.trigger_passed_over(mode, pattern, place);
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
        let inner = Place { is_under_not: matches!(formula.kind, FormulaKind::Not(_)), ..inner };
        formula.children().into_iter().for_each(|child| self.formula(child, &inner));
        // Only now are the types of the patterns inside known.
        self.satisfied_by_old_element(formula, place);
    }

    fn term(&mut self, term: &'a Expression) {
        match &term.kind {
            ExpressionKind::Attribute { element, key, .. } => self.absent_key(*element, key, term.span),
            ExpressionKind::Literal(_) => self.date_without_zeros(term),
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
        self.demands.extend(
            values::demands(&pattern.filter).into_iter().filter(|demand| pattern.fresh.contains(&demand.0)),
        );
        for (variable, types) in &pattern.types {
            let span = if pattern.fresh.contains(variable) {
                self.property.variable(*variable).span
            } else {
                pattern.span
            };
            self.absent_types(*variable, types, span);
        }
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

    /// The same for the edges and inner nodes of a path.
    fn path(&mut self, path: &'a Path, span: Span) {
        for (variable, types) in
            path.legs().into_iter().filter_map(|leg| Some((leg.variable, leg.types.as_ref()?)))
        {
            self.written_types[variable.0 as usize] = Some(types);
            self.schema.narrow(&mut self.possible_types, &[(variable, types.clone())], &[]);
            self.absent_types(variable, types, self.property.variable(variable).span);
        }
        self.reversed_path(path, span);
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
