//! Z3 in this process.
//!
//! Z3 can give a wrong answer without failing, so three rules hold here. Every error that it reports
//! poisons the solver. No answer counts after an interrupt, since one that comes between two checks makes
//! the next say `sat`; limits use the `timeout` parameter. And Z3 is kept from swallowing Ctrl-C.

mod errors;
mod interrupt;
#[cfg(test)]
mod tests;
mod translate;

use std::time::Duration;

use z3::ast::Bool;
use z3::{Params, Probe, SatResult, Tactic};

use super::{Answer, ModelValue, Solver, SolverError, Tuning, sexpr};
use crate::base::{Budget, Exhausted, Reason};
use crate::smt::{Term, Terms};
use translate::Translation;

/// The version of the library that is linked.
pub fn version() -> String {
    z3::full_version().trim_start_matches("Z3 ").to_owned()
}

/// A Z3 solver on the calling thread's context.
pub struct InProcess {
    solver: z3::Solver,
    tuning: Tuning,
    translation: Translation,
    /// How many scopes the caller has open.
    depth: u32,
    assumptions: Vec<(Term, Bool)>,
    /// The `timeout` in force, in milliseconds.
    timeout: u32,
    poison: Option<SolverError>,
}

impl InProcess {
    /// Starts a solver with the options for `tuning`.
    pub fn start(tuning: Tuning) -> Result<InProcess, SolverError> {
        let solver = errors::guarded(|| {
            let solver =
                if tuning == Tuning::Alternating { alternating().solver() } else { z3::Solver::new() };
            solver.set_params(&parameters(tuning));
            if tuning.is_incremental() {
                // A scope around everything makes `reset` a mere `pop`.
                solver.push();
            }
            solver
        })?;
        let translation = Translation::default();
        Ok(InProcess {
            solver,
            tuning,
            translation,
            depth: 0,
            assumptions: Vec::new(),
            timeout: 0,
            poison: None,
        })
    }

    /// Runs calls into Z3. After an error an assertion may be lost, so all later calls fail too.
    fn call<T>(&mut self, calls: impl FnOnce(&mut InProcess) -> T) -> Result<T, SolverError> {
        if let Some(error) = &self.poison {
            return Err(error.clone());
        }
        errors::guarded(|| calls(self)).inspect_err(|error| self.poison = Some(error.clone()))
    }

    fn set_limits(&mut self, budget: &Budget) {
        let wanted = u32::try_from(budget.remaining().as_millis() + 1).unwrap_or(u32::MAX - 1);
        // Setting parameters costs more than a small query, so a limit that is nearly right stays.
        if self.timeout >= wanted && self.timeout - wanted <= wanted / 50 {
            return;
        }
        let mut limits = Params::new();
        limits.set_u32("timeout", wanted);
        if let Some(bytes) = budget.memory_bytes() {
            // The first binds tactics, and the second, which counts bytes and cannot say more, the search.
            limits.set_u32("max_memory", u32::try_from(bytes >> 20).unwrap_or(u32::MAX));
            z3::set_global_param("memory_high_watermark", &u32::try_from(bytes).unwrap_or(0).to_string());
        }
        self.solver.set_params(&limits);
        self.timeout = wanted;
    }

    fn why_unknown(&self, budget: &Budget) -> Answer {
        let reason = self.solver.get_reason_unknown().unwrap_or_default();
        if reason.contains("memory") || reason.contains("memout") {
            Exhausted::Memory.into()
        } else if budget.remaining().is_zero() || reason.contains("timeout") || reason.contains("canceled") {
            Exhausted::Time.into()
        } else {
            Answer::Unknown(Reason::GaveUp(reason.trim_matches(['(', ')']).to_owned()))
        }
    }
}

