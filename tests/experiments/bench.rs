//! Running experiments.

use serde_json::{Value, json};

use crate::support::{Run, Scratch, command, finish};
use crate::{mock_solver, write_script};

const RINGS: &str = "[[instances]]\nfamilies = ['uncal-ring']\nsizes = [4, 2, 3]\n";

fn bench(scratch: &Scratch, suite: &str) -> Run {
    scratch.write("s.toml", suite);
    scratch.run(&["bench", "s.toml", "--output", "out", "--json"])
}

/// The statuses that a configuration has, with their counts.
fn counts(summary: &Value, configuration: usize) -> Value {
    let all = summary["configurations"][configuration]["counts"].as_object().unwrap().clone();
    Value::Object(all.into_iter().filter(|(_, count)| *count != 0).collect())
}

/// The cells of one column of `runs.csv`.
fn column(text: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let index = reader.headers().unwrap().iter().position(|header| header == name).unwrap();
    reader.records().map(|row| row.unwrap()[index].to_owned()).collect()
}

#[test]
fn an_experiment_writes_rows_tables_and_plots() {
    let scratch = Scratch::with(&[]);
    let configurations =
        "[[configurations]]\nsolvers = ['z3', 'no-such-solver']\n[[configurations]]\nname = '=<b>|'";
    let run = bench(&scratch, &format!("repetitions = 2\n{RINGS}violations = '1%'\n{configurations}"));
    let summary = run.json();
    assert_eq!(
        (run.code, counts(&summary, 0), counts(&summary, 1)),
        (0, json!({"right": 3}), json!({"right": 3}))
    );
    assert!(run.stderr.starts_with("note: left out `no-such-solver`"), "{}", run.stderr);
    assert_eq!(summary["series"][0]["largest_solved"], json!([4, 4]));

    let rows = scratch.read("out/runs.csv");
    insta::assert_snapshot!(rows.lines().next().unwrap());
    assert_eq!(column(&rows, "size").concat(), "222233334444");
    assert_eq!(column(&rows, "violations").concat(), "1".repeat(12));
    assert_eq!(column(&rows, "configuration")[..4], ["z3", "'=<b>|", "z3", "'=<b>|"]);
    assert!(column(&rows, "peak_memory_bytes").iter().all(|bytes| bytes.parse::<u64>().unwrap() > 1 << 20));
    let report = scratch.read("out/report.md");
    assert!(report.contains("## Growth of uncal-ring+1%") && report.contains(r"| =\<b\>\| "), "{report}");
    for plot in ["cactus.svg", "scatter-b.svg", "scaling-uncal-ring-1.svg"] {
        let svg = scratch.read(&format!("out/{plot}"));
        assert!(report.contains(plot) && svg.contains("<circle") && svg.contains("=&lt;b&gt;|"), "{plot}");
    }
    assert_eq!(std::fs::read_dir(scratch.path().join("out")).unwrap().count(), 9);
    let sizes = "\\begin{tabular}{lr}\n\\hline\nlargest size solved & uncal-ring+1\\% \\\\\n\\hline\nz3 & 4 \\\\\n\
                 =\\textless{}b\\textgreater{}\\textbar{} & 4 \\\\\n\\hline\n\\end{tabular}\n";
    assert_eq!(scratch.read("out/largest.tex"), sizes);
    for (table, rows) in [("scores", 2), ("times", 3), ("growth-uncal-ring-1", 6)] {
        assert_eq!(scratch.read(&format!("out/{table}.tex")).matches(" \\\\\n").count(), rows + 1, "{table}");
    }
}

#[test]
fn an_interrupted_experiment_resumes_and_a_changed_one_loses_nothing() {
    let scratch = Scratch::with(&[]);
    bench(&scratch, RINGS);
    let whole = scratch.read("out/runs.csv");
    let torn = &whole[..whole.len() - 5];
    scratch.write("out/runs.csv", torn);
    let resumed = bench(&scratch, RINGS);
    assert!(resumed.stderr.contains("resuming after 2 runs"), "{}", resumed.stderr);
    assert_eq!(counts(&resumed.json(), 0), json!({"right": 3}));
    let again = scratch.read("out/runs.csv");
    assert!(whole.lines().take(3).eq(again.lines().take(3)) && again.lines().count() == 4, "{again}");

    let changed = bench(&scratch, &format!("timeout = 59\n{RINGS}"));
    assert_eq!(changed.stderr, "note: some earlier runs no longer apply; they are kept in out/runs-2.csv\n");
    assert_eq!(scratch.read("out/runs-2.csv"), again);
    assert_eq!(column(&scratch.read("out/runs.csv"), "timeout_seconds"), ["59.0"; 3]);
}

