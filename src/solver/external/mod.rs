//! Solvers that run as child processes.
//!
//! The assertion stack is kept here, and a process hears of it only at a check. So the logic is known
//! before the process starts, and one that has died or is outgrown is replaced without the caller noticing.

mod canceller;
mod dialect;
mod link;
mod session;
#[cfg(test)]
mod tests;

use std::time::Duration;

use super::{Answer, FOLLOW_UP, ModelValue, Solver, SolverChoice, SolverError, Tuning, sexpr};
use crate::base::{Budget, Exhausted};
use crate::process::supervisor::Failure;
use crate::smt::{Term, Terms};
use dialect::{Dialect, Needs};
use link::Link;
use session::Session;

/// A solver whose process starts at its first check.
pub fn start(choice: &SolverChoice, tuning: Tuning) -> Result<Box<dyn Solver>, SolverError> {
    let dialect = Dialect { choice: choice.clone(), tuning };
    Ok(Box::new(External { dialect, scopes: vec![Vec::new()], session: None, last: None }))
}

/// Starts the solver, and gives it `time` to tell its version.
pub fn version(choice: &SolverChoice, time: Duration) -> Result<String, SolverError> {
    let dialect = Dialect { choice: choice.clone(), tuning: Tuning::default() };
    let ask = || Link::open(&dialect.command(), &Budget::new(time))?.info(":version");
    let silent = || format!("did not answer `(set-option :print-success true)` within {time:?}");
    match ask() {
        Ok(version) => Ok(version.unwrap_or_else(|| "unknown".to_owned())),
        Err(Failure::Limit(_)) => Err(explain(&dialect, Failure::Broken(silent()))),
        Err(failure) => Err(explain(&dialect, failure)),
    }
}

struct External {
    dialect: Dialect,
    /// The assertions of each scope, outermost first. There is always one.
    scopes: Vec<Vec<Term>>,
    session: Option<Session>,
    last: Option<LastCheck>,
}

struct LastCheck {
    assumptions: Vec<Term>,
    budget: Budget,
    answer: Answer,
    /// Whether the caller has seen a part of its model.
    is_model_seen: bool,
}

impl External {
    /// Checks in a session that can also express `later`. A session that fails is dropped.
    fn decide(
        &mut self,
        terms: &Terms,
        assumptions: &[Term],
        later: &[Term],
        budget: &Budget,
    ) -> Result<Answer, Failure> {
        let needs_of = |assertions: Vec<Term>| Needs::of(terms, &[&assertions, later].concat(), assumptions);
        let mut outgrown = Needs::default();
        if let Some(mut session) = self.session.take() {
            if session.needs.covers(needs_of(session.unsent(&self.scopes))) {
                match session.check(terms, &self.scopes, assumptions, budget) {
                    Ok(answer) => {
                        self.session = Some(session);
                        return Ok(answer);
                    }
                    Err(Failure::Limit(limit)) => return Err(Failure::Limit(limit)),
                    // It may have died of something earlier, so a new one gets the chance.
                    Err(_) => {}
                }
            } else {
                outgrown = session.needs;
            }
        }
        // Ctrl-C reaches the supervisor too, and its solver must not start over.
        if budget.is_cancelled() {
            return Err(Failure::Limit(Exhausted::Interrupt));
        }
        let mut session = Session::open(&self.dialect, needs_of(self.scopes.concat()).and(outgrown), budget)?;
        let answer = session.check(terms, &self.scopes, assumptions, budget)?;
        self.session = Some(session);
        Ok(answer)
    }

    /// Asks the session about its last check.
    fn follow_up<T>(
        &mut self,
        ask: impl FnOnce(&mut Session, &[Term]) -> Result<T, Failure>,
    ) -> Result<T, SolverError> {
        let (Some(session), Some(last)) = (&mut self.session, &self.last) else {
            return Err(explain(&self.dialect, Failure::Broken("has no model or core".to_owned())));
        };
        let budget = last.budget.enclosing().at_least(FOLLOW_UP);
        session.link.limit(&budget).and_then(|()| ask(session, &last.assumptions)).map_err(|failure| {
            self.session = None;
            explain(
                &self.dialect,
                if budget.is_cancelled() { Failure::Limit(Exhausted::Interrupt) } else { failure },
            )
        })
    }

