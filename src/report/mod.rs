//! Results as people and programs read them.

mod breaches;
pub mod html;
pub mod junit;
pub mod stats;
pub mod table;
pub mod text;

use crate::ask::check::Outcome;
use crate::base::Verdict;

/// How many of the outcomes have one of these verdicts.
fn count(outcomes: &[Outcome], verdicts: &[Verdict]) -> usize {
    outcomes.iter().filter(|outcome| verdicts.contains(&outcome.verdict)).count()
}
