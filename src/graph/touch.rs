//! What happens to elements, in order of time. It is how indexes and a monitor follow a history that grows.

use super::{ElementId, History, Moment, Symbol};

/// One thing that happens to one element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Touch {
    pub moment: Moment,
    pub element: ElementId,
    pub kind: TouchKind,
}

/// What happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TouchKind {
    /// It is created, with its first attributes.
    Created,
    /// This key is set at a later moment.
    Set(Symbol),
    Deleted,
}

impl History {
    /// The first moment, from a given one on, at which something happens to an element.
    pub fn first_change(&self, element: ElementId, from: Moment) -> Option<Moment> {
        let (life, sets) = (self.element(element), self.assignments_of(element));
        let set = sets.get(sets.partition_point(|set| set.moment < from)).map(|set| set.moment);
        [Some(life.created), set, life.deleted].into_iter().flatten().find(|moment| *moment >= from)
    }
}
