//! Lets the prover and the searches take turns at one question, until one of them settles it.

use std::time::{Duration, Instant};

use super::by_size::BySize;
use super::growth::Growth;
use super::prover::Prover;
use super::{Draft, Proof, Question, Unsettled};
use crate::base::{Budget, Exhausted, Reason};
use crate::encode::Axioms;

/// A method's first turn. A step that does not end in its turn starts over, with this many times as long.
const FIRST_TURN: Duration = Duration::from_millis(300);
const TURN_GROWTH: u32 = 3;

/// A way to look for a trace or a proof, one query at a time.
pub trait Method {
    /// Takes the next step. If the turn ends first, the next call tries the same step again.
    fn step(&mut self, question: &Question, turn: &Budget) -> Result<Progress, Reason>;
}

/// What a step has led to.
pub enum Progress {
    Trace(Draft),
    Proof(Proof),
    /// Nothing yet.
    Further,
    /// The method has no more to try.
    Done,
}

/// The answer to a question.
pub enum Settled {
    Trace(Draft),
    Proof(Proof),
}

/// The work on one question. It can be continued after its budget has run out.
pub struct Inquiry<'a> {
    pub question: Question<'a>,
    pub(super) by_size: BySize,
    /// The methods that have more to try.
    participants: Vec<Participant>,
    /// Why the last method that failed did so.
    failure: Option<Reason>,
}

struct Participant {
    /// `None` stands for the search by size, which has more to tell than the others.
    method: Option<Box<dyn Method>>,
    is_prover: bool,
    spent: Duration,
    turn: Duration,
}

impl<'a> Inquiry<'a> {
    /// An inquiry that has not begun.
    pub fn new(question: Question<'a>) -> Inquiry<'a> {
        // Those that give the longer proofs and traces start late, as if they had spent some time.
        let participant = |method, is_prover, late: u32| Participant {
            method,
            is_prover,
            spent: FIRST_TURN / 6 * late,
            turn: FIRST_TURN,
        };
        let mut participants = vec![
            participant(Some(Box::new(Prover(Axioms::Basic))), true, 0),
            participant(None, false, 0),
            participant(Some(Box::new(Growth::new(&question, false))), false, 1),
            participant(Some(Box::new(Prover(Axioms::All))), true, 3),
        ];
        if question.reads_keys() {
            participants.push(participant(Some(Box::new(Growth::new(&question, true))), false, 2));
        }
        Inquiry { by_size: BySize::new(&question), question, participants, failure: None }
    }

    /// Works until the question is settled, the budget runs out, or no method has more to try. The method that
    /// has had the least time goes next.
    pub fn advance(&mut self, budget: &Budget) -> Result<Settled, Reason> {
        while let Some(next) =
            (0..self.participants.len()).min_by_key(|index| self.participants[*index].spent)
        {
            budget.check_time()?;
            let is_alone = self.participants.len() == 1;
            let (participant, started) = (&mut self.participants[next], Instant::now());
            let method = participant.method.as_deref_mut().unwrap_or(&mut self.by_size);
            let progress = method.step(
                &self.question,
                &budget.at_most(if is_alone { Duration::MAX } else { participant.turn }),
            );
            participant.spent += started.elapsed();
            match progress {
                Ok(Progress::Trace(draft)) => return Ok(Settled::Trace(draft)),
                Ok(Progress::Proof(proof)) => return Ok(Settled::Proof(proof)),
                Ok(Progress::Further) => {}
                Ok(Progress::Done) => drop(self.participants.remove(next)),
                Err(Reason::Limit(Exhausted::Time)) => {
                    participant.turn = participant.turn.max(started.elapsed() * TURN_GROWTH)
                }
                Err(reason @ (Reason::Disagreement(_) | Reason::Limit(Exhausted::Interrupt))) => {
                    return Err(reason);
                }
                Err(reason) => {
                    self.failure = Some(reason);
                    self.participants.remove(next);
                }
            }
            if self.by_size.is_done() && self.question.search.max_elements.is_some() {
                self.participants.retain(|participant| participant.is_prover);
            }
        }
        Err(self
            .failure
            .clone()
            .unwrap_or(Reason::TooLarge("the search has reached its largest size".to_owned())))
    }

    /// What is known, given why the work has stopped.
    pub fn unsettled(&self, reason: Reason) -> Unsettled {
        // More time would not help a search that has met what it cannot express.
        let reason = match (reason, &self.failure) {
            (Reason::Limit(Exhausted::Time), Some(refusal @ Reason::Unsupported(_))) => refusal.clone(),
            (reason, _) => reason,
        };
        let ruled_out = self.by_size.ruled_out();
        let is_in_doubt = matches!(reason, Reason::Disagreement(_) | Reason::Unsupported(_));
        Unsettled {
            is_exhausted: ruled_out == Some(self.question.search.exhaustive_size()) && !is_in_doubt,
            reason,
            ruled_out,
            ruled_out_changing: self.question.reads_keys().then(|| self.by_size.ruled_out_changing()),
            too_large: Vec::new(),
            is_minimal: false,
        }
    }
}
