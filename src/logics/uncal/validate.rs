//! Does every legal input give a legal output?

use std::fmt;

use super::clauses::Clauses;
use super::conformance::{Checker, Offence};
use super::evaluate::{apply_at, run};
use super::graph::Graph;
use super::greatest::{StandIns, greatest_graph, telling_labels};
use super::label::Alphabet;
use super::mso;
use super::print::print;
use super::program::Program;
use super::read::read_graph;
use super::schema::Schema;
use super::shrink::{shrink, sources};
use crate::base::{Reason, Source};

/// A program with the schemas of its input and its output.
#[derive(Clone, Debug)]
pub struct Problem {
    pub program: Program,
    pub from: Schema,
    pub to: Schema,
    /// The labels of all three.
    pub alphabet: Alphabet,
}

/// How to look for a failing input. Both ways are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Encoding {
    /// Evaluate on the greatest input, and ask an SMT solver whether the output conforms
    #[default]
    Smt,
    /// Ask MONA about all finite trees, in monadic second-order logic
    Mso,
}

/// A legal input whose output is not legal, but becomes so if the input loses any one edge.
#[derive(Clone, Debug)]
pub struct Counterexample {
    /// The input as a graph file.
    pub input_text: String,
    /// The output as a graph file.
    pub output_text: String,
    /// What is wrong with the output.
    pub offences: Vec<Offence>,
    pub(super) input: Graph,
    pub(super) output: Graph,
    pub(super) alphabet: Alphabet,
}

impl Problem {
    /// A counterexample that has been replayed, or `None` if there is none.
    pub fn validate(&self, encoding: Encoding, checker: &Checker) -> Result<Option<Counterexample>, Reason> {
        let mut alphabet = self.alphabet.clone();
        let stand_ins = StandIns { label: alphabet.fresh(), data: alphabet.data("data") };
        let failing = match encoding {
            Encoding::Smt => self.failing_greatest_input(stand_ins, checker)?,
            Encoding::Mso => mso::failing_tree(self, &alphabet, stand_ins.data, checker)?,
        };
        let Some(failing) = failing else { return Ok(None) };
        let minimal = shrink(&self.program, &self.to, failing, &mut checker.budget.meter())?;
        let minimal = minimal.ok_or_else(|| not_replayed("its output conforms"))?;
        self.replay(print(&minimal, &alphabet), alphabet, checker).map(Some)
    }

    /// Each alternative of the root type is an input of its own. They share one graph and one query, since
    /// what is true of a node does not depend on which root reaches it.
    fn failing_greatest_input(
        &self,
        stand_ins: StandIns,
        checker: &Checker,
    ) -> Result<Option<Graph>, Reason> {
        let meter = &mut checker.budget.meter();
        let labels = telling_labels(&self.program, &self.to, stand_ins);
        let mut graph = greatest_graph(&self.from, &labels, stand_ins.data, meter)?;
        graph.number_origins();
        let outputs = apply_at(&self.program, &mut graph, &self.from.root, meter)?;
        let likely = self.from.counterparts(&self.to);
        let clauses = Clauses::new(&graph, &outputs, &self.to, &likely, meter)?;
        let description = "The graph is the program's output on the greatest inputs.\n\
                           sat: every legal input gives a legal output. unsat: some does not.";
        let search = checker.decide(clauses, "validate", description)?;
        Ok(search.failed_root.zip(search.failing_edges()).map(|(root, edges)| {
            graph.root = self.from.root[root];
            sources(&graph, &graph, &edges)
        }))
    }

    /// Does with the text what a user would do to check it: `conforms`, `run` and `conforms`.
    pub(super) fn replay(
        &self,
        input_text: String,
        mut alphabet: Alphabet,
        checker: &Checker,
    ) -> Result<Counterexample, Reason> {
        let read = |text: &str, alphabet: &mut Alphabet| {
            read_graph(&Source::new("counterexample", text), alphabet)
                .map_err(|error| not_replayed(error.message()))
        };
        let input = read(&input_text, &mut alphabet)?;
        if !checker.conforms(&input, &self.from, &alphabet)?.is_empty() {
            return Err(not_replayed("it is no legal input"));
        }
        let output_text = run(&self.program, input.clone(), &alphabet, &mut checker.budget.meter())?;
        let output = read(&output_text, &mut alphabet)?;
        let offences = checker.conforms(&output, &self.to, &alphabet)?;
        if offences.is_empty() {
            return Err(not_replayed("its output conforms"));
        }
        Ok(Counterexample { input_text, output_text, offences, input, output, alphabet })
    }
}

fn not_replayed(cause: &str) -> Reason {
    Reason::Disagreement(format!("the counterexample failed its replay: {cause}"))
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["smt", "mso"][*self as usize])
    }
}
