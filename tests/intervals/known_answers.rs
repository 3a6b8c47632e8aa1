//! Answers that are known from elsewhere, under every method.

use serde_json::{Value, json};

use crate::random::ALLEN;
use crate::support::{self, root, run_in};
use crate::{METHODS, essence, results, results_of, run};

/// Allen's composition table without `equals`, rows and columns in the order of `ALLEN`. The letters are
/// those relations in that order: `bmosdfeFDSOMB`.
const COMPOSITION: &str = "
    b     b     b         b     bmosd bmosd b   b     b     bmosd     bmosd *
    b     b     b         m     osd   osd   b   b     m     osd       feF   DSOMB
    b     b     bmo       o     osd   osd   bmo bmoFD oFD   osdfeFDSO DSO   DSOMB
    b     b     bmo       s     d     d     bmo bmoFD seS   dfO       M     B
    b     b     bmosd     d     d     d     bmosd *   dfOMB dfOMB     B     B
    b     m     osd       d     d     f     feF DSOMB OMB   OMB       B     B
    b     m     o         o     osd   feF   F   D     D     DSO       DSO   DSOMB
    bmoFD oFD   oFD       oFD   osdfeFDSO DSO D D     D     DSO       DSO   DSOMB
    bmoFD oFD   oFD       seS   dfO   O     D   D     S     O         M     B
    bmoFD oFD   osdfeFDSO dfO   dfO   O     DSO DSOMB OMB   OMB       B     B
    bmoFD seS   dfO       dfO   dfO   M     M   B     B     B         B     B
    *     dfOMB dfOMB     dfOMB dfOMB B     B   B     B     B         B     B";

#[test]
fn relations_gives_allens_composition_table() {
    const LETTERS: &str = "bmosdfeFDSOMB";
    let mut entries = COMPOSITION.split_whitespace();
    let (mut text, mut expected) = ("interval A, B, C\n".to_owned(), Vec::new());
    for (first, second) in ALLEN.into_iter().flat_map(|first| ALLEN.map(|second| (first, second))) {
        text += &format!("relations {first}_{second}: A, C given A {first} B and B {second} C\n");
        let relations: Vec<&str> = match (first, second) {
            ("equals", other) | (other, "equals") => vec![other],
            _ => entries
                .next()
                .unwrap()
                .replace('*', LETTERS)
                .chars()
                .map(|c| ALLEN[LETTERS.find(c).unwrap()])
                .collect(),
        };
        expected
            .push(json!({"name": format!("{first}_{second}"), "status": "answered", "relations": relations}));
    }
    assert_eq!(entries.next(), None);
    for method in METHODS {
        let results = essence(&results(&text, method));
        assert_eq!(results.len(), 1 + 169);
        results[1..].iter().zip(&expected).for_each(|(result, entry)| assert_eq!(result, entry, "{method}"));
    }
}

#[test]
fn shared_cases() {
    let Some(folder) = support::shared("cases/intervals") else { return };
    let cases: Value = serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    for (file, case) in cases.as_object().unwrap() {
        for method in METHODS.into_iter().filter(|method| *method != "milp" || !file.starts_with("jobshop")) {
            let run = run_in(&folder, &["intervals", file, "--json", "--method", method]);
            assert_eq!(case["exit"], run.code, "{file}, {method}: {run:?}");
            let Some(expected) = case["results"].as_array() else { continue };
            let results = results_of(&run);
            assert_eq!(essence(&results), essence(expected), "{file}, {method}");
            for (result, expected) in results.iter().zip(expected) {
                let conflicts = expected["conflicts"].as_array();
                assert!(
                    conflicts.is_none_or(|all| all.contains(&result["conflict"])),
                    "{file}, {method}: {result}"
                );
            }
        }
    }
}

#[test]
fn examples_have_the_same_answers_under_every_method() {
    let folder = root().join("examples/intervals");
    for file in std::fs::read_dir(folder).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let all = METHODS.map(|method| essence(&results(&text, method)));
        assert!(all[0].len() > 1 && all[0] == all[1] && all[0] == all[2], "{all:#?}");
    }
}

/// That the last result of a file has these fields under every method.
#[track_caller]
fn assert_last(text: &str, fields: &str) {
    let fields: Value = serde_json::from_str(fields).unwrap();
    for method in METHODS {
        let last = results(text, method).pop().unwrap();
        assert!(
            fields.as_object().unwrap().iter().all(|(key, value)| last[key] == *value),
            "{method}: {last}"
        );
    }
}

#[test]
fn corners_of_the_language() {
    assert_last("# nothing", r#"{"status": "consistent", "schedule": {}}"#);
    assert_last("interval A: [5, 3]", r#"{"conflict": ["A"], "lines": [1], "minimal": true}"#);
    assert_last("interval A constraint c: disjoint(A, A)", r#"{"conflict": ["c"]}"#);
    assert_last("interval A: [1, 2] group G: A, {A}", r#"{"schedule": {"A": [1, 2], "G": [1, 2]}}"#);
    assert_last("interval A edge loop: A -> A", r#"{"status": "consistent"}"#);
    assert_last("maximize m: -3 + 2 * 4", r#"{"value": 5}"#);
    assert_last("param a maximize m: -a", r#"{"value": 0}"#);
    assert_last("param a, b minimize m: a - 2 * b", r#"{"status": "unbounded"}"#);
    assert_last("param a, b possible odd: 3 * a = 6 * b + 2", r#"{"conflict": []}"#);
    // A gap hides a constant, but only in the parentheses, and not as a span.
    let hidden = "const J: 7 interval I: [0, 2] interval B constraint c: I before(J = len(I); K = 1) B";
    assert_last(&format!("{hidden} maximize m: start(B) + J"), r#"{"value": 11}"#);
    // A converse keeps the gaps of the relation that it turns round.
    let converse = "interval A: [5, 9] interval B: [0, 2] query q: A after(?A >= I; K >= ?k) B";
    assert_last(converse, r#"{"values": {"A": 2, "k": 4}}"#);
}

#[test]
fn numbers_never_wrap_or_round() {
    let tower = "param a, b, c, d constraint all: a >= 1000000000000 * 1000000000000 and b >= 1000000000000 * a \
                 and c >= 1000000000000 * b + 1 and d = c minimize least: d";
    assert_last(tower, &format!(r#"{{"value": 1{}1}}"#, "0".repeat(47)));
    let far = "interval A, B constraint c: A before(J > 1000000000000 * 1000000000000) B minimize m: end(B)";
    assert_last(far, r#"{"value": 1000000000000000000000003}"#);
}

#[test]
fn a_machines_workload_explains_a_missed_deadline() {
    let tasks: Vec<String> = (0..7).map(|index| format!("t{index}")).collect();
    let mut text: String = tasks.iter().map(|task| format!("interval {task}: lasts 3..5\n")).collect();
    text += &format!("interval idle: lasts 2 constraint one: disjoint({})\n", tasks.join(", "));
    text += &format!("possible rushed: end({{{}}}) <= 20", tasks.join(", "));
    for method in ["smt", "tableau"] {
        let expected = [&tasks[..], &["one".to_owned()]].concat();
        assert_eq!(results(&text, method)[1]["conflict"], json!(expected), "{method}");
    }
}

#[test]
fn nested_equivalences_stay_small() {
    let names: Vec<String> = (0..150).map(|index| format!("p{index}")).collect();
    let text = format!("bool {} constraint parity: not ({})", names.join(", "), names.join(" iff "));
    for method in ["smt", "tableau"] {
        assert_eq!(run(&text, &["--method", method]).code, 0, "{method}");
    }
}
