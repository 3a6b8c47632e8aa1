//! The kinds of change that a slice can wait for.

use crate::graph::{ElementId, History, Symbol, Touch, TouchKind, Value};

/// Some of the things that can happen in a history. A type that is `None` stands for all.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Watch {
    /// An element is deleted.
    End(ElementId),
    /// An element's value for a key changes.
    KeyOf(ElementId, Symbol),
    /// A node gets or loses an edge of a type.
    EdgesAt(ElementId, Option<Symbol>),
    /// Some element gets a value for a key.
    Value(Symbol, Value),
    /// Some element's value for a key changes.
    Key(Symbol),
    Created(Option<Symbol>),
    Deleted(Option<Symbol>),
}

impl Watch {
    /// Calls `hit` with each watch that a touch falls under.
    #[inline]
    pub fn each_hit_by(history: &History, touch: Touch, hit: impl FnMut(Watch)) {
        let element = history.element(touch.element);
        let (types, all) = ([Some(element.type_name), None], history.assignments_of(touch.element));
        let so_far = || &all[..all.partition_point(|set| set.moment <= touch.moment)];
        let ends = element.ends.into_iter().flat_map(<[_; 2]>::from);
        let at_ends = ends.flat_map(|end| types.map(|name| Watch::EdgesAt(end, name)));
        match touch.kind {
            TouchKind::Created => {
                let values =
                    so_far().iter().filter_map(|set| Some(Watch::Value(set.key, history.value_of(set)?)));
                at_ends.chain(types.map(Watch::Created)).chain(values).for_each(hit);
            }
            TouchKind::Set(key) => {
                let mut sets = so_far().iter().rev().filter(|set| set.key == key);
                let new = sets.next().and_then(|set| history.value_of(set));
                if new != sets.find(|set| set.moment < touch.moment).and_then(|set| history.value_of(set)) {
                    let value = new.map(|value| Watch::Value(key, value));
                    [Watch::KeyOf(touch.element, key), Watch::Key(key)]
                        .into_iter()
                        .chain(value)
                        .for_each(hit);
                }
            }
            TouchKind::Deleted => {
                at_ends.chain(types.map(Watch::Deleted)).chain([Watch::End(touch.element)]).for_each(hit)
            }
        }
    }
}
