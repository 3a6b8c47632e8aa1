//! Fold: applies changes one by one, and keeps every element that ever existed.

mod apply;
mod endless;
mod expiry;
mod put;
mod waiting;

use std::borrow::Cow;

use hashbrown::HashTable;

pub use endless::{SavedFolder, Wanted};
pub use put::edge_id;

use super::show_time;
use crate::base::{DeclaredSort, Diagnostic, Literal, Number, ValueSort};
use crate::graph::{
    Assignment, Assumption, Element, ElementId, History, Moment, Rename, StoredValue, Symbol, TextId, Time,
    TouchKind, Unknown, UnknownId, Value, hash_of, spread,
};

/// Builds a [`History`] from changes. Call [`Folder::clock`] first: each change happens at the last time given.
///
/// Errors name the source and the line last given to [`Folder::at_line`].
#[derive(Clone, Debug)]
pub struct Folder {
    history: History,
    /// The elements that are alive, each with the hash of its present id.
    alive: HashTable<(u32, ElementId)>,
    links: Vec<Links>,
    unknowns: rustc_hash::FxHashMap<String, UnknownId>,
    /// The last moment whose time is known.
    last_known: Option<Moment>,
    line: u32,
    present: put::Present,
    waiting: waiting::Waiting,
    leases: expiry::Leases,
    endless: Option<endless::Endless>,
}

/// The edges of a node form two lists, the outgoing and the incoming ones.
#[derive(Clone, Debug)]
struct Links {
    /// The present id, and its hash.
    id: TextId,
    hash: u32,
    /// For a node, the newest edge of each list. For an edge, the next older one at its source and at its target.
    edges: [u32; 2],
}

const NO_EDGE: u32 = u32::MAX;

impl Folder {
    /// An empty trace that messages call `source`.
    pub fn new(source: &str) -> Folder {
        Folder {
            history: History { source: source.to_owned(), ..History::default() },
            alive: HashTable::new(),
            links: Vec::new(),
            unknowns: Default::default(),
            last_known: None,
            line: 0,
            present: Default::default(),
            waiting: Default::default(),
            leases: Default::default(),
            endless: None,
        }
    }

    /// The source of the changes that follow. The history is named after the last.
    pub fn in_file(&mut self, source: &str) {
        source.clone_into(&mut self.history.source);
    }

    /// The source line of the changes that follow; 0 for none.
    pub fn at_line(&mut self, line: usize) {
        self.line = u32::try_from(line).unwrap_or(0);
    }

    /// Notes that times count seconds since 1970.
    pub fn use_dates(&mut self) {
        self.history.has_dates = true;
    }

    /// Moves the clock, but never back.
    #[inline]
    pub fn clock(&mut self, time: Number) -> Result<(), Diagnostic> {
        if let Some(moment) = self.last_known
            && let Time::Known(last) = self.history.time(moment)
        {
            if time == *last && moment == self.history.end() {
                return Ok(());
            }
            if time < *last {
                let [last, time] = [last, &time].map(|time| show_time(time, self.history.has_dates));
                let error = self.error(format!("time goes back from {last} to {time}"));
                return Err(error.with_help(
                    "changes must be in order of time; `--sort` sorts those of JSON Lines and CSV",
                ));
            }
        }
        self.expire(|end| *end < time);
        self.history.times.push(Time::Known(time));
        self.last_known = Some(self.history.end());
        Ok(())
    }

    /// Moves the clock to a time that may be unknown.
    pub fn clock_to(&mut self, time: Time) -> Result<(), Diagnostic> {
        match time {
            Time::Known(number) => return self.clock(number),
            Time::Unknown(_) if self.last_expiry().is_some() => {
                return Err(self.error("a time cannot be unknown while an element with `for` is alive"));
            }
            Time::Unknown(unknown) => {
                let Unknown { name, sort } = &self.history.unknowns[unknown.0 as usize];
                if sort.value_sort() != ValueSort::Number {
                    return Err(self.error(format!("`{name}` is a {} and cannot be a time", sort.name())));
                }
            }
        }
        if self.history.times.last() != Some(&time) {
            self.history.times.push(time);
        }
        Ok(())
    }

