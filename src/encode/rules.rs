//! The rules that make formulas easier for a solver. None changes a verdict, and each can be switched off.

/// A way to tune a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Rule {
    /// Guards in place of a closure axiom: facts for universal variables, cases for existential ones
    Guards,
    /// The earliest time at which a match is alive stands for all times of a window
    Earliest,
    /// No constraint or flag that the others imply
    Lean,
    /// Guards, with one for each equality on an unchanging key, are the quantifiers' triggers
    Triggers,
    /// An existential variable with at most three candidates is looked up in a table
    Indexes,
    /// Time quantifiers range over a finite sort of points, where all times are known
    Points,
}

/// A set of rules, and the threshold that they use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rules {
    set: u8,
    /// A node with more edges than this, or a value with more elements, is a hub.
    pub hub: usize,
}

impl Rules {
    /// No rule.
    pub const NONE: Rules = Rules { set: 0, hub: 16 };
    /// Every rule.
    pub const ALL: Rules = Rules { set: u8::MAX, ..Rules::NONE };

    /// This set and one more rule.
    pub const fn with(self, rule: Rule) -> Rules {
        Rules { set: self.set | 1 << rule as u8, ..self }
    }

    /// This set without some rules.
    pub fn without(self, rules: &[Rule]) -> Rules {
        rules.iter().fold(self, |kept, rule| Rules { set: kept.set & !(1 << *rule as u8), ..kept })
    }

    /// Those of its rules that another set has too.
    pub fn within(self, other: Rules) -> Rules {
        Rules { set: self.set & other.set, ..self }
    }

    /// Whether a rule is in the set.
    pub fn has(self, rule: Rule) -> bool {
        self.set & 1 << rule as u8 != 0
    }
}
