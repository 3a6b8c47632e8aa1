//! What the command line cannot show: slices of queries, and replays that fail.

use std::time::Duration;

use fastrand::Rng;

use super::clauses::Clauses;
use super::query::Query;
use super::search::Search;
use super::*;
use crate::base::{Budget, Reason, Source};
use crate::solver::{SolverChoice, Tuning};

fn budget() -> Budget {
    Budget::new(Duration::from_secs(600))
}

fn source(text: &str) -> Source {
    Source::new("test", text)
}

/// Six declarations, each of which has about half of the labels.
fn declarations(rng: &mut Rng, labels: &[&str], target: fn(&mut Rng) -> String, end: &[&str]) -> String {
    let declaration = |number| {
        let mut fields = Vec::new();
        for label in labels {
            fields.extend(rng.bool().then(|| format!("{label}: {}", target(rng))));
        }
        fields.extend(rng.choice(end).filter(|_| rng.u8(..3) == 0).map(|end| end.to_string()));
        format!("x{number} = {{{}}}\n", fields.join(", "))
    };
    (0..6).map(declaration).collect()
}

#[test]
fn the_search_the_slice_and_the_whole_query_agree() {
    let mut solver = SolverChoice::Z3.start(Tuning::Incremental).unwrap();
    let mut conforming = 0;
    for seed in 0..400 {
        let (rng, alphabet, meter) =
            (&mut Rng::with_seed(seed), &mut Alphabet::default(), &mut budget().meter());
        let nodes =
            declarations(rng, &["a", "a", "b"], |rng| format!("x{}", rng.u8(..6)), &["eps: x1", "eps: x4"]);
        let types =
            declarations(rng, &["a", "b"], |rng| format!("x{} | x{}", rng.u8(..6), rng.u8(..6)), &["*"]);
        let graph = read_graph(&source(&format!("root x0 where {nodes}")), alphabet).unwrap();
        let schema = read_schema(&source(&format!("roottype x0 | x1 where {types}")), alphabet).unwrap();
        let likely: Vec<usize> = (0..6).map(|_| rng.usize(..7)).collect();
        let clauses = Clauses::new(&graph, &[graph.root], &schema, &likely, meter).unwrap();
        let mut search = Search::run(clauses, meter).unwrap();
        conforming += usize::from(search.failed_root.is_none());
        for largest_whole in [0, 12, usize::MAX] {
            let Query { terms, assertions, is_whole } =
                Query::new(&mut search, largest_whole, meter).unwrap();
            assert!(largest_whole == 12 || is_whole == (largest_whole > 0));
            solver.reset().unwrap();
            assertions.iter().for_each(|assertion| solver.assert(&terms, *assertion).unwrap());
            let is_sat = solver.check(&terms, &[], &budget()).unwrap().satisfiable().unwrap();
            assert_eq!(is_sat, search.failed_root.is_none(), "{nodes}{types}");
        }
    }
    assert!((80..320).contains(&conforming), "{conforming} conform");
}

#[test]
fn a_false_counterexample_fails_its_replay() {
    let mut alphabet = Alphabet::default();
    let program = read_program(&source("$db"), &mut alphabet).unwrap();
    let from = read_schema(&source("roottype T where T = {a: T, b: T}"), &mut alphabet).unwrap();
    let to = read_schema(&source("roottype T where T = {a: T}"), &mut alphabet).unwrap();
    let problem = Problem { program, from, to, alphabet };
    let checker = Checker { solver: SolverChoice::Z3, exporter: None, budget: budget() };
    let replay = |text: &str| problem.replay(text.to_owned(), problem.alphabet.clone(), &checker).err();
    let failed = |cause| Some(Reason::Disagreement(format!("the counterexample failed its replay: {cause}")));
    assert_eq!(replay("root {b: {}}"), None);
    assert_eq!(replay("root {a: {}}"), failed("its output conforms"));
    assert_eq!(replay("root {c: {}}"), failed("it is no legal input"));
}
