//! The facts about a history: the lists of each table.

use std::collections::{BTreeMap, BTreeSet};

use super::Rows;
use super::spans::Period;
use super::tables::{Class, Column, Domain, Entry, Layout, Source, Spans, Table};
use super::walk::{CORED_FORK, EMPTY, FORK, GROUP, GROUP_SIZE, SPLIT};
use crate::base::{Literal, Number, Reason, ValueSort};
use crate::condition::{Key, Kind};
use crate::encode::vocabulary::Partial;
use crate::encode::world::Landmark;
use crate::graph::ElementId;
use crate::smt::{Function, Term};

/// An element in a list.
#[derive(Clone, Copy)]
pub struct Member {
    element: ElementId,
    /// For an edge, the nodes at the two ends of its link.
    pub ends: [ElementId; 2],
}

/// What a table is applied to.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Argument {
    Element(ElementId),
    Values(Vec<Literal>),
}

/// A list, with the times that its rows span if its table tells them.
#[derive(Clone)]
struct Spanned {
    list: Term,
    span: Period,
    /// The times that all its rows have.
    core: Period,
}

impl Spanned {
    fn row(list: Term, from: Number, to: Option<Number>) -> Spanned {
        let span = Period { from, to };
        Spanned { list, core: span.clone(), span }
    }
}

