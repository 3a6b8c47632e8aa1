//! Which elements a variable can stand for, whatever the time.

use super::Timelines;
use crate::base::ValueSort;
use crate::condition::Kind;
use crate::graph::{Element, ElementId, History, Symbol, Value};

/// A key, and the sort of the values that count.
pub type KeyName = (String, ValueSort);

/// The types that an element may have; `None` for any.
pub type Types = Option<Vec<Symbol>>;

/// The elements that a variable can stand for, judging by types and by values that never change.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    pub kind: Kind,
    pub types: Types,
    /// For an edge, the types of the two ends of its link.
    pub ends: [Types; 2],
    /// Whether the edge must run from the first of those to the second.
    pub directed: bool,
    pub demands: Vec<Demand>,
}

/// That an element, or one end of an edge, has a value under a key that never changes. With these, the edges
/// of `(:Event {activity: "pay"})-[:of]->(c)` are found without trying all of the case's other events.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Demand {
    /// 0 for an edge's source and 1 for its target.
    pub end: Option<usize>,
    pub key: KeyName,
    /// `None` for a string that the history does not have.
    pub value: Option<Value>,
}

impl Demand {
    /// The value that it tests of a member, given the timelines of its key.
    #[inline(always)]
    pub fn tested(&self, history: &History, timelines: &Timelines, member: ElementId) -> Option<Value> {
        let owner = self.end.and_then(|end| history.element(member).ends.map(|(from, to)| [from, to][end]));
        timelines.first_value(history, owner.unwrap_or(member))
    }
}

/// Whether an element has one of the types.
#[inline(always)]
pub fn admits(types: &Types, element: &Element) -> bool {
    match types.as_deref() {
        None => true,
        Some([only]) => *only == element.type_name,
        Some(several) => several.contains(&element.type_name),
    }
}

impl Class {
    /// The class without its demands.
    pub fn by_type(&self) -> Class {
        Class { demands: Vec::new(), ..self.clone() }
    }

    /// Whether two nodes have the types of its link's ends.
    #[inline]
    pub fn joins(&self, history: &History, from: ElementId, to: ElementId) -> bool {
        admits(&self.ends[0], history.element(from)) && admits(&self.ends[1], history.element(to))
    }

    /// The elements that have its types, in order of creation.
    pub fn members(&self, history: &History) -> Vec<ElementId> {
        let (mut members, only) =
            (Vec::new(), self.types.as_deref().and_then(|types| <[_; 1]>::try_from(types).ok()));
        for id in history.element_ids() {
            let element = history.element(id);
            if only.is_none_or(|[only]| only == element.type_name) && self.contains(history, element) {
                members.push(id);
            }
        }
        members
    }

    /// Whether an element has its types.
    #[inline(always)]
    pub fn contains(&self, history: &History, element: &Element) -> bool {
        let fits = |from, to| self.joins(history, from, to);
        admits(&self.types, element)
            && element.deleted != Some(element.created)
            && match element.ends {
                None => self.kind == Kind::Node,
                Some((source, target)) => {
                    self.kind == Kind::Edge
                        && (fits(source, target) || !self.directed && fits(target, source))
                }
            }
    }
}
