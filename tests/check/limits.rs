//! Threads, the cache, time-outs, the memory limit and Ctrl-C.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::{self, Scratch};

/// `first` is quick. The matches of `explodes` are all sixes of 300 nodes, and none is a witness.
fn explosive() -> Scratch {
    let properties = "property first: exists (:Root)
        property explodes: forall new (:Root) {
          eventually[0, 5] exists (a:A), (b:A), (c:A), (d:A), (e:A), (f:A) { always[0, 1] a.x = f.x } }";
    let nodes: String = (0..300).map(|index| format!("+ (a{index}:A {{x: {index}}})\n")).collect();
    Scratch::with(&[("p", properties), ("t", &format!("@0 + (r:Root)\n{nodes}"))])
}

#[test]
fn threads_and_the_cache_change_no_byte() {
    let folder = Scratch::with(&[]);
    for family in ["tasks", "pipeline", "quota", "locks", "churn"] {
        folder.run(&["generate", family, "--size", "150", "--violations", "9", "-o", "."]);
        let check = |flags: &[&str]| {
            folder.run(
                &[&["check", "properties.mtgl", "trace.jsonl", "--json", "--encoding", "ground"], flags]
                    .concat(),
            )
        };
        let alone = check(&["--threads", "1"]);
        assert_eq!(alone.code, 1);
        assert_eq!(check(&["--threads", "5"]).stdout, alone.stdout);
        assert_eq!(check(&["--no-cache"]).stdout, alone.stdout);
        let calls = |flags: &[&str]| check(flags).json()["stats"]["solver_calls"].as_u64().unwrap();
        assert!(calls(&["--stats", "--threads", "1"]) < calls(&["--stats", "--no-cache"]), "{family}");
    }
}

/// Formula sizes, unlike times, tell without noise that a crowd is not listed for every slice.
#[test]
fn crowds_are_merged() {
    let nodes: String = (1..=400)
        .map(|time| format!("@{time} + (a{time}:A)-[e{time}:on]->(hub), (b{time}:B)\n@{time}.5 - b{time}\n"))
        .collect();
    for body in [
        "count((:A)-[:on]->(hub)) <= 400",
        "exists past (:B)",
        "forget { (exists (:A)) until exists (:B) }",
        "forget { once exists (:B) }",
    ] {
        let properties = format!("property p: forall new (:A)-[:on]->(hub) {{ {body} }}");
        let folder = Scratch::with(&[("p", &properties), ("t", &format!("@0 + (hub:Hub)\n{nodes}"))]);
        let output = folder
            .run(&["check", "p", "t", "--json", "--stats", "--encoding", "ground", "--no-cache"])
            .json();
        assert_eq!(output["results"][0]["verdict"], "holds");
        assert!(output["stats"]["formula_size"].as_u64().unwrap() < 400 * 150, "{body}: {}", output["stats"]);
    }
}

#[test]
fn exploding_matches_end_at_a_limit_with_a_hint() {
    for (limit, reason) in [(["--timeout", "0.5"], "timeout"), (["--memory", "80M"], "memory limit")] {
        let run = explosive().run(
            &[&["check", "p", "t", "--json", "--encoding", "ground", "--property", "explodes"], &limit[..]]
                .concat(),
        );
        let result = &run.json()["results"][0];
        assert_eq!((run.code, result["reason"].as_str()), (3, Some(reason)));
        assert_eq!(result["instances"][0]["verdict"], "unknown");
        assert!(
            result["hint"].as_str().unwrap().contains("`(a:A), (b:A), (c:A), (d:A), (e:A), (f:A)` at line 3"),
            "{result}"
        );
    }
}

/// Runs the command, and fails rather than waits if it does not end.
fn run_to_an_end(folder: &Scratch, arguments: &[&str]) -> support::Run {
    let mut command = Command::new("timeout");
    command.args(["-s", "KILL", "60", env!("CARGO_BIN_EXE_tempograph")]).args(arguments);
    support::finish(command.current_dir(folder.path()), b"")
}

#[test]
fn z3_is_left_behind_while_it_instantiates() {
    let folder = Scratch::with(&[]);
    folder.run(&["generate", "quota", "--size", "1000", "-o", "."]);
    let flags = ["--encoding", "uf-guards", "--timeout", "2", "--json"];
    let run = run_to_an_end(&folder, &[&["check", "properties.mtgl", "trace.jsonl"], &flags[..]].concat());
    assert_eq!((run.code, run.json()["results"][0]["reason"].as_str()), (3, Some("timeout")));
}

#[test]
fn every_command_ends_when_a_wrapped_solver_hangs() {
    let solver = "while read -r line; do case $line in
        *check-sat*) sleep 600;; *get-info*) echo unsupported;; *) echo success;; esac; done";
    let folder = Scratch::with(&[
        ("hangs.sh", solver),
        (
            "p",
            "param d: real = 1\nproperty p: forall new (:A) { exists new[0, d] (:B) }\nproperty q: exists (:A)",
        ),
        ("t", "@0 + (a:A)\n@2 + (b:B)"),
    ]);
    let examples = support::root().join("examples").display().to_string();
    for command in [
        "check p t",
        "check p t --encoding uf --stats",
        "check p t --skew 1",
        "bound p t --param d",
        "shrink p t",
        "sat p",
        "entails p --prove q",
        "intervals EXAMPLES/intervals/migration.il",
        "spatial EXAMPLES/spatial/backbone.sl --graph EXAMPLES/spatial/backbone.graph",
        "uncal conforms EXAMPLES/uncal/shop.json --schema EXAMPLES/uncal/catalogue.gs",
    ] {
        let words: Vec<String> = command.split(' ').map(|word| word.replace("EXAMPLES", &examples)).collect();
        let flags = ["--timeout", "0.5", "--solver", "timeout 600 sh hangs.sh"];
        let run = run_to_an_end(&folder, &words.iter().map(String::as_str).chain(flags).collect::<Vec<_>>());
        assert!([1, 3].contains(&run.code), "{command}: {run:#?}");
        assert!(run.stdout.contains("timeout") || run.stderr.contains("timeout"), "{command}: {run:#?}");
    }
}

