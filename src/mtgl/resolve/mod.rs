//! Checks a parsed file: expands definitions, resolves names, and finds the sort of every term.

mod definitions;
mod formulas;
mod functions;
mod parameters;
mod paths;
mod patterns;
mod sorts;
mod terms;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::parameters::ParameterSetting;
pub use self::sorts::ShownSort;
use self::sorts::{Guesses, Sort};
use super::type_graph::Subtypes;
use super::written::{self, Name, PropertyFile};
use super::{
    Census, Expression, Link, Property, Schema, Specification, TypeGraph, TypeSet, Variable, VariableInfo,
    VariableKind,
};
use crate::base::{Diagnostic, Literal, Span};
use crate::graph::History;

type Resolved<T> = Result<T, Diagnostic>;

/// What a name stands for.
#[derive(Clone)]
enum Meaning<'a> {
    Element(Variable),
    Frozen(Variable, Sort),
    /// An argument of a call, with the names of the caller.
    Argument(&'a written::Term, Names<'a>),
}

/// The local names that can be used at some place, innermost last.
type Names<'a> = Rc<Vec<(&'a str, Meaning<'a>)>>;

/// What surrounds a formula.
#[derive(Clone, Default)]
struct Scope<'a> {
    names: Names<'a>,
    /// The held variables, also those that a definition cannot name.
    held: Vec<Variable>,
    /// The edges of all surrounding patterns.
    links: Vec<Link>,
}

struct Resolver<'a> {
    file: &'a PropertyFile,
    type_graph: Option<&'a TypeGraph>,
    subtypes: &'a Subtypes<'a>,
    /// The trace's name and summary.
    trace: Option<(&'a str, &'a Census)>,
    schema: Schema<'a>,
    definitions: FxHashMap<&'a str, &'a written::Definition>,
    parameters: FxHashMap<&'a str, (Expression, Sort)>,
    guesses: Guesses,
    expansion: definitions::Expansion,
    /// How often a parameter has been read, which tells whether a term depends on one.
    parameter_uses: usize,
    /// The parameters with values that the present property has read.
    read_parameters: Vec<(String, Literal)>,
    /// For each variable of the present property: what it is, its possible types, and its written ones.
    variables: Vec<VariableInfo>,
    possible_types: Vec<TypeSet<'a>>,
    written_types: Vec<String>,
}

impl PropertyFile {
    /// Checks the file, with these values for its parameters and, if there is one, against a trace.
    pub fn resolve(
        &self,
        settings: &[ParameterSetting],
        history: Option<&History>,
    ) -> Result<Specification, Diagnostic> {
        self.resolve_with(settings, history, &[])
    }

    /// The same, where a stream has `shown` the sorts of some keys. Unlike a trace, it contradicts no use of them.
    pub fn resolve_with(
        &self,
        settings: &[ParameterSetting],
        history: Option<&History>,
        shown: &[ShownSort],
    ) -> Result<Specification, Diagnostic> {
        self.refuse_repeats("property", self.properties.iter().map(|(name, _)| name))?;
        self.refuse_repeats("calendar", self.calendars.iter().map(|(name, _)| name))?;
        let (type_graph, subtypes) = self.type_graph()?;
        let census = history.map(|history| Arc::new(Census::of(history)));
        let trace = history.map(|history| history.source.as_str()).zip(census.as_deref());
        let schema = match (&type_graph, trace) {
            (Some(graph), _) => Schema::declared(graph),
            (None, Some((_, census))) => Schema::observed(census),
            (None, None) => Schema::default(),
        };
        let mut resolver = Resolver {
            file: self,
            type_graph: type_graph.as_ref(),
            subtypes: &subtypes,
            trace,
            schema,
            definitions: self
                .definitions
                .iter()
                .map(|definition| (&*definition.name.text, definition))
                .collect(),
            parameters: FxHashMap::default(),
            guesses: Guesses::default(),
            expansion: definitions::Expansion::default(),
            parameter_uses: 0,
            read_parameters: Vec::new(),
            variables: Vec::new(),
            possible_types: Vec::new(),
            written_types: Vec::new(),
        };
        resolver.guesses.shown = shown.to_vec();
        resolver.check_definitions()?;
        let open_parameters = resolver.parameters(settings)?;
        if self.properties.is_empty() {
            let error =
                Diagnostic::error("there is no property in this file").in_file(self.source.name(), None);
            return Err(error.with_help("add one, such as `property P: forall new (x:Type) { ... }`"));
        }
        if let (Some(graph), Some((file, census))) = (&type_graph, trace) {
            graph.check(census, file)?;
        }
        let mut properties = resolver.properties()?;
        // A later use may have shown the sort of an earlier attribute.
        if resolver.guesses.conclude() {
            properties = resolver.properties()?;
        }
        Ok(Specification { source: self.source.clone(), type_graph, open_parameters, properties, census })
    }
}

