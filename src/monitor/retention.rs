//! Decides what to forget: all that neither an open instance nor one that is still to come can read.
//!
//! An open instance pins its footprint. One that is still to come reads no further back from now than its rule's reach.

use rustc_hash::FxHashMap;

use super::reach::{self, Back};
use super::rule::Rules;
use crate::base::Number;
use crate::condition::Kind;
use crate::graph::{ElementId, History, Moment, Renumbering, Retention, Symbol};
use crate::plan::{Cut, Footprint};
use crate::trace::Folder;

/// Later than every moment.
const NEVER: Moment = Moment(u32::MAX);

/// What the open instances need, each from a moment on.
#[derive(Default)]
pub struct Pins {
    elements: FxHashMap<ElementId, Moment>,
    /// `None` for any.
    types: FxHashMap<Option<Symbol>, Moment>,
}

/// The elements of one type stay if they are deleted, or sealed, no earlier than these moments.
#[derive(Clone, Copy)]
struct Horizons {
    dead: Moment,
    sealed: Moment,
}

impl Pins {
    /// Adds the footprint of an instance that reads nothing before `first`.
    pub fn add(&mut self, history: &History, footprint: &Footprint, first: &Cut) {
        let first = moment_from(history, first);
        let lower = |pinned: &mut Moment| *pinned = first.min(*pinned);
        footprint.elements.iter().for_each(|element| lower(self.elements.entry(*element).or_insert(NEVER)));
        footprint.unlisted_types.iter().for_each(|name| lower(self.types.entry(*name).or_insert(NEVER)));
    }

    /// Has a folder forget what is neither pinned nor within the reach of a rule from `end`.
    pub fn forget_the_rest(&self, folder: &mut Folder, rules: &Rules, end: &Number) -> Renumbering {
        let history = folder.so_far();
        let horizon = |back: &Back| moment_from(history, &back.before(&Cut::before(end.clone())));
        let mut by_type = FxHashMap::default();
        let (mut is_kept, mut values_from) =
            (vec![false; history.elements.len()], vec![NEVER; history.elements.len()]);
        let mut keys: FxHashMap<Symbol, Moment> = FxHashMap::default();
        for read in &rules.reads {
            let first = history.symbols.find(&read.key).map(|key| keys.entry(key).or_insert(NEVER));
            first.into_iter().for_each(|first| *first = horizon(&read.back).min(*first));
        }
        let mut needed_ends = Vec::new();
        for id in history.element_ids() {
            let (element, index) = (history.element(id), id.0 as usize);
            let kind = if element.ends.is_some() { Kind::Edge } else { Kind::Node };
            let (of_type, Horizons { dead, sealed }) =
                *by_type.entry((element.type_name, kind)).or_insert_with(|| {
                    let pinned = [Some(element.type_name), None]
                        .map(|name| self.types.get(&name).copied().unwrap_or(NEVER));
                    let pinned = pinned[0].min(pinned[1]);
                    let mut horizons = Horizons { dead: pinned, sealed: pinned };
                    for need in rules.all.iter().flat_map(|rule| &rule.reach.needs) {
                        if need.kind == kind && reach::admits(&need.types, history.type_of(id)) {
                            horizons.dead = horizons.dead.min(need.dead.as_ref().map_or(NEVER, horizon));
                            horizons.sealed = horizons.sealed.min(horizon(&need.sealed));
                        }
                    }
                    (pinned, horizons)
                });
            let pinned = self.elements.get(&id).copied();
            values_from[index] = pinned.unwrap_or(NEVER).min(of_type);
            let is_needed = pinned.is_some() || element.deleted.is_some_and(|deleted| deleted >= dead);
            is_kept[index] = match (element.deleted, element.ends) {
                (_, Some(ends)) if is_needed => {
                    needed_ends.push(ends);
                    true
                }
                (Some(_), _) => is_needed,
                (None, Some((from, to))) => is_kept[from.0 as usize] && is_kept[to.0 as usize],
                (None, None) => is_needed || folder.sealed_since(id).is_none_or(|since| since >= sealed),
            };
        }
        needed_ends.into_iter().flat_map(<[_; 2]>::from).for_each(|end| is_kept[end.0 as usize] = true);
        let ids_from = self.elements.values().copied().min().unwrap_or(NEVER);
        let furthest = rules.all.iter().map(|rule| horizon(&rule.reach.furthest));
        let ids_from = furthest.fold(ids_from, Moment::min);
        let values_from =
            |id: ElementId, key| values_from[id.0 as usize].min(keys.get(&key).copied().unwrap_or(NEVER));
        folder.forget(&Retention { is_kept: &is_kept, values_from: &values_from, ids_from })
    }
}

/// The first moment that is not before a cut's time. It may be one past the last.
fn moment_from(history: &History, cut: &Cut) -> Moment {
    Moment(history.times.partition_point(|time| time.known() < cut.time()) as u32)
}
