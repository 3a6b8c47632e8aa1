//! Z3 in this process.
//!
//! Z3 runs on a thread of its own, so that every call returns on time without Z3's timers, which deadlock in
//! 4.8.12. The assertion stack is kept here, and the thread hears of it at a check. After a limit or an error
//! Z3 can be silently wrong, so the thread is dismissed, and the next check tells the stack to a new one.

mod errors;
mod excerpt;
mod session;
#[cfg(test)]
mod tests;
mod thread;
mod translate;

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::{Answer, FOLLOW_UP, ModelValue, Solver, SolverError, Tuning, sexpr};
use crate::base::{Budget, Exhausted, Reason, budget};
use crate::smt::{Term, Terms};
use excerpt::Copier;
pub use session::version;
use session::{Search, Session, Step};
use thread::{Dismissed, PARTING, Z3Thread};

/// `qsat` is the quickest on linear arithmetic with quantifiers, but can go round in circles on a tiny formula
/// that `smt` decides at once. So the two take these turns, and then `qsat` has the rest of the time.
const ALTERNATING_TURNS: [(Search, Duration); 4] = [
    (Search::Qsat, Duration::from_millis(200)),
    (Search::General, Duration::from_millis(400)),
    (Search::Qsat, Duration::from_secs(4)),
    (Search::General, Duration::from_secs(4)),
];

/// How long a check that has run out of memory waits for Z3 to free it, so that the next question has room.
const FREEING: Duration = Duration::from_secs(1);

/// A Z3 solver with a context of its own.
pub struct InProcess {
    tuning: Tuning,
    /// The assertions of each scope, outermost first. There is always one.
    scopes: Vec<Vec<Term>>,
    connection: Option<Connection>,
    /// The thread that was last given up on.
    dismissed: Option<Dismissed>,
    /// The budget of the last check, with all the time of which that was a share.
    last_budget: Option<Budget>,
}

/// A thread, and what it has yet to hear.
struct Connection {
    thread: Z3Thread,
    unsent: Vec<Step>,
    copier: Copier,
}

impl InProcess {
    /// A solver with the options for `tuning`, whose thread starts at its first check.
    pub fn new(tuning: Tuning) -> InProcess {
        InProcess { tuning, scopes: vec![Vec::new()], connection: None, dismissed: None, last_budget: None }
    }

    /// The same with a thread that starts now. If it cannot, the first check tries again and reports why.
    pub fn connected(tuning: Tuning) -> InProcess {
        let mut solver = InProcess::new(tuning);
        solver.connection = solver.connect(&Budget::new(Duration::ZERO)).ok();
        solver
    }

    fn record(&mut self, step: Step) -> Result<(), SolverError> {
        self.connection.iter_mut().for_each(|connection| connection.unsent.push(step));
        Ok(())
    }

    /// The thread in use, or else a new one that is to hear the whole stack.
    fn connect(&mut self, budget: &Budget) -> Result<Connection, SolverError> {
        if let Some(connection) = self.connection.take() {
            return Ok(connection);
        }
        // Otherwise each turn on a formula that Z3 cannot let go of would leave one more thread behind.
        self.dismissed.iter().try_for_each(|thread| thread.await_stop(budget)).map_err(SolverError::Limit)?;
        let scopes = self.scopes.iter().map(|scope| scope.iter().map(|formula| Step::Assert(*formula)));
        let unsent = scopes.flat_map(|scope| [Step::Push].into_iter().chain(scope)).skip(1).collect();
        Ok(Connection { thread: Z3Thread::start(self.tuning)?, unsent, copier: Copier::default() })
    }

