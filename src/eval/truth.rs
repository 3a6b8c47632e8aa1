//! The three truth values.

use crate::base::Verdict;

/// A truth value. "And" takes the least, and "or" the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Truth {
    Violated,
    Pending,
    Holds,
}

impl Truth {
    /// Its negation if `negate`, else itself.
    pub fn negated_if(self, negate: bool) -> Truth {
        if negate { !self } else { self }
    }
}

impl std::ops::Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        [Truth::Holds, Truth::Pending, Truth::Violated][self as usize]
    }
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Truth {
        if holds { Truth::Holds } else { Truth::Violated }
    }
}

impl From<Truth> for Verdict {
    fn from(truth: Truth) -> Verdict {
        [Verdict::Violated, Verdict::Pending, Verdict::Holds][truth as usize]
    }
}
