//! Seeded random files, answered with the rules on and off and compared with the literal semantics.

mod congruence;
mod generate;
mod literal;

use std::collections::BTreeMap;
use std::time::Duration;

use clap::ValueEnum;

use super::analysis::Analysis;
use super::decide::Checker;
use super::environment::Environment;
use super::graph::{Graph, Value};
use super::index::Index;
use super::program::{Formula, FormulaId, Question, Variable};
use super::query::{self, Outputs};
use super::session::{Attempt, Session};
use super::{Problem, Rule, Settings};
use crate::base::limits::STACK_BYTES;
use crate::base::{Budget, Reason, Source};
use generate::{Generator, LIBRARY};
use literal::Literal;

#[test]
fn formulas_mean_what_the_semantics_says() {
    compare(220, 4, &["holds", "violated"], |generator| format!("check c on g: {}", generator.formula(3)));
}

#[test]
fn nested_recursions_are_least_fixed_points() {
    compare(80, 2, &["holds", "violated"], |generator| {
        let inner = |this: &mut Generator| format!("{} or not {}", this.formula(1), this.negated(2));
        let outer = |this: &mut Generator| format!("{} or {}", this.formula(1), this.recursion(inner));
        format!("check c on g: {}", generator.recursion(outer))
    });
}

#[test]
fn reachability_is_right_under_every_alternation() {
    compare(90, 4, &["holds", "violated"], |generator| {
        let mut formula = generator.library_call();
        for _ in 0..generator.random.usize(1..=3) {
            let [left, right] = [(); 2].map(|()| if generator.random.bool() { "not " } else { "" });
            formula = format!("{left}({formula}) | {right}{}", generator.library_call());
        }
        format!("check c on g: {formula}")
    });
}

#[test]
fn a_cycle_is_no_route() {
    compare_keeping(&[Rule::Reachability], 24, 0, &["holds", "violated"], |generator| {
        let mut node = || ["s", "m", "n", "t"][generator.random.usize(..4)];
        let graph = format!("a(s, m) | a(m, n) | a(n, m) | a(n, t) | a({}, {})", node(), node());
        let [first, second, third] = [(); 3].map(|()| {
            let sign = if generator.random.bool() { "not " } else { "" };
            let ends = ["s, t", "s, t", "m, t", "n, m"][generator.random.usize(..4)];
            format!("{sign}{}[{ends}]", if generator.random.u8(..4) > 0 { "reach" } else { "around" })
        });
        let formula = match generator.random.u8(..3) {
            0 => format!("{first} | {second} | somewhere a(n, t)"),
            1 => format!("({first} || {second}) | {third}"),
            _ => format!("(({first} | {second}) || {third}) | a(n, t) | true"),
        };
        format!("graph h: {graph}\ncheck c on h: {formula}")
    });
}

#[test]
fn recursions_may_call_themselves_on_both_sides_of_a_split() {
    compare(40, 3, &["holds", "violated"], |generator| {
        format!("check c on g: {} | {}", generator.branching_call(), generator.formula(0))
    });
}

#[test]
fn find_lists_exactly_the_solutions() {
    compare(150, 4, &["none", "some", "infinite"], |generator| {
        let (variables, body) =
            generator.binder(|this| format!("{} and {}", this.library_call(), this.formula(1)));
        format!("find f[{variables}] on g: {body}")
    });
}

#[test]
fn joins_list_exactly_the_matches() {
    compare(60, 0, &["none", "some"], |generator| {
        let mut edges = |count: usize, nodes: &[&str]| {
            let mut node = || nodes[generator.random.usize(..nodes.len())];
            (0..count).map(|_| format!("a({}, {})", node(), node())).collect::<Vec<_>>().join(" | ")
        };
        let (graph, pattern) = (edges(6, &["p", "p", "q", "r", "s"]), edges(2, &["x", "y", "z"]));
        format!(
            "graph h: {graph}\nfind f[x, y, z] on h: somewhere a(x, y) and (somewhere a(z, p) or somewhere a(y, z)) and {pattern} | true"
        )
    });
}

#[test]
fn queries_mean_what_the_semantics_says() {
    compare(150, 3, &["none", "some", "infinite"], |generator| {
        format!("query q: apply {} to g", generator.transducer(3))
    });
}

/// Runs `cases` random items with all rules, with none and with some. Each of `outcomes` must come up often.
fn compare(cases: u64, edges: usize, outcomes: &[&str], item: fn(&mut Generator) -> String) {
    compare_keeping(&[], cases, edges, outcomes, item);
}

