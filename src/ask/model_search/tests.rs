use std::time::Duration;

use super::by_size::BySize;
use super::inquiry::{Method, Progress};
use super::prover::Prover;
use super::{Example, Finding, Inquiry, Question, Range, Search, Settled};
use crate::base::{Budget, Number, Reason, Source, Verdict};
use crate::encode::{Axioms, Encoding, ground, uf};
use crate::engine::{Engine, Settings, Stats};
use crate::eval::Evaluator;
use crate::graph::History;
use crate::mtgl::{self, Property};
use crate::smt::{Cut, Interval};
use crate::testing::{self, TASK_PROPERTY, load, rounds};
use crate::trace;

fn search<T>(
    properties: &str,
    max_elements: Option<usize>,
    encoding: Option<&'static Encoding>,
    ask: impl FnOnce(&Search, &[&Property]) -> T,
) -> T {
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

fn sat(properties: &str) -> Finding {
    search(properties, None, None, |search, all| search.sat(all).unwrap())
}

fn example(properties: &str) -> Example {
    match sat(properties) {
        Finding::Trace(example) => example,
        other => panic!("{other:?}\n{properties}"),
    }
}

/// Whether some trace violates the last property and meets the others.
fn counterexample<'a>(search: &'a Search, all: &[&Property]) -> Question<'a> {
    let (claim, premises) = all.split_last().unwrap();
    Question::new(search, search.counterexample(premises, claim).unwrap())
}

fn holds(property: &Property, history: &History) -> bool {
    let evaluator = Evaluator::new(history, property, testing::options(false));
    evaluator.verdict(evaluator.timeline().start()).unwrap() == Verdict::Holds
}

#[test]
fn the_papers_property_needs_eight_elements() {
    assert!(matches!(example(TASK_PROPERTY), Example { elements: 8, is_smallest: true, .. }));
}

#[test]
fn a_conflict_is_minimal() {
    let properties = "property idle: always not exists (:C)
        property answered: forall new (:A) { exists new[1, 2] (:B) }
        property some: exists (:D)
        property silent: always not exists (:B)";
    let Finding::Proof(proof) = sat(properties) else { panic!() };
    assert_eq!((proof.premises(), proof.is_minimal), (vec!["answered", "silent"], true));
}

#[test]
fn the_type_graph_and_open_parameters_are_respected() {
    let halves = "property p: exists (a:A) where 2 * a.x = 1";
    assert_eq!(example(halves).elements, 1);
    assert!(matches!(sat(&format!("node A {{x: int}}\n{halves}")), Finding::Proof(_)));
    let parameters =
        example("param d: real\nparam s: string\nproperty p: 3 * d = 1 and s != \"a\"").parameters;
    assert_eq!(parameters[0].1.to_string(), "1/3");
}

#[test]
fn the_search_grows_nodes_edges_and_changes() {
    let properties = "property crowd: forall new (h:Host) { count((:Pod)-[:on]->(h)) >= 12 }
        property pair: exists (:Admin), (:Admin)
        property stages: forall new (j:Job) { j.s = 1 and eventually (j.s = 2 and eventually (j.s = 3 and eventually j.s = 4)) }";
    let found = example(properties);
    let counts = [":Host", ":Admin", ":on", " set "].map(|text| found.text.matches(text).count());
    assert_eq!(counts, [1, 2, 12, 3], "{}", found.text);
}

#[test]
fn a_large_count_is_reached() {
    let found = example("property busy: exists (u:User) { count(past[0, 60] (u)-[:sent]->(:Mail)) > 150 }");
    assert_eq!(found.text.matches(":sent").count(), 151);
}

#[test]
fn claims_about_totals_time_and_types_are_proved() {
    for (premise, claim) in [
        ("always count((:A)) <= 2", "always not exists (:A), (:A), (:A)"),
        ("always count((:A)) < 40", "always count((:A)) <= 39"),
        (
            "always forall (h:H) { sum(p.m for (p:P)-[:on]->(h)) <= 8 }",
            "forall new (g:H) { sum(q.m for (q:P)-[:on]->(g)) < 9 }",
        ),
        (
            "forall new (t:T) { count(past[0, 60] (:T {u: t.u})) <= 30 }",
            "forall new (t:T) { count(past[0, 1] (:T {u: t.u})) <= 30 }",
        ),
        ("always forall (a:A) { a.x >= 0 }", "always sum(a.x for (a:A)) >= 0"),
        (
            "forall ended (a:A) { exists new[0, 2] (:B) }",
            "forall ended (a:A) { eventually[0, 3] exists (:B) }",
        ),
        ("exists (a:A) where a.b != true", "exists (a:A) where a.b = false"),
        ("forall new (:A) { exists new[1, 2] (:A) }", "not exists new (:A)"),
        ("true", "eventually always not exists new (:A)"),
        ("true\nnode A\nnode B\nedge e: A -> B", "always forall (x)-[:e]->(y) { exists (y:B) }"),
    ] {
        let properties = format!("property premise: {premise}\nproperty claim: {claim}");
        let settled = search(&properties, Some(0), None, |search, all| {
            Inquiry::new(counterexample(search, all)).advance(&search.budget)
        });
        assert!(matches!(settled, Ok(Settled::Proof(_))), "{properties}");
    }
}