    /// Adds a node.
    pub fn add_node(&mut self, id: &str, type_name: &str) -> Result<ElementId, Diagnostic> {
        self.add(id, type_name, None)
    }

    /// Adds an edge between the nodes that are alive under the ids `from` and `to`.
    pub fn add_edge(
        &mut self,
        id: &str,
        type_name: &str,
        from: &str,
        to: &str,
    ) -> Result<ElementId, Diagnostic> {
        self.add(id, type_name, Some((self.node(from)?, self.node(to)?)))
    }

    /// Adds a node, or an edge between `ends`, which must be nodes that are alive.
    pub fn add(
        &mut self,
        id: &str,
        type_name: &str,
        ends: Option<(ElementId, ElementId)>,
    ) -> Result<ElementId, Diagnostic> {
        let created = self.now()?;
        let element = ElementId(self.history.elements.len() as u32);
        let (id, hash) = self.claim(id, element)?;
        let mut edges = [NO_EDGE; 2];
        if let Some((from, to)) = ends {
            edges = [(from, 0), (to, 1)]
                .map(|(end, list)| std::mem::replace(&mut self.links[end.0 as usize].edges[list], element.0));
        }
        self.links.push(Links { id, hash, edges });
        let type_name = self.symbol(type_name);
        self.touch(element, TouchKind::Created);
        Ok(self.push(id, type_name, ends, created))
    }

    /// The same without the tables by which later changes find an element. It is for a trace that has only such
    /// elements, and whose reader knows that their ids differ.
    #[inline]
    pub fn add_final(
        &mut self,
        id: &str,
        type_name: Symbol,
        ends: Option<(ElementId, ElementId)>,
    ) -> Result<ElementId, Diagnostic> {
        let (created, id) = (self.now()?, self.history.ids.push(id));
        Ok(self.push(id, type_name, ends, created))
    }

    #[inline]
    fn push(
        &mut self,
        id: TextId,
        type_name: Symbol,
        ends: Option<(ElementId, ElementId)>,
        created: Moment,
    ) -> ElementId {
        let created_line = self.line;
        self.history.elements.push(Element {
            id,
            type_name,
            ends,
            created,
            deleted: None,
            created_line,
            deleted_line: 0,
        });
        ElementId(self.history.elements.len() as u32 - 1)
    }

    /// Gives an attribute of the element `id` a constant; `None` removes it.
    pub fn set(&mut self, id: &str, key: &str, value: Option<&Literal>) -> Result<(), Diagnostic> {
        let (element, key) = (self.element(id)?, self.symbol(key));
        let value = value.map(|literal| self.value(literal));
        self.assign(element, key, value);
        Ok(())
    }

    /// Gives an attribute of an element that is alive any value; `None` removes it.
    #[inline]
    pub fn assign(&mut self, element: ElementId, key: Symbol, value: Option<Value>) {
        let (moment, stored) = (self.history.end(), self.history.store(value));
        let assignment = Assignment { key, moment, stored, line: self.line };
        self.history.assignments.push(element.0, assignment);
        self.touch(element, TouchKind::Set(key));
    }

    /// A value in the form in which any number of elements can be given it.
    #[inline]
    pub fn store(&mut self, value: Value) -> StoredValue {
        self.history.store(Some(value))
    }

    /// Gives an element that has no attributes yet all of its own.
    #[inline]
    pub fn assign_all(
        &mut self,
        element: ElementId,
        attributes: impl Iterator<Item = (Symbol, StoredValue)>,
    ) {
        debug_assert!(self.endless.is_none(), "a stream must be told of each key");
        let (moment, line) = (self.history.end(), self.line);
        self.history
            .assignments
            .fill(element.0, attributes.map(|(key, stored)| Assignment { key, moment, stored, line }));
    }

    /// Gives an element another id.
    pub fn rename(&mut self, id: &str, to: &str) -> Result<(), Diagnostic> {
        let element = self.element(id)?;
        if id != to {
            let (id, hash) = self.claim(to, element)?;
            self.release(element);
            let links = &mut self.links[element.0 as usize];
            (links.id, links.hash) = (id, hash);
            self.history
                .renames
                .push(element.0, Rename { element, moment: self.history.end(), id, line: self.line });
        }
        Ok(())
    }

