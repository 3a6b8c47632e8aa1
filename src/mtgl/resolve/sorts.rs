//! Finds the sort of an attribute: in the type graph, in the trace or, failing those, from its use.

use rustc_hash::FxHashMap;

use super::terms::Sorted;
use super::{Resolved, Resolver};
use crate::base::{Span, ValueSort};
use crate::mtgl::written::Name;
use crate::mtgl::{Expression, ExpressionKind, TypeGraph, Variable, VariableKind};

/// What is known of a term's sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Known(ValueSort),
    /// Only its use can tell. The number is an index into `Guesses::attributes`.
    Open(usize),
}

/// What use shows of the attributes that neither type graph nor trace has.
#[derive(Default)]
pub(super) struct Guesses {
    /// By the variable's written types and the key.
    indexes: FxHashMap<(String, String), usize>,
    /// Each key, with the sort of its first telling use.
    attributes: Vec<(String, Option<ValueSort>)>,
    /// The pairs that are compared with each other.
    links: Vec<(usize, usize)>,
    is_concluded: bool,
    /// What a stream has shown, in order. It settles what no use does.
    pub(super) shown: Vec<ShownSort>,
}

/// That some element of a type has had a value of a sort for a key.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct ShownSort {
    pub type_name: String,
    pub key: String,
    pub sort: ValueSort,
}

/// Sets the sort of an attribute. Other terms carry none.
pub(super) fn assign(expression: &mut Expression, settled: ValueSort) {
    if let ExpressionKind::Attribute { sort, .. } = &mut expression.kind {
        *sort = settled;
    }
}

impl Guesses {
    fn open(&mut self, types: &str, key: &str) -> Sort {
        Sort::Open(*self.indexes.entry((types.to_owned(), key.to_owned())).or_insert_with(|| {
            self.attributes.push((key.to_owned(), None));
            self.attributes.len() - 1
        }))
    }

    fn best(&self, index: usize) -> ValueSort {
        self.attributes[index].1.unwrap_or(ValueSort::Number)
    }

    /// Notes that a term is used as a `wanted`.
    pub(super) fn settle(&mut self, expression: &mut Expression, sort: Sort, wanted: ValueSort) {
        if let Sort::Open(index) = sort {
            self.attributes[index].1.get_or_insert(wanted);
            assign(expression, wanted);
        }
    }

    /// Notes that two attributes are compared, and returns the best sort for both.
    pub(super) fn link(&mut self, one: usize, other: usize) -> ValueSort {
        self.links.push((one, other));
        self.best(one)
    }

    /// The sort of a `let` name. In the end all its uses have to agree on one.
    pub(super) fn freeze(&self, value: &mut Expression, sort: Sort) -> Sort {
        match sort {
            Sort::Open(index) if self.is_concluded => {
                assign(value, self.best(index));
                Sort::Known(self.best(index))
            }
            _ => sort,
        }
    }

    /// Spreads sorts along comparisons, then to equal keys on other types. False if nothing was guessed.
    pub(super) fn conclude(&mut self) -> bool {
        self.spread();
        for ShownSort { type_name, key, sort } in std::mem::take(&mut self.shown) {
            for ((types, _), index) in self.indexes.iter().filter(|((_, own), _)| *own == key) {
                if types.is_empty() || types.split('|').any(|name| name == type_name) {
                    self.attributes[*index].1.get_or_insert(sort);
                }
            }
            self.spread();
        }
        let mut first_with_key = FxHashMap::default();
        for (index, (key, _)) in self.attributes.iter().enumerate() {
            self.links.push((index, *first_with_key.entry(key).or_insert(index)));
        }
        self.spread();
        self.is_concluded = true;
        !self.attributes.is_empty()
    }

    fn spread(&mut self) {
        let mut neighbours = vec![Vec::new(); self.attributes.len()];
        for &(one, other) in &self.links {
            neighbours[one].push(other);
            neighbours[other].push(one);
        }
        let mut known: Vec<usize> =
            (0..neighbours.len()).filter(|index| self.attributes[*index].1.is_some()).collect();
        while let Some(index) = known.pop() {
            for &neighbour in &neighbours[index] {
                if self.attributes[neighbour].1.is_none() {
                    self.attributes[neighbour].1 = self.attributes[index].1;
                    known.push(neighbour);
                }
            }
        }
    }
}

