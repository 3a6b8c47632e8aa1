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

/// A set of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rules(u8);

impl Rules {
    /// No rule.
    pub const NONE: Rules = Rules(0);
    /// Every rule.
    pub const ALL: Rules = Rules(u8::MAX);

    /// This set and one more rule.
    pub const fn with(self, rule: Rule) -> Rules {
        Rules(self.0 | 1 << rule as u8)
    }

    /// This set without some rules.
    pub fn without(self, rules: &[Rule]) -> Rules {
        rules.iter().fold(self, |kept, rule| Rules(kept.0 & !(1 << *rule as u8)))
    }

    /// The rules that are in both sets.
    pub fn within(self, other: Rules) -> Rules {
        Rules(self.0 & other.0)
    }

    /// Whether a rule is in the set.
    pub fn has(self, rule: Rule) -> bool {
        self.0 & 1 << rule as u8 != 0
    }
}
