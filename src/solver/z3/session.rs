//! The calls into Z3. A session lives on a thread of its own, and uses that thread's context.

use rustc_hash::FxHashSet;
use z3::ast::Bool;
use z3::{Params, Probe, SatResult, Tactic};

use super::excerpt::Excerpt;
use super::translate::Translation;
use crate::base::{Exhausted, Reason};
use crate::smt::Term;
use crate::solver::{Answer, Tuning};

/// A change to the assertion stack.
#[derive(Clone, Copy)]
pub enum Step {
    Assert(Term),
    Push,
    Pop,
    Reset,
}

/// Which of a session's solvers to ask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// The one that every tuning has. Under [`Tuning::Alternating`] it is the tactic `smt`.
    General,
    /// The tactic `qsat`, which only [`Tuning::Alternating`] has. It gives up on all but linear arithmetic.
    Qsat,
}

/// Z3's solvers for one tuning, which all hold the same assertions.
pub struct Session {
    /// In the order of [`Search`].
    solvers: Vec<z3::Solver>,
    tuning: Tuning,
    translation: Translation,
    /// How many scopes the caller has open.
    depth: u32,
    last_search: Search,
    last_assumptions: Vec<(Term, Bool)>,
}

/// The version of the library that is linked.
pub fn version() -> String {
    z3::full_version().trim_start_matches("Z3 ").to_owned()
}

impl Session {
    /// Starts solvers with the options for `tuning`.
    pub fn new(tuning: Tuning) -> Session {
        let solvers = match tuning {
            Tuning::Alternating => alternating_solvers(),
            // The incremental solver has fixed its thresholds for instances before it is given any option.
            Tuning::Definitions => vec![Tactic::new("smt").solver()],
            _ => vec![z3::Solver::new()],
        };
        for solver in &solvers {
            solver.set_params(&parameters(tuning));
            if tuning.is_incremental() {
                // A scope around everything makes a reset a mere `pop`.
                solver.push();
            }
        }
        Session {
            solvers,
            tuning,
            translation: Translation::default(),
            depth: 0,
            last_search: Search::General,
            last_assumptions: Vec::new(),
        }
    }

    /// Takes `steps`, of which only the first may be a reset. The excerpt defines their new terms.
    pub fn load(&mut self, steps: &[Step], excerpt: Excerpt) {
        if let Some(Step::Reset) = steps.first() {
            self.translation = Translation::default();
        }
        self.translation.define(excerpt);
        for step in steps {
            for solver in &self.solvers {
                match step {
                    Step::Assert(formula) => solver.assert(self.translation.formula(*formula)),
                    Step::Push => solver.push(),
                    Step::Pop => solver.pop(1),
                    Step::Reset if self.tuning.is_incremental() => {
                        solver.pop(self.depth + 1);
                        solver.push();
                    }
                    Step::Reset => solver.reset(),
                }
            }
            self.depth = match step {
                Step::Assert(_) => self.depth,
                Step::Push => self.depth + 1,
                Step::Pop => self.depth - 1,
                Step::Reset => 0,
            };
        }
    }

    /// Decides the assertions together with `assumptions`, for as long as that takes.
    pub fn check(&mut self, search: Search, assumptions: &[Term]) -> Answer {
        let literals: Vec<Bool> = assumptions.iter().map(|one| self.translation.formula(*one)).collect();
        let solver = &self.solvers[search as usize];
        let result = if literals.is_empty() { solver.check() } else { solver.check_assumptions(&literals) };
        self.last_search = search;
        self.last_assumptions = assumptions.iter().copied().zip(literals).collect();
        match result {
            SatResult::Sat => Answer::Sat,
            SatResult::Unsat => Answer::Unsat,
            SatResult::Unknown => match solver.get_reason_unknown().unwrap_or_default() {
                cause if cause.contains("memory") || cause.contains("memout") => Exhausted::Memory.into(),
                cause => Answer::Unknown(Reason::GaveUp(cause.trim_matches(['(', ')']).to_owned())),
            },
        }
    }

    /// The assumptions that the last `unsat` rests on.
    pub fn core(&self) -> Vec<Term> {
        let core: FxHashSet<Bool> =
            self.solvers[self.last_search as usize].get_unsat_core().into_iter().collect();
        self.last_assumptions
            .iter()
            .filter(|(_, literal)| core.contains(literal))
            .map(|(term, _)| *term)
            .collect()
    }

    /// The printed value of each of `wanted`, if the last check has left a model.
    pub fn values(&mut self, wanted: &[Term], excerpt: Excerpt) -> Option<Vec<String>> {
        self.translation.define(excerpt);
        let model = self.solvers[self.last_search as usize].get_model()?;
        let value =
            |term: &Term| model.eval(self.translation.term(*term), true).map(|value| value.to_string());
        Some(wanted.iter().map(|term| value(term).unwrap_or_default()).collect())
    }
}

/// The tactic `qe` is not among them, since that of 4.8.12 answers wrongly now and then.
fn alternating_solvers() -> Vec<z3::Solver> {
    let qsat = Tactic::cond(&Probe::new("is-lira"), &Tactic::new("qsat"), &Tactic::create_fail());
    let simplified =
        |decide| Tactic::new("simplify").and_then(&Tactic::new("solve-eqs")).and_then(&decide).solver();
    [Tactic::new("smt"), qsat].map(simplified).into()
}

fn parameters(tuning: Tuning) -> Params {
    let mut parameters = Params::new();
    // Otherwise Z3 swallows Ctrl-C during a check.
    parameters.set_bool("ctrl_c", false);
    for (name, value) in tuning.z3_options(&version()) {
        // With its module's prefix, an option comes too late for the incremental solver.
        let name = name.trim_start_matches("smt.");
        match (value.parse(), value.parse()) {
            (Ok(whole), _) => parameters.set_u32(name, whole),
            (_, Ok(number)) => parameters.set_f64(name, number),
            _ => parameters.set_bool(name, *value == "true"),
        }
    }
    parameters
}
