//! Indexes of one history, each built when it is first asked for and shared by all properties.
//!
//! Each index has a method `take`, which brings it up to date with one element that is new, changed or deleted.
//! So it can follow a growing history.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::adjacency::{Adjacency, Incidence};
use super::class::{Class, Demand, KeyName, Types};
use super::postings::{Postings, Run};
use super::shared::Shared;
use super::slices::LeadingMatches;
use super::timelines::Step;
use super::{Clock, Timelines};
use crate::base::{Lists, Number, ValueSort};
use crate::condition::{Key, Kind, Link, Pattern, Variable};
use crate::graph::{ElementId, History, Value};

/// A history with its clock and indexes.
#[derive(Debug)]
pub struct Index<'a> {
    pub history: &'a History,
    pub clock: Clock<'a>,
    /// Those that are built so far.
    pub built: Indexes,
    notable: OnceLock<Vec<ElementId>>,
    /// By class, and by the end and key of a demand.
    fingerprints: Shared<(Class, Option<usize>, KeyName), Fingerprints>,
    /// The matches of the patterns that properties start with.
    pub(super) leading_matches: LeadingMatches,
}

/// The indexes of a history, apart from it. So they can be kept while it grows, and [follow](Indexes::follow) it.
#[derive(Debug, Default)]
pub struct Indexes {
    pub(super) classes: Shared<Class, Members>,
    pub(super) adjacency: Shared<(Class, Incidence), Adjacency>,
    pub(super) values: Shared<(Class, String, ValueSort), ValueIndex>,
    pub(super) timelines: Shared<KeyName, Timelines>,
}

/// For each member of a class, a short hash of the value that a demand would test.
#[derive(Debug, Default)]
struct Fingerprints {
    /// They are made only for the third demand, since they cost a pass of their own.
    demands: AtomicUsize,
    all: OnceLock<Vec<u16>>,
}

/// The members of a class that are ever alive.
#[derive(Debug, Default)]
pub struct Members {
    by_creation: Postings,
    by_deletion: OnceLock<Postings>,
}

/// The members of a class that ever have a given value for one key.
#[derive(Debug, Default)]
pub struct ValueIndex {
    /// The value of each list. Kept apart from the table, which so stays within the processor's cache.
    values: Vec<Value>,
    lists: HashTable<u32>,
    postings: Postings,
}

impl Members {
    /// Takes note of a member's creation alone, so that its deletion can come in its turn.
    pub fn take_creation(&mut self, history: &History, member: ElementId) {
        self.by_creation.take(history, 0, member);
    }

    /// Takes note of a member that is new or has been deleted.
    pub fn take(&mut self, history: &History, member: ElementId) {
        self.take_creation(history, member);
        if let (Some(by_deletion), Some(_)) = (self.by_deletion.get_mut(), history.element(member).deleted) {
            by_deletion.push(history, 0, member);
        }
    }

    /// All of them, in order of creation.
    pub fn all(&self) -> Run<'_> {
        self.by_creation.list(0)
    }

    /// Those that are deleted, in order of deletion.
    pub fn deleted(&self, history: &History) -> Run<'_> {
        let sorted = || {
            let deleted = self.all().filter(|member| history.element(*member).deleted.is_some());
            let mut deleted: Vec<ElementId> = deleted.collect();
            deleted.sort_by_key(|member| history.element(*member).deleted);
            Lists::single(deleted).into()
        };
        self.by_deletion.get_or_init(sorted).list(0)
    }
}

impl ValueIndex {
    /// Takes note of some steps of a member: those that are new, or all if it has been deleted.
    pub fn take(&mut self, history: &History, member: ElementId, steps: &[Step]) {
        for value in steps.iter().filter_map(|(_, value)| value.as_ref()) {
            let list = self.list_of(value).unwrap_or_else(|| {
                self.values.push(value.clone());
                let hash = |list: &u32| slot_hash(&self.values[*list as usize]);
                let list = self.lists.len() as u32;
                *self.lists.insert_unique(hash(&list), list, hash).get()
            });
            self.postings.take(history, list, member);
        }
    }

    #[inline]
    fn list_of(&self, value: &Value) -> Option<u32> {
        self.lists.find(slot_hash(value), |list| self.values[*list as usize] == *value).copied()
    }

    /// The most members that share a value.
    pub fn longest(&self) -> usize {
        self.postings.longest()
    }

    /// The members that ever have a value; none for a value that the history does not have.
    #[inline]
    pub fn with(&self, value: Option<&Value>) -> Run<'_> {
        let list = value.and_then(|value| self.list_of(value));
        list.map_or_else(|| self.postings.nothing(), |list| self.postings.list(list))
    }
}

