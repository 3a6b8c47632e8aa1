//! Explanations of typical, shared and random cases; forged ones; and shrinking.

use super::*;
use crate::base::Verdict;
use crate::eval::{Evaluator, Timeline, Truth};
use crate::graph::History;
use crate::testing::*;

const RESULT: &str = r#"+ (H)<-[e3:by]-(R:Result {value: "success"})-[e4:for]->(T)"#;
const SECOND_HANDLER: &str = "+ (H2:Handler {t_id: 1})-[:on]->(S)";

fn question(history: &History, open: bool) -> Question {
    Question { at: Timeline::new(history).start().clone(), options: options(open), focus: None }
}

fn explained(properties: &str, trace: &str, open: bool) -> Explanation {
    let (specification, history) = load(properties, trace);
    explain(&specification, &specification.properties[0], &Timeline::new(&history), &question(&history, open))
        .unwrap()
}

fn shown(properties: &str, trace: &str, open: bool) -> String {
    let explanation = explained(properties, trace, open);
    let warnings: String = explanation.warnings.iter().map(|warning| format!("{warning}\n")).collect();
    format!("{}\n{}\n{warnings}\n", explanation.verdict, explanation.lines().join("\n"))
}

#[test]
fn tasks_and_their_handlers() {
    let endings = [
        (format!("@12 {SECOND_HANDLER}\n@13 {RESULT}"), false),
        (format!("@131 {RESULT}"), false),
        ("@40 - H".to_owned(), false),
        (format!("@40 - e2\n@50 {RESULT}"), false),
        (format!("@13 {}\n@200", RESULT.replace("success", "failure")), false),
        ("@10 set H {t_id: 2}".to_owned(), false),
        ("@100".to_owned(), false),
        ("@100".to_owned(), true),
        (format!("@13 {RESULT}"), false),
    ];
    let all = endings.map(|(ending, open)| {
        format!("{ending}\n{}", shown(TASK_PROPERTY, &format!("{TASK_STARTED}{ending}"), open))
    });
    insta::assert_snapshot!(all.concat());
}

#[test]
fn other_kinds_of_property() {
    let trace = r#"@0 + (j:Job {size: 2}), (r:Set)-[:owns]->(p:Pod), (:approve {x: 1})
@4 set j {size: 5}
@6 set j {size: 1}
@7 - r
@8 + (t1:Try)
@9 + (t2:Try), (pub:publish {x: 1})
@10 + (t3:Try)
@11 set j {size: 4}
@50 - p
"#;
    let all = [
        "always forall (j:Job) { j.size < 3 }",
        "always forall (j:Job) { eventually[0, 1] j.size < 3 }",
        "always not exists (j:Job) where j.size > 4",
        "forall new (j:Job) { let k = j.size { always j.size = k } }",
        "forall new (p:publish) { exists past[0, 7] (:approve {x: p.x}) }",
        "forall new (t:Try) { count(past[0, 5] (:Try)) <= 2 }",
        "forall new (a:approve) { exists new[0, 5] (:publish {x: a.x}) }",
        "forall new (p:publish) { exists new[0, 1h] (:approve {x: 2}) }",
        "forall new (p:publish) { once[1, 5] exists (:Try) }",
        "forall ended (r:Set)-[:owns]->(p:Pod) { not alive(r) implies eventually[0, 30] not alive(p) }",
        "forall new (r:Set)-[:owns]->(p:Pod) { exists (r)-[:owns]->(p) }",
        "forall new (j:Job) { eventually[0, j.limit] true }",
        "forall new (t:Try) { exists (:Job) }",
    ]
    .map(|formula| format!("{formula}\n{}", shown(&format!("property P: {formula}"), trace, false)));
    insta::assert_snapshot!(all.concat());
}

