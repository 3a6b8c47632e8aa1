//! What answers look like, and the corners of the language.

use insta::assert_snapshot;

use crate::{REACH, run};

const EVERY_KIND: &str = r#"
graph g: a(p, q) | "on"(q, "Ada L.") | a(p, q)
check parts on g: exists x. exists label l. (a(p, x) | a(p, x)) | l(x, "Ada L.") | true
check counterexample on g: forall x. somewhere a(p, x) implies x = p
find sources[label l, x] on g: somewhere exists y. l(x, y)
find anything[x] on g: x != p
query either: apply {true => nil} or {true => b(7, "07")} to g
congruent renamed: local x. a(x, x) with local y. a(y, y)
"#;

#[test]
fn text_and_json_show_the_same_facts() {
    let text = run(EVERY_KIND, &[]);
    assert_eq!(text.code, 1);
    assert_snapshot!("text", text.stdout);
    let json = run(EVERY_KIND, &["--json"]).json();
    let lines: Vec<String> =
        json["results"].as_array().unwrap().iter().map(|result| result.to_string()).collect();
    assert_snapshot!("json", lines.join("\n"));
}

#[test]
fn operators_bind_as_documented() {
    let truths = [
        "not nil | nil",
        "not (not true | true)",
        "a(p, q) | nil and not nil",
        "false and false or true",
        "false implies false implies false",
        "not (false implies false iff false)",
        "false | true || true",
        "not exists x. false or x != x",
        "nil | forall x. false or true",
        "7 = \"7\" and 07 != 7 and p = \"p\"",
        "exists p. p != \"p\"",
        "exists label x. x = a and exists x. a(x, q)",
        "(mu R[x]. x = q or (mu R. a(p, q) or R))[p]",
    ];
    for formula in truths {
        let answer = run(&format!("graph g: a(p, q) check c on g: {formula}"), &[]);
        assert_eq!(answer.code, 0, "{formula}: {answer:#?}");
    }
}

#[test]
fn fresh_values_skip_spellings_in_use() {
    let text = r#"graph g: a("?1", q)
        check c on g: exists x, y, z. x = z and x != y and forall v, w. a(v, w) implies x != v and x != w and y != v and y != w
        check shadowed on g: exists x. exists x. x = q"#;
    assert_eq!(run(text, &[]).stdout, "c: holds\n  x = ?2, y = ?3, z = ?2\nshadowed: holds\n  x = q\n");
}

#[test]
fn a_recursion_may_deny_an_outer_one_twice() {
    // Some path from the node passes `goal` infinitely often: a greatest fixed point around a least one.
    let text = "graph g: e(a, b) | e(b, goal) | e(goal, b) | e(goal, c) | e(c, c)
        find recurrent[v] on g: not (mu Ends[x]. not (mu Hits[y].
          exists z. somewhere e(y, z) and (z = goal and not Ends[z] or Hits[z]))[x])[v]";
    assert_eq!(run(text, &[]).stdout, "recurrent: ok, 3 solutions\n  v = a\n  v = b\n  v = goal\n");
}

#[test]
fn disjoint_routes_are_found_where_the_shortest_one_blocks_both() {
    let graph =
        "graph g: e(s, a) | e(a, b) | e(b, t) | e(a, c) | e(c, d) | e(d, t) | e(s, f) | e(f, h) | e(h, b)\n";
    let answer = run(&format!("{REACH}{graph}check two on g: reach[s, t] | reach[s, t]"), &[]);
    assert_eq!(answer.code, 0);
    assert!(
        answer.stdout.contains(": e(b, t) | e(f, h) | e(h, b) | e(s, f)\n")
            || answer.stdout.contains(": e(a, c) | e(c, d) | e(d, t) | e(s, a)\n"),
        "{answer:#?}"
    );
}

#[test]
fn oversized_answers_are_refused_exactly_past_the_limits() {
    let edges = |count: usize| (0..count).map(|node| format!("a({node}, 0)")).collect::<Vec<_>>().join(" | ");
    let digit = |label: &str| {
        let cases: Vec<String> = (0..10).map(|node| format!("{{true => {label}({node}, 0)}}")).collect();
        format!("(apply {} to nil)", cases.join(" or "))
    };
    let full = ["a", "b", "c", "d"].map(digit).join(" | ");
    let text = format!(
        "query most_edges: {}\nquery more_edges: {}\nquery most_graphs: {full}\n\
         query more_graphs: apply id or {{true => {full}}} to nil",
        edges(256),
        edges(257)
    );
    let answer = run(&text, &[]);
    let headings: Vec<&str> = answer.stdout.lines().filter(|line| !line.starts_with(' ')).collect();
    let expected = [
        "most_edges: ok, 1 graph",
        "more_edges: unknown (limit)",
        "most_graphs: ok, 10000 graphs",
        "more_graphs: unknown (limit)",
    ];
    assert_eq!((answer.code, headings), (3, expected.to_vec()));
}

#[test]
fn an_item_that_runs_out_of_time_is_unknown_and_the_next_goes_on() {
    let edges: Vec<String> = (0..61).map(|node| format!("a({node}, 0)")).collect();
    let text = format!(
        "graph g: {}\ndefine one: exists x, y. a(x, y)\ndefine even: nil or one | one | even\n\
         check hard on g: even\ncheck easy on g: not nil",
        edges.join(" | ")
    );
    let answer = run(&text, &["--timeout", "0.3"]);
    assert_eq!((answer.code, answer.stdout.as_str()), (3, "hard: unknown (timeout)\neasy: holds\n"));
}

#[test]
fn a_derivation_too_deep_for_the_stack_is_refused() {
    let chain: String = (1..40_000).map(|level| format!("define d{level}: nil | d{}\n", level - 1)).collect();
    let answer =
        run(&format!("graph g: a(p, q)\ndefine d0: a(p, q) | not false\n{chain}check c on g: d39999"), &[]);
    assert_eq!((answer.code, answer.stdout.as_str()), (3, "c: unknown (limit)\n"));
}

#[test]
fn a_route_that_runs_into_a_cycle_reaches_nothing() {
    // The second part needs the last edge to the goal, so the first can only go round in circles.
    let graph = "graph g: e(s, m) | e(m, n) | e(n, m) | e(n, t)\n";
    let checks = "check free on g: reach[s, t] | reach[n, t]
        check denied on g: (not (reach[s, t] | reach[n, t]) and reach[s, t]) | true";
    let answer = run(&format!("{REACH}{graph}{checks}"), &[]);
    assert!(answer.stdout.starts_with("free: violated\ndenied: holds\n"), "{answer:#?}");
}

#[test]
fn a_split_off_the_shortest_routes_is_still_found() {
    let graph = "graph g: e(s, t) | e(s, t) | e(s, m) | e(m, t)\n";
    let answer =
        run(&format!("{REACH}{graph}check c on g: (reach[s, t] and not somewhere e(s, t)) | true"), &[]);
    assert_eq!(answer.stdout, "c: holds\n  part 1: e(m, t) | e(s, m)\n  part 2: e(s, t) | e(s, t)\n");
}
