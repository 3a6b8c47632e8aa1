//! Bad input is refused with its place and cause, and files as people save them are not bad input.

use crate::run;
use crate::support::{Scratch, command, finish};

#[test]
fn messages() {
    let mistakes = [
        "constrain c: true",
        "constraint c: A befor B",
        "constraint c: A before Bb",
        "constraint c: A before p",
        "constraint c: A < B",
        "constraint c: len(A) <= B",
        "constraint c: len(A)",
        "constraint c: c",
        "constraint c: (p and",
        "constraint c: J <= 5",
        "constraint c: len(A) * 2 = 4",
        "constraint c: A before(I = 1, J = 2) B",
        "constraint c: disjoint(A)",
        "constraint A: true",
        "interval during",
        "check consistency: true",
        "interval C, D: lasts 3",
        "interval C: 5",
        "interval C: lasts 1.5",
        "const big: 1000000000001",
        "group G: A, G",
        "edge e: A B",
        "query q: A before B",
        "query q: not ?x <= len(A)",
        "query q: p or ?x <= len(A)",
        "query q: ?x <= len(A) implies p",
        "query q: p iff ?x <= len(A)",
        "query q: A before(?x <= J)|meets B",
        "query q: ?x < len(A)",
        "query q: ?x <= ?y",
        "query q: 1 <= ?x <= len(A)",
        "query q: ?x + 1 <= len(A)",
        "query q: 1 + ?x <= len(A)",
        "query q: ?x <= len(A) <= ?x",
        "query q: ?x <= len(A) given ?y <= len(B)",
        "check c: ?x <= len(A)",
    ];
    let message = |mistake: &&str| {
        let run = run(&format!("interval A, B  bool p\n{mistake}\n"), &[]);
        assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{mistake}");
        run.stderr
    };
    insta::assert_snapshot!(mistakes.iter().map(message).collect::<Vec<_>>().join("\n"));
}

#[test]
fn input_past_a_limit_is_refused() {
    let deep = 100_000;
    for (formula, cause) in [
        ("(".repeat(deep), "nested more than"),
        ("not ".repeat(deep), "nested more than"),
        ("{".repeat(deep), "nested more than"),
        ("true iff ".repeat(deep), "nested more than"),
        (format!("disjoint({}A)", "A, ".repeat(1500)), "limit of 1000000 pairs"),
        (format!("len(A) = {}", "9".repeat(deep)), "limit of 10^12"),
    ] {
        let run = run(&format!("interval A constraint c: {formula}"), &[]);
        assert!(run.code == 2 && run.stderr.contains(cause), "{cause}: {}", run.code);
    }
}

#[test]
fn the_way_a_file_is_saved_does_not_matter() {
    let text = "# Caf\u{e9}\ninterval A: lasts 3\n\nconstraint soon:\n\tend(A) <= 2\n";
    let clean = run(text, &["--json"]);
    assert_eq!(clean.json()["results"][0]["lines"], serde_json::json!([2, 4]));
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin = text.chars().map(|letter| letter as u8).collect();
    for bytes in [windows.into_bytes(), utf16, latin] {
        let scratch = Scratch::with(&[]);
        let piped = finish(command(scratch.path()).args(["intervals", "-", "--json"]), &bytes);
        assert_eq!((piped.code, &piped.stdout), (1, &clean.stdout));
    }
}