#[test]
fn a_ladder_ends_at_the_first_timeout_which_costs_twice_the_limit() {
    let scratch = Scratch::with(&[]);
    let solver = mock_solver(&scratch, "hanging", "sleep 100");
    let suite = format!("timeout = 0.25\nrepetitions = 3\n{RINGS}[[configurations]]\nsolvers = ['{solver}']");
    let run = bench(&scratch, &format!("ladder = true\n{suite}"));
    assert_eq!((run.code, counts(&run.json(), 0)), (0, json!({"timeout": 1, "skipped": 2})));
    assert_eq!(run.json()["configurations"][0]["par2_seconds"], 0.5);
    assert_eq!(column(&scratch.read("out/runs.csv"), "detail")[1..], ["size 2 hit a limit"; 2]);
    assert_eq!(counts(&bench(&scratch, &suite).json(), 0), json!({"timeout": 3}));
}

#[test]
fn stored_instances_of_a_family_get_a_ladder_and_a_scaling_plot() {
    let scratch = Scratch::with(&[("p", "property P: forall new (a:A) { eventually[0, 5] exists (:B) }")]);
    for name in ["1.trace", "20.trace", "big.trace"] {
        scratch.write(name, "@0\n@1 + (a:A)\n@2 + (b:B)\n");
    }
    let instances = "[[instances]]\nname = '[big]_--x\\'\nfamily = '=mine'\nsize = 300\ncommand = ['check', 'p', 'big.trace']\n\
                     [[instances]]\nfamily = '=mine'\nsizes = [20, 1]\ncommand = ['check', 'p', '{size}.trace']\n";
    let run = bench(&scratch, instances);
    assert_eq!((run.code, counts(&run.json(), 0)), (0, json!({"unchecked": 3})));
    assert_eq!(run.json()["series"][0]["sizes"], json!([1, 20, 300]));
    let rows = scratch.read("out/runs.csv");
    assert_eq!(column(&rows, "size"), ["1", "20", "300"]);
    assert_eq!(column(&rows, "family"), ["'=mine"; 3]);
    assert!(scratch.read("out/scaling-mine.svg").contains("<circle"));
    assert!(scratch.read("out/times.tex").contains(r"{[}big]\_-{}-x\textbackslash{} & "));

    let solver = mock_solver(&scratch, "hanging", "sleep 100");
    let run = bench(
        &scratch,
        &format!("ladder = true\ntimeout = 0.25\n{instances}[[configurations]]\nsolvers = ['{solver}']"),
    );
    assert_eq!(counts(&run.json(), 0), json!({"timeout": 1, "skipped": 2}));
    assert_eq!(column(&scratch.read("out/runs.csv"), "detail")[1..], ["size 1 hit a limit"; 2]);
}

#[test]
fn a_faulty_family_of_stored_instances_is_refused() {
    for (keys, complaint) in [
        ("size = 3", "a size needs a family"),
        ("family = 'f'", "needs a `size`"),
        ("family = ''\nsize = 1", "`family` is empty"),
        ("family = 'f'\nsize = 0", "at least 1"),
        ("family = 'f'\nsize = 1\nsizes = [2]", "not both"),
        ("family = 'f'\nsizes = [1, 2]", "the same command"),
        ("family = 'f'\nsize = 1\nseeds = [2]", "are for stored instances"),
        ("family = 'uncal-ring'\nsize = 9", "also names generated instances"),
    ] {
        let run = bench(
            &Scratch::with(&[]),
            &format!("{RINGS}[[instances]]\ncommand = ['check', 'p', 't']\n{keys}"),
        );
        assert!(run.code == 2 && run.stderr.contains(complaint) && run.stderr.contains("s.toml:"), "{run:?}");
    }
}

