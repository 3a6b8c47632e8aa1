//! Damaged files give an error or a sound history, and never a panic.

use std::path::Path;

use super::sample::graph_at;
use super::written;
use crate::graph::Moment;
use crate::trace::input::Input;
use crate::trace::json::Scanner;
use crate::trace::{ReadOptions, Trace, read_input, read_text, write_history, write_jsonl};

const SCRAPS: [&str; 16] =
    ["\"", "é", "\n", ",", "0", "9", "-", ":", "(", "}", "<", "\\", "null", " ", "#", "@"];

fn damage(text: &str, random: &mut fastrand::Rng) -> String {
    let mut text = text.to_owned();
    for _ in 0..random.usize(1..3) {
        let [start, other] = [(); 2].map(|()| text.floor_char_boundary(random.usize(..=text.len())));
        let (end, other_end) =
            (text.floor_char_boundary(start + random.usize(..3)), text.floor_char_boundary(other + 9));
        let scraps = ["", SCRAPS[random.usize(..SCRAPS.len())], &text[other..other_end]];
        let scrap = scraps[random.usize(..3)].to_owned();
        text.replace_range(start..end, &scrap);
    }
    text
}

#[test]
fn what_is_accepted_can_be_written_and_read_again() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/traces/fixtures");
    let names = [
        "tasks.trace",
        "tasks.jsonl",
        "tasks.csv",
        "snapshots.jsonl",
        "orders.csv",
        "orders.xes",
        "access.log",
        "calls.graphml",
        "orders.mxml",
    ];
    let names =
        names.into_iter().chain(["orders.jsonocel", "orders.xmlocel", "gephi.gexf", "networkx_dynamic.gexf"]);
    let mut texts: Vec<_> = names.map(|name| std::fs::read_to_string(folder.join(name)).unwrap()).collect();
    texts.push(written(write_history, &read_text("t", &texts[0]).unwrap()));
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(5), 0);
    for text in texts.iter().cycle().take(2400).map(|text| damage(text, &mut random)) {
        let input = Input::new("t", Box::new(text.as_bytes())).unwrap();
        match read_input(input, Some(&folder.join("access.log")), &ReadOptions::default()) {
            Err(error) => assert!(error.to_string().contains("--> t"), "{error}"),
            Ok(Trace { history, .. }) => {
                accepted += 1;
                for write in [write_history, write_jsonl] {
                    let again = read_text("t", &written(write, &history))
                        .unwrap_or_else(|error| panic!("{error}\n{text}"));
                    for moment in (0..=history.end().0).map(Moment) {
                        assert_eq!(graph_at(&again, moment), graph_at(&history, moment), "{text}");
                    }
                }
            }
        }
    }
    assert!(accepted > 300, "only {accepted} files were accepted");
}

#[test]
fn the_scanner_accepts_all_that_serde_json_does() {
    let text = r#"{"a": [1, -2.5e+3, true, null, {}, []], "b\u00e9\n": {"c": "\ud834\udd1e \" \\"}}"#;
    let mut random = fastrand::Rng::with_seed(6);
    for text in (0..3000).map(|_| damage(text, &mut random)) {
        let mut scanner = Scanner::new("t", 1, &text);
        let is_accepted = scanner.skip().and_then(|()| scanner.end()).is_ok();
        assert!(is_accepted || serde_json::from_str::<serde_json::Value>(&text).is_err(), "{text}");
    }
}