impl Resolver<'_> {
    /// The term `element.key`.
    pub(super) fn attribute(&mut self, element: Variable, key: &Name, span: Span) -> Resolved<Sorted> {
        let mut found = match self.type_graph {
            Some(graph) => self.declared_sorts(graph, element, key)?,
            None => Vec::new(),
        };
        found.extend(self.observed_sorts(element, &key.text));
        let first = found.first();
        if let Some((one, other)) =
            first.zip(found.iter().find(|other| Some(other.0) != first.map(|one| one.0)))
        {
            let message = format!("`{}` can be a {} or a {} here", key.text, one.0, other.0);
            let help =
                format!("{}, and {}: give the element one type, or the values one sort", one.1, other.1);
            return Err(self.error(span, message).with_help(help));
        }
        let known = first.map(|(sort, _)| *sort);
        let kind = ExpressionKind::Attribute {
            element,
            key: key.text.clone(),
            sort: known.unwrap_or(ValueSort::Number),
        };
        let sort = match known {
            Some(sort) => Sort::Known(sort),
            None => self.guesses.open(&self.written_types[element.0 as usize], &key.text),
        };
        Ok((Expression { kind, span }, sort))
    }

    /// The sorts that the type graph gives a key, each with the reason.
    fn declared_sorts(
        &self,
        graph: &TypeGraph,
        element: Variable,
        key: &Name,
    ) -> Resolved<Vec<(ValueSort, String)>> {
        let possible = &self.possible_types[element.0 as usize];
        let types = graph.types(self.kind_of(element) == VariableKind::Edge).iter();
        let keys = types
            .filter(|declared| possible.contains(&*declared.name))
            .flat_map(|declared| declared.keys.iter().map(move |(key, sort)| (&declared.name, key, sort)));
        let found: Vec<_> = keys
            .clone()
            .filter(|(_, declared, _)| **declared == key.text)
            .map(|(owner, key, sort)| {
                (sort.value_sort(), format!("`{owner}` declares `{key}: {}`", sort.name()))
            })
            .collect();
        if found.is_empty() {
            let owners = possible.iter().copied().collect::<Vec<_>>().join(" | ");
            return Err(self
                .error(key.span, format!("the type graph gives `{owners}` no key `{}`", key.text))
                .with_help(format!("declare it after the type, as in `{{{}: int}}`", key.text))
                .suggesting(&key.text, keys.map(|(_, key, _)| key.as_str())));
        }
        Ok(found)
    }

    /// The sorts that the trace has for a key on the variable's possible types, each with the reason.
    fn observed_sorts(&self, element: Variable, key: &str) -> Vec<(ValueSort, String)> {
        let Some((file, census)) = self.trace else { return Vec::new() };
        let (possible, is_edge) =
            (&self.possible_types[element.0 as usize], self.kind_of(element) == VariableKind::Edge);
        let mut found: Vec<(ValueSort, String)> = Vec::new();
        for seen in
            census.types.iter().filter(|seen| seen.is_edge == is_edge && possible.contains(&*seen.name))
        {
            for (sort, line) in seen.key(key).into_iter().flat_map(|key| key.sorts()) {
                let sort = sort.value_sort();
                if found.iter().all(|(earlier, _)| *earlier != sort) {
                    let place = if line > 0 { format!("{file}:{line}") } else { file.to_owned() };
                    found.push((sort, format!("`{key}` of `{}` is a {sort} at {place}", seen.name)));
                }
            }
        }
        found
    }

    /// Where the trace shows the sort of an attribute.
    pub(super) fn evidence(&self, expression: &Expression) -> Option<String> {
        let ExpressionKind::Attribute { element, key, .. } = &expression.kind else { return None };
        self.observed_sorts(*element, key).pop().map(|(_, reason)| reason)
    }
}