    fn keep_scopes(&mut self, count: usize) {
        self.scopes.truncate(count);
        self.last = None;
        if let Some(session) = &mut self.session {
            session.keep_scopes(count);
        }
    }
}

impl Solver for External {
    fn assert(&mut self, _: &Terms, formula: Term) -> Result<(), SolverError> {
        let innermost = self.scopes.len() - 1;
        self.scopes[innermost].push(formula);
        Ok(())
    }

    fn push(&mut self) -> Result<(), SolverError> {
        self.scopes.push(Vec::new());
        Ok(())
    }

    fn pop(&mut self) -> Result<(), SolverError> {
        if self.scopes.len() == 1 {
            return Err(SolverError::Failed("pop without push".to_owned()));
        }
        self.keep_scopes(self.scopes.len() - 1);
        Ok(())
    }

    fn reset(&mut self) -> Result<(), SolverError> {
        self.keep_scopes(0);
        self.push()
    }

    fn check(&mut self, terms: &Terms, assumptions: &[Term], budget: &Budget) -> Result<Answer, SolverError> {
        self.last = None;
        if let Err(limit) = budget.check_time() {
            return Ok(limit.into());
        }
        let answer = match self.decide(terms, assumptions, &[], budget) {
            Ok(answer) => answer,
            Err(Failure::Limit(limit)) => return Ok(limit.into()),
            Err(_) if budget.is_cancelled() => return Ok(Exhausted::Interrupt.into()),
            Err(failure) => return Err(explain(&self.dialect, failure)),
        };
        let assumptions = assumptions.to_vec();
        self.last = Some(LastCheck {
            assumptions,
            budget: budget.clone(),
            answer: answer.clone(),
            is_model_seen: false,
        });
        Ok(answer)
    }

    fn core(&mut self, terms: &Terms) -> Result<Vec<Term>, SolverError> {
        self.follow_up(|session, assumptions| session.core(terms, assumptions))
    }

    fn values(&mut self, terms: &Terms, wanted: &[Term]) -> Result<Vec<ModelValue>, SolverError> {
        let is_beyond = |session: &Session| !session.needs.covers(Needs::of(terms, wanted, &[]));
        if let Some(last) = &self.last
            && !last.is_model_seen
            && self.session.as_ref().is_some_and(is_beyond)
        {
            // No assertion has needed their theory. Nobody has seen the model yet, so another is as good.
            let (assumptions, budget, first) =
                (last.assumptions.clone(), last.budget.enclosing(), last.answer.clone());
            let second = self.decide(terms, &assumptions, wanted, &budget);
            if second.map_err(|failure| explain(&self.dialect, failure))? != first {
                self.session = None;
            }
        }
        if let Some(last) = &mut self.last {
            last.is_model_seen = true;
        }
        self.follow_up(|session, _| {
            let parse = |(term, text): (&Term, String)| {
                sexpr::parse_value(&text, terms.sort(*term))
                    .ok_or_else(|| Failure::Broken(format!("gave no exact value: {text}")))
            };
            wanted.iter().zip(session.values(terms, wanted)?).map(parse).collect()
        })
    }
}

fn explain(dialect: &Dialect, failure: Failure) -> SolverError {
    let solver = &dialect.choice;
    match failure {
        Failure::Limit(limit) => SolverError::Limit(limit),
        Failure::CannotStart(_) => {
            SolverError::Failed(format!("the solver `{solver}` {failure}; {}", dialect.how_to_install()))
        }
        Failure::Broken(_) => SolverError::Failed(format!("the solver `{solver}` {failure}")),
    }
}
