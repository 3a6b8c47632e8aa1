//! Resolves patterns: which names are new, which types they can have, and what is held inside.

use super::paths::Repeated;
use super::{Meaning, Resolved, Resolver, Scope};
use crate::base::{Comparison, Span};
use crate::mtgl::written::{self, Arrow, Element, Search, Timing};
use crate::mtgl::{ExpressionKind, Formula, FormulaKind, Link, Mode, Pattern, Variable, VariableKind};

/// A pattern while it is being read.
struct Draft<'a> {
    pattern: Pattern,
    scope: Scope<'a>,
    elements: Vec<(Variable, &'a Element)>,
    repeated: Vec<Repeated<'a>>,
}

impl<'a> Resolver<'a> {
    /// Resolves a pattern, and then calls `inside` for what lies in its scope.
    pub(super) fn search<T>(
        &mut self,
        search: &'a Search,
        scope: &Scope<'a>,
        inside: impl FnOnce(&mut Self, &Scope<'a>) -> Resolved<T>,
    ) -> Resolved<(Mode, Pattern, T)> {
        let mode = match &search.timing {
            None => Mode::Now,
            Some((Timing::New, interval)) => Mode::New(self.window(interval, scope)?),
            Some((Timing::Past, interval)) => Mode::Past(self.window(interval, scope)?),
            Some((Timing::Ended, interval)) => Mode::Ended(self.window(interval, scope)?),
            Some((Timing::Becomes, interval)) => Mode::Becomes(self.window(interval, scope)?),
        };
        let Draft { mut pattern, scope: mut inner, elements, repeated } = self.chains(search, scope)?;
        let by_lives =
            search.timing.as_ref().map(|(timing, _)| *timing).filter(|timing| *timing != Timing::Becomes);
        if let Some((timing, path)) = by_lives.zip(repeated.first()) {
            return Err(self.path_without_birth(path, timing));
        }
        if let Some(timing) = by_lives.filter(|_| pattern.fresh.is_empty()) {
            return Err(self
                .error(search.span, format!("this pattern under `{}` binds nothing new", timing.word()))
                .with_help(
                    "its time comes from its new names; for a bound `x`, use `created(x)` or `alive(x)`",
                ));
        }
        if matches!(mode, Mode::Past(_)) {
            inner.held.clear();
        }
        if !matches!(mode, Mode::Ended(_)) {
            inner.held.extend(pattern.variables());
            inner.held.sort();
            inner.held.dedup();
        }
        inner.links.extend(&pattern.links);

        // What the pattern says of a name that was bound before holds only inside it.
        let before = pattern.bound.iter().map(|bound| self.possible_types[bound.0 as usize].clone());
        let before: Vec<_> = before.collect();
        repeated.iter().try_for_each(|path| self.narrow_ends(path))?;
        self.narrow(&pattern)?;
        let mut tests = self.tests(&elements, search.condition.as_ref(), &inner)?;
        for path in &repeated {
            tests.push(self.path(path, &pattern, &inner)?);
        }
        pattern.filter = conjunction(tests, search.span);
        let looks_back = |term: &ExpressionKind| matches!(term, ExpressionKind::Total { past: Some(_), .. });
        if let (Mode::Becomes(_), Some(total)) = (&mode, pattern.filter.find_expression(looks_back)) {
            return Err(self.error(total.span, "`becomes` cannot test a total over the `past`").with_help(
                "such a total can turn true just after a time, so there is no first moment: use `always forall`",
            ));
        }
        let result = inside(self, &inner)?;
        for (bound, types) in pattern.bound.iter().zip(before) {
            self.possible_types[bound.0 as usize] = types;
        }
        Ok((mode, pattern, result))
    }

    fn chains(&mut self, search: &'a Search, scope: &Scope<'a>) -> Resolved<Draft<'a>> {
        let (filter, span) = (Formula { kind: FormulaKind::Constant(true), span: search.span }, search.span);
        let pattern = Pattern { fresh: vec![], bound: vec![], types: vec![], links: vec![], filter, span };
        let mut draft = Draft { pattern, scope: scope.clone(), elements: Vec::new(), repeated: Vec::new() };
        for chain in &search.chains {
            let mut near = self.place(&chain.first, VariableKind::Node, &mut draft)?;
            let mut near_span = chain.first.span;
            for (edge, arrow, node) in &chain.steps {
                let single = edge
                    .repetition
                    .is_none()
                    .then(|| self.place(edge, VariableKind::Edge, &mut draft))
                    .transpose()?;
                let far = self.place(node, VariableKind::Node, &mut draft)?;
                let (from, to) = if *arrow == Arrow::Backward { (far, near) } else { (near, far) };
                let directed = *arrow != Arrow::Either;
                match single {
                    Some(edge) => draft.pattern.links.push(Link { edge, from, to, directed }),
                    None => draft.repeated.push(Repeated {
                        edge,
                        from,
                        to,
                        directed,
                        span: near_span.to(node.span),
                    }),
                }
                (near, near_span) = (far, node.span);
            }
        }
        Ok(draft)
    }

