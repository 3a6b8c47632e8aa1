//! Resolves repeated edges. Each becomes one more condition on the two ends in its pattern's filter.

use super::patterns::conjunction;
use super::{Meaning, Resolved, Resolver, Scope};
use crate::base::{Diagnostic, Span};
use crate::mtgl::written::{Element, Timing};
use crate::mtgl::{Formula, FormulaKind, Leg, Path, Pattern, Variable, VariableKind};

/// A repeated edge whose ends are placed.
pub(super) struct Repeated<'a> {
    pub edge: &'a Element,
    pub from: Variable,
    pub to: Variable,
    pub directed: bool,
    /// From one end to the other.
    pub span: Span,
}

impl<'a> Resolver<'a> {
    /// The condition that a repeated edge of a pattern states. `scope` is that of the pattern's `where`.
    pub(super) fn path(
        &mut self,
        path: &Repeated<'a>,
        pattern: &Pattern,
        scope: &Scope<'a>,
    ) -> Resolved<Formula> {
        let Repeated { edge, from, to, directed, span } = *path;
        if from == to && !directed {
            let error = self.error(span, "a path without a direction leads back over any edge");
            return Err(error.with_help("for a cycle, give it a direction: `(a)-[:type*]->(a)`"));
        }
        let repetition = edge.repetition.as_deref();
        let (most, via) = (repetition.and_then(|it| it.most), repetition.and_then(|it| it.via.as_ref()));
        let (edge, via) = (
            self.leg(Some(edge), VariableKind::Edge, span, scope)?,
            self.leg(via, VariableKind::Node, span, scope)?,
        );
        for filter in [&edge.filter, &via.filter] {
            if let Some(own) = pattern.fresh.iter().find(|own| filter.mentions(**own)) {
                let name = self.variables[own.0 as usize].name.as_deref().unwrap_or_default();
                let error = self
                    .error(filter.span, format!("a path cannot read `{name}`, which its own pattern binds"));
                return Err(
                    error.with_help(format!("bind `{name}` first, in an `exists` or `forall` around this"))
                );
            }
        }
        Ok(Formula { kind: FormulaKind::Path(Path { from, to, directed, most, edge, via }.into()), span })
    }

    /// Narrows the possible types of a path's ends to those that its edges can have.
    pub(super) fn narrow_ends(&mut self, path: &Repeated) -> Resolved<()> {
        let types = self.written(path.edge, true)?;
        for (end, is_target) in [(path.from, false), (path.to, true)] {
            let ends = self.schema.ends(types.as_deref(), Some(is_target).filter(|_| path.directed));
            self.possible_types[end.0 as usize].retain(|name| ends.contains(name));
        }
        Ok(())
    }

    pub(super) fn path_without_birth(&self, path: &Repeated, timing: Timing) -> Diagnostic {
        let help = match timing {
            Timing::Ended => {
                "to see one go, write `always forall P { ... }` or test for it with `not exists`"
            }
            Timing::Past => "to look back at one, write `once exists P`; to see one appear, `becomes`",
            _ => "a path has no birth of its own: write `becomes` for `new`, or put the path into the body",
        };
        self.error(path.span, format!("a path cannot stand under `{}`", timing.word())).with_help(help)
    }

    /// The edges of a path, or its inner nodes. Without an `element`, any will do.
    fn leg(
        &mut self,
        element: Option<&'a Element>,
        kind: VariableKind,
        span: Span,
        scope: &Scope<'a>,
    ) -> Resolved<Leg> {
        let Some(element) = element else {
            let variable = self.new_variable(None, kind, span);
            return Ok(Leg { variable, types: None, filter: conjunction(Vec::new(), span) });
        };
        let (variable, mut inner) =
            (self.new_variable(element.name.as_ref(), kind, element.span), scope.clone());
        if let Some(name) = &element.name {
            if scope.find(&name.text).is_some() {
                let error = self.error(name.span, format!("`{}` is bound already", name.text));
                return Err(error.with_help(
                    "a name in a path stands for each of its edges or nodes in turn: choose a new one",
                ));
            }
            inner.define(name, Meaning::Element(variable));
        }
        let types = self.written(element, kind == VariableKind::Edge)?;
        if let Some(types) = &types {
            self.written_types[variable.0 as usize] = types.join("|");
            self.schema.narrow(&mut self.possible_types, &[(variable, types.clone())], &[]);
        }
        let tests = self.tests(&[(variable, element)], element.condition.as_ref(), &inner)?;
        Ok(Leg { variable, types, filter: conjunction(tests, element.span) })
    }

    /// The types that an element is written with and their subtypes, if it has any.
    fn written(&self, element: &Element, is_edge: bool) -> Resolved<Option<Vec<String>>> {
        Ok(Some(self.types(element, is_edge)?).filter(|types| !types.is_empty()))
    }
}
