//! Questions about all traces, and the evidence that `--proof` writes.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{self, Scratch};

const SHOP: &str = "param limit: real = 100
define ships(o, d): exists new[0, d] (:Parcel)-[:for]->(o)
property express: forall new (o:Order) { ships(o, 20) }
property labelled: forall new (p:Parcel) { p.label != \"\" }
property shipped: forall new (o:Order) { ships(o, limit) }
";

/// The exit code and the JSON of a command on the file `p`.
fn ask(properties: &str, command: &str) -> (i32, Value) {
    let run = Scratch::with(&[("p", properties)])
        .run(&command.split(' ').chain(["p", "--json"]).collect::<Vec<_>>());
    (run.code, run.json())
}

fn run_shared(runner: &str, arguments: &[&str], files: &[&str]) {
    let paths: Option<Vec<_>> = [runner].iter().chain(files).map(|path| support::shared(path)).collect();
    let Some(paths) = paths else { return };
    let mut python = Command::new("python3");
    python.arg(&paths[0]).arg(env!("CARGO_BIN_EXE_tempograph"));
    let run = support::finish(
        if arguments.is_empty() { python.args(&paths[1..]) } else { python.args(arguments) },
        b"",
    );
    assert_eq!(run.code, 0, "{}{}", run.stdout, run.stderr);
}

#[test]
fn the_shared_claims_are_decided() {
    run_shared("cases/proofs/run.py", &[], &["cases/proofs/named.jsonl", "cases/proofs/random.jsonl"]);
}

#[test]
fn known_faults_of_the_search_stay_mended() {
    run_shared("cases/faults/run.py", &["proofs"], &["cases/faults/cases.jsonl"]);
}

#[test]
fn a_proof_names_its_premises() {
    for solver in ["z3", "z3-cli", "cvc5"] {
        let (code, output) = ask(SHOP, &format!("entails --prove shipped --solver {solver}"));
        let result = &output["results"][0];
        assert_eq!(
            (code, &result["verdict"], &result["status"]),
            (0, &json!("holds"), &json!("proved")),
            "{result}"
        );
        assert_eq!((&result["uses"], &result["vacuous"]), (&json!(["express"]), &json!(false)));
    }
    let (code, output) = ask(
        "property never: exists (:A) and not exists ()\nproperty any: exists (:B)",
        "entails --prove any",
    );
    assert_eq!((code, &output["results"][0]["vacuous"]), (0, &json!(true)));
}

#[test]
fn lack_of_room_is_not_called_a_conflict() {
    let folder = Scratch::with(&[("p", SHOP)]);
    let run = folder.run(&["sat", "p", "--max-elements", "2"]);
    assert!(
        run.code == 3
            && run.stdout.starts_with("unknown: no trace of up to 2")
            && !run.stdout.contains("conflict"),
        "{run:?}"
    );
    assert_eq!(ask(SHOP, "sat --max-elements 2").1["results"][0]["status"], "none");
    assert_eq!(ask(SHOP, "sat --max-elements 3").1["results"][0]["elements"], 3);
}

#[test]
fn a_review_finds_each_kind_of_fault() {
    let faulty = format!(
        "{SHOP}property rush: forall new (o:Order {{rush: true}}) {{ not ships(o, 30) }}
         property idle: always forall (p:Parcel) {{ created(p) <= created(p) }}
         property open: exists (:Shop)"
    );
    let (code, review) = ask(&faulty, "review");
    assert_eq!((code, &review["can_all_be_met"]["conflict"]), (1, &json!(["express", "rush"])), "{review}");
    let answers = |result: &Value| {
        ["can_be_triggered", "can_be_violated", "follows"]
            .map(|key| result[key]["answer"].as_str().unwrap_or("-"))
            .join(" ")
    };
    let all: Vec<String> = review["results"].as_array().unwrap().iter().map(answers).collect();
    assert_eq!(all, ["yes yes no", "yes yes no", "yes yes yes", "no yes no", "yes no yes", "- yes no"]);
    assert_eq!(ask(SHOP, "review").0, 0);
}

#[test]
fn the_values_for_which_a_claim_follows_have_exact_ends() {
    let within = |name: &str, window: &str| {
        format!("property {name}: forall new (:A) {{ exists new{window} (:B) }}\n")
    };
    for (sort, premise, claim, expected, beyond) in [
        ("real", "[0, 7.5]", "[0, d]", "[7.5, inf)", json!([6.5])),
        ("real", "[0, 7.5]", "[0, d)", "(7.5, inf)", json!([7.5])),
        ("real", "[0, 7.5)", "[0, d]", "[7.5, inf)", json!([6.5])),
        ("real", "[0, 3 * d]", "[0, 1]", "(-inf, 1/3]", json!(["4/3"])),
        ("int", "[0, 7.5]", "[0, d]", "[8, inf)", json!([7])),
        ("real", "[4, 6]", "[d, d + 3]", "[3, 4]", json!([2, 5])),
        ("real", "", "[0, d]", "none", json!([])),
    ] {
        let properties = format!("param d: {sort}\n{}{}", within("given", premise), within("claim", claim));
        let (code, output) = ask(&properties, "bound --prove claim --param d");
        let result = &output["results"][0];
        assert_eq!(
            (code, &result["holds_for"]),
            (i32::from(expected == "none"), &json!(expected)),
            "{properties}{result}"
        );
        let values: Value =
            result["counterexamples"].as_array().unwrap().iter().map(|one| one["value"].clone()).collect();
        assert_eq!(values, beyond, "{properties}");
    }
    let counted =
        "param d: int\nproperty six: always count((:A)) <= 6\nproperty claim: always count((:A)) <= d";
    assert_eq!(ask(counted, "bound --prove claim --param d").1["results"][0]["holds_for"], "[6, inf)");
    let capped = "node A {x: int}\nparam d: real\nproperty cap: forall (a:A) { a.x < 5000 }\nproperty claim: forall (a:A) { a.x <= d }";
    assert_eq!(ask(capped, "bound --prove claim --param d").1["results"][0]["holds_for"], "[4999, inf)");
}

/// What the programs `z3` and `cvc5` say of a script, once its `:status` is gone.
fn answers(script: &str) -> [String; 2] {
    let script = script.replace("(set-info :status unsat)", "");
    [&["z3", "-in", "-T:60"][..], &["cvc5", "--lang=smt2", "--tlimit=60000"]].map(|words| {
        support::finish(Command::new(words[0]).args(&words[1..]), script.as_bytes()).stdout.trim().to_owned()
    })
}

#[test]
fn the_evidence_for_a_proof_stands_by_itself() {
    let folder = Scratch::with(&[("p", SHOP)]);
    let run = folder.run(&["entails", "p", "--prove", "shipped", "--proof", "out"]);
    assert_eq!((run.code, run.stderr.as_str()), (0, ""));
    assert_eq!(answers(&folder.read("out/shipped.smt2")), ["unsat"; 2]);
    let core = folder.read("out/shipped.core.txt");
    assert!(
        ["p:2: define", "p:3: property express", "p:5: "].iter().all(|line| core.contains(line))
            && !core.contains("p:4"),
        "{core}"
    );
    assert!(
        folder.read("out/shipped.cvc5.txt").contains("INSTANTIATE")
            || folder.read("out/shipped.cvc5.txt").contains("instantiate")
    );

    let run = folder.run(&["entails", "p", "--prove", "shipped", "--param", "limit=5", "--proof", "out"]);
    assert_eq!((run.code, std::fs::read_dir(folder.path().join("out")).unwrap().count()), (1, 0));
    assert_eq!(folder.run(&["sat", "p", "--proof", "p/out"]).code, 2);
}

#[test]
fn the_evidence_for_a_verdict_cites_the_lines_that_it_needs() {
    let trace = "@0 + (s:Shop)\n@10 + (a:Order)\n@15 + (p:Parcel {label: \"x\"})-[e:for]->(a)\n@30 + (b:Order)\n@90 + (q:Parcel {label: \"y\"})-[f:for]->(b)\n";
    let folder =
        Scratch::with(&[("p", &SHOP.replace("property shipped", "property `../shipped`")), ("t", trace)]);
    assert_eq!(folder.run(&["check", "p", "t", "--proof", "out"]).code, 1);
    for (name, lines) in [("express", "45"), ("labelled", "35"), ("%2E%2E%2Fshipped", "2345")] {
        let (script, core) =
            (folder.read(&format!("out/{name}.smt2")), folder.read(&format!("out/{name}.core.txt")));
        assert_eq!(answers(&script), ["unsat"; 2], "{name}");
        assert_eq!(core.split("\n  t:").skip(1).map(|line| &line[..1]).collect::<String>(), lines, "{core}");
    }
    // With the parcel on time, the script must no longer prove a violation.
    assert_ne!(answers(&folder.read("out/express.smt2").replace("90.0", "40.0"))[0], "unsat");
}