    /// Adds one node or edge to a pattern.
    fn place(
        &mut self,
        element: &'a Element,
        kind: VariableKind,
        draft: &mut Draft<'a>,
    ) -> Resolved<Variable> {
        self.counted(element.span, |_| Ok(()))?;
        let variable = match &element.name {
            Some(name) if draft.scope.find(&name.text).is_some() => {
                let variable = self.element(name, &draft.scope)?;
                if self.kind_of(variable) != kind {
                    let message = format!("`{}` names both a node and an edge", name.text);
                    return Err(self.error(name.span, message).with_help("rename one of them"));
                }
                if !draft.pattern.variables().any(|earlier| earlier == variable) {
                    draft.pattern.bound.push(variable);
                }
                variable
            }
            name => {
                let variable = self.new_variable(name.as_ref(), kind, element.span);
                if let Some(name) = name {
                    draft.scope.define(name, Meaning::Element(variable));
                }
                draft.pattern.fresh.push(variable);
                variable
            }
        };
        if !element.types.is_empty() {
            let types = self.types(element, kind == VariableKind::Edge)?;
            if self.written_types[variable.0 as usize].is_empty() {
                self.written_types[variable.0 as usize] = types.join("|");
            }
            draft.pattern.types.push((variable, types));
        }
        draft.elements.push((variable, element));
        Ok(variable)
    }

    /// The types that an element is written with, and their subtypes.
    pub(super) fn types(&self, element: &Element, is_edge: bool) -> Resolved<Vec<String>> {
        let mut types = Vec::new();
        for name in &element.types {
            if self.type_graph.is_some() && !self.schema.types(is_edge).contains(&*name.text) {
                return Err(self.file.undeclared_type(name, is_edge));
            }
            let itself = vec![name.text.as_str()];
            for subtype in self.subtypes.get(&*name.text).filter(|_| !is_edge).unwrap_or(&itself) {
                if !types.iter().any(|known| known == subtype) {
                    types.push(subtype.to_string());
                }
            }
        }
        Ok(types)
    }

    /// Narrows the possible types, and refuses a pattern that the type graph rules out.
    fn narrow(&mut self, pattern: &Pattern) -> Resolved<()> {
        self.schema.narrow(&mut self.possible_types, &pattern.types, &[]);
        let is_contradictory =
            pattern.variables().any(|name| self.possible_types[name.0 as usize].is_empty());
        let impossible = self.schema.narrow(&mut self.possible_types, &[], &pattern.links);
        let Some(graph) = self.type_graph.filter(|_| is_contradictory || impossible.is_some()) else {
            return Ok(());
        };
        let edge =
            impossible.filter(|_| !is_contradictory).map(|link| &self.written_types[link.edge.0 as usize]);
        let help = match graph.edges.iter().find(|declared| Some(&declared.name) == edge) {
            Some(declared) => declared.describe_ends(),
            None => "check the types of its names, and the directions of its edges".to_owned(),
        };
        Err(self.error(pattern.span, "the type graph allows no match of this pattern").with_help(help))
    }

    /// The `{key: term}` tests of some elements, and then a `where`.
    pub(super) fn tests(
        &mut self,
        elements: &[(Variable, &'a Element)],
        condition: Option<&'a written::Formula>,
        scope: &Scope<'a>,
    ) -> Resolved<Vec<Formula>> {
        let mut parts = Vec::new();
        for (variable, element) in elements {
            for (key, term) in &element.tests {
                let (left, right) = (self.attribute(*variable, key, key.span)?, self.term(term, scope)?);
                let span = key.span.to(term.span);
                parts
                    .push(Formula { kind: self.compare_values(left, Comparison::Equal, right, span)?, span });
            }
        }
        if let Some(condition) = condition {
            parts.push(self.formula(condition, scope)?);
        }
        Ok(parts)
    }
}

/// The parts of the filter of what is written at `span`, as one formula.
pub(super) fn conjunction(mut parts: Vec<Formula>, span: Span) -> Formula {
    let span = parts.iter().fold(span, |span, part| span.to(part.span));
    match parts.len() {
        0 => Formula { kind: FormulaKind::Constant(true), span },
        1 => parts.remove(0),
        _ => Formula { kind: FormulaKind::And(parts), span },
    }
}
