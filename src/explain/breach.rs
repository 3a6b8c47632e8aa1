//! What a violation comes down to: the part of the rule that is broken, and by how much.

use std::cmp::Reverse;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::base::{Comparison, Literal, Number, Span};
use crate::graph::ElementId;
use crate::mtgl::Variable;

/// The figures of one violation. Unlike an explanation, it is cheap enough to be had for each of very many.
#[derive(Clone, Debug, PartialEq)]
pub struct Breach {
    /// Where the broken part is written. For a deadline, that is what was awaited.
    pub part: Span,
    /// When that part is judged.
    pub time: Number,
    pub kind: BreachKind,
}

/// The ways to break a rule.
#[derive(Clone, Debug, PartialEq)]
pub enum BreachKind {
    /// What was awaited came after its deadline.
    Late { deadline: Number, met_at: Number },
    /// What was awaited did not come in its window, nor later.
    Never {
        deadline: Option<Number>,
        /// When it last came before the window, if it did.
        last_met_at: Option<Number>,
        /// Whether the trace ends before the deadline.
        is_cut_short: bool,
    },
    /// A held element was deleted while there was still time.
    Gone { deadline: Option<Number>, element: ElementId, deleted_at: Number },
    /// A number is on the wrong side of its bound.
    Bound { value: Number, needed: Comparison, bound: Number, scale: Scale },
    /// A pattern has a match that it must not have.
    Unwanted { elements: Vec<(Variable, ElementId)> },
    /// What must be there, now or in the past, is not.
    Missing { last_met_at: Option<Number> },
    /// Any other part has the wrong truth. A comparison or a test has the value that it tests, unless that is missing.
    Other { truth: bool, value: Option<Option<Literal>> },
}

/// What a value and its bound are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Plain,
    /// The value is a difference of times.
    Duration,
    /// It is a time of a trace that has dates.
    Date,
}

impl Breach {
    /// What data calls its kind.
    pub fn name(&self) -> &'static str {
        match self.kind {
            BreachKind::Late { .. } => "late",
            BreachKind::Never { .. } => "never",
            BreachKind::Gone { .. } => "gone",
            BreachKind::Bound { .. } => "bound",
            BreachKind::Unwanted { .. } => "unwanted",
            BreachKind::Missing { .. } => "missing",
            BreachKind::Other { .. } => "other",
        }
    }

    /// The deadline that was missed.
    pub fn deadline(&self) -> Option<&Number> {
        match &self.kind {
            BreachKind::Late { deadline, .. } => Some(deadline),
            BreachKind::Never { deadline, .. } | BreachKind::Gone { deadline, .. } => deadline.as_ref(),
            _ => None,
        }
    }

    /// When the awaited thing came after all.
    pub fn met_at(&self) -> Option<&Number> {
        if let BreachKind::Late { met_at, .. } = &self.kind { Some(met_at) } else { None }
    }

    /// How long after the deadline that was.
    pub fn late_by(&self) -> Option<Number> {
        Some(self.met_at()? - self.deadline()?)
    }

    /// When the awaited thing last came before its window.
    pub fn last_met_at(&self) -> Option<&Number> {
        match &self.kind {
            BreachKind::Never { last_met_at, .. } | BreachKind::Missing { last_met_at } => {
                last_met_at.as_ref()
            }
            _ => None,
        }
    }

    /// The value that is out of bounds, and its bound.
    pub fn value_and_bound(&self) -> Option<(&Number, &Number)> {
        if let BreachKind::Bound { value, bound, .. } = &self.kind { Some((value, bound)) } else { None }
    }

    /// How far the deadline or the bound was passed.
    pub fn excess(&self) -> Option<Number> {
        let beyond = self.value_and_bound().map(|(value, bound)| value.max(bound) - value.min(bound));
        beyond.or_else(|| self.late_by())
    }

    /// Its place in a list that has the worst first. What has an excess leads, since only that can be ranked.
    pub fn rank(&self) -> (u8, Reverse<Option<Number>>) {
        let class = match self.kind {
            BreachKind::Late { .. } => 0,
            BreachKind::Bound { .. } => 1,
            BreachKind::Never { is_cut_short: false, .. } => 2,
            BreachKind::Gone { .. } => 3,
            _ => 4,
        };
        (class, Reverse(self.excess()))
    }

    /// Of several breaches by one instance, the gravest stands for it. One that was late in one thing and never
    /// did another is not merely late.
    pub(super) fn gravity(&self) -> (u8, Option<Number>) {
        let class = match self.kind {
            BreachKind::Never { is_cut_short: false, .. } => 5,
            BreachKind::Gone { .. } => 4,
            BreachKind::Late { .. } => 3,
            BreachKind::Bound { .. } => 2,
            BreachKind::Never { .. } => 1,
            _ => 0,
        };
        (class, self.excess())
    }

    /// Whether it is about a deadline or a bound, so that another breach of the same part could be graver.
    pub(super) fn has_degrees(&self) -> bool {
        self.gravity().0 > 0
    }
}

/// In JSON its fields join those of its instance.
impl Serialize for Breach {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (mut map, late_by) = (serializer.serialize_map(None)?, self.late_by());
        map.serialize_entry("breach", self.name())?;
        let (value, bound) = self.value_and_bound().unzip();
        let figures = [
            ("failed_at", Some(&self.time)),
            ("deadline", self.deadline()),
            ("met_at", self.met_at()),
            ("late_by", late_by.as_ref()),
            ("last_met_at", self.last_met_at()),
            ("value", value),
            ("bound", bound),
        ];
        for (key, figure) in figures {
            figure.map(|figure| map.serialize_entry(key, figure)).transpose()?;
        }
        map.end()
    }
}