impl Rows<'_> {
    /// The elements of a class that are ever alive, in order of creation.
    pub(super) fn members(&self, class: &Class) -> Vec<Member> {
        let (index, history) = (&self.plan.indexed.index, self.plan.history());
        let resolved = crate::plan::Class {
            kind: class.kind,
            types: index.types(class.types.clone()),
            ends: class.ends.clone().map(|types| index.types(types)),
            directed: class.directed,
            demands: Vec::new(),
        };
        let mut members = Vec::new();
        for element in history.element_ids().filter(|id| resolved.contains(history, history.element(*id))) {
            let Some((source, target)) = history.element(element).ends else {
                members.push(Member { element, ends: [element; 2] });
                continue;
            };
            let ways = [[source, target], [target, source]].into_iter();
            let ways = ways.take(if class.directed || source == target { 1 } else { 2 });
            let fitting = ways.filter(|[from, to]| resolved.joins(history, *from, *to));
            members.extend(fitting.map(|ends| Member { element, ends }));
        }
        members
    }

    /// The elements of a class.
    pub(super) fn elements(&self, class: &Class) -> impl Iterator<Item = ElementId> + use<> {
        self.members(class).into_iter().map(|member| member.element)
    }

    /// The values that an element ever has under a key.
    pub(super) fn values_of(&self, element: ElementId, key: &Key) -> BTreeSet<Literal> {
        let history = self.plan.history();
        let steps = self.plan.timelines(key).of(history, element);
        steps.iter().filter_map(|(_, value)| history.literal(value.as_ref()?)).collect()
    }

    /// The members of a class, by the argument under which a table has them.
    pub(super) fn grouped(&self, class: &Class, entry: &Entry) -> BTreeMap<Argument, Vec<Member>> {
        let mut lists: BTreeMap<Argument, Vec<Member>> = BTreeMap::new();
        for member in self.members(class) {
            let mut add = |argument| lists.entry(argument).or_default().push(member);
            match entry {
                Entry::Whole => add(Argument::Values(Vec::new())),
                Entry::Element => add(Argument::Element(member.element)),
                Entry::End(end) => add(Argument::Element(member.ends[*end])),
                Entry::Value(key) => {
                    let values = self.values_of(member.element, key).into_iter();
                    values.for_each(|value| add(Argument::Values(vec![value])));
                }
            }
        }
        lists
    }

    /// States each list of a table, whose rows the function `row` builds.
    pub(super) fn state(&mut self, table: &Table, row: Function) -> Result<(), Reason> {
        let Layout { source, entry, .. } = &table.layout;
        let mut lists = match source {
            Source::Members(class) => self.grouped(class, entry),
            _ => BTreeMap::new(),
        };
        for argument in self.arguments(&table.domain, entry) {
            self.meter.step()?;
            let list = match (source, &argument) {
                (Source::Versions(_, key), Argument::Element(element)) => {
                    self.versions(table, row, *element, key)
                }
                _ => self.list_of(table, row, lists.remove(&argument).unwrap_or_default())?,
            };
            let arguments = match argument {
                Argument::Element(element) => vec![self.constant(element)],
                Argument::Values(values) => {
                    values.iter().map(|value| self.vocabulary.literal(value)).collect()
                }
            };
            let entry = self.terms().apply(table.function, &arguments);
            let fact = self.terms().equal(entry, list);
            self.vocabulary.assume(fact);
        }
        Ok(())
    }

    /// States which node has which number, as far as paths ask.
    pub(super) fn state_numbers(&mut self) {
        for node in std::mem::take(&mut self.numbered_nodes) {
            let (number, constant) = (self.number(node), self.constant(node));
            let numbered = self.numbered(number);
            let fact = self.terms().equal(numbered, constant);
            self.vocabulary.assume(fact);
        }
    }

    fn arguments(&self, domain: &Domain, entry: &Entry) -> BTreeSet<Argument> {
        let elements = domain.classes.iter().flat_map(|class| self.elements(class));
        let elements = elements.chain(domain.elements.iter().copied()).map(Argument::Element);
        let values = domain.values.iter().cloned().chain((*entry == Entry::Whole).then(Vec::new));
        elements.chain(values.map(Argument::Values)).collect()
    }

    /// The constant of an element.
    pub(super) fn constant(&mut self, element: ElementId) -> Term {
        let kind = if self.plan.history().element(element).ends.is_some() { Kind::Edge } else { Kind::Node };
        self.symbols.element(&mut self.vocabulary.terms, self.world, kind, element)
    }

    /// The numeral of an element.
    pub(super) fn number(&mut self, element: ElementId) -> Term {
        self.terms().real(i64::from(element.0))
    }

    fn list_of(&mut self, table: &Table, row: Function, mut members: Vec<Member>) -> Result<Term, Reason> {
        let history = self.plan.history();
        if table.layout.spans == Some(Spans::Deletions) {
            members.retain(|member| history.element(member.element).deleted.is_some());
            members.sort_by_key(|member| history.element(member.element).deleted);
        }
        let mut parts: BTreeMap<Number, Vec<Spanned>> = BTreeMap::new();
        for member in members {
            self.meter.step()?;
            let position = match &table.layout.sorted_by {
                Some(Column::Number(Some(end))) => Some(i64::from(member.ends[*end].0).into()),
                Some(Column::Value(key)) => {
                    self.values_of(member.element, key).first().and_then(|value| self.vocabulary.code(value))
                }
                _ => Some(Number::ZERO),
            };
            let Some(position) = position else { continue };
            let cells: Vec<Term> =
                table.columns.iter().map(|(column, ..)| self.cell(member, column)).collect();
            let (list, life) = (self.terms().apply(row, &cells), history.element(member.element));
            let time = |moment| history.time(moment).known().cloned().unwrap_or(Number::ZERO);
            let (from, to) = match table.layout.spans {
                Some(Spans::Creations) => (life.created, Some(life.created)),
                Some(Spans::Deletions) => (life.deleted.unwrap_or(life.created), life.deleted),
                _ => (life.created, life.deleted),
            };
            parts.entry(position).or_default().push(Spanned::row(list, time(from), to.map(time)));
        }
        let parts: Vec<(Number, Term)> =
            parts.into_iter().map(|(position, rows)| (position, self.joined(table, &rows))).collect();
        Ok(self.sorted(&parts))
    }

    fn cell(&mut self, Member { element, ends }: Member, column: &Column) -> Term {
        let at = |end: &Option<usize>| end.map_or(element, |end| ends[end]);
        match column {
            Column::Member(end) => self.constant(at(end)),
            Column::Number(end) => self.number(at(end)),
            Column::From => self.world.created(self.vocabulary, element),
            Column::Ends => Term::truth(self.plan.history().element(element).deleted.is_some()),
            Column::To => self.world.deleted(self.vocabulary, element).value,
            Column::Present(key) => self.world.timeline(self.vocabulary, element, key).first.present,
            Column::Value(key) => self.world.timeline(self.vocabulary, element, key).first.value,
        }
    }

    /// The first version reaches back to the trace's start, and the last one has no end.
    fn versions(&mut self, table: &Table, row: Function, element: ElementId, key: &Key) -> Term {
        let start = self.world.landmark(self.vocabulary, Landmark::Start);
        let versions: Vec<_> = self.world.timeline(self.vocabulary, element, key).since(start).collect();
        let (terms, mut rows) = (&mut self.vocabulary.terms, Vec::new());
        for (index, (from, value)) in versions.iter().enumerate() {
            let next = versions.get(index + 1).map(|(next, _)| Partial::of(*next));
            let to = next.unwrap_or_else(|| Partial::missing(terms, ValueSort::Number));
            let cell = |(column, ..): &(Column, _, _)| match column {
                Column::From => *from,
                Column::Ends => to.present,
                Column::To => to.value,
                Column::Present(_) => value.present,
                _ => value.value,
            };
            let list = terms.apply(row, &table.columns.iter().map(cell).collect::<Vec<_>>());
            let time = |term| terms.as_number(term).cloned().unwrap_or(Number::ZERO);
            rows.push(Spanned::row(list, time(*from), next.map(|next| time(next.value))));
        }
        self.joined(table, &rows)
    }

    /// Some rows as one list.
    fn joined(&mut self, table: &Table, rows: &[Spanned]) -> Term {
        if let Some(spans) = table.layout.spans {
            return self.forked(rows, spans == Spans::LivesAndCores).list;
        }
        let mut lists: Vec<Term> = rows.iter().map(|row| row.list).collect();
        while lists.len() > 1 {
            let group = |lists: &[Term]| {
                let mut parts = lists.to_vec();
                parts.resize_with(GROUP_SIZE, || self.symbols.list(&mut self.vocabulary.terms, EMPTY, &[]));
                self.symbols.list(&mut self.vocabulary.terms, GROUP, &parts)
            };
            lists = lists.chunks(GROUP_SIZE).map(group).collect();
        }
        lists[0]
    }

    fn forked(&mut self, rows: &[Spanned], has_cores: bool) -> Spanned {
        if let [only] = rows {
            return only.clone();
        }
        let (first, second) = rows.split_at(rows.len() / 2);
        let [first, second] = [first, second].map(|half| self.forked(half, has_cores));
        let (terms, mut parts) = (&mut self.vocabulary.terms, Vec::new());
        for half in [&first, &second] {
            parts.push(half.list);
            parts.extend(half.span.terms(terms));
            parts.extend(has_cores.then(|| half.core.terms(terms)).into_iter().flatten());
        }
        Spanned {
            list: self.symbols.list(terms, if has_cores { CORED_FORK } else { FORK }, &parts),
            span: first.span.hull(second.span),
            core: first.core.core(second.core),
        }
    }

    /// Lists with rising values as one list.
    fn sorted(&mut self, parts: &[(Number, Term)]) -> Term {
        match parts {
            [] => self.symbols.list(&mut self.vocabulary.terms, EMPTY, &[]),
            [(_, only)] => *only,
            _ => {
                let (less, others) = parts.split_at(parts.len() / 2);
                let parts = [self.sorted(less), self.terms().real(others[0].0.clone()), self.sorted(others)];
                self.symbols.list(&mut self.vocabulary.terms, SPLIT, &parts)
            }
        }
    }
}
