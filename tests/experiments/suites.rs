//! Suite files: bad ones, and the project's own.

use crate::support::{Scratch, command, finish, root};

#[test]
fn bad_suites_are_refused_with_their_place() {
    let tasks = "[[instances]]\nfamilies = ['tasks']\nsizes = [2]\n";
    let suites = [
        "timeout = ".to_owned(),
        "timeout = 5".to_owned(),
        format!("timeout = 0\n{tasks}"),
        format!("memory = 'lots'\n{tasks}"),
        format!("repetitions = 0\n{tasks}"),
        format!("repetitions = 2000000\n{tasks}"),
        format!("baselines = ['dejavu']\n{tasks}"),
        format!("{tasks}seed = 3"),
        format!("{tasks}violations = '120%'"),
        format!("{tasks}violations = 3"),
        format!("{tasks}expected = [{{ verdict = 'holds' }}]"),
        format!("{tasks}{tasks}"),
        format!("{tasks}[[configurations]]\nencodings = ['uf', 'uf']"),
        format!("{tasks}[[configurations]]\nsolvers = ['no-such-solver']"),
        tasks.replace("tasks", "hospitals"),
        tasks.replace('2', "0"),
        "[[instances]]\nfamilies = ['tasks']".to_owned(),
    ];
    let messages = suites.map(|suite| {
        let run = Scratch::with(&[("s.toml", &suite)]).run(&["bench", "s.toml"]);
        assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{suite}");
        run.stderr
    });
    insta::assert_snapshot!(messages.join("\n"));
}

#[test]
fn the_stored_suites_are_valid() {
    let scratch = Scratch::with(&[]);
    let paths = std::fs::read_dir(root().join("bench-traces")).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "toml")) {
        // The suite is read and checked before the folder for its export is created, which fails.
        scratch.write("file", "");
        let run = finish(command(scratch.path()).arg("bench").arg(&path).args(["--export", "file/x"]), b"");
        assert!(run.stderr.starts_with("error: cannot create file/x"), "{}: {}", path.display(), run.stderr);
    }
}

#[test]
fn the_smoke_suite_is_all_right() {
    let scratch = Scratch::with(&[]);
    let run = finish(
        command(scratch.path()).arg("bench").arg(root().join("bench-traces/smoke.toml")).arg("--json"),
        b"",
    );
    let summary = run.json();
    let all = summary["instances"].as_array().unwrap().len();
    assert_eq!(
        (run.code, &summary["configurations"][0]["counts"]["right"]),
        (0, &all.into()),
        "{}",
        scratch.read("bench-results/smoke/report.md")
    );
}
