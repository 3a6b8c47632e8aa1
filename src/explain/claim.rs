//! The tree of an explanation, as JSON and as text.

use serde::Serialize;

use crate::base::{Diagnostic, Number, Verdict};
use crate::eval::{Binding, Stretch, Truth};
use crate::graph::{ElementId, Symbol};

/// Why a property, or one of its instances, has its verdict. In JSON it is its root.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Explanation {
    /// Of the instance if one was asked for, else of the property.
    #[serde(skip)]
    pub verdict: Verdict,
    pub root: Claim,
    /// What the violation suggests is wrong with the property. Instances with one cause give equal messages.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

/// That a subformula has a truth value at a time under a binding, and why.
#[derive(Clone, Debug, Serialize)]
pub struct Claim {
    /// The reason in words.
    pub text: String,
    pub reason: Reason,
    /// The start of the subformula's text, and its line in the property file.
    pub formula: String,
    pub line: usize,
    pub time: Number,
    pub truth: Truth,
    /// The elements that this claim brings in or turns on. Those of its ancestors are not repeated.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub elements: Vec<Involved>,
    /// The subformula's window, in absolute times.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<Stretch>,
    /// The decisive moment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event: Option<Event>,
    /// For a match of an outer `always forall`, when it fails.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fails_during: Vec<Stretch>,
    /// If that is because an `eventually` fails: the stretches in which its goal is false.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub outages: Vec<Stretch>,
    /// Whether it is false only because a window that reaches past the trace's end counts as missed.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub beyond_end: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub children: Vec<Claim>,
    /// The attributes on whose values it turns.
    #[serde(skip)]
    pub reads: Vec<(ElementId, Symbol)>,
    /// The subformula's place among those of the property.
    #[serde(skip)]
    pub(super) subformula: usize,
    /// That of the goal of `outages`.
    #[serde(skip)]
    pub(super) awaited: Option<usize>,
    #[serde(skip)]
    pub(super) binding: Binding,
    /// The match that the text speaks of, as it is judged at the time of `event`.
    #[serde(skip)]
    pub(super) matched: Option<Binding>,
    /// Whether it only illustrates its parent, which would stand without it.
    #[serde(skip)]
    pub(super) is_aside: bool,
}

/// The kinds of reason. For `forall` and `always`, what is sought is a counterexample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    /// One match of the property's outer pattern; the truth is that of the body.
    Instance,
    /// A constant, a comparison, a test, a path or `alive`.
    Fact,
    /// Several operands of a connective decide together.
    Parts,
    /// One match decides a quantifier.
    Match,
    /// There are matches, and none of them is what is sought.
    Matches,
    /// A temporal operator finds what it seeks.
    Reached,
    /// The left side of `until` or `since` fails first.
    Interrupted,
    /// A held element is deleted first or, looking back, is not there yet.
    Gone,
    /// What is sought is there, but after the window.
    Late,
    /// What is sought is there, but before the window.
    Early,
    /// What is sought is not there.
    Absent,
    /// The window has no time in it.
    EmptyWindow,
    /// The unknown future decides.
    Waiting,
}

/// A time, and the line of the trace that lies behind what happens then.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Event {
    pub time: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace_line: Option<u32>,
}

/// An element that a claim involves, with what a timeline needs of it.
#[derive(Clone, Debug, Serialize)]
pub struct Involved {
    /// Its name in the property, unless it is a blank.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Its id at the time in question.
    pub id: String,
    #[serde(rename = "type")]
    pub type_name: String,
    /// For an edge, the ids of its source and target.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ends: Option<(String, String)>,
    pub created: Event,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deleted: Option<Event>,
    /// In the history that was explained.
    #[serde(skip)]
    pub element: ElementId,
}

impl Explanation {
    /// One line for each claim, with its line in the property file, indented by its depth.
    pub fn lines(&self) -> Vec<String> {
        let line = |(depth, claim): (usize, &Claim)| {
            format!("{}line {}: {}", "  ".repeat(depth), claim.line, claim.text)
        };
        self.claims().map(line).collect()
    }

    /// The time by which all that the verdict rests on has happened.
    pub fn decisive_time(&self) -> &Number {
        self.root.decisive_time()
    }

    /// Every claim with its depth, each before its children.
    pub fn claims(&self) -> impl Iterator<Item = (usize, &Claim)> {
        let mut waiting = vec![(0, &self.root)];
        std::iter::from_fn(move || {
            let (depth, claim) = waiting.pop()?;
            waiting.extend(claim.children.iter().rev().map(|child| (depth + 1, child)));
            Some((depth, claim))
        })
    }
}

impl Claim {
    fn decisive_time(&self) -> &Number {
        let event = self.event.as_ref().map(|event| &event.time);
        let window = self.window.as_ref().filter(|_| self.reason == Reason::Absent);
        let children = self.children.iter().filter(|child| !child.is_aside).map(Claim::decisive_time);
        let deadline = window.and_then(|window| Some(&window.to.as_ref()?.time));
        children.chain(event).chain(deadline).fold(&self.time, Ord::max)
    }

    pub(super) fn because(self, reason: Reason, text: String) -> Claim {
        Claim { reason, text, ..self }
    }

    pub(super) fn aside(self) -> Claim {
        Claim { is_aside: true, ..self }
    }
}

impl Event {
    /// `line` is 0 where there is none.
    pub(super) fn new(time: &Number, line: u32) -> Event {
        Event { time: time.clone(), trace_line: (line > 0).then_some(line) }
    }
}
