//! What the solver finds out about a slice, and how such answers combine.
//!
//! Known and unknown values share these types. Where all is known, nothing `Depends`.

use std::sync::Arc;

use super::{Failure, Part, Valuation, Worker};
use crate::base::Budget;

/// For which values of the unknowns a slice is true.
#[derive(Clone, Debug)]
pub enum Truth<'a> {
    Always,
    Never,
    Depends(Arc<Examples<'a>>),
    Undecided(Arc<Failure>),
}

/// A slice that is true for some values and false for others.
#[derive(Debug)]
pub struct Examples<'a> {
    /// That it is true.
    pub part: Part<'a>,
    pub if_true: Valuation,
    pub if_false: Valuation,
}

/// The truths of some slices, joined by connectives. Slices that share an unknown are not independent,
/// so only `Always` and `Never` are folded away.
#[derive(Clone, Debug)]
pub enum Combined<'a> {
    Slice(Truth<'a>),
    Not(Box<Combined<'a>>),
    Any(Vec<Combined<'a>>),
}

impl Truth<'_> {
    /// `Always` or `Never`.
    pub fn of(truth: bool) -> Self {
        if truth { Truth::Always } else { Truth::Never }
    }

    /// Why it is undecided, if it is.
    pub fn failure(&self) -> Option<&Failure> {
        if let Truth::Undecided(failure) = self { Some(failure) } else { None }
    }
}

impl From<Failure> for Truth<'_> {
    fn from(failure: Failure) -> Self {
        Truth::Undecided(Arc::new(failure))
    }
}

impl<'a> Combined<'a> {
    /// Its truth, if that is the same for all values without asking further.
    pub fn constant(&self) -> Option<bool> {
        match self {
            Combined::Slice(Truth::Always) => Some(true),
            Combined::Slice(Truth::Never) => Some(false),
            _ => None,
        }
    }

    /// The negation.
    pub fn negated(self) -> Combined<'a> {
        match (self.constant(), self) {
            (Some(truth), _) => Combined::Slice(Truth::of(!truth)),
            (_, Combined::Not(inner)) => *inner,
            (_, other) => Combined::Not(Box::new(other)),
        }
    }

    /// The disjunction. It looks no further than the first part that is always true.
    pub fn any(parts: impl IntoIterator<Item = Combined<'a>>) -> Combined<'a> {
        let mut open = Vec::new();
        for part in parts {
            match part.constant() {
                Some(true) => return part,
                Some(false) => {}
                None => open.push(part),
            }
        }
        if open.len() > 1 { Combined::Any(open) } else { open.pop().unwrap_or(Combined::Slice(Truth::Never)) }
    }

    /// Why the first of its undecided slices is so.
    pub fn failure(&self) -> Option<&Failure> {
        match self {
            Combined::Slice(truth) => truth.failure(),
            Combined::Not(inner) => inner.failure(),
            Combined::Any(parts) => parts.iter().find_map(Combined::failure),
        }
    }
}

impl<'a> Worker<'a> {
    /// Values for which a combination has a truth value, or `None` if there are none.
    pub fn example(
        &mut self,
        combined: &Combined<'a>,
        truth: bool,
        budget: &Budget,
    ) -> Result<Option<Valuation>, Failure> {
        match combined {
            Combined::Slice(Truth::Undecided(failure)) => Err(Failure::clone(failure)),
            Combined::Slice(Truth::Depends(both)) => {
                Ok(Some(if truth { &both.if_true } else { &both.if_false }.clone()))
            }
            Combined::Slice(_) => Ok((combined.constant() == Some(truth)).then(Valuation::default)),
            Combined::Not(inner) => self.example(inner, !truth, budget),
            Combined::Any(parts) if truth => {
                let mut found = Ok(None);
                for part in parts {
                    match self.example(part, true, budget) {
                        Ok(None) => {}
                        Ok(example) => return Ok(example),
                        Err(failure) => found = found.and(Err(failure)),
                    }
                }
                found
            }
            // All parts must be false for the same values, which takes one query about them all.
            Combined::Any(_) => match combined.failure() {
                Some(failure) => Err(failure.clone()),
                None => self.joint(combined, false, budget),
            },
        }
    }
}
