//! What `reduce` and `encodings` print, and bad use of the commands.

use crate::support::{self, Scratch};
use crate::{ENCODINGS, on_paper};

#[test]
fn the_papers_example_reduces() {
    insta::assert_snapshot!("text", on_paper("reduce", &[]).stdout);
    insta::assert_snapshot!("json", on_paper("reduce", &["--json"]).json().to_string());
}

#[test]
fn every_construct_reduces() {
    let properties = "param d: real
        property past: forall ended (a:A)-[e]-(b) { let v = a.x { forget { true since(1, v] count(past[0, d] (:B)) > 1 } } }
        property again: exists (a) { forget a { exists (b) { exists (a), (b) } } }";
    let folder = Scratch::with(&[
        ("p", properties),
        ("q", "property open: forall new (a:A) { always[0, 5] a.ok = true }"),
    ]);
    insta::assert_snapshot!(
        folder.run(&["reduce", "p"]).stdout + &folder.run(&["reduce", "q", "--open"]).stdout
    );
}

#[test]
fn each_encoding_has_its_page_and_its_logic() {
    let listed = support::run_in(support::root(), &["encodings", "--json"]).json();
    let listed = listed["encodings"].as_array().unwrap();
    assert_eq!(listed.iter().map(|one| one["name"].as_str().unwrap()).collect::<Vec<_>>(), ENCODINGS);
    let properties = "property p: forall new (a:A) { a.x = 1 until[0, 5] not exists (:B) }";
    let folder =
        Scratch::with(&[("p", properties), ("t", "@0 + (a:A {x: 1}), (b:B)\n@1 set a {x: 2}\n@2 - b")]);
    for (name, encoding) in ENCODINGS.iter().zip(listed) {
        assert!(support::root().join(format!("encodings/{name}.md")).exists());
        let script = folder.run(&["export", "p", "t", "--encoding", name]).stdout;
        // Z3 knows no name for the logic of `datatype`.
        let logic = if *name == "datatype" { "ALL" } else { encoding["logic"].as_str().unwrap() };
        assert!(script.contains(&format!("(set-logic {logic})")), "{script}");
    }
}

#[test]
fn bad_use_is_named() {
    let iffs = format!("property p: {}exists (:A){}", "(exists (:A)) iff (".repeat(30), ")".repeat(30));
    let folder = Scratch::with(&[
        ("p", "param s: string = \"a\"\nproperty prompt: exists (:A)"),
        ("iffs", &iffs),
        ("t", "@5 + (a:A)\n@9\n"),
        ("u", "unknown u: real\nassume u > 9\n@0 + (a:A)\n@u\n@9\n"),
        ("escape", r#"{"time": 0, "op": "add", "id": "a", "type": "T\u001b[31m"}"#),
    ]);
    let transcript = |command: &str| {
        let run = folder.run(&command.split(' ').collect::<Vec<_>>());
        assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{command}");
        format!("$ {command}\n{}\n", run.stderr.lines().take(2).collect::<Vec<_>>().join("\n"))
    };
    let commands = [
        "check p t --property promt",
        "check p t --at 4",
        "check p t --end 8",
        "check p t --skew 3parsec",
        "check p u",
        "check - -",
        "check iffs t",
        "export p t --skew 1 --encoding qf",
        "bound p t --param s",
        "bound p t --param s=b",
        "entails p --prove other",
        "sat p --encoding qf",
    ];
    insta::assert_snapshot!(commands.map(transcript).concat());
    let warned = folder.run(&["check", "p", "escape"]).stderr;
    assert!(warned.contains("[31m") && !warned.contains('\u{1b}'), "{warned}");
}
