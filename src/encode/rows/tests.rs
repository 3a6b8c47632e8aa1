//! Rows against the direct evaluator, in both directions.

use std::time::Duration;

use clap::ValueEnum;

use crate::base::{Budget, Reason, Verdict};
use crate::encode::{Claim, Encoder, Proposal, Recorded, Rule, Rules, uf};
use crate::eval::Evaluator;
use crate::plan::{IndexedHistory, Plan, Slice, Slices};
use crate::reduce::{Reading, reduce};
use crate::smt::{Printer, Term};
use crate::solver::{Answer, SolverChoice};
use crate::testing::{
    self, TASK_PROPERTY, load, random_long_lived_trace, random_property, random_trace, rounds,
};

fn budget() -> Budget {
    Budget::new(Duration::from_secs(60))
}

/// Runs a test on the plan of a file's first property.
fn with_plan<T>(
    properties: &str,
    trace: &str,
    reading: Reading,
    test: impl for<'a> FnOnce(&'a Plan<'a>) -> T,
) -> T {
    let (specification, history) = load(properties, trace);
    let reduction = reduce(&specification, &specification.properties[0], reading).unwrap();
    test(&Plan::new(&IndexedHistory::new(&history, None, None), &reduction))
}

fn encoded<'a>(plan: &'a Plan<'a>, rules: Rules) -> Result<(Encoder<Recorded<'a>>, Term), Reason> {
    let mut encoder = Encoder::for_history(plan.indexed, &uf::ENCODING, rules);
    let formula =
        encoder.encode(Claim::new(plan, &Slice::whole(&plan.reduction.condition), true), &budget())?;
    Ok((encoder, formula))
}

/// For each formula, whether it contradicts an encoder's axioms.
fn refuted(encoder: &mut Encoder<Recorded>, formulas: &[Term]) -> Vec<bool> {
    let mut solver = SolverChoice::Z3.start(encoder.tuning(false)).unwrap();
    encoder.axioms().into_iter().for_each(|axiom| solver.assert(encoder.terms(), axiom).unwrap());
    let is_refuted = |formula: &Term| {
        solver.push().unwrap();
        solver.assert(encoder.terms(), *formula).unwrap();
        let answer = solver.check(encoder.terms(), &[], &budget()).unwrap();
        solver.pop().unwrap();
        assert!(!matches!(&answer, Answer::Unknown(reason) if reason.is_limit()), "{answer:?}");
        answer == Answer::Unsat
    };
    formulas.iter().map(is_refuted).collect()
}

/// Asserts that the solver refutes the opposite of the evaluator's verdict, and not that verdict too.
/// Returns whether the condition is true, and false for one that rows cannot state.
fn agrees(properties: &str, trace: &str, reading: Reading, rules: Rules) -> bool {
    let (specification, history) = load(properties, trace);
    let evaluator = Evaluator::new(
        &history,
        &specification.properties[0],
        testing::options(reading != Reading::Finished),
    );
    let verdict = evaluator.verdict(evaluator.timeline().start()).unwrap();
    let truth = verdict == Verdict::Holds || verdict == Verdict::Pending && reading == Reading::Possibly;
    with_plan(properties, trace, reading, |plan| {
        let (mut encoder, formula) = match encoded(plan, rules) {
            Err(Reason::Unsupported(reason)) if reason.contains("to a sum or a count") => return false,
            encoded => encoded.unwrap(),
        };
        let holds = encoder.vocabulary.define("holds", formula);
        let claims = [holds, encoder.terms().not(holds)];
        assert_eq!(
            refuted(&mut encoder, &claims),
            [!truth, truth],
            "{properties}{trace}{reading:?} {rules:?}"
        );
        truth
    })
}

fn random_rules(random: &mut fastrand::Rng) -> Rules {
    let may_go = Rule::value_variants().iter().filter(|rule| **rule != Rule::Rows);
    let mut rules = Rules::ALL.without(&may_go.copied().filter(|_| random.u8(..8) == 0).collect::<Vec<_>>());
    rules.hub = [0, rules.hub][random.usize(..2)];
    rules
}

