//! Checks definitions and expands calls, within limits.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Meaning, Resolved, Resolver, Scope};
use crate::base::limits::MAX_NESTING;
use crate::base::{Function, Span};
use crate::mtgl::Formula;
use crate::mtgl::parser::NULL_HELP;
use crate::mtgl::written::{Definition, Name, Shape, Term};

/// The most formulas and terms that the calls of one file may expand to.
const MAX_EXPANDED_PARTS: usize = 200_000;

/// The deepest nesting once calls are expanded. Text within its own limit cannot reach it without calls.
const MAX_EXPANDED_DEPTH: usize = 6 * MAX_NESTING;

/// How far calls have been expanded.
#[derive(Default)]
pub(super) struct Expansion {
    parts: usize,
    depth: usize,
    outermost_call: Option<Span>,
}

impl<'a> Resolver<'a> {
    /// Checks names, calls and the absence of recursion, also for definitions that no property uses.
    pub(super) fn check_definitions(&self) -> Resolved<()> {
        let definitions = &self.file.definitions;
        self.file.refuse_repeats("definition", definitions.iter().map(|definition| &definition.name))?;
        let mut finished = FxHashMap::default();
        for definition in definitions {
            self.file.refuse_repeats("argument", &definition.arguments)?;
            self.check_calls(definition, &mut finished, 0)?;
        }
        Ok(())
    }

    fn check_calls(
        &self,
        definition: &'a Definition,
        finished: &mut FxHashMap<&'a str, bool>,
        depth: usize,
    ) -> Resolved<()> {
        if depth > MAX_NESTING {
            let message = format!("calls are nested more than {MAX_NESTING} levels deep");
            return Err(self.error(definition.name.span, message));
        }
        finished.insert(&definition.name.text, false);
        for (name, arguments) in &definition.calls {
            let callee = self.callee(name, *arguments)?;
            match finished.get(&*name.text) {
                None => self.check_calls(callee, finished, depth + 1)?,
                Some(true) => {}
                Some(false) => {
                    let error =
                        self.error(name.span, format!("`{}` is defined in terms of itself", name.text));
                    return Err(
                        error.with_help("definitions cannot be recursive: write out the steps you need")
                    );
                }
            }
        }
        finished.insert(&definition.name.text, true);
        Ok(())
    }

    fn callee(&self, name: &Name, given: usize) -> Resolved<&'a Definition> {
        let text = &name.text;
        let Some(definition) = self.definitions.get(&**text) else {
            let error = self.error(name.span, format!("unknown definition `{text}`"));
            if text == "has" {
                return Err(error.with_help(NULL_HELP));
            }
            if Function::named(text).is_some() || text == "working" {
                return Err(
                    error.with_help(format!("`{text}` gives a value, so compare that: `{text}(...) = 1`"))
                );
            }
            let words = ["exists", "forall", "eventually", "always", "once", "historically", "alive"];
            return Err(error
                .with_help(format!("declare it with `define {text}(...): formula`"))
                .suggesting(text, self.definitions.keys().copied().chain(words)));
        };
        let wanted: Vec<&str> = definition.arguments.iter().map(|argument| argument.text.as_str()).collect();
        if wanted.len() != given {
            let (count, plural) = (wanted.len(), if wanted.len() == 1 { "" } else { "s" });
            return Err(self
                .error(name.span, format!("`{text}` takes {count} argument{plural}, not {given}"))
                .with_help(format!("it is defined as `{text}({})`", wanted.join(", "))));
        }
        Ok(definition)
    }

    /// The body of a definition, with the arguments put in.
    pub(super) fn call(
        &mut self,
        name: &Name,
        arguments: &'a [Term],
        scope: &Scope<'a>,
    ) -> Resolved<Formula> {
        let definition = self.callee(name, arguments.len())?;
        let mut inner = scope.with_names(Rc::default());
        for (formal, actual) in definition.arguments.iter().zip(arguments) {
            let local = match &actual.shape {
                Shape::Name(name) if !self.parameters.contains_key(&*name.text) => {
                    Some(scope.find(&name.text).ok_or_else(|| self.unknown_name(name, scope))?)
                }
                Shape::Name(name) => scope.find(&name.text),
                _ => None,
            };
            inner.define(
                formal,
                local.cloned().unwrap_or_else(|| Meaning::Argument(actual, scope.names.clone())),
            );
        }
        let outer = self.expansion.outermost_call;
        self.expansion.outermost_call.get_or_insert(name.span);
        let body = self.formula(&definition.body, &inner);
        self.expansion.outermost_call = outer;
        body
    }

    /// Resolves one formula or term, and counts it against the limits.
    pub(super) fn counted<T>(
        &mut self,
        span: Span,
        resolve: impl FnOnce(&mut Self) -> Resolved<T>,
    ) -> Resolved<T> {
        self.grow(span, usize::from(self.expansion.outermost_call.is_some()))?;
        self.expansion.depth += 1;
        let resolved = resolve(self);
        self.expansion.depth -= 1;
        resolved
    }

    /// Counts parts that the text does not spell out.
    pub(super) fn grow(&mut self, span: Span, parts: usize) -> Resolved<()> {
        self.expansion.parts += parts;
        let message = if self.expansion.parts > MAX_EXPANDED_PARTS {
            format!("this expands to more than {MAX_EXPANDED_PARTS} formulas and terms")
        } else if self.expansion.depth > MAX_EXPANDED_DEPTH {
            format!("this expands to more than {MAX_EXPANDED_DEPTH} levels")
        } else {
            return Ok(());
        };
        let error = self.error(self.expansion.outermost_call.unwrap_or(span), message);
        Err(error.with_help("each call stands for a copy of its definition: use fewer nested calls"))
    }
}