/// As [`compare`], but never without the `kept` rules.
fn compare_keeping(
    kept: &'static [Rule],
    cases: u64,
    edges: usize,
    outcomes: &[&str],
    item: fn(&mut Generator) -> String,
) {
    let run = move || {
        let mut counts: BTreeMap<String, u64> = BTreeMap::new();
        for seed in 0..cases {
            let mut generator = Generator::new(seed);
            let text = generator.file(edges, item);
            let problem = Problem::parse(&Source::new("random.sl", &text), None)
                .unwrap_or_else(|error| panic!("{error}"));
            let all: Vec<Rule> =
                Rule::value_variants().iter().copied().filter(|rule| !kept.contains(rule)).collect();
            let some = all.iter().copied().filter(|_| generator.random.bool()).collect();
            let mut oracle = Oracle::new(&problem.analysis);
            for without in [Vec::new(), some, all] {
                let settings = Settings { without, ..Settings::default() };
                let context = format!("seed {seed} without {:?}:\n{text}", settings.without);
                let outcome = oracle.judge(&mut session(&settings), &context);
                *counts
                    .entry(outcome.map_or_else(|reason| reason.to_string(), str::to_owned))
                    .or_default() += 1;
            }
        }
        counts
    };
    let counts = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run).unwrap().join().unwrap();
    let count = |outcome: &&str| counts.get(*outcome).copied().unwrap_or(0);
    assert!(outcomes.iter().all(|outcome| count(outcome) >= cases / 20), "{counts:?}");
    assert!(outcomes.iter().map(count).sum::<u64>() >= 3 * cases * 4 / 5, "{counts:?}");
}

fn session(settings: &Settings) -> Session<'_> {
    Session::new(settings, "test", Budget::new(Duration::from_secs(1)))
}

/// The literal semantics of a file's one item, evaluated once.
struct Oracle<'a> {
    analysis: &'a Analysis,
    literal: Literal<'a>,
    expected: Expected,
}

enum Expected {
    Truth(usize, FormulaId, bool),
    Solutions(usize, Vec<Variable>, FormulaId, Vec<Vec<Value>>),
    Graphs(Option<literal::Graphs>),
}

impl<'a> Oracle<'a> {
    fn new(analysis: &'a Analysis) -> Oracle<'a> {
        let (program, mut literal) = (&analysis.program, Literal::new(&analysis.program, LIBRARY.len()));
        let expected = match &program.items[0].question {
            Question::Check { graph, formula } => {
                Expected::Truth(*graph, *formula, literal.holds(*formula, &program.graphs[*graph]))
            }
            Question::Find { graph, variables, formula } => {
                let solutions = literal.solutions(variables, *formula, &program.graphs[*graph]);
                Expected::Solutions(*graph, variables.clone(), *formula, solutions)
            }
            Question::Query(query) => Expected::Graphs(literal.query(query)),
            Question::Congruent(..) => unreachable!("congruence has its own test"),
        };
        Oracle { analysis, literal, expected }
    }

    /// Asserts that the engine agrees, and says which kind of answer it gave.
    fn judge(&mut self, session: &mut Session, context: &str) -> Attempt<&'static str> {
        let (analysis, program) = (self.analysis, &self.analysis.program);
        let environment = &mut Environment::new(program);
        let index = |graph: &usize| Index::new(program.graphs[*graph].clone());
        let amount = |is_empty: bool| if is_empty { "none" } else { "some" };
        match (&self.expected, &program.items[0].question) {
            (Expected::Truth(graph, formula, holds), _) => {
                let witness = Checker::new(analysis, &index(graph), environment, session).check(*formula);
                let witness = witness
                    .inspect_err(|reason| assert!(!matches!(reason, Reason::Disagreement(_)), "{context}"))?;
                assert_eq!(witness.holds, *holds, "{context}");
                let mut body = *formula;
                if let (Formula::Exists(_, inner), true) | (Formula::Forall(_, inner), false) =
                    (program.formula(body), holds)
                {
                    // The oracle has only a few fresh values, so those of the witness are renumbered.
                    let mut fresh: Vec<Value> = witness.bindings.iter().map(|(_, value)| *value).collect();
                    fresh.retain(|value| value.is_fresh());
                    for (variable, value) in &witness.bindings {
                        let rank = fresh.iter().position(|other| other == value);
                        self.literal
                            .bind(&[*variable], &[rank.map_or(*value, |rank| Value::fresh(rank as u32))]);
                    }
                    body = *inner;
                    assert_eq!(self.literal.holds(body, &program.graphs[*graph]), *holds, "{context}");
                }
                if let (Formula::Compose(operands), true) = (program.formula(body), holds) {
                    let sum: Graph = witness.split.iter().flat_map(Graph::edges).copied().collect();
                    assert_eq!(
                        (&sum, witness.split.len()),
                        (&program.graphs[*graph], operands.len()),
                        "{context}"
                    );
                    let mut parts = operands.iter().zip(&witness.split);
                    assert!(parts.all(|(operand, part)| self.literal.holds(*operand, part)), "{context}");
                }
                Ok(if *holds { "holds" } else { "violated" })
            }
            (Expected::Solutions(graph, variables, formula, expected), _) => {
                let found = Checker::new(analysis, &index(graph), environment, session)
                    .solutions(variables, *formula)?;
                let mut found =
                    found.map(|found| found.iter().map(|values| values.to_vec()).collect::<Vec<_>>());
                found.iter_mut().for_each(|found| found.sort());
                let is_finite = !expected.iter().flatten().any(|value| value.is_fresh());
                assert_eq!(found.as_ref(), is_finite.then_some(expected), "{context}");
                Ok(if is_finite { amount(expected.is_empty()) } else { "infinite" })
            }
            (Expected::Graphs(Some(expected)), Question::Query(query)) => {
                let Outputs::Finite(found) = query::evaluate(analysis, query, session)? else {
                    return Ok("infinite");
                };
                assert_eq!(&found, expected, "{context}");
                Ok(amount(found.is_empty()))
            }
            _ => Ok("too large for the oracle"),
        }
    }
}
