//! What differs from solver to solver: commands, options and the names of logics.

use crate::smt::{Logic, Term, Terms};
use crate::solver::{SolverChoice, Tuning};

/// A solver, set up for one kind of query.
#[derive(Clone, Debug)]
pub struct Dialect {
    pub choice: SolverChoice,
    pub tuning: Tuning,
}

/// What a solver must be told before its first assertion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    pub logic: Logic,
    /// Cores switch off some preprocessing, so only checks with assumptions pay for them.
    pub cores: bool,
}

impl Needs {
    /// What it takes to check `assertions` under `assumptions`.
    pub fn of(terms: &Terms, assertions: &[Term], assumptions: &[Term]) -> Needs {
        // Incremental solvers gain nothing from difference logic, and it would soon be outgrown.
        let logic = Logic { beyond_differences: true, ..Logic::of(terms, assertions) };
        Needs { logic, cores: !assumptions.is_empty() }
    }

    /// The needs of both.
    pub fn and(self, other: Needs) -> Needs {
        let (a, b) = (self.logic, other.logic);
        let logic = Logic {
            quantifiers: a.quantifiers || b.quantifiers,
            functions: a.functions || b.functions,
            datatypes: a.datatypes || b.datatypes,
            integers: a.integers || b.integers,
            reals: a.reals || b.reals,
            beyond_differences: true,
            nonlinear: a.nonlinear || b.nonlinear,
        };
        Needs { logic, cores: self.cores || other.cores }
    }

    /// Whether a solver that was started for these needs meets the others too.
    pub fn covers(self, other: Needs) -> bool {
        self.and(other) == self
    }
}

impl Dialect {
    /// The program and its arguments.
    pub fn command(&self) -> Vec<String> {
        let words = match (&self.choice, self.tuning) {
            (SolverChoice::Command(words), _) => return words.clone(),
            (SolverChoice::Z3 | SolverChoice::Z3Cli, _) => "z3 -in -smt2",
            (SolverChoice::Cvc5, Tuning::FiniteModels) => {
                "cvc5 --lang=smt2 --incremental --finite-model-find"
            }
            // Without this it gives up on a quantifier that its triggers do not settle.
            (SolverChoice::Cvc5, Tuning::Open | Tuning::Quantified) => {
                "cvc5 --lang=smt2 --incremental --full-saturate-quant"
            }
            (SolverChoice::Cvc5, _) => "cvc5 --lang=smt2 --incremental",
            (SolverChoice::Yices, _) => "yices-smt2 --incremental",
        };
        words.split(' ').map(str::to_owned).collect()
    }

    /// The remedy for a solver that cannot be started.
    pub fn how_to_install(&self) -> &'static str {
        match self.choice {
            SolverChoice::Z3 | SolverChoice::Z3Cli => "install the package `z3`, or use `--solver z3`",
            SolverChoice::Cvc5 => "install the package `cvc5`",
            SolverChoice::Yices => "install Yices 2, and put `yices-smt2` on the PATH",
            SolverChoice::Command(_) => "`--solver` takes z3, z3-cli, cvc5, yices or a command",
        }
    }

    /// Whether it gets options, which may depend on its version.
    pub fn has_options(&self) -> bool {
        self.choice == SolverChoice::Z3Cli && !self.tuning.z3_options("").is_empty()
    }

    /// Whether it is the user's own command, and gets those options if it turns out to be Z3. Without them
    /// Z3 gives up on all but the shortest lists of rows.
    pub fn may_need_options(&self) -> bool {
        matches!(self.choice, SolverChoice::Command(_)) && self.tuning == Tuning::Definitions
    }

    /// Whether the outermost assertions stand outside any scope, so that `(reset)` must drop them. Z3
    /// preprocesses only there; and the others differ in whether they answer `(reset)`.
    pub fn avoids_outer_scope(&self) -> bool {
        self.choice == SolverChoice::Z3Cli && !self.tuning.is_incremental()
    }

    /// The names to offer the solver for `logic`, best first, or why it cannot decide it.
    pub fn logic_names(&self, logic: Logic) -> Result<Vec<String>, &'static str> {
        // cvc5 and Yices know the combinations that the standard's name has to round up.
        let exact = || {
            let name = logic.to_string();
            match name.strip_prefix("AUF") {
                Some(rest) => format!("{}UF{rest}", if logic.quantifiers { "" } else { "QF_" }),
                None => name,
            }
        };
        Ok(match self.choice {
            SolverChoice::Z3 | SolverChoice::Z3Cli => Vec::new(),
            SolverChoice::Yices if logic.quantifiers => return Err("takes no quantifiers"),
            SolverChoice::Yices if logic.datatypes => return Err("takes no datatypes"),
            SolverChoice::Cvc5 | SolverChoice::Yices => vec![exact()],
            SolverChoice::Command(_) => vec![logic.to_string(), "ALL".to_owned()],
        })
    }
}
