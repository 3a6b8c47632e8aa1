//! Tables: functions from an element or a value to a list of rows, each of which describes one element.

use std::collections::BTreeSet;

use super::Rows;
use super::symbols::declare;
use crate::base::Literal;
use crate::condition::{Key, Kind};
use crate::graph::ElementId;
use crate::smt::{Function, Sort, Term};

/// The types that an element may have; `None` for any.
pub type Types = Option<Vec<String>>;

/// Elements, as far as the property tells them apart by their types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    pub kind: Kind,
    pub types: Types,
    /// For edges, the types at the two ends of their link.
    pub ends: [Types; 2],
    pub directed: bool,
}

/// What the rows of a table are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// One for each member. An undirected edge that is no loop has one for each way round that fits.
    Members(Class),
    /// One for each stretch in which a key of a node, or of an edge, keeps its value.
    Versions(Kind, Key),
}

/// What picks a list of a table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    /// Nothing: there is one list.
    Whole,
    /// The element that the rows describe.
    Element,
    /// The node at the first or the second end of a link.
    End(usize),
    /// A value that the element has under a key at some time.
    Value(Key),
}

/// Which times the forks of a table's lists tell about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spans {
    Lives,
    /// Besides, the times at which all rows of a half are alive.
    LivesAndCores,
    Creations,
    /// Elements that are never deleted have no row then.
    Deletions,
}

/// One argument of a row.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    /// The element, or with `Some` the node at one end of its link.
    Member(Option<usize>),
    Number(Option<usize>),
    /// The start of a life or of a version.
    From,
    Ends,
    To,
    Present(Key),
    Value(Key),
}

/// How a table is organised. Walks that need the same layout share a table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub source: Source,
    pub entry: Entry,
    /// A column by whose value each list is split, so that it can be searched.
    pub sorted_by: Option<Column>,
    pub spans: Option<Spans>,
}

/// The arguments for which a table must have a list, even if that is empty.
#[derive(Clone, Debug, Default)]
pub struct Domain {
    pub classes: Vec<Class>,
    pub elements: BTreeSet<ElementId>,
    pub values: BTreeSet<Vec<Literal>>,
}

/// A table that some walk has asked for.
pub struct Table {
    pub layout: Layout,
    pub function: Function,
    pub domain: Domain,
    /// The columns that some axiom reads, each with a name and its sort.
    pub columns: Vec<(Column, String, Sort)>,
    pub is_used: bool,
}

/// Variables for the columns of any row of a table.
#[derive(Clone)]
pub struct Row {
    /// An index into `Rows::tables`.
    pub table: usize,
    pub columns: Vec<(Column, Term)>,
}

impl Class {
    pub fn of_nodes(types: Types) -> Class {
        Class { kind: Kind::Node, types, ends: [None, None], directed: true }
    }

    /// Whether its types alone show that it shares no element with another.
    pub fn is_apart_from(&self, other: &Class) -> bool {
        let differ = |own: &Types, other: &Types| common(own, other).is_some_and(|both| both.is_empty());
        let ends_differ = self.ends.iter().zip(&other.ends).any(|(own, other)| differ(own, other));
        differ(&self.types, &other.types) || self.directed && other.directed && ends_differ
    }

    fn name(&self) -> String {
        let any = if self.kind == Kind::Edge { "edge" } else { "node" };
        self.types.as_ref().map_or(any.to_owned(), |types| types.join("_"))
    }
}

/// The types that both allow.
pub fn common(first: &Types, second: &Types) -> Types {
    match (first, second) {
        (Some(first), Some(second)) => {
            Some(first.iter().filter(|one| second.contains(one)).cloned().collect())
        }
        _ => first.clone().or_else(|| second.clone()),
    }
}

impl Layout {
    /// The simplest layout.
    pub fn new(source: Source, entry: Entry) -> Layout {
        Layout { source, entry, sorted_by: None, spans: None }
    }

    /// Whether a list can have several rows.
    pub fn has_long_lists(&self) -> bool {
        !matches!((&self.source, &self.entry), (Source::Members(class), Entry::Element) if class.directed)
    }

    /// What to call its rows.
    pub fn row_name(&self) -> String {
        match &self.source {
            Source::Members(class) => class.name(),
            Source::Versions(_, key) => format!("{}_version", key.name),
        }
    }

    fn name(&self) -> String {
        let row = self.row_name();
        match &self.entry {
            Entry::Whole => format!("all_{row}"),
            Entry::Element if self.has_long_lists() => format!("{row}s_of"),
            Entry::Element => format!("{row}_row"),
            Entry::End(end) => format!("{row}_{}", ["from", "to"][*end]),
            Entry::Value(key) => format!("{row}_with_{}", key.name),
        }
    }
}

impl Domain {
    pub fn of_class(class: &Class) -> Domain {
        Domain { classes: vec![class.clone()], ..Domain::default() }
    }
}

impl Rows<'_> {
    /// The list that a table has for some arguments, which lie in a domain, and a row of it without columns yet.
    pub(super) fn list(&mut self, layout: Layout, arguments: &[Term], mut domain: Domain) -> (Term, Row) {
        let table = self.tables.iter().position(|known| known.layout == layout).unwrap_or_else(|| {
            let terms = &mut self.vocabulary.terms;
            let lists = self.symbols.lists(terms);
            let function = declare(terms, &layout.name(), arguments, lists);
            let (domain, columns) = Default::default();
            self.tables.push(Table { layout, function, domain, columns, is_used: false });
            self.tables.len() - 1
        });
        let Table { function, domain: known, .. } = &mut self.tables[table];
        domain.classes.retain(|class| !known.classes.contains(class));
        known.classes.append(&mut domain.classes);
        known.elements.append(&mut domain.elements);
        known.values.append(&mut domain.values);
        (self.vocabulary.terms.apply(*function, arguments), Row { table, columns: Vec::new() })
    }

    /// A variable for one more column of a row.
    pub(super) fn column(&mut self, row: &mut Row, column: Column, name: &str, sort: Sort) -> Term {
        let variable = self.variable(name, sort);
        row.columns.push((column, variable));
        variable
    }
}
