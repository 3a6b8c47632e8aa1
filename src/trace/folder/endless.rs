//! What a folder needs for a trace without an end: it tells what happens, forgets, and can be stored.

use std::mem::take;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::expiry::Lease;
use super::waiting::SavedEdge;
use super::{Folder, Links, NO_EDGE};
use crate::base::Number;
use crate::graph::{
    ElementId, History, Moment, Renumbering, Retention, SavedHistory, Symbol, Symbols, Time, Touch,
    TouchKind, hash_of, spread,
};

/// What someone reads of an endless trace.
#[derive(Clone, Debug, Default)]
pub struct Wanted {
    pub keys: Vec<String>,
    /// The keys that are only read as strings. A cell of a table does not show its sort as well as a whole column.
    pub string_keys: Vec<String>,
    /// Types and strings. They have a symbol from the start, and keep it.
    pub words: Vec<String>,
}

/// What only the folder of an endless trace has.
#[derive(Clone, Debug, Default)]
pub struct Endless {
    /// The keys whose values are stored.
    keys: Symbols,
    /// The first symbols of the history, which are never forgotten: those keys, and then other words.
    lasting: Symbols,
    /// What has happened since it was last asked for.
    touches: Vec<Touch>,
    /// The living elements that will neither change nor get another edge, each with the moment since which.
    sealed: FxHashMap<ElementId, Moment>,
    /// How many elements are forgotten.
    forgotten: usize,
}

/// All that a folder has besides its history.
#[derive(Serialize, Deserialize)]
pub struct Bookkeeping<'a> {
    leases: Vec<(ElementId, Lease)>,
    waiting: Vec<SavedEdge<'a>>,
    sealed: Vec<(ElementId, u32)>,
    forgotten: usize,
}

/// A folder, ready to be written or just read.
#[derive(Serialize, Deserialize)]
pub struct SavedFolder<'a> {
    history: SavedHistory<'a>,
    bookkeeping: Bookkeeping<'a>,
}

impl Folder {
    /// The folder of an endless trace, which is empty or else `saved`. It stores only the values that are `wanted`.
    pub fn endless(source: &str, wanted: &Wanted, saved: Option<SavedFolder>) -> Folder {
        let mut keys = Symbols::default();
        wanted.keys.iter().for_each(|key| _ = keys.intern(key));
        let mut lasting = keys.clone();
        wanted.words.iter().for_each(|word| _ = lasting.intern(word));
        let (symbols, endless) = (lasting.clone(), Endless { keys, lasting, ..Endless::default() });
        if let Some(SavedFolder { history, bookkeeping }) = saved {
            return Folder::around(history.restore(source, symbols), endless, bookkeeping);
        }
        let mut folder = Folder::new(source);
        (folder.history.symbols, folder.endless) = (symbols, Some(endless));
        folder
    }