#[test]
fn paths_onsets_and_functions() {
    let trace = r#"@0 + (h:Host {name: "Web-1"})-[a:link {up: true}]->(s:Switch {load: 1})-[b:link {up: true}]->(t:Switch {load: 4})
+ (t)-[c:link {up: true}]->(g:Gateway)
@3 set t {load: 9}
@5 set t {load: 1}
@6 set b {up: false}
@8 set b {up: true}
@9 + (t)-[back:link {up: true}]->(s)
@12 - c
"#;
    let all = [
        "always forall (h:Host) { exists (h)-[:link*]->(:Gateway) }",
        "always forall (h:Host) { exists (h)-[:link* {up: true}]-(:Gateway) }",
        "always forall (h:Host) { exists (h)-[:link* via (n where n.load < 9)]->(:Gateway) }",
        "forall new (g:Gateway) { exists (:Host)-[:link*..2]->(g) }",
        "forall new (h:Host) { not exists (h)-[:link*]->(:Gateway) }",
        "forall becomes (s:Switch)-[:link*]->(s) { false }",
        "forall becomes(0, inf) (h:Host)-[:link* {up: true}]->(g:Gateway) { false }",
        "forall becomes (s:Switch) where count((s)-[]-()) > 2 { false }",
        "forall new (s:Switch {load: 4}) { exists becomes[1, 2] (s) where s.load > 5 }",
        "forall new (h:Host) { exists becomes(0, 2] (h) where h.name is not null }",
        r#"forall new (h:Host) { lower(h.name) starts with "db" or h.name in ["a", "b"] }"#,
        "always max(s.load for (s:Switch)) < 2 * avg(s.load for (s:Switch)) - 1",
        "always count(distinct s.load for (s:Switch)) = 2",
    ]
    .map(|formula| format!("{formula}\n{}", shown(&format!("property P: {formula}"), trace, false)));
    insta::assert_snapshot!(all.concat());
}

#[test]
fn json_carries_the_tree() {
    let explanation = explained(TASK_PROPERTY, &format!("{TASK_STARTED}@131 {RESULT}"), false);
    insta::assert_snapshot!(serde_json::to_string_pretty(&explanation).unwrap());
}

#[test]
fn dates_are_shown_as_dates_and_ids_stay_on_their_line() {
    let trace = r#"{"time": "2024-03-01T10:00:00Z", "op": "add", "id": "a\nb", "type": "A"}"#;
    let lines = explained("property P: forall new (a:A) { exists new[0, 1d] (:B) }", trace, true).lines();
    assert!(lines[0].contains(r"a = a\nb") && lines[1].ends_with("until 2024-03-02T10:00:00Z"), "{lines:?}");
}

/// Explains the whole property and each of its instances, and compares the verdicts with the evaluator's.
fn explain_all(
    specification: &Specification,
    property: &Property,
    history: &History,
    question: &Question,
) -> Result<(), Failure> {
    let evaluator = Evaluator::new(history, property, question.options.clone());
    assert_eq!(
        explain(specification, property, &Timeline::new(history), question)?.verdict,
        evaluator.verdict(&question.at)?
    );
    for instance in evaluator.instances(&question.at)?.unwrap_or_default() {
        let focus = Some(Focus {
            elements: instance.binding.elements().collect(),
            time: Some(instance.time),
            ..Focus::default()
        });
        let question = Question { focus, ..question.clone() };
        assert_eq!(
            explain(specification, property, &Timeline::new(history), &question)?.verdict,
            instance.verdict
        );
    }
    Ok(())
}

#[test]
fn every_shared_case_has_an_explanation_that_replays() {
    for case in shared_cases().iter().filter(|case| case.history.is_concrete()) {
        let whole = question(&case.history, case.open);
        let question = Question { at: case.at.clone().unwrap_or(whole.at.clone()), ..whole };
        for property in &case.specification.properties {
            let result = explain_all(&case.specification, property, &case.history, &question);
            assert_eq!(result, Ok(()), "{} {}", case.place, property.name);
        }
    }
}

#[test]
fn random_cases_have_explanations_that_replay() {
    let mut random = fastrand::Rng::with_seed(5);
    for round in 0..rounds(900) {
        let (properties, trace) = random_case(&mut random, round % 5 < 2, 1 + round % 3, 10);
        let (specification, history) = load(&properties, &trace);
        let result = explain_all(
            &specification,
            &specification.properties[0],
            &history,
            &question(&history, round % 2 == 0),
        );
        assert_eq!(result, Ok(()), "round {round}\n{properties}{trace}");
    }
}