#[test]
fn a_silent_solver_is_given_up_on_soon_after_the_timeout() {
    let run = run_to_an_end(&explosive(), &["check", "p", "t", "--timeout", "0.5", "--solver", "sleep 600"]);
    assert!(run.code == 2 && run.stderr.contains("within 2s"), "{run:#?}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_limit_ends_the_reading_and_the_hint_names_the_trace() {
    let filler = "x".repeat(2_000);
    let nodes: String =
        (0..40_000).map(|index| format!("+ (a{index}:A {{text: \"{index}{filler}\"}})\n")).collect();
    let properties = "param d: real = 1\nproperty p: exists (:A)\nproperty q: exists new[0, d] (:A)";
    let folder = Scratch::with(&[("p", properties), ("long.trace", &format!("@0\n{nodes}"))]);
    let run = |command: &[&str]| folder.run(&[command, &["p", "long.trace", "--memory", "40M"]].concat());
    for command in [&["check"][..], &["bound", "--param", "d"], &["shrink"], &["export"]] {
        let run = run(command);
        let is_told = run.stderr.contains("while the trace was read") && run.stderr.contains("`long.trace`");
        assert!(run.code == 3 && is_told, "{command:?}: {run:#?}");
    }
    assert!(run(&["check"]).stdout.starts_with("p: unknown\n  reason: memory limit\nq: unknown"));
    let results = &run(&["check", "--json", "--property", "q"]).json()["results"];
    assert_eq!(
        [&results[0]["name"], &results[0]["verdict"], &results[0]["reason"]],
        ["q", "unknown", "memory limit"]
    );
    assert!(results[0]["hint"].as_str().unwrap().contains("`long.trace`") && results[1].is_null());
}

#[test]
fn ctrl_c_prints_what_is_known() {
    // Under `uf-plain` it is the solver that must be stopped, in this process or in another.
    for flags in [["ground", "z3"], ["uf-plain", "z3"], ["uf-plain", "z3-cli"]] {
        let folder = explosive();
        let arguments = ["check", "p", "t", "--timeout", "600", "--encoding", flags[0], "--solver", flags[1]];
        let mut child = support::command(folder.path())
            .args(arguments)
            .process_group(0)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (mut stdout, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        stdout.read_line(&mut text).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(500));
        // SAFETY: as from a terminal, the signal goes to the group of our own child, which is not yet waited for.
        unsafe { libc::killpg(child.id() as i32, libc::SIGINT) };
        stdout.read_to_string(&mut text).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(3), "{text}");
        assert!(text.starts_with("first: holds") && text.contains("reason: interrupted"), "{text}");
    }
}

#[test]
fn auto_takes_one_formula_for_a_small_trace_only() {
    let folder = Scratch::with(&[]);
    let encoding = |family, size| -> Value {
        folder.run(&["generate", family, "--size", size, "-o", "."]);
        folder.run(&["check", "properties.mtgl", "trace.jsonl", "--json"]).json()["results"][0]["encoding"]
            .clone()
    };
    assert_eq!([encoding("tasks", "3"), encoding("tasks", "2000")], ["uf", "ground"]);
    // These have few elements, but as one formula they would have millions of instances.
    for family in ["accounts", "followers"] {
        folder.run(&["generate", family, "--size", "1000", "-o", "."]);
        let output = folder.run(&["check", "properties.mtgl", "trace.jsonl", "--json", "--stats"]).json();
        assert!(
            output["results"][1]["verdict"] == "holds"
                && output["stats"]["formula_size"].as_u64().unwrap() < 100_000,
            "{output}"
        );
    }
}

#[test]
fn an_invariant_of_a_long_trace_is_explained_where_it_first_fails() {
    let nodes: String =
        (0..300).map(|time| format!("@{time} + (a{time}:A)\n@{time}.5 - a{time}\n")).collect();
    let trace = format!("{nodes}@400 + (x:A)\n@401 + (y:A)\n@402 + (z:A)");
    let folder = Scratch::with(&[("p", "property p: always count((:A)) <= 1"), ("t", &trace)]);
    let explanation =
        folder.run(&["check", "p", "t", "--json"]).json()["results"][0]["explanation"].to_string();
    assert!(explanation.contains("false at 401") && explanation.contains("A x; A y"), "{explanation}");
    assert!(folder.run(&["shrink", "p", "t", "--text"]).stdout.contains("@401 + (y:A)"));
}

#[test]
fn auto_writes_no_single_formula_for_few_elements_with_very_many_changes() {
    let changes: String = (1..170_000).map(|time| format!("@{time} set h {{load: 1}}\n")).collect();
    let rule = "property p: always forall (h:Host) { h.load < 9 }";
    let folder =
        Scratch::with(&[("p.mtgl", rule), ("t.trace", &format!("@0 + (h:Host {{load: 0}})\n{changes}"))]);
    let output = folder.run(&["check", "p.mtgl", "t.trace", "--json", "--stats"]).json();
    assert_eq!(output["results"][0]["verdict"], "holds");
    assert_eq!(output["stats"]["proposal_calls"], 0, "{}", output["stats"]);
}