    /// Deletes an edge, or a node with its edges.
    pub fn delete(&mut self, id: &str) -> Result<(), Diagnostic> {
        self.remove(self.element(id)?);
        Ok(())
    }

    /// Deletes an element, unless it is deleted already.
    pub fn remove(&mut self, element: ElementId) {
        if !self.end_life(element) || self.history.element(element).ends.is_some() {
            return;
        }
        self.waiting.forget(element);
        for list in 0..2 {
            let mut next = self.links[element.0 as usize].edges[list];
            while next != NO_EDGE {
                self.end_life(ElementId(next));
                next = self.links[next as usize].edges[list];
            }
        }
    }

    /// Declares an unknown.
    pub fn declare(&mut self, name: &str, sort: DeclaredSort) -> Result<UnknownId, Diagnostic> {
        if name.contains(char::is_control) {
            return Err(self.error("the name of an unknown cannot have control characters"));
        }
        if self.unknowns.contains_key(name) {
            return Err(self.error(format!("the unknown `{name}` is declared twice")));
        }
        let unknown = UnknownId(self.history.unknowns.len() as u32);
        self.unknowns.insert(name.to_owned(), unknown);
        self.history.unknowns.push(Unknown { name: name.to_owned(), sort });
        Ok(unknown)
    }

    /// The unknown that was declared with this name.
    pub fn unknown(&self, name: &str) -> Result<UnknownId, Diagnostic> {
        self.unknowns.get(name).copied().ok_or_else(|| {
            self.error(format!("`{name}` is not a declared unknown"))
                .with_help(format!(
                    "declare it first, as in `unknown {name}: real`; strings go in double quotes"
                ))
                .suggesting(name, self.unknowns.keys().map(String::as_str))
        })
    }

    /// Adds a well-sorted assumption.
    pub fn assume(&mut self, assumption: Assumption) {
        self.history.assumptions.push(assumption);
    }

    /// The symbol of a key or a string.
    #[inline]
    pub fn symbol(&mut self, text: &str) -> Symbol {
        self.history.symbols.intern(text)
    }

    /// A constant as a value.
    pub fn value(&mut self, literal: &Literal) -> Value {
        match literal {
            Literal::Number(number) => Value::Number(number.clone()),
            Literal::Text(text) => Value::Text(self.symbol(text)),
            Literal::Bool(truth) => Value::Bool(*truth),
        }
    }

    /// The element that is alive under this id, if any.
    pub fn find(&self, id: &str) -> Option<ElementId> {
        self.find_hashed(id, hash_of(id))
    }

    /// The element that is alive under this id.
    #[inline]
    pub fn element(&self, id: &str) -> Result<ElementId, Diagnostic> {
        self.find(id).ok_or_else(|| self.not_alive(id))
    }