#[test]
fn a_deadline_that_is_longer_by_the_lateness_is_just_met() {
    let (mut random, mut kinds) = (fastrand::Rng::with_seed(8), std::collections::BTreeMap::new());
    for _ in 0..rounds(300) {
        let (goal, trace) = (random_property(&mut random, 1), random_trace(&mut random, 12));
        let goal = goal.split_once(':').unwrap().1.trim();
        let verdict = |elements: &[ElementId], window: &str| {
            let (specification, history) =
                load(&format!("property P: forall new (trigger) {{ eventually{window} ({goal}) }}"), &trace);
            let evaluator = Evaluator::new(&history, &specification.properties[0], options(false));
            measure(&evaluator, evaluator.timeline().start(), Some(elements.into())).unwrap()
        };
        for element in (0..3).map(ElementId).take(load("property P: true", &trace).1.elements.len()) {
            let Ok(breach) = verdict(&[element], "[0, 1]") else { continue };
            *kinds.entry(breach.name()).or_insert(0) += 1;
            let longer = |more| {
                let length = &(&breach.late_by()? + &Number::ONE) + &Number::ratio(more, 1000);
                Some(verdict(&[element], &format!("[0, {length}]")).is_ok())
            };
            match longer(-1).zip(longer(1)) {
                Some(fails) => assert_eq!(fails, (true, false), "{goal}\n{trace}{breach:?}"),
                None => assert!(verdict(&[element], "").is_ok(), "{goal}\n{trace}{breach:?}"),
            }
        }
    }
    assert!(["late", "never", "gone"].iter().all(|kind| kinds.get(kind) > Some(&5)), "{kinds:?}");
}

/// Withdrawals from one account, one in each unit of time, between a request and its very late reply.
fn long_trace(length: usize) -> String {
    let withdrawals: String =
        (1..length).map(|time| format!("@{time} + (:Withdrawal {{id: {time}}})-[:from]->(a)\n")).collect();
    format!(
        "@0 + (a:Account), (q:Request {{id: 0}})\n{withdrawals}@{length} + (r:Reply {{id: 0}})-[:to]->(q)"
    )
}

#[test]
fn sees_a_match_that_comes_far_too_late() {
    for body in ["exists new[0, 5] (:Reply {id: q.id})", "eventually[0, 5] exists (:Reply)-[:to]->(q)"] {
        let property = format!("property P: forall new (q:Request) {{ {body} }}");
        let late = &explained(&property, &long_trace(3000), false).root.children[0];
        assert_eq!((late.reason, &late.event.as_ref().unwrap().time), (Reason::Late, &3000.into()), "{body}");
    }
}

#[test]
fn explaining_costs_a_small_multiple_of_evaluating() {
    let trace = long_trace(3000);
    for formula in [
        "always forall (a:Account) { count(()-[:from]->(a)) < 1500 }",
        "always forall (a:Account) { sum(w.id for past[0, 50] (w)-[:from]->(a)) < 90000 }",
        "always not exists (w:Withdrawal) where w.id > 2000",
        "forall new (w:Withdrawal) { w.id < 2000 or exists past (:Withdrawal {id: w.id + 5000}) }",
    ] {
        let (specification, history) = load(&format!("property P: {formula}"), &trace);
        let question = question(&history, false);
        let evaluator = || Evaluator::new(&history, &specification.properties[0], options(false));
        let (alone, builder) = (evaluator(), build::Builder::new(&specification, evaluator(), &question));
        assert_eq!(alone.verdict(&question.at), Ok(Verdict::Violated));
        builder.explanation(&question).unwrap();
        let (evaluating, explaining) = (alone.steps(), builder.evaluator.steps());
        assert!(explaining <= 6 * evaluating, "{formula}: {evaluating} and {explaining} steps");
    }
}

