//! Exported scripts, as other programs read them.

use std::process::Command;

use crate::cases::cases;
use crate::support::{self, Scratch};
use crate::{ENCODINGS, on_paper};

/// The last line that a solver prints for a script, which must cause no error.
fn answer(solver: &[&str], script: &str) -> String {
    let run = support::finish(Command::new(solver[0]).args(&solver[1..]), script.as_bytes());
    assert!(!run.stdout.contains("(error") && !run.stderr.contains("rror"), "{run:?}\n{script}");
    run.stdout.lines().last().unwrap_or_default().to_owned()
}

fn z3(script: &str) -> String {
    answer(&["z3", "-in", "-T:10"], script)
}

fn parse_strictly(script: &str) {
    assert!(script.ends_with("(check-sat)\n(exit)\n"), "{script}");
    answer(&["cvc5", "--lang=smt2", "--strict-parsing", "--parse-only"], script);
}

#[test]
fn z3_confirms_the_shared_verdicts() {
    let (mut total, mut proved) = (0, 0);
    for case in cases(&["paper", "core", "more"], 1) {
        for (name, expected) in &case.expected {
            let [plain, refute] = [&[][..], &["--refute"]]
                .map(|flag| case.run("export", &[&["--property", name], flag].concat()).stdout);
            let (proof, other) =
                if expected["verdict"] == "holds" { (plain, refute) } else { (refute, plain) };
            let found = z3(&proof);
            assert_ne!(found, "sat", "{} {name}", case.place);
            assert_ne!(answer(&["z3", "-in", "-t:100"], &other), "unsat", "{} {name}", case.place);
            (total, proved) = (total + 1, proved + usize::from(found == "unsat"));
        }
    }
    println!("{proved} of {total} proved");
    assert!(proved * 100 >= total * 95);
}

#[test]
fn every_encoding_passes_strict_parsing() {
    for case in cases(&["core", "decimal", "aggregate", "history", "open", "symbolic"], 10) {
        for encoding in ENCODINGS {
            let run = case.run("export", &["--encoding", encoding]);
            match run.code {
                0 => parse_strictly(&run.stdout),
                _ => assert!(
                    case.place.starts_with("symbolic") && run.stderr.contains("use `ground`"),
                    "{run:?}"
                ),
            }
        }
    }
}

#[test]
fn unsat_means_that_the_papers_property_holds() {
    for encoding in ENCODINGS {
        assert_eq!(z3(&on_paper("export", &["--encoding", encoding]).stdout), "unsat", "{encoding}");
    }
    assert_eq!(z3(&on_paper("export", &["--encoding", "ground", "--refute"]).stdout), "sat");
}

#[test]
fn the_solver_decides_from_the_traces_data() {
    for encoding in ["ground", "qf"] {
        let script = on_paper("export", &["--encoding", encoding]).stdout;
        assert_eq!(z3(&script.replace("(= time_13 13.0)", "(= time_13 131.0)")), "sat", "{script}");
        assert_eq!(z3(&script.replace("(= t_id_H 1.0)", "(= t_id_H 2.0)")), "sat", "{script}");
    }
}

#[test]
fn the_header_follows_the_conventions() {
    let script =
        on_paper("export", &["--encoding", "qf", "--verdict", "holds", "--license", "MIT \"x\""]).stdout;
    insta::assert_snapshot!(script.replace(env!("CARGO_PKG_VERSION"), "VERSION"));
    assert!(
        on_paper("export", &["--verdict", "holds", "--refute"]).stdout.contains("(set-info :status sat)")
    );
}

#[test]
fn any_spelling_stays_data() {
    let names =
        ["and", "Node", "a|b", "x) (assert false", "é\\", "; c", "1", "bv0", "cts", "x!2", "x", "\"", "?1"];
    let row = |name: &str| serde_json::json!({"time": 0, "op": "add", "id": name, "type": name, "attrs": {name: name}});
    let trace: String = names.iter().map(|name| format!("{}\n", row(name))).collect();
    let test =
        |name: &&str| format!("(exists (`{name}`:`{name}` {{`{name}`: {}}}))", serde_json::json!(name));
    let all = names.iter().map(test).collect::<Vec<_>>().join(" and ");
    let properties = format!("property `|)`: {all}\nproperty wrong: exists (:x {{x: \"x!2\"}})");
    let folder = Scratch::with(&[("p", &properties), ("t", &trace)]);
    for encoding in ENCODINGS {
        for flags in [&["--property", "|)"][..], &["--property", "wrong", "--refute"]] {
            let script = folder.run(&[&["export", "p", "t", "--encoding", encoding], flags].concat()).stdout;
            parse_strictly(&script);
            assert_eq!(z3(&script), "unsat", "{script}");
        }
    }
}

#[test]
fn unknowns_stay_free() {
    let trace = "unknown u: real\nassume u <= 9\n@0\n@u + (a:A)\n";
    let folder = Scratch::with(&[("p", "param d: real\nproperty p: exists new[0, d] (:A)"), ("t", trace)]);
    let solve = |flags: &[&str]| {
        z3(&folder.run(&[&["export", "p", "t", "--encoding", "ground"], flags].concat()).stdout)
    };
    assert_eq!([solve(&["--param", "d=9"]), solve(&["--param", "d=8"]), solve(&[])], ["unsat", "sat", "sat"]);
}