/// `qsat` is the quickest on linear arithmetic, but can go round in circles on a tiny formula that `smt`
/// decides at once, so the two take turns. The tactic `qe` of 4.8.12 answers wrongly now and then.
fn alternating() -> Tactic {
    let turn = |name, milliseconds| Tactic::new(name).try_for(Duration::from_millis(milliseconds));
    let turns = [turn("qsat", 200), turn("smt", 400), turn("qsat", 4_000), turn("smt", 4_000)];
    let in_turns = turns.iter().rfold(Tactic::new("qsat"), |later, turn| turn.or_else(&later));
    let decide = Tactic::cond(&Probe::new("is-lira"), &in_turns, &Tactic::new("smt"));
    Tactic::new("simplify").and_then(&Tactic::new("solve-eqs")).and_then(&decide)
}

fn parameters(tuning: Tuning) -> Params {
    let mut parameters = Params::new();
    parameters.set_bool("ctrl_c", false);
    for (name, value) in tuning.z3_options(&version()) {
        // With its module's prefix, an option comes too late for the incremental solver.
        let name = name.trim_start_matches("smt.");
        match value.parse() {
            Ok(number) => parameters.set_u32(name, number),
            Err(_) => parameters.set_bool(name, *value == "true"),
        }
    }
    parameters
}

impl Solver for InProcess {
    fn assert(&mut self, terms: &Terms, formula: Term) -> Result<(), SolverError> {
        self.call(|this| this.solver.assert(this.translation.formula(terms, formula)))
    }

    fn push(&mut self) -> Result<(), SolverError> {
        self.depth += 1;
        self.call(|this| this.solver.push())
    }

    fn pop(&mut self) -> Result<(), SolverError> {
        self.depth = self.depth.checked_sub(1).ok_or(SolverError::Failed("pop without push".to_owned()))?;
        self.call(|this| this.solver.pop(1))
    }

    fn reset(&mut self) -> Result<(), SolverError> {
        if self.poison.is_some() {
            *self = InProcess::start(self.tuning)?;
        }
        self.call(|this| {
            if this.tuning.is_incremental() {
                this.solver.pop(this.depth + 1);
                this.solver.push();
            } else {
                this.solver.reset();
            }
            this.depth = 0;
            this.assumptions.clear();
            this.translation = Translation::default();
        })
    }

    fn check(&mut self, terms: &Terms, assumptions: &[Term], budget: &Budget) -> Result<Answer, SolverError> {
        if let Err(limit) = budget.check_time() {
            return Ok(limit.into());
        }
        self.call(|this| {
            this.set_limits(budget);
            let literals: Vec<Bool> =
                assumptions.iter().map(|a| this.translation.formula(terms, *a)).collect();
            let result = interrupt::unless_cancelled(budget, || {
                if literals.is_empty() {
                    this.solver.check()
                } else {
                    this.solver.check_assumptions(&literals)
                }
            });
            this.assumptions = assumptions.iter().copied().zip(literals).collect();
            match result {
                None => Exhausted::Interrupt.into(),
                Some(SatResult::Sat) => Answer::Sat,
                Some(SatResult::Unsat) => Answer::Unsat,
                Some(SatResult::Unknown) => this.why_unknown(budget),
            }
        })
    }

    fn core(&mut self, _: &Terms) -> Result<Vec<Term>, SolverError> {
        self.call(|this| {
            let core: rustc_hash::FxHashSet<Bool> = this.solver.get_unsat_core().into_iter().collect();
            this.assumptions
                .iter()
                .filter(|(_, literal)| core.contains(literal))
                .map(|(term, _)| *term)
                .collect()
        })
    }

    fn values(&mut self, terms: &Terms, wanted: &[Term]) -> Result<Vec<ModelValue>, SolverError> {
        // Asking for a model that is not there loses no assertion, so it need not poison the solver.
        let model = errors::guarded(|| self.solver.get_model())?;
        let model = model.ok_or(SolverError::Failed("Z3 has no model".to_owned()))?;
        self.call(|this| {
            let value = |term: &Term| {
                let printed =
                    model.eval(&this.translation.term(terms, *term), true).map(|value| value.to_string());
                let printed = printed.unwrap_or_default();
                sexpr::parse_value(&printed, terms.sort(*term))
                    .ok_or_else(|| SolverError::Failed(format!("Z3's model has no exact value: {printed}")))
            };
            wanted.iter().map(value).collect()
        })?
    }
}