#[test]
fn a_forged_explanation_does_not_replay() {
    fn until(explanation: &mut Explanation) -> &mut Claim {
        &mut explanation.root.children[0].children[0]
    }
    let (specification, history) = load(TASK_PROPERTY, &format!("{TASK_STARTED}@131 {RESULT}"));
    let (property, question) = (&specification.properties[0], question(&history, false));
    let honest = explain(&specification, property, &Timeline::new(&history), &question).unwrap();
    let forgeries: [fn(&mut Explanation); 7] = [
        |forged| forged.verdict = Verdict::Holds,
        |forged| forged.root.time = 11.into(),
        |forged| until(forged).truth = Truth::Holds,
        |forged| until(forged).reason = Reason::Interrupted,
        |forged| until(forged).window = Some(eval::Stretch::point(130.into())),
        |forged| until(forged).children[0].time = 130.into(),
        |forged| until(forged).children[0].matched = None,
    ];
    for (index, forge) in forgeries.into_iter().enumerate() {
        let mut forged = honest.clone();
        forge(&mut forged);
        let result = replay::replay(property, &Timeline::new(&history), &question, &forged);
        assert!(matches!(result, Err(Failure::NotConfirmed(_))), "forgery {index}");
    }
    let focus = Some(Focus { time: Some(11.into()), ..Focus::default() });
    let result = explain(&specification, property, &Timeline::new(&history), &Question { focus, ..question });
    assert_eq!(result.err(), Some(Failure::NoSuchMatch));
}

#[test]
fn shrinking_keeps_the_reason() {
    let others: String = (2..9)
        .map(|n| format!("+ (T{n}:Task {{id: {n}}})-[:on]->(S), (:Handler {{t_id: {n}}})-[:on]->(S)\n"))
        .collect();
    for (ending, nodes) in [
        (format!("@12 {SECOND_HANDLER}\n@13 {RESULT}"), Some("S T H H2")),
        (format!("@131 {RESULT}\n@140 {SECOND_HANDLER}"), Some("S T H R")),
        ("@40 - H".to_owned(), Some("S T H")),
    ] {
        let (specification, history) = load(TASK_PROPERTY, &format!("{TASK_STARTED}@11\n{others}{ending}"));
        let shrunk = shrink(
            &specification,
            &specification.properties[0],
            &Timeline::new(&history),
            &question(&history, false),
        )
        .unwrap();
        let ids = shrunk.map(|(part, _)| {
            let nodes = part.element_ids().filter(|element| part.element(*element).ends.is_none());
            nodes.map(|node| part.id_at(node, part.end())).collect::<Vec<_>>().join(" ")
        });
        assert_eq!(ids.as_deref(), nodes);
    }
}

#[test]
fn a_shrunk_history_is_violated_and_shrinks_no_further() {
    let (mut random, mut violations) = (fastrand::Rng::with_seed(6), 0);
    for round in 0..rounds(150) {
        let (properties, trace) = random_case(&mut random, round % 3 == 0, 2, 12);
        let (specification, history) = load(&properties, &trace);
        let (property, question) = (&specification.properties[0], question(&history, round % 4 == 0));
        let verdict = |history| {
            Evaluator::new(history, property, question.options.clone()).verdict(&question.at).unwrap()
        };
        let shrunk = shrink(&specification, property, &Timeline::new(&history), &question).unwrap();
        assert_eq!(shrunk.is_some(), verdict(&history) == Verdict::Violated, "{properties}{trace}");
        let Some((part, explanation)) = &shrunk else { continue };
        assert_eq!(verdict(part), Verdict::Violated, "{properties}{trace}");
        let focus = Focus {
            elements: explanation.root.binding.elements().collect(),
            time: Some(explanation.root.time.clone()),
            ..Focus::default()
        };
        let again = shrink(
            &specification,
            property,
            &Timeline::new(part),
            &Question { focus: Some(focus), ..question.clone() },
        );
        assert_eq!(again.unwrap().unwrap().0.elements.len(), part.elements.len(), "{properties}{trace}");
        violations += 1;
    }
    assert!(violations > 30);
}
