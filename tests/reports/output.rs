//! The text and JSON of `check`, and completions.

use crate::{late_jobs, run, scratch, transcript};

#[test]
fn text() {
    let scratch = scratch();
    scratch
        .write("sure.trace", "@0 + (H:Host {load: 1})\n@1 + (a:Job)-[:on]->(H)\n@4 + (r:Result)-[:of]->(a)");
    let lines = [
        "check p.mtgl t.trace",
        "check p.mtgl t.trace --open --property done --instances all",
        "check p.mtgl sure.trace --explain --property done --property started",
        "check p.mtgl load.trace --property light",
        "check p.mtgl t.trace --property done --timeout 0.000000001",
        "check hostile.mtgl hostile.jsonl",
    ];
    insta::assert_snapshot!(lines.map(|line| transcript(&scratch, line)).concat());
}

#[test]
fn json() {
    let scratch = scratch();
    let lines = ["check p.mtgl t.trace --json", "check p.mtgl load.trace --property light --json"];
    insta::assert_snapshot!(lines.map(|line| transcript(&scratch, line)).concat());
}

#[test]
fn every_statistic_is_documented() {
    let page = std::fs::read_to_string(crate::support::root().join("docs/results.md")).unwrap();
    let document = run(&scratch(), "check p.mtgl t.trace --json --stats").json();
    assert!(document["stats"]["solver_calls"].as_u64().unwrap() > 0);
    for field in document["stats"].as_object().unwrap().keys() {
        assert!(page.contains(&format!("`{field}`")), "docs/results.md lacks `{field}`");
    }
}

#[test]
fn only_the_text_sums_up_long_lists() {
    let scratch = scratch();
    scratch.write("late.trace", late_jobs(12));
    let check = |more: &str| run(&scratch, &format!("check p.mtgl late.trace --property done{more}"));
    let text = check("").stdout;
    assert_eq!(text.matches("\n  at ").count(), 10);
    assert!(text.ends_with("... and 2 more; --csv and --json have them all\n"), "{text}");
    assert_eq!(check(" --instances all").stdout.matches("\n  at ").count(), 12);
    assert_eq!(check(" --json").json()["results"][0]["instances"].as_array().unwrap().len(), 12);
}

#[test]
fn completions_know_commands_and_options() {
    let scratch = scratch();
    for (shell, hook) in
        [("bash", "complete -F"), ("zsh", "#compdef tempograph"), ("fish", "complete -c tempograph")]
    {
        let script = scratch.run(&["completions", shell]);
        assert_eq!(script.code, 0);
        for word in [hook, "shrink", "junit", "uf-plain"] {
            assert!(script.stdout.contains(word), "{shell} lacks {word}");
        }
        scratch.write(shell, script.stdout);
    }
    let typing = "source ./bash; COMP_WORDS=(tempograph check --jun); COMP_CWORD=2
        _tempograph tempograph --jun check; echo ${COMPREPLY[@]}";
    let mut bash = std::process::Command::new("bash");
    assert_eq!(
        crate::support::finish(bash.args(["-c", typing]).current_dir(scratch.path()), b"").stdout,
        "--junit\n"
    );
}

#[test]
fn shifted_dates_are_shown_as_dates() {
    let scratch = scratch();
    for name in ["rules.mtgl", "log.csv"] {
        scratch
            .write(name, std::fs::read(crate::support::root().join("examples/refunds").join(name)).unwrap());
    }
    let text = run(&scratch, "check rules.mtgl log.csv --property decided_in_time --skew 20h").stdout;
    assert!(text.contains("19 h 30 min earlier than 2025-03-07T09:30:00Z") && !text.contains('/'), "{text}");
}