    /// The id itself if nothing is alive under it, and otherwise `id~n`, with the next element's position as n.
    pub fn unused_id<'a>(&self, id: &'a str) -> Cow<'a, str> {
        let mut id = Cow::from(id);
        while self.find(&id).is_some() {
            id = format!("{id}~{}", self.history.elements.len() + self.forgotten()).into();
        }
        id
    }

    /// The node that is alive under this id.
    #[inline]
    pub fn node(&self, id: &str) -> Result<ElementId, Diagnostic> {
        let element = self.element(id)?;
        match self.history.element(element).ends {
            None => Ok(element),
            Some(_) => Err(self.error(format!("`{id}` is an edge, and an edge can only join nodes"))),
        }
    }

    /// What was folded so far.
    pub fn so_far(&self) -> &History {
        &self.history
    }

    /// The present line, if there is one.
    pub fn line(&self) -> Option<usize> {
        (self.line > 0).then_some(self.line as usize)
    }

    /// An error at the present line.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.place(Diagnostic::error(message))
    }

    /// Puts an error at the present line.
    pub fn place(&self, error: Diagnostic) -> Diagnostic {
        error.in_file(&self.history.source, self.line())
    }

    /// The graph with history. A trace without any time is an error.
    pub fn finish(mut self) -> Result<History, Diagnostic> {
        let now = self.history.times.last().and_then(Time::known).cloned();
        self.expire(|end| Some(end) <= now.as_ref());
        let history = self.history;
        if history.times.is_empty() {
            let error = Diagnostic::error("the trace is empty").in_file(&history.source, None);
            return Err(error.with_help("a trace needs at least one time, at which it starts"));
        }
        Ok(history)
    }

    #[inline]
    fn now(&self) -> Result<Moment, Diagnostic> {
        if self.history.times.is_empty() {
            return Err(self.error("this change has no time").with_help("give a time first, such as `@0`"));
        }
        Ok(self.history.end())
    }

    fn present_id(&self, element: ElementId) -> &str {
        self.history.ids.get(self.links[element.0 as usize].id)
    }

    #[inline(always)]
    fn find_hashed(&self, id: &str, hash: u32) -> Option<ElementId> {
        let is_it = |&(other, element): &(u32, ElementId)| {
            other == hash && self.history.ids.is(self.links[element.0 as usize].id, id)
        };
        self.alive.find(spread(hash), is_it).map(|(_, element)| *element)
    }

    /// Makes an id that of an element. Gives the stored id and its hash.
    #[inline]
    fn claim(&mut self, id: &str, element: ElementId) -> Result<(TextId, u32), Diagnostic> {
        let hash = hash_of(id);
        if let Some(holder) = self.find_hashed(id, hash) {
            return Err(self.already_alive(id, holder));
        }
        self.alive.insert_unique(spread(hash), (hash, element), |(hash, _)| spread(*hash));
        Ok((self.history.ids.push(id), hash))
    }

    fn release(&mut self, element: ElementId) {
        let hash = self.links[element.0 as usize].hash;
        if let Ok(entry) = self.alive.find_entry(spread(hash), |entry| *entry == (hash, element)) {
            entry.remove();
        }
    }

    /// Whether the element was alive.
    fn end_life(&mut self, element: ElementId) -> bool {
        let now = self.history.end();
        let record = &mut self.history.elements[element.0 as usize];
        if record.deleted.is_some() {
            return false;
        }
        (record.deleted, record.deleted_line) = (Some(now), self.line);
        self.release(element);
        self.present.forget(element);
        self.leases.cancel(element);
        self.touch(element, TouchKind::Deleted);
        true
    }

    #[cold]
    fn already_alive(&self, id: &str, holder: ElementId) -> Diagnostic {
        let added = on_line(self.history.element(holder).created_line);
        self.error(format!("`{id}` is already alive"))
            .with_help(format!("it was added{added}; delete it first, or choose another id"))
    }

    #[cold]
    fn not_alive(&self, id: &str) -> Diagnostic {
        let (history, error) = (&self.history, self.error(format!("`{id}` is not alive")));
        // What became of it may be forgotten, and a search for each of many bad lines would hold up a stream.
        if self.endless.is_some() {
            return error;
        }
        let was_called_so = |element: &ElementId| history.ids.get(history.element(*element).id) == id;
        let last_holder = history.element_ids().rfind(|element| self.present_id(*element) == id);
        let help = match (last_holder, history.element_ids().rfind(was_called_so)) {
            (Some(element), _) => {
                let element = history.element(element);
                let went_with = |end| history.element(end).deleted_line == element.deleted_line;
                let is_cascade = element.deleted_line > 0
                    && element.ends.is_some_and(|(from, to)| went_with(from) || went_with(to));
                let how = if is_cascade { ", with one of its ends" } else { "" };
                format!("it was deleted{}{how}", on_line(element.deleted_line))
            }
            (None, Some(element)) => format!("it was renamed to `{}`", self.present_id(element)),
            (None, None) => "add it first".to_owned(),
        };
        error.with_help(help)
    }
}

fn on_line(line: u32) -> String {
    if line == 0 { " earlier".to_owned() } else { format!(" on line {line}") }
}