#[test]
fn limits_crashes_and_unknowns_are_counted_apart() {
    let scratch = Scratch::with(&[]);
    let modest = mock_solver(&scratch, "modest", "echo unknown");
    let configurations =
        format!("[[configurations]]\nsolvers = ['{modest}']\n[[configurations]]\nflags = ['--nonsense']");
    let run = bench(&scratch, &format!("{RINGS}{configurations}"));
    assert_eq!(
        (run.code, counts(&run.json(), 0), counts(&run.json(), 1)),
        (3, json!({"unknown": 3}), json!({"crash": 3}))
    );
    assert_eq!(
        run.json()["crashes"][0],
        "uncal-ring/2 under --nonsense: unexpected argument '--nonsense' found"
    );
    assert_eq!(counts(&bench(&scratch, &format!("memory = '1M'\n{RINGS}")).json(), 0), json!({"memout": 3}));
}

#[test]
fn a_wrong_answer_fails_the_experiment() {
    let scratch = Scratch::with(&[]);
    scratch.write("s.toml", format!("{RINGS}expected = [{{ name = 'validate', verdict = 'violated' }}]"));
    let run = scratch.run(&["bench", "s.toml"]);
    assert_eq!(run.code, 1);
    insta::assert_snapshot!(run.stdout);
}
#[test]
fn a_disagreement_fails_the_experiment_where_nothing_is_expected() {
    let trace = "@0\n@1 + (T:Task)\n";
    let scratch =
        Scratch::with(&[("p.mtgl", "property P: eventually[0, 5] exists (:Result)"), ("t.trace", trace)]);
    let instance = "[[instances]]\nname = 'stored'\ncommand = ['check', 'p.mtgl', 't.trace']";
    let run =
        bench(&scratch, &format!("{instance}\n[[configurations]]\n[[configurations]]\nflags = ['--open']"));
    assert_eq!((run.code, counts(&run.json(), 0)), (1, json!({"unchecked": 1})));
    assert_eq!(
        run.json()["disagreements"],
        json!(["stored: P is pending under --open, but violated under default"])
    );
}

#[test]
fn baselines_run_where_they_apply_and_the_peer_is_checked_too() {
    let scratch = Scratch::with(&[]);
    let instances = "[[instances]]\nfamilies = ['tasks', 'churn']\nsizes = [3]\nviolations = 2";
    let run_with_peer = |folder: &str, peer: Option<&str>| {
        std::fs::create_dir(scratch.path().join(folder)).unwrap();
        peer.map(|body| {
            write_script(&scratch, &format!("{folder}/monpoly"), &format!("PATH=/usr/bin:/bin\n{body}"))
        });
        scratch.write("s.toml", format!("baselines = ['parse', 'inspect', 'monpoly', 'text']\n{instances}"));
        let mut command = command(scratch.path());
        finish(
            command
                .args(["bench", "s.toml", "--json", "-o", folder])
                .env("PATH", scratch.path().join(folder)),
            b"",
        )
    };
    let absent = run_with_peer("absent", None);
    assert_eq!(
        (absent.code, &*absent.stderr),
        (0, "note: left out `monpoly`: there is no `monpoly` on the PATH\n")
    );
    let unchecked = json!({"unchecked": 2});
    assert_eq!(
        [0, 1, 2, 3].map(|index| counts(&absent.json(), index)),
        [json!({"right": 2}), unchecked.clone(), unchecked.clone(), unchecked]
    );
    let sizes = column(&scratch.read("absent/runs.csv"), "formula_size");
    assert!(sizes[0].parse::<u64>().unwrap() > 0 && sizes[1].is_empty(), "{sizes:?}");

    let right = run_with_peer("right", Some("sed 's/ / (time point 1): /' monpoly.expected"));
    assert_eq!((right.code, counts(&right.json(), 3)), (0, json!({"right": 1})));
    let wrong = run_with_peer("wrong", Some("head -n 1 monpoly.expected"));
    assert_eq!((wrong.code, counts(&wrong.json(), 3)), (1, json!({"wrong": 1})));
}
