//! JUnit, and where output files may go.

use quick_xml::events::Event;

use crate::{run, scratch, transcript};

/// The names of a well-formed document's elements.
fn elements(document: &str) -> Vec<String> {
    let is_allowed = |c: char| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
    assert!(document.chars().all(is_allowed) && !document.contains("]]>"), "{document:?}");
    let (mut reader, mut names, mut depth) = (quick_xml::Reader::from_str(document), Vec::new(), 0);
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) => {
                tag.attributes().for_each(|attribute| drop(attribute.unwrap()));
                names.push(tag.split(' ').next().unwrap().to_owned());
                depth += 1;
            }
            Event::End(_) => depth -= 1,
            Event::Eof if depth == 0 => return names,
            Event::Eof => panic!("cut off: {document}"),
            _ => {}
        }
    }
}

fn without_times(document: &str) -> String {
    let mut parts = document.split(" time=\"");
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| {
        let (seconds, rest) = part.split_once('"').unwrap();
        assert!(seconds.parse::<f64>().unwrap() >= 0.0);
        format!("{text} time=\"T\"{rest}")
    })
}

#[test]
fn junit_has_a_case_for_each_property() {
    let (scratch, mut all) = (scratch(), String::new());
    for (arguments, code, inside) in [
        ("p.mtgl t.trace --property quiet --property started", 1, "failure testcase system-out"),
        ("p.mtgl load.trace --property light", 1, "failure"),
        ("p.mtgl unsure.trace --property quiet --open", 0, "skipped"),
        ("p.mtgl t.trace --property done --timeout 0.000000001", 3, "error"),
        ("hostile.mtgl hostile.jsonl", 1, "failure system-err"),
    ] {
        assert_eq!(run(&scratch, &format!("check {arguments} --junit j.xml")).code, code, "{arguments}");
        let document = scratch.read("j.xml");
        assert_eq!(elements(&document).join(" "), format!("testsuites testsuite testcase {inside}"));
        all += &without_times(&document);
    }
    insta::assert_snapshot!(all);
}

#[test]
fn a_dash_is_standard_output_in_place_of_the_text() {
    let scratch = scratch();
    assert_eq!(elements(&run(&scratch, "check p.mtgl t.trace --junit -").stdout)[0], "testsuites");
    assert!(run(&scratch, "check p.mtgl t.trace --report -").stdout.starts_with("<!DOCTYPE html>"));
}

#[test]
fn a_bad_destination_is_refused_before_any_input_is_read() {
    let scratch = scratch();
    scratch.write("old.html", "old");
    std::fs::create_dir(scratch.path().join("folder")).unwrap();
    let count = || std::fs::read_dir(scratch.path()).unwrap().count();
    let before = count();
    let lines = [
        "check p.mtgl absent --report no/r.html",
        "check p.mtgl absent --junit no/j.xml",
        "check p.mtgl absent --report folder",
        "check p.mtgl absent --report new/",
        "check p.mtgl t.trace --report ./t.trace",
        "check p.mtgl t.trace --junit same --report same",
        "check p.mtgl t.trace --junit - --json",
        "check p.mtgl absent --junit j.xml --report old.html",
        "shrink p.mtgl absent -o no/small",
        "shrink p.mtgl t.trace -o t.trace",
    ];
    insta::assert_snapshot!(lines.map(|line| transcript(&scratch, line)).concat());
    assert_eq!(
        (count(), scratch.read("old.html"), scratch.read("t.trace")),
        (before, "old".into(), crate::TRACE.into())
    );
}
