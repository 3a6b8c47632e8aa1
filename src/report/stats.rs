//! What `--stats` shows.

use std::fmt;

use serde::Serialize;

use crate::base::budget::peak_memory_bytes;
use crate::engine::{Counter, Stage, Stats};

/// The cost of a run. Encoding and solving lie within deciding, and are summed over all threads.
#[derive(Debug, Serialize)]
pub struct Cost {
    read_seconds: f64,
    reduce_seconds: f64,
    match_seconds: f64,
    decide_seconds: f64,
    encode_seconds: f64,
    solve_seconds: f64,
    explain_seconds: f64,
    slices: u64,
    slices_reused: u64,
    solver_calls: u64,
    /// Further ones, by the slices that propose violations for one formula to prove.
    proposal_calls: u64,
    formula_size: u64,
    peak_memory_bytes: u64,
    solver: String,
}

impl Cost {
    /// The cost so far, with the solver's name and version.
    pub fn new(stats: &Stats, solver: String) -> Cost {
        let seconds = |stage| stats.elapsed(stage).as_micros() as f64 / 1e6;
        Cost {
            read_seconds: seconds(Stage::Read),
            reduce_seconds: seconds(Stage::Reduce),
            match_seconds: seconds(Stage::Match),
            decide_seconds: seconds(Stage::Decide),
            encode_seconds: seconds(Stage::Encode),
            solve_seconds: seconds(Stage::Solve),
            explain_seconds: seconds(Stage::Explain),
            slices: stats.count(Counter::Slices),
            slices_reused: stats.count(Counter::Reused),
            solver_calls: stats.count(Counter::SolverCalls),
            proposal_calls: stats.of_proposals().count(Counter::SolverCalls),
            formula_size: stats.count(Counter::FormulaSize),
            peak_memory_bytes: peak_memory_bytes(),
            solver,
        }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (stage, seconds) in [
            ("read and fold", self.read_seconds),
            ("check and reduce", self.reduce_seconds),
            ("index and match", self.match_seconds),
            ("decide", self.decide_seconds),
            ("  encode", self.encode_seconds),
            ("  solve", self.solve_seconds),
            ("explain", self.explain_seconds),
        ] {
            writeln!(f, "{stage:<17}{seconds:>8.3} s")?;
        }
        writeln!(f, "{:<17}{:>8} ({} answered from the cache)", "slices", self.slices, self.slices_reused)?;
        writeln!(f, "{:<17}{:>8} ({})", "solver calls", self.solver_calls, self.solver)?;
        if self.proposal_calls > 0 {
            writeln!(
                f,
                "{:<17}{:>8} (more, by slices, while matching)",
                "  for proposals", self.proposal_calls
            )?;
        }
        writeln!(f, "{:<17}{:>8} terms", "formulas", self.formula_size)?;
        write!(f, "{:<17}{:>8} MiB", "peak memory", self.peak_memory_bytes >> 20)
    }
}