#[test]
fn rows_prove_the_evaluators_verdict_and_never_the_other() {
    let (mut random, mut holding) = (fastrand::Rng::with_seed(1), 0);
    for round in 0..rounds(200) {
        let properties = random_property(&mut random, 1 + round % 3);
        let trace = if round % 4 == 0 {
            random_long_lived_trace(&mut random, 20)
        } else {
            random_trace(&mut random, 14)
        };
        let reading =
            [Reading::Finished, Reading::Finished, Reading::Surely, Reading::Possibly][random.usize(..4)];
        holding += usize::from(agrees(&properties, &trace, reading, random_rules(&mut random)));
    }
    assert!((rounds(50)..rounds(150)).contains(&holding), "{holding}");
}

/// Windows with every kind of end, nested, over two keys that flip at whole times.
fn random_timing(random: &mut fastrand::Rng, depth: usize) -> String {
    let Some(below) = depth.checked_sub(1) else {
        let atoms = [
            "a.x = 1",
            "a.y = 1",
            "a.x = a.y",
            "exists (:B)",
            "exists past[1, 1] (:B)",
            "exists new(0, 1] (:B)",
            "count((:B)) = 1",
        ];
        return format!("{}({})", ["", "not "][random.usize(..2)], atoms[random.usize(..atoms.len())]);
    };
    let near = random.usize(..4) / 2 * random.usize(1..3);
    let far = match random.u8(..8) {
        0 => "inf".to_owned(),
        1 => "a.x + a.y".to_owned(),
        _ => (near + random.usize(..3)).to_string(),
    };
    let near = if random.u8(..10) == 0 { "a.x - a.y".to_owned() } else { near.to_string() };
    let window =
        format!("{}{near}, {far}{}", ["[", "[", "("][random.usize(..3)], ["]", "]", ")"][random.usize(..3)]);
    let (right, left_depth) = (random_timing(random, below), random.usize(..depth));
    match random.usize(..10) {
        word @ 0..4 => {
            format!("{}{window} ({right})", ["eventually", "always", "once", "historically"][word])
        }
        word @ 4..8 => {
            let (sign, word) = (["", "not "][word / 6], ["until", "since"][word % 2]);
            format!("{sign}(({}) {word}{window} ({right}))", random_timing(random, left_depth))
        }
        word => format!("({}) {} ({right})", random_timing(random, below), ["and", "or"][word % 2]),
    }
}

#[test]
fn paths_onsets_folds_and_functions_have_the_evaluators_verdict() {
    let (mut random, mut holding) = (fastrand::Rng::with_seed(4), 0);
    for round in 0..rounds(100) {
        let (properties, trace) = testing::random_case(&mut random, true, 1 + round % 3, 12);
        let reading =
            [Reading::Finished, Reading::Finished, Reading::Surely, Reading::Possibly][random.usize(..4)];
        holding += usize::from(agrees(&properties, &trace, reading, random_rules(&mut random)));
    }
    assert!((rounds(20)..rounds(80)).contains(&holding), "{holding}");
}

#[test]
fn no_turn_of_nested_windows_is_missed() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..rounds(100) {
        let mut trace = "@0 + (a:A {x: 0, y: 1})\n".to_owned();
        for time in 1..8 {
            trace += &match random.u8(..4) {
                0 => format!("@{time} + (b{time}:B)\n@{time}.5 - b{time}\n"),
                key => {
                    format!("@{time} set a {{{}: {}}}\n", ["x", "y"][usize::from(key % 2)], random.u8(..2))
                }
            };
        }
        // A formula that is true for an instant only shows whether that instant is found.
        let (body, from) = (random_timing(&mut random, 1 + round % 3), random.usize(..6));
        let edge = format!("({body}) and not (true {}(0, 0.25) ({body}))", ["until", "since"][round % 2]);
        let formula = if round % 4 < 2 { edge } else { body };
        let properties =
            format!("property p: exists (a:A) {{ eventually({from}, {}) ({formula}) }}\n", from + 3);
        agrees(&properties, &trace, Reading::Finished, random_rules(&mut random));
    }
}

#[test]
fn shared_parts_of_a_long_list_give_each_total_its_own_value() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..rounds(4) {
        // Element n lives from n on, and most of them for a while only.
        let ends: Vec<usize> =
            (0..24).map(|born| born + [random.usize(1..12), 99][random.usize(..4) / 3]).collect();
        let (width, mut trace) = (random.usize(..12), String::new());
        for now in 0..24 {
            let alive = ends[..=now].iter().filter(|end| **end > now).count();
            let recent: usize = (now.saturating_sub(width)..=now).sum();
            trace +=
                &format!("@{now} + (a{now}:A {{n: {now}}}), (:Probe {{alive: {alive}, recent: {recent}}})\n");
            trace.extend((0..now).filter(|born| ends[*born] == now).map(|born| format!("- a{born}\n")));
        }
        let properties = format!(
            "property p: forall new (p:Probe) {{
               count((:A)) = p.alive and sum(a.n for past[0, {width}] (a:A)) = p.recent }}\n"
        );
        assert!(agrees(&properties, &trace, Reading::Finished, Rules::ALL), "{properties}{trace}");
    }
}

