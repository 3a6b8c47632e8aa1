//! What a monitor has settled so far.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::agenda::Open;
use crate::base::{Number, Verdict};
use crate::plan::Cut;

/// How many instances of a rule have each verdict. Under `always forall`, it counts the stretches that fail and the
/// matches that are being watched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    pub violated: u64,
    pub unknown: u64,
    pub pending: u64,
    pub holds: u64,
}

/// All that outlasts a round, but for the open instances.
#[derive(Serialize, Deserialize)]
pub struct Ledger {
    /// The end of the history in the last round.
    pub judged: Option<Number>,
    /// By rule, without those that are pending.
    pub tallies: Vec<Tally>,
    pub has_forgotten: bool,
    /// Matches that differ only in unnamed elements share an alert. These ids have been given out, each with its rule
    /// and time.
    given: BTreeMap<String, (usize, Cut)>,
}

impl Tally {
    /// Each verdict with its count, worst first.
    pub fn by_verdict(&self) -> [(Verdict, u64); 4] {
        use Verdict::{Holds, Pending, Unknown, Violated};
        [(Violated, self.violated), (Unknown, self.unknown), (Pending, self.pending), (Holds, self.holds)]
    }

    /// The worst verdict of an instance.
    pub fn worst(&self) -> Verdict {
        self.by_verdict()
            .into_iter()
            .find(|(_, count)| *count > 0)
            .map_or(Verdict::Holds, |(verdict, _)| verdict)
    }
}

impl Ledger {
    /// That of so many rules, before the first round.
    pub fn new(rules: usize) -> Ledger {
        Ledger {
            judged: None,
            tallies: vec![Tally::default(); rules],
            has_forgotten: false,
            given: BTreeMap::new(),
        }
    }

    /// Counts an instance that is settled.
    pub fn count(&mut self, rule: usize, verdict: Verdict) {
        let tally = &mut self.tallies[rule];
        *match verdict {
            Verdict::Violated => &mut tally.violated,
            Verdict::Holds => &mut tally.holds,
            _ => &mut tally.unknown,
        } += 1;
    }

    /// Whether an id is given out for the first time.
    pub fn gives_first(&mut self, id: &str, rule: usize, time: Cut) -> bool {
        self.given.insert(id.to_owned(), (rule, time)).is_none()
    }

    /// Drops the ids that no open instance can get again.
    pub fn note_forgetting<'a>(&mut self, open: impl Iterator<Item = (&'a Open, bool)>) {
        self.has_forgotten = true;
        let (mut events, mut lives) = (BTreeSet::new(), BTreeMap::new());
        for (Open { rule, from, .. }, is_lasting) in open.take_while(|_| !self.given.is_empty()) {
            match is_lasting {
                true => {
                    _ = lives
                        .entry(*rule)
                        .and_modify(|first: &mut &Cut| *first = from.min(first))
                        .or_insert(from)
                }
                false => _ = events.insert((*rule, from.clone())),
            }
        }
        self.given.retain(|_, (rule, time)| {
            events.contains(&(*rule, time.clone())) || lives.get(rule).is_some_and(|first| **first <= *time)
        });
    }
}
