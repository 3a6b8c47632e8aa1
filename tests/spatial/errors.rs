//! Bad input.

use insta::assert_snapshot;

use crate::run;
use crate::support::{Run, Scratch};

fn message(answer: Run) -> String {
    assert_eq!((answer.code, answer.stdout.as_str()), (2, ""), "{answer:#?}");
    answer.stderr
}

#[test]
fn mistakes_in_a_file_are_marked() {
    let mistakes = [
        "chek c on g: nil",
        "check c on g: a(p q)",
        "check c on g: a(p, q) |",
        "check c on g: on(t, s)",
        "check c on g: a(from, s)",
        "check c on g: mu R. R",
        "check g on g: nil",
        "check c on h: nil",
        "check c on g: g",
        "define reach: nil check c on g: raech",
        "check c on g: later define later: nil",
        "define d[x]: nil check c on g: d[p, q]",
        "check c on g: (mu R[x]. nil)",
        "check c on g: exists x, label x. nil",
        "check c on g: exists x. x(p, q)",
        "check c on g: exists x, label l. x = l",
        "define d[label l]: nil check c on g: exists x. d[x]",
        "check c: nil",
        "query q: apply id to input",
        "query q: apply t to g",
        "graph h: local x. a(x, x)",
        "congruent c: local x. x(p, q) with nil",
        "define d: d implies nil",
        "define d: nil iff d",
        "define d: not not minimal d",
        "define d: not (mu R. d or R)",
    ];
    let messages = mistakes.map(|mistake| message(run(&format!("graph g: nil\n{mistake}\n"), &[])));
    assert_snapshot!("file", messages.join("\n"));
}

#[test]
fn mistakes_in_the_input_are_marked() {
    let scratch = Scratch::with(&[
        ("q.sl", "check c: true"),
        ("dangling.graph", "a(p, q) |"),
        ("commas.graph", "a(p, q),\nb(q, r)"),
        ("hidden.graph", "local x. a(x, x)"),
        ("address.graph", "link(10.0.0.1, gateway)"),
        ("t.jsonl", "{\"time\": 5}\n"),
    ]);
    let runs: [&[&str]; 7] = [
        &["--graph", "dangling.graph"],
        &["--graph", "commas.graph"],
        &["--graph", "hidden.graph"],
        &["--graph", "address.graph"],
        &["--trace", "t.jsonl", "--at", "-1"],
        &["--trace", "-", "--at", "5", "--graph", "commas.graph"],
        &["--dot", "-", "--json"],
    ];
    let messages = runs.map(|flags| message(scratch.run(&[&["spatial", "q.sl"], flags].concat())));
    assert_snapshot!(
        "input",
        messages.map(|text| text.split("\nUsage").next().unwrap().to_owned()).join("\n")
    );
}

#[test]
fn deep_nesting_is_refused() {
    let formulas = ["(", "not ", "exists x. ", "nil implies ", "nil iff ", "(mu R. "]
        .map(|open| ("check c on g: ", open));
    let others = [
        ("graph h: ", "("),
        ("congruent c: ", "local x. "),
        ("query q: ", "apply id to "),
        ("transducer t: ", "mu R. "),
    ];
    for (start, open) in formulas.into_iter().chain(others) {
        let error = message(run(&format!("graph g: nil\n{start}{}", open.repeat(5000)), &[]));
        assert!(error.contains("nested more than 200 levels"), "{open}: {error}");
    }
}
