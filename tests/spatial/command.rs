//! Inputs, drawings, exports and solvers.

use insta::assert_snapshot;

use crate::support::{self, Scratch};
use crate::{REACH, run};

#[test]
fn a_graph_file_may_be_laid_out_freely() {
    let two = "a(p, q) | a(p, q)";
    for (graph, shown) in [
        ("", "nil"),
        ("nil # nothing yet", "nil"),
        ("a(p,q)a(p,q)", two),
        ("\u{feff}a(p, q)\r\n| \"a\"(\"p\", q)\r\n", two),
    ] {
        let scratch = Scratch::with(&[("q.sl", "query q: input")]);
        let arguments = ["spatial", "q.sl", "--graph", "-"];
        let answer = support::finish(support::command(scratch.path()).args(arguments), graph.as_bytes());
        assert_eq!(answer.stdout, format!("q: ok, 1 graph\n  {shown}\n"));
    }
}

#[test]
fn a_trace_gives_the_edges_and_ids_of_one_time() {
    let trace = support::root().join("examples/spatial/placement.jsonl");
    for (time, shown) in [
        ("9.5", "nil"),
        ("10", "runs_on(primary, rack1) | runs_on(standby, rack2)"),
        ("60", "runs_on(primary, rack1) | runs_on(standby, rack1)"),
        ("1000", "runs_on(leader, rack1) | runs_on(primary, rack1)"),
    ] {
        let answer = run("query q: input", &["--trace", trace.to_str().unwrap(), "--at", time]);
        assert_eq!(answer.stdout, format!("q: ok, 1 graph\n  {shown}\n"), "{answer:#?}");
    }
}

#[test]
fn a_drawing_colours_each_part_and_keeps_names_as_text() {
    let text = r#"graph g: a("x\"]; y", "\\N") | b("\\N", q) check c on g: somewhere b("\\N", q) check plain on g: true"#;
    assert_snapshot!("drawing", run(text, &["--dot", "-"]).stdout);
}

fn routes() -> String {
    format!(
        "{REACH}graph g: a(s, m) | a(m, t) | a(s, t)\ncheck two on g: reach[s, t] | reach[s, t]\n\
         check three on g: reach[s, t] | reach[s, t] | reach[s, t]\n\
         check one_each on g: (reach[s, t] and not (reach[s, t] | reach[s, t])) | reach[s, t]"
    )
}

#[test]
fn each_query_is_exported_with_its_answer() {
    let scratch = Scratch::with(&[("q.sl", &routes())]);
    assert_eq!(scratch.run(&["spatial", "q.sl", "--export", "out", "--without", "narrowing"]).code, 1);
    assert!(scratch.read("out/0001-two.smt2").contains("(set-info :status sat)"));
    assert!(scratch.read("out/0002-three.smt2").contains("(set-info :status unsat)"));
    assert!(scratch.read("out/0003-one_each.smt2").contains("(forall "));
}

#[test]
fn other_solvers_agree() {
    for solver in ["z3-cli", "cvc5"] {
        let answer = run(&routes(), &["--solver", solver]);
        if answer.code == 2 {
            eprintln!("skipped: {}", answer.stderr);
            continue;
        }
        let verdicts: Vec<&str> = answer.stdout.lines().filter(|line| !line.starts_with(' ')).collect();
        assert_eq!(verdicts, ["two: holds", "three: violated", "one_each: holds"], "{solver}");
    }
}
