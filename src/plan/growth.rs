//! Keeps the indexes of a history up to date while it grows.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Timelines;
use super::class::{Class, Demand, KeyName};
use super::index::Indexes;
use super::shared::Shared;
use crate::graph::{ElementId, History, Touch, TouchKind};

type AllTimelines = FxHashMap<KeyName, Arc<Timelines>>;

impl Indexes {
    /// Takes note of all that has happened since they were last used. Those moments must be whole.
    pub fn follow(&mut self, history: &History, touches: &[Touch]) {
        let Some(since) = touches.first().map(|first| first.moment) else { return };
        // Each is built again when it is asked for, which is quicker if most of the history is new.
        if touches.len() > 64 + history.elements.len() / 2 {
            *self = Indexes::default();
            return;
        }
        let mut touched: Vec<ElementId> = touches.iter().map(|touch| touch.element).collect();
        touched.sort_unstable();
        touched.dedup();
        let timelines = self.timelines.all();
        timelines.retain(|_, one| {
            let Some(one) = Arc::get_mut(one) else { return false };
            touched.iter().for_each(|element| one.take(history, *element, since));
            true
        });
        let timelines = &*timelines;
        let of_members = |class: &Class| {
            let class = class.clone();
            touches.iter().filter(move |touch| is_member(&class, history, timelines, touch.element))
        };
        update(
            &mut self.classes,
            |class| is_steady(class, timelines),
            |class, members| {
                for touch in of_members(class) {
                    match touch.kind {
                        TouchKind::Created => members.take_creation(history, touch.element),
                        TouchKind::Deleted => members.take(history, touch.element),
                        TouchKind::Set(_) => {}
                    }
                }
            },
        );
        update(
            &mut self.adjacency,
            |(class, _)| is_steady(class, timelines),
            |(class, _), adjacency| {
                let lives = of_members(class).filter(|touch| !matches!(touch.kind, TouchKind::Set(_)));
                lives.for_each(|touch| adjacency.take(history, touch.element));
            },
        );
        let has_timelines = |key: &str, sort| timelines.contains_key(&(key.to_owned(), sort));
        update(
            &mut self.values,
            |(class, key, sort)| is_steady(class, timelines) && has_timelines(key, *sort),
            |(class, key, sort), values| {
                let of_key = &timelines[&(key.clone(), *sort)];
                for Touch { moment, element, kind } in of_members(class) {
                    let steps = of_key.of(history, *element);
                    let first = steps.partition_point(|(own, _)| own < moment);
                    let new = &steps[first..steps.partition_point(|(own, _)| own <= moment)];
                    values.take(history, *element, if *kind == TouchKind::Deleted { &steps } else { new });
                }
            },
        );
    }
}

/// Updates the indexes of one kind that `is_valid`, and drops the others.
fn update<K: Clone + Eq + Hash, V>(
    indexes: &mut Shared<K, V>,
    is_valid: impl Fn(&K) -> bool,
    take: impl Fn(&K, &mut V),
) {
    indexes
        .all()
        .retain(|key, index| is_valid(key) && Arc::get_mut(index).map(|index| take(key, index)).is_some());
}

/// Whether the keys of a class's demands have still never changed.
fn is_steady(class: &Class, timelines: &AllTimelines) -> bool {
    class.demands.iter().all(|demand| timelines.get(&demand.key).is_some_and(|all| all.most_changes == 0))
}

#[inline]
fn is_member(class: &Class, history: &History, timelines: &AllTimelines, element: ElementId) -> bool {
    let is_met = |demand: &Demand| {
        demand.value.is_some() && demand.tested(history, &timelines[&demand.key], element) == demand.value
    };
    class.contains(history, history.element(element)) && class.demands.iter().all(is_met)
}
