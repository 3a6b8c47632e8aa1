//! What is written reads back to the same history.

use super::sample::{graph_at, random_trace};
use super::written;
use crate::graph::{History, Moment};
use crate::trace::{
    ReadOptions, input::Input, read_input, read_text, write_history, write_jsonl, write_text,
};

/// Everything but the source, its lines, and ids that an element had for no time.
fn essence(history: &History) -> String {
    let lives = history.element_ids().map(|id| {
        let element = history.element(id);
        let assignments = history.assignments_of(id).iter().map(|it| {
            let value =
                history.value_of(it).as_ref().map(|value| history.literal(value).ok_or(value.clone()));
            (it.moment, history.symbols.text(it.key), value)
        });
        let names = (history.ids.get(element.id), history.type_of(id));
        (names, element.ends, element.created, element.deleted, assignments.collect::<Vec<_>>())
    });
    let History { times, has_dates, unknowns, assumptions, .. } = history;
    format!("{times:?} {has_dates} {unknowns:?} {assumptions:?} {:?}", lives.collect::<Vec<_>>())
}

fn assert_round_trips(history: &History) {
    for write in [write_jsonl, write_text, write_history] {
        let text = written(write, history);
        let again = read_text("again", &text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(essence(&again), essence(history), "{text}");
        for moment in (0..=history.end().0).map(Moment).filter(|_| history.is_concrete()) {
            assert_eq!(graph_at(&again, moment), graph_at(history, moment), "{text}");
        }
    }
    let document = written(write_history, history);
    assert!(serde_json::from_str::<serde_json::Value>(&document).is_ok());
    assert_eq!(written(write_history, &read_text("again", &document).unwrap()), document);
}

#[test]
fn random_histories_survive_every_writer() {
    (0..300).for_each(|seed| assert_round_trips(&random_trace(seed).0));
}

#[test]
fn unknowns_survive_every_writer() {
    let text = r#"
        unknown u: real, `not`: int
        unknown owner: string, on: bool
        assume not (u < 1/3 or -u * (2 - (u - 1)) >= -4min) and (owner != "x\n" or on) and true
        assume u + 1 <= `not`
        @7 + (a:A {id: owner, n: `not`})
        @u set a {on: on}
        @7 + (b:B)
        @`not` - a
        @u rename b c"#;
    let history = read_text("t", text).unwrap();
    assert_eq!((history.times.len(), history.unknowns.len(), history.assumptions.len()), (5, 4, 2));
    assert_round_trips(&history);
}

#[test]
fn dates_survive_every_writer() {
    let history =
        read_text("t", "@1969-12-31T23:59:59.75Z + (a:A)\n@1/3\n@2024-03-14 16:09+01:00 - a").unwrap();
    assert!(written(write_text, &history).ends_with("@1/3\n@2024-03-14T15:09:00Z - a\n"));
    assert_round_trips(&history);
}

#[test]
fn a_swap_of_ids_is_written_as_it_was_read() {
    let text = "@0 + (a:A)\n@0 + (b:B)\n@1 rename a t\n@1 rename b a\n@1 rename t b\n@2 - a\n@2 + (a:C)\n";
    assert_eq!(written(write_text, &read_text("t", text).unwrap()), text);
}

#[test]
fn long_files_keep_their_lines_across_blocks_threads_and_encodings() {
    let count = 14_000;
    let id = |n: usize| format!("é€𝄞{}{n}", "x".repeat(n % 150));
    let jsonl: String = (0..count)
        .map(|n| format!("{{\"time\":{n},\"op\":\"add\",\"id\":\"{}\",\"type\":\"A\"}}\r\n", id(n)))
        .collect();
    let text: String = (0..count).map(|n| format!("@{n} + (`{}`:A)\n", id(n))).collect();
    let wide = jsonl.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    for (bytes, threads) in [(jsonl.as_bytes(), 1), (jsonl.as_bytes(), 2), (&wide, 2), (text.as_bytes(), 1)] {
        let options = ReadOptions { threads: Some(threads), ..ReadOptions::default() };
        let history = read_input(Input::new("t", Box::new(bytes)).unwrap(), None, &options).unwrap().history;
        assert_eq!(history.elements.len(), count);
        for (n, element) in history.elements.iter().enumerate() {
            assert_eq!((history.ids.get(element.id), element.created_line as usize), (id(n).as_str(), n + 1));
        }
    }
    let early_fault = format!("{{\"time\":5}}\n{jsonl}nonsense");
    assert_eq!(read_text("t", &early_fault).unwrap_err().line(), Some(2));
    assert_eq!(read_text("t", &format!("{jsonl}nonsense")).unwrap_err().line(), Some(count + 1));
}