/// Without a type graph, `b` counts as a Boolean only because another type's `b` is one.
#[test]
fn a_guessed_sort_proves_nothing() {
    let properties = "property flag: forall (a:A) { a.b = true }
        property two: not exists (x:B), (y:B), (z:B) where x.b != y.b and y.b != z.b and x.b != z.b";
    let (specification, history) = load(properties, "@0 + (x:B {b: 1}), (y:B {b: 2}), (z:B {b: 3})");
    assert!(!holds(&specification.properties[1], &history));
    let finding = search(properties, Some(0), None, |search, all| search.entails(&all[..1], all[1]).unwrap());
    assert!(matches!(finding, Finding::Unsettled(_)), "{finding:?}");
}

/// The property with one word changed, so that it often follows and often just fails to.
fn variation(random: &mut fastrand::Rng, property: &str) -> String {
    const SWAPS: [[&str; 2]; 12] = [
        ["always", "eventually"],
        ["historically", "once"],
        ["forall", "exists"],
        [" and ", " or "],
        [" < ", " <= "],
        [" > ", " >= "],
        [":A)", ")"],
        [":B)", ")"],
        ["[0,", "(0,"],
        ["2]", "3]"],
        ["4]", "4)"],
        ["]->", "]-"],
    ];
    let swaps = SWAPS
        .iter()
        .flat_map(|[one, other]| [(*one, *other), (*other, *one)])
        .filter(|(old, _)| old.len() > 2);
    let places: Vec<_> =
        swaps.flat_map(|(old, new)| property.match_indices(old).map(move |(at, _)| (at, old, new))).collect();
    let varied = random
        .choice(places)
        .map(|(at, old, new)| [&property[..at], new, &property[at + old.len()..]].concat());
    varied.filter(|text| mtgl::parse(Source::new("p", text)).is_ok()).unwrap_or(property.to_owned())
}

#[test]
fn no_trace_contradicts_a_proof() {
    let (mut random, mut proved, mut refuted) = (fastrand::Rng::with_seed(15), 0, 0);
    let read = |_| trace::read_text("t", &testing::random_trace(&mut random, 10)).unwrap();
    let histories: Vec<History> = (0..150).map(read).collect();
    for round in 0..rounds(90) {
        let premise = testing::random_property(&mut random, round % 3);
        let properties = variation(&mut random, &premise).replace("property P", "property Q") + &premise;
        search(&properties, None, None, |search, all| {
            let refuting =
                histories.iter().position(|history| holds(all[0], history) && !holds(all[1], history));
            let turn = search.budget.at_most(Duration::from_millis(250));
            let mut prover = Prover([Axioms::Basic, Axioms::All][round % 2]);
            let is_proved =
                matches!(prover.step(&counterexample(search, all), &turn), Ok(Progress::Proof(_)));
            assert!(!is_proved || refuting.is_none(), "trace {refuting:?} refutes\n{properties}");
            proved += usize::from(is_proved);
            refuted += usize::from(refuting.is_some());
        });
    }
    assert!(proved * 4 > rounds(90) && refuted * 12 > rounds(90), "{proved} proved, {refuted} refuted");
}

/// A trace that exists must be found, at no greater size. What is found, `check` confirms.
#[test]
fn no_small_trace_is_missed() {
    let (mut random, mut found) = (fastrand::Rng::with_seed(80), 0);
    for round in 0..rounds(80) {
        let (properties, trace) =
            (testing::random_property(&mut random, 1 + round % 2), testing::random_trace(&mut random, 3));
        let (specification, history) = load(&properties, &trace);
        if holds(&specification.properties[0], &history) {
            continue;
        }
        let encoding = if round % 4 == 0 { &uf::ENCODING } else { &ground::ENCODING };
        match search(&properties, Some(history.elements.len()), Some(encoding), |search, all| {
            search.entails(&[], all[0]).unwrap()
        }) {
            Finding::Trace(_) => found += 1,
            other => panic!("{other:?}\n{properties}\n{trace}"),
        }
    }
    assert!(found * 10 > rounds(80), "{found}");
}

#[test]
fn each_value_in_the_region_of_a_counterexample_has_one() {
    let (mut random, mut ends) = (fastrand::Rng::with_seed(16), 0);
    for round in 0..rounds(40) {
        let properties = testing::random_parametric_property(&mut random, 1 + round % 2);
        search(&properties, Some(2), None, |search, all| {
            let find = |values: Interval| {
                let question =
                    Question { range: Some(Range { parameter: 0, values }), ..counterexample(search, all) };
                let found =
                    BySize::new(&question).exhaust(&question, &search.budget.at_most(Duration::from_secs(1)));
                assert!(!matches!(found, Err(Reason::Disagreement(_))), "{found:?}\n{properties}");
                found
            };
            let Ok(Some(draft)) = find(Interval(Cut::Beside(Number::ONE, true), Cut::Top)) else { return };
            let region = draft.region.unwrap();
            let finite: Vec<&Number> = [&region.0, &region.1].into_iter().filter_map(Cut::number).collect();
            let nudge = Number::ratio(1, 1000);
            let near = finite.iter().flat_map(|end| [*end - &nudge, (*end).clone(), *end + &nudge]);
            for value in
                near.chain([Number::from(-50), Number::from(50)]).map(|value| Interval::point(&value))
            {
                assert!(
                    !region.overlaps(&value) || !matches!(find(value.clone()), Ok(None)),
                    "{value:?}\n{properties}"
                );
            }
            ends += finite.len();
        });
    }
    assert!(ends * 8 > rounds(40), "{ends}");
}