#[test]
fn only_the_right_list_of_violations_is_proved() {
    let properties = "property p: forall new (t:Task)-[:on]->(s) { eventually[0, 5] t.done = true }";
    let task = |number: usize| {
        let done = 10 * number + if number % 3 == 1 { 6 } else { 5 };
        format!(
            "@{} + (t{number}:Task {{done: false}})-[:on]->(s)\n@{done} set t{number} {{done: true}}\n",
            10 * number
        )
    };
    with_plan(
        properties,
        &format!("@0 + (s:System)\n{}", (0..6).map(task).collect::<String>()),
        Reading::Finished,
        |plan| {
            let slices = Slices::of(plan, plan.reduction.condition.roots()[0], false, &budget()).unwrap();
            let table = [
                (vec![1, 4], false, vec![true, true]),
                (vec![1, 4], true, vec![true, false]),
                (vec![1], false, vec![true, false]),
                (vec![1, 2, 4], false, vec![false, true]),
                (vec![], true, vec![false]),
            ];
            for (listed, truth, expected) in table {
                let proposal =
                    Proposal { truth, matches: listed.iter().map(|index| slices.id(*index)).collect() };
                let mut encoder = Encoder::for_history(plan.indexed, &uf::ENCODING, Rules::ALL);
                let doubts = encoder.doubts(plan, &proposal, &budget()).unwrap();
                let terms = encoder.terms();
                let opposite = |doubt: &Term| {
                    let denied = terms.not(*doubt);
                    terms.and([doubts.closure, denied])
                };
                let opposites: Vec<Term> = doubts.queries.iter().map(opposite).collect();
                let both_ways = [expected.clone(), expected.iter().map(|is_false| !is_false).collect()];
                assert_eq!(
                    refuted(&mut encoder, &[doubts.queries, opposites].concat()),
                    both_ways.concat(),
                    "{listed:?} {truth}"
                );
            }
        },
    );
}

/// The axioms of a property on each of two traces. Its keys have the sorts that they have in the second.
fn axioms(properties: &str, traces: [&str; 2], rules: Rules) -> [Vec<String>; 2] {
    let specification = load(properties, traces[1]).0;
    let reduction = reduce(&specification, &specification.properties[0], Reading::Finished).unwrap();
    traces.map(|trace| {
        let history = load("property p: true", trace).1;
        let indexed = IndexedHistory::new(&history, None, None);
        let plan = Plan::new(&indexed, &reduction);
        let encoder = encoded(&plan, rules).unwrap().0;
        let all = encoder.definitions.telling.iter().chain(&encoder.definitions.routine);
        all.map(|axiom| Printer::term(&encoder.vocabulary.terms, *axiom)).collect()
    })
}

#[test]
fn two_traces_of_one_schema_have_the_same_axioms() {
    let task = |id: usize| {
        format!(
            "@{id} + (t{id}:Task {{id: {id}}})-[:on]->(s), (h{id}:Handler {{t_id: {id}}})-[:on]->(s)\n\
             + (h{id})<-[:by]-(:Result {{value: \"failure\"}})-[:for]->(t{id})\n- h{id}\n"
        )
    };
    let long = format!("@-7 + (s:System)\n{}", (0..100).map(task).collect::<String>());
    let [short, long] = axioms(TASK_PROPERTY, [testing::TASK_STARTED, &long], Rules::ALL);
    assert!(short == long && short.len() > 10, "{short:#?}\n{long:#?}");

    // These two rules are all that looks at the trace: which keys change, and where its hubs are.
    let (mut random, rules) = (fastrand::Rng::with_seed(3), Rules::ALL.without(&[Rule::Steady, Rule::Hubs]));
    for round in 0..rounds(60) {
        let properties = random_property(&mut random, 1 + round % 3);
        let traces = [random_trace(&mut random, 3), random_long_lived_trace(&mut random, 40)];
        let [first, second] = axioms(&properties, [&traces[0], &traces[1]], rules);
        assert_eq!(first, second, "{properties}");
    }
}
