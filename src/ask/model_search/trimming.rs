//! Finds the demands that an answer does not need, by asking again without each in turn.

use std::rc::Rc;
use std::time::Duration;

use super::by_size::BySize;
use super::{Demand, Inquiry, Proof, Question, Range, Search, Settled};
use crate::base::Reason;

/// The least time for finding out whether a proof can do without one of its demands.
const DROPPING: Duration = Duration::from_secs(5);

impl Search<'_> {
    /// A proof without the demands that it turns out not to need. Finding it has taken `effort`.
    pub fn trimmed(
        &self,
        mut proof: Proof,
        range: Option<&Range>,
        effort: Duration,
    ) -> Result<Proof, Reason> {
        let mut is_minimal = true;
        for demand in proof.demands.clone() {
            let others = without(&proof.demands, &demand);
            if others.len() == proof.demands.len() {
                continue;
            }
            let share = self.budget.at_most(DROPPING.max(effort * 3).min(self.budget.remaining() / 2));
            let question = Question { range: range.cloned(), ..Question::new(self, others) };
            match Inquiry::new(question).advance(&share) {
                Ok(Settled::Proof(shorter)) => proof = shorter,
                Ok(Settled::Trace(_)) => {}
                Err(reason @ Reason::Disagreement(_)) => return Err(reason),
                Err(_) => is_minimal = false,
            }
        }
        Ok(Proof { is_minimal, ..proof })
    }

    /// Of demands that no trace of the size meets: some that already have none, and whether each is needed for that.
    pub(super) fn too_large(&self, demands: &[Rc<Demand>]) -> Result<(Vec<String>, bool), Reason> {
        let (mut kept, mut is_minimal) = (demands.to_vec(), true);
        for demand in demands {
            let question = Question::new(self, without(&kept, demand));
            match BySize::new(&question).exhaust(&question, &self.budget) {
                Ok(None) => kept = question.demands,
                Ok(Some(_)) => {}
                Err(reason @ Reason::Disagreement(_)) => return Err(reason),
                Err(_) => is_minimal = false,
            }
        }
        Ok((kept.iter().map(|demand| demand.property.name.clone()).collect(), is_minimal))
    }
}

fn without(demands: &[Rc<Demand>], dropped: &Rc<Demand>) -> Vec<Rc<Demand>> {
    demands.iter().filter(|demand| !Rc::ptr_eq(demand, dropped)).cloned().collect()
}