/// A hash under which runs of whole numbers, or of symbols, lie together in a table. Ids are mostly sought in order.
#[inline]
fn slot_hash(value: &Value) -> u64 {
    const RUN: u64 = 8;
    let whole = match value {
        Value::Number(number) => number.to_i128().map(|whole| whole as u64),
        Value::Text(symbol) => Some(symbol.0.into()),
        _ => None,
    };
    // A table takes its slot from the low bits, and its tag from the high ones.
    let in_run = |whole: u64| FxBuildHasher.hash_one(whole / RUN) ^ ((whole % RUN) * (1 << 61 | 1));
    whole.map_or_else(|| FxBuildHasher.hash_one(value), in_run)
}

impl<'a> Index<'a> {
    /// Indexes nothing yet. With `skew`, each time but the start may be off by that much.
    pub fn new(history: &'a History, skew: Option<&Number>) -> Index<'a> {
        Index {
            history,
            clock: Clock::new(history, skew),
            built: Indexes::default(),
            notable: OnceLock::new(),
            fingerprints: Shared::default(),
            leading_matches: LeadingMatches::default(),
        }
    }

    /// The symbols of those type names that the history has.
    pub fn types(&self, names: Option<Vec<String>>) -> Types {
        names.map(|names| names.iter().filter_map(|name| self.history.symbols.find(name)).collect())
    }

    /// The class of a pattern's node or, with its link, of an edge.
    pub fn class(&self, pattern: &Pattern, variable: Variable, link: Option<&Link>) -> Class {
        let types = |variable| self.types(pattern.types_of(variable));
        Class {
            kind: if link.is_some() { Kind::Edge } else { Kind::Node },
            types: types(variable),
            ends: link.map_or([None, None], |link| [types(link.from), types(link.to)]),
            directed: link.is_none_or(|link| link.directed),
            demands: Vec::new(),
        }
    }

    /// The members of a class.
    pub fn members(&self, class: &Class) -> Arc<Members> {
        let history = self.history;
        let by_type = (!class.demands.is_empty()).then(|| self.members(&class.by_type()));
        self.built.classes.get(class.clone(), || {
            let all = match by_type {
                Some(by_type) => self.meeting_demands(class, by_type.all().entries()),
                None => class.members(history),
            };
            Members { by_creation: Lists::single(all).into(), by_deletion: OnceLock::new() }
        })
    }

    /// Those of the elements with a class's types that meet its demands. Many rules demand different values of one
    /// key, so the history is read once, and each rule goes through the fingerprints.
    fn meeting_demands(&self, class: &Class, by_type: &[ElementId]) -> Vec<ElementId> {
        let history = self.history;
        let fingerprint = |value: &Option<Value>| FxBuildHasher.hash_one(value) as u16;
        let mut so_far: Option<Vec<ElementId>> = None;
        for demand @ Demand { end, key, value: wanted } in &class.demands {
            let timelines = self.timelines_of(key.clone());
            let value = |id: &ElementId| demand.tested(history, &timelines, *id);
            let meets = |id: &ElementId| wanted.is_some() && value(id) == *wanted;
            let known = self.fingerprints.get((class.by_type(), *end, key.clone()), Fingerprints::default);
            so_far = Some(if so_far.is_none() && known.demands.fetch_add(1, Ordering::Relaxed) >= 2 {
                let all = known
                    .all
                    .get_or_init(|| history.visit(by_type).map(|id| fingerprint(&value(&id))).collect());
                let sought = fingerprint(wanted);
                by_type
                    .iter()
                    .zip(all)
                    .filter(|(_, own)| **own == sought)
                    .map(|(id, _)| *id)
                    .filter(meets)
                    .collect()
            } else {
                history.visit(so_far.as_deref().unwrap_or(by_type)).filter(meets).collect()
            });
        }
        so_far.unwrap_or_default()
    }

    /// The edges of a class, by the node at one side.
    pub fn adjacency(&self, class: &Class, side: Incidence) -> Arc<Adjacency> {
        self.built.adjacency.get((class.clone(), side), || {
            Adjacency::new(self.history, side, self.members(class).all().entries())
        })
    }

    /// The members of a class by their values for a key.
    pub fn values(&self, class: &Class, key: &Key) -> Arc<ValueIndex> {
        self.built.values.get((class.clone(), key.name.clone(), key.sort), || {
            let (timelines, mut values) = (self.timelines(key), ValueIndex::default());
            self.history
                .visit(self.members(class).all().entries())
                .for_each(|member| values.take(self.history, member, &timelines.of(self.history, member)));
            values
        })
    }

    /// The values of a key over time.
    pub fn timelines(&self, key: &Key) -> Arc<Timelines> {
        self.timelines_of((key.name.clone(), key.sort))
    }

    fn timelines_of(&self, key: KeyName) -> Arc<Timelines> {
        self.built.timelines.get(key.clone(), || {
            Timelines::new(
                self.history,
                &key.0,
                key.1,
                self.notable.get_or_init(|| Timelines::notable(self.history)),
            )
        })
    }
}