    /// What to write of it.
    pub fn saved(&self) -> SavedFolder<'_> {
        SavedFolder { history: SavedHistory::of(&self.history), bookkeeping: self.bookkeeping(None) }
    }

    /// Forgets all that is not retained.
    pub fn forget(&mut self, retention: &Retention) -> Renumbering {
        let lasting = self.endless.as_ref().map(|endless| endless.lasting.clone()).unwrap_or_default();
        let (history, renumbering) = self.history.retaining(retention, lasting);
        let words =
            self.endless.as_mut().map(|endless| (take(&mut endless.keys), take(&mut endless.lasting)));
        let (keys, lasting) = words.unwrap_or_default();
        let mut bookkeeping = self.bookkeeping(Some(&renumbering));
        bookkeeping.forgotten += self.history.elements.len() - history.elements.len();
        *self = Folder::around(history, Endless { keys, lasting, ..Endless::default() }, bookkeeping);
        renumbering
    }

    fn bookkeeping(&self, renumbering: Option<&Renumbering>) -> Bookkeeping<'_> {
        let element = |old: ElementId| renumbering.map_or(Some(old), |new| new.element(old));
        let moment = |old: Moment| renumbering.map_or(old, |new| new.moment(old)).0;
        let sealed = self.endless.iter().flat_map(|endless| &endless.sealed);
        Bookkeeping {
            leases: self.leases.all().filter_map(|(old, it)| Some((element(old)?, it.clone()))).collect(),
            waiting: self.saved_edges(element),
            sealed: sealed.filter_map(|(old, since)| Some((element(*old)?, moment(*since)))).collect(),
            forgotten: self.forgotten(),
        }
    }

    /// The folder that has made a history.
    fn around(history: History, endless: Endless, bookkeeping: Bookkeeping) -> Folder {
        let Bookkeeping { leases, waiting, sealed, forgotten } = bookkeeping;
        let last_known = (!history.times.is_empty()).then(|| history.end());
        let mut folder = Folder { history, last_known, ..Folder::new("") };
        for element in folder.history.element_ids() {
            let life = folder.history.element(element);
            let id = folder.history.renames_of(element).last().map_or(life.id, |rename| rename.id);
            let (hash, mut edges) = (hash_of(folder.history.ids.get(id)), [NO_EDGE; 2]);
            if life.deleted.is_none() {
                folder.alive.insert_unique(spread(hash), (hash, element), |(hash, _)| spread(*hash));
                for (list, end) in life.ends.into_iter().flat_map(<[_; 2]>::from).enumerate() {
                    edges[list] = std::mem::replace(&mut folder.links[end.0 as usize].edges[list], element.0);
                }
            }
            folder.links.push(Links { id, hash, edges });
        }
        leases.into_iter().for_each(|(element, lease)| folder.grant(element, lease));
        waiting.into_iter().for_each(|edge| folder.restore_edge(edge));
        let sealed = sealed.into_iter().map(|(element, since)| (element, Moment(since))).collect();
        folder.endless = Some(Endless { sealed, forgotten, ..endless });
        folder
    }

    /// The symbol of a key, unless its values are not stored.
    #[inline]
    pub(super) fn stored_key(&mut self, key: &str) -> Option<Symbol> {
        match &self.endless {
            Some(endless) => endless.keys.find(key),
            None => Some(self.symbol(key)),
        }
    }

    /// Notes what happens to an element now.
    #[inline]
    pub(super) fn touch(&mut self, element: ElementId, kind: TouchKind) {
        let Some(endless) = &mut self.endless else { return };
        let moment = self.history.end();
        if !matches!(kind, TouchKind::Set(_)) || self.history.element(element).created < moment {
            endless.touches.push(Touch { moment, element, kind });
        }
    }

    /// Moves all that has happened since the last call to the end of a list.
    pub fn take_touches(&mut self, touches: &mut Vec<Touch>) {
        self.endless.iter_mut().for_each(|endless| touches.append(&mut endless.touches));
    }

    /// Notes that an element will neither change nor get another edge.
    pub(super) fn seal(&mut self, id: &str) {
        if let (Some(element), Some(endless)) = (self.find(id), &mut self.endless) {
            endless.sealed.insert(element, self.history.end());
        }
    }

    /// The moment since which a living element is sealed, if it is.
    pub fn sealed_since(&self, element: ElementId) -> Option<Moment> {
        self.endless.as_ref()?.sealed.get(&element).copied()
    }

    /// How many elements it has forgotten.
    pub(super) fn forgotten(&self) -> usize {
        self.endless.as_ref().map_or(0, |endless| endless.forgotten)
    }

    /// How many things it stores, as a measure of its memory.
    pub fn size(&self) -> usize {
        self.history.size() + self.waiting.size()
    }

    /// Does some work on the history as it is if nothing more happens until `end`, which is not before its last time.
    pub fn until<T>(&mut self, end: &Number, work: impl FnOnce(&History) -> T) -> T {
        let moments = self.history.times.len();
        if self.history.times.last().and_then(Time::known) != Some(end) {
            self.history.times.push(Time::Known(end.clone()));
        }
        let result = work(&self.history);
        self.history.times.truncate(moments);
        result
    }

    /// Takes back the changes of the last time. No change can be applied after this.
    pub fn undo_last_moment(&mut self) {
        let last = self.history.end();
        self.history.undo_last_moment();
        self.endless.iter_mut().for_each(|endless| endless.touches.retain(|touch| touch.moment < last));
    }
}
