//! Text, JSON, charts and exported scripts, and what happens when a limit or the solver ends a search.

use crate::support::Scratch;
use crate::{METHODS, results_of, run};

const PLAN: &str = "\
interval mix: lasts 10
interval bake: lasts 20..25
bool slow  param rest
group loaf: mix, bake
edge oven: mix -> bake
    as precedes(J = rest)
constraint proof: slow iff rest >= 30
minimize fastest: end(loaf) given slow
maximize slowest: end(loaf)
check short: len(bake) < 25
check ordered: mix precedes bake
possible rushed: end(bake) <= 28
possible absurd: slow and not slow
relations order: mix, bake
query pause: mix precedes(?least <= J <= ?most) bake
";

#[test]
fn text() {
    let run = run(PLAN, &["--method", "tableau"]);
    assert_eq!((run.code, run.stderr.as_str()), (1, ""));
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn json() {
    let lines: Vec<String> = crate::results(PLAN, "tableau").iter().map(ToString::to_string).collect();
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn a_chart_has_a_panel_for_each_schedule() {
    let scratch = Scratch::with(&[("plan.il", PLAN), ("none.il", "constraint never: false")]);
    scratch.run(&["intervals", "plan.il", "--method", "tableau", "--gantt", "plan.svg"]);
    let chart = scratch.read("plan.svg");
    let mut reader = quick_xml::Reader::from_str(&chart);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    assert_eq!(chart.matches("<title>").count(), 3 * 3);
    assert!(chart.contains("fastest: optimal, 60") && chart.contains("<title>bake: [40, 60]</title>"));

    assert_eq!(scratch.run(&["intervals", "none.il", "--gantt", "plan.svg"]).code, 1);
    assert!(scratch.read("plan.svg").contains("consistency: inconsistent"));
    let failed = scratch.run(&["intervals", "plan.il", "--gantt", "missing/plan.svg"]);
    assert!(failed.code == 2 && failed.stderr.contains("cannot write missing/plan.svg"));
}

/// The scripts that `--export` writes, by name.
fn exported(text: &str, method: &str) -> Vec<(String, String)> {
    let scratch = Scratch::with(&[("plan.il", text)]);
    scratch.run(&["intervals", "plan.il", "--method", method, "--export", "out"]);
    let names = std::fs::read_dir(scratch.path().join("out")).unwrap();
    let names = names.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.map(|name| (name.clone(), scratch.read(&format!("out/{name}")))).collect()
}

#[test]
fn exported_scripts_name_their_question_and_their_logic() {
    let scripts = exported(&PLAN.replace("J = rest", "J = 30"), "smt");
    for name in ["0001-consistency", "fastest", "slowest", "rushed"] {
        assert!(scripts.iter().any(|script| script.0.ends_with(&format!("{name}.smt2"))), "{name}");
    }
    assert!(scripts.iter().all(|(_, script)| script.contains("(set-logic QF_IDL)")));
    assert!(exported(PLAN, "smt").iter().all(|(_, script)| script.contains("(set-logic QF_LIA)")));
}

#[test]
fn the_tableau_decides_differences_without_a_solver() {
    assert_eq!(exported(&PLAN.replace("J = rest", "J = 30"), "tableau"), []);
    assert_ne!(exported(&PLAN.replace("J = rest", "J = 30"), "milp"), []);
}

#[test]
fn a_time_limit_gives_unknown_and_spares_the_next_question() {
    // Twenty pigeons in nineteen holes, under a condition that hides their workload.
    let pigeons: Vec<String> = (0..20).map(|index| format!("t{index}")).collect();
    let pigeons = pigeons.join(", ");
    let text = format!(
        "interval {pigeons}  minimize hard: end({{{pigeons}}}) given disjoint({pigeons})  check easy: len(t0) > 0"
    );
    for method in METHODS {
        let run = run(&text, &["--json", "--method", method, "--timeout", "0.000001"]);
        assert_eq!((run.code, &results_of(&run)[0]["reason"]), (3, &"timeout".into()), "{method}");
    }
    let run = run(&text, &["--json", "--method", "tableau", "--timeout", "2"]);
    let results = results_of(&run);
    assert_eq!(
        (run.code, &results[1]["reason"], &results[2]["status"]),
        (3, &"timeout".into(), &"holds".into())
    );
    assert!(results[1]["best"].as_i64().unwrap() >= 20 && results[1]["schedule"].is_object());
}
