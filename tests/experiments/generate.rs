//! `tempograph generate`.

use std::fs;

use crate::support::{Scratch, root};

#[test]
fn the_stored_instances_are_current() {
    let scratch = Scratch::with(&[]);
    let mut stored = Vec::new();
    for folder in fs::read_dir(root().join("bench-traces")).unwrap().map(|entry| entry.unwrap().path()) {
        let Ok(manifest) = fs::read_to_string(folder.join("expected.json")) else { continue };
        let manifest: serde_json::Value = serde_json::from_str(&manifest).unwrap();
        let family = manifest["family"].as_str().unwrap();
        let [size, seed, violations] =
            ["size", "seed", "violations"].map(|key| format!("--{key}={}", manifest[key]));
        let run = scratch.run(&["generate", family, &size, &seed, &violations, "-o", family, "--json"]);
        let remedy =
            format!("tempograph generate {family} {size} {seed} {violations} -o bench-traces/{family}");
        assert_eq!(run.json(), manifest, "run: {remedy}");
        for name in manifest["files"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()) {
            let text = fs::read_to_string(folder.join(name)).unwrap();
            assert!(text == scratch.read(&format!("{family}/{name}")), "{name} is stale; run: {remedy}");
        }
        stored.push(family.to_owned());
    }
    let listed = scratch.run(&["generate", "--json"]).json();
    assert!(stored.len() >= 6, "{stored:?}");
    assert!(
        stored.iter().all(|name| listed["families"]
            .as_array()
            .unwrap()
            .iter()
            .any(|one| one["name"] == **name))
    );
}

#[test]
fn a_task_is_about_ten_changes_and_the_seed_matters() {
    let scratch = Scratch::with(&[]);
    let run = scratch.run(&["generate", "tasks", "--size", "1000", "--violations", "10"]);
    insta::assert_snapshot!(run.stdout);
    let trace = scratch.read("tasks-1000/trace.jsonl");
    assert!((9900..10_100).contains(&trace.lines().count()));
    scratch.run(&["generate", "tasks", "--size", "1000", "--violations", "10", "--seed", "2"]);
    assert!(scratch.read("tasks-1000/trace.jsonl") != trace);
}

#[test]
fn impossible_requests_are_refused_and_write_nothing() {
    let scratch = Scratch::with(&[]);
    let requests = [
        "taks --size 3",
        "tasks --size 0",
        "tasks --size 1000001",
        "tasks --size 3 --violations 4",
        "dense --size 2",
        "nesting --size 41",
    ];
    let messages = requests.map(|request| {
        let run = scratch.run(&["generate"].into_iter().chain(request.split(' ')).collect::<Vec<_>>());
        assert_eq!(run.code, 2, "{request}");
        format!("$ {request}\n{}", run.stderr)
    });
    insta::assert_snapshot!(messages.concat());
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);
}