impl<'a> Scope<'a> {
    fn find(&self, name: &str) -> Option<&Meaning<'a>> {
        self.names.iter().rfind(|(known, _)| *known == name).map(|(_, meaning)| meaning)
    }

    fn define(&mut self, name: &'a Name, meaning: Meaning<'a>) {
        Rc::make_mut(&mut self.names).push((&name.text, meaning));
    }

    /// The same place, where other names can be used.
    fn with_names(&self, names: Names<'a>) -> Scope<'a> {
        Scope { names, ..self.clone() }
    }
}

impl<'a> Resolver<'a> {
    fn properties(&mut self) -> Resolved<Vec<Property>> {
        self.expansion = definitions::Expansion::default();
        let file = self.file;
        let resolve = |(name, formula): &'a (Name, written::Formula)| {
            self.read_parameters.clear();
            let formula = self.formula(formula, &Scope::default())?;
            self.possible_types.clear();
            self.written_types.clear();
            let variables = std::mem::take(&mut self.variables);
            let parameters = self.read_parameters.clone();
            Ok(Property { name: name.text.clone(), span: name.span, formula, variables, parameters })
        };
        file.properties.iter().map(resolve).collect()
    }

    fn new_variable(&mut self, name: Option<&Name>, kind: VariableKind, span: Span) -> Variable {
        self.variables.push(VariableInfo { name: name.map(|name| name.text.clone()), kind, span });
        self.possible_types.push(self.schema.types(kind == VariableKind::Edge).clone());
        self.written_types.push(String::new());
        Variable(self.variables.len() as u32 - 1)
    }

    fn kind_of(&self, variable: Variable) -> VariableKind {
        self.variables[variable.0 as usize].kind
    }

    /// The element that a name stands for.
    fn element(&self, name: &Name, scope: &Scope<'a>) -> Resolved<Variable> {
        match scope.find(&name.text) {
            Some(Meaning::Element(variable)) => Ok(*variable),
            None if !self.parameters.contains_key(&*name.text) => Err(self.unknown_name(name, scope)),
            _ => Err(self
                .error(name.span, format!("`{}` is a value, not a node or edge", name.text))
                .with_help("only a name that a pattern binds can stand here")),
        }
    }

    fn unknown_name(&self, name: &Name, scope: &Scope<'a>) -> Diagnostic {
        let text = &name.text;
        let error = self.error(name.span, format!("unknown name `{text}`"));
        if text.eq_ignore_ascii_case("null") {
            return error.with_help(super::parser::NULL_HELP);
        }
        if self.variables.iter().any(|variable| variable.name.as_ref() == Some(text)) {
            let help =
                "a name is known only in its pattern's `where` and body; a definition gets it as an argument";
            return error.with_help(help);
        }
        let known = scope.names.iter().map(|(known, _)| *known).chain(self.parameters.keys().copied());
        // Any two names of one letter are close.
        let known = known.filter(|_| text.chars().count() > 1);
        error
            .with_help(format!("bind it in a pattern, `let` or `param`; a string is written \"{text}\""))
            .suggesting(text, known)
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.file.source.error(span, message)
    }

    fn quote(&self, span: Span) -> String {
        self.file.source.excerpt(span, 40)
    }
}
