use std::time::Duration;

use super::{Finding, Search};
use crate::base::{Budget, Source, Verdict};
use crate::encode::{Encoding, ground, uf};
use crate::engine::{Engine, Settings, Stats};
use crate::eval::Evaluator;
use crate::mtgl::{self, Property};
use crate::testing::{self, TASK_PROPERTY, load, rounds};

fn search(
    properties: &str,
    max_elements: usize,
    encoding: Option<&'static Encoding>,
    ask: impl FnOnce(&Search, &[&Property]) -> Finding,
) -> Finding {
    let file = &mtgl::parse(Source::new("p", properties)).unwrap();
    let specification = &file.resolve(&[], None).unwrap();
    let engine = Engine {
        settings: &Settings { encoding, ..Settings::default() },
        stats: &Stats::default(),
        progress: None,
    };
    let budget = Budget::new(Duration::from_secs(120));
    ask(
        &Search { file, parameters: &[], specification, max_elements, engine, budget },
        &specification.select(&[]).unwrap(),
    )
}

fn sat(properties: &str, max_elements: usize) -> Finding {
    search(properties, max_elements, None, |search, all| search.sat(all).unwrap())
}

#[test]
fn the_papers_property_needs_eight_elements() {
    let found = sat(TASK_PROPERTY, 8);
    assert!(matches!(found, Finding::Trace { elements: 8, .. }), "{found:?}");
}

#[test]
fn a_conflict_is_minimal() {
    let properties = "property idle: always not exists (:C)
        property answered: forall new (:A) { exists new[1, 2] (:B) }
        property some: exists (:D)
        property silent: always not exists (:B)";
    let Finding::Nothing { conflict, is_minimal: true } = sat(properties, 3) else { panic!() };
    assert_eq!(conflict, ["answered", "silent"]);
}

#[test]
fn the_type_graph_and_open_parameters_are_respected() {
    let halves = "property p: exists (a:A) where 2 * a.x = 1";
    assert!(matches!(sat(halves, 2), Finding::Trace { elements: 1, .. }));
    assert!(matches!(sat(&format!("node A {{x: int}}\n{halves}"), 2), Finding::Nothing { .. }));
    let Finding::Trace { parameters, .. } =
        sat("param d: real\nparam s: string\nproperty p: 3 * d = 1 and s != \"a\"", 1)
    else {
        panic!()
    };
    assert_eq!(parameters[0].1.to_string(), "1/3");
}

/// A trace that exists must be found, at no greater size. What is found, `check` confirms.
#[test]
fn no_small_trace_is_missed() {
    let (mut random, mut found) = (fastrand::Rng::with_seed(80), 0);
    for round in 0..rounds(80) {
        let (properties, trace) =
            (testing::random_property(&mut random, 1 + round % 2), testing::random_trace(&mut random, 3));
        let (specification, history) = load(&properties, &trace);
        let changes = history
            .element_ids()
            .any(|id| history.assignments_of(id).iter().any(|one| one.moment > history.element(id).created));
        let evaluator = Evaluator::new(&history, &specification.properties[0], testing::options(false));
        let start = evaluator.timeline().start();
        if changes || !start.is_zero() || evaluator.verdict(start).unwrap() == Verdict::Holds {
            continue;
        }
        let encoding = if round % 2 == 0 { &uf::ENCODING } else { &ground::ENCODING };
        match search(&properties, history.elements.len(), Some(encoding), |search, all| {
            search.counterexample(&[], all[0]).unwrap()
        }) {
            Finding::Trace { .. } => found += 1,
            other => panic!("{other:?}\n{properties}\n{trace}"),
        }
    }
    assert!(found * 10 > rounds(80), "{found}");
}
