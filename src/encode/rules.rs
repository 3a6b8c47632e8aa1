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
    /// Where all is known, facts are lists of rows and axioms are definitions that walk them
    Rows,
    /// A list of rows is a tree, whose parts are skipped if their times cannot matter
    Spans,
    /// Walks that take in all rows of a part of that tree share the result for it
    Sharing,
    /// An equality, or the second bound end of an edge, picks the rows to try
    Lookups,
    /// A pattern is not entered through a hub if it has a much narrower way in
    Hubs,
    /// A key that never changes is a column of its element's row
    Steady,
    /// Lives and versions cut a range down to the pieces on which a formula is true
    Pieces,
    /// A formula is tried only where it can turn true, not where it can turn false
    Polarity,
    /// A costly operand is unfolded only if the cheaper ones leave the answer open
    Lazy,
}

/// A set of rules, and the threshold that they use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rules {
    set: u16,
    /// A node with more edges than this, or a value with more elements, is a hub.
    pub hub: usize,
}

impl Rules {
    /// No rule.
    pub const NONE: Rules = Rules { set: 0, hub: 16 };
    /// Every rule.
    pub const ALL: Rules = Rules { set: u16::MAX, ..Rules::NONE };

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