    /// Runs a job as [`Z3Thread::run`] does, and keeps the connection only if it succeeds.
    fn run<T: Send + 'static>(
        &mut self,
        connection: Connection,
        budget: &Budget,
        time_left: impl Fn() -> Duration,
        job: impl FnOnce(&mut Session) -> T + Send + 'static,
    ) -> Result<T, SolverError> {
        let result = connection.thread.run(budget, time_left, job);
        let Err(error) = &result else {
            self.connection = Some(connection);
            return result;
        };
        let dismissed = self.dismissed.insert(connection.thread.dismiss());
        if *error == SolverError::Limit(Exhausted::Memory) {
            dismissed.await_end(Instant::now() + FREEING.min(budget.remaining()));
            budget::release_free_memory();
        }
        result
    }

    /// Searches for as long as `turn` has left. Loading the assertions counts only against the budget that
    /// encloses the turn, or a short turn on a large stack would never get to its search.
    fn search(
        &mut self,
        search: Search,
        terms: &Terms,
        assumptions: &[Term],
        turn: &Budget,
    ) -> Result<Answer, SolverError> {
        let result = turn.check_time().map_err(SolverError::Limit).and_then(|()| {
            let mut connection = self.connect(turn)?;
            let (time, budget) = (turn.remaining(), turn.enclosing());
            let (steps, assumptions) = (std::mem::take(&mut connection.unsent), assumptions.to_vec());
            let asserted =
                steps.iter().filter_map(|step| if let Step::Assert(term) = step { Some(term) } else { None });
            let excerpt =
                connection.copier.excerpt(terms, &asserted.chain(&assumptions).copied().collect::<Vec<_>>());
            let loaded = Arc::new(OnceLock::new());
            let announcement = loaded.clone();
            let searched = || loaded.get().map_or(Duration::ZERO, Instant::elapsed);
            let time_left = || time.saturating_sub(searched()).min(budget.remaining());
            self.run(connection, &budget, time_left, move |session| {
                session.load(&steps, excerpt);
                announcement.get_or_init(Instant::now);
                session.check(search, &assumptions)
            })
        });
        match result {
            Err(SolverError::Limit(limit)) => Ok(limit.into()),
            result => result,
        }
    }

    /// Takes the [`ALTERNATING_TURNS`]. A tactic that gives up leaves all the time to the other.
    fn search_in_turns(
        &mut self,
        terms: &Terms,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Answer, SolverError> {
        let mut last = Search::Qsat;
        for (search, time) in ALTERNATING_TURNS {
            match self.search(search, terms, assumptions, &budget.at_most(time))? {
                Answer::Unknown(Reason::Limit(Exhausted::Time)) => {}
                Answer::Unknown(Reason::GaveUp(_)) => {
                    last = if search == Search::Qsat { Search::General } else { Search::Qsat };
                    break;
                }
                answer => return Ok(answer),
            }
        }
        self.search(last, terms, assumptions, budget)
    }

    /// The thread that has answered the last check, and the budget for asking it more.
    fn follow_up(&mut self) -> Result<(Connection, Budget), SolverError> {
        let budget = self.last_budget.as_ref().map(|budget| budget.at_least(FOLLOW_UP));
        budget.and_then(|budget| Some((self.connection.take()?, budget))).ok_or_else(no_model)
    }
}

impl Solver for InProcess {
    fn assert(&mut self, _: &Terms, formula: Term) -> Result<(), SolverError> {
        let innermost = self.scopes.len() - 1;
        self.scopes[innermost].push(formula);
        self.record(Step::Assert(formula))
    }

    fn push(&mut self) -> Result<(), SolverError> {
        self.scopes.push(Vec::new());
        self.record(Step::Push)
    }

    fn pop(&mut self) -> Result<(), SolverError> {
        if self.scopes.len() == 1 {
            return Err(SolverError::Failed("pop without push".to_owned()));
        }
        self.scopes.pop();
        self.record(Step::Pop)
    }

    fn reset(&mut self) -> Result<(), SolverError> {
        (self.scopes, self.last_budget) = (vec![Vec::new()], None);
        // A new question need not wait for a thread that is stuck on the old one.
        self.dismissed = None;
        if let Some(connection) = &mut self.connection {
            (connection.unsent, connection.copier) = (vec![Step::Reset], Copier::default());
        }
        Ok(())
    }

    fn check(&mut self, terms: &Terms, assumptions: &[Term], budget: &Budget) -> Result<Answer, SolverError> {
        self.last_budget = None;
        let answer = match self.tuning {
            Tuning::Alternating => self.search_in_turns(terms, assumptions, budget),
            _ => self.search(Search::General, terms, assumptions, budget),
        }?;
        // After a limit, Z3 may still hold the model of an earlier check.
        if !matches!(answer, Answer::Unknown(Reason::Limit(_))) {
            self.last_budget = Some(budget.enclosing());
        }
        Ok(answer)
    }

    fn core(&mut self, _: &Terms) -> Result<Vec<Term>, SolverError> {
        let (connection, budget) = self.follow_up()?;
        self.run(connection, &budget, || budget.remaining(), |session| session.core())
    }

    fn values(&mut self, terms: &Terms, wanted: &[Term]) -> Result<Vec<ModelValue>, SolverError> {
        let (mut connection, budget) = self.follow_up()?;
        let (excerpt, asked) = (connection.copier.excerpt(terms, wanted), wanted.to_vec());
        let printed = self.run(
            connection,
            &budget,
            || budget.remaining(),
            move |session| session.values(&asked, excerpt),
        )?;
        let parse = |(term, text): (&Term, String)| {
            sexpr::parse_value(&text, terms.sort(*term))
                .ok_or_else(|| SolverError::Failed(format!("Z3's model has no exact value: {text}")))
        };
        wanted.iter().zip(printed.ok_or_else(no_model)?).map(parse).collect()
    }
}

impl Drop for InProcess {
    fn drop(&mut self) {
        self.connection.take().into_iter().for_each(|connection| connection.thread.release());
        self.dismissed.iter().for_each(|thread| thread.await_end(Instant::now() + PARTING));
    }
}

fn no_model() -> SolverError {
    SolverError::Failed("Z3 has no model or core".to_owned())
}
