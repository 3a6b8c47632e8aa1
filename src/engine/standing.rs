//! Decides slices of a history that grows. The solver and its answers last from one look at it to the next.

use std::time::Duration;

use super::decider::{Allowance, Decider};
use super::worker::Solvers;
use super::{Counter, Engine, Failure, Settings, SharedAnswers, Stats, Worker};
use crate::base::{Exhausted, Limits};
use crate::condition::{Condition, Pattern, Window};
use crate::encode::{ground, qf};
use crate::graph::ElementId;
use crate::plan::{Plan, Slice, Stop, Stretch};

/// The answers are dropped when they take this much memory.
const MAX_ANSWER_BYTES: usize = 8 << 20;

/// The queries are small, so a solver that takes longer than this on their quantifiers has stalled.
const PATIENCE: Duration = Duration::from_secs(1);

/// A pattern, and the one match of it that counts.
pub type Focus<'f> = Option<(&'f Pattern, &'f [ElementId])>;

/// An engine that outlives the histories that it is asked about.
pub struct StandingEngine {
    settings: Settings,
    /// For each question.
    pub limits: Limits,
    pub stats: Stats,
    solvers: Solvers,
    answers: SharedAnswers,
}

/// Answers questions about one reduction on a history without unknowns.
pub struct Examiner<'a, 'r>(Decider<'a, 'r>);

impl StandingEngine {
    /// An engine that has started no solver yet.
    pub fn new(settings: Settings, limits: Limits) -> StandingEngine {
        let (stats, solvers, answers) = Default::default();
        StandingEngine { settings, limits, stats, solvers, answers }
    }

    /// Has `ask` answer each of some questions, under `ground` and, where the solver gives up or stalls, under `qf`.
    pub fn each<'a, Q, T>(
        &'a mut self,
        plan: &'a Plan<'a>,
        questions: &[Q],
        ask: impl Fn(&mut Examiner<'a, '_>, &Q) -> Result<T, Failure>,
    ) -> Vec<Result<T, Failure>> {
        if self.answers.bytes() > MAX_ANSWER_BYTES {
            self.answers = SharedAnswers::default();
        }
        self.stats.add(Counter::Slices, questions.len());
        let engine = Engine { settings: &self.settings, stats: &self.stats, progress: None };
        let (mut answers, mut has_given_up) = (Vec::with_capacity(questions.len()), false);
        while answers.len() < questions.len() {
            let (first, is_second_try, budget) =
                (answers.len(), std::mem::take(&mut has_given_up), self.limits.budget());
            let mut worker =
                Worker::new(engine, if is_second_try { &qf::ENCODING } else { &ground::ENCODING });
            worker.solvers = std::mem::take(&mut self.solvers);
            let allowance =
                if is_second_try { Allowance::ALL } else { Allowance { time: PATIENCE, ..Allowance::ALL } };
            let mut examiner = Examiner(Decider::new(worker, plan, &self.answers, allowance, &budget));
            let has_stalled =
                |failure: &Failure| failure.reason == Exhausted::Time.into() && budget.check().is_ok();
            for question in questions[first..].iter().take(if is_second_try { 1 } else { usize::MAX }) {
                match ask(&mut examiner, question) {
                    // Those before it have used some of its time.
                    Err(failure) if failure.reason == Exhausted::Time.into() && answers.len() > first => {
                        break;
                    }
                    Err(failure)
                        if !is_second_try
                            && (has_stalled(&failure)
                                || !failure.is_limit() && !failure.is_disagreement()) =>
                    {
                        has_given_up = true;
                        break;
                    }
                    answer => answers.push(answer),
                }
                if answers.last().is_some_and(Result::is_err) {
                    break;
                }
            }
            self.solvers = std::mem::take(&mut examiner.0.worker.solvers);
        }
        answers
    }
}

impl<'a> Examiner<'a, '_> {
    /// The truth of a closed condition.
    pub fn truth(&mut self, root: &'a Condition, focus: Focus) -> Result<bool, Failure> {
        let residual = self.0.evaluator.evaluate(root, &Slice { focus, ..Slice::whole(root) }, u64::MAX);
        self.0.searches.clear();
        self.0.known_truth(&residual.map_err(Stop::limit)?)
    }

    /// The longest parts of a stretch in which a condition is true, whose only free variable is its time.
    pub fn stretches(
        &mut self,
        condition: &'a Condition,
        focus: Focus,
        within: &Stretch,
    ) -> Result<Vec<Stretch>, Failure> {
        if within.is_empty() {
            return Ok(Vec::new());
        }
        let residual =
            self.0.evaluator.evaluate_during(&Slice { focus, ..Slice::whole(condition) }, condition, within);
        self.0.searches.clear();
        self.0.true_stretches(&residual.map_err(Stop::limit)?, within)
    }

    /// The times of a window around the start.
    pub fn times_of(&mut self, window: &'a Window) -> Result<Stretch, Failure> {
        Ok(self.0.evaluator.window_at_origin(window).map_err(Stop::limit)?)
    }
}
