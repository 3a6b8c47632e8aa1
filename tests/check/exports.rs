//! Exported scripts, as other programs read them.

use std::process::Command;

use crate::cases::cases;
use crate::support::{self, Scratch};
use crate::{ENCODINGS, on_paper};

/// All that a solver prints for a piped script, which must cause no error.
fn answer(solver: &[&str], script: &str) -> String {
    // Through `cat`, since cvc5 reads a pipe otherwise than a file.
    let run = support::finish(
        Command::new("sh").args(["-c", "cat | \"$@\"", "sh"]).args(solver),
        script.as_bytes(),
    );
    assert!(!run.stdout.contains("(error") && !run.stderr.contains("rror"), "{run:?}\n{script}");
    run.stdout.trim_end().to_owned()
}

fn z3(script: &str) -> String {
    answer(&["z3", "-in", "-T:10"], script)
}

fn parse_strictly(script: &str) {
    assert!(script.replace("(get-unsat-core)\n", "").ends_with("(check-sat)\n(exit)\n"), "{script}");
    answer(&["cvc5", "--lang=smt2", "--strict-parsing", "--parse-only"], script);
}

#[test]
fn z3_confirms_the_shared_verdicts() {
    let (mut total, mut proved) = (0, 0);
    for case in cases(&["paper", "core", "more"], 2) {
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
        let named =
            folder.run(&["export", "p", "./t", "--encoding", encoding, "--property", "|)", "--named"]).stdout;
        parse_strictly(&named);
        assert!(z3(&named).starts_with("unsat\n("), "{named}");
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

#[test]
fn cvc5_proves_the_papers_property_under_every_encoding() {
    for encoding in ENCODINGS {
        let script = on_paper("export", &["--encoding", encoding]).stdout;
        assert_eq!(
            answer(&["cvc5", "--tlimit=20000", "--full-saturate-quant"], &script),
            "unsat",
            "{encoding}"
        );
    }
    for encoding in ["uf-plain", "datatype"] {
        let run = on_paper("check", &["--encoding", encoding, "--solver", "cvc5"]);
        assert!(run.code == 0 && run.stdout.starts_with("P: holds"), "{run:?}");
    }
}

#[test]
fn the_condition_is_indented_and_quotes_the_property() {
    for encoding in ENCODINGS {
        let script = on_paper("export", &["--encoding", encoding]).stdout;
        let heading = if encoding == "uf" { "; what the parts of" } else { "; the negated property" };
        let condition = &script[script.find(heading).unwrap()..];
        let (comments, code): (Vec<&str>, Vec<&str>) =
            condition.lines().partition(|line| line.trim().starts_with(';'));
        assert!(code.iter().all(|line| line.trim_end_matches(')').len() <= 110), "{condition}");
        for quote in [";  15 |       until[0, 120]", "  ; line 12: (t:Task)", "  ; line 16: (h)<-[:by]-"] {
            assert!(comments.iter().any(|line| line.contains(quote)), "{quote} in {condition}");
        }
    }
}

#[test]
fn a_core_reads_as_lines_of_the_trace() {
    let trace = "@0\n@1 + (a:Ask {n: 1})\n@2 + (b:Ask {n: 2})\n@4 + (c:Reply {n: 1})\n@7 + (d:Reply {n: 2})\n@9 + (e:Other)\n";
    let property = "property p: exists new (q:Ask {n: 2}) { exists new[1, 6] (:Reply {n: q.n}) }";
    let folder = Scratch::with(&[("p", property), ("t", trace)]);
    for encoding in ENCODINGS {
        let script = folder.run(&["export", "p", "t", "--encoding", encoding, "--named"]).stdout;
        assert_eq!(script.matches("(assert").count(), script.matches(":named").count());
        for solver in [&["z3", "-in", "-T:20"], &["cvc5", "--tlimit=20000", "--full-saturate-quant"]] {
            let core = answer(solver, &script);
            assert!(
                core.starts_with("unsat\n(") && core.contains("|t:3: @2") && core.contains("|t:5: @7"),
                "{core}"
            );
            assert!(core.contains("|the negated property|"), "{core}");
            assert!(
                ["uf-plain", "datatype", "finite"].contains(&encoding) || !core.contains("t:6"),
                "{core}"
            );
        }
    }
}

#[test]
fn a_candidate_that_decides_the_whole_leaves_the_others_in() {
    // Nothing is left to check of the first task: it is there from the start, and has no result.
    let trace = "@0 + (a:Task)\n@3 + (b:Task)\n@5 + (r:Result)-[:of]->(b)\n";
    let result = "eventually[0, 9] exists (:Result)-[:of]->(t)";
    let properties = format!(
        "property each: forall new (t:Task) {{ {result} }}\n\
         property both: (exists (:Nothing)) and (exists new (t:Task) {{ {result} }})"
    );
    let folder = Scratch::with(&[("p", &properties), ("t", trace)]);
    for (encoding, name) in
        ["ground", "qf"].into_iter().flat_map(|encoding| [(encoding, "each"), (encoding, "both")])
    {
        for (flags, expected) in [(&[][..], "sat"), (&["--refute"], "unsat")] {
            let script = folder
                .run(&[&["export", "p", "t", "--encoding", encoding, "--property", name], flags].concat())
                .stdout;
            for kept in ["with t = a", "with t = b", "(+ time_3 9.0)", "(= time_5 5.0)"] {
                assert!(script.contains(kept), "{kept} in {script}");
            }
            assert_eq!(z3(&script), expected, "{script}");
        }
    }
}

#[test]
fn scripts_without_element_quantifiers_have_the_shared_verdicts() {
    for case in cases(&["core", "more", "decimal", "aggregate", "history"], 15) {
        for ((name, expected), encoding) in case.expected.iter().zip(["qf", "ground"]) {
            let script = case.run("export", &["--property", name, "--encoding", encoding]).stdout;
            let (found, holds) = (answer(&["z3", "-in", "-t:500"], &script), expected["verdict"] == "holds");
            let gave_up = encoding == "ground" && found == "unknown";
            assert!(
                gave_up || found == if holds { "unsat" } else { "sat" },
                "{} {name}: {found}",
                case.place
            );
        }
    }
}
