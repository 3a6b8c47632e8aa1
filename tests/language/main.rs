//! The property language as users meet it: through `tempograph check`.

#[path = "../support/mod.rs"]
mod support;

use support::{Run, Scratch};

const PROPERTIES: &str = r#"# Größe is the size.
param limit: real = 5
property small:
  forall new (j:Job {owner: "Zoë"}) {
    eventually[0, limit] j.`größe` < 3  # in time
  }
"#;

const TRACE: &str = r#"@0 + (j1:Job {owner: "Zoë", `größe`: 4})
@7 set j1 {`größe`: 1}
"#;

fn check(properties: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    let scratch = Scratch::with(&[("t.trace", TRACE)]);
    scratch.write("p.mtgl", properties);
    scratch.run(&[&["check", "p.mtgl", "t.trace"], flags].concat())
}

#[test]
fn a_violation_is_explained_with_lines_of_both_files() {
    let run = check(PROPERTIES, &[]);
    assert_eq!(run.code, 1, "{run:?}");
    for part in ["line 5: the deadline passed at 5", "j1.größe is 1 (trace line 2)"] {
        assert!(run.stdout.contains(part), "{run:?}");
    }
}

#[test]
fn a_parameter_changes_the_verdict() {
    for (setting, code) in
        [("limit=7", 0), ("limit=6999ms", 1), ("limit=22/3", 0), ("limit=soon", 2), ("limt=7", 2)]
    {
        assert_eq!(check(PROPERTIES, &["--param", setting]).code, code, "{setting}");
    }
}

#[test]
fn an_error_names_its_place_and_gives_no_verdict() {
    let run = check("property P:\n  forall new (j:Job) { j.owner = 1 }", &[]);
    assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{run:?}");
    assert!(run.stderr.contains("p.mtgl:2:24") && run.stderr.contains("t.trace:1"), "{run:?}");
}

#[test]
fn a_date_that_is_out_of_bounds_is_shown_as_one() {
    let folder = Scratch::with(&[
        ("p.mtgl", "property p: forall new (e) { created(e) >= 2025-06-30 }"),
        ("t.trace", "@2025-06-28T12:00:00Z + (a:A), (b:A)"),
    ]);
    let told = folder.run(&["check", "p.mtgl", "t.trace"]).stdout;
    assert!(
        told.contains("2025-06-28T12:00:00Z is not >= 2025-06-30T00:00:00Z")
            && told.contains("the worst by 36 h"),
        "{told}"
    );
}

#[test]
fn a_function_of_an_unknown_gives_no_verdict() {
    let rules = r#"property p: forall new (e) { hour(created(e)) < 9 }
property q: forall new (e) { e.name starts with "a" }"#;
    let folder =
        Scratch::with(&[("p.mtgl", rules), ("t.trace", "unknown t: real\n@0\n@t + (a:A {name: \"ab\"})")]);
    let results = folder.run(&["check", "p.mtgl", "t.trace", "--json"]).json()["results"].clone();
    assert_eq!([&results[0]["verdict"], &results[1]["verdict"]], ["unknown", "holds"]);
    assert!(results[0]["reason"].as_str().unwrap().starts_with("`hour` needs known arguments"), "{results}");
}

#[test]
fn a_warning_leaves_the_verdict_alone() {
    let run = check("property P: forall new (j:Job) { not j.ownr = \"Al\" }", &[]);
    assert_eq!(run.code, 0, "{run:?}");
    assert!(run.stderr.contains("did you mean `owner`?"), "{run:?}");
}

#[test]
fn a_file_means_the_same_however_it_is_saved() {
    let utf16 = "\u{feff}".encode_utf16().chain(PROPERTIES.encode_utf16()).flat_map(u16::to_le_bytes);
    let saved: [Vec<u8>; 6] = [
        PROPERTIES.replace('\n', "\r\n").into(),
        PROPERTIES.replace('\n', "\r").into(),
        PROPERTIES.replace("  ", "\t\u{a0}").into(),
        format!("\u{feff}{}", PROPERTIES.trim_end()).into(),
        utf16.collect(),
        PROPERTIES.chars().map(|latin1| latin1 as u8).collect(),
    ];
    for (index, bytes) in saved.iter().enumerate() {
        let run = check(bytes, &[]);
        assert!(run.code == 1 && run.stdout.contains("line 5: the deadline passed at 5"), "{index}: {run:?}");
    }
}
